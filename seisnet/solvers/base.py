"""What every solver offers, and the calibration that the inversions share."""

import time
from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np
import torch
from numba.core.event import install_timer
from torch import Tensor

from seisnet.core import DivergenceError, InputError, Progress, Result, Survey
from seisnet.core.device import resolve_device
from seisnet.core.target import ELASTIC_CURVES
from seisnet.physics.noise import estimate_noise
from seisnet.solvers.memory import operator_bytes, volume_bytes
from seisnet.solvers.operators.iteration import Monitor
from seisnet.solvers.problem import Problem, checked_background, invertible
from seisnet.solvers.settings import CheckedSettings, as_tuples

# Of Δln(Vp), Δln(Vs) and Δln(ρ) in brine-filled clastics: a loose fit to the mudrock line and
# Gardner's relation.
_USUAL_COVARIANCE = np.array([[1.0, 1.3, 0.2], [1.3, 2.9, 0.2], [0.2, 0.2, 0.16]])
_USUAL_WORTH = 30  # log samples
# A tie's misfit, in the synthetic's power, that plain noise explains; and that it hardly does.
_BEYOND_NOISE = (0.1, 0.3)
# The first release's solvers define and call these methods with a leading underscore.
_ALSO_UNDERSCORED = ("run", "filled", "weighted", "problem", "result")


class Solver(CheckedSettings, ABC):
    """A classical method: frozen settings that turn a prepared survey into a result.

    A setting left at None is chosen from the data. To write one, derive a frozen dataclass, define
    `run`, and `register` it. One that fits the seismic should derive from `Inversion`.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name in _ALSO_UNDERSCORED:
            for one, other in ((name, f"_{name}"), (f"_{name}", name)):
                if one in vars(cls) and other not in vars(cls):
                    setattr(cls, other, vars(cls)[one])

    def solve(
        self,
        survey: Survey,
        *,
        device: str | torch.device = "auto",
        progress: Progress | None = None,
    ) -> Result:
        """Invert a whole survey in memory.

        Args:
            survey: one that has been through `seisnet.prepare`.
            device: `auto`, `cpu`, `cuda` or any other that PyTorch names.
            progress: called as the iterations go.

        Returns:
            Volumes of (traces, samples) on `survey.output_axis`. The diagnostics hold the settings
            that were used, under `solver`, and the time without compilation under `seconds`.

        Raises:
            DivergenceError: if a volume is not finite.
        """
        started = time.perf_counter()
        compiling: list[float] = []
        # Numba holds this lock while it compiles a kernel, or loads one from its cache.
        with install_timer("numba:compiler_lock", compiling.append):
            solver = self.calibrated(survey)
            result = solver.run(survey, resolve_device(device), progress)
        for name, volume in result.volumes.items():
            if not np.isfinite(volume[:]).all():
                raise DivergenceError(
                    f"The solver's {name} left the range of finite numbers. Check that the "
                    "wavelet's amplitude matches the seismic, and that the seismic has no spikes."
                )
        diagnostics = {
            **result.diagnostics,
            "solver": asdict(solver),  # type: ignore[call-overload]
            "seconds": {"solve": time.perf_counter() - started - sum(compiling)},
        }
        return replace(result, diagnostics=diagnostics)

    def calibrated(self, survey: Survey) -> Self:
        """These settings with every choice made, from the wells and a bounded sample of traces.

        The result treats all tiles of the survey alike: calibrating it again, on a tile without
        wells, must change nothing.
        """
        return self

    @property
    def halo(self) -> int:
        """Traces to add on each side of a tile so that tiles join without a seam."""
        return 16

    def bytes_per_trace(self, survey: Survey) -> int:
        """An upper estimate of the working memory of `solve`, for each cell of the grid."""
        return volume_bytes(survey, 32)

    def fixed_bytes(self, survey: Survey) -> int:
        """An upper estimate of the further memory that any tile needs, however few its traces."""
        return 0

    @abstractmethod
    def run(self, survey: Survey, device: torch.device, progress: Progress | None) -> Result:
        """The method itself, which `solve` calls on the calibrated settings.

        Args:
            survey: the whole survey, or a tile of it, which has no wells.
            device: where to compute.
            progress: to be called as the iterations go; a `Monitor` does that.

        Returns:
            Volumes of (traces, samples) on `survey.output_axis`, each in its own units.
        """

    def filled(self, **choices: Any) -> Self:
        """These settings with `choices`, by field name, in place of those that are None."""
        open_choices = {key: value for key, value in choices.items() if getattr(self, key) is None}
        return replace(self, **open_choices)  # type: ignore[type-var]

    _filled = filled


@dataclass(frozen=True, kw_only=True)
class Inversion(Solver):
    """A solver that fits the seismic. Weights refer to data divided by the wavelet's peak.

    Attributes:
        noise: the standard deviation of the noise in the wavelet's band.
        contrast: the RMS reflectivity that explains the rest of the seismic.
        vs_vp: the Vs/Vp of the Aki-Richards weights, for `target=elastic`.
        elastic_covariance: 3 x 3 covariance of ln(Vp), ln(Vs) and ln(density) about the background.

    Example:
        >>> @register("one_step")
        ... @dataclass(frozen=True, kw_only=True)
        ... class OneStep(Inversion):
        ...     rate: float = 0.1
        ...
        ...     def run(self, survey, device, progress):
        ...         problem = self.problem(survey, device)
        ...         descent = problem.back_projected(problem.residual(problem.background))
        ...         return self.result(survey, problem, problem.background + self.rate * descent)
    """

    noise: float | None = None
    contrast: float | None = None
    vs_vp: float | None = None
    elastic_covariance: tuple[tuple[float, ...], ...] | None = None

    def __post_init__(self) -> None:
        self._check_numbers("noise", "contrast", "vs_vp", above=0)
        self._check_list("elastic_covariance", "three rows of three numbers", least=-np.inf)
        if self.elastic_covariance is not None:
            matrix = np.array(self.elastic_covariance)
            symmetric = matrix.shape == (3, 3) and np.allclose(matrix, matrix.T)
            if not symmetric or np.linalg.eigvalsh(matrix)[0] <= 0:
                raise InputError(
                    "solver.elastic_covariance: give a symmetric, positive definite 3 x 3 matrix."
                )

    def fixed_bytes(self, survey: Survey) -> int:
        """An upper estimate of the memory for G and its factors, which all traces share."""
        return operator_bytes(survey)

    def calibrated(self, survey: Survey) -> Self:
        """These settings with the fields above measured, and then `weighted`."""
        survey, solver = invertible(survey), self
        if self.noise is None or self.contrast is None:
            level = estimate_noise(survey)
            solver = solver.filled(noise=level.noise, contrast=level.contrast)
        if survey.target.name == "elastic" and None in (self.vs_vp, self.elastic_covariance):
            background = checked_background(survey, survey.sample_traces(256))
            solver = solver.filled(
                vs_vp=float(np.sqrt(np.mean((background[:, 1] / background[:, 0]) ** 2))),
                elastic_covariance=as_tuples(_log_covariance(survey)),
            )
        assert solver.noise is not None and solver.contrast is not None
        return solver.weighted(survey, solver.noise, solver.contrast)

    def weighted(self, survey: Survey, noise: float, contrast: float) -> Self:
        """These settings with their own open choices made, usually by `filled`.

        Args:
            survey: the whole survey with its wells, or a tile once the choices have been made.
            noise: the field of that name, given or measured.
            contrast: likewise.
        """
        return self

    def problem(self, survey: Survey, device: torch.device) -> Problem:
        """The survey's data, background and modelling operator, as tensors on `device`."""
        return Problem.of(invertible(survey), device, self.vs_vp, self.elastic_covariance)

    def result(
        self, survey: Survey, problem: Problem, model: Tensor, monitor: Monitor | None = None
    ) -> Result:
        """The volumes of a solution, with its misfit.

        Args:
            survey: what `problem` was made from.
            problem: what was solved.
            model: the solution, shaped like `problem.background`.
            monitor: the record of the iterations, if there were any.
        """
        return Result(
            problem.volumes(model),
            survey.output_axis,
            {**(monitor.summary() if monitor else {}), "misfit": problem.misfit(model)},
            dict(monitor.history) if monitor else {},
            notes=tuple(note for note in invertible(survey).notes if note not in survey.notes),
        )


def trust_of(survey: Survey) -> float:
    """`physics_trust`, kept off zero."""
    return min(max(survey.physics_trust, 0.2), 1.0)


def mismatch_damping(survey: Survey) -> float:
    """The damping that the ties' misfit calls for; zero without wells, or with very good ties.

    What a wavelet fails to explain follows the layers, so no sharpening or smoothing removes it.
    The remedy is to hold closer to the background.
    """
    explained = np.mean([max(tie.correlation, 0) ** 2 for tie in survey.ties] or 1)
    unexplained = 1 / max(float(explained), 0.25) - 1
    unexplained *= float(np.interp(unexplained, _BEYOND_NOISE, (0, 1)))
    return max(0.2 * unexplained, 0.15 * (1 / trust_of(survey) - 1)) / survey.upsample


def _log_covariance(survey: Survey) -> Any:
    """Of the logs' contrasts from one seismic sample to the next, drawn towards the usual one."""
    scatter = _USUAL_WORTH * _USUAL_COVARIANCE
    for well in survey.wells:
        logs = np.stack([well.log(curve, survey.axis) for curve in ELASTIC_CURVES])
        steps = np.diff(np.log(np.where(logs > 0, logs, np.nan)))
        steps = steps[:, np.isfinite(steps).all(0)]
        if steps[0].any():
            scatter = scatter + steps @ steps.T / np.mean(steps[0] ** 2)
    return scatter / scatter[0, 0]
