"""The semi-supervised inversion network of Alfarraj (2019), chapters 4 and 5."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from seisnet.nets.layers import FusedGRU, SubPixel
from seisnet.nets.network import Layout, Network, register


@register("gru_cnn")
class GruCnn(Network):
    """Bidirectional GRUs beside dilated convolutions, learned upscaling, then GRU regression."""

    def __init__(
        self, layout: Layout, hidden: int = 8, layers: int = 3, dilations: Sequence[int] = (1, 3, 6)
    ) -> None:
        super().__init__(layout)
        width = 2 * hidden
        self.sequence = FusedGRU(self.inputs, hidden, layers)
        self.scales = nn.ModuleList(_convolution(self.inputs, hidden, 5, d) for d in dilations)
        self.merge = nn.Sequential(
            _convolution(hidden * len(dilations), width, 3),
            _convolution(width, width, 3),
            _convolution(width, width, 1),
        )
        # A transposed convolution whose kernel is its stride is a sub-pixel map, which is faster.
        second = 2 if layout.upsample % 2 == 0 else 1
        self.upscale = nn.Sequential(
            _block(SubPixel(width, hidden, layout.upsample // second), hidden),
            _block(SubPixel(hidden, hidden, second), hidden),
        )
        self.regression = nn.Sequential(
            FusedGRU(hidden, hidden), SubPixel(width, layout.outputs, 1)
        )

    def forward(self, seismic: Tensor, context: Tensor) -> Tensor:
        series = self.stacked(seismic, context)
        local = self.merge(torch.cat([scale(series) for scale in self.scales], 1))
        return self.regression(self.upscale(self.sequence(series) + local))


class _Tanh(nn.Module):
    """tanh by way of the sigmoid, which PyTorch's CPU build computes several times faster."""

    def forward(self, x: Tensor) -> Tensor:
        return torch.sigmoid(2 * x).mul(2).sub_(1)


def _block(layer: nn.Module, channels: int) -> nn.Sequential:
    return nn.Sequential(layer, nn.GroupNorm(1, channels), _Tanh())


def _convolution(inputs: int, outputs: int, kernel: int, dilation: int = 1) -> nn.Sequential:
    padding = dilation * (kernel // 2)
    return _block(nn.Conv1d(inputs, outputs, kernel, padding=padding, dilation=dilation), outputs)
