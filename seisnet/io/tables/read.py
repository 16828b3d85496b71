"""The one reader of text tables, as people and spreadsheets save them."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.safe import unguarded
from seisnet.io.tables.table import Table
from seisnet.io.text import MISSING, is_number, read_lines

MAX_TABLE_BYTES = 2**28
MAX_CELLS = 2**25
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SNIFFED = 300  # lines
_BLOCK = 2**17  # cells
_COMMENT = re.compile(r"\s*(?:#(?!N/A)|!|//|%|\*)+[ ]?")
_RULE = re.compile(r"[\s\-=_+|:,;]*")
_UNIT = r"ms|msecs?|milliseconds?|s|secs?|seconds?|m|met(?:er|re)s?|ft|feet|deg|degrees?|°"
_BRACKETED = re.compile(r"[(\[]([^)\]]*)[)\]]")
_SUFFIXED = re.compile(rf"(.+?)[\s_/,.\-]+(?:in[\s_])?({_UNIT})")
_Line = tuple[int, str]


def read_table(path: str | Path, columns: Mapping[str, str] | Sequence[str] = ()) -> Table:
    """Read a table with any separator, encoding, title rows, comments and blank rows.

    Args:
        path: the file.
        columns: the columns to look for, alone or each with a regular expression for its other
            spellings. Headings are compared in lower case, without units, spaces or punctuation.

    Returns:
        The cells as text, with those of `columns` that were found known by name.

    Example:
        ```python
        table = read_table("checkshots.txt", {"md": "measureddepth", "twt": "twowaytime"})
        depths, unit = table.numbers("md"), table.unit("md")
        ```
    """
    path = Path(path)
    spellings = columns if isinstance(columns, Mapping) else dict.fromkeys(columns, "")
    patterns = {name: (_heading(name)[0], more) for name, more in spellings.items()}
    stream = _records(path)
    head = list(islice(stream, _SNIFFED))
    bare = [(number, _uncommented(line)) for number, line in head]
    # Some exports put every line, data too, behind a comment mark.
    all_marked = all(_COMMENT.match(line) for _, line in head)
    plain = [all_marked or not _COMMENT.match(line) for _, line in head]
    separator, header_at = _layout([line for _, line in bare], plain, patterns)
    rows = [_split(line, separator) for _, line in bare]
    start = _first_data_row(rows, plain) if header_at is None else header_at + 1
    if header_at is None and start and not any(map(is_number, rows[start - 1])):
        fits = len(_headings(bare[start - 1][1], separator)) == len(rows[min(start, len(rows) - 1)])
        header_at = start - 1 if fits else None
    header = [] if header_at is None else _headings(bare[header_at][1], separator)
    units = [_heading(cell)[1] for cell in header]
    if header and start < len(rows) and _is_unit_row(rows[start]):
        given = [*rows[start], *[""] * len(units)]
        units = [
            unit or cell.strip("()[]-").lower() for unit, cell in zip(units, given, strict=False)
        ]
        start += 1

    body = (
        (number, _uncommented(line) if all_marked else line)
        for number, line in chain(head[start:], stream)
        if all_marked or not _COMMENT.match(line) or _is_row(line, separator, header)
    )
    if separator == " " and not header:
        rows = [_with_words_joined(row) for row in rows]
    widths = Counter(
        len(row) for row, kept in zip(rows[start:], plain[start:], strict=True) if kept
    )
    width = len(header) or max(widths, key=lambda n: (widths[n], n), default=1)
    cells, lines = _cells(path, body, separator, width, header)
    if not header:
        cells = cells[:, (cells != "").any(axis=0)]
    half = len(header) // 2
    names = [_heading(cell)[0] for cell in header]
    if half > 1 and names[:half] == names[half:]:  # two records to a line
        cells, lines, header = cells.reshape(-1, half), lines.repeat(2), header[:half]
        filled = (cells != "").any(axis=1)
        cells, lines = cells[filled], lines[filled]
    found = _find(header, patterns)
    for name, index in found.items():
        for other in range(index + 1, len(header)):
            same = _heading(header[other]) == _heading(header[index])
            if same and (cells[:, other] != cells[:, index]).any():
                raise InputError(f"{path} has two different {name} columns. Remove one.")
    title = "\n".join(line for _, line in bare[: start if header_at is None else header_at])
    return Table(path, cells, lines, tuple(header), found, (*units, *[""] * width)[:width], title)


def _records(path: Path) -> Iterator[_Line]:
    """Lines, joined where a quoted cell holds a line break."""
    lines = read_lines(path, MAX_TABLE_BYTES, "a text table")
    for number, line in lines:
        if (
            line.count('"') % 2
            and re.search(r'(^|[,;\t|])"[^"]', line)
            and not _COMMENT.match(line)
        ):
            for _, more in islice(lines, 100):
                line += f" {more}"
                if more.count('"') % 2:
                    break
            else:
                raise InputError(
                    f"{path}, line {number} opens a quote that never closes. Close it."
                )
        yield number, line


def _uncommented(line: str) -> str:
    mark = _COMMENT.match(line)
    return line[mark.end() :].removeprefix("\t") if mark else line


def _is_row(line: str, separator: str, header: Sequence[str]) -> bool:
    """Whether a line that starts like a comment is data, as for a well called #1."""
    return bool(re.match(r"#\d+\w*\s*[,;]\s*[^\d\s]", line)) and len(
        _split(line, separator)
    ) == len(header)


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        cells = line.split(None if separator == " " else separator)
    else:
        text = line.replace("\t", " ").strip() if separator == " " else line
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    if "'" in line or '="' in line:
        return [re.sub(r"""^(?:'(.*)'|="(.*)")$""", r"\1\2", unguarded(cell)) for cell in cells]
    return cells


def _headings(line: str, separator: str) -> list[str]:
    """A header's cells. Between spaces, a unit stays with the word before it."""
    if separator != " ":
        return _split(line, separator)
    cells: list[str] = []
    for cell in _split(line, separator):
        if cells and re.fullmatch(rf"[(\[].*|{_UNIT}|ss", cell.lower()):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    spaced = re.split(r"\s*\t\s*|\s{2,}", line.strip())
    return spaced if 1 < len(spaced) < len(cells) and '"' not in line else cells


def _heading(cell: str) -> tuple[str, str]:
    """A heading's name, reduced to lower-case letters and digits, and its unit."""
    text, unit = unicodedata.normalize("NFKC", cell[:200]).lower().strip(" #*:"), ""
    if bracketed := _BRACKETED.search(text):
        inner = bracketed[1].strip()
        if inner in ("md", "tvd", "tvdss", "twt", "owt"):
            return inner, ""
        units = re.search(rf"\b({_UNIT})\b", inner)
        text, unit = _BRACKETED.sub("", text), units[1] if units else inner
    elif suffixed := _SUFFIXED.fullmatch(text):
        text, unit = suffixed[1], suffixed[2]
    return re.sub(r"[\W_]", "", text), unit


def _find(header: Sequence[str], patterns: Mapping[str, tuple[str, str]]) -> dict[str, int]:
    """Each name's column: its own spelling if that is there, else the first other spelling."""
    names = [_heading(cell)[0] for cell in header]
    found = {key: names.index(own) for key, (own, _) in patterns.items() if own in names}
    for key, (_, others) in patterns.items():
        for spelling in others.split("|") if others and key not in found else ():
            free = [k for k, n in enumerate(names) if re.fullmatch(spelling, n)]
            if free := [k for k in free if k not in found.values()]:
                found[key] = free[0]
                break
    return found


def _layout(
    lines: list[str], plain: list[bool], patterns: Mapping[str, tuple[str, str]]
) -> tuple[str, int | None]:
    """The separator, and the line whose cells name the most wanted columns, if any do."""
    best: tuple[tuple[int, int], str, int | None] = ((-1, -1), " ", None)
    for separator in _SEPARATORS:
        rows = [_split(line, separator) for line in lines]
        data = [row for row, kept in zip(rows, plain, strict=True) if kept and _is_data(row)]
        regular = max(Counter(map(len, data)).values(), default=0)
        hits, header_at = 0, None
        for index, row in enumerate(rows):
            if len(row) > 1 and not any(map(is_number, row)):
                headings = _headings(lines[index], separator)
                count = len(_find(headings, patterns))
                # Words of a title can look like headings, but it is not as wide as the data.
                fits = any(len(other) == len(headings) for other in data) or not data
                if count > hits and (fits or (count > 1 and separator != " ")):
                    hits, header_at = count, index
        if separator != " " and hits > 1:
            after = zip(rows[(header_at or 0) + 1 :], plain[(header_at or 0) + 1 :], strict=True)
            regular = sum(len(row) > 1 and not _is_merged(row) for row, kept in after if kept)
            regular += len(lines) * (regular >= 0.8 * sum(plain[(header_at or 0) + 1 :]))
        if (regular, hits) > best[0]:
            best = (regular, hits), separator, header_at
    return best[1:]


def _is_data(row: list[str]) -> bool:
    return len(row) > 1 and any(map(is_number, row)) and not _is_merged(row)


def _is_merged(row: list[str]) -> bool:
    """Whether a cell holds several numbers, so that the separator is the wrong one."""
    return any(len(c) > 2000 or (not is_number(c) and _is_numbers(c)) for c in row)


def _is_numbers(cell: str) -> bool:
    return bool(re.fullmatch(r"[\d\s.,;|+\-eE]+", cell) and re.search(r"\d[\s,;|]", cell))


def _first_data_row(rows: list[list[str]], plain: list[bool]) -> int:
    """In a table without known headings: the first row that is as numeric as most."""
    counts = [sum(map(is_number, row)) * kept for row, kept in zip(rows, plain, strict=True)]
    shapes = Counter((n, len(row)) for n, row in zip(counts, rows, strict=True) if n)
    if not shapes:
        return min(1, len(rows))
    usual, width = max(shapes, key=lambda shape: (shapes[shape], shape))
    for index, (count, row) in enumerate(zip(counts, rows, strict=True)):
        blank = sum(cell.lower() in MISSING for cell in row)
        if count and len(row) == width and count + blank >= usual:
            return index
    return 0


def _is_unit_row(row: list[str]) -> bool:
    cells = [cell.strip("()[]").lower() for cell in row]
    return any(cells) and all(re.fullmatch(rf"{_UNIT}|-|m/s|ft/s|", cell) for cell in cells)


def _cells(
    path: Path, lines: Iterable[_Line], separator: str, width: int, header: list[str]
) -> tuple[Array, Array]:
    blocks, numbers, lines = [], [], iter(lines)
    total = 0
    while batch := list(islice(lines, max(1, _BLOCK // width))):
        rows, kept = [], []
        for number, line in batch:
            row = _split(re.sub(r"\s+#\s.*", "", line) if " # " in line else line, separator)
            if not row or row == header or _RULE.fullmatch(line):
                continue
            if len(row) > width and separator == " ":
                row = _with_words_joined(row)
            if len(row) > width and any(map(is_number, row)):
                raise InputError(
                    f"{path}, line {number} has {len(row)} cells and the table {width} columns. "
                    "Put quotes round a cell that holds the separator, or complete the header."
                )
            rows.append(row[:width] + [""] * (width - len(row)))
            kept.append(number)
        total += len(rows) * width
        if total > MAX_CELLS:
            raise InputError(f"{path} is past the limit of {MAX_CELLS} cells. Split or thin it.")
        blocks.append(np.array(rows, np.dtypes.StringDType()).reshape(-1, width))
        numbers.append(np.array(kept, np.int32))
    if not total:
        raise InputError(f"{path} holds no rows of data. Check the path and the file.")
    return np.concatenate(blocks), np.concatenate(numbers)


def _with_words_joined(row: list[str]) -> list[str]:
    joined = row[:1]
    for cell in row[1:]:
        if is_number(cell) or is_number(joined[-1]):
            joined.append(cell)
        else:
            joined[-1] += f" {cell}"
    return joined
