"""Multiplying many traces by one matrix, skipping what has faded away from its diagonal."""

from functools import partial
from typing import Any

import numpy as np
import torch
from numba import types
from numba.core import cgutils
from torch import Tensor

from seisnet.core import Array
from seisnet.kernels.compiled import jit
from seisnet.kernels.lanes import (
    _FEATURES,
    _VECTOR,
    LANES,
    _add_product,
    _element,
    _intrinsic,
    _widen,
)
from seisnet.kernels.threads import share_rows

_COMPILED = "+fma" in _FEATURES  # elsewhere a library is the safer choice
# The rows and columns of a tile, whose sums take 16 of AVX-512's 32 registers or 12 of AVX2's 16.
_TILE, _STRIP = (8, 2 * LANES) if "+avx512f" in _FEATURES else (6, LANES)
_WIDE_STRIP = 64  # columns, for PyTorch
_PANEL = 8 * _TILE  # rows that stay in the cache
_OPERATIONS_PER_SAMPLE = 100  # of a product, in the time that a sweep takes for one sample


class BandedMatrix:
    """An (inputs, outputs) matrix as strips of columns, each cut to the rows that pass `floor`.

    Strips are narrower than a library's product can use well, so with AVX2 or AVX-512 a compiled
    loop multiplies by them. Devices other than the CPU keep the matrix whole.

    Attributes:
        operations: multiplications and additions for each trace.
    """

    def __init__(self, matrix: Tensor, floor: float = 0.0) -> None:
        self._matrix, self._packed = matrix, None
        self._spans = [[0, len(matrix), 0, outputs := matrix.shape[1]]]
        if matrix.device.type == "cpu" and outputs:
            compiled = _COMPILED and matrix.dtype == torch.float32 and outputs >= _STRIP
            values, width = matrix.numpy(), _STRIP if compiled else _WIDE_STRIP
            # The compiled loop has no short strip: its last overlaps the one before.
            firsts = np.arange(0, outputs, width).clip(max=outputs - width * compiled)
            spans = _spans(values, floor, firsts, width)
            self._spans = spans.tolist()
            if compiled:
                strips = [values[low:high, first:stop] for low, high, first, stop in self._spans]
                self._packed = np.concatenate(strips).ravel(), spans
        self.operations = sum(2 * (b - a) * (d - c) for a, b, c, d in self._spans)

    def __call__(
        self, rows: Tensor, offset: Tensor | None = None, out: Tensor | None = None
    ) -> Tensor:
        """`offset` + (n, inputs) `rows` times the matrix; `out` must share memory with neither."""
        out = rows.new_empty(len(rows), self._matrix.shape[1]) if out is None else out
        operands = (rows, out if offset is None else offset, out)
        if self._packed is None or not all(map(_is_plain, operands)):
            return self._by_library(rows, offset, out)
        flat, strides = map(_flat, operands), tuple(each.stride(0) for each in operands)
        work = partial(_multiply, *flat, strides, offset is not None, *self._packed)
        share_rows(work, len(rows), self.operations // _OPERATIONS_PER_SAMPLE)
        return out

    def _by_library(self, rows: Tensor, offset: Tensor | None, out: Tensor) -> Tensor:
        for low, high, first, stop in self._spans:
            inputs, outputs = slice(low, high), slice(first, stop)
            out[:, outputs].copy_(out.new_zeros(()) if offset is None else offset[:, outputs])
            out[:, outputs].addmm_(rows[:, inputs], self._matrix[inputs, outputs])
        return out


def _spans(matrix: Array, floor: float, firsts: Array, width: int) -> Array:
    """(strips, 4): the range of rows that pass `floor`, and the range of columns."""
    felt, spans = np.abs(matrix) > floor, np.zeros((len(firsts), 4), np.int64)
    spans[:, 2], spans[:, 3] = firsts, np.minimum(firsts + width, matrix.shape[1])
    for span in spans:
        if len(reached := np.flatnonzero(felt[:, span[2] : span[3]].any(1))):
            span[:2] = reached[0], reached[-1] + 1
    return spans


def _is_plain(rows: Tensor) -> bool:
    in_order = rows.stride(1) == 1 and rows.numel() > 0
    return in_order and rows.dtype == torch.float32 and not rows.requires_grad


def _flat(rows: Tensor) -> Array:
    """The memory from the first value to the last, with any gaps between the rows."""
    return rows.as_strided(((rows.shape[0] - 1) * rows.stride(0) + rows.shape[1],), (1,)).numpy()


@jit(nogil=True)
def _multiply(
    rows: Array,
    offset: Array,
    out: Array,
    strides: tuple[int, int, int],
    shifted: bool,
    entries: Array,
    spans: Array,
    first: int,
    stop: int,
) -> None:
    for panel in range(first, stop, _PANEL):
        entry = 0
        for strip in range(len(spans)):
            low, high, column = spans[strip, 0], spans[strip, 1], spans[strip, 2]
            for top in range(panel, min(panel + _PANEL, stop), _TILE):
                places = (top, stop - 1, low, high - low, entry, column)
                _multiply_tile(rows, offset, out, entries, strides, places, shifted)
            entry += (high - low) * _STRIP


@_intrinsic
def _multiply_tile(
    _: Any, rows: Any, offset: Any, out: Any, entries: Any, strides: Any, places: Any, shifted: Any
) -> Any:
    """One tile of `out`, in loops that are unrolled here since their sizes suit the processor."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        steps = cgutils.unpack_tuple(builder, args[4])
        top, last, low, depth, entry, column = cgutils.unpack_tuple(builder, args[5])
        number, parts = top.type, range(0, _STRIP, LANES)

        def vectors(array: int, first: Any) -> list[Any]:
            kind, indices = signature.args[array], (builder.add(first, number(k)) for k in parts)
            return [_element(context, builder, kind, args[array], index) for index in indices]

        def starts(array: int, first: Any) -> list[Any]:
            """A short tile repeats its last row."""
            traces = [builder.add(top, number(k)) for k in range(_TILE)]
            traces = [builder.select(builder.icmp_signed("<", t, last), t, last) for t in traces]
            return [builder.add(builder.mul(trace, steps[array]), first) for trace in traces]

        data = cgutils.create_struct_proxy(rows)(context, builder, value=args[0]).data
        inputs = [builder.gep(data, [start]) for start in starts(0, low)]
        sums = [[cgutils.alloca_once_value(builder, _VECTOR(None)) for _ in parts] for _ in inputs]
        with cgutils.for_range(builder, depth) as loop:
            at = builder.add(entry, builder.mul(loop.index, number(_STRIP)))
            factors = [builder.load(vector, align=4) for vector in vectors(3, at)]
            for first, totals in zip(inputs, sums, strict=True):
                value = builder.load(builder.gep(first, [loop.index]))
                value = _widen(context, builder, types.float32, value)
                for factor, total in zip(factors, totals, strict=True):
                    builder.store(_add_product(builder, builder.load(total), factor, value), total)
        with builder.if_then(args[6]):
            for start, totals in zip(starts(1, column), sums, strict=True):
                for vector, total in zip(vectors(1, start), totals, strict=True):
                    shift = builder.load(vector, align=4)
                    builder.store(builder.fadd(builder.load(total), shift), total)
        for start, totals in zip(starts(2, column), sums, strict=True):
            for vector, total in zip(vectors(2, start), totals, strict=True):
                builder.store(builder.load(total), vector, align=4)

    return types.void(rows, offset, out, entries, strides, places, shifted), emit
