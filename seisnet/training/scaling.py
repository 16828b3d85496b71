"""Between physical units and the network's."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array, Survey, Target, TimeAxis
from seisnet.core.numerics import line_through
from seisnet.core.time_axis import interpolate
from seisnet.training.spikes import has_spike
from seisnet.wells.background.baseline import logs_of
from seisnet.wells.background.compaction import Compaction

_TREND_SECONDS, _MEMORY_SECONDS = 0.2, 0.1
_BED_MEDIANS = 2.5  # a departure beyond this many median ones is a bed, and not the trend


@dataclass(frozen=True, eq=False)
class Scaling:
    """Seismic is divided by its RMS. A curve becomes (value - trend) / spread.

    A "value" is the logarithm of a rock property, or any other curve as it is.

    Attributes:
        axis: the seismic axis of training.
        rms: (channels,) of live traces.
        trend: (curves, axis.count x upsample); constant unless `trended`.
        spread: (curves,) standard deviation of the logs' values.
    """

    axis: TimeAxis
    upsample: int
    rms: Array
    curves: tuple[str, ...]
    trend: Array
    spread: Array
    trended: bool

    @classmethod
    def of(
        cls, survey: Survey, curves: tuple[str, ...], trended: bool, carried: bool = False
    ) -> "Scaling":
        """With `carried` logs to hold the hard beds, those count for little in the trend."""
        axis = survey.output_axis
        logs = well_values(survey, curves, axis).swapaxes(0, 1)
        trend = [np.full(axis.count, np.nanmean(values)) for values in logs]
        for k, values in enumerate(logs if trended else ()):
            compaction = Compaction.of(survey, curves[k])
            trend[k] = compaction.continued(_trend(values, axis, carried), values, axis.times)
        spread = np.nanstd(logs, axis=(1, 2))
        spread = np.where(spread > 1e-9, spread, 1.0)
        rms = seismic_rms(survey.seismic[survey.sample_traces()])
        return cls(survey.axis, survey.upsample, rms, curves, np.array(trend), spread, trended)

    def trend_on(self, axis: TimeAxis) -> Array:
        """(curves, axis.count), held constant beyond the times of training."""
        return interpolate(self.trend, self.axis.upsampled(self.upsample), axis)

    def context(self, axis: TimeAxis) -> Array:
        """The network's further inputs, (2 or 0, axis.count): time and the first curve's trend."""
        if not self.trended:
            return np.zeros((0, axis.count), np.float32)
        time = np.interp(axis.times, [self.axis.start, self.axis.end], [-1, 1])
        trend = (self.trend_on(axis)[0] - self.trend[0].mean()) / self.spread[0]
        return np.stack([time, trend]).astype(np.float32)

    def encode(self, values: Array, axis: TimeAxis) -> Array:
        """(..., curves, axis.count) values to the network's units."""
        return ((values - self.trend_on(axis)) / self.spread[:, None]).astype(np.float32)

    def logs(self, survey: Survey, axis: TimeAxis) -> Array:
        """(wells, curves, axis.count) in the network's units, NaN where missing."""
        return self.encode(well_values(survey, self.curves, axis), axis)


def is_logarithmic(curve: str) -> bool:
    return Target(curve, (curve,)).logarithmic


def to_value(curve: str, physical: Array) -> Array:
    """The logarithm of a rock property, NaN where it is not positive; else the curve itself."""
    return np.log(np.where(physical > 0, physical, np.nan)) if is_logarithmic(curve) else physical


def well_values(survey: Survey, curves: tuple[str, ...], axis: TimeAxis) -> Array:
    """(wells, curves, axis.count), NaN where missing."""
    return np.stack([to_value(curve, logs_of(survey, curve, axis)) for curve in curves], axis=1)


def seismic_rms(seismic: Array) -> Array:
    """(traces, channels, samples) to (channels,), without spikes; 1 for a silent channel."""
    squares = np.square(seismic, dtype=np.float64)
    usual = np.sqrt(np.quantile(squares.mean(axis=2), 0.9, axis=0, method="lower"))
    spiked = has_spike(seismic, np.where(usual > 0, usual, np.inf))
    rms = np.sqrt(np.mean(squares[~spiked] if spiked.any() else squares, axis=(0, 2)))
    return np.where(rms > 0, rms, 1.0)


def _trend(logs: Array, axis: TimeAxis, carried: bool) -> Array:
    """A straight line plus the smoothed mean departure from it, level beyond the logs."""
    known = np.isfinite(logs)
    first, last = np.flatnonzero(known.any(axis=0))[[0, -1]]
    line, inside = (
        line_through(logs, memory=_MEMORY_SECONDS / axis.interval),
        np.clip(np.arange(axis.count), first, last),
    )
    # A hard bed dips. Counted whole, it would leave its ghost at constant time across the survey.
    bound = _BED_MEDIANS * np.nanmedian(np.abs(logs - line)) if carried else np.inf
    total, count = (
        gaussian_filter1d(series.sum(0, dtype=float), _TREND_SECONDS / axis.interval)
        for series in (np.where(known, logs - line, 0).clip(-bound, bound), known)
    )
    return line + (total / (count + 1e-3))[inside]
