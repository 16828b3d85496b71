"""AdamW, with Muon's orthogonalised updates for the hidden weight matrices."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, Self, cast

import torch
from torch import Tensor, nn

from seisnet.nets import Network

_RATE_RATIO = 10 / 3  # an orthogonal update has smaller entries than Adam's
_MOMENTUM, _WARM_UP = 0.9, 0.05
_NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)


class Muon(torch.optim.AdamW):
    """Muon (Jordan and others, 2024) for `matrices`, and AdamW for `others`.

    PyTorch's own takes no convolution kernels and iterates in bfloat16, which is slow on most
    processors. Here kernels are flattened, and matrices of one shape are iterated together.
    """

    def __init__(
        self, matrices: Iterable[Tensor], others: Iterable[Tensor], lr: float, weight_decay: float
    ) -> None:
        groups = [{"params": list(matrices)}, {"params": list(others)}]
        super().__init__(groups, lr, (0.9, 0.98), weight_decay=weight_decay, foreach=True)

    @classmethod
    def of(cls, whole: nn.Module, network: Network, lr: float, weight_decay: float) -> Self:
        """For all the parameters of `whole`, of which `network` has the matrices."""
        matrices = hidden_matrices(network, network.inputs)
        others = [p for p in whole.parameters() if not any(p is m for m in matrices)]
        return cls(matrices, others, lr, weight_decay)

    def step(self, closure: Callable[[], Any] | None = None) -> Any:
        loss = closure() if closure else None
        group = self.param_groups[0]
        rate = _RATE_RATIO * group["lr"]
        weights = [weight for weight in group["params"] if weight.grad is not None]
        if weights:
            self._step_matrices(weights, rate, group["weight_decay"])
        super().step()
        return loss

    @torch.no_grad()
    def _step_matrices(self, weights: list[Tensor], rate: float, decay: float) -> None:
        gradients, momenta, by_shape = [], [], defaultdict(list)
        for weight in weights:
            if "momentum" not in (state := self.state[weight]):
                # AdamW expects a step of every weight when it loads a state.
                state.update(momentum=torch.zeros_like(weight), step=torch.zeros(()))
            gradients.append(cast(Tensor, weight.grad))
            momenta.append(state["momentum"])
            weight.grad = None  # hides it from AdamW
        torch._foreach_lerp_(momenta, gradients, 1 - _MOMENTUM)
        torch._foreach_lerp_(gradients, momenta, _MOMENTUM)
        torch._foreach_mul_(weights, 1 - 2 * rate * decay)
        for weight, update in zip(weights, gradients, strict=True):
            # The order of the columns does not matter, and this one copies no channels-last kernel.
            matrix = update.movedim(1, -1).flatten(1)
            by_shape[matrix.shape].append((weight.movedim(1, -1), matrix))
        for pairs in by_shape.values():
            updates = orthogonalise(torch.stack([matrix for _, matrix in pairs]))
            for (weight, _), update in zip(pairs, updates, strict=True):
                weight.sub_(update.reshape(weight.shape), alpha=rate)


def one_cycle(step: int, steps: int) -> float:
    """The share of the learning rate: a short rise, a plateau, and a straight fall to nothing."""
    return max(min((step + 1) / (_WARM_UP * steps), 1.0, 1.5 * (1 - step / steps)), 0.0)


def orthogonalise(matrices: Tensor) -> Tensor:
    """(n, rows, columns) with the same singular vectors, and singular values near 1."""
    if matrices.shape[1] > matrices.shape[2]:
        return orthogonalise(matrices.mT).mT
    a, b, c = _NEWTON_SCHULZ
    x = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        gram = x @ x.mT
        x = torch.baddbmm(x, torch.baddbmm(gram, gram, gram, beta=b, alpha=c), x, beta=a)
    return x


def hidden_matrices(network: nn.Module, inputs: int) -> list[Tensor]:
    """The weights that Muon suits: matrices that neither read the input nor make the output."""
    outputs = {
        id(weight)
        for name, weight in network.named_parameters()
        if name.startswith(("head.", "spread."))
    }
    return [
        weight
        for weight in network.parameters()
        if weight.ndim > 1
        and min(weight.shape[:2]) >= 8
        and weight.shape[1] != inputs
        and id(weight) not in outputs
    ]
