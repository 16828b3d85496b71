"""Running a whole convolutional network in one compiled call, `LANES` traces at a time.

PyTorch writes each small layer to memory and reads it back for every activation and sum, which
costs more than the products. Here those ride on the convolution. A network describes itself as a
`Program`, and its own `forward` is the twin.

Features are rows of one workspace, in (time, channel) order, with a trace in each lane. The taps
of a convolution are then consecutive rows.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np

from seisnet.core import Array
from seisnet.kernels.compiled import jit
from seisnet.kernels.gru import tanh
from seisnet.kernels.lane_products import (
    HAS_BFLOAT16,
    TILE_OUTPUTS,
    TILE_TIMES,
    multiply_paired_tile,
    multiply_tile,
    paired,
    paired_weights,
)
from seisnet.kernels.lanes import LANES, load, splat, store

_NOWHERE = -1
_FLOAT32, _BFLOAT16, _RECURRENT = range(3)  # the kinds of step
_TILE = TILE_TIMES * TILE_OUTPUTS  # rows of sums
_ALIGNMENT = 4 * LANES  # bytes; a row that straddles two cache lines loads at half the speed
_FIELDS = "kind source length inputs outputs taps stride repeat weights added raw activated"
_STEP = np.dtype([(name, np.int64) for name in _FIELDS.split()])


@dataclass(frozen=True)
class Features:
    """(length, channels) rows of the workspace from `start`, with zeros before and after."""

    start: int
    length: int
    channels: int


class Program:
    """Layers, in the order in which they are added. Several threads may run it at once.

    Args:
        samples, channels: of the input.
        length: of `self.input`, which has zeros after the samples.
        reach: the most taps, or the largest stride, of any convolution.
        rounded: multiply in bfloat16, if the processor can. Features and sums stay in float32.
    """

    def __init__(
        self, samples: int, channels: int, length: int, reach: int, rounded: bool = False
    ) -> None:
        self._rounded = rounded and HAS_BFLOAT16
        self._samples, self._margin, self._rows = samples, reach * TILE_TIMES, 0
        self._steps, self._weights = np.zeros(0, _STEP), np.zeros(0, np.float32)
        self._own = threading.local()
        self.input = self.features(length, channels)

    def features(self, length: int, channels: int) -> Features:
        """Room for a layer's result. Using it again for a later layer spares the cache."""
        start = self._rows + self._margin * channels
        self._rows = start + (length + self._margin) * channels
        return Features(start, length, channels)

    def convolve(
        self,
        source: Features,
        weight: Array,
        bias: Array,
        *,
        raw: Features | None = None,
        activated: Features | None = None,
        added: Features | None = None,
        stride: int = 1,
        repeat: int = 1,
    ) -> None:
        """A centred convolution by (outputs, inputs, taps) `weight`.

        Each sample of its result is taken `repeat` times and `added` is added. That goes to `raw`,
        and its SiLU to `activated`, for as long as they are.
        """
        outputs, inputs, taps = weight.shape
        ends = [each for each in (raw, activated, added) if each]
        length = ends[0].length // repeat
        fits = all(each.channels == outputs and each.length >= length * repeat for each in ends)
        fits &= inputs == source.channels and (length - 1) * stride < source.length
        if not fits or max(taps, stride) * TILE_TIMES > self._margin:
            raise ValueError(f"A convolution of {weight.shape} does not fit {source} and {ends}.")
        kind = _BFLOAT16 if self._rounded and inputs % 2 == 0 else _FLOAT32
        matrix = weight.swapaxes(1, 2).reshape(outputs, -1).astype(np.float32)
        matrix = paired_weights(matrix) if kind == _BFLOAT16 else matrix
        matrix = np.column_stack([bias.astype(np.float32), matrix])
        matrix = np.pad(matrix, [(0, -outputs % TILE_OUTPUTS), (0, 0)])
        tiles = matrix.reshape(-1, TILE_OUTPUTS, matrix.shape[1]).swapaxes(1, 2)
        places = {"added": added, "raw": raw, "activated": activated}
        starts = {name: each.start if each else _NOWHERE for name, each in places.items()}
        sizes = {"length": length, "outputs": outputs, "taps": taps}
        self._add(source, tiles, kind=kind, stride=stride, repeat=repeat, **sizes, **starts)

    def recur(self, source: Features, sides: Sequence[Sequence[Array]]) -> Features:
        """One bidirectional GRU layer. Each side is its weight_ih, weight_hh, bias_ih, bias_hh."""
        from_input, from_state, input_bias, state_bias = map(np.stack, zip(*sides, strict=True))
        hidden = from_state.shape[2]
        if not from_state.shape[:2] == from_input.shape[:2] == (2, 3 * hidden):
            raise ValueError(f"{from_state.shape} are not the weights of a bidirectional GRU.")
        gates, result = (self.features(source.length, size * hidden) for size in (6, 2))
        self.convolve(source, from_input.reshape(6 * hidden, -1, 1), input_bias.ravel(), raw=gates)
        weights = np.dstack([state_bias, from_state]).reshape(2, 3, hidden, -1)
        sizes = {"length": source.length, "outputs": result.channels}
        self._add(gates, np.moveaxis(weights, 1, 3), kind=_RECURRENT, raw=result.start, **sizes)
        return result

    def shortened(self, source: Features, length: int) -> Features:
        """The start of `source`, which from here on has zeros after it."""
        if length < source.length:
            start, channels = source.start + length * source.channels, source.channels
            rest = Features(start, source.length - length, channels)
            self.convolve(source, np.zeros((channels, channels, 1)), np.zeros(channels), raw=rest)
        return Features(source.start, length, source.channels)

    def run(self, series: Array, chosen: Array, results: Sequence[Features]) -> Array:
        """(n, results, length, channels), for `results` of one shape.

        Trace k's input channels are the rows `chosen[k]` of (rows, samples) `series`.
        """
        first = results[0]
        fits = chosen.shape[1] == self.input.channels and series.shape[1] == self._samples
        fits &= all((e.length, e.channels) == (first.length, first.channels) for e in results)
        if not fits or not 0 <= chosen.min() <= chosen.max() < len(series):
            raise ValueError(f"{chosen.shape} of {series.shape} series do not fit {self.input}.")
        if not hasattr(self._own, "rows"):
            self._own.rows = _aligned_zeros(self._rows)
        out = np.empty((len(chosen), len(results), first.length * first.channels), np.float32)
        _run(
            np.ascontiguousarray(series, np.float32),
            np.ascontiguousarray(chosen, np.int64),
            self._steps,
            self._weights,
            self._own.rows,
            np.array([each.start for each in (self.input, *results)], np.int64),
            out,
        )
        return out.reshape(*out.shape[:2], first.length, first.channels)

    def _add(self, source: Features, weights: Array, **fields: int) -> None:
        fields |= {"source": source.start, "inputs": source.channels, "weights": len(self._weights)}
        step = np.array([tuple(fields.get(name, 0) for name in _FIELDS.split())], _STEP)
        self._steps = np.concatenate([self._steps, step])
        self._weights = np.concatenate([self._weights, weights.ravel()], dtype=np.float32)


@jit(nogil=True)
def _aligned_zeros(rows: int) -> Array:
    spare = np.zeros((rows + 1) * LANES, np.float32)
    first = (_ALIGNMENT - np.int64(spare.ctypes.data) % _ALIGNMENT) // 4
    return spare[first : first + rows * LANES].reshape(rows, LANES)


@numba.njit(inline="always")
def _finish(step: Any, sums: Array, first: int, rows: Array, at: int, count: int) -> None:
    added, raw, activated = step.added, step.raw, step.activated
    for o in range(count):
        value = load(sums, first + o)
        if added != _NOWHERE:
            value += load(rows, added + at + o)
        if raw != _NOWHERE:
            store(rows, raw + at + o, value)
        if activated != _NOWHERE:
            half = value * 0.5
            store(rows, activated + at + o, half + half * tanh(half))


@jit(nogil=True)
def _convolve(step: Any, weights: Array, rows: Array, sums: Array) -> None:
    length, inputs, outputs, repeat = step.length, step.inputs, step.outputs, step.repeat
    rounded, hop, depth = step.kind == _BFLOAT16, step.stride * inputs, step.taps * inputs
    if rounded:
        hop, depth = hop // 2, depth // 2
    pairs = _aligned_zeros((TILE_TIMES - 1) * hop + depth)
    for time in range(0, length, TILE_TIMES):
        start = step.source + (time * step.stride - step.taps // 2) * inputs
        for k in range(len(pairs) if rounded else 0):
            store(pairs, k, paired(load(rows, start + 2 * k), load(rows, start + 2 * k + 1)))
        for first in range(0, outputs, TILE_OUTPUTS):
            if rounded:
                multiply_paired_tile(pairs, 0, hop, weights, first * (1 + depth), depth, sums)
            else:
                multiply_tile(rows, start, hop, weights, first * (1 + depth), depth, sums)
            for t in range(min(TILE_TIMES, length - time)):
                for copy in range(repeat):
                    at = ((time + t) * repeat + copy) * outputs + first
                    if first + TILE_OUTPUTS <= outputs:  # a fixed count unrolls
                        _finish(step, sums, t * TILE_OUTPUTS, rows, at, TILE_OUTPUTS)
                    else:
                        _finish(step, sums, t * TILE_OUTPUTS, rows, at, outputs - first)


@jit(nogil=True)
def _recur(step: Any, weights: Array, rows: Array) -> None:
    """The source holds the input's terms of the gates. The result's margins start the states."""
    length, hidden = step.length, step.outputs // 2
    matrices = weights[: 6 * hidden * (1 + hidden)].reshape(2, hidden, 1 + hidden, 3)
    for count in range(length):
        for side in range(2):
            time = length - 1 - count if side else count
            gates = step.source + (2 * time + side) * 3 * hidden
            now = step.raw + (2 * time + side) * hidden
            before = now + (2 * hidden if side else -2 * hidden)
            for unit in range(hidden):
                w = matrices[side, unit]
                reset = load(rows, gates + unit) + w[0, 0]
                update = load(rows, gates + hidden + unit) + w[0, 1]
                from_state = splat(w[0, 2])
                for k in range(hidden):
                    value, row = load(rows, before + k), np.uint64(1 + k)
                    reset += value * w[row, 0]
                    update += value * w[row, 1]
                    from_state += value * w[row, 2]
                reset, update = tanh(reset * 0.5) * 0.5 + 0.5, tanh(update * 0.5) * 0.5 + 0.5
                new = tanh(load(rows, gates + 2 * hidden + unit) + reset * from_state)
                store(rows, now + unit, new + update * (load(rows, before + unit) - new))


@jit(nogil=True)
def _run(
    series: Array, chosen: Array, steps: Array, weights: Array, rows: Array, ends: Array, out: Array
) -> None:
    """`ends` are the first rows of the input and of each result."""
    sums, inputs = _aligned_zeros(_TILE), chosen.shape[1]
    values, samples, starts = series.ravel(), series.shape[1], np.empty(LANES, np.int64)
    for block in range(0, len(chosen), LANES):
        lanes = min(LANES, len(chosen) - block)
        for channel in range(inputs):
            for lane in range(LANES):
                starts[lane] = chosen[block + min(lane, lanes - 1), channel] * samples
            for t in range(samples):
                row = np.uint64(ends[0] + t * inputs + channel)
                for lane in range(LANES):
                    rows[row, lane] = values[np.uint64(starts[lane] + t)]
        for step in steps:
            if step.kind == _RECURRENT:
                _recur(step, weights[step.weights :], rows)
            else:
                _convolve(step, weights[step.weights :], rows, sums)
        for result in range(out.shape[1]):
            for lane in range(lanes):
                for k in range(out.shape[2]):
                    out[block + lane, result, k] = rows[np.uint64(ends[1 + result] + k), lane]
