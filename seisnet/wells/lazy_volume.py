"""Volumes that are computed when they are indexed, and the interpolation that they share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from seisnet.core import Array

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
    last = rows.shape[1] - 1
    positions = np.clip(positions, 0, last)
    below = np.minimum(positions.astype(np.int64), max(last - 1, 0))
    flat, index = rows.ravel(), below + rows.shape[1] * np.arange(len(rows))[:, None]
    lower = flat[index]
    return lower + (flat[index + min(last, 1)] - lower) * (positions - below)


def bridge_gaps(series: Array) -> Array:
    """(samples,) with NaN replaced by straight lines, and by the end values beyond the ends."""
    known = np.flatnonzero(np.isfinite(series))
    return np.interp(np.arange(len(series)), known, series[known])


def rising(rows: Array) -> Array:
    """(n, samples) with every fall levelled out: layers may pinch out, but never cross."""
    downward = np.maximum.accumulate(rows, axis=1)
    return (downward + np.minimum.accumulate(rows[:, ::-1], axis=1)[:, ::-1]) / 2
