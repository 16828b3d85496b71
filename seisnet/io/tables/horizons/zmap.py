"""ZMAP+ grids: `!` comments, a header between two `@`, then each column from north to south."""

import re
from pathlib import Path

import numpy as np

from seisnet.core import InputError
from seisnet.io.tables.horizons.picks import Grid, lines_of, node_count, node_values, numbers

_OPENING = re.compile(r"\s*@([^,]*),\s*(GRID|POINT|VERT|FALT|CNTR|DATA)\w*\s*,", re.IGNORECASE)
_UNNAMED = re.compile(r"(\s+|^)HEADER$|^GRID(\s+FILE)?$|^unnamed$", re.IGNORECASE)


def recognises(head: list[str]) -> bool:
    return any(map(_OPENING.match, head))


def read(path: Path) -> Grid:
    lines, title = lines_of(path), []
    for _, line in lines:
        if opening := _OPENING.match(line):
            break
        title.append(line)
    assert opening is not None
    if opening[2].upper() != "GRID":
        raise InputError(f"{path} is a ZMAP file of points or lines. Export a grid, or x y z.")
    header: list[list[str]] = []
    for number, line in lines:  # noqa: B007 (the last number is for messages)
        if line.lstrip().startswith("@") or len(header) > 10:
            break
        if not line.lstrip().startswith("!"):
            header.append([cell.strip() for cell in line.split(",")])
    if len(header) < 2 or len(header[0]) < 4 or len(header[1]) < 6:
        raise InputError(f"{path} has an incomplete ZMAP header. Export it again.")
    width, null, _, decimals = header[0][:4]
    rows, columns, west, east, south, north = numbers(path, number, header[1][:6])
    field, implied = (int(cell) if cell.isdecimal() else 0 for cell in (width, decimals))
    null_text, pointed = header[0][2], False

    def cells(line: str) -> list[str]:
        nonlocal pointed
        pointed = pointed or "." in line
        found = line.split()
        if field and max(map(len, found)) > field and len(line.rstrip()) % field == 0:
            found = [line[k : k + field].strip() for k in range(0, len(line.rstrip()), field)]
        return ["nan" if cell == null_text else cell for cell in found] if null_text else found

    data = ((n, cells(line)) for n, line in lines if not line.lstrip().startswith(("!", "+")))
    values = node_values(path, data, node_count(path, rows, columns))
    values[np.isclose(values, numbers(path, number, [null])[0], rtol=1e-6, atol=0)] = np.nan
    if not pointed:  # the decimal point is implied
        values /= 10.0 ** min(implied, 20)
    return Grid(
        path,
        "ZMAP+ grid",
        values.reshape(int(columns), int(rows)).T[::-1],
        (west, south),
        ((east - west) / (columns - 1), (north - south) / (rows - 1)),
        name=_UNNAMED.sub("", _UNNAMED.sub("", opening[1].strip()[:200])),
        title="\n".join(title),
    )
