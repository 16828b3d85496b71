"""The base of arrays that hold a rule in place of their values."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from seisnet.core.arrays import Array

CHUNK = 2**17


class LazyArray(NDArrayOperatorsMixin):
    """An array whose values are made when they are indexed.

    Indexing, `min` and `max` need only the memory of their result. Anything else that an array
    can do works on a full copy.
    """

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    _assigned: Array | None = None

    def _at(self, flat: Array | slice) -> Array:
        """The values at (n,) indices, or in a slice with a start, a stop and no step."""
        raise NotImplementedError

    def _extremes(self) -> tuple[Any, Any]:
        ends = np.array([(part.min(), part.max()) for part in map(self._at, chunks(self.size))])
        return ends[:, 0].min(), ends[:, 1].max()

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def min(self, axis: Any = None, **options: Any) -> Any:
        return self._extreme(np.min, 0, axis, options)

    def max(self, axis: Any = None, **options: Any) -> Any:
        return self._extreme(np.max, 1, axis, options)

    def _extreme(self, reduce: Any, end: int, axis: Any, options: dict[str, Any]) -> Any:
        if self._assigned is not None or any(v is not None for v in (axis, *options.values())):
            return reduce(np.asarray(self), axis, **options)
        if "_ends" not in vars(self):
            self._ends = self._extremes()
        return self._ends[end]

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Any:
        if self._assigned is not None:
            return self._assigned[index]
        if isinstance(index, slice) and index.step in (None, 1):
            start, stop, _ = index.indices(len(self))
            if start < stop:
                width = self.size // len(self)
                return self._at(slice(start * width, stop * width)).reshape(-1, *self.shape[1:])
        flat = self._flat(index)
        return self._at(flat.ravel()).reshape(flat.shape)[()]

    def _flat(self, index: Any) -> Array:
        if self.ndim == 1 and isinstance(index, slice):
            return np.arange(*index.indices(len(self)))
        if self.ndim == 1 and not isinstance(index, tuple):
            whole = np.asarray(index)
            if whole.dtype.kind in "iu":
                if whole.size and not -len(self) <= whole.min() <= whole.max() < len(self):
                    raise IndexError(f"An index is out of bounds for size {len(self)}.")
                return whole.astype(np.int64) % len(self)
        along = [np.broadcast_to(k, self.shape)[index] for k in np.indices(self.shape, sparse=True)]
        return np.asarray(along[0] if self.ndim == 1 else along[0] * self.shape[1] + along[1])

    def __setitem__(self, index: Any, values: Any) -> None:
        self._assigned = np.asarray(self)
        self._assigned[index] = values

    def __iter__(self) -> Iterator[Any]:
        for part in chunks(len(self), self.size // len(self)):
            yield from self[part]

    def __bool__(self) -> bool:
        raise ValueError("The truth value of an array is ambiguous. Use any() or all().")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if self._assigned is not None:
            return np.array(self._assigned, dtype, copy=copy)
        whole = np.empty(self.size, dtype or self.dtype)
        for part in chunks(self.size):
            whole[part] = self._at(part)
        return whole.reshape(self.shape)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        def plain(values: Iterable[Any]) -> tuple[Any, ...]:
            return tuple(np.asarray(v) if isinstance(v, LazyArray) else v for v in values)

        for target in options.get("out", ()):
            if isinstance(target, LazyArray):
                target._assigned = np.asarray(target)
        options |= {"out": plain(options["out"])} if "out" in options else {}
        return getattr(ufunc, method)(*plain(inputs), **options)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name in ("shape", "dtype") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        return getattr(np.asarray(self), name)

    def __repr__(self) -> str:
        return f"LazyArray(shape={self.shape}, dtype={self.dtype})"


def chunks(count: int, width: int = 1) -> Iterator[slice]:
    """Slices of `count` items of `width` values, each small enough to work on."""
    step = max(CHUNK // width, 1)
    return (slice(start, min(start + step, count)) for start in range(0, count, step))
