"""A volume as the viewer reads it: by the cells of the one grid that all the runs are shown on."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from seisnet.core import Array, Geometry, InputError, TimeAxis, Traces
from seisnet.core.time_axis import interpolate
from seisnet.io.segy.geometry import look_up
from seisnet.io.segy.traces import SegyStacks

_SLAB = 8  # samples that are read together, since a time slice must visit every trace anyway
_CHUNK_SAMPLES = 2**22
_SAMPLED_TRACES = 300


@dataclass(frozen=True, eq=False)
class Layer:
    """One channel of (traces, channels, samples) `stacks`. What it lacks is NaN.

    Attributes:
        order: its own trace for each of the viewer's, -1 for none; None if they are the same.
        zero_is_blank: as for a rock property or a class, which is zero only on a dead trace.
    """

    stacks: Traces
    axis: TimeAxis
    channel: int = 0
    order: Array | None = None
    zero_is_blank: bool = False
    _stamp: Any = field(init=False, default=None)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_stamp", self._state())

    def read(self, traces: Array, samples: slice = slice(None)) -> Array:
        """(n, samples) float32 at (n,) of the viewer's traces, among which -1 is none."""
        if self._state() != self._stamp:
            raise InputError(f"{self._path} has changed or moved. Start seisnet view again.")
        if self.order is not None:
            traces = np.where(traces >= 0, self.order[traces], -1)
        first, stop, _ = samples.indices(self.axis.count)
        values, present = np.full((len(traces), stop - first), np.nan, np.float32), traces >= 0
        if not (present.any() and stop > first):
            return values
        if isinstance(self.stacks, SegyStacks):  # decode only what is asked for
            part = replace(self.axis, start=float(self.axis.times[first]), count=stop - first)
            one = replace(self.stacks, channels=(self.stacks.channels[self.channel],), axis=part)
            values[present] = one[traces[present]][:, 0]
        else:
            values[present] = self.stacks[traces[present]][:, self.channel, first:stop]
        if self.zero_is_blank:
            values[values == 0] = np.nan
        return values

    def on(self, traces: Array, axis: TimeAxis) -> Array:
        """(n, axis.count), interpolated if `axis` is not its own."""
        values = interpolate(self.read(traces), self.axis, axis)
        return np.where(self.covers(axis.times), values, np.float32(np.nan))

    def at(self, traces: Array, times: Array, nearest: bool = False) -> Array:
        """(n,) values, each trace at its own time in seconds."""
        values = np.full(len(traces), np.nan, np.float32)
        for part in _chunks(np.flatnonzero(self.covers(times)), self.axis.count):
            below, above, weight = self._between(times[part], nearest)
            block = self.read(traces[part], slice(below.min(), above.max() + 1))
            upper, lower = (block[np.arange(len(part)), k - below.min()] for k in (below, above))
            values[part] = upper + weight * (lower - upper)
        return values

    def level(self, lattice: "Lattice", time: float, nearest: bool = False) -> Array:
        """(n,) values at one time."""
        if not self.covers(np.array(time)):
            return np.full(lattice.count, np.nan, np.float32)
        below, above, weight = self._between(np.array(time), nearest)
        upper, lower = (_slab(self, lattice, int(k) // _SLAB)[:, k % _SLAB] for k in (below, above))
        return upper + np.float32(weight) * (lower - upper)

    def covers(self, times: Array) -> Array:
        """Which of `times` lie within half a sample of its range."""
        margin = self.axis.interval / 2
        return (times > self.axis.start - margin) & (times < self.axis.end + margin)

    def _between(self, times: Array, nearest: bool) -> tuple[Array, Array, Array]:
        place = np.clip((times - self.axis.start) / self.axis.interval, 0, self.axis.count - 1)
        place = np.round(place, 0 if nearest else 3)
        return np.floor(place).astype(int), np.ceil(place).astype(int), place % 1

    @cached_property
    def _path(self) -> Path | None:
        on_disk = isinstance(self.stacks, SegyStacks)
        return self.stacks.channels[self.channel].file.path if on_disk else None  # type: ignore[attr-defined]

    def _state(self) -> tuple[int, int] | None:
        """A run that is overwritten while it is open must not be read with its old layout."""
        status = self._path.stat() if self._path and self._path.exists() else None
        return status and (status.st_size, status.st_mtime_ns)


@dataclass(frozen=True)
class Lattice:
    """The cells of a map: every so many rows and columns of a part of the grid."""

    geometry: Geometry
    rows: range
    columns: range

    @property
    def count(self) -> int:
        return len(self.rows) * len(self.columns)

    @property
    def traces(self) -> Array:
        """(count,) row by row; -1 in an empty cell."""
        rows, columns = (slice(k.start, k.stop, k.step) for k in (self.rows, self.columns))
        return np.asarray(self.geometry.grid[rows, columns]).ravel()


def sampled_traces(geometry: Geometry) -> Array:
    """A bounded, repeatable sample of the traces, from which colour ranges are taken."""
    return np.unique(np.random.default_rng(0).integers(geometry.count, size=_SAMPLED_TRACES))


def trace_order(wanted: Geometry, found: Geometry) -> Array | None:
    """The trace of `found` at each of `wanted`, or -1; None if the two are in step.

    They are matched by line numbers, else by coordinates, else by their order.
    """
    probed = sampled_traces(wanted)
    for names, scale in ((("inline", "crossline"), 1), (("x", "y"), 10)):
        ours, theirs = ([getattr(each, name) for name in names] for each in (wanted, found))
        if any(values is None for values in (*ours, *theirs)):
            continue
        if wanted.count == found.count and all(
            np.abs(a[probed] - b[probed]).max() < 1 for a, b in zip(ours, theirs, strict=True)
        ):
            return None
        a, b, c, d = (np.rint(np.asarray(values) * scale) for values in (*ours, *theirs))
        return look_up((a, b), (c, d))
    return None if wanted.count == found.count else np.full(wanted.count, -1)


@lru_cache(maxsize=6)
def _slab(layer: Layer, lattice: Lattice, number: int) -> Array:
    return layer.read(lattice.traces, slice(number * _SLAB, (number + 1) * _SLAB))


def _chunks(indices: Array, samples: int) -> Iterator[Array]:
    size = max(_CHUNK_SAMPLES // samples, 1)
    return (indices[start : start + size] for start in range(0, len(indices), size))
