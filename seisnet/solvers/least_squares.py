"""Least-squares inversion: Tikhonov trace by trace, or with a Laplacian across traces."""

from dataclasses import dataclass
from typing import Self

import torch

from seisnet.core import Progress, Result, Survey
from seisnet.solvers.base import Inversion, mismatch_damping
from seisnet.solvers.memory import volume_bytes
from seisnet.solvers.operators.data_term import DataProx, DataTerm
from seisnet.solvers.operators.iteration import ConjugateGradients, Monitor
from seisnet.solvers.operators.linear import Laplacian, laplacian_spectrum


@dataclass(frozen=True, kw_only=True)
class LeastSquares(Inversion):
    """Minimises ‖d - G m‖² + damping ‖m - m0‖² + laplacian_weight ‖∇²(m - m0)‖².

    m is ln(property) and m0 its background. The volumes are the target's curves, in their units.

    Attributes:
        damping: the pull towards the background.
        laplacian_weight: 0 inverts every trace alone, in closed form.
        iterations: the most conjugate-gradient steps, which the Laplacian needs.
        tolerance: they stop when one moves m by less than this share of m - m0.
    """

    damping: float | None = None
    laplacian_weight: float | None = None
    iterations: int = 100
    tolerance: float = 1e-3

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_numbers("damping", above=0)
        self._check_numbers("laplacian_weight", "tolerance")
        self._check_counts("iterations")

    @property
    def halo(self) -> int:
        return 0 if self.laplacian_weight == 0 else super().halo

    def bytes_per_trace(self, survey: Survey) -> int:
        return volume_bytes(survey, 22 if self.laplacian_weight == 0 else 33)

    def weighted(self, survey: Survey, noise: float, contrast: float) -> Self:
        ratio = (noise / contrast) ** 2 / survey.upsample
        return self.filled(
            damping=0.015 * ratio + mismatch_damping(survey), laplacian_weight=0.2 * ratio
        )

    def run(self, survey: Survey, device: torch.device, progress: Progress | None) -> Result:
        assert self.damping is not None and self.laplacian_weight is not None
        weight = self.laplacian_weight
        problem = self.problem(survey, device)
        start = problem.background
        monitor = Monitor(self.iterations, self.tolerance, progress)
        if weight == 0:
            model = torch.empty_like(start)
            DataProx(DataTerm(problem, hold_gaps=False), 1 / self.damping)(start, model)
            monitor.converged = True
            return self.result(survey, problem, model, monitor)
        # Curvature along time is measured in seismic samples, whatever the output's interval.
        laplacian = Laplacian(vertical=survey.upsample**2)
        term = DataTerm(problem, damping=self.damping, hold_gaps=False)
        solver = ConjugateGradients(
            term,
            lambda update: laplacian(laplacian(update)).mul_(weight),
            weight * laplacian_spectrum(start, laplacian.vertical, 1) ** 2,
            term.pull,
        )
        # A check waits for the device.
        monitor.run(solver, self.iterations, origin=0.0, every=1 if device.type == "cpu" else 5)
        return self.result(survey, problem, start + solver.model, monitor)
