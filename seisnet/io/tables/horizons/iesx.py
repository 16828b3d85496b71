"""GeoFrame IESX card images: for each horizon a PROFILE line, its picks, and EOD.

A pick starts with x, y, segment, symbol and z, in 16, 16, 3, 3 and 9 characters that may touch.
Exporters differ in where they put line numbers after that, so picks are placed by x and y.
"""

import re
from pathlib import Path

from seisnet.core import InputError
from seisnet.io.tables.horizons.picks import Picks, Rows, lines_of

_PROFILE = re.compile(r"\s*PROFILE\s(.*?)TYPE\s*(\d)(.*)")
_UNITS = re.compile(r"\s(m|ft)\s+(\w+)\s*$", re.IGNORECASE)
_DECIMAL = r"-?\d*\.\d+(?:E[+-]\d\d)?"
_FIXED = re.compile(rf" *{_DECIMAL} *{_DECIMAL}[ \d]{{6}} *{_DECIMAL}")
_TOUCHING = re.compile(rf"{_DECIMAL}|[^\s\-]+")
_FAULT = "2"


def recognises(head: list[str]) -> bool:
    return any(map(_PROFILE.match, head))


def read(path: Path) -> Picks:
    rows, name, kind, units = Rows(path, ["x", "y", "Z"]), "", "", set()
    for number, line in lines_of(path):
        start = line.lstrip()
        if start.startswith("PROFILE") and (profile := _PROFILE.match(line[:300])):
            name, kind = profile[1].strip(), profile[2]
            found = _UNITS.search(profile[3])
            units.add((found[1].lower(), found[2].lower()) if found else ("", ""))
        elif kind not in ("", _FAULT) and not start.startswith(("SNAPPING", "EOD", "#", "!")):
            rows.add(number, _cells(line), name)
    if len(units) > 1:
        raise InputError(f"{path} has horizons in different units. Export each to its own file.")
    across, down = next(iter(units), ("", ""))
    return rows.picks("IESX", {"x": 0, "y": 1}, (across, across, down))


def _cells(line: str) -> list[str]:
    cells = line.split(None, 5)
    if len(cells) >= 5 and cells[2].isdigit() and cells[3].isdigit() and cells[4].count(".") < 2:
        return [cells[0], cells[1], cells[4]]
    if _FIXED.fullmatch(line[:47]):
        return [line[:16], line[16:32], line[38:47]]
    cells = _TOUCHING.findall(line)  # a null overflows its field
    return [*cells[:2], *[cell for cell in cells[2:] if "." in cell][:1]]
