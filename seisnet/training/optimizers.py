"""AdamW, with Muon's orthogonalised updates for the hidden weight matrices."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import torch
from torch import Tensor, nn

_RATE_RATIO = 10 / 3  # an orthogonal update has smaller entries than Adam's
_MOMENTUM = 0.9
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

    def step(self, closure: Callable[[], Any] | None = None) -> Any:
        loss = closure() if closure else None
        group = self.param_groups[0]
        rate = _RATE_RATIO * group["lr"]
        by_shape = defaultdict(list)
        with torch.no_grad():
            for weight in group["params"]:
                if weight.grad is not None:
                    momentum = self.state[weight].get("momentum", torch.zeros_like(weight))
                    self.state[weight]["momentum"] = momentum.lerp_(weight.grad, 1 - _MOMENTUM)
                    # AdamW expects this entry of every weight when it loads a state.
                    self.state[weight].setdefault("step", torch.zeros(()))
                    update = weight.grad.lerp(momentum, _MOMENTUM).flatten(1)
                    by_shape[update.shape].append((weight, update))
                    weight.grad = None  # hides it from AdamW
            for pairs in by_shape.values():
                updates = orthogonalise(torch.stack([update for _, update in pairs]))
                for (weight, _), update in zip(pairs, updates, strict=True):
                    weight.mul_(1 - 2 * rate * group["weight_decay"])
                    weight.sub_(update.reshape(weight.shape), alpha=rate)
        super().step()
        return loss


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
