"""The LSTM baseline of Mustafa, Alfarraj and AlRegib (2020)."""

from torch import Tensor, nn

from seisnet.nets.layers import SubPixel
from seisnet.nets.network import Layout, Network, register


@register("lstm")
class Lstm(Network):
    """One LSTM layer and a linear layer."""

    def __init__(self, layout: Layout, hidden: int = 32, bidirectional: bool = True) -> None:
        super().__init__(layout)
        self.lstm = nn.LSTM(self.inputs, hidden, batch_first=True, bidirectional=bidirectional)
        self.head = SubPixel(hidden * (1 + bidirectional), layout.outputs, layout.upsample)

    def forward(self, seismic: Tensor, context: Tensor) -> Tensor:
        return self.head(self.lstm(self.stacked(seismic, context).mT)[0].mT)
