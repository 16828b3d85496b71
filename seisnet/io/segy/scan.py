"""One pass over a SEG-Y file's trace headers: positions, delays, dead traces and gathers."""

from dataclasses import dataclass

import numpy as np

from seisnet.core import Array, InputError, Note
from seisnet.io.segy import headers as at
from seisnet.io.segy.file import SegyFile
from seisnet.io.segy.geometry import is_grid
from seisnet.io.segy.headers import Headers, apply_scalar, word
from seisnet.io.segy.notes import info, warning
from seisnet.io.units import FOOT

_NUMBER_BYTES = ((at.INLINE, at.CROSSLINE), (9, 21), (221, 21), (221, 225), (9, 13), (17, 13))
_COORDINATE_BYTES = ((at.CDP_X, at.CDP_Y), (73, 77), (81, 85))
_TIME_SCALARS = (0, 1, 10, 100, 1000, 10000)
_DEAD_KINDS, _DEPTH_KIND = (2, 3), 25
_PROBED = 1000
_LATEST_START = 20_000  # ms; before revision 1, a scalar that gives more is something else


@dataclass(frozen=True, eq=False)
class Scan:
    """Header values for every record. A value that never changes takes no memory.

    Attributes:
        numbers, coordinates: inline and crossline, and x and y in metres, if the file has them.
        delays: seconds to the first sample.
        places: the bytes that the numbers and coordinates came from, by key.
    """

    numbers: tuple[Array, Array] | None
    coordinates: tuple[Array, Array] | None
    cdp: Array
    offsets: Array
    delays: Array
    dead: Array
    places: dict[str, int]
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, file: SegyFile, headers: Headers) -> "Scan":
        spread = np.linspace(0, file.count - 1, _PROBED).astype(int)
        probed = np.union1d(spread, np.arange(min(file.count, _PROBED)))
        probe = np.concatenate([r[:, :240].copy() for _, r in file.records(probed, True)])
        number = f"i{headers.number_bytes}"

        def varies(byte: int, kind: str = "i4") -> bool:
            values = word(probe, byte, file.order + kind)
            return bool((values != values[0]).any())

        pairs = _candidates(_NUMBER_BYTES, headers.inline, headers.crossline)
        if all(varies(byte, number) for byte in pairs[0]):
            pairs = pairs[:1]
        sites = [
            pair
            for pair in _candidates(_COORDINATE_BYTES, headers.x, headers.y)
            if any(varies(b) or (file.count == 1 and word(probe, b, "i4")[0]) for b in pair)
        ][:1]
        shorts = (at.TRACE_KIND, at.COORDINATE_SCALAR, at.DELAY, at.TIME_SCALAR)
        angle = headers.angle or at.OFFSET
        wanted = {(byte, number) for pair in pairs for byte in pair} | {(b, "i2") for b in shorts}
        wanted |= {(byte, "i4") for byte in (at.CDP, angle, *(sites[0] if sites else ()))}
        words = _read_words(file, wanted)

        kinds = words[at.TRACE_KIND, "i2"]
        if kinds[0] == _DEPTH_KIND and headers.domain is None:
            raise InputError(
                f"{file.path} is in the depth domain (trace code 25). Convert it to two-way time, "
                "or set headers.domain=time if it already is."
            )
        dead = np.isin(kinds, _DEAD_KINDS)
        notes: list[Note] = []
        if dead.all():
            dead = ~dead
            notes.append(warning("Every trace is flagged dead, so the flags are ignored."))
        places: dict[str, int] = {}
        numbers = coordinates = None
        if pair := _choose_numbers({p: (words[p[0], number], words[p[1], number]) for p in pairs}):
            numbers = _without_blanks(words[pair[0], number], words[pair[1], number], 1)
            places |= {"inline": pair[0], "crossline": pair[1]}
            if pair != pairs[0]:
                notes.append(
                    info("Inline and crossline are taken from bytes {} and {}.".format(*pair))
                )
        for key, values in zip(("inline", "crossline"), numbers or (), strict=False):
            if getattr(headers, key) and not values.any():
                del places[key]
        if sites and word(probe, at.COORDINATE_UNITS, file.order + "i2")[0] in (2, 3, 4):
            notes.append(
                warning(
                    "The coordinates are flagged as geographic; headers.x= takes them as metres."
                )
            )
            sites = sites if headers.x else []
        if sites:
            scalar = headers.coordinate_scalar or words[at.COORDINATE_SCALAR, "i2"]
            x, y = (apply_scalar(words[byte, "i4"], scalar) for byte in sites[0])
            coordinates = _without_blanks(x, y, 10_000)
            places |= {"x": sites[0][0], "y": sites[0][1]}
            if file.in_feet:
                coordinates = coordinates[0] * FOOT, coordinates[1] * FOOT
                notes.append(info("The coordinates are in feet, and so are the wells' x and y."))
        for key in ("inline", "crossline", "x", "y"):
            if (byte := getattr(headers, key)) and key not in places:
                raise InputError(
                    f"{file.path} holds nothing useful at headers.{key}={byte}. Its text header "
                    "may give the right byte."
                )
        delays = _delays(file, words[at.DELAY, "i2"], words[at.TIME_SCALAR, "i2"], headers, notes)
        cdp, offsets = words[at.CDP, "i4"], words[angle, "i4"]
        return cls(numbers, coordinates, cdp, offsets, delays, dead, places, tuple(notes))


def is_constant(values: Array) -> bool:
    return values.strides == (0,) or bool(values.min() == values.max())


def _candidates(
    usual: tuple[tuple[int, int], ...], first: int | None, second: int | None
) -> list[tuple[int, int]]:
    """The usual pairs of bytes, with whichever of the two the user gave put in."""
    pairs = dict.fromkeys((first or a, second or b) for a, b in usual)
    return [pair for pair in pairs if pair[0] != pair[1]] or list(pairs)


def _read_words(file: SegyFile, wanted: set[tuple[int, str]]) -> dict[tuple[int, str], Array]:
    keys = sorted(wanted)
    fields = {"names": [f"{byte}{kind}" for byte, kind in keys], "itemsize": 240}
    fields |= {"formats": [file.order + k for _, k in keys], "offsets": [b - 1 for b, _ in keys]}
    layout = np.dtype(fields)  # type: ignore[call-overload]
    words: dict[tuple[int, str], Array] = {}
    gathered = np.empty((min(file.count, 2**13), 240), np.uint8)
    for start in range(0, file.count, len(gathered)):
        stop = min(start + len(gathered), file.count)
        for place, records in file.records(np.arange(start, stop), headers_only=True):
            gathered[place] = records[:, :240]
        table = gathered[: stop - start].view(layout)[:, 0]
        for key, name in zip(keys, layout.names, strict=True):
            values = table[name].astype(key[1])
            known = words.setdefault(key, np.broadcast_to(values[0], (file.count,)))
            if not known.flags.writeable and (values != known[0]).any():
                known = words[key] = known.copy()
            if known.flags.writeable:
                known[start:stop] = values
    return words


def _choose_numbers(found: dict[tuple[int, int], tuple[Array, Array]]) -> tuple[int, int] | None:
    """The standard pair if it varies; else the first that makes a grid, or is filled in at all."""
    standard = next(iter(found))
    if not any(map(is_constant, found[standard])):
        return standard
    for pair, numbers in found.items():
        if not any(map(is_constant, numbers)) and is_grid(*numbers):
            return pair
    if any(numbers.any() for numbers in found[standard]):
        return standard
    # A varying word at byte 9 is a shot number more often than an inline.
    inline, crossline = found.get((9, 21), found[standard])
    return (9, 21) if inline.all() and is_constant(inline) and crossline.any() else None


def _without_blanks(first: Array, second: Array, nearest: float) -> tuple[Array, Array]:
    """Padding traces often have blank headers; they take the position of the trace before them."""
    blank = (first == 0) & (second == 0)
    if not blank.any() or blank.all():
        return first, second
    if min(np.abs(first[~blank]).min(), np.abs(second[~blank]).min()) <= nearest:
        return first, second
    source = np.maximum.accumulate(np.where(blank, np.argmin(blank), np.arange(len(blank))))
    return first[source], second[source]


def _delays(
    file: SegyFile, delays: Array, scalars: Array, headers: Headers, notes: list[Note]
) -> Array:
    if headers.start is not None:
        notes.append(info(f"The first sample is set to {headers.start:g} ms."))
        return np.broadcast_to(headers.start / 1e3, (file.count,))
    if is_constant(delays) and is_constant(scalars):
        delays, scalars = delays[:1], scalars[:1]
    scaled = apply_scalar(delays, scalars)
    if (scaled != delays).any():
        valid = np.isin(np.abs(scalars), _TIME_SCALARS).all()
        if valid and (file.revision or np.abs(scaled).max() <= _LATEST_START):
            notes.append(info("The delay is scaled by bytes 215-216; headers.start= overrides it."))
        else:
            notes.append(info("Bytes 215-216 hold no time scalar and are ignored."))
            scaled = delays
    return np.broadcast_to(scaled / 1e3, (file.count,))
