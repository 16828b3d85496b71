"""Traces that stay on disk until they are indexed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seisnet.core import Array, TimeAxis
from seisnet.core.numerics import sinc_weights
from seisnet.core.time_axis import interpolate
from seisnet.io.segy.file import SegyFile

_NULL = 1e29  # some packages write 1e30 for an undefined sample


@dataclass(frozen=True, eq=False)
class Channel:
    """One stack of a SEG-Y file.

    Attributes:
        records: (traces,) record of each trace, -1 for a dead one; None if they are all in order.
        start, delays: time of the first sample, and of each record's if they differ, in seconds.
    """

    file: SegyFile
    records: Array | None
    start: float
    delays: Array | None = None

    def read(self, traces: Array, axis: TimeAxis, out: Array) -> int:
        """Fill (n, axis.count) `out` at the file's interval; returns how many samples were null."""
        records = traces if self.records is None else self.records[traces]
        if len(records) and records.min() < 0:
            live = records >= 0
            part = np.empty((live.sum(), axis.count), np.float32)
            nulls = self.read(traces[live], axis, part)
            out[live], out[~live] = part, 0
            return nulls
        lead = (axis.start - self.start) / axis.interval
        first = round(lead)
        direct = self.delays is None and abs(lead - first) < 1e-3
        direct = direct and 0 <= first <= self.file.samples - axis.count
        nulls = 0
        for place, raw in self.file.records(records):
            block = out[place] if direct else np.empty((len(raw), self.file.samples), np.float32)
            self.file.decode(
                raw, slice(first, first + axis.count) if direct else slice(None), block
            )
            if not -_NULL < block.min() <= block.max() < _NULL:
                undefined = ~(np.abs(block) < _NULL)
                block[undefined] = 0
                nulls += int(undefined.sum())
            if not direct:
                starts = self.start if self.delays is None else self.delays[records[place], None]
                out[place] = _resampled(block, (axis.times - starts) / axis.interval)
        return nulls


class _OnDisk:
    @property
    def shape(self) -> tuple[int, ...]:
        raise NotImplementedError

    def read(self, traces: Array) -> Array:
        raise NotImplementedError

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any, /) -> Array:
        index = index if isinstance(index, tuple) else (index,)
        if not index or index[0] is Ellipsis:
            index = (slice(None), *index)
        if isinstance(index[0], slice):
            return self.read(np.arange(*index[0].indices(len(self))))[:, *index[1:]]
        traces = np.asarray(index[0])
        traces = np.nonzero(traces)[0] if traces.dtype == bool else traces.astype(np.int64)
        if traces.size and not -len(self) <= traces.min() <= traces.max() < len(self):
            raise IndexError(f"The file has {len(self)} traces.")
        flat = traces.ravel() % len(self)
        if len(index) == 1 and (flat[1:] > flat[:-1]).all():
            return self.read(flat).reshape(*traces.shape, *self.shape[1:])
        # Reading in file order joins neighbours into one read, and reads repeats once.
        distinct, where = np.unique(flat, return_inverse=True)
        return self.read(distinct)[where.reshape(traces.shape), *index[1:]]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self[:].astype(dtype or np.float32, copy=False)


@dataclass(frozen=True, eq=False)
class SegyStacks(_OnDisk):
    """(traces, channels, samples) float32 `Traces`."""

    channels: tuple[Channel, ...]
    count: int
    axis: TimeAxis

    @property
    def shape(self) -> tuple[int, ...]:
        return self.count, len(self.channels), self.axis.count

    def read(self, traces: Array) -> Array:
        out = np.empty((len(traces), *self.shape[1:]), np.float32)
        for number, channel in enumerate(self.channels):
            channel.read(traces, self.axis, out[:, number])
        return out


@dataclass(frozen=True, eq=False)
class SegyVolume(_OnDisk):
    """(traces, samples) float32 `Traces`: the one channel of `stacks`, interpolated onto `axis`."""

    stacks: SegyStacks
    axis: TimeAxis

    @property
    def shape(self) -> tuple[int, ...]:
        return self.stacks.count, self.axis.count

    def read(self, traces: Array) -> Array:
        return interpolate(self.stacks.read(traces)[:, 0], self.stacks.axis, self.axis)


def _resampled(block: Array, positions: Array) -> Array:
    """Rows of `block` at fractional sample `positions` (Lanczos), and zero beyond their ends."""
    last = block.shape[1] - 1
    positions = np.broadcast_to(positions, (len(block), positions.shape[-1]))
    nearest = np.rint(positions[:, :1]).astype(np.int64) + np.arange(positions.shape[1])
    fraction = positions[:, :1] - nearest[:, :1]
    taps = np.arange(-6, 7) if np.abs(fraction).max() > 1e-3 else np.zeros(1, int)
    weights = sinc_weights(taps - fraction, 6.5)
    weights /= weights.sum(axis=1, keepdims=True)
    values = sum(
        weight[:, None] * np.take_along_axis(block, (nearest + tap).clip(0, last), axis=1)
        for tap, weight in zip(taps, weights.T, strict=True)
    )
    return np.where((nearest >= 0) & (nearest <= last), values, 0)
