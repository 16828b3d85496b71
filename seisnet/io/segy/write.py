"""Writing volumes as big-endian IEEE SEG-Y, with the input's traces and headers."""

import struct
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError, Survey, TimeAxis, Traces
from seisnet.io.safe import atomic_path, sync_path
from seisnet.io.segy import headers as at
from seisnet.io.segy.file import CHUNK_BYTES, MAX_SAMPLES, runs
from seisnet.io.segy.headers import TRACE_HEADER_BYTES, encode_delay, word
from seisnet.io.segy.read import SegySource

_LONG_TRACE_WORDS = (
    *range(1, 29, 4), *range(37, 69, 4), *range(73, 89, 4), *range(181, 201, 4), 205, 219, 225
)  # fmt: skip
_SCALED_TIMES = range(95, 115, 2)  # the statics, lags and mutes that share the delay's scalar
_SHORT_LIMIT = 2**16 - 1
_TEXT = (
    "WRITTEN BY SEISNET. IEEE FLOAT SAMPLES IN TWO-WAY TIME",
    "INLINE: BYTE 189, CROSSLINE: BYTE 193",
    "X: BYTE 181, Y: BYTE 185, IN METRES, SCALAR: BYTE 71",
)


class SegyWriter:
    """Positional writes of a (traces, axis.count) volume, in any order and from any process.

    One process calls `create`; after that any writer of the same path may `write`. Gathers give
    one trace for each position, with the header of its first trace.

    Args:
        path: the file to fill.
        survey: gives the traces' order and positions, and the headers if it came from SEG-Y.
        axis: the times of the volume's samples.
    """

    def __init__(self, path: str | Path, survey: Survey, axis: TimeAxis) -> None:
        self.path, self.axis = Path(path), axis
        self._geometry = survey.geometry
        self._source = survey.source if isinstance(survey.source, SegySource) else None
        delay = encode_delay(axis.start)
        if delay is None or axis.count > MAX_SAMPLES:
            raise InputError(
                f"{path}: SEG-Y cannot hold {axis.count} samples from {axis.start * 1e3:g} ms. "
                f"Start window= on a whole millisecond, and keep within {MAX_SAMPLES} samples."
            )
        self._delay, self._time_scalar = delay
        self._microseconds = min(max(round(axis.interval * 1e6), 1), _SHORT_LIMIT)
        self._short_count = axis.count if axis.count <= _SHORT_LIMIT else 0
        self._record_bytes = TRACE_HEADER_BYTES + 4 * axis.count
        self._leading = self._file_headers()

    def create(self) -> None:
        """Write the file headers and set the size. Traces that are already there are kept."""
        self.path.touch()
        with self.path.open("r+b") as file:
            file.write(self._leading)
            file.truncate(len(self._leading) + self._geometry.count * self._record_bytes)

    def write(self, trace_indices: Array, samples: Array, *, duplicates: bool = False) -> None:
        """Write (n, axis.count) `samples` and their headers at the (n,) `trace_indices`.

        With `duplicates`, traces that share a grid cell with one of these get its samples too,
        since tiles of the grid leave them out.
        """
        traces = np.asarray(trace_indices, dtype=np.int64)
        if np.shape(samples) != (len(traces), self.axis.count):
            raise ValueError(
                f"Expected {len(traces)} x {self.axis.count}, not {np.shape(samples)}."
            )
        if not len(traces):
            return
        if not 0 <= traces.min() <= traces.max() < self._geometry.count:
            raise IndexError(f"The survey has {self._geometry.count} traces.")
        if duplicates and len(self._copies[0]):
            copies, originals = self._copies
            here, order = np.isin(originals, traces), np.argsort(traces)
            rows = order[np.searchsorted(traces, originals[here], sorter=order)]
            self.write(copies[here], samples[rows])
        step = max(1, CHUNK_BYTES // self._record_bytes)
        buffer = np.empty((min(step, len(traces)), self._record_bytes), np.uint8)
        with self.path.open("r+b") as file:
            for first, headers in self._trace_headers(traces):
                for start in range(0, len(headers), step):
                    part = headers[start : start + step]
                    place, records = (
                        slice(first + start, first + start + len(part)),
                        buffer[: len(part)],
                    )
                    records[:, :TRACE_HEADER_BYTES] = part
                    records[:, TRACE_HEADER_BYTES:].view(">f4")[:] = samples[place]
                    for trace, begin, end in runs(traces[place]):
                        file.seek(len(self._leading) + trace * self._record_bytes)
                        file.write(records[begin:end].data)

    def sync(self) -> None:
        """Wait until everything written so far is on the disk."""
        sync_path(self.path)

    @cached_property
    def _copies(self) -> tuple[Array, Array]:
        """The traces that the grid leaves out, and the ones that stand for them."""
        originals = self._geometry.grid.ravel()[self._geometry.cells]
        copies = np.flatnonzero(originals != np.arange(len(originals), dtype=np.int32))
        return copies, originals[copies]

    def _file_headers(self) -> bytes:
        if self._source is None:
            cards = [*_TEXT, *[""] * (39 - len(_TEXT)), "END TEXTUAL HEADER"]
            text = "".join(f"C{k:2d} {card}".ljust(80) for k, card in enumerate(cards, 1))
            head, revision = bytearray(text.encode("cp037") + bytes(400)), 1
            struct.pack_into(">h", head, at.MEASUREMENT_SYSTEM - 1, 1)
        else:
            head, revision = (
                bytearray(self._source.file.leading_bytes()),
                self._source.file.revision,
            )
            if self._source.file.order == "<":
                words = [(b, 4) for b in range(3201, 3213, 4)]
                words += [(b, 2) for b in range(3213, 3261, 2)]
                head = bytearray(np.frombuffer(head, np.uint8)[_swapping(len(head), words)])
        interval = self.axis.interval * 1e6
        extended = revision == 2 or not self._short_count
        if extended or abs(interval - self._microseconds) > 1e-6:
            revision = 2
            head[3260:3300], head[3506:3532] = bytes(40), bytes(26)
            struct.pack_into(">Id", head, at.LONG_SAMPLES - 1, self.axis.count, interval)
            struct.pack_into(">I", head, at.BYTE_ORDER_MARK - 1, 0x01020304)
        texts = (len(head) - at.FILE_HEADER_BYTES) // at.TEXT_BYTES
        struct.pack_into(">H", head, at.INTERVAL - 1, self._microseconds)
        struct.pack_into(">H", head, at.SAMPLES - 1, self._short_count)
        struct.pack_into(">h", head, at.FORMAT - 1, 5)
        struct.pack_into(">BBhh", head, at.REVISION - 1, 2 if revision == 2 else 1, 0, 1, texts)
        return bytes(head[: at.FILE_HEADER_BYTES + texts * at.TEXT_BYTES])

    def _trace_headers(self, traces: Array) -> Iterator[tuple[int, Array]]:
        """Blocks of finished (n, 240) headers, each with its start in `traces`."""
        for start in range(0, len(traces), 4096):
            block = traces[start : start + 4096]
            headers = self._copied(block, self._source) if self._source else self._made(block)
            self._set_times(headers)
            yield start, headers

    def _copied(self, traces: Array, source: SegySource) -> Array:
        headers = np.empty((len(traces), TRACE_HEADER_BYTES), np.uint8)
        records = traces if source.records is None else source.records[traces]
        for place, raw in source.file.records(records, headers_only=True):
            headers[place] = raw[:, :TRACE_HEADER_BYTES]
        if source.file.order == ">":
            return headers
        words = [(b, 4) for b in _LONG_TRACE_WORDS]
        words += [(b, 2) for b in range(1, 233, 2) if not {b, b - 2} & set(_LONG_TRACE_WORDS)]
        for key, byte in source.places.items():
            words.append((byte, source.headers.number_bytes if "line" in key else 4))
        return headers.take(_swapping(TRACE_HEADER_BYTES, words), axis=1)

    def _made(self, traces: Array) -> Array:
        headers, geometry = np.zeros((len(traces), TRACE_HEADER_BYTES), np.uint8), self._geometry
        for byte in (1, 5, at.CDP):
            word(headers, byte, ">i4")[:] = traces + 1
        word(headers, at.TRACE_KIND, ">i2")[:] = 1
        row, column = np.divmod(geometry.cells[traces], geometry.grid.shape[1])
        numbers = ((at.INLINE, geometry.inline, row), (at.CROSSLINE, geometry.crossline, column))
        for byte, known, index in numbers:
            word(headers, byte, ">i4")[:] = index + 1 if known is None else known[traces]
        if geometry.x is not None and geometry.y is not None:
            for byte, values in ((at.CDP_X, geometry.x), (at.CDP_Y, geometry.y)):
                word(headers, byte, ">i4")[:] = np.rint(values[traces] * self._coordinate_divisor)
            word(headers, at.COORDINATE_SCALAR, ">i2")[:] = -self._coordinate_divisor
            word(headers, at.COORDINATE_UNITS, ">i2")[:] = 1
        return headers

    @cached_property
    def _coordinate_divisor(self) -> int:
        largest = max(
            np.abs(v).max() for v in (self._geometry.x, self._geometry.y) if v is not None
        )
        return next((divisor for divisor in (100, 10) if largest * divisor < 2**31), 1)

    def _set_times(self, headers: Array) -> None:
        scalars = word(headers, at.TIME_SCALAR, ">i2")
        places = self._source.places.values() if self._source else ()
        borrowed = any(at.TIME_SCALAR - 4 < byte < at.TIME_SCALAR + 2 for byte in places)
        unscaled = self._time_scalar == 1 and (borrowed or np.abs(scalars).max() <= 1)
        if not unscaled:
            old = np.where(np.isin(np.abs(scalars), (10, 100, 1000, 10000)), scalars, 1)
            for byte in _SCALED_TIMES:
                times = word(headers, byte, ">i2")
                rescaled = at.apply_scalar(at.apply_scalar(times, old), -self._time_scalar)
                times[:] = np.rint(rescaled).clip(-(2**15), 2**15 - 1)
            scalars[:] = self._time_scalar
        word(headers, at.DELAY, ">i2")[:] = self._delay
        word(headers, at.TRACE_SAMPLES, ">u2")[:] = self._short_count
        word(headers, at.TRACE_INTERVAL, ">u2")[:] = self._microseconds


def write_segy(path: str | Path, volume: Traces, survey: Survey, axis: TimeAxis) -> None:
    """Write a volume as SEG-Y, in chunks. `path` appears only when it is complete.

    Args:
        path: the file to write.
        volume: (traces, axis.count), in the survey's trace order.
        survey: gives the traces' positions, and the headers if it came from SEG-Y.
        axis: the times of the volume's samples.

    Example:
        >>> write_segy("ip.sgy", result.volumes["impedance"], survey, result.axis)  # doctest: +SKIP
    """
    count = survey.geometry.count
    if tuple(volume.shape) != (count, axis.count):
        raise InputError(f"{path}: the volume is {volume.shape}, not ({count}, {axis.count}).")
    with atomic_path(path) as temporary:
        writer = SegyWriter(path, survey, axis)
        writer.path = temporary
        fill(writer, volume)


def fill(writer: SegyWriter, volume: Traces) -> None:
    """Create the file and write all of `volume`, fetching each chunk while the last is written."""
    writer.create()
    count, step = volume.shape[0], max(1, 2**21 // writer.axis.count)
    with ThreadPoolExecutor(1) as pool:
        pending = None
        for start in range(0, count, step):
            samples = volume[start : start + step]
            if pending:
                pending.result()
            pending = pool.submit(writer.write, start + np.arange(len(samples)), samples)
        if pending:
            pending.result()


def _swapping(size: int, words: Iterable[tuple[int, int]]) -> Array:
    """The order of `size` bytes that reverses each (first byte, length) word; later words win."""
    order = np.arange(size)
    for byte, length in words:
        order[byte - 1 : byte - 1 + length] = np.arange(byte - 1, byte - 1 + length)[::-1]
    return order
