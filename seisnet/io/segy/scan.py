"""One pass over a SEG-Y file's trace headers: positions, delays, dead traces and gathers."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from seisnet.core import Array, InputError, Note
from seisnet.core.columns import ColumnBuilder, count_true, counting, is_constant, mapped
from seisnet.core.lazy_array import chunks
from seisnet.io.segy import headers as at
from seisnet.io.segy.file import SegyFile
from seisnet.io.segy.geometry import TESTED, Pair
from seisnet.io.segy.headers import TRACE_HEADER_BYTES, Headers, apply_scalar, word
from seisnet.io.segy.notes import info, warning
from seisnet.io.segy.positions import EXTENSION_SITE, Bytes, Candidates, Words, site_kind
from seisnet.io.segy.weighting import is_weighted
from seisnet.io.units import FOOT

_TIME_SCALARS = (0, 1, 10, 100, 1000, 10000)
_DEPTH_KIND = 25
_PROBED, _GATHERED = 1000, 2**15
_LATEST_START = 20_000  # ms; before revision 1, a scalar that gives more is something else
_DOUBLE_DIVISOR = 1000  # coordinates that come as doubles are kept as whole millimetres


@dataclass(frozen=True, eq=False)
class Scan:
    """Header values for every record, as columns.

    Attributes:
        numbers, coordinates: inline and crossline, and x and y in metres, if the file has them.
        cdp: None if it is not needed to tell gathers apart.
        delays: seconds to the first sample.
        places: the bytes that the numbers and coordinates came from, by key.
        probe: (n, bytes) trace headers from all over the file.
        weighted: whether the trace weighting applies.
    """

    numbers: Pair | None
    coordinates: Pair | None
    cdp: Array | None
    offsets: Array
    delays: Array
    dead: Array
    places: dict[str, int]
    probe: Array
    weighted: bool
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, file: SegyFile, headers: Headers) -> "Scan":
        spread = np.linspace(0, file.count - 1, min(file.count, _PROBED)).astype(int)
        probed = np.union1d(spread, np.arange(min(file.count, _PROBED)))
        probe, notes = file.trace_headers(probed, _head(file)), list[Note]()
        if word(probe, at.TRACE_KIND, file.order + "i2")[0] == _DEPTH_KIND and not headers.domain:
            raise InputError(
                f"{file.path} is in the depth domain (trace code 25). Convert it to two-way time, "
                "or set headers.domain=time if it already is."
            )
        candidates, angle = Candidates.of(file, headers, probe), headers.angle or at.OFFSET
        wanted = {
            (b, "i2") for b in (at.TRACE_KIND, at.COORDINATE_SCALAR, at.DELAY, at.TIME_SCALAR)
        }
        wanted.add((angle, "i4"))
        if not is_constant(word(probe, angle, "i4")):
            wanted.add((at.CDP, "i4"))
        if file.count <= 4 * TESTED:
            words = _read_words(file, wanted | candidates.wanted, counting(file.count))
            pair, site = candidates.choose(words, notes)
        else:  # choose on a sample, so that only the chosen words are kept
            middle = np.arange((file.count - TESTED) // 2, (file.count + TESTED) // 2)
            sample = np.union1d(spread, middle) if len(candidates.numbers) > 1 else probed
            pair, site = candidates.choose(_read_words(file, candidates.wanted, sample), notes)
            wanted |= {(byte, candidates.kind) for byte in pair or ()}
            wanted |= {(byte, site_kind(site)) for byte in site} if site else set()
            words = _read_words(file, wanted, counting(file.count))

        if site and word(probe, at.COORDINATE_UNITS, file.order + "i2")[0] in (2, 3, 4):
            text = "The coordinates are flagged as geographic; headers.x= takes them as metres."
            notes.append(warning(text))
            site = site if headers.x else None
        kind = candidates.kind
        numbers = pair and _without_blanks(words[pair[0], kind], words[pair[1], kind], nearest=1)
        coordinates = site and _coordinates(file, words, site, headers, notes)
        places = dict(zip(("inline", "crossline"), pair or (), strict=False))
        places |= dict(zip("xy", site or (), strict=False))
        _check_overrides(file, headers, places, numbers)
        borrowed = any(at.WEIGHTING - 4 < b < at.WEIGHTING + 2 for b in (*places.values(), angle))
        return cls(
            numbers,
            coordinates,
            words.get((at.CDP, "i4")),
            words[angle, "i4"],
            _delays(file, words, probe, headers, notes),
            _dead(words[at.TRACE_KIND, "i2"], notes),
            places,
            probe,
            not borrowed and is_weighted(file, headers, probed, probe, notes),
            tuple(notes),
        )


def _head(file: SegyFile) -> int:
    """How many bytes of each record to read: the first extension too, if it is the standard's."""
    both = 2 * TRACE_HEADER_BYTES
    if file.layout.header_bytes < both:
        return TRACE_HEADER_BYTES
    name = file.trace_headers(np.zeros(1, int), both)[0, -8:].tobytes()
    return both if name in (b"SEG00001", "SEG00001".encode("cp037")) else TRACE_HEADER_BYTES


def _read_words(file: SegyFile, wanted: set[tuple[int, str]], records: Array) -> Words:
    head = TRACE_HEADER_BYTES * (1 + (max(wanted)[0] > TRACE_HEADER_BYTES))
    builders = {key: ColumnBuilder(len(records)) for key in wanted}
    names, offsets = [f"{byte}{kind}" for byte, kind in builders], [b - 1 for b, _ in builders]
    formats = [file.order + kind for _, kind in builders]
    layout = np.dtype({"names": names, "formats": formats, "offsets": offsets, "itemsize": head})
    for start in range(0, len(records), _GATHERED):
        indices = records[start : start + _GATHERED]
        table = np.empty(len(indices), list(zip(names, formats, strict=True)))
        for place, raw in file.records(indices, head):
            table[place] = raw[:, :head].view(layout)[:, 0]
        for name, ((_, kind), builder) in zip(names, builders.items(), strict=True):
            values = table[name].astype(kind)
            if kind == "f8":
                values = np.nan_to_num(values).clip(-1e12, 1e12) * _DOUBLE_DIVISOR
                values = np.rint(values).astype(np.int64)
            builder.add(values)
    return {key: builder.finish() for key, builder in builders.items()}


def _check_overrides(
    file: SegyFile, headers: Headers, places: dict[str, int], numbers: Pair | None
) -> None:
    columns = dict(zip(("inline", "crossline"), numbers or (), strict=False))
    for key in ("inline", "crossline", "x", "y"):
        if byte := getattr(headers, key):
            blank = key in columns and is_constant(columns[key]) and not columns[key][0]
            if blank or key not in places:
                raise InputError(
                    f"{file.path} holds nothing useful at headers.{key}={byte}. Its text header "
                    "may give the right byte."
                )


def _dead(kinds: Array, notes: list[Note]) -> Array:
    if is_constant(kinds):
        dead = np.broadcast_to(_is_dead(kinds[:1]), (len(kinds),))
    else:
        dead = mapped(_is_dead, kinds)
    if count_true(dead) == len(dead):
        notes.append(warning("Every trace is flagged dead, so the flags are ignored."))
        return np.broadcast_to(False, (len(dead),))
    return dead


def _is_dead(kinds: Array) -> Array:
    return np.asarray((kinds == at.DEAD_KINDS[0]) | (kinds == at.DEAD_KINDS[1]))


def _coordinates(
    file: SegyFile, words: Words, site: Bytes, headers: Headers, notes: list[Note]
) -> Pair:
    scalars = words[at.COORDINATE_SCALAR, "i2"]
    scalar = -_DOUBLE_DIVISOR if site == EXTENSION_SITE else headers.coordinate_scalar
    raw = [words[byte, site_kind(site)] for byte in site]
    if scalar or is_constant(scalars):
        x, y = (mapped(partial(apply_scalar, scalar=scalar or scalars[0]), v) for v in raw)
    else:
        x, y = (mapped(apply_scalar, values, scalars) for values in raw)
    if all(values.min() <= 0 <= values.max() for values in raw):
        x, y = _without_blanks(x, y, nearest=10_000)
    if file.in_feet:
        notes.append(info("The coordinates are in feet, and so are the wells' x and y."))
        x, y = (mapped(partial(np.multiply, FOOT), values) for values in (x, y))
    return x, y


def _without_blanks(first: Array, second: Array, nearest: float) -> Pair:
    """Padding traces often have blank headers; they take the position of the trace before them."""
    if not all(values.min() <= 0 <= values.max() for values in (first, second)):
        return first, second
    sources, last, blanks = ColumnBuilder(len(first)), -1, 0
    for part in chunks(len(first)):
        a, b = first[part], second[part]
        filled = (a != 0) | (b != 0)
        if (filled & (np.minimum(np.abs(a), np.abs(b)) <= nearest)).any():
            return first, second  # zero is a position like the others
        own = np.where(filled, np.arange(part.start, part.stop, dtype=np.int32), np.int32(last))
        own = np.maximum.accumulate(own)
        sources.add(own)
        last, blanks = int(own[-1]), blanks + int(np.count_nonzero(own < 0))
    if last < 0:
        return first, second
    source = mapped(partial(np.maximum, blanks), sources.finish())  # those before the first
    return mapped(first.__getitem__, source), mapped(second.__getitem__, source)


def _delays(
    file: SegyFile, words: Words, probe: Array, headers: Headers, notes: list[Note]
) -> Array:
    if headers.start is not None:
        notes.append(info(f"The first sample is set to {headers.start:g} ms."))
        return np.broadcast_to(headers.start / 1e3, (file.count,))
    delays, scalars = words[at.DELAY, "i2"], words[at.TIME_SCALAR, "i2"]
    if is_constant(delays) and is_constant(scalars):
        delays, scalars = delays[:1], scalars[:1]
    lag = word(probe, at.LAG, file.order + "i2")
    if is_constant(delays) and not delays[0] and lag[0] and is_constant(lag):
        text = (
            f"The delay is zero, but bytes 105-106 hold {lag[0]}, which some programs take as the "
            f"start. If the first sample is at {abs(int(lag[0]))} ms, say so with headers.start=."
        )
        notes.append(warning(text))
    changed, valid, latest = False, True, 0.0
    for part in chunks(len(delays)):
        scaled = apply_scalar(delays[part], scalars[part])
        changed |= bool((scaled != delays[part]).any())
        valid &= bool(np.isin(np.abs(scalars[part]), _TIME_SCALARS).all())
        latest = max(latest, np.abs(scaled).max())
    if changed and valid and (file.revision or latest <= _LATEST_START):
        notes.append(info("The delay is scaled by bytes 215-216; headers.start= overrides it."))
    elif changed:
        notes.append(info("Bytes 215-216 hold no time scalar and are ignored."))
        scalars = np.broadcast_to(np.int16(1), (len(delays),))
    if is_constant(delays) and (is_constant(scalars) or not delays[0]):
        return np.broadcast_to(_seconds(delays[:1], scalars[:1]), (file.count,))
    return mapped(_seconds, delays, scalars)


def _seconds(delays: Array, scalars: Array) -> Array:
    return apply_scalar(delays, scalars) / 1e3
