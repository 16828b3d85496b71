"""Multiplying many traces by one matrix, skipping what has faded away from its diagonal."""

from functools import partial
from typing import Any

import numpy as np
import torch
from numba import njit, types
from numba.core import cgutils
from torch import Tensor

from seisnet.core import Array
from seisnet.kernels.compiled import jit
from seisnet.kernels.lanes import (
    FEATURES,
    LANES,
    VECTOR,
    emit_product,
    emit_widened,
    intrinsic,
)
from seisnet.kernels.team import Team, in_parts
from seisnet.kernels.threads import count_parts, run_parts

_COMPILED = "+fma" in FEATURES  # elsewhere a library is the safer choice
# The rows and columns of a tile, whose sums take 16 of AVX-512's 32 registers or 12 of AVX2's 16.
_TILE, _STRIP = (8, 2 * LANES) if "+avx512f" in FEATURES else (6, LANES)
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
        if matrix.device.type == "cpu" and matrix.numel():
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
        addresses = tuple(map(Tensor.data_ptr, operands))
        strides, count = tuple(each.stride(0) for each in operands), rows.shape[0]
        parts = count_parts(count, self.operations // _OPERATIONS_PER_SAMPLE)
        layout = (addresses, strides, offset is not None, count, parts)
        run_parts(partial(_multiply, layout, *self._packed), parts)
        return out

    def _by_library(self, rows: Tensor, offset: Tensor | None, out: Tensor) -> Tensor:
        for low, high, first, stop in self._spans:
            inputs, outputs = slice(low, high), slice(first, stop)
            out[:, outputs].copy_(out.new_zeros(()) if offset is None else offset[:, outputs])
            out[:, outputs].addmm_(rows[:, inputs], self._matrix[inputs, outputs])
        return out


def _spans(matrix: Array, floor: float, firsts: Array, width: int) -> Array:
    """(strips, 4): the range of rows that pass `floor`, and the range of columns."""
    felt = np.ascontiguousarray((np.abs(matrix) > floor).T)
    reached = np.stack([felt[first : first + width].any(0) for first in firsts])
    highs = (len(matrix) - reached[:, ::-1].argmax(1)) * reached.any(1)
    return np.stack([reached.argmax(1), highs, firsts, np.minimum(firsts + width, len(felt))], 1)


def _is_plain(rows: Tensor) -> bool:
    in_order = rows.stride(1) == 1 and rows.numel() > 0 and rows.is_cpu
    return in_order and rows.dtype == torch.float32 and not rows.requires_grad


@jit(nogil=True, _nrt=False)
def _multiply(layout: Any, entries: Array, spans: Array, team: Team) -> None:
    _multiply_parts((layout, entries, spans), team)


@njit(error_model="numpy", _nrt=False)  # type: ignore[call-overload,untyped-decorator]
def _multiply_part(arguments: Any, part: int) -> None:
    (addresses, strides, shifted, count, parts), entries, spans = arguments
    first, stop = count * part // parts, count * (part + 1) // parts
    for panel in range(first, stop, _PANEL):
        entry = 0
        for strip in range(len(spans)):
            low, high, column = spans[strip, 0], spans[strip, 1], spans[strip, 2]
            for top in range(panel, min(panel + _PANEL, stop), _TILE):
                places = (top, stop - 1, low, high - low, entry, column)
                _multiply_tile(addresses, strides, entries, places, shifted)
            entry += (high - low) * _STRIP


_multiply_parts = in_parts(_multiply_part)


@intrinsic
def _multiply_tile(
    _: Any, addresses: Any, strides: Any, entries: Any, places: Any, shifted: Any
) -> Any:
    """One tile of `out`, in loops that are unrolled here since their sizes suit the processor."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        bases, steps, (top, last, low, depth, entry, column) = (
            cgutils.unpack_tuple(builder, args[k]) for k in (0, 1, 3)
        )
        number, parts = top.type, range(0, _STRIP, LANES)

        def vectors(first: Any) -> list[Any]:
            floats = (builder.gep(first, [number(k)]) for k in parts)
            return [builder.bitcast(each, VECTOR.as_pointer()) for each in floats]

        def starts(array: int, first: Any) -> list[Any]:
            """A short tile repeats its last row."""
            traces = [builder.add(top, number(k)) for k in range(_TILE)]
            traces = [builder.select(builder.icmp_signed("<", t, last), t, last) for t in traces]
            base = builder.gep(builder.inttoptr(bases[array], VECTOR.element.as_pointer()), [first])
            return [builder.gep(base, [builder.mul(trace, steps[array])]) for trace in traces]

        packed = cgutils.create_struct_proxy(entries)(context, builder, value=args[2]).data
        inputs = starts(0, low)
        sums = [[cgutils.alloca_once_value(builder, VECTOR(None)) for _ in parts] for _ in inputs]
        with cgutils.for_range(builder, depth) as loop:
            at = builder.add(entry, builder.mul(loop.index, number(_STRIP)))
            factors = [
                builder.load(vector, align=4) for vector in vectors(builder.gep(packed, [at]))
            ]
            for first, totals in zip(inputs, sums, strict=True):
                value = builder.load(builder.gep(first, [loop.index]))
                value = emit_widened(context, builder, types.float32, value)
                for factor, total in zip(factors, totals, strict=True):
                    builder.store(emit_product(builder, builder.load(total), factor, value), total)
        with builder.if_then(args[4]):
            for start, totals in zip(starts(1, column), sums, strict=True):
                for vector, total in zip(vectors(start), totals, strict=True):
                    shift = builder.load(vector, align=4)
                    builder.store(builder.fadd(builder.load(total), shift), total)
        for start, totals in zip(starts(2, column), sums, strict=True):
            for vector, total in zip(vectors(start), totals, strict=True):
                builder.store(builder.load(total), vector, align=4)

    return types.void(addresses, strides, entries, places, shifted), emit
