"""Cutting a line of a text table into cells."""

import csv
import re
from collections.abc import Collection, Sequence

from seisnet.io.safe import unguarded
from seisnet.io.tables.depths import words_of
from seisnet.io.tables.headings import UNIT, split_heading
from seisnet.io.text import is_number, parse_number

_FAILED_CELL = r"N/A|[A-Z/0]+[!?](?:[,;\t|]| +-?\d)"  # a spreadsheet's, such as #REF!
COMMENT = re.compile(rf"\s*(?:#(?!{_FAILED_CELL})|!|//|%|\*)+[ ]?")
_MARKED_NAME = re.compile(r"#\d[^/]*|(\*{1,2})[^*\s][^*]*\1")  # #1 Smith, or **A-1** in bold
_NAMING = re.compile(r".*(name|well|uwi|marker|surface|formation|horizon|pick).*|tops?|class")
# Words that belong to the heading before them, though spaces also separate the columns.
_FOLLOWER = re.compile(rf"{UNIT}|ss|picked|auto|tied|[(\[].*")
_DAMAGED = re.compile(
    r"#[A-Z/0]+[!?]|[?*#\ufffd]+|\([\d.,]+\)|[\d.,]+-"
    r"|(?=(?:\D*\d){2})(?![A-Z]\d+$)[+-]?(?:[\d.,]*[^\d.,/:\s-]){0,2}[\d.,]*"
)
_PAIR = re.compile(
    r"(md|tvd|depth|[to]wt|time) (r?kb|rt|df|gl|msl|sr?d|subsea)"
    r"|(well|marker|top|formation) name|(measured|(true )?vertical) depth|true vertical"
    r"|(one|two).way( time)?"
)


def uncommented(line: str) -> str:
    mark = COMMENT.match(line)
    return line[mark.end() :].removeprefix("\t") if mark else line


def split_cells(line: str, separator: str) -> list[str]:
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


def split_header(line: str, separator: str) -> list[str]:
    """A header's cells. Between spaces, a unit or a datum stays with the word before it."""
    if separator != " ":
        return split_cells(line, separator)
    cells: list[str] = []
    for cell in split_cells(line, separator):
        if cells and len(cells[-1]) < 60 and _continues(cells[-1].lower(), cell.lower()):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    spaced = re.split(r"\s*\t\s*|\s{2,}", line.strip())
    return spaced if 1 < len(spaced) < len(cells) and '"' not in line else cells


def split_row(line: str, separator: str, width: int, header: Sequence[str]) -> list[str]:
    """A row's cells, without a closing comment, and with names that hold spaces in one piece."""
    row = split_cells(line, separator)
    if " # " in line:
        # In a name, as in Smith # 2, the mark starts no comment.
        for mark in list(re.finditer(r"\s#\s", line))[:3]:
            before = split_cells(line[: mark.start()], separator)
            named = before and not is_number(before[-1]) and line[mark.end() :][:1].isdigit()
            whole = len(before) >= width or len(row) != width or is_number((before or [""])[-1])
            if whole and not named and not line.count('"', 0, mark.start()) % 2:
                row = before
                break
    if separator != " " or len(row) <= width:
        return row
    joined = with_words_joined(row)
    # A well's name and a top's, side by side, must not run together.
    two_names = any(map(_is_naming, header[1:2])) and _is_naming(header[0])
    if len(joined) == width and not two_names:
        return joined
    parts = row if len(joined) <= width else joined
    return _with_name_joined(parts, width, header) or joined


def is_named_row(line: str, separator: str, header: Sequence[str], names: Collection[str]) -> bool:
    """Whether a line that starts like a comment is data, as for a well called #1."""
    row = split_cells(line, separator)
    if not row or len(row) < 2:
        return False
    if row[0] in names or (separator == " " and " ".join(row[:2]) in names):
        return True
    if not header or not 1 < len(row) <= len(header) or not _MARKED_NAME.fullmatch(row[0]):
        return False
    return _is_naming(header[0]) or (len(row) == len(header) and row[1][:1].isalpha())


def is_damaged_row(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether what stands above the rows `below` is one of them with a fault, and not a title.

    Either its words are mangled numbers, as 1O0.5 and #REF! are, or its numbers lead up to theirs.
    """
    numeric = [k for k, cell in enumerate(below[0]) if is_number(cell)]
    if len(row) != len(below[0]):
        return False
    sound = [k for k in numeric if is_number(row[k])]
    faults = [row[k] for k in numeric if k not in sound]
    if not sound or any(cell.endswith((":", "=")) for cell in faults):
        return False
    if all(_DAMAGED.fullmatch(cell) for cell in faults):
        return bool(faults)
    columns = ([r[k] for r in (row, *below[:2]) if k < len(r)] for k in sound)
    return not any(words_of(cell)[0] for cell in faults) and all(map(_in_step, columns))


def _in_step(cells: list[str]) -> bool:
    try:
        first, second, third = (parse_number(cell, None) for cell in cells)
    except ValueError:
        return False
    return abs(first - 2 * second + third) <= 0.25 * abs(third - second)


def with_words_joined(row: list[str]) -> list[str]:
    joined = [row[:1]] if row else []
    for cell in row[1:]:
        if is_number(cell) or is_number(joined[-1][-1]):
            joined.append([cell])
        else:
            joined[-1].append(cell)
    return [" ".join(words) for words in joined]


def _continues(before: str, word: str) -> bool:
    in_brackets = re.search(r"[(\[][^)\]]*$", before)
    return bool(in_brackets or _FOLLOWER.fullmatch(word) or _PAIR.fullmatch(f"{before} {word}"))


def _with_name_joined(row: list[str], width: int, header: Sequence[str]) -> list[str] | None:
    """The row with its surplus cells put into a name such as MFS 2, if they can belong to one."""
    surplus = len(row) - width
    words = [k for k, cell in enumerate(row) if not is_number(cell)]
    for first in words[::-1] if header else words:
        last = first + surplus
        if words[-1] <= last < len(row) and (not header or _is_naming(header[first])):
            name = row[first : last + 1]
            if not any(is_number(cell) and len(cell) > 3 for cell in name):
                return [*row[:first], " ".join(name), *row[last + 1 :]]
    return None


def _is_naming(heading: str) -> bool:
    return bool(_NAMING.fullmatch(split_heading(heading)[0]))
