"""Where the traces are: their numbers, coordinates and place on a regular grid."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from seisnet.core.arrays import Array
from seisnet.core.columns import as_table, counting, mapped, packed
from seisnet.core.errors import InputError
from seisnet.core.grid import Numbering, cells_of, lay_out
from seisnet.core.lazy_array import chunks

MAX_GRID_CELLS = 2**30
_BAND_CHUNKS = 32


@dataclass(frozen=True, eq=False)
class Geometry:
    """Traces in file order, laid on a (rows, columns) grid. A 2-D line is a single row.

    For a file of over a million traces the attributes are unpacked on demand. They work as arrays
    do, but only indexing, `ravel`, `min` and `max` do so without making the whole array.

    Attributes:
        grid: (rows, columns) index of the trace in each cell, -1 where there is none.
        cells: (traces,) flat grid index of each trace. Duplicate traces share a cell.
        inline, crossline: (traces,) header numbers, if known.
        x, y: (traces,) coordinates in metres, if known.
        origin: the row and column of the first cell in the grid that this was cropped from.

    Example:
        >>> Geometry.regular(2, 3).grid.tolist()
        [[0, 1, 2], [3, 4, 5]]
    """

    grid: Array
    cells: Array
    inline: Array | None = None
    crossline: Array | None = None
    x: Array | None = None
    y: Array | None = None
    origin: tuple[int, int] = (0, 0)

    @classmethod
    def line(
        cls,
        count: int,
        inline: Array | None = None,
        crossline: Array | None = None,
        x: Array | None = None,
        y: Array | None = None,
    ) -> "Geometry":
        """`count` traces side by side, in the order given.

        Args:
            count: how many traces there are.
            inline: (traces,) header numbers, if known.
            crossline: the same.
            x: (traces,) coordinates in metres, if known.
            y: the same.
        """
        order = np.arange(count, dtype=np.int32)
        return cls(order[None], order, inline, crossline, x, y)

    @classmethod
    def cube(
        cls, inline: Array, crossline: Array, x: Array | None = None, y: Array | None = None
    ) -> "Geometry":
        """Traces in any order, with inlines as rows and crosslines as columns, both ascending.

        Args:
            inline: (traces,) whole numbers, in any constant step.
            crossline: the same.
            x: (traces,) coordinates in metres, if known.
            y: the same.
        """
        rows, columns = Numbering.of(inline), Numbering.of(crossline)
        if rows.count * columns.count > MAX_GRID_CELLS:
            raise InputError(
                f"The inline and crossline numbers imply a grid of {rows.count} x {columns.count}, "
                f"past the limit of {MAX_GRID_CELLS} cells. Check headers.inline and "
                "headers.crossline."
            )
        cells = mapped(partial(cells_of, rows, columns), inline, crossline)
        return cls(lay_out(cells, (rows.count, columns.count)), cells, inline, crossline, x, y)

    @classmethod
    def regular(cls, rows: int, columns: int, spacing: float | None = None) -> "Geometry":
        """A full grid in row order, numbered from 1, `spacing` metres between traces."""
        cells = counting(rows * columns)

        def along(axis: int, first: float, step: float) -> Array:
            return mapped(partial(_along, columns, axis, first, step), cells)

        x, y = (None if spacing is None else along(axis, 0, float(spacing)) for axis in (1, 0))
        return cls(as_table(cells, (rows, columns)), cells, along(0, 1, 1), along(1, 1, 1), x, y)

    @property
    def count(self) -> int:
        """How many traces there are, duplicates included."""
        return len(self.cells)

    @property
    def is_cube(self) -> bool:
        """Whether the grid has more than one row."""
        return self.grid.shape[0] > 1

    @cached_property
    def row_counts(self) -> Array:
        """(rows,) how many cells of each row hold a trace."""
        if self.grid.min() >= 0:
            return np.full(len(self.grid), self.grid.shape[1])
        return np.concatenate([np.count_nonzero(band >= 0, axis=1) for band in self._bands()])

    @cached_property
    def on_grid(self) -> Array:
        """(n,) the traces that stand on the grid, row by row: `grid[grid >= 0]`."""
        if self.grid.min() >= 0:
            return self.grid.ravel()
        return packed(
            (row[row >= 0] for band in self._bands() for row in band), int(self.row_counts.sum())
        )

    def _bands(self) -> Iterator[Array]:
        """Many rows at a time, since a grid that is packed by columns is slow to read across."""
        rows, columns = self.grid.shape
        return (self.grid[band] for band in chunks(rows, -(-columns // _BAND_CHUNKS)))

    def standing_for(self, traces: Array | slice) -> Array:
        """The trace that stands in the cell of each of `traces`: itself, but for duplicates."""
        return self.grid.ravel()[self.cells[traces]]

    def to_grid(self, values: Array, fill: float = 0.0) -> Array:
        """(traces, ...) to (rows, columns, ...), with `fill` in the empty cells."""
        gridded = values[np.maximum(self.grid, 0)]
        gridded[self.grid < 0] = fill
        return gridded

    def from_grid(self, gridded: Array) -> Array:
        """(rows, columns, ...) to (traces, ...) in file order."""
        return gridded.reshape(-1, *gridded.shape[2:])[self.cells]

    def positions(self, traces: Array) -> Array:
        """(..., 2) map positions of `traces`: metres if there are coordinates, else grid cells."""
        if self.x is not None and self.y is not None:
            return np.stack([self.x[traces], self.y[traces]], axis=-1).astype(np.float64)
        row, column = np.divmod(self.cells[traces], self.grid.shape[1])
        return np.stack([column, row], axis=-1).astype(np.float64)

    def neighbours(self, traces: Array, offsets: Array) -> Array:
        """The traces at (k, 2) row and column `offsets` from each of `traces`, (..., k).

        The edge of the grid repeats; an empty cell gives -1.
        """
        rows, columns = self.grid.shape
        row, column = np.divmod(self.cells[traces][..., None], columns)
        return self.grid[
            np.clip(row + offsets[:, 0], 0, rows - 1),
            np.clip(column + offsets[:, 1], 0, columns - 1),
        ]

    def crop(self, rows: slice, columns: slice) -> tuple["Geometry", Array]:
        """A block of the grid, and the (n,) indices here of the traces that it holds."""
        block = self.grid[rows, columns]
        cells = np.flatnonzero(block >= 0).astype(np.int32)
        traces = block.ravel()[cells]
        grid = np.full(block.shape, -1, dtype=np.int32)
        grid.ravel()[cells] = np.arange(len(cells))
        headers = (self.inline, self.crossline, self.x, self.y)
        inline, crossline, x, y = (h if h is None else h[traces] for h in headers)
        row, column = rows.indices(self.grid.shape[0])[0], columns.indices(self.grid.shape[1])[0]
        origin = (self.origin[0] + row, self.origin[1] + column)
        return Geometry(grid, cells, inline, crossline, x, y, origin), traces


def _along(columns: int, axis: int, first: float, step: float, cells: Array) -> Array:
    return first + step * np.divmod(cells, columns)[axis]
