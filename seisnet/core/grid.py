"""From line numbers to a grid of traces, without holding a large survey's in memory."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from seisnet.core.arrays import Array
from seisnet.core.columns import as_table, counting, mapped, packed
from seisnet.core.lazy_array import LazyArray, chunks

_BAND_CHUNKS = 16  # the part of the grid that is filled at a time


@dataclass(frozen=True)
class Numbering:
    """The `count` line numbers along one side of a grid: `first`, `first + step`, ..."""

    first: int
    step: int
    count: int

    @classmethod
    def of(cls, numbers: Array) -> "Numbering":
        """The coarsest numbering that holds all of `numbers`."""
        first, last = int(numbers.min()), int(numbers.max())
        spread = numbers[:: max(len(numbers) // 499, 1)].astype(np.int64)
        step = math.gcd(last - first, int(np.gcd.reduce(spread - first)))
        for part in chunks(len(numbers)) if step > 1 else ():
            left = (numbers[part].astype(np.int64) - first) % step
            step = math.gcd(step, int(np.gcd.reduce(left[left != 0])))
        return cls(first, max(step, 1), (last - first) // max(step, 1) + 1)

    def index(self, numbers: Array) -> Array:
        offsets = np.subtract(numbers, self.first, dtype=np.int64, casting="unsafe")
        return offsets if self.step == 1 else offsets // self.step

    def holds(self, numbers: Array) -> Array:
        index = self.index(numbers)
        return (index >= 0) & (index < self.count) & (self.first + index * self.step == numbers)


def cells_of(rows: Numbering, columns: Numbering, inline: Array, crossline: Array) -> Array:
    """The flat grid index of each pair of line numbers."""
    cells = rows.index(inline)
    cells *= columns.count
    cells += columns.index(crossline)
    return cells.astype(np.int32)


def lay_out(cells: Array, shape: tuple[int, int], live: Array | None = None) -> Array:
    """(rows, columns) trace in each cell, or -1. Of duplicates the first `live` one stands."""
    size, parts = math.prod(shape), list(chunks(len(cells)))
    if len(cells) == size and all(_are_in_order(cells[part], part) for part in parts):
        return as_table(counting(size) if isinstance(cells, LazyArray) else cells.copy(), shape)
    if not isinstance(cells, LazyArray):
        return _filled(cells, parts, live, 0, size).reshape(shape)
    # The grid is stored along the lines that the file follows, where its numbers run in steps.
    steps = np.abs(np.diff(cells[parts[len(parts) // 2]]))
    transposed = bool(len(steps) and np.median(steps) >= shape[1])
    places = mapped(partial(_transposed, shape), cells) if transposed else cells
    spans = [(int(found.min()), int(found.max())) for found in map(places.__getitem__, parts)]
    width = _BAND_CHUNKS * parts[0].stop
    if sum(high // width - low // width for low, high in spans) > 2 * len(parts) + size // width:
        return _filled(cells, parts, live, 0, size).reshape(shape)  # the traces are in no order

    def bands() -> Iterator[Array]:
        for start in range(0, size, width):
            stop = min(start + width, size)
            near = [
                p
                for p, (low, high) in zip(parts, spans, strict=True)
                if low < stop and high >= start
            ]
            band = _filled(places, near, live, start, stop)
            yield from (band[part] for part in chunks(len(band)))

    return as_table(packed(bands(), size), shape, transposed)


def _are_in_order(cells: Array, part: slice) -> bool:
    return np.array_equal(cells, np.arange(part.start, part.stop, dtype=np.int32))


def _transposed(shape: tuple[int, int], cells: Array) -> Array:
    row = cells // shape[1]
    return (cells - row * shape[1]) * shape[0] + row


def _filled(cells: Array, parts: list[slice], live: Array | None, start: int, stop: int) -> Array:
    """Cells `start` to `stop`, from the traces in `parts`. The last to be written stands."""
    band = np.full(stop - start, -1, np.int32)
    for mask in (None,) if live is None else (None, live):
        for part in reversed(parts):
            places, traces = cells[part] - start, np.arange(part.start, part.stop, dtype=np.int32)
            kept = (places >= 0) & (places < len(band)) & (True if mask is None else mask[part])
            if not kept.all():
                places, traces = places[kept], traces[kept]
            band[places[::-1]] = traces[::-1]
    return band
