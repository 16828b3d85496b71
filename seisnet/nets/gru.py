"""The supervised networks of Alfarraj (2019), chapter 3: recurrent, and its feed-forward twin."""

from torch import Tensor, nn

from seisnet.nets.layers import FusedGRU, SubPixel, batch_norm_block
from seisnet.nets.network import Layout, Network, register, square_offsets


class _Supervised(Network):
    """Two convolution blocks, a `body` of `hidden` channels, and a linear layer."""

    def __init__(self, layout: Layout, hidden: int, neighbourhood: int, body: nn.Module) -> None:
        super().__init__(layout, square_offsets(neighbourhood, layout.cube))
        self.layers = nn.Sequential(
            batch_norm_block(self.inputs, hidden, 5),
            batch_norm_block(hidden, hidden, 5),
            body,
            SubPixel(hidden, layout.outputs, layout.upsample),
        )

    def forward(self, seismic: Tensor, context: Tensor) -> Tensor:
        return self.layers(self.stacked(seismic, context))


@register("gru")
class Gru(_Supervised):
    """The body is two GRUs. `neighbourhood=7` reads 7 x 7 traces, or 7 along a line."""

    def __init__(self, layout: Layout, hidden: int = 16, neighbourhood: int = 1) -> None:
        super().__init__(layout, hidden, neighbourhood, FusedGRU(hidden, hidden, 2, False))


@register("cnn")
class Cnn(_Supervised):
    """The body is two convolutions with as many weights as the GRUs: 12 x hidden²."""

    def __init__(self, layout: Layout, hidden: int = 16, neighbourhood: int = 1) -> None:
        body = nn.Sequential(*(batch_norm_block(hidden, hidden, kernel) for kernel in (7, 5)))
        super().__init__(layout, hidden, neighbourhood, body)
