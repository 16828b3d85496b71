"""Charisma 3-D interpretation lines: `INLINE : 100 XLINE : 20 x y z`, perhaps with attributes."""

import re
from pathlib import Path

from seisnet.core import InputError
from seisnet.io.tables.horizons.picks import Picks, Rows, lines_of

_ROW = re.compile(r"\s*IN-?LINE\s*[:\-]\s*(\S+)\s+(?:X|CROSS)-?LINE\s*[:\-]\s*(.*)", re.IGNORECASE)
_POSITIONS = {"inline": 0, "crossline": 1, "x": 2, "y": 3}


def recognises(head: list[str]) -> bool:
    return any((row := _ROW.match(line)) and len(row[2].split()) >= 4 for line in head)


def read(path: Path) -> Picks:
    rows, title = None, []
    for number, line in lines_of(path):
        row = _ROW.match(line)
        if row and (rows or len(row[2].split()) >= 4):
            cells = [row[1], *row[2].split()]
            rows = rows or Rows(
                path, ["inline", "crossline", "x", "y", "Z", *[""] * len(cells[5:])]
            )
            rows.add(number, cells)
        elif rows is None:
            title.append(line)
        elif re.search(r"\d", line) and not line.lstrip().startswith(("#", "!")):
            raise InputError(f"{path}, line {number} is not a Charisma pick. Mend or remove it.")
    assert rows is not None
    return rows.picks("Charisma", _POSITIONS, title="\n".join(title))
