"""Text files in any common encoding, and numbers as people write them."""

import re
import unicodedata
from collections.abc import Iterator
from io import BufferedReader, TextIOWrapper
from itertools import islice
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.encodings import encoding_of, settled
from seisnet.io.safe import opened

MAX_LINE = 2**20
_LARGEST = 2**29  # bytes in a text file of any kind
# Odd spaces, invisible characters and full-width letters, as pasted from pages and documents.
_PLAIN = str.maketrans(
    dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a\x00\x0c\n", "")
    | {"\u2212": "-"}
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F) if chr(code) not in ",;"}
)
NUMBER = re.compile(r"[+\-–]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?")
GROUPED = re.compile(r"[+\-–]?\d{1,3}([ ,.'’_])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_AMBIGUOUS = re.compile(r"[+\-–]?[1-9]\d{0,2}[.,]\d{3}")
MISSING = frozenset(("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—"))
_NULLS = (-999.25, -999.99, -9999.25, -9999.99)
_WHOLE_NULLS = (-999, -9999, -99999, -999999, -32767, -32768)


def read_lines(path: Path, limit: int, what: str) -> Iterator[tuple[int, str]]:
    """The numbered lines that are not blank, from a `what` of at most `limit` bytes."""
    with opened(path) as raw:
        size = raw.seek(0, 2)
        if size > limit:
            raise InputError(
                f"{path} has {size / 2**20:.0f} MB, past the limit of {limit >> 20} MB for {what}. "
                "Check the path, or export only what is needed."
            )
        encoding, western = encoding_of(path, raw, what)
        raw.seek(0)
        file = TextIOWrapper(BufferedReader(raw), encoding, errors="surrogateescape")
        for number, line in enumerate(iter(lambda: file.readline(MAX_LINE + 1), ""), 1):
            if len(line) > MAX_LINE:
                raise InputError(
                    f"{path}, line {number} is past the limit of {MAX_LINE} characters, so this is "
                    f"not {what}. Check the path."
                )
            if line.isascii() and not ("\x00" in line or "\x1a" in line or "\x0c" in line):
                line = line.rstrip("\n")  # most lines, and much quicker
            else:
                line = plain(settled(line, western))
            if line.strip() and not line.startswith("```"):
                yield number, line


def plain(text: str) -> str:
    """`text` in one spelling: composed accents, and no odd spaces or full-width letters."""
    return unicodedata.normalize("NFC", text.translate(_PLAIN))


def first_lines(path: Path) -> list[str]:
    """Enough of a file to tell its form; nothing if it is not text, which its reader will say."""
    try:
        return [line[:1000] for _, line in islice(read_lines(path, _LARGEST, "text"), 1000)]
    except InputError:
        return []


def is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or GROUPED.fullmatch(cell))


def holds_words(cells: Array) -> bool:
    """Whether a column is mostly text, rather than numbers with a few faults."""
    some = cells[:: max(1, len(cells) // 200)].tolist()
    filled = [cell for cell in some if cell.lower() not in MISSING]
    return sum(map(is_number, filled)) < len(filled) / 2


def decimal_marks(cells: Array) -> set[str]:
    """The decimal marks that `cells` prove to be in use. 1,234 alone proves nothing."""
    marks: set[str] = set()
    for cell in cells[:2000].tolist():
        if _AMBIGUOUS.fullmatch(cell):
            continue
        if (grouped := GROUPED.fullmatch(cell)) and not NUMBER.fullmatch(cell):
            marks |= set(cell) & {".", ","} - {grouped[1]} or {".": {","}, ",": {"."}}.get(
                grouped[1], set()
            )
        elif NUMBER.fullmatch(cell):
            marks |= set(cell) & {".", ","}
    return marks


def parse_number(cell: str, decimal: str | None) -> float:
    """A number, or NaN for a blank. The ValueError says what is wrong with anything else."""
    if cell.lower() in MISSING:
        return np.nan
    if not is_number(cell):
        raise ValueError("is not a number. Correct it or leave it blank")
    ambiguous = _AMBIGUOUS.fullmatch(cell)
    if ambiguous and "," in cell and decimal is None:
        raise ValueError("may hold a decimal comma or a thousands separator. Use a decimal point")
    grouped = GROUPED.fullmatch(cell)
    if grouped and (grouped[1] != (decimal or ".") if ambiguous else not NUMBER.fullmatch(cell)):
        cell = cell.replace(grouped[1], "")
    return float(cell.lower().replace(",", ".").replace("–", "-").replace("d", "e"))


def without_nulls(values: Array) -> Array:
    """`values` with NaN for the customary stand-ins for a missing value."""
    values = np.where((np.abs(values) < 1e29) & ~np.isin(values, _NULLS), values, np.nan)
    whole = np.isin(values, _WHOLE_NULLS)
    return values if (values[~whole] < -500).any() else np.where(whole, np.nan, values)
