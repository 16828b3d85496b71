"""Sparse-spike inversion."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import torch
from torch import Tensor

from seisnet.core import InputError, Progress, Result, Survey
from seisnet.kernels.total_variation import difference
from seisnet.solvers.base import Inversion, mismatch_damping, trust_of
from seisnet.solvers.memory import operator_bytes, volume_bytes
from seisnet.solvers.operators.data_term import DataTerm
from seisnet.solvers.operators.iteration import Monitor
from seisnet.solvers.operators.linear import TIME
from seisnet.solvers.operators.spikes import SpikeSplitting
from seisnet.solvers.problem import Problem


@dataclass(frozen=True, kw_only=True)
class SparseSpike(Inversion):
    """The fewest reflections that explain each trace.

    Minimises ‖d - W r‖² / 2 + sparsity_weight ‖r‖₁ + background_weight ‖L (m - m0)‖² / 2, where r
    is the reflectivity of m = ln(property), and L keeps what lies below the wavelet's band. The
    volumes are the target's curves and `reflectivity`, or `reflectivity_K` for several stacks.

    Attributes:
        sparsity_weight: larger gives fewer spikes.
        background_weight: holds the low frequencies to the background; 0 for none.
        damping: adds damping ‖m - m0‖² / 2, for poor ties and for Vp, Vs and density.
        bounds: the least and greatest impedance allowed, in its own units; None for any.
        penalty: ADMM's ρ, which changes only how fast it settles.
        iterations: the most steps.
        tolerance: it stops when a step moves r by less than this share of its size.

    Example:
        >>> solver = SparseSpike(bounds=(3000, 9000))
        >>> spikes = seisnet.invert(seisnet.load_case("synthetic"), solver).volumes["reflectivity"]
    """

    sparsity_weight: float | None = None
    background_weight: float | None = None
    damping: float | None = None
    bounds: tuple[float, ...] | None = None
    penalty: float | None = None
    iterations: int = 300
    tolerance: float = 2e-3

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_numbers("sparsity_weight", "penalty", above=0)
        self._check_numbers("background_weight", "damping", "tolerance")
        self._check_counts("iterations")
        wanted = "the least and the greatest impedance, as in [3000,9000]"
        self._check_list("bounds", wanted)
        if self.bounds and (np.shape(self.bounds) != (2,) or self.bounds[0] >= self.bounds[1]):
            raise InputError(f"solver.bounds={list(self.bounds)}: give {wanted}.")

    @property
    def halo(self) -> int:
        """None: each trace stands alone."""
        return 0

    def bytes_per_trace(self, survey: Survey) -> int:
        """An upper estimate of the working memory of `solve`, for each cell of the grid."""
        return volume_bytes(survey, 34 if self.bounds else 26)

    def fixed_bytes(self, survey: Survey) -> int:
        """An upper estimate of the memory for G, and for inverting the Hessian in float64."""
        return operator_bytes(survey, 50 if self.bounds else 17)

    def weighted(self, survey: Survey, noise: float, contrast: float) -> Self:
        """These settings with their weights chosen; see `Inversion.weighted`."""
        elastic = survey.target.name == "elastic"
        if self.bounds and elastic:
            raise InputError("solver.bounds are impedances, so they do not suit target=elastic.")
        if self.bounds and self.penalty is None:
            self._check_bounds(survey)
        weight = self.sparsity_weight or 2 * trust_of(survey) * noise**2 / contrast
        ratio = (noise / contrast) ** 2 / survey.upsample
        # Without a tie, errors no longer add up along the trace, and a lower penalty is faster.
        pace = 0.35 if self.background_weight == 0 else 1.0
        return self.filled(
            sparsity_weight=weight,
            background_weight=0.02 * ratio,
            damping=mismatch_damping(survey) + 0.015 * ratio * elastic,
            penalty=pace * weight / contrast * survey.upsample**0.5,
        )

    def run(self, survey: Survey, device: torch.device, progress: Progress | None) -> Result:
        """Invert every trace; see `Solver.run`."""
        assert self.sparsity_weight and self.penalty
        assert self.background_weight is not None and self.damping is not None
        problem = self.problem(survey, device)
        term = DataTerm(problem, self.background_weight, self.damping, hold_gaps=False)
        limits = None
        if self.bounds:
            logs = np.log(self.bounds)[:, None, None] - problem.parameters.level[:, None]
            limits = torch.from_numpy(logs).to(problem.background)
        splitting = SpikeSplitting(term, self.sparsity_weight, self.penalty, limits)
        monitor = Monitor(self.iterations, self.tolerance, progress)
        monitor.run(splitting, self.iterations, origin=0.0)
        model = splitting.integrated()
        del splitting  # its volumes make room for what follows
        spikes = difference(model, TIME).mul_(0.5)
        size = float(spikes.abs().sum())
        monitor.figures["objective"] = term.value(model) + self.sparsity_weight * size
        monitor.figures["spike_share"] = float(spikes.count_nonzero()) / spikes.numel()
        result = self.result(survey, problem, model, monitor)
        named = {name: problem.traces(v) for name, v in _reflectivities(problem, spikes).items()}
        return replace(result, volumes={**result.volumes, **named})

    def _check_bounds(self, survey: Survey) -> None:
        assert self.bounds
        if (curve := survey.target.curves[0]) not in survey.background:
            return
        background = survey.background[curve][survey.sample_traces(64)]
        if background.max() < self.bounds[0] or background.min() > self.bounds[1]:
            raise InputError(
                f"solver.bounds={list(self.bounds)} leave out the whole background, which runs "
                f"from {background.min():.0f} to {background.max():.0f}. Give them in (m/s)(g/cm³)."
            )


def _reflectivities(problem: Problem, spikes: Tensor) -> dict[str, Tensor]:
    """Of each stack, or at normal incidence for Vp, Vs and density."""
    if "density" in problem.parameters.names:
        basis = problem.parameters.basis
        return {"reflectivity": torch.from_numpy(basis[0] + basis[2]).to(spikes) @ spikes}
    if spikes.shape[2] == 1:
        return {"reflectivity": spikes[:, :, 0]}
    return {f"reflectivity_{k}": part for k, part in enumerate(spikes.unbind(2), 1)}
