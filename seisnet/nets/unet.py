"""The default network: a residual U-Net along time, over a cross of neighbouring traces."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import interpolate, pad, silu

from seisnet.nets.layers import FusedGRU, SubPixel
from seisnet.nets.network import Layout, Network, register


@register("default")
class UNet(Network):
    """Each of `widths` is a level, at half the sampling of the one before.

    `neighbours` are the distances, in traces, at which it reads to each side, and `memory` is the
    size of the GRU at the coarsest level.
    """

    gives_spread = True
    recipe: ClassVar[dict[str, Any]] = {
        "max_steps": 1500,
        "pseudo_wells": 16,
        "wells": 0,
        "unlabelled": 0,
        "refine_wavelet": True,
        "level": True,
        "holdout_folds": 3,
    }

    def __init__(
        self,
        layout: Layout,
        widths: Sequence[int] = (24, 32, 48, 64),
        neighbours: Sequence[int] = (1, 2, 4),
        memory: int = 16,
    ) -> None:
        steps = [sign * distance for distance in neighbours for sign in (-1, 1)]
        offsets = [(0, 0), *((0, s) for s in steps), *((s, 0) for s in steps if layout.cube)]
        super().__init__(layout, np.array(offsets))
        self.stem = _convolution(self.inputs, widths[0], 7)
        self.encoder = nn.ModuleList(_Residual(width) for width in widths[:-1])
        self.down = nn.ModuleList(_convolution(a, b, 3, stride=2) for a, b in pairwise(widths))
        self.bottom = _Residual(widths[-1])
        self.memory = _Memory(widths[-1], memory) if memory else nn.Identity()
        self.up = nn.ModuleList(_convolution(b, a, 1) for a, b in pairwise(widths))
        self.decoder = nn.ModuleList(_Residual(width) for width in widths[:-1])
        self.head = SubPixel(3 * widths[0], layout.outputs, layout.upsample)
        self.spread = nn.Sequential(
            nn.Conv1d(widths[0], 16, 3, padding=1),
            nn.SiLU(),
            SubPixel(16, layout.outputs, layout.upsample),
        )
        with torch.no_grad():  # start near the wells' trend
            self.head.linear.weight.mul_(0.1)
            self.head.linear.bias.zero_()

    def forward(self, seismic: Tensor, context: Tensor) -> Tensor:
        series, samples = self.stacked(seismic, context), seismic.shape[-1]
        series = pad(series, (0, -samples % 2 ** len(self.down)))
        # Channels-last 2-D convolutions spare the CPU a change of layout at every layer.
        x = self.stem(series[:, :, None].contiguous(memory_format=torch.channels_last))
        skips = []
        for block, down in zip(self.encoder, self.down, strict=True):
            skips.append(block(x))
            x = down(skips[-1])
        x = self.memory(self.bottom(x))
        for block, up in zip(reversed(self.decoder), reversed(self.up), strict=True):
            x = block(interpolate(up(x), scale_factor=(1, 2)) + skips.pop())
        x = x[:, :, 0, :samples]
        wide = pad(x.mT, (0, 0, 1, 1))
        around = torch.cat([wide[:, :-2], wide[:, 1:-1], wide[:, 2:]], -1).mT
        return torch.cat([self.head(around), self.spread(x)], 1)


class _Residual(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.first, self.second = _convolution(width, width, 5), _convolution(width, width, 3)
        with torch.no_grad():
            self.second.weight.mul_(0.3)

    def forward(self, x: Tensor) -> Tensor:
        return x + self.second(silu(self.first(silu(x))))


class _Memory(nn.Module):
    """Adds what a bidirectional GRU gathers from the whole trace."""

    def __init__(self, width: int, hidden: int) -> None:
        super().__init__()
        self.gru, self.back = FusedGRU(width, hidden, 2), nn.Linear(2 * hidden, width)

    def forward(self, x: Tensor) -> Tensor:
        return x + self.back(self.gru(x[:, :, 0]).mT).mT[:, :, None]


def _convolution(inputs: int, outputs: int, kernel: int, stride: int = 1) -> nn.Conv2d:
    layer = nn.Conv2d(inputs, outputs, (1, kernel), (1, stride), (0, kernel // 2))
    return layer.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
