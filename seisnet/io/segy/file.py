"""One SEG-Y file: its checked layout, and positional reads of its records."""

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
from seisnet.io.segy.headers import FILE_HEADER_BYTES, TEXT_BYTES, TRACE_HEADER_BYTES, Headers, word
from seisnet.io.segy.layout import Layout, after_texts, fit_layout, read_at
from seisnet.io.segy.notes import info, warning
from seisnet.io.segy.samples import FORMATS, IBM, IEEE, decode, float_kind, width_of
from seisnet.io.segy.text import TextHeader

MAX_SAMPLES = 2**20
MAX_TRACES = 2**30
MAX_WEIGHT = 50  # a larger trace weighting word is something else
CHUNK_BYTES = 2**20  # small enough to stay in the processor's cache between passes
_SKIP_BYTES = 2**14  # past this, one read for each header beats reading the samples too
_MAX_EXTRA_HEADERS = 255


@dataclass(frozen=True)
class SegyFile:
    """How to read a file's records.

    Attributes:
        order: > or <, as for NumPy.
        interval: in seconds.
        claimed: the sample format and the interval words, as the headers have them.
        weighted: whether bytes 169-170 scale each trace.
    """

    path: Path
    layout: Layout
    order: str
    format: int
    interval: float
    revision: int = 1
    in_feet: bool = False
    text: TextHeader = TextHeader()  # noqa: RUF009  # frozen
    claimed: tuple[int, frozenset[int]] = (0, frozenset())
    notes: tuple[Note, ...] = ()
    weighted: bool = False

    @classmethod
    def inspect(cls, path: str | Path, headers: Headers) -> "SegyFile":
        """Check the file headers against each other and against the file's size."""
        path = Path(path)
        with opened(path) as file:
            size, head = file.seek(0, 2), read_at(file, 0, FILE_HEADER_BYTES)
            if size < FILE_HEADER_BYTES + TRACE_HEADER_BYTES:
                cause = "is empty" if not size else f"has only {size} bytes and holds no trace"
                raise InputError(f"{path} {cause}. Give a complete SEG-Y file.")
            binary = _BinaryHeader.of(path, head, headers)
            code = headers.format or binary.get(at.FORMAT, "H")
            layout, notes = binary.layout(file, size, width_of(code))
            intervals = word(layout.some_headers(file), at.TRACE_INTERVAL, binary.order + "u2")
            if code in (IBM, IEEE):
                code = _float_format(file, layout, binary.order, code, headers, notes)
        if headers.format:
            notes.append(info(f"The sample format is set to {FORMATS[code][1]}."))
        text = TextHeader.of(head[:TEXT_BYTES])
        if headers.domain is None:
            notes += _check_domain(path, text)
        stated = binary.get(at.INTERVAL, "H"), intervals.tolist()
        interval = _interval(path, *stated, binary.modern(at.EXACT_INTERVAL, "d"), headers, notes)
        claimed = binary.get(at.FORMAT, "H"), frozenset({stated[0], *stated[1]})
        feet = binary.get(at.MEASUREMENT_SYSTEM, "h") == 2
        details = binary.revision, feet, text, claimed, tuple(notes)
        return cls(path.resolve(), layout, binary.order, code, interval, *details)

    @property
    def count(self) -> int:
        return self.layout.count

    @property
    def samples(self) -> int:
        return self.layout.samples

    def records(self, indices: Array, head: int | None = None) -> Iterator[tuple[slice, Array]]:
        """Chunks of the records at `indices`: their place, and (n, bytes) in a reused buffer.

        With `head`, only that many bytes of each are sure to be there.
        """
        stride = self.layout.record_bytes
        skip = head is not None and stride > _SKIP_BYTES
        width = head if head and skip else stride
        step = max(1, CHUNK_BYTES // width)
        buffer = np.empty((min(step, len(indices)), width), np.uint8)
        flat = memoryview(buffer.reshape(-1))  # type: ignore[arg-type]
        unbroken = not skip and bool((indices[1:] - indices[:-1] == 1).all())
        with opened(self.path) as file:
            for start in range(0, len(indices), step):
                chunk = indices[start : start + step]
                found = [(int(chunk[0]), 0, len(chunk))] if unbroken else runs(chunk, single=skip)
                for index, begin, end in found:
                    file.seek(self.layout.first_byte + index * stride)
                    if file.readinto(flat[begin * width : end * width]) != (end - begin) * width:
                        raise InputError(f"{self.path} was cut short while in use. Copy it again.")
                yield slice(start, start + len(chunk)), buffer[: len(chunk)]

    def trace_headers(self, indices: Array, head: int = TRACE_HEADER_BYTES) -> Array:
        """(n, head) first bytes of the records at `indices`."""
        headers = np.empty((len(indices), head), np.uint8)
        for place, records in self.records(indices, head):
            headers[place] = records[:, :head]
        return headers

    def first_delay(self) -> int:
        """The delay word of the first trace."""
        return int(word(self.trace_headers(np.zeros(1, int)), at.DELAY, self.order + "i2")[0])

    def decode(self, records: Array, samples: slice, out: Array) -> None:
        """Convert `samples` of (n, bytes) `records` into (n, samples) float32 `out`."""
        decode(records[:, self.layout.header_bytes :], self.format, self.order, samples, out)
        if self.weighted and (weights := word(records, at.WEIGHTING, self.order + "i2")).any():
            usable = (weights >= -MAX_WEIGHT) & (weights <= MAX_WEIGHT)
            out *= np.exp2(-np.where(usable, weights, 0), dtype=np.float32)[:, None]

    def leading_bytes(self) -> bytes:
        """The text, binary and extended text headers."""
        with opened(self.path) as file:
            return read_at(file, 0, self.layout.first_byte)


def runs(indices: Array, single: bool = False) -> Iterator[tuple[int, int, int]]:
    """Each run of consecutive `indices`: its first value, and its start and stop among them."""
    breaks = (((indices[1:] - indices[:-1] != 1) | single).nonzero()[0] + 1).tolist()
    starts = [0, *breaks]
    return zip(indices[starts].tolist(), starts, [*breaks, len(indices)], strict=True)


@dataclass(frozen=True)
class _BinaryHeader:
    path: Path
    head: bytes
    order: str

    @classmethod
    def of(cls, path: Path, head: bytes, headers: Headers) -> "_BinaryHeader":
        """In the byte order that gives a sample format, or else the smaller sample count."""
        both = [cls(path, head, order) for order in "><"]
        for binary in both:
            if binary.get(at.FORMAT, "H") in FORMATS:
                return binary
        if headers.format:
            return min(
                both, key=lambda b: (b.get(at.INTERVAL, "H") % 50 > 0, b.get(at.SAMPLES, "H"))
            )
        if any(binary.get(at.FORMAT, "H") == 4 for binary in both):
            raise InputError(f"{path} uses the obsolete sample format 4. Export it as IEEE float.")
        raise InputError(
            f"{path} is not a SEG-Y file: bytes 3225-3226 hold no sample format in either byte "
            "order. Check the path, or unpack or export the file again. If only that word is "
            "wrong, set headers.format."
        )

    @property
    def revision(self) -> int:
        """Writers disagree on which of the two revision bytes is the major one."""
        first, second = self.head[at.REVISION - 1 : at.REVISION + 1]
        return 2 if (first, second) == (1, 2) and self.order == "<" else first or second

    def get(self, byte: int, kind: str) -> Any:
        return struct.unpack_from(self.order + kind, self.head, byte - 1)[0]

    def modern(self, byte: int, kind: str) -> Any:
        """A word that revision 2 brought in; zero before that."""
        return self.get(byte, kind) if self.revision == 2 else 0

    def layout(self, file: FileIO, size: int, width: int) -> tuple[Layout, list[Note]]:
        path, declared = self.path, self.modern(at.LONG_SAMPLES, "I") or self.get(at.SAMPLES, "H")
        if declared > MAX_SAMPLES:
            raise InputError(
                f"{path} declares {declared} samples a trace, past the limit of {MAX_SAMPLES}. "
                "Its binary header is probably damaged; export it again."
            )
        size -= TEXT_BYTES * max(self.modern(at.TRAILERS, "i"), 0)
        texts = after_texts(file, self.get(at.EXTENDED_TEXTS, "h"))
        # Revision 2.0 gave the count of extra headers four bytes; 2.1, and most writers, two.
        extras = [self.modern(at.EXTRA_TRACE_HEADERS, kind) for kind in "HI"]
        readings = [
            Layout(start, TRACE_HEADER_BYTES * (1 + extra), declared, width)
            for start in (self.modern(at.FIRST_TRACE, "Q"), texts, FILE_HEADER_BYTES)
            for extra in (*extras, 0)
            if extra <= _MAX_EXTRA_HEADERS
        ]
        layout, notes = fit_layout(file, path, self.order, size, readings)
        if layout.count > MAX_TRACES:
            raise InputError(
                f"{path} has {layout.count} traces, past the limit of {MAX_TRACES}. Split it."
            )
        if layout.count < (promised := self.modern(at.TRACE_COUNT, "Q")) <= MAX_TRACES:
            raise InputError(
                f"{path} is truncated: it holds {layout.count} of its {promised} traces. "
                "Copy it again."
            )
        if layout.samples != declared:
            notes.append(
                info(f"The sample count, {layout.samples}, is taken from the trace headers.")
            )
        return layout, notes


def _float_format(
    file: FileIO, layout: Layout, order: str, code: int, headers: Headers, notes: list[Note]
) -> int:
    """IBM or IEEE, by the samples' own bits unless `headers.format` settles it."""
    length = min(layout.samples, 512)
    first = layout.first_byte + layout.header_bytes + 4 * ((layout.samples - length) // 2)
    count = min(layout.count, 4096 // length, 32)
    places = (layout.count * (2 * k + 1) // (2 * count) * layout.record_bytes for k in range(count))
    data = b"".join(read_at(file, first + place, 4 * length) for place in places)
    found = float_kind(np.frombuffer(data, order + "u4").astype(np.uint32), code)
    other, name = IBM + IEEE - code, FORMATS[code][1]
    if found == other and not headers.format:
        notes.append(
            warning(
                f"The samples are flagged as {name}, but their bits are those of "
                f"{FORMATS[other][1]} and are read so. headers.format={other} confirms that, and "
                f"headers.format={code} follows the flag."
            )
        )
        return other
    if found == other or (found is None and not headers.format):
        notes.append(
            warning(
                f"The samples are read as {name}, but their bits are unusual for it. If the "
                f"amplitudes look distorted, set headers.format={other}."
            )
        )
    return code


def _interval(
    path: Path, binary: int, traces: list[int], exact: float, headers: Headers, notes: list[Note]
) -> float:
    """The sample interval in seconds, from unsigned words in microseconds."""
    if headers.interval is not None:
        notes.append(info(f"The sample interval is set to {headers.interval:g} ms."))
        return headers.interval / 1e3
    if 1 <= exact < 1e6 and (not binary or abs(min(exact, 65535) - binary) <= 1):
        return exact / 1e6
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
    if binary != interval or interval not in traces:
        place = "binary header" if binary == interval else "trace headers"
        notes.append(info(f"The sample interval, {interval / 1e3:g} ms, is only in the {place}."))
    return interval / 1e6


def _check_domain(path: Path, text: TextHeader) -> list[Note]:
    words, contradicted = text.depth_words()
    if words and not contradicted:
        raise InputError(
            f'{path} is in the depth domain: its text header says "{words}". '
            "Convert it to two-way time, or set headers.domain=time if it already is."
        )
    doubt = (
        f'The text header says "{words}" but also speaks of time, and the samples are read as '
        "time. headers.domain=time confirms that."
    )
    return [warning(doubt)] if words and not text.is_ours else []
