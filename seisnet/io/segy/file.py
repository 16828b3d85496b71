"""One SEG-Y file: its checked layout, and positional reads of its records."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from io import FileIO
from pathlib import Path
from typing import Any

import numpy as np

from seisnet.core import Array, InputError, Note
from seisnet.io.safe import opened
from seisnet.io.segy import headers as at
from seisnet.io.segy.headers import FILE_HEADER_BYTES, TEXT_BYTES, TRACE_HEADER_BYTES, Headers
from seisnet.io.segy.notes import info

MAX_SAMPLES = 2**20
MAX_TRACES = 2**30
_MAX_TEXTS = 10_000
CHUNK_BYTES = 2**20  # small enough to stay in the processor's cache between passes
_SKIP_BYTES = 2**14  # past this, one read for each header beats reading the samples too

FORMATS = {
    1: ("f4", "IBM float"),
    2: ("i4", "32-bit integer"),
    3: ("i2", "16-bit integer"),
    5: ("f4", "IEEE float"),
    6: ("f8", "IEEE double"),
    7: ("i3", "24-bit integer"),
    8: ("i1", "8-bit integer"),
    9: ("i8", "64-bit integer"),
    10: ("u4", "unsigned 32-bit integer"),
    11: ("u2", "unsigned 16-bit integer"),
    12: ("u8", "unsigned 64-bit integer"),
    15: ("u3", "unsigned 24-bit integer"),
    16: ("u1", "unsigned 8-bit integer"),
}
_DEPTH_STATED = re.compile(
    r"(DOMAIN|Z.?AXIS|VERTICAL AXIS|DATA TYPE)\s*(IS|[:=])?\s*DEPTH|DEPTH[- ]DOMAIN(?!\s*[:=]\s*N)"
    r"|(SAMPLE (INTERVAL|RATE)|DEPTH (STEP|INTERVAL))\s*[:=]?\s*([\d.]+\s*|\()"
    r"(M|METERS?|METRES?|FT|FEET)\b"
    r"|(Z|VERTICAL|SAMPLE).UNITS?\s*[:=]\s*(M|METERS?|METRES?|FT|FEET)\b"
)
_DEPTH_HINTED = re.compile(r"PSDM|DEPTH[- ](MIGRAT|CONVERTED)|\bIN DEPTH\b")
_TIME_STATED = re.compile(r"(TO|IN) (TWO.WAY )?(TIME|TWT)|TIME[- ](DOMAIN|CONVERTED)|DOMAIN\W*TIME")
_TIME_HINTED = re.compile(r"TIME|TWT|\d ?MS|\bMS(EC)?\b")


@dataclass(frozen=True)
class SegyFile:
    """Where the `count` records of `samples` samples lie. `order` is > or <; `interval` is in s."""

    path: Path
    order: str
    format: int
    samples: int
    interval: float
    first_byte: int
    header_bytes: int
    count: int
    revision: int
    in_feet: bool
    notes: tuple[Note, ...]

    @classmethod
    def inspect(cls, path: str | Path, headers: Headers) -> "SegyFile":
        """Check the file headers against each other and against the file's size."""
        path = Path(path)
        with opened(path) as file:
            size, head = file.seek(0, 2), _read(file, 0, FILE_HEADER_BYTES)
            if size < FILE_HEADER_BYTES + TRACE_HEADER_BYTES:
                cause = "is empty" if not size else f"has only {size} bytes and holds no trace"
                raise InputError(f"{path} {cause}. Give a complete SEG-Y file.")
            order, code = _byte_order(path, head)

            def field(byte: int, kind: str) -> Any:
                return struct.unpack_from(order + kind, head, byte - 1)[0]

            # Writers disagree on which of the two revision bytes is the major one.
            revision = head[at.REVISION - 1] or head[at.REVISION]
            modern = revision == 2
            extra = field(at.EXTRA_TRACE_HEADERS, "I") if modern else 0
            header_bytes = TRACE_HEADER_BYTES * (1 + extra)
            size -= TEXT_BYTES * max(field(at.TRAILERS, "i"), 0) if modern else 0
            declared = (modern and field(at.LONG_SAMPLES, "I")) or field(at.SAMPLES, "H")
            if declared > MAX_SAMPLES:
                raise InputError(
                    f"{path} declares {declared} samples a trace, past the limit of {MAX_SAMPLES}. "
                    "Its binary header is probably damaged; export it again."
                )
            starts = [_after_texts(file, field(at.EXTENDED_TEXTS, "h")), FILE_HEADER_BYTES]
            starts = [field(at.FIRST_TRACE, "Q") * modern, *starts]
            width = int(FORMATS[code][0][1])
            first, samples = _fit(file, path, order, starts, size, declared, header_bytes, width)
            record = header_bytes + samples * width
            count = (size - first) // record
            probes = np.unique(np.linspace(0, count - 1, 9).astype(int))
            intervals = [
                _short(file, first + int(k) * record + at.TRACE_INTERVAL - 1, order) for k in probes
            ]
        if count > MAX_TRACES:
            raise InputError(
                f"{path} has {count} traces, past the limit of {MAX_TRACES}. Split it."
            )
        if modern and count < field(at.TRACE_COUNT, "Q") <= MAX_TRACES:
            raise InputError(
                f"{path} is truncated: it holds {count} of its {field(at.TRACE_COUNT, 'Q')} "
                "traces. Copy it again."
            )
        if headers.domain is None:
            _refuse_depth(path, _decode_text(head[:TEXT_BYTES]))
        exact = field(at.EXACT_INTERVAL, "d") if modern else 0.0
        interval, notes = _interval(path, field(at.INTERVAL, "H"), intervals, exact, headers)
        if samples != declared:
            notes.append(info(f"The sample count, {samples}, is taken from the trace headers."))
        feet = field(at.MEASUREMENT_SYSTEM, "h") == 2
        layout = (samples, interval, first, header_bytes, count)
        return cls(path.resolve(), order, code, *layout, revision, feet, tuple(notes))

    @property
    def record_bytes(self) -> int:
        return self.header_bytes + self.samples * int(FORMATS[self.format][0][1])

    def records(self, indices: Array, headers_only: bool = False) -> Iterator[tuple[slice, Array]]:
        """Chunks of the records at `indices`: their place, and (n, bytes) in a reused buffer."""
        stride = self.record_bytes
        skip = headers_only and stride > _SKIP_BYTES
        width = TRACE_HEADER_BYTES if skip else stride
        step = max(1, CHUNK_BYTES // width)
        buffer = np.empty((min(step, len(indices)), width), np.uint8)
        flat = memoryview(buffer.reshape(-1))  # type: ignore[arg-type]
        with opened(self.path) as file:
            for start in range(0, len(indices), step):
                chunk = indices[start : start + step]
                for index, begin, end in runs(chunk, single=skip):
                    file.seek(self.first_byte + index * stride)
                    if file.readinto(flat[begin * width : end * width]) != (end - begin) * width:
                        raise InputError(f"{self.path} was cut short while in use. Copy it again.")
                yield slice(start, start + len(chunk)), buffer[: len(chunk)]

    def decode(self, records: Array, samples: slice, out: Array) -> None:
        """Convert `samples` of (n, bytes) `records` into (n, samples) float32 `out`."""
        kind, data = FORMATS[self.format][0], records[:, self.header_bytes :]
        if kind[1] == "3":
            triples = data.reshape(len(data), -1, 3)[:, samples, :: 1 if self.order == ">" else -1]
            high = triples[..., 0].view(kind[0] + "1").astype(np.int32)
            out[:] = high * 65536 + triples[..., 1].astype(np.int32) * 256 + triples[..., 2]
        elif self.format == 1:
            import segyio._segyio  # segyio.tools.native needs it and does not import it

            words = data.view(self.order + "u4")[:, samples].astype(">u4", order="C")
            out[:] = segyio.tools.native(words.view(np.float32), copy=False)
        else:
            with np.errstate(over="ignore", invalid="ignore"):
                out[:] = data.view(self.order + kind)[:, samples]

    def leading_bytes(self) -> bytes:
        """The text, binary and extended text headers."""
        with opened(self.path) as file:
            return _read(file, 0, self.first_byte)


def runs(indices: Array, single: bool = False) -> Iterator[tuple[int, int, int]]:
    """Each run of consecutive `indices`: its first value, and its start and stop among them."""
    breaks = (((indices[1:] - indices[:-1] != 1) | single).nonzero()[0] + 1).tolist()
    starts = [0, *breaks]
    return zip(indices[starts].tolist(), starts, [*breaks, len(indices)], strict=True)


def _read(file: FileIO, position: int, count: int) -> bytes:
    file.seek(position)
    return file.read(count)


def _short(file: FileIO, position: int, order: str) -> int:
    return int.from_bytes(_read(file, position, 2), "big" if order == ">" else "little")


def _decode_text(block: bytes) -> str:
    return block.decode("cp037" if block.count(0x40) > block.count(0x20) else "latin-1").upper()


def _byte_order(path: Path, head: bytes) -> tuple[str, int]:
    for order in "><":
        (code,) = struct.unpack_from(order + "H", head, at.FORMAT - 1)
        if code in FORMATS:
            return order, code
        if code == 4:
            raise InputError(f"{path} uses the obsolete sample format 4. Export it as IEEE float.")
    raise InputError(
        f"{path} is not a SEG-Y file: bytes 3225-3226 hold no sample format in either byte order. "
        "Check the path, or unpack or export the file again."
    )


def _after_texts(file: FileIO, count: int) -> int:
    """Where the extended text headers end; a `count` of -1 means at an EndText stanza."""
    for number in range(1, _MAX_TEXTS if count == -1 else 0):
        block = _read(file, FILE_HEADER_BYTES + TEXT_BYTES * (number - 1), TEXT_BYTES)
        if any("ENDTEXT" in block.decode(code).upper() for code in ("cp037", "latin-1")):
            return FILE_HEADER_BYTES + TEXT_BYTES * number
    return FILE_HEADER_BYTES + TEXT_BYTES * max(count, 0)


def _fit(
    file: FileIO,
    path: Path,
    order: str,
    starts: list[int],
    size: int,
    declared: int,
    header_bytes: int,
    width: int,
) -> tuple[int, int]:
    """The first trace's position and the sample count that divide the file into whole traces."""
    latest = min(size, FILE_HEADER_BYTES + TEXT_BYTES * _MAX_TEXTS)
    starts = [start for start in starts if FILE_HEADER_BYTES <= start < latest]
    for start in starts:
        own = _short(file, start + at.TRACE_SAMPLES - 1, order)
        whole = [
            n for n in (declared, own) if n and (size - start) % (header_bytes + n * width) == 0
        ]
        # Trace headers often keep a stale count, so the last trace must confirm the reading.
        for samples in whole:
            record = header_bytes + samples * width
            last = _short(file, size - record + at.TRACE_SAMPLES - 1, order)
            if last == own and (samples == declared or size - start > record or not declared):
                return start, samples
        if declared in whole and start == starts[0]:
            return start, declared
    samples = declared or (own if starts else 0)
    if not samples:
        raise InputError(f"{path} gives no sample count in any header. Export it again.")
    traces = (size - starts[0]) / (header_bytes + samples * width) if starts else 0
    raise InputError(
        f"{path} is truncated, or its traces vary in length: its size makes {traces:.2f} traces of "
        f"{samples} samples. Copy it again, or export it with a fixed trace length."
    )


def _interval(
    path: Path, binary: int, traces: list[int], exact: float, headers: Headers
) -> tuple[float, list[Note]]:
    """The sample interval in seconds, from unsigned words in microseconds."""
    if headers.interval is not None:
        note = info(f"The sample interval is set to {headers.interval:g} ms.")
        return headers.interval / 1e3, [note]
    if 1 <= exact < 1e6 and (not binary or abs(min(exact, 65535) - binary) <= 1):
        return exact / 1e6, []
    stated = {binary, *traces} - {0}
    # Past 32767 a word is either a negative number or a long interval, which would be round.
    usable = {n for n in stated if n < 2**15} or {n for n in stated if n % 500 == 0}
    if len(usable) != 1:
        signed = [n - 2**16 * (n >= 2**15) for n in (binary, *sorted(set(traces)))]
        raise InputError(
            f"{path} has "
            f"{'conflicting sample intervals' if usable else 'no valid sample interval'}: "
            f"{signed[0]} µs in the binary header and {', '.join(map(str, signed[1:]))} in the "
            "trace headers. Give it in milliseconds, as in headers.interval=4."
        )
    (interval,) = usable
    if binary == interval and interval in traces:
        return interval / 1e6, []
    place = "binary header" if binary == interval else "trace headers"
    note = info(f"The sample interval, {interval / 1e3:g} ms, is only in the {place}.")
    return interval / 1e6, [note]


def _refuse_depth(path: Path, text: str) -> None:
    text = "\n".join(text[start : start + 80] for start in range(0, len(text), 80))
    found = _DEPTH_STATED.search(text)
    if not found and not _TIME_HINTED.search(text):
        found = _DEPTH_HINTED.search(text)
    if found and not _TIME_STATED.search(text):
        raise InputError(
            f'{path} is in the depth domain: its text header says "{" ".join(found[0].split())}". '
            "Convert it to two-way time, or set headers.domain=time if it already is."
        )
