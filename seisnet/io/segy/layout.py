"""Where a SEG-Y file's traces lie: the reading of its headers that its size and traces confirm."""

from dataclasses import dataclass, replace
from io import FileIO
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError, Note
from seisnet.io.segy import headers as at
from seisnet.io.segy.headers import FILE_HEADER_BYTES, TEXT_BYTES, TRACE_HEADER_BYTES, word
from seisnet.io.segy.notes import info, warning

_MAX_TEXTS = 10_000
_MAX_PADDING = 2**20
_TEXT = "\0\t\r\n\x1a\x85" + "".join(map(chr, range(32, 127)))
_FILLERS = [_TEXT.encode(code) + b"\x1a\xff" for code in ("latin-1", "cp037")]


@dataclass(frozen=True)
class Layout:
    """`count` records from `first_byte`: `header_bytes`, then `samples` samples `width` wide."""

    first_byte: int
    header_bytes: int
    samples: int
    width: int
    count: int = 0

    @property
    def record_bytes(self) -> int:
        return self.header_bytes + self.samples * self.width

    @property
    def end(self) -> int:
        return self.first_byte + self.count * self.record_bytes

    def some_headers(self, file: FileIO) -> Array:
        """(n, 240) trace headers from all over the file, the first and the last among them."""
        records = sorted({(self.count - 1) * k // 8 for k in range(9)})
        places = (self.first_byte + k * self.record_bytes for k in records)
        found = b"".join(read_at(file, place, TRACE_HEADER_BYTES) for place in places)
        return np.frombuffer(found, np.uint8).reshape(-1, TRACE_HEADER_BYTES)


def read_at(file: FileIO, position: int, count: int) -> bytes:
    file.seek(position)
    return file.read(count)


def after_texts(file: FileIO, count: int) -> int:
    """Where the extended text headers end; a `count` of -1 means at an EndText stanza."""
    for number in range(1, _MAX_TEXTS if count == -1 else 0):
        block = read_at(file, FILE_HEADER_BYTES + TEXT_BYTES * (number - 1), TEXT_BYTES)
        if any("ENDTEXT" in block.decode(code).upper() for code in ("cp037", "latin-1")):
            return FILE_HEADER_BYTES + TEXT_BYTES * number
    return FILE_HEADER_BYTES + TEXT_BYTES * max(count, 0)


def fit_layout(
    file: FileIO, path: Path, order: str, size: int, readings: list[Layout]
) -> tuple[Layout, list[Note]]:
    """The first of `readings` that the file bears out, with its own or its traces' sample count."""
    latest = min(size - TRACE_HEADER_BYTES, FILE_HEADER_BYTES + TEXT_BYTES * _MAX_TEXTS)
    readings = [r for r in dict.fromkeys(readings) if FILE_HEADER_BYTES <= r.first_byte <= latest]

    def stated_count(position: int) -> int:
        found = read_at(file, position + at.TRACE_SAMPLES - 1, 2)
        return int.from_bytes(found, "big" if order == ">" else "little")

    tried = []
    for reading in readings:
        own, room = stated_count(reading.first_byte), size - reading.first_byte
        for samples in filter(None, dict.fromkeys((reading.samples, own))):
            layout = replace(reading, samples=samples)
            layout = replace(layout, count=room // layout.record_bytes)
            tried.append(layout)
            # Trace headers often keep a stale count, so the last trace must confirm the reading.
            if layout.end == size and stated_count(size - layout.record_bytes) == own:
                if samples == reading.samples or layout.count > 1 or not reading.samples:
                    return layout, []
                tried.pop()
    if not tried:
        raise InputError(f"{path} gives no sample count in any header. Export it again.")
    for layout in tried:
        if found := _before_trailing_bytes(file, layout, size):
            return found
    declared = tried[0]
    if declared.end == size and declared.samples == readings[0].samples:
        return declared, []
    traces = (size - declared.first_byte) / declared.record_bytes
    raise InputError(
        f"{path} is truncated, or its traces vary in length: its size makes {traces:.2f} traces of "
        f"{declared.samples} samples. Copy it again, or export it with a fixed trace length. If "
        "its sample format is flagged wrongly, set headers.format."
    )


def _before_trailing_bytes(
    file: FileIO, layout: Layout, size: int
) -> tuple[Layout, list[Note]] | None:
    """The whole traces of a file that ends in something else, unless that is part of a trace."""
    if not layout.count:
        return None
    whole, record = layout.end == size, layout.record_bytes
    spare = min(layout.count - 1, _MAX_PADDING // record)
    ending = read_at(file, layout.end - spare * record, size - layout.end + spare * record)
    used = min(len(ending.rstrip(filler)) for filler in _FILLERS)
    layout = replace(layout, count=layout.count - spare + min(-(-used // record), spare))
    tail = ending[len(ending) - (size - layout.end) :]
    if whole and not tail.strip(b"\0"):  # blank traces, not padding
        return None
    headers = layout.some_headers(file)
    steady, sampling = (headers == headers[0]).all(axis=0), word(headers, at.TRACE_SAMPLES, "u4")
    if (sampling != sampling[0]).any() or not (sampling[0] or steady.mean() > 0.75):
        return None
    start = np.frombuffer(tail[:TRACE_HEADER_BYTES], np.uint8)
    steady, usual = steady[: len(start)], headers[0, : len(start)]
    alike, marks = (start == usual)[steady], (start == usual)[steady & (usual != 0)]
    padding = used <= len(ending) - len(tail)
    if (len(marks) > 1 and marks.all()) or (not padding and alike.sum() >= 0.75 * len(alike)):
        return None
    bytes_ = "1 byte" if len(tail) == 1 else f"{len(tail)} bytes"
    if padding:
        return layout, [info(f"Ignored after the last trace: {bytes_} of padding or text.")]
    doubt = f"Ignored after the last trace: {bytes_} of unknown content. Check that it is whole."
    return layout, [warning(doubt)]
