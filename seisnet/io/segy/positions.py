"""Which words of the trace headers hold the line numbers and the coordinates."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from seisnet.core import Array, Note
from seisnet.core.columns import is_constant
from seisnet.io.segy import headers as at
from seisnet.io.segy.file import SegyFile
from seisnet.io.segy.geometry import Pair, follows_a_line, is_grid
from seisnet.io.segy.headers import TRACE_HEADER_BYTES, Headers, word
from seisnet.io.segy.notes import info, warning

Bytes = tuple[int, int]
Words = Mapping[tuple[int, str], Array]

STANDARD_NUMBERS, STANDARD_SITE = (at.INLINE, at.CROSSLINE), (at.CDP_X, at.CDP_Y)
EXTENSION_SITE = (TRACE_HEADER_BYTES + 161, TRACE_HEADER_BYTES + 169)  # doubles, in revision 2
_SHOT_NUMBERS = ((9, 13), (17, 13))
_NUMBER_BYTES = (STANDARD_NUMBERS, (9, 21), (5, 21), (221, 21), (221, 225), *_SHOT_NUMBERS)
_COORDINATE_BYTES = (STANDARD_SITE, (73, 77), (81, 85))
_LARGEST_NUMBER = 100_000


@dataclass(frozen=True)
class Candidates:
    """The pairs of bytes that may hold the line numbers and the coordinates, best first.

    Attributes:
        kind: the NumPy type of a line number.
        forced: whether `headers.geometry` settles what the numbers make.
        displaced: whether the standard words of the line numbers look like coordinates.
    """

    numbers: list[Bytes]
    sites: list[Bytes]
    kind: str
    forced: bool
    displaced: bool

    @classmethod
    def of(cls, file: SegyFile, headers: Headers, probe: Array) -> "Candidates":
        """From (n, bytes) trace headers, some of which are neighbours."""
        kind, text = f"i{headers.number_bytes}", file.text

        def values(pair: Bytes, kind: str = "i4") -> Pair:
            return word(probe, pair[0], file.order + kind), word(probe, pair[1], file.order + kind)

        def is_filled(site: Bytes) -> bool:
            found = values(site, site_kind(site))
            return any(not is_constant(v) or (file.count == 1 and v[0]) for v in found)

        numbers = _with_stated(_NUMBER_BYTES, text.stated_bytes("inline", "crossline"), file)
        sites = _with_stated(_COORDINATE_BYTES, text.stated_bytes("x", "y"), file, place=3)
        if probe.shape[1] > TRACE_HEADER_BYTES:
            sites.insert(1, EXTENSION_SITE)
        displaced = False
        if not (headers.inline or headers.crossline) and kind == "i4":
            free = [pair for pair in _COORDINATE_BYTES if pair[0] not in (headers.x, headers.y)]
            hidden, displaced = _numbers_among({p: values(p) for p in (STANDARD_NUMBERS, *free)})
            if displaced or headers.x in STANDARD_NUMBERS:
                numbers = [
                    *(pair for pair in numbers if pair != STANDARD_NUMBERS),
                    STANDARD_NUMBERS,
                ]
            numbers = list(dict.fromkeys([*hidden, *numbers]))
        numbers = _overridden(numbers, headers.inline, headers.crossline)
        if displaced or _overlap(numbers[0], STANDARD_SITE):
            sites.append(STANDARD_NUMBERS)
        settled = not any(map(is_constant, values(numbers[0], kind)))
        if settled and not (displaced and numbers[0] not in _COORDINATE_BYTES):
            numbers = numbers[:1]
        sites = [site for site in _overridden(sites, headers.x, headers.y) if is_filled(site)]
        if headers.x or headers.y:
            sites = sites[:1]
        else:  # a second, in case the numbers turn out to be in the first
            sites = [site for site in sites if not _overlap(site, numbers[0])]
            sites = sites[: 1 + any(_overlap(pair, site) for pair in numbers for site in sites[:1])]
        return cls(numbers, sites, kind, headers.geometry is not None, displaced)

    @property
    def wanted(self) -> set[tuple[int, str]]:
        words = {(byte, self.kind) for pair in self.numbers for byte in pair}
        return words | {(byte, site_kind(site)) for site in self.sites for byte in site}

    def choose(self, words: Words, notes: list[Note]) -> tuple[Bytes | None, Bytes | None]:
        """The bytes of the numbers and of the coordinates, from the `wanted` words of traces."""
        pair = self._numbers(words)
        site = self._site(pair)
        if pair and pair != STANDARD_NUMBERS and (pair != self.numbers[0] or self.displaced):
            text = f"Inline and crossline are taken from bytes {pair[0]} and {pair[1]}."
            notes.append(info(text))
        if pair in _SHOT_NUMBERS and pair != self.numbers[0] and not site and not self.forced:
            doubt = "Those bytes may number shots and channels, and no coordinates can tell."
            notes.append(warning(f"{doubt} If it is a 2-D line, set headers.geometry=line."))
        if pair == STANDARD_NUMBERS and self.displaced:
            doubt = "The line numbers in bytes 189 and 193 look like coordinates."
            notes.append(warning(f"{doubt} Check headers.inline and headers.crossline."))
        if site and site not in _COORDINATE_BYTES and site[0] <= TRACE_HEADER_BYTES:
            notes.append(info(f"The coordinates are taken from bytes {site[0]} and {site[1]}."))
        if pair == self.numbers[0] and not self.forced and self._is_line(pair, words):
            doubt = "The line numbers make a grid, but the coordinates follow a single line."
            notes.append(warning(f"{doubt} If it is a 2-D line, set headers.geometry=line."))
        return pair, site

    def _numbers(self, words: Words) -> Bytes | None:
        """The best pair if it varies; else the first that makes a grid, or is filled in at all."""
        found = {p: (words[p[0], self.kind], words[p[1], self.kind]) for p in self.numbers}
        best = self.numbers[0]
        believed = not self.displaced or best in _COORDINATE_BYTES
        if believed and not any(map(is_constant, found[best])):
            return best
        for pair, numbers in found.items():
            if any(map(is_constant, numbers)) or not is_grid(*numbers):
                continue
            if self.forced or not self._is_line(pair, words):
                return pair
        if believed and any(numbers.any() for numbers in found[best]):
            return best
        # A varying word at byte 9 is a shot number more often than an inline.
        inline, crossline = found.get((9, 21), found[best])
        return (9, 21) if inline.all() and is_constant(inline) and crossline.any() else None

    def _site(self, pair: Bytes | None) -> Bytes | None:
        free = [site for site in self.sites if not (pair and _overlap(site, pair))]
        given = self.sites if pair == self.numbers[0] else []  # only a user's can overlap these
        return next(iter(free or given), None)

    def _is_line(self, pair: Bytes | None, words: Words) -> bool:
        site = self._site(pair)
        if not (pair and site):
            return False
        numbers = words[pair[0], self.kind], words[pair[1], self.kind]
        x, y = (words[byte, site_kind(site)] for byte in site)
        return follows_a_line(numbers, (x, y), strict=pair != self.numbers[0]) and is_grid(*numbers)


def site_kind(site: Bytes) -> str:
    return "f8" if site == EXTENSION_SITE else "i4"


def _overlap(first: Bytes, second: Bytes) -> bool:
    return any(abs(a - b) < 4 for a in first for b in second)


def _with_stated(
    usual: tuple[Bytes, ...], stated: Bytes | None, file: SegyFile, place: int = 1
) -> list[Bytes]:
    """Text headers are often copied from file to file, so only our own comes first."""
    place = 0 if file.text.is_ours else place
    return list(dict.fromkeys([*usual[:place], *([stated] if stated else []), *usual[place:]]))


def _overridden(usual: list[Bytes], first: int | None, second: int | None) -> list[Bytes]:
    """The usual pairs of bytes, with whichever of the two the user gave put in."""
    pairs = dict.fromkeys((first or a, second or b) for a, b in usual)
    return [pair for pair in pairs if pair[0] != pair[1]] or list(pairs)


def _numbers_among(found: dict[Bytes, Pair]) -> tuple[list[Bytes], bool]:
    """Coordinate words that hold line numbers, and whether bytes 189 and 193 hold coordinates.

    From trace to trace a line number changes by a few, and a coordinate by several times that.
    """
    step, size = _step_and_size(found[STANDARD_NUMBERS])
    if 0 < step < 3:
        return [], False
    sizes = {pair: _step_and_size(values) for pair, values in found.items()}
    small = [p for p, (own, top) in sizes.items() if 0 < own <= 10 and top < _LARGEST_NUMBER]

    def is_coarser(pair: Bytes, than: Bytes) -> bool:
        return all(a >= 3 * b for a, b in zip(sizes[pair], sizes[than], strict=True))

    if step:
        hidden = [pair for pair in small if is_coarser(STANDARD_NUMBERS, pair)]
        return hidden[:1], bool(hidden) or (step >= 5 and size >= _LARGEST_NUMBER)
    return [pair for pair in small if any(is_coarser(other, pair) for other in sizes)][:1], False


def _step_and_size(values: Pair) -> tuple[float, float]:
    """How much a pair changes between neighbouring traces, and its largest value."""
    both = np.array(values, np.float64)
    steps = np.abs(np.diff(both)).max(axis=0)
    steps = np.sort(steps[steps > 0])
    return float(steps[len(steps) // 4]) if len(steps) else 0.0, float(np.abs(both).max())
