"""Multiplying many traces by one matrix, skipping what has faded away from its diagonal."""

from functools import cache, partial
from typing import Any

import numpy as np
import torch
from numba import config, njit
from numba.core.codegen import get_host_cpu_features
from torch import Tensor

from seisnet.core import Array
from seisnet.kernels.compiled import jit
from seisnet.kernels.lanes import LANES, load_at, splat, store_at
from seisnet.kernels.threads import share_rows

_STRIP, _WIDE_STRIP = 2 * LANES, 64  # columns, for the compiled loop and for PyTorch
_TILE, _PANEL = 8, 64  # rows whose sums stay in registers, and rows that stay in the cache
_OPERATIONS_PER_SAMPLE = 100  # of a product, in the time that a sweep takes for one sample


class BandedMatrix:
    """An (inputs, outputs) matrix as strips of columns, each cut to the rows that pass `floor`.

    Strips are narrower than a library's product can use well, so with AVX-512 a compiled loop
    multiplies by them. Devices other than the CPU keep the matrix whole.

    Attributes:
        operations: multiplications and additions for each trace.
    """

    def __init__(self, matrix: Tensor, floor: float = 0.0) -> None:
        self._outputs = outputs = matrix.shape[1]
        self._strips = [(slice(None), slice(None), matrix)]
        on_cpu, self._packed = matrix.device.type == "cpu", None
        compiled = on_cpu and matrix.dtype == torch.float32 and outputs >= _STRIP and _has_avx512()
        if on_cpu:
            width, felt = _STRIP if compiled else _WIDE_STRIP, (matrix.abs() > floor).numpy()
            spans = []
            for first in range(0, outputs, width):
                # The compiled loop has no short strip: its last overlaps the one before.
                first = min(first, outputs - width) if compiled else first
                reached = np.flatnonzero(felt[:, first : first + width].any(1))
                spans.append(
                    (reached[0], reached[-1] + 1, first) if len(reached) else (0, 0, first)
                )
            cuts = [(slice(low, high), slice(first, first + width)) for low, high, first in spans]
            self._strips = [(*cut, matrix[cut].contiguous()) for cut in cuts]
        if compiled:
            entries = torch.cat([strip for _, _, strip in self._strips])
            parts = entries.split([len(strip) for _, _, strip in self._strips])
            self._strips = [(*cut, part) for cut, part in zip(cuts, parts, strict=True)]
            self._packed = entries.view(-1).numpy(), np.array(spans, np.int64)
        self.operations = sum(2 * strip.numel() for _, _, strip in self._strips)

    def __call__(
        self, rows: Tensor, offset: Tensor | None = None, out: Tensor | None = None
    ) -> Tensor:
        """`offset` + (n, inputs) `rows` times the matrix; `out` must share memory with neither."""
        out = rows.new_empty(len(rows), self._outputs) if out is None else out
        operands = (rows, out if offset is None else offset, out)
        if self._packed is None or not all(map(_is_plain, operands)):
            return self._by_library(rows, offset, out)
        flat, strides = map(_flat, operands), tuple(each.stride(0) for each in operands)
        work = partial(_multiply, *flat, strides, offset is not None, *self._packed)
        share_rows(work, len(rows), self.operations // _OPERATIONS_PER_SAMPLE)
        return out

    def _by_library(self, rows: Tensor, offset: Tensor | None, out: Tensor) -> Tensor:
        for inputs, outputs, strip in self._strips:
            out[:, outputs].copy_(out.new_zeros(()) if offset is None else offset[:, outputs])
            out[:, outputs].addmm_(rows[:, inputs], strip)
        return out


@cache
def _has_avx512() -> bool:
    """With fewer or narrower registers a tile's sums spill to memory, and a library is faster."""
    return not config.CPU_NAME and "+avx512f" in get_host_cpu_features()  # type: ignore[attr-defined]


def _is_plain(rows: Tensor) -> bool:
    in_order = rows.stride(1) == 1 and rows.numel() > 0
    return in_order and rows.dtype == torch.float32 and not rows.requires_grad


def _flat(rows: Tensor) -> Array:
    """The memory from the first value to the last, with any gaps between the rows."""
    return rows.as_strided(((len(rows) - 1) * rows.stride(0) + rows.shape[1],), (1,)).numpy()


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
    zero, last = (splat(0), splat(0)), stop - 1
    for panel in range(first, stop, _PANEL):
        entry = 0
        for strip in range(len(spans)):
            low, high, column = spans[strip, 0], spans[strip, 1], spans[strip, 2]
            for top in range(panel, min(panel + _PANEL, stop), _TILE):
                # A short tile repeats its last row.
                r = _tile_rows(top, last, strides[0], low)
                a = b = c = d = e = f = g = h = zero
                for k in range(high - low):
                    at = entry + k * _STRIP
                    pair = load_at(entries, at), load_at(entries, at + LANES)
                    a, b = _add(a, pair, rows, r[0] + k), _add(b, pair, rows, r[1] + k)
                    c, d = _add(c, pair, rows, r[2] + k), _add(d, pair, rows, r[3] + k)
                    e, f = _add(e, pair, rows, r[4] + k), _add(f, pair, rows, r[5] + k)
                    g, h = _add(g, pair, rows, r[6] + k), _add(h, pair, rows, r[7] + k)
                sums = (a, b, c, d, e, f, g, h)
                for k in range(min(_TILE, stop - top)):
                    left, right = sums[k]
                    if shifted:
                        at = (top + k) * strides[1] + column
                        left, right = (
                            left + load_at(offset, at),
                            right + load_at(offset, at + LANES),
                        )
                    at = (top + k) * strides[2] + column
                    store_at(out, at, left)
                    store_at(out, at + LANES, right)
            entry += (high - low) * _STRIP


@njit
def _tile_rows(top: int, last: int, stride: int, low: int) -> tuple[int, ...]:
    return (
        top * stride + low,
        min(top + 1, last) * stride + low,
        min(top + 2, last) * stride + low,
        min(top + 3, last) * stride + low,
        min(top + 4, last) * stride + low,
        min(top + 5, last) * stride + low,
        min(top + 6, last) * stride + low,
        min(top + 7, last) * stride + low,
    )


@njit
def _add(sums: Any, pair: Any, rows: Array, at: int) -> Any:
    value = splat(rows[np.uint64(at)])
    return sums[0] + pair[0] * value, sums[1] + pair[1] * value
