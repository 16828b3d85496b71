"""Working out, from its first lines, how a text table is laid out."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from seisnet.io.tables.cells import (
    COMMENT,
    is_named_row,
    split_cells,
    split_header,
    split_row,
    uncommented,
    with_words_joined,
)
from seisnet.io.tables.headings import UNIT, Patterns, find_columns, split_heading, with_second_row
from seisnet.io.text import MISSING, is_number

RULE = re.compile(r"[\s\-=_+|:,;]*")
_HEADER_ROWS = 4
_SEPARATORS = ("\t", ";", "|", ",", " ")


@dataclass(frozen=True)
class Layout:
    """Where a table's data start, counted in lines that are not blank, and what stands above.

    Attributes:
        marked: every line, data too, stands behind a comment mark.
        repeated: the header's cells as they would come again, at the top of a new page.
    """

    separator: str
    start: int
    width: int
    header: Sequence[str]
    units: Sequence[str]
    title: str
    marked: bool = False
    repeated: Sequence[Sequence[str]] = ()


def detect_layout(
    lines: Sequence[str], patterns: Patterns, names: Collection[str], known: str | None = None
) -> Layout:
    """`names` are first cells that make a row data, even if they start with a comment mark.

    `known` is the separator, if the kind of file fixes it.
    """
    marked = all(COMMENT.match(line) for line in lines)
    plain = [marked or not COMMENT.match(line) or _starts_with(line, names) for line in lines]
    bare = [line if _starts_with(line, names) else uncommented(line) for line in lines]
    separator, header_at = _separator_and_header(bare, plain, patterns, known)
    rows = [split_cells(line, separator) for line in bare]
    if separator == " " and header_at is None:
        rows = [with_words_joined(row) for row in rows]
    start = _first_data_row(rows, plain, separator) if header_at is None else header_at + 1
    if header_at is None and start and not any(map(is_number, rows[start - 1])):
        first = rows[min(start, len(rows) - 1)]
        fits = len(split_header(bare[start - 1], separator)) == len(first)
        label = RULE.fullmatch(bare[start - 1]) or ":" in "".join(rows[start - 1][:1])
        header_at = start - 1 if fits and not label else None
    title = "\n".join(bare[: start if header_at is None else header_at])
    if header_at is None:
        widths = Counter(
            len(r) for r, kept in zip(rows[start:], plain[start:], strict=True) if kept
        )
        width = max(widths, key=lambda n: (widths[n], n), default=1)
        return Layout(separator, start, width, (), [""] * width, title, marked)

    header = split_header(bare[header_at], separator)
    units, repeated = [split_heading(cell)[1] for cell in header], [rows[header_at], header]
    while start < len(rows) and (RULE.fullmatch(bare[start]) or not plain[start]):
        if _is_unit_row(rows[start]) or is_named_row(lines[start], separator, header, names):
            break
        if separator != " " and len(rows[start]) == len(header):
            break
        title += f"\n{bare[start]}"  # a remark here may give units or a datum, as a title does
        start += 1
    for _ in range(_HEADER_ROWS - 1):
        later = bare[start + 1 : start + 8]
        following = [split_row(line, separator, len(header), header) for line in later]
        if start >= len(rows) or not _is_second_row(rows[start], following, len(header), separator):
            break
        second = rows[start]
        if separator == " " and len(second) != len(header):
            second = _under_numbers(second, following, len(header))
        header, units = with_second_row(header, units, second)
        repeated.append(rows[start])
        start += 1
    return Layout(separator, start, len(header), header, units, title, marked, repeated)


def _starts_with(line: str, names: Collection[str]) -> bool:
    if not names or not COMMENT.match(line):
        return False
    return any(is_named_row(line, separator, (), names) for separator in _SEPARATORS)


def _separator_and_header(
    lines: list[str], plain: list[bool], patterns: Patterns, known: str | None
) -> tuple[str, int | None]:
    """The separator, and the line whose cells name the most wanted columns, if any do."""
    best: tuple[tuple[int, int], str, int | None] = ((-1, -1), " ", None)
    for separator in known or _SEPARATORS:
        rows = [split_cells(line, separator) for line in lines]
        data = [row for row, kept in zip(rows, plain, strict=True) if kept and _is_data(row)]
        widths = Counter(map(len, data))
        regular = max(widths.values(), default=0)
        if separator == " ":  # names may hold spaces
            widths.update(len(with_words_joined(row)) for row in data)
        hits, header_at, above_data = 0, None, False
        for index, row in enumerate(rows):
            if any(map(is_number, row)):
                above_data = False
            elif len(row) > 1 and not row[0].endswith(":"):
                headings = split_header(lines[index], separator)
                count = len(find_columns(headings, patterns))
                # Words of a title can look like headings, but it is not as wide as the data.
                fits = len(headings) in widths or not data
                if separator == " " and fits and data and count < len(headings) / 3:
                    fits = _is_data(_next_row(rows, index)) and count > 1
                better = count > hits or (count == hits > 1 and above_data and plain[index])
                if better and (fits or (count > 1 and separator != " ")):
                    hits, header_at, above_data = count, index, bool(data)
        if separator != " " and hits > 1:
            after = zip(rows[(header_at or 0) + 1 :], plain[(header_at or 0) + 1 :], strict=True)
            regular = sum(len(row) > 1 and not _is_merged(row) for row, kept in after if kept)
            regular += len(lines) * (regular >= 0.8 * sum(plain[(header_at or 0) + 1 :]))
        if (regular, hits) > best[0]:
            best = (regular, hits), separator, header_at
    return best[1:]


def _next_row(rows: list[list[str]], index: int) -> list[str]:
    """The row after a header, past rules and units."""
    later = rows[index + 1 : index + 5]
    return next((r for r in later if not (RULE.fullmatch("".join(r)) or _is_unit_row(r))), [])


def _is_data(row: list[str]) -> bool:
    return len(row) > 1 and any(map(is_number, row)) and not _is_merged(row)


def _is_merged(row: list[str]) -> bool:
    """Whether a cell holds several numbers, so that the separator is the wrong one."""
    return any(len(c) > 2000 or (not is_number(c) and _is_numbers(c)) for c in row)


def _is_numbers(cell: str) -> bool:
    return bool(re.fullmatch(r"[\d\s.,;|+\-eE]+", cell) and re.search(r"\d[\s,;|]", cell))


def _first_data_row(rows: list[list[str]], plain: list[bool], separator: str) -> int:
    """In a table without known headings: the first row that is as numeric as most."""
    counts = [sum(map(is_number, row)) * kept for row, kept in zip(rows, plain, strict=True)]
    shapes = Counter((n, len(row)) for n, row in zip(counts, rows, strict=True) if n)
    if not shapes:
        return min(1, len(rows))
    usual, width = max(shapes, key=lambda shape: (shapes[shape], shape))
    for index, (count, row) in enumerate(zip(counts, rows, strict=True)):
        blank = sum(cell.lower() in MISSING for cell in row)
        if count and len(row) == width and count + blank >= usual:
            # Between spaces, a name with a number in it, or without, changes a row's width.
            while separator == " " and usual < width and index and counts[index - 1]:
                before = rows[index - 1]
                if abs(len(before) - width) > 2 or _ends(before) != _ends(row):
                    break
                index -= 1
            return index
    return 0


def _ends(row: list[str]) -> str:
    """Which end of a row of names and numbers is surely a number."""
    return "first" if is_number(row[0]) else "last" if is_number(row[-1]) else ""


def _is_unit_row(row: Sequence[str]) -> bool:
    cells = [cell.strip("()[]-").lower() for cell in row]
    return any(cells) and all(re.fullmatch(rf"({UNIT})(/\s?\w+)?|", cell) for cell in cells)


def _is_second_row(row: list[str], following: list[list[str]], width: int, separator: str) -> bool:
    """Whether a row under the header holds units, or words where the data hold numbers."""
    if _is_unit_row(row):
        return True
    if any(map(is_number, row)) or len(row) > width or (separator == " " and len(row) < width):
        return False
    words = [k for k, cell in enumerate(row) if cell.lower() not in MISSING]
    over = [k for k in words if any(k < len(r) and is_number(r[k]) for r in following)]
    return len(over) > len(words) / 2 and not any("." in row[k][1:-1] for k in words)


def _under_numbers(row: list[str], following: list[list[str]], width: int) -> list[str]:
    """Between spaces, a column of names has no unit to keep its place."""
    numeric = [k for k in range(width) if any(k < len(r) and is_number(r[k]) for r in following)]
    if len(numeric) != len(row):
        return row
    units = dict(zip(numeric, row, strict=True))
    return [units.get(k, "") for k in range(width)]
