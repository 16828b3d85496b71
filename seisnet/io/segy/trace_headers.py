"""The trace headers of a result: the input's, with every word about the samples made true."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from seisnet.core import Array, Geometry
from seisnet.io.segy import headers as at
from seisnet.io.segy.contents import SegySource
from seisnet.io.segy.headers import TRACE_HEADER_BYTES, word
from seisnet.io.units import FOOT

STANDARD_PLACES = {"inline": at.INLINE, "crossline": at.CROSSLINE, "x": at.CDP_X, "y": at.CDP_Y}
_LONG_WORDS = (
    *range(1, 29, 4), *range(37, 69, 4), *range(73, 89, 4), *range(181, 201, 4), 205, 219, 225
)  # fmt: skip
_SCALED_TIMES = range(95, 115, 2)  # the statics, lags and mutes that share the delay's scalar
_METRES_A_SECOND = 6


class TraceHeaders:
    """Big-endian headers for the traces of one volume.

    Args:
        sampling: the delay word, its scalar, the sample count and the interval in microseconds.

    Attributes:
        places: the bytes that will hold the inline, crossline, x and y, of those that are known.
    """

    def __init__(
        self,
        geometry: Geometry,
        source: SegySource | None,
        sampling: tuple[int, int, int, int],
        unit: str,
    ) -> None:
        self._geometry, self._source, self._sampling = geometry, source, sampling
        self._unit_code = _METRES_A_SECOND if unit == "m/s" else 0
        self.number_bytes = source.headers.number_bytes if source else 4
        self._borrowed = dict(source.places) if source else {}
        self.places = dict(source.places if source else STANDARD_PLACES)
        if source is None and (geometry.x is None or geometry.y is None):
            del self.places["x"], self.places["y"]
        for pair in (("inline", "crossline"), ("x", "y")) if source else ():
            if all(key in self.places and self._can_move(key) for key in pair):
                self.places |= {key: STANDARD_PLACES[key] for key in pair}
                self.number_bytes = 4 if "inline" in pair else self.number_bytes
        if self.places.get("x", 0) > TRACE_HEADER_BYTES:  # the extension is not written
            self.places |= {"x": 73, "y": 77}

    def of(self, traces: Array, samples: Array) -> Array:
        """(n, 240) for `traces`, which are to hold (n, count) `samples`."""
        headers = self._copied(traces, self._source) if self._source else self._made(traces)
        dead = np.isin(word(headers, at.TRACE_KIND, ">i2"), at.DEAD_KINDS)
        dead[dead] = ~np.asarray(samples)[dead].any(axis=1)  # methods fill dead traces in
        self._set(headers, at.TRACE_KIND, np.where(dead, at.DEAD_KINDS[0], 1))
        self._set(headers, at.WEIGHTING, 0)
        self._set(headers, at.SAMPLE_UNIT, self._unit_code)
        self._set_times(headers)
        return headers

    def _width(self, key: str) -> int:
        return self._source.headers.number_bytes if self._source and "line" in key else 4

    def _can_move(self, key: str) -> bool:
        """Whether a word is in its standard place, or can go there without destroying another."""
        assert self._source is not None
        byte = STANDARD_PLACES[key]
        there = self._source.places[key] == byte and self._width(key) == 4
        return there or not self._source.used[byte - 1 : byte + 3].any()

    def _is_free(self, byte: int, length: int = 2) -> bool:
        """Whether a word is not among those that hold the positions."""
        return not any(-self._width(k) < b - byte < length for k, b in self._borrowed.items())

    def _set(self, headers: Array, byte: int, values: Array | int, kind: str = ">i2") -> None:
        if self._is_free(byte, int(kind[-1])):
            word(headers, byte, kind)[:] = values

    def _copied(self, traces: Array, source: SegySource) -> Array:
        headers = source.file.trace_headers(
            traces if source.records is None else source.records[traces]
        )
        inside = {k: byte for k, byte in source.places.items() if byte <= TRACE_HEADER_BYTES}
        if source.file.order == "<":
            words = [(b, 4) for b in _LONG_WORDS]
            words += [(b, 2) for b in range(1, 233, 2) if not {b, b - 2} & set(_LONG_WORDS)]
            words += [(byte, self._width(key)) for key, byte in inside.items()]
            headers = headers.take(swapping(TRACE_HEADER_BYTES, words), axis=1)
        for key, byte in inside.items():
            if self.places[key] != byte:
                own = word(headers, byte, f">i{self._width(key)}")
                word(headers, self.places[key], ">i4")[:] = own
        if "x" in self.places and ("x" not in inside or source.headers.coordinate_scalar):
            self._set_coordinates(headers, traces)
        if source.headers.x:  # the user has said that they are lengths
            self._set(headers, at.COORDINATE_UNITS, 1)
        if source.records is not None:  # one trace stands for a whole gather
            self._set(headers, source.headers.angle or at.OFFSET, 0, ">i4")
        return headers

    def _made(self, traces: Array) -> Array:
        headers, geometry = np.zeros((len(traces), TRACE_HEADER_BYTES), np.uint8), self._geometry
        for byte in (1, 5, at.CDP):
            word(headers, byte, ">i4")[:] = traces + 1
        row, column = np.divmod(geometry.cells[traces], geometry.grid.shape[1])
        numbers = ((at.INLINE, geometry.inline, row), (at.CROSSLINE, geometry.crossline, column))
        for byte, known, index in numbers:
            word(headers, byte, ">i4")[:] = index + 1 if known is None else known[traces]
        if "x" in self.places:
            self._set_coordinates(headers, traces)
        return headers

    def _set_coordinates(self, headers: Array, traces: Array) -> None:
        """Write the geometry's coordinates, with a scalar that is true of them."""
        scalar = self._coordinate_scalar
        unit = FOOT if self._source and self._source.file.in_feet else 1
        points = at.apply_scalar(self._geometry.positions(traces) / unit, -scalar)
        for axis, key in enumerate("xy"):
            word(headers, self.places[key], ">i4")[:] = np.rint(points[:, axis])
        self._set(headers, at.COORDINATE_SCALAR, scalar)
        self._set(headers, at.COORDINATE_UNITS, 1)

    @cached_property
    def _coordinate_scalar(self) -> int:
        given = self._source and self._source.headers.coordinate_scalar
        if given:  # if it fits the word, it is true of the header's other coordinates too
            given = -1 / given if abs(given) < 1 else given
            if abs(given - round(given)) < 1e-9 and abs(given) < 2**15:
                return round(given)
        known = [v for v in (self._geometry.x, self._geometry.y) if v is not None]
        largest = max(max(-v.min(), v.max()) for v in known)
        largest /= FOOT if self._source and self._source.file.in_feet else 1
        return -next((divisor for divisor in (100, 10) if largest * divisor < 2**31), 1)

    def _set_times(self, headers: Array) -> None:
        delay, scalar, samples, microseconds = self._sampling
        scalars, lag = word(headers, at.TIME_SCALAR, ">i2"), word(headers, at.LAG, ">i2")
        # Petrel repeats the delay in the lag, and OpendTect does so with a minus sign.
        before = word(headers, at.DELAY, ">i2")
        sign = np.where(np.abs(lag) == np.abs(before), np.sign(lag) * np.sign(before), 0)
        if scalar != 1 or (self._is_free(at.TIME_SCALAR) and np.abs(scalars).max() > 1):
            old = np.where(np.isin(np.abs(scalars), (10, 100, 1000, 10000)), scalars, 1)
            for byte in _SCALED_TIMES:
                rescaled = at.apply_scalar(
                    at.apply_scalar(word(headers, byte, ">i2"), old), -scalar
                )
                self._set(headers, byte, np.rint(rescaled).clip(-(2**15), 2**15 - 1))
            scalars[:] = scalar
        self._set(headers, at.LAG, sign * delay)
        word(headers, at.DELAY, ">i2")[:] = delay
        word(headers, at.TRACE_SAMPLES, ">u2")[:] = samples
        word(headers, at.TRACE_INTERVAL, ">u2")[:] = microseconds


def swapping(size: int, words: Iterable[tuple[int, int]]) -> Array:
    """The order of `size` bytes that reverses each (first byte, length) word; later words win."""
    order = np.arange(size)
    for byte, length in words:
        order[byte - 1 : byte - 1 + length] = np.arange(byte - 1, byte - 1 + length)[::-1]
    return order
