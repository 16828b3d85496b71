"""Regular two-way time axes, and moving curves between them."""

from dataclasses import dataclass

import numpy as np

from seisnet.core.arrays import Array
from seisnet.core.errors import InputError

_TOLERANCE = 1e-4  # of a sample: header times are rounded to microseconds


@dataclass(frozen=True)
class TimeAxis:
    """Regularly spaced two-way times.

    Attributes:
        start: time of the first sample in seconds.
        interval: seconds between samples.
        count: number of samples.

    Example:
        >>> axis, samples = TimeAxis(0.0, 0.004, 500).window(0.4, 0.8)
        >>> axis.count, samples
        (101, slice(100, 201, None))
    """

    start: float
    interval: float
    count: int

    def __post_init__(self) -> None:
        if not (self.interval > 0 and self.count > 0 and np.isfinite(self.start)):
            raise InputError(f"A time axis needs a positive interval and sample count, not {self}.")

    @property
    def times(self) -> Array:
        """Sample times in seconds, (count,)."""
        return self.start + self.interval * np.arange(self.count)

    @property
    def end(self) -> float:
        """Time of the last sample in seconds."""
        return self.start + self.interval * (self.count - 1)

    def upsampled(self, factor: int) -> "TimeAxis":
        """The axis with `factor` samples for each of these; every `factor`-th one coincides."""
        return TimeAxis(self.start, self.interval / factor, self.count * factor)

    def window(self, start: float, end: float) -> tuple["TimeAxis", slice]:
        """Part of this axis.

        Args:
            start: in seconds.
            end: in seconds, inclusive.

        Returns:
            The axis of those samples, and the slice that cuts them from this one.

        Raises:
            InputError: if fewer than two samples are left.
        """
        first = max(0, int(np.ceil((start - self.start) / self.interval - _TOLERANCE)))
        stop = min(self.count, int(np.floor((end - self.start) / self.interval + _TOLERANCE)) + 1)
        if stop - first < 2:
            raise InputError(
                f"window=[{start * 1e3:g},{end * 1e3:g}] holds fewer than two samples of data that "
                f"run from {self.start * 1e3:g} to {self.end * 1e3:g} ms. Give it in milliseconds."
            )
        axis = TimeAxis(self.start + first * self.interval, self.interval, stop - first)
        return axis, slice(first, stop)

    def matches(self, other: "TimeAxis") -> bool:
        """Whether `other` holds the same samples, to within the rounding of header times."""
        gap = max(abs(self.start - other.start), abs(self.end - other.end))
        same_step = abs(self.interval - other.interval) < _TOLERANCE * self.interval
        return self.count == other.count and same_step and gap < _TOLERANCE * self.interval


def interpolate(values: Array, source: TimeAxis, target: TimeAxis) -> Array:
    """Linear interpolation of (..., source.count) onto `target`, holding the end values."""
    if source.matches(target):
        return values
    position = np.clip((target.times - source.start) / source.interval, 0, source.count - 1)
    below = np.floor(position + _TOLERANCE).astype(int)
    above = np.maximum(below, np.ceil(position - _TOLERANCE).astype(int))
    weight = (position - below).astype(np.result_type(values.dtype, np.float32))
    return values[..., below] * (1 - weight) + values[..., above] * weight


def average_onto(values: Array, source: TimeAxis, target: TimeAxis) -> Array:
    """Average (..., source.count) over each sample of `target`; NaN marks missing values.

    A target sample that is less than half covered is NaN. Averaging, not picking, keeps thin
    beds from aliasing. A target finer than the source is interpolated.
    """
    if source.matches(target):
        return values
    if target.interval < source.interval * (1 - _TOLERANCE):
        margin = source.interval / 2
        inside = (target.times > source.start - margin) & (target.times < source.end + margin)
        return np.where(inside, interpolate(values, source, target), np.nan)
    source_edges = TimeAxis(source.start - source.interval / 2, source.interval, source.count + 1)
    target_edges = TimeAxis(target.start - target.interval / 2, target.interval, target.count + 1)

    def total(series: Array) -> Array:
        running = np.cumsum(np.insert(series.astype(np.float64), 0, 0, axis=-1), axis=-1)
        return np.diff(interpolate(running, source_edges, target_edges))

    known = np.isfinite(values)
    covered = total(known)
    enough = covered >= (0.5 - _TOLERANCE) * target.interval / source.interval
    return np.where(enough, total(np.where(known, values, 0)) / np.maximum(covered, 1e-12), np.nan)
