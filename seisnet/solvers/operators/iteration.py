"""The iterations that the solvers are built from, and the rule that stops them."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import torch
from torch import Tensor

from seisnet.core import DivergenceError, Progress
from seisnet.kernels.cosine import cosine_transform
from seisnet.kernels.total_variation import gradient_axes, magnitude, project_dual, tv_sweep
from seisnet.solvers.operators.data_term import DataTerm
from seisnet.solvers.operators.linear import Gradient, Operator

Prox = Callable[[Tensor, Tensor], None]
"""A proximal map: reads its first argument and writes its second."""

STEP_MARGIN = 0.99


class Iteration(Protocol):
    model: Tensor

    def step(self) -> None: ...


class Monitor:
    """Runs iterations until they settle, recording and reporting as they go.

    An iteration has settled when one step moves the model by less than `tolerance` times its
    distance from an origin.

    Args:
        total: the most steps that all runs together can take.
        tolerance: see above; 0 never stops early.
        progress: called at every check.

    Attributes:
        history: name to the values recorded, for the report's convergence plot.
        figures: further plain values for metrics.json.
    """

    def __init__(self, total: int, tolerance: float, progress: Progress | None = None) -> None:
        self.total, self.tolerance, self.progress = total, tolerance, progress
        self.history: dict[str, list[float]] = defaultdict(list)
        self.figures: dict[str, Any] = {}
        self.steps, self.converged = 0, False
        self._passed = 0

    def run(
        self,
        iteration: Iteration,
        most: int,
        origin: Tensor | float,
        every: int = 10,
        name: str = "change",
    ) -> None:
        """Step until the iteration has settled.

        Args:
            iteration: any object with a tensor `model` and a method `step()` that updates it.
            most: the most steps to take.
            origin: what the model's distance is measured from, usually the background.
            every: steps between checks. A check waits for the device.
            name: what the relative change is recorded as.
        """
        for done in range(1, most + 1):
            checked = done % every == 0 or done == most
            before = iteration.model.clone() if checked else None
            iteration.step()
            self.steps += 1
            if before is None:
                continue
            moved = before.sub_(iteration.model).norm()
            change = float(moved / (iteration.model - origin).norm().clamp_min(1e-20))
            self.record(**{name: change})
            self.converged = change < self.tolerance
            if self.progress:
                latest = {key: values[-1] for key, values in self.history.items()}
                self.progress(self._passed + (most if self.converged else done), self.total, latest)
            if self.converged:
                break
        self._passed += most

    def record(self, **figures: float) -> None:
        """Add one value to the history of each name; raises `DivergenceError` unless finite."""
        for name, value in figures.items():
            if not math.isfinite(value):
                raise DivergenceError(
                    f"The solver diverged by iteration {self.steps}. Check that the wavelet's "
                    "amplitude matches the seismic, and set the solver's weights back to null."
                )
            self.history[name].append(value)

    def summary(self) -> dict[str, Any]:
        """The steps taken, whether the last run settled, and `figures`."""
        return {"iterations": self.steps, "converged": self.converged, **self.figures}


class DualTerm:
    """A further term g(K x) of a primal-dual objective.

    Args:
        bound: an upper bound of ‖K‖².
        norm: `squared` for weight ‖·‖² / 2, `absolute` for weight ‖·‖₁, or `grouped` for the
            weighted sum of Euclidean norms over the first axis.
    """

    def __init__(self, operator: Operator, bound: float, weight: float, norm: str) -> None:
        self.operator, self.bound, self.weight, self.norm = operator, bound, weight, norm
        self.relief: Tensor | float = 1.0  # multiplies the weight, sample by sample
        self.dual: Tensor | None = None

    def advance(self, ahead: Tensor, step: float, relaxation: float) -> Tensor:
        """Update the dual variable y from the extrapolated model, and return Kᵀ y."""
        image = self.operator(ahead).mul_(step)
        if self.dual is None:
            self.dual = torch.zeros_like(image)
        image += self.dual
        weight = self.weight * self.relief
        if self.norm == "squared":
            image *= weight / (weight + step)
        else:
            size = magnitude(image, isotropic=self.norm == "grouped")
            image /= size.div_(weight).clamp_min_(1)
        return self.operator.adjoint(self.dual.lerp_(image, relaxation))


class PrimalDual:
    """Chambolle and Pock's iteration for f(x) + weight TV(x) + `terms`, with over-relaxation.

    `prox` is f's proximal map for `primal_step`; it may be replaced between steps. It must not be
    a method of this object, for that cycle would keep the volumes in memory after their use.
    """

    def __init__(
        self,
        start: Tensor,
        prox: Prox,
        primal_step: float,
        weight: float,
        gradient: Gradient,
        isotropic: bool = True,
        relaxation: float = 1.8,
        terms: Sequence[DualTerm] = (),
    ) -> None:
        self.prox, self.primal_step, self.weight, self.terms = prox, primal_step, weight, terms
        self.gradient, self.isotropic, self.relaxation = gradient, isotropic, relaxation
        self.model, self._relaxed = start.clone(), start.clone()
        self.dual = start.new_zeros(len(gradient_axes(start)), *start.shape)
        self._point = torch.empty_like(start)

    def step(self) -> None:
        # Each dual variable takes an equal share of the condition τ Σ μ ‖K‖² < 1.
        share = STEP_MARGIN / (self.primal_step * (1 + len(self.terms)))
        ahead = self._relaxed.lerp(self.model, 2.0) if self.terms else self.model
        tv_sweep(
            self._relaxed,
            self.model,
            self.dual,
            self._point,
            self.weight,
            self.gradient.lateral,
            self.primal_step,
            share / self.gradient.bound(self.model),
            self.relaxation,
            self.isotropic,
        )
        for term in self.terms:
            pull = term.advance(ahead, share / term.bound, self.relaxation)
            self._point.sub_(pull, alpha=self.primal_step)
        self.prox(self._point, self.model)


class LinearisedAdmm:
    """ADMM for f(x) + weight TV(x), with the coupling linearised so that it needs only f's prox."""

    def __init__(
        self,
        start: Tensor,
        prox: Prox,
        primal_step: float,
        weight: float,
        gradient: Gradient,
        isotropic: bool,
    ) -> None:
        self.model, self._prox, self._gradient = start.clone(), prox, gradient
        self._rate = STEP_MARGIN / gradient.bound(start)
        self._threshold, self._isotropic = weight * primal_step / self._rate, isotropic
        self._excess = self._multiplier = torch.zeros_like(gradient(start))

    def step(self) -> None:
        self._prox(self.model - self._rate * self._gradient.adjoint(self._excess), self.model)
        # Shrinking leaves behind the projection, which is the new scaled multiplier.
        shifted = self._gradient(self.model) + self._multiplier
        multiplier = project_dual(shifted, self._threshold, self._isotropic)
        self._excess, self._multiplier = 2 * multiplier - self._multiplier, multiplier


class ConjugateGradients:
    """Solves (Hessian of `term` + R) u = `right` for the update u of the background.

    `regulariser` applies R and `spectrum` holds its eigenvalues in the cosine domain, where the
    whole system is nearly diagonal; dividing by it there is the preconditioner.
    """

    def __init__(
        self,
        term: DataTerm,
        regulariser: Callable[[Tensor], Tensor],
        spectrum: Tensor,
        right: Tensor,
    ) -> None:
        self._term, self._regulariser, self._axes = term, regulariser, gradient_axes(right)
        values, vectors = (each.to(right) for each in torch.linalg.eigh(term.spectrum().cpu()))
        self._rotation = vectors
        diagonal = values.T.clamp_min(0) + spectrum
        self._inverse = 1 / (diagonal + 1e-7 * diagonal.max() + 1e-30)
        self.model, self._residual = torch.zeros_like(right), torch.zeros_like(right)
        self.add_to_right(right)

    def add_to_right(self, change: Tensor) -> None:
        """Change the right-hand side, and restart from the present solution."""
        self._residual += change
        self._direction, self._energy = torch.zeros_like(change), change.new_ones(())

    def step(self) -> None:
        smoothed = self._precondition(self._residual)
        energy = torch.dot(smoothed.flatten(), self._residual.flatten())
        self._direction = smoothed.addcmul_(self._direction, energy / self._energy)
        image = self._term.curvature(self._direction).add_(self._regulariser(self._direction))
        length = energy / torch.dot(image.flatten(), self._direction.flatten()).clamp_min(1e-30)
        self.model.addcmul_(self._direction, length)
        self._residual.addcmul_(image, -length)
        self._energy = energy.clamp_min(1e-30)

    def _precondition(self, residual: Tensor) -> Tensor:
        modes = cosine_transform(residual, self._axes)
        if residual.shape[2] == 1:
            modes *= self._inverse
        else:
            modes = torch.einsum("rcpk,kpq->rcqk", modes, self._rotation) * self._inverse
            modes = torch.einsum("rcqk,kpq->rcpk", modes, self._rotation).contiguous()
        return cosine_transform(modes, self._axes, inverse=True)
