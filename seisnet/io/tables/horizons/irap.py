"""IRAP classic grids: 19 numbers from -996 on, then each row from west to east, south first.

IRAP classic points are a plain table of x, y and z.
"""

from itertools import chain
from pathlib import Path

import numpy as np

from seisnet.core import InputError
from seisnet.io.tables.horizons.picks import Grid, lines_of, node_count, node_values, numbers

_HEADER = 19
_NULL = 9999900.0


def recognises(head: list[str]) -> bool:
    return bool(head) and head[0].split()[0] == "-996"


def read(path: Path) -> Grid:
    lines = lines_of(path)
    cells: list[str] = []
    while len(cells) < _HEADER:
        number, line = next(lines, (0, ""))
        if not line:
            raise InputError(f"{path} has an incomplete IRAP header. Export it again.")
        cells += line.split()
    _, rows, dx, dy, west, _, south, _, columns, rotation, x, y = numbers(path, number, cells[:12])
    data = chain([(number, cells[_HEADER:])], ((n, line.split()) for n, line in lines))
    values = node_values(path, data, node_count(path, rows, columns))
    values[np.abs(values) >= _NULL] = np.nan
    # The grid turns about (x, y), which is usually its first node.
    origin = complex(x, y) + complex(west - x, south - y) * np.exp(1j * np.radians(rotation))
    values = values.reshape(int(rows), int(columns))
    return Grid(path, "IRAP classic grid", values, (origin.real, origin.imag), (dx, dy), rotation)
