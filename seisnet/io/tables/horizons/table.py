"""Picks in a plain table, with or without headings: ours, Kingdom's, Petrel's and IRAP's points."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisnet.core import Array
from seisnet.io.tables.headings import split_heading
from seisnet.io.tables.horizons.picks import Column, Picks
from seisnet.io.tables.positions import POSITION_COLUMNS
from seisnet.io.tables.read import read_table
from seisnet.io.tables.table import Table
from seisnet.io.text import holds_words

_COLUMNS = {
    "horizon": "name|horizonname|surface|surfacename|event",
    "time": "twt|twowaytime|t|z|timems|twtms|owt|depth",
    **POSITION_COLUMNS,
}
_LINE = re.compile(r"line(no|nr|number)?|row")
_ALONG_LINE = re.compile(r"trace|traceno|tracenr|tracenumber|cdp|cmp|col|column")
_IRAP_END = 999


def read(path: Path) -> Picks:
    table = read_table(path, _COLUMNS).numeric()
    worded = [k for k in range(table.width) if holds_words(table.cells[:, k])]
    named = table.columns.get("horizon")
    if not table.header:
        named = next((k for k in (0, table.width - 1) if k in worded), None)
    headings = table.header or ("",) * table.width
    kept = [k for k in range(table.width) if k != named and k not in worded]
    found = position_columns([heading if k in kept else "" for k, heading in enumerate(headings)])
    columns = {k: Column(headings[k], table.units[k], _numbers(table, k), k + 1) for k in kept}
    if len(kept) == 3:  # IRAP ends each line of points with a row of 999
        ends = np.all([column.values == _IRAP_END for column in columns.values()], axis=0)
        for column in columns.values():
            column.values[ends] = np.nan
    names: dict[str, int] = {}
    labels = [names.setdefault(name, len(names)) for name in _texts(table, named)]
    return Picks(
        path,
        "table of picks",
        tuple(column for k, column in columns.items() if k not in found.values()),
        {key: columns[k] for key, k in found.items()},
        tuple(names),
        np.array(labels) if labels else None,
        table.title,
    )


def position_columns(headings: Sequence[str]) -> dict[str, int]:
    """The index of each heading that is a position."""
    names, found = [split_heading(heading)[0] for heading in headings], {}
    for key, others in POSITION_COLUMNS.items():
        matching = [k for k, name in enumerate(names) if re.fullmatch(f"{key}|{others}", name)]
        if matching:
            found[key] = names.index(key) if key in names else matching[0]
    # Kingdom and SeisWorks call the inline Line, and the crossline Trace.
    line = found.get("inline", next((k for k, n in enumerate(names) if _LINE.fullmatch(n)), None))
    along = found.get("crossline", found.get("trace"))
    if along is None:
        along = next((k for k, name in enumerate(names) if _ALONG_LINE.fullmatch(name)), None)
    if line is not None and along is not None:
        found = {key: k for key, k in found.items() if k != along}
        found |= {"inline": line, "crossline": along}
    return found


def _numbers(table: Table, column: int) -> Array:
    name = table.header[column] if table.header else f"column {column + 1}"
    return replace(table, columns={name: column}).numbers(name)


def _texts(table: Table, column: int | None) -> list[str]:
    return [] if column is None else replace(table, columns={"horizon": column}).texts("horizon")
