"""Train a network of your own, store it, and use it again."""

from torch import Tensor, nn

import seisnet
from seisnet.nets import Layout, Network, register


@register("two_layers")
class TwoLayers(Network):
    """Two convolutions along the trace."""

    def __init__(self, layout: Layout, width: int = 16) -> None:
        super().__init__(layout)
        self.layers = nn.Sequential(
            nn.Conv1d(self.inputs, width, 31, padding="same"),
            nn.SiLU(),
            nn.Conv1d(width, layout.outputs, 15, padding="same"),
        )

    def forward(self, seismic: Tensor, context: Tensor) -> Tensor:
        estimate = self.layers(self.stacked(seismic, context))
        return estimate.repeat_interleave(self.layout.upsample, -1)


if __name__ == "__main__":
    case = seisnet.load_case("synthetic", traces=100, samples=128)
    seisnet.save_checkpoint("two_layers.ckpt", seisnet.train(case, "two_layers", max_steps=50))
    result = seisnet.predict(seisnet.load_checkpoint("two_layers.ckpt"), case)
    print(seisnet.score(result, case)["scores"])
