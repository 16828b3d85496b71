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

import numpy as np

from seisnet.core import Array
from seisnet.kernels.compiled import jit
from seisnet.kernels.gru import run_layer, tanh
from seisnet.kernels.lanes import LANES, TILE_OUTPUTS, TILE_TIMES, load, multiply_tile, store

_NOWHERE = -1
_ALIGNMENT = 4 * LANES  # bytes; a row that straddles two cache lines loads at half the speed
_FIELDS = "recurrent source length inputs outputs taps stride repeat weights added raw activated"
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
    """

    def __init__(self, samples: int, channels: int, length: int, reach: int) -> None:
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
        matrix = np.column_stack([bias, weight.swapaxes(1, 2).reshape(outputs, -1)])
        matrix = np.pad(matrix, [(0, -outputs % TILE_OUTPUTS), (0, 0)])
        tiles = matrix.reshape(-1, TILE_OUTPUTS, matrix.shape[1]).swapaxes(1, 2)
        places = {"added": added, "raw": raw, "activated": activated}
        starts = {name: each.start if each else _NOWHERE for name, each in places.items()}
        sizes = {"length": length, "outputs": outputs, "taps": taps}
        self._add(source, tiles, stride=stride, repeat=repeat, **sizes, **starts)

    def recur(self, source: Features, weights: Array) -> Features:
        """One bidirectional GRU layer, with `weights` from `gru.packed_layers`."""
        hidden = weights.shape[1]
        if weights.shape != (2, hidden, source.channels + hidden + 2, 3):
            raise ValueError(f"A GRU of {weights.shape} does not fit {source}.")
        result = self.features(source.length, 2 * hidden)
        sizes = {"length": source.length, "outputs": result.channels}
        self._add(source, weights, recurrent=1, raw=result.start, **sizes)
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


@jit(nogil=True)
def _convolve(step: Any, weights: Array, rows: Array, sums: Array) -> None:
    length, inputs, outputs, repeat = step.length, step.inputs, step.outputs, step.repeat
    added, raw, activated = step.added, step.raw, step.activated
    tiles, depth = -(-outputs // TILE_OUTPUTS), 1 + step.taps * inputs
    matrix = weights[: tiles * depth * TILE_OUTPUTS].reshape(tiles, depth, TILE_OUTPUTS)
    for time in range(0, length, TILE_TIMES):
        start = step.source + (time * step.stride - step.taps // 2) * inputs
        for tile in range(tiles):
            multiply_tile(rows, start, step.stride * inputs, matrix[tile], sums)
            first = tile * TILE_OUTPUTS
            for t in range(min(TILE_TIMES, length - time)):
                for copy in range(repeat):
                    at = ((time + t) * repeat + copy) * outputs + first
                    for o in range(min(TILE_OUTPUTS, outputs - first)):
                        value = load(sums, t * TILE_OUTPUTS + o)
                        if added != _NOWHERE:
                            value += load(rows, added + at + o)
                        if raw != _NOWHERE:
                            store(rows, raw + at + o, value)
                        if activated != _NOWHERE:
                            half = value * 0.5
                            store(rows, activated + at + o, half + half * tanh(half))


@jit(nogil=True)
def _recur(step: Any, weights: Array, rows: Array) -> None:
    length, inputs, outputs, hidden = step.length, step.inputs, step.outputs, step.outputs // 2
    run_layer(
        rows[step.source : step.source + length * inputs].reshape(1, length, inputs, LANES),
        weights[: outputs * (inputs + hidden + 2) * 3].reshape(2, hidden, -1, 3),
        rows[step.raw : step.raw + length * outputs].reshape(1, length, outputs, LANES),
    )


@jit(nogil=True)
def _run(
    series: Array, chosen: Array, steps: Array, weights: Array, rows: Array, ends: Array, out: Array
) -> None:
    """`ends` are the first rows of the input and of each result."""
    sums, inputs = _aligned_zeros(TILE_TIMES * TILE_OUTPUTS), chosen.shape[1]
    for block in range(0, len(chosen), LANES):
        lanes = min(LANES, len(chosen) - block)
        for first in range(0, series.shape[1], LANES):  # a stretch that stays in the cache
            for channel in range(inputs):
                for lane in range(lanes):
                    source = np.uint64(chosen[block + lane, channel])
                    for t in range(first, min(first + LANES, series.shape[1])):
                        row = np.uint64(ends[0] + t * inputs + channel)
                        rows[row, lane] = series[source, np.uint64(t)]
        for step in steps:
            if step.recurrent:
                _recur(step, weights[step.weights :], rows)
            else:
                _convolve(step, weights[step.weights :], rows, sums)
        for result in range(out.shape[1]):
            for lane in range(lanes):
                for k in range(out.shape[2]):
                    out[block + lane, result, k] = rows[np.uint64(ends[1 + result] + k), lane]
