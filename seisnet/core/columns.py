"""A value for each trace of a survey, in next to no memory when the values follow a pattern.

Up to `PLAIN_LIMIT` values a column is a NumPy array. A longer one is a `LazyArray`. Code that must
work on any survey indexes a column, or goes through it by `chunks`, and never asks for the whole.
"""

import zlib
from collections.abc import Callable, Iterable
from typing import Any, cast

import numpy as np

from seisnet.core.arrays import Array
from seisnet.core.lazy_array import LazyArray, chunks

PLAIN_LIMIT = 2**20
_BLOCK = 2**12  # values that are unpacked together


def counting(count: int) -> Array:
    """0, 1, 2, ... as a column of int32."""
    return np.arange(count, dtype=np.int32) if count <= PLAIN_LIMIT else cast(Array, _Range(count))


def mapped(function: Callable[..., Array], *columns: Array) -> Array:
    """`function` of `columns`, value by value: at once for arrays, on demand if any is lazy."""
    if any(isinstance(column, LazyArray) for column in columns):
        return cast(Array, _Mapped(function, columns))
    return function(*columns)


def as_table(column: Array, shape: tuple[int, ...], transposed: bool = False) -> Array:
    """`column` laid out row by row, or column by column if `transposed`."""
    if isinstance(column, LazyArray):
        return cast(Array, _Table(column, shape, transposed))
    return np.ascontiguousarray(column.reshape(shape, order="F" if transposed else "C"))


def packed(parts: Iterable[Array], count: int) -> Array:
    """The column of `count` whole numbers that `parts` make together."""
    builder = ColumnBuilder(count)
    for part in parts:
        builder.add(part)
    return builder.finish()


def is_constant(column: Array) -> bool:
    return _is_repeated(column) or bool(column.min() == column.max())


def count_true(column: Array) -> int:
    if _is_repeated(column):
        return len(column) * bool(column[0])
    return sum(int(np.count_nonzero(column[part])) for part in chunks(len(column)))


class ColumnBuilder:
    """Takes a column of `count` whole numbers part by part. A constant one needs no memory."""

    def __init__(self, count: int) -> None:
        self._count, self._done = count, 0
        self._first: Any = None
        self._store: Array | _Packed | None = None

    def add(self, part: Array) -> None:
        if not len(part):
            return
        self._first = part[0] if self._first is None else self._first
        if self._store is None and (part != self._first).any():
            if self._count <= PLAIN_LIMIT:
                self._store = np.full(self._count, self._first)
            else:
                self._store = _Packed(part.dtype)
                for earlier in chunks(self._done):
                    self._store.extend(np.full(earlier.stop - earlier.start, self._first))
        if isinstance(self._store, _Packed):
            self._store.extend(part)
        elif self._store is not None:
            self._store[self._done : self._done + len(part)] = part
        self._done += len(part)

    def finish(self) -> Array:
        if self._store is None:
            return np.broadcast_to(self._first, (self._count,))
        return cast(Array, self._store)


def _is_repeated(column: Array) -> bool:
    return isinstance(column, np.ndarray) and column.strides == (0,)


class _Range(LazyArray):
    def __init__(self, count: int) -> None:
        self.shape, self.dtype = (count,), np.dtype(np.int32)
        self._ends = np.int32(0), np.int32(count - 1)

    def _at(self, flat: Array | slice) -> Array:
        if isinstance(flat, slice):
            return np.arange(flat.start, flat.stop, dtype=np.int32)
        return flat.astype(np.int32)


class _Mapped(LazyArray):
    def __init__(self, function: Callable[..., Array], columns: tuple[Array, ...]) -> None:
        self._function, self._columns = function, columns
        self.shape, self.dtype = (len(columns[0]),), self._at(slice(0, 1)).dtype

    def _at(self, flat: Array | slice) -> Array:
        return self._function(*(column[flat] for column in self._columns))


class _Table(LazyArray):
    def __init__(self, column: LazyArray, shape: tuple[int, ...], transposed: bool) -> None:
        self._column, self._transposed = column, transposed
        self.shape, self.dtype = shape, column.dtype

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if self._assigned is not None:
            return super().__array__(dtype, copy)
        return as_table(np.asarray(self._column, dtype), self.shape, self._transposed)

    def ravel(self, order: Any = "C") -> Any:
        return _Rows(self) if order == "C" else np.asarray(self).ravel(order)

    def _extremes(self) -> tuple[Any, Any]:
        return self._column.min(), self._column.max()

    def _at(self, flat: Array | slice) -> Array:
        rows, columns = self.shape
        whole_rows = isinstance(flat, slice) and not (flat.start % columns or flat.stop % columns)
        if self._transposed and whole_rows and isinstance(flat, slice):
            top, bottom = flat.start // columns, flat.stop // columns
            band = np.empty((bottom - top, columns), self.dtype)
            for k in range(columns):
                band[:, k] = self._column._at(slice(k * rows + top, k * rows + bottom))
            return band.ravel()
        if self._transposed:
            cells = np.arange(flat.start, flat.stop) if isinstance(flat, slice) else flat
            row, column = np.divmod(cells, columns)
            flat = column * rows + row
        return self._column._at(flat)


class _Rows(LazyArray):
    """A table row by row. Like an array's, this view shares what is assigned to either."""

    def __init__(self, table: LazyArray) -> None:
        self._table, self.shape, self.dtype = table, (table.size,), table.dtype

    @property
    def _assigned(self) -> Array | None:
        return None if self._table._assigned is None else self._table._assigned.ravel()

    @_assigned.setter
    def _assigned(self, values: Array | None) -> None:
        self._table._assigned = None if values is None else values.reshape(self._table.shape)

    def _at(self, flat: Array | slice) -> Array:
        return self._table._at(flat)


class _Packed(LazyArray):
    """Blocks of compressed differences. Those of line numbers and coordinates hardly vary."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self.shape, self.dtype = (0,), dtype
        self._blocks: list[bytes] = []
        self._tail = np.empty(0, dtype)

    def extend(self, part: Array) -> None:
        low, high = getattr(self, "_ends", (part[0], part[0]))
        self._ends = min(low, part.min()), max(high, part.max())
        self.shape = (len(self) + len(part),)
        values = np.concatenate([self._tail, part])
        whole = len(values) - len(values) % _BLOCK
        steps = np.diff(values[:whole].reshape(-1, _BLOCK), prepend=self.dtype.type(0))
        self._blocks += [zlib.compress(block, 1) for block in steps]
        self._tail = values[whole:].copy()

    def _block(self, number: int) -> Array:
        if number == len(self._blocks):
            return self._tail
        steps = np.frombuffer(zlib.decompress(self._blocks[number]), self.dtype)
        return steps.cumsum(dtype=self.dtype)  # overflows just as the differences did

    def _at(self, flat: Array | slice) -> Array:
        if isinstance(flat, slice):
            first, last = flat.start // _BLOCK, (flat.stop - 1) // _BLOCK
            values = np.concatenate([self._block(k) for k in range(first, last + 1)])
            return values[flat.start - first * _BLOCK : flat.stop - first * _BLOCK]
        values, (numbers, within) = np.empty(len(flat), self.dtype), np.divmod(flat, _BLOCK)
        order = np.argsort(numbers, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
            if len(group):
                values[group] = self._block(numbers[group[0]])[within[group]]
        return values
