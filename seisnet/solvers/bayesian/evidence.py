"""What the wells and the seismic say of the prior, the noise and the layers' continuity."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import torch
from scipy.ndimage import binary_erosion

from seisnet.core import Array, Survey
from seisnet.core.time_axis import interpolate
from seisnet.physics.noise import dominant_period
from seisnet.solvers.bayesian.coupling import Coupling
from seisnet.solvers.bayesian.covariance import Stationary, measured
from seisnet.solvers.bayesian.posterior import Batch, Posterior, ages_of, modelled
from seisnet.wells.background.build import well_models
from seisnet.wells.background.origin import derives_from_wells
from seisnet.wells.lazy_volume import bridge_gaps

CPU = torch.device("cpu")
USUAL_MEMORY = 0.02  # s, the correlation time of rocks about their trend
SLOW_ERROR, _SLOW_MEMORY = 0.06, 0.1  # of a background that no well checks: in ln, and s
_PRIOR_WORTH, _NOISE_WORTH = 0.05, 0.05  # s of log that the assumptions count for
_PRIOR_LAGS, _NOISE_LAGS = 0.3, 0.1  # s
_LEAST_NOISE = 0.01  # of the RMS of the seismic at the wells, added as white noise
_OFFSETS = 2 ** np.arange(1, 10)
_PAIRS = 48


@dataclass(frozen=True, eq=False)
class WellData:
    """The wells, and the traces that they pass through.

    Attributes:
        batch: those traces.
        which: (wells, output samples) index into `batch` of each well's path.
        logs: (wells, curves, output samples) logarithms, NaN where missing.
        unseen: like `logs`, the background along each well as it would be without that well.
        built: the target's curves whose background was made from the wells.
    """

    batch: Batch
    which: Array
    logs: Array
    unseen: Array
    built: tuple[str, ...]

    @classmethod
    def of(cls, survey: Survey, coupling: Coupling) -> Self | None:
        """None if no well has a log of the target."""
        axis, curves = survey.output_axis, survey.target.curves
        logs = np.array([[well.log(curve, axis) for curve in curves] for well in survey.wells])
        if not (logs > 0).any():
            return None
        paths = np.array([well.traces_on(axis) for well in survey.wells])
        traces, which = np.unique(paths, return_inverse=True)
        logs = np.log(np.where(logs > 0, logs, np.nan))
        batch = Batch.of(survey, traces, True, coupling.seismic(survey, traces))
        built = tuple(curve for curve in curves if derives_from_wells(survey, curve))
        wells = cls(batch, which.reshape(paths.shape), logs, logs, built)
        unseen = wells.along(batch.background)
        # At its own wells a background has no error, so each is compared with that of the others.
        if built:
            models = well_models(survey)
            for curve in built:
                left_out = interpolate(np.log(models[curve].left_out), survey.axis, axis)
                unseen[:, curves.index(curve)] = left_out
        return replace(wells, unseen=unseen)

    @property
    def logged(self) -> int:
        """How many wells have a log of the target."""
        return int(np.isfinite(self.logs).any((1, 2)).sum())

    @property
    def ages(self) -> Array:
        """(wells, output samples) geological time, held level where a well climbs the layers."""
        return np.maximum.accumulate(self.along(self.batch.ages), axis=1)

    def left_out_errors(self, posterior: Posterior) -> Array:
        """Like `logs`: each less the mean that the other wells' background gives, in deviations."""
        batch = replace(self.batch, data=self.along(self.batch.data), background=self.unseen)
        deviation = np.sqrt(np.maximum(posterior.variance(batch), 1e-12))
        return np.asarray((self.logs - posterior.mean(batch, CPU)) / deviation)

    def along(self, values: Array) -> Array:
        """(traces of the batch, ..., samples of either axis) to (wells, ..., samples)."""
        count = values.shape[-1]
        which = self.which[:, :: self.which.shape[1] // count]
        return np.moveaxis(values[which, ..., np.arange(count)], 1, -1)


def exponential(deviations: Array, correlation: Array, memory: float, count: int) -> Stationary:
    """A covariance that falls as exp(-lag / `memory`), in samples."""
    return Stationary(np.outer(deviations**2, np.exp(-np.arange(count) / memory)), correlation)


def prior_of(survey: Survey, wells: WellData | None, contrast: float, rocks: Array) -> Stationary:
    """The covariance of the logarithms about the background, far from any well.

    Args:
        survey: the whole one.
        wells: its own.
        contrast: the RMS reflectivity at the seismic's interval.
        rocks: (curves, curves) the assumed covariance, for unit variance of ln(impedance).
    """
    axis, sizes = survey.output_axis, np.sqrt(np.diag(rocks))
    correlation = rocks / np.outer(sizes, sizes)
    deviation = contrast * np.sqrt(-2 / np.expm1(-survey.axis.interval / USUAL_MEMORY))
    quick, slow = (
        exponential(size * sizes, correlation, memory / axis.interval, axis.count).autocovariance
        for size, memory in ((deviation, USUAL_MEMORY), (SLOW_ERROR, _SLOW_MEMORY))
    )
    assumed = Stationary(quick + slow, correlation)
    if wells is None:
        return assumed
    worth, lags = _PRIOR_WORTH / axis.interval, int(np.ceil(_PRIOR_LAGS / axis.interval))
    found = measured(wells.logs - wells.unseen, assumed, worth, lags)
    if wells.built and wells.logged < 2:
        return Stationary(found.autocovariance + slow, found.correlation)
    return found


def white_noise(survey: Survey, level: float) -> Stationary:
    """Independent noise of standard deviation `level` in every channel."""
    variance = np.full((survey.channels, 1), level**2)
    return Stationary(variance * np.eye(1, survey.axis.count), np.eye(survey.channels))


def tie_noise(survey: Survey, wells: WellData, operator: Array, level: float) -> Stationary:
    """The covariance of the seismic less the logs' synthetics, drawn towards white at `level`."""
    background, data = wells.along(wells.batch.background), wells.along(wells.batch.data)
    detail = wells.logs - background
    for series in detail.reshape(-1, detail.shape[-1]):
        series[:] = bridge_gaps(series) if np.isfinite(series).any() else 0
    residual = data - modelled(operator, background + detail, CPU).reshape(data.shape)
    interval = survey.axis.interval
    # Within half a period of a log's ends, unlogged reflectors would count as noise.
    edge = round(dominant_period(survey.wavelets[0].resampled(interval)) / 2)
    logged = np.isfinite(wells.logs[..., :: survey.upsample]).any(1, keepdims=True)
    used = binary_erosion(logged, np.ones((1, 1, 2 * edge + 1))) & (data != 0)
    found = measured(
        np.where(used, residual, np.nan),
        white_noise(survey, level),
        _NOISE_WORTH / interval,
        int(np.ceil(_NOISE_LAGS / interval)),
    )
    floor = white_noise(survey, _LEAST_NOISE * float(data.std())).autocovariance
    return Stationary(found.autocovariance + floor, found.correlation)


def seismic_reach(survey: Survey, aspect: float) -> float:
    """The distance in columns over which the seismic's correlation along the layers falls by e."""
    geometry, traces = survey.geometry, survey.sample_traces(_PAIRS)
    rows, columns = geometry.grid.shape
    direction, stride, unit = ((0, 1), 1, 1.0) if columns >= rows else ((1, 0), columns, aspect)
    step, distances, correlations = survey.upsample, [], []
    own, own_ages = survey.seismic[traces][:, 0], ages_of(survey, traces)[:, ::step]
    for offset in _OFFSETS:
        others = geometry.neighbours(traces, offset * np.array([direction]))[:, 0]
        apart = geometry.cells[others] - geometry.cells[traces]
        if not (kept := (others >= 0) & (apart == offset * stride)).any():
            break
        ages, seismic = ages_of(survey, others[kept])[:, ::step], survey.seismic[others[kept]][:, 0]
        carried = np.array(list(map(np.interp, own_ages[kept], ages, seismic)))
        here = own[kept] * carried.any(1, keepdims=True)
        if power := np.linalg.norm(here) * np.linalg.norm(carried):
            distances.append(unit * offset)
            correlations.append(np.sum(here * carried) / power)
    if len(distances) < 2 or correlations[0] <= 0:
        return float(_OFFSETS[0])
    # The first offset stands for zero, which leaves the noise out.
    falls = -np.log(np.clip(np.array(correlations) / correlations[0], 1e-3, 1))
    last = int(np.argmax(falls >= 1)) or len(falls) - 1
    return float((distances[last] - distances[0]) / max(falls[last], 0.5))
