"""Add a loss of your own to those that seisnet trains with."""

from torch import Tensor

import seisnet
from seisnet.training import Loss, Step, register_loss


@register_loss("blocky")
class Blocky(Loss):
    """The total variation of the estimate in time, at the unlabelled traces."""

    def forward(self, step: Step) -> Tensor:
        return step.estimate[step.unlabelled].diff().abs().mean()


if __name__ == "__main__":
    case = seisnet.load_case("synthetic", traces=100, samples=128)
    model = seisnet.train(case, "cnn", losses=[Blocky(weight=0.1)], max_steps=50)
    print({name: round(values[-1], 4) for name, values in model.history.items()})
