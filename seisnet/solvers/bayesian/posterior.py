"""The Gaussian posterior of one trace, which all traces share, and draws from it."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import torch
from scipy.linalg import cho_factor, cho_solve

from seisnet.core import Array, Survey
from seisnet.core.time_axis import interpolate
from seisnet.physics.noise import require_finite
from seisnet.solvers.bayesian.covariance import Stationary
from seisnet.solvers.bayesian.layered_noise import LayeredNoise
from seisnet.solvers.problem import checked_background

_LEAST_RISE = 1e-3  # of geological time against two-way time, so that it can be inverted


@dataclass(frozen=True, eq=False)
class Batch:
    """Some traces, in memory.

    Attributes:
        data: (n, channels, seismic samples), divided by the wavelets' peaks.
        background: (n, curves, output samples), its logarithm.
        places: (n, 2) row and column in the whole survey.
        ages: (n, output samples) geological time, in output samples.
    """

    data: Array
    background: Array
    places: Array
    ages: Array

    @classmethod
    def of(cls, survey: Survey, traces: Array, layered: bool, seismic: Array) -> Self:
        """With the (n, channels, samples) `seismic` of `traces`; flat layers unless `layered`."""
        data = scaled(survey, seismic)
        geometry = survey.geometry
        places = np.stack(np.divmod(geometry.cells[traces], geometry.grid.shape[1]), -1)
        background = np.log(checked_background(survey, traces))
        return cls(data, background, places + geometry.origin, ages_of(survey, traces, layered))


def scaled(survey: Survey, seismic: Array) -> Array:
    """(n, channels, samples) of an invertible survey, divided by the wavelets' peaks."""
    peaks = np.array([np.abs(wavelet.samples).max() for wavelet in survey.wavelets], np.float32)
    require_finite(seismic)
    return np.asarray(seismic / peaks[:, None], np.float32)


def ages_of(survey: Survey, traces: Array, layered: bool = True) -> Array:
    """(n, output samples) geological time that rises strictly, in output samples from the top."""
    axis, flat = survey.output_axis, np.arange(survey.output_axis.count, dtype=np.float64)
    if not layered or survey.geological_time is None:
        return np.broadcast_to(flat, (len(traces), axis.count))
    lead = (survey.geological_time[traces] - survey.axis.times) / axis.interval
    ages = interpolate(lead, survey.axis, axis) + (1 - _LEAST_RISE) * flat
    return np.maximum.accumulate(ages, axis=1) + _LEAST_RISE * flat


def product(matrix: Array, values: Array, device: torch.device) -> Array:
    """(outputs, inputs) `matrix` times each of (n, ...) `values`, as (n, outputs)."""
    rows = torch.from_numpy(np.ascontiguousarray(values, np.float32)).flatten(1)
    return (rows.to(device) @ torch.from_numpy(matrix).to(device).T).cpu().numpy()


def modelled(operator: Array, model: Array, device: torch.device) -> Array:
    """(n, channels x seismic samples) for (n, curves, output samples) logarithms."""
    # A constant reflects nothing, and without it float32 is precise.
    return product(operator, model - model[..., :1], device)


@dataclass(frozen=True, eq=False)
class Posterior:
    """Of m in d = G m + e, for Gaussian m about the background and Gaussian e.

    Attributes:
        operator: G, (channels x seismic samples, curves x output samples).
        prior: of m.
        noise: of e.
    """

    operator: Array
    prior: Stationary
    noise: Stationary
    _solved: dict[bytes, tuple[Array, Array]] = field(default_factory=dict, repr=False)

    def mean(self, batch: Batch, device: torch.device) -> Array:
        """(n, curves, output samples)."""
        return self._updated(batch, batch.background, batch.data, device)

    def variance(self, batch: Batch) -> Array:
        """Shaped like the mean."""
        variance = np.empty_like(batch.background)
        for traces, live in _patterns(batch):
            variance[traces] = self._solution(live)[1]
        return variance

    def draw(self, batch: Batch, source: LayeredNoise, device: torch.device) -> Array:
        """A draw of the prior, updated by data with a draw of the noise added: an exact sample."""
        curves, step = batch.background.shape[1], batch.ages.shape[1] // batch.data.shape[2]
        white = source.white(batch.places, batch.ages, range(curves), self.prior.size)
        model = batch.background + self.prior.coloured(white)
        streams = range(curves, curves + batch.data.shape[1])
        white = source.white(batch.places, batch.ages[:, ::step] / step, streams, self.noise.size)
        return self._updated(batch, model, batch.data + self.noise.coloured(white), device)

    def seen(self, batch: Batch, change: Array, device: torch.device) -> Array:
        """The part of a `change` of the model that the seismic would undo."""
        return self._gained(batch, modelled(self.operator, change, device), device)

    def _updated(self, batch: Batch, model: Array, data: Array, device: torch.device) -> Array:
        residual = data.reshape(len(data), -1) - modelled(self.operator, model, device)
        return model + self._gained(batch, residual, device)

    def _gained(self, batch: Batch, residual: Array, device: torch.device) -> Array:
        change = np.zeros((len(residual), self.operator.shape[1]), np.float32)
        for traces, live in _patterns(batch):
            change[traces] = product(self._solution(live)[0], residual[traces], device)
        return change.reshape(batch.background.shape)

    def _solution(self, live: Array) -> tuple[Array, Array]:
        """The gain C Gᵀ (G C Gᵀ + N)⁻¹ and the variance, where the `live` channels have data."""
        if (key := live.tobytes()) not in self._solved:
            shape, samples = self.prior.autocovariance.shape, self.noise.autocovariance.shape[1]
            used = np.repeat(live, samples)
            gain = np.zeros(self.operator.shape[::-1], np.float32)
            variance = np.repeat(self.prior.deviations**2, shape[1])
            if used.any():
                operator = self.operator[used].astype(np.float64)
                cross = _times(self.prior, operator)
                system = cross @ operator.T + _times(self.noise, np.eye(len(used))[used])[:, used]
                solved = cho_solve(cho_factor(system), cross)
                variance = np.maximum(variance - np.einsum("ij,ij->j", solved, cross), 0)
                # Denormal numbers are slow.
                gain[:, used] = (solved * (np.abs(solved) > 1e-12 * np.abs(solved).max())).T
            self._solved[key] = gain, variance.reshape(shape).astype(np.float32)
        return self._solved[key]


def _times(covariance: Stationary, rows: Array) -> Array:
    """`rows` times a covariance matrix, a few at a time to bound the memory."""
    shape, out = covariance.autocovariance.shape, np.empty_like(rows)
    for first in range(0, len(rows), 64):
        part = rows[first : first + 64]
        out[first : first + 64] = covariance.times(part.reshape(-1, *shape)).reshape(part.shape)
    return out


def _patterns(batch: Batch) -> list[tuple[Array, Array]]:
    """Each set of live channels that occurs: the mask of its traces, and that of the channels."""
    live = np.asarray(batch.data.any(-1))
    return [((live == one).all(1), one) for one in np.unique(live, axis=0)]
