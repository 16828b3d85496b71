"""Volumes that are computed when they are indexed, and the interpolation that they share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from seisnet.core import Array, TimeAxis
from seisnet.kernels import series as compiled

_CHUNK_SAMPLES = 2**18


@dataclass(frozen=True, eq=False)
class LazyVolume:
    """(traces, samples) float32 `Traces`; `compute` maps (n,) trace indices to (n, samples).

    `derived_from` names the wells whose logs are in it.
    """

    shape: tuple[int, int]
    compute: Callable[[Array], Array]
    derived_from: tuple[str, ...] = ()

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any, /) -> Array:
        first, *rest = index if isinstance(index, tuple) else (index,)
        count, samples = self.shape
        traces = np.arange(*first.indices(count)) if isinstance(first, slice) else np.asarray(first)
        traces = np.flatnonzero(traces) if traces.dtype == bool else traces.astype(np.int64)
        if ((traces >= count) | (traces < -count)).any():
            raise IndexError(f"The volume has {count} traces.")
        flat = traces.ravel() % count
        values = np.empty((len(flat), samples), np.float32)
        step = max(1, _CHUNK_SAMPLES // samples)
        for start in range(0, len(flat), step):
            values[start : start + step] = self.compute(flat[start : start + step])
        if isinstance(first, slice) or not rest:
            return values.reshape(*traces.shape, samples)[(..., *rest)]
        return values[(np.arange(len(flat)).reshape(traces.shape), *rest)]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self[:], dtype=dtype)


def sample_rows(rows: Array, positions: Array) -> Array:
    """Each of (n, samples) `rows` at its own (n, k) fractional `positions`, holding the ends."""
    positions = np.atleast_2d(positions)
    (count,) = np.broadcast_shapes(len(rows), len(positions))
    return np.asarray(compiled.at_positions(doubles(rows), doubles(positions), count))


def resampled_rows(rows: Array, source: TimeAxis, target: TimeAxis) -> Array:
    """(n, source.count) `rows` at the times of `target`, in float64, holding the ends."""
    if source.matches(target):
        return doubles(rows)
    return sample_rows(rows, (target.times - source.start) / source.interval)


def look_up(points: Array, knots: Array, values: Array) -> Array:
    """`np.interp` for (n, samples) `points` of neighbouring traces."""
    return np.asarray(compiled.looked_up(doubles(points), doubles(knots), doubles(values)))


def blurred_rows(rows: Array, width: float, truncate: float) -> Array:
    """(n, samples) `rows` under a Gaussian of `width` samples, as `gaussian_filter1d` gives."""
    reach = int(truncate * width + 0.5)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return np.asarray(compiled.filtered(doubles(rows), taps / taps.sum()))


def doubles(values: Array) -> Array:
    """In the one layout that the loops over series are compiled for."""
    return np.require(values, np.float64, ["C", "W"])


def bridge_gaps(series: Array) -> Array:
    """(samples,) with NaN replaced by straight lines, and by the end values beyond the ends."""
    known = np.flatnonzero(np.isfinite(series))
    return np.interp(np.arange(len(series)), known, series[known])


def rising(rows: Array) -> Array:
    """(n, samples) with every fall levelled out: layers may pinch out, but never cross."""
    downward = np.maximum.accumulate(rows, axis=1)
    return (downward + np.minimum.accumulate(rows[:, ::-1], axis=1)[:, ::-1]) / 2
