"""What every solver offers, and the calibration that the inversions share."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import torch
from torch import Tensor

from seisnet.core import DivergenceError, InputError, Progress, Result, Survey
from seisnet.core.device import resolve_device
from seisnet.core.target import ELASTIC_CURVES
from seisnet.physics.noise import estimate_noise
from seisnet.solvers.operators.iteration import Monitor
from seisnet.solvers.problem import Problem, checked_background, invertible

# Of Δln(Vp), Δln(Vs) and Δln(ρ) in brine-filled clastics: a loose fit to the mudrock line and
# Gardner's relation.
_USUAL_COVARIANCE = np.array([[1.0, 1.3, 0.2], [1.3, 2.9, 0.2], [0.2, 0.2, 0.16]])
_USUAL_WORTH = 30  # log samples


class Solver(ABC):
    """A classical method: frozen settings that turn a prepared survey into a result.

    A setting left at None is chosen from the data.
    """

    def solve(
        self,
        survey: Survey,
        *,
        device: str | torch.device = "auto",
        progress: Progress | None = None,
    ) -> Result:
        """Invert a whole survey in memory; the volumes are on `survey.output_axis`."""
        started = time.perf_counter()
        solver = self.calibrated(survey)
        result = solver._run(survey, resolve_device(device), progress)
        for name, volume in result.volumes.items():
            if not np.isfinite(volume[:]).all():
                raise DivergenceError(
                    f"The solver's {name} left the range of finite numbers. Check that the "
                    "wavelet's amplitude matches the seismic."
                )
        diagnostics = {
            **result.diagnostics,
            "solver": asdict(solver),  # type: ignore[call-overload]
            "seconds": {"solve": time.perf_counter() - started},
        }
        return replace(result, diagnostics=diagnostics)

    @abstractmethod
    def calibrated(self, survey: Survey) -> Self:
        """These settings with every choice made, from the wells and a bounded sample of traces.

        The result treats all tiles of the survey alike.
        """

    @property
    def halo(self) -> int:
        """Traces to add on each side of a tile so that tiles join without a seam."""
        return 16

    @abstractmethod
    def bytes_per_trace(self, survey: Survey) -> int:
        """An upper estimate of the working memory of `solve`, for each cell of the grid."""

    @abstractmethod
    def _run(self, survey: Survey, device: torch.device, progress: Progress | None) -> Result: ...

    def _check_numbers(self, *keys: str, above: float | None = None) -> None:
        for key in keys:
            value = getattr(self, key)
            if value is None and self.__dataclass_fields__[key].default is None:  # type: ignore[attr-defined]
                continue
            valid = isinstance(value, Real) and math.isfinite(value)
            if not (valid and (value >= 0 if above is None else value > above)):
                wanted = "of zero or more" if above is None else f"above {above:g}"
                raise InputError(f"solver.{key}={value}: give a number {wanted}.")

    def _check_counts(self, *keys: str) -> None:
        for key in keys:
            value = getattr(self, key)
            if value is None and self.__dataclass_fields__[key].default is None:  # type: ignore[attr-defined]
                continue
            if not isinstance(value, Integral) or value < 1:
                raise InputError(f"solver.{key}={value}: give a whole number, at least 1.")

    def _check_choice(self, key: str, choices: Collection[Any]) -> None:
        if (value := getattr(self, key)) not in list(choices):
            listed = ", ".join(str(choice).lower() for choice in choices)
            raise InputError(f"solver.{key}={value} is unknown. Choose from {listed}.")

    def _check_list(self, key: str, wanted: str, least: float = 0.0) -> None:
        """Store a list of numbers above `least`, or of rows of them, as tuples."""
        if (value := getattr(self, key)) is None:
            return
        try:
            array = np.array(value, dtype=np.float64)
        except (TypeError, ValueError):
            array = np.array(np.nan)
        if array.ndim not in (1, 2) or not (np.isfinite(array) & (array > least)).all():
            raise InputError(f"solver.{key}={value}: give {wanted}.")
        object.__setattr__(self, key, as_tuples(array) or None)

    def _filled(self, **choices: Any) -> Self:
        """These settings with `choices` in place of those that are None."""
        open_choices = {key: value for key, value in choices.items() if getattr(self, key) is None}
        return replace(self, **open_choices)  # type: ignore[type-var]


@dataclass(frozen=True, kw_only=True)
class Inversion(Solver):
    """A solver that fits the seismic. Weights refer to data divided by the wavelet's peak.

    Attributes:
        noise, contrast: the standard deviations of the noise and of reflectivity, from which the
            weights follow; see `seisnet.physics.noise.NoiseLevel`.
        vs_vp: the Vs/Vp of the Aki-Richards weights, for `target=elastic`.
        elastic_covariance: 3 x 3 covariance of ln(Vp), ln(Vs) and ln(density) about the background.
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

    def calibrated(self, survey: Survey) -> Self:
        survey, solver = invertible(survey), self
        if self.noise is None or self.contrast is None:
            level = estimate_noise(survey)
            solver = solver._filled(noise=level.noise, contrast=level.contrast)
        if survey.target.name == "elastic" and None in (self.vs_vp, self.elastic_covariance):
            background = checked_background(survey, survey.sample_traces(256))
            solver = solver._filled(
                vs_vp=float(np.sqrt(np.mean((background[:, 1] / background[:, 0]) ** 2))),
                elastic_covariance=as_tuples(_log_covariance(survey)),
            )
        assert solver.noise is not None and solver.contrast is not None
        return solver._weighted(survey, solver.noise, solver.contrast)

    @abstractmethod
    def _weighted(self, survey: Survey, noise: float, contrast: float) -> Self:
        """These settings with their own open choices made."""

    def _problem(self, survey: Survey, device: torch.device) -> Problem:
        return Problem.of(invertible(survey), device, self.vs_vp, self.elastic_covariance)

    def _result(self, survey: Survey, problem: Problem, model: Tensor, monitor: Monitor) -> Result:
        return Result(
            problem.volumes(model),
            survey.output_axis,
            {**monitor.summary(), "misfit": problem.misfit(model)},
            dict(monitor.history),
            notes=tuple(note for note in invertible(survey).notes if note not in survey.notes),
        )


def trust_of(survey: Survey) -> float:
    """`physics_trust`, kept off zero."""
    return min(max(survey.physics_trust, 0.2), 1.0)


def mismatch_damping(survey: Survey) -> float:
    """The damping that a poor tie calls for; zero for a good one.

    What a wavelet fails to explain follows the layers, so no sharpening or smoothing removes it.
    The remedy is to hold closer to the background.
    """
    return 0.15 * (1 / trust_of(survey) - 1) / survey.upsample


def volume_bytes(survey: Survey, copies: float, more_in_cubes: float = 0) -> int:
    """The bytes in `copies` float32 traces of every parameter."""
    parameters = max(survey.channels, len(survey.target.curves))
    total = copies + more_in_cubes * survey.geometry.is_cube
    return int(4 * survey.output_axis.count * parameters * total)


def as_tuples(array: Any) -> tuple[Any, ...]:
    """A vector or matrix as plain, hashable values."""
    return tuple(tuple(row) if isinstance(row, list) else row for row in np.asarray(array).tolist())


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
