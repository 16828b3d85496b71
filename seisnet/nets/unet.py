"""The default network: a residual U-Net along time, over a cross of neighbouring traces."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, ClassVar, cast

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import conv2d, interpolate, pad, silu

from seisnet.nets.layers import FusedGRU, SubPixel, TraceFilter
from seisnet.nets.network import Layout, Network, register


@register("default")
class UNet(Network):
    """Each of `widths` is a level, at half the sampling of the one before.

    `neighbours` are the distances, in traces, at which it reads to each side, and `memory` is the
    size of the GRU at the coarsest level. The first level takes `stride` samples at a time, which
    loses nothing of band-limited data. `kernel` is the length of each block's first convolution.
    With `linear_input` it reads each stack through `inverse`, which training sets from the wavelet.
    """

    gives_spread = True
    recipe: ClassVar[dict[str, Any]] = {
        "max_steps": 750,
        "pseudo_wells": 14,
        "wells": 0,
        "unlabelled": 6,
        "seismic_weight": 0.0,
        "teacher_weight": 0.6,
        "refine_wavelet": True,
        "level": True,
        "holdout_folds": 3,
        "background_input": True,
        "fit_seismic": True,
        "pretrained": True,
    }

    def __init__(
        self,
        layout: Layout,
        widths: Sequence[int] = (32, 48, 64),
        neighbours: Sequence[int] = (1, 2, 4),
        memory: int = 16,
        stride: int = 2,
        kernel: int = 3,
        linear_input: bool = True,
    ) -> None:
        steps = [sign * distance for distance in neighbours for sign in (-1, 1)]
        offsets = [(0, 0), *((0, s) for s in steps), *((s, 0) for s in steps if layout.cube)]
        super().__init__(layout, np.array(offsets))
        self.stride, phases = stride, stride * layout.upsample
        self.inverse = TraceFilter(layout.channels) if linear_input else nn.Identity()
        self.stem = _convolution(self.inputs, widths[0], max(7, 2 * stride + 1), stride)
        self.encoder = nn.ModuleList(_Residual(width, kernel) for width in widths[:-1])
        self.down = nn.ModuleList(_convolution(a, b, 3, stride=2) for a, b in pairwise(widths))
        self.bottom = _Residual(widths[-1], kernel)
        self.memory = _Memory(widths[-1], memory) if memory else nn.Identity()
        self.up = nn.ModuleList(_convolution(b, a, 1) for a, b in pairwise(widths))
        self.decoder = nn.ModuleList(_Residual(width, kernel) for width in widths[:-1])
        self.head = SubPixel(3 * widths[0], layout.outputs, phases)
        self.spread = nn.Sequential(
            nn.Conv1d(widths[0], 16, 3, padding=1),
            nn.SiLU(),
            SubPixel(16, layout.outputs, phases),
        )
        with torch.no_grad():  # start near the wells' trend
            self.head.linear.weight.mul_(0.1)
            self.head.linear.bias.zero_()

    def forward(self, seismic: Tensor, context: Tensor) -> Tensor:
        series, samples = self.stacked(self.inverse(seismic), context), seismic.shape[-1]
        series = pad(series, (0, -samples % (self.stride * 2 ** len(self.down))))
        # Channels-last 2-D convolutions spare the CPU a change of layout at every layer.
        x = self.stem(series[:, :, None].contiguous(memory_format=torch.channels_last))
        skips = []
        for block, down in zip(self.encoder, self.down, strict=True):
            skips.append(block(x))
            x = down(skips[-1])
        x = self.memory(self.bottom(x))
        for block, up in zip(reversed(self.decoder), reversed(self.up), strict=True):
            x = block(interpolate(up(x), scale_factor=(1, 2)).add_(skips.pop()))
        x = x[..., : -(-samples // self.stride)]
        # Both heads are convolutions, so they run as one.
        head = self.head.linear
        first, last = cast(nn.Conv1d, self.spread[0]), cast(SubPixel, self.spread[2])
        taps = head.weight.unflatten(1, (3, -1)).mT
        weight, bias = (
            torch.cat([taps, first.weight]),
            torch.cat([head.bias, cast(Tensor, first.bias)]),
        )
        both = conv2d(x, weight[:, :, None], bias, padding=(0, 1))[:, :, 0].mT
        values, features = both.tensor_split([len(taps)], -1)
        phases = torch.cat([values, last.linear(silu(features))], -1)
        output = phases.unflatten(-1, (2 * self.layout.outputs, -1)).transpose(1, 2).flatten(2)
        return output[..., : samples * self.layout.upsample]


class _Residual(nn.Module):
    def __init__(self, width: int, kernel: int) -> None:
        super().__init__()
        self.first, self.second = _convolution(width, width, kernel), _convolution(width, width, 3)
        with torch.no_grad():
            self.second.weight.mul_(0.3)

    def forward(self, x: Tensor) -> Tensor:
        inner = silu(self.first(silu(x)), inplace=not torch.is_grad_enabled())
        return self.second(inner).add_(x)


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
