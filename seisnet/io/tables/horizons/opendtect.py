"""OpendTect's exports with a header: `# "Inline" "Crossline" "Z"`, or `# 1: Inline` on each line.

With several horizons, each row starts with a name that the header leaves out.
"""

import re
from pathlib import Path

from seisnet.core import InputError
from seisnet.io.tables.headings import split_heading
from seisnet.io.tables.horizons.picks import Picks, Rows, lines_of
from seisnet.io.tables.horizons.table import position_columns
from seisnet.io.text import MISSING, is_number

_QUOTED = re.compile(r'#\s*("[^"]*"\s*){2,}')
_LISTED = re.compile(r"#\s*(\d+)\s*:\s*(\S.*)")
_CELL = re.compile(r'"[^"]*"|\S+')
_WORDS = ("horizon", "horizonname", "name", "line", "linename")


def recognises(head: list[str]) -> bool:
    listed = [found[1] for line in head if (found := _LISTED.match(line))]
    return listed[:3] == ["1", "2", "3"] or any(map(_is_header, head))


def _is_header(line: str) -> bool:
    """In quotes as exported, or without them as a spreadsheet saves it again."""
    return bool(
        _QUOTED.fullmatch(line) or re.match(r"# (Inline\tCrossline|X\tY)\t(Z|Inline)", line)
    )


def read(path: Path) -> Picks:
    headings: list[str] = []
    rows, title, last = None, [], headings
    for number, line in lines_of(path):
        if line.startswith("#"):
            if _is_header(line):
                cells = _CELL.findall(line[1:]) if '"' in line else line[1:].strip().split("\t")
                headings = [cell.strip('" ') for cell in cells]
            elif listed := _LISTED.match(line):
                headings = [*headings[: int(listed[1]) - 1], listed[2].strip(' "')]
            elif rows is None:
                title.append(line)
            continue
        cells = line.split()
        words = []
        if '"' in line or not is_number(cells[0]):
            cells = [cell.strip() for cell in line.split("\t")] if "\t" in line else []
            cells = [cell for cell in cells if cell] or _CELL.findall(line)
            while cells and not is_number(cells[0]) and cells[0].lower() not in MISSING:
                words.append(cells.pop(0).strip('"'))
        if not cells:
            continue
        if headings is not last:
            kept = [h for h in headings if not (words and split_heading(h)[0] in _WORDS)]
            if rows and kept != rows.headings:
                raise InputError(f"{path}, line {number}: the columns change. Split the file.")
            rows, last = rows or Rows(path, kept), headings
        if rows is None:
            continue
        by_line = len(words) == 1 and split_heading(headings[0])[0].startswith("line")
        name = words[0] if words and '"' in line else " ".join(words)
        rows.add(number, cells, "" if by_line else name)
    if rows is None:
        raise InputError(f"{path} holds no picks. Export it again.")
    units = [split_heading(heading)[1] for heading in rows.headings]
    return rows.picks("OpendTect", position_columns(rows.headings), units, "\n".join(title))
