"""The temporal convolutional networks of Mustafa, Alfarraj and AlRegib (2020)."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, ClassVar

import torch
from torch import Tensor, nn
from torch.nn.utils.parametrizations import weight_norm

from seisnet.core import InputError
from seisnet.nets.layers import SubPixel
from seisnet.nets.network import Layout, Network, register, square_offsets

_CHANNELS = (10, 30, 60, 90, 120)
_HEAD = 32


class _TemporalBlock(nn.Module):
    """Two centred, dilated convolutions on (batch, channels, traces, time), with a shortcut.

    With `across`, the first is 3 traces wide and unpadded, so the block drops two traces.
    """

    def __init__(
        self, inputs: int, outputs: int, kernel: int, dilation: int, dropout: float, across: bool
    ) -> None:
        super().__init__()
        layers: list[nn.Module] = []
        for channels, width in ((inputs, 3 if across else 1), (outputs, 1)):
            convolution = nn.Conv2d(
                channels, outputs, (width, kernel), 1, (0, dilation * (kernel // 2)), (1, dilation)
            )
            layers += [weight_norm(convolution), nn.ReLU(), nn.Dropout(dropout)]
        self.body, self.shortcut = nn.Sequential(*layers), nn.Conv2d(inputs, outputs, 1)
        self.kept = slice(1, -1) if across else slice(None)

    def forward(self, x: Tensor) -> Tensor:
        return torch.relu(self.body(x) + self.shortcut(x[:, :, self.kept]))


class _Tcn(Network):
    recipe: ClassVar[dict[str, Any]] = {
        "max_steps": 500,
        "pseudo_wells": 12,
        "wells": 2,
        "unlabelled": 2,
    }

    def __init__(
        self, layout: Layout, channels: Sequence[int], kernel: int, dropout: float, width: int
    ) -> None:
        super().__init__(layout, square_offsets(width, cube=False))
        if width // 2 > len(channels) or kernel % 2 == 0:
            raise InputError("A TCN needs an odd kernel, and a block for each two traces of width.")
        sizes = pairwise((layout.channels + layout.context, *channels))
        self.blocks = nn.Sequential(
            *(
                _TemporalBlock(inputs, outputs, kernel, 2**level, dropout, level < width // 2)
                for level, (inputs, outputs) in enumerate(sizes)
            )
        )
        self.regression = _head(channels[-1], layout.outputs, layout.upsample)

    def _features(self, seismic: Tensor, context: Tensor) -> Tensor:
        """(batch, channels, traces, time) to (batch x centres, features, time)."""
        context = context[:, :, None].expand(-1, -1, seismic.shape[2], -1)
        return self.blocks(torch.cat([seismic, context], 1)).transpose(1, 2).flatten(0, 1)

    def forward(self, seismic: Tensor, context: Tensor) -> Tensor:
        return self.regression(self._features(seismic, context))


@register("tcn1d")
class Tcn1d(_Tcn):
    """Residual blocks whose dilation doubles, on one trace."""

    def __init__(
        self,
        layout: Layout,
        channels: Sequence[int] = _CHANNELS,
        kernel: int = 9,
        dropout: float = 0.4,
    ) -> None:
        super().__init__(layout, channels, kernel, dropout, width=1)


@register("tcn2d")
class Tcn2d(_Tcn):
    """The same on a patch `width` traces wide, with a second head that rebuilds the patch.

    Nothing is padded sideways, so a whole section in one pass equals its patches one by one.
    """

    def __init__(
        self,
        layout: Layout,
        channels: Sequence[int] = _CHANNELS,
        kernel: int = 9,
        dropout: float = 0.4,
        width: int = 7,
    ) -> None:
        super().__init__(layout, channels, kernel, dropout, width)
        self.reconstruction = _head(channels[-1], layout.channels * width, 1)

    def with_reconstruction(self, seismic: Tensor, context: Tensor) -> tuple[Tensor, Tensor]:
        features = self._features(seismic, context)
        return self.regression(features), self.reconstruction(features).reshape(seismic.shape)

    def section(self, seismic: Tensor, context: Tensor) -> Tensor:
        return self(seismic[None], context[None])


def _head(inputs: int, outputs: int, upsample: int) -> nn.Sequential:
    return nn.Sequential(
        nn.Conv1d(inputs, _HEAD, 3, padding=1),
        nn.ReLU(),
        nn.Conv1d(_HEAD, _HEAD, 3, padding=1),
        nn.ReLU(),
        SubPixel(_HEAD, outputs, upsample),
    )
