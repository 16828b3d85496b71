"""Blocky inversion by total variation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import torch
from torch import Tensor

from seisnet.core import InputError, Progress, Result, Survey
from seisnet.kernels.total_variation import magnitude, project_dual
from seisnet.solvers.base import Inversion, mismatch_damping, trust_of
from seisnet.solvers.memory import volume_bytes
from seisnet.solvers.operators.data_term import DataProx, DataTerm
from seisnet.solvers.operators.iteration import (
    ConjugateGradients,
    DualTerm,
    Iteration,
    LinearisedAdmm,
    Monitor,
    PrimalDual,
)
from seisnet.solvers.operators.linear import Gradient, laplacian_spectrum
from seisnet.solvers.problem import Problem

_ALGORITHMS = ("primal_dual", "admm", "split_bregman")
_BREGMAN_INNER_STEPS = 2


@dataclass(frozen=True, kw_only=True)
class BlockyInversion(Inversion):
    """The settings that the solvers built on total variation share; see `TotalVariation`."""

    tv_weight: float | None = None
    background_weight: float | None = None
    damping: float | None = None
    lateral_weight: float | None = None
    isotropic: bool = True
    step: float | None = None
    relaxation: float = 1.8
    iterations: int = 300
    tolerance: float = 2.5e-3

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_numbers("tv_weight", "step", "relaxation", above=0)
        self._check_numbers("background_weight", "damping", "lateral_weight", "tolerance")
        self._check_counts("iterations")
        self._check_choice("isotropic", (True, False))
        if self.relaxation >= 2:
            raise InputError(f"solver.relaxation={self.relaxation}: give a number below 2.")

    def weighted(self, survey: Survey, noise: float, contrast: float) -> Self:
        # The weight under which a Laplace prior with this contrast meets this noise.
        tv_weight = self.tv_weight or 0.5 * trust_of(survey) * noise**2 / contrast
        ratio = (noise / contrast) ** 2 / survey.upsample
        # Stacks barely see some combinations of Vp, Vs and density, at any frequency.
        elastic = survey.target.name == "elastic"
        return self.filled(
            tv_weight=tv_weight,
            background_weight=0.005 * ratio,
            damping=mismatch_damping(survey) + 0.015 * ratio * elastic,
            lateral_weight=1.5 / survey.upsample,
            step=1.3 * contrast * survey.upsample**0.5 / tv_weight,
        )

    def _data_term(self, problem: Problem) -> DataTerm:
        assert self.background_weight is not None and self.damping is not None
        return DataTerm(problem, self.background_weight, self.damping)

    def _primal_dual(
        self, term: DataTerm, start: Tensor, terms: Sequence[DualTerm] = ()
    ) -> PrimalDual:
        assert self.step and self.tv_weight and self.lateral_weight is not None
        prox, gradient = DataProx(term, self.step), Gradient(self.lateral_weight)
        return PrimalDual(
            start, prox, self.step, self.tv_weight, gradient, self.isotropic, self.relaxation, terms
        )


@dataclass(frozen=True, kw_only=True)
class TotalVariation(BlockyInversion):
    """Total-variation inversion of each vintage or parameter (Ravasi and Birnie 2021).

    Minimises ‖d - G m‖² / 2 + tv_weight TV(m) + background_weight ‖L (m - m0)‖² / 2, where m is
    ln(property) and m0 its background. The volumes are the target's curves, in their units.

    Attributes:
        tv_weight: larger gives fewer, flatter blocks.
        background_weight: ties what lies below the wavelet's band to the background; 0 for none.
        damping: adds damping ‖m - m0‖² / 2, for poor ties and for Vp, Vs and density.
        lateral_weight: of differences between traces, against those along time.
        isotropic: TV sums the gradient's length; otherwise its components' sizes.
        step: the primal step τ.
        relaxation: the over-relaxation, below 2.
        iterations: the most steps.
        tolerance: it stops when a step moves m by less than this share of m - m0.
        algorithm: `primal_dual`, `admm` (linearised) or `split_bregman`; all have one minimum.

    Example:
        >>> survey = seisnet.prepare(seisnet.load_case("synthetic").survey)
        >>> impedance = TotalVariation(lateral_weight=3).solve(survey).volumes["impedance"]
    """

    algorithm: str = "primal_dual"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_choice("algorithm", _ALGORITHMS)

    def bytes_per_trace(self, survey: Survey) -> int:
        if self.algorithm == "primal_dual":
            return volume_bytes(survey, 27, 3)
        return volume_bytes(survey, 48, 10)

    def run(self, survey: Survey, device: torch.device, progress: Progress | None) -> Result:
        assert self.step and self.tv_weight and self.lateral_weight is not None
        problem = self.problem(survey, device)
        term, start = self._data_term(problem), problem.background
        gradient = Gradient(self.lateral_weight)
        iteration: Iteration
        if self.algorithm == "primal_dual":
            iteration = self._primal_dual(term, start)
        elif self.algorithm == "admm":
            prox = DataProx(term, self.step)
            iteration = LinearisedAdmm(
                start, prox, self.step, self.tv_weight, gradient, self.isotropic
            )
        else:
            iteration = _SplitBregman(term, 2 / self.step, self.tv_weight, gradient, self.isotropic)
        monitor = Monitor(self.iterations, self.tolerance, progress)
        monitor.run(iteration, self.iterations, origin=start)
        model = iteration.model
        del iteration  # its volumes make room for what follows
        variation = float(magnitude(gradient(model), self.isotropic).sum())
        monitor.figures["objective"] = term.value(model) + self.tv_weight * variation
        return self.result(survey, problem, model, monitor)


class _SplitBregman:
    """Goldstein and Osher's iteration: a few conjugate-gradient steps, then shrinkage."""

    def __init__(
        self, term: DataTerm, penalty: float, weight: float, gradient: Gradient, isotropic: bool
    ) -> None:
        self._start = self.model = term.problem.background
        self._gradient, self._penalty, self._isotropic = gradient, penalty, isotropic
        self._threshold = weight / penalty
        self._target = gradient(self._start)
        self._multiplier = torch.zeros_like(self._target)
        self._solver = ConjugateGradients(
            term,
            lambda update: penalty * gradient.adjoint(gradient(update)),
            penalty * laplacian_spectrum(self._start, 1, gradient.lateral**2),
            term.pull,
        )

    def step(self) -> None:
        shifted = self._gradient(self.model) + self._multiplier
        self._multiplier = project_dual(shifted, self._threshold, self._isotropic)
        target = shifted - 2 * self._multiplier
        self._solver.add_to_right(self._penalty * self._gradient.adjoint(target - self._target))
        self._target = target
        for _ in range(_BREGMAN_INNER_STEPS):
            self._solver.step()
        self.model = self._start + self._solver.model
