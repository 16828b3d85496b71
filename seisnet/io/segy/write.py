"""Writing volumes as big-endian IEEE SEG-Y, with the input's traces and headers."""

import struct
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError, Survey, TimeAxis, Traces
from seisnet.core.lazy_array import chunks
from seisnet.io.safe import atomic_path, sync_path
from seisnet.io.segy import headers as at
from seisnet.io.segy.contents import SegySource
from seisnet.io.segy.description import Description, text_header
from seisnet.io.segy.file import CHUNK_BYTES, MAX_SAMPLES, SegyFile, runs
from seisnet.io.segy.headers import TRACE_HEADER_BYTES, encode_delay
from seisnet.io.segy.layout import Layout
from seisnet.io.segy.samples import IEEE
from seisnet.io.segy.text import TextHeader
from seisnet.io.segy.trace_headers import TraceHeaders, swapping
from seisnet.io.segy.traces import Channel, SegyStacks, SegyVolume

_SHORT_LIMIT = 2**16 - 1
_HEADERS_AT_ONCE = 4096
_STACKED = 4  # the sorting code


class SegyWriter:
    """Positional writes of a (traces, axis.count) volume, in any order and from any process.

    One process calls `create`; after that any writer of the same path may `write`. Gathers give
    one trace for each position, with the header of its first trace.

    Args:
        path: the file to fill.
        survey: gives the traces' order and positions, and the headers if it came from SEG-Y.
        axis: the times of the volume's samples.
        name: what the volume is, such as `impedance`, for the text header.
        method: how it was made, likewise.
        unit: of its samples; by default the one that `name` implies.
    """

    def __init__(
        self,
        path: str | Path,
        survey: Survey,
        axis: TimeAxis,
        *,
        name: str = "",
        method: str = "",
        unit: str | None = None,
    ) -> None:
        self.path, self.axis = Path(path), axis
        self._geometry = survey.geometry
        self._source = survey.source if isinstance(survey.source, SegySource) else None
        delay = encode_delay(axis.start)
        if delay is None or axis.count > MAX_SAMPLES:
            raise InputError(
                f"{path}: SEG-Y cannot hold {axis.count} samples from {axis.start * 1e3:g} ms. "
                f"Start window= on a whole millisecond, and keep within {MAX_SAMPLES} samples."
            )
        self._microseconds = min(max(round(axis.interval * 1e6), 1), _SHORT_LIMIT)
        self._short_count = axis.count if axis.count <= _SHORT_LIMIT else 0
        self._record_bytes = TRACE_HEADER_BYTES + 4 * axis.count
        self._description = Description.of(name, unit, method, survey)
        sampling = (*delay, self._short_count, self._microseconds)
        self._headers = TraceHeaders(self._geometry, self._source, sampling, self._description.unit)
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
            for first in range(0, len(traces), _HEADERS_AT_ONCE):
                block = slice(first, first + _HEADERS_AT_ONCE)
                headers = self._headers.of(traces[block], samples[block])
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

    def written(self) -> Traces:
        """The finished file as (traces, axis.count), read on demand."""
        count, axis = self._geometry.count, self.axis
        layout = Layout(len(self._leading), TRACE_HEADER_BYTES, axis.count, 4, count)
        file = SegyFile(self.path.resolve(), layout, ">", IEEE, axis.interval)
        return SegyVolume(SegyStacks((Channel(file, None, axis.start),), count, axis), axis)

    @cached_property
    def _copies(self) -> tuple[Array, Array]:
        """The traces that the grid leaves out, and the ones that stand for them."""
        geometry, copies = self._geometry, [np.empty(0, np.int64)]
        for part in chunks(geometry.count) if geometry.row_counts.sum() < geometry.count else ():
            traces = np.arange(part.start, part.stop)
            copies.append(traces[geometry.standing_for(part) != traces])
        return np.concatenate(copies), geometry.standing_for(np.concatenate(copies))

    def _file_headers(self) -> bytes:
        file, places = self._source.file if self._source else None, self._headers.places
        head = bytearray(file.leading_bytes() if file else at.FILE_HEADER_BYTES)
        if file is None:
            struct.pack_into(">h", head, at.MEASUREMENT_SYSTEM - 1, 1)
        elif file.order == "<":
            words = [(b, 4) for b in range(3201, 3213, 4)] + [(b, 2) for b in range(3213, 3261, 2)]
            head = bytearray(np.frombuffer(head, np.uint8)[swapping(len(head), words)])
        if self._source and self._source.records is not None:
            struct.pack_into(">h", head, at.ENSEMBLE_TRACES - 1, 1)
            struct.pack_into(">h", head, at.SORTING - 1, _STACKED)
        interval, modern = self.axis.interval * 1e6, bool(file and file.revision == 2)
        texts = (len(head) - at.FILE_HEADER_BYTES) // at.TEXT_BYTES
        # Revision 1 promises line numbers at 189 and 193, and some programs look nowhere else.
        found = places.get("inline"), places.get("crossline"), self._headers.number_bytes
        revision = int(found in ((at.INLINE, at.CROSSLINE, 4), (None, None, 4)) or texts > 0)
        if modern or not self._short_count or abs(interval - self._microseconds) > 1e-6:
            revision = 2
            head[3260:3300], head[3506:3532] = bytes(40), bytes(26)
            struct.pack_into(">Id", head, at.LONG_SAMPLES - 1, self.axis.count, interval)
            struct.pack_into(">I", head, at.BYTE_ORDER_MARK - 1, 0x01020304)
        struct.pack_into(">H", head, at.INTERVAL - 1, self._microseconds)
        struct.pack_into(">H", head, at.SAMPLES - 1, self._short_count)
        struct.pack_into(">h", head, at.FORMAT - 1, IEEE)
        struct.pack_into(">BBhh", head, at.REVISION - 1, revision, 0, 1, texts)
        in_feet = bool(file and file.in_feet)
        cards = self._description.cards(self.axis, places, self._headers.number_bytes, in_feet)
        head[: at.TEXT_BYTES] = text_header(file.text if file else TextHeader(), cards, revision)
        return bytes(head[: at.FILE_HEADER_BYTES + texts * at.TEXT_BYTES])


def write_segy(
    path: str | Path,
    volume: Traces,
    survey: Survey,
    axis: TimeAxis,
    *,
    name: str | None = None,
    method: str = "",
    unit: str | None = None,
) -> None:
    """Write a volume as SEG-Y, in chunks. `path` appears only when it is complete.

    Args:
        path: the file to write.
        volume: (traces, axis.count), in the survey's trace order.
        survey: gives the traces' positions, and the headers if it came from SEG-Y.
        axis: the times of the volume's samples.
        name: what the volume is, for the text header; by default the file's stem.
        method: how it was made, likewise.
        unit: of its samples; by default the one that `name` implies.

    Example:
        >>> write_segy("ip.sgy", result.volumes["impedance"], survey, result.axis)  # doctest: +SKIP
    """
    count = survey.geometry.count
    if tuple(volume.shape) != (count, axis.count):
        raise InputError(f"{path}: the volume is {volume.shape}, not ({count}, {axis.count}).")
    with atomic_path(path) as temporary:
        name = Path(path).stem if name is None else name
        writer = SegyWriter(path, survey, axis, name=name, method=method, unit=unit)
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
