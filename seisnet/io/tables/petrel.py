"""Petrel's checkshots, tops and points: a heading on each line, between BEGIN and END HEADER."""

import re
from collections.abc import Sequence
from pathlib import Path

from seisnet.core import InputError
from seisnet.io.tables.cells import split_cells, uncommented
from seisnet.io.tables.headings import split_heading
from seisnet.io.tables.layout import Layout

# Real depths and times have decimals, and being negative downward they can be -999.00.
PETREL_NULL = "-999"
_TYPE = re.compile(r"(?i)^(float|double|int|string|bool|date|continuous|discrete),")


def petrel_layout(path: Path, lines: Sequence[str]) -> Layout | None:
    """The layout of a file in this form, from its first lines; None for any other."""
    bare = [line.strip(' \t,;"') for line in lines]
    marks = [line.upper() for line in bare]
    if "BEGIN HEADER" not in marks:
        return None
    begin = marks.index("BEGIN HEADER")
    if "END HEADER" not in marks[begin + 2 :]:
        raise InputError(f"{path} has BEGIN HEADER, but no END HEADER after it. Export it again.")
    end = marks.index("END HEADER", begin + 2)
    header = [_TYPE.sub("", line) for line in bare[begin + 1 : end]]
    first = lines[end + 1] if end + 1 < len(lines) else ""
    separator = next((s for s in "\t;," if len(split_cells(first, s)) == len(header)), " ")
    title = "\n".join(["Petrel", *map(uncommented, bare[:begin])])
    units = [split_heading(cell)[1] for cell in header]
    return Layout(separator, end + 1, len(header), header, units, title)
