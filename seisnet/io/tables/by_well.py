"""Tables that may hold several wells: in a column, in blocks under names, or on sheets."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

import numpy as np

from seisnet.core import InputError
from seisnet.io.tables.cells import COMMENT, uncommented
from seisnet.io.tables.read import Line, parse_table, sheet_tables, text_lines
from seisnet.io.tables.table import Table
from seisnet.io.tables.title import well_named
from seisnet.io.tables.workbook import is_workbook
from seisnet.io.text import MISSING, is_number

MAX_BLOCKS = 20_000
WELL_HEADINGS = {
    "wellbore": "wellborename|wellboreid|borehole|boreholename",
    "uwi": "api|apinumber|uwiapi|uniquewell.*|wellidentifier.*",
    "well": "wellname|wellid|welllabel|commonwellname|скважина|井名",
    "well_number": "wellno|wellnum|wellnr",
}
_REMARKS = 20  # lines
_NAME_ALONE = re.compile(r"(?i)[\s#!%*]*(?:\[(.+)\]|(?:[a-z ]* )?well +(\S*\d\S*)|([^\s,;|]+))\s*")
_SAYS_HOW = re.compile(r"(?i)datum|type|unit|reference|domain")
_Key = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class WellRows:
    """One well's rows, without the columns that name it. `names` run from the most specific."""

    names: tuple[str, ...]
    table: Table


class WellsInTable:
    """The wells of one file, for looking up by name."""

    def __init__(self, wells: Sequence[WellRows]) -> None:
        self.wells = wells
        self._exact: dict[str | _Key, list[tuple[int, WellRows]]] = {}
        self._endings: dict[_Key, list[WellRows]] = {}
        for rows in wells:
            for rank, name in enumerate(rows.names):
                key = name_key(name)
                for spelling in (name, key):
                    self._exact.setdefault(spelling, []).append((rank, rows))
                for start in range(1, len(key) - 1):
                    self._endings.setdefault(key[start:], []).append(rows)

    def find(self, name: str) -> list[WellRows]:
        """The wells of that name, whatever its case, punctuation and leading zeros."""
        found = self._exact.get(name) or self._exact.get(name_key(name), [])
        best = min((rank for rank, _ in found), default=0)
        return list(dict.fromkeys(rows for rank, rows in found if rank == best))

    def find_loosely(self, name: str) -> list[WellRows]:
        """The wells whose names differ from `name` by a prefix, as NO 15/9-F-4 and F-4 do."""
        key = name_key(name)
        shorter = (self._exact.get(key[start:], []) for start in range(1, len(key) - 1))
        found = self._endings.get(key) or [rows for _, rows in next(filter(None, shorter), [])]
        return list(dict.fromkeys(found))


def name_key(name: str) -> _Key:
    """A name as its words and numbers, so that `F03-2` is `f 3 2` but not `F32`."""
    text = unicodedata.normalize("NFKC", name[:200]).casefold()
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    return tuple(part.lstrip("0") or "0" for part in parts) or (text,)


def read_by_well(
    path: Path, columns: Mapping[str, str], listed: Collection[str], only_numbers: bool = False
) -> WellsInTable:
    """Read a table and part it by well. `listed` names tell a column of wells without a heading.

    A file that names no well gives one entry without names. In a table of `only_numbers`, words
    in a first column without a heading, or under `name`, are wells too.
    """
    columns = {**columns, **WELL_HEADINGS}
    if is_workbook(path):
        sheets = sheet_tables(path, columns, listed)
        most = max(_wanted(table) for table in sheets.values())
        sheets = {name: table for name, table in sheets.items() if _wanted(table) == most}
        blocks = [((name,) * (len(sheets) > 1), table) for name, table in sheets.items()]
    else:
        blocks = [((), table) for table in _blocks(path, columns, listed)]
    keys = {name_key(name) for name in listed}
    parts: dict[tuple[str, ...], list[Table]] = {}
    for sheet, table in blocks:
        titled = tuple(filter(None, map(well_named, table.title.splitlines())))
        for names, rows in _parted(table, keys, only_numbers):
            parts.setdefault(names or (*titled[::-1], *sheet), []).append(_with_said_columns(rows))
    return WellsInTable([WellRows(names, _joined(tables)) for names, tables in parts.items()])


def _wanted(table: Table) -> int:
    """How many of the kinds of column asked for a sheet has."""
    kinds = dict.fromkeys(("tvd", "tvdss", "depth"), "md") | dict.fromkeys(("owt", "time"), "twt")
    return len({kinds.get(name, name) for name in table.columns if name not in WELL_HEADINGS})


def _blocks(path: Path, columns: Mapping[str, str], listed: Collection[str]) -> Iterator[Table]:
    """A table for each run of rows under a well's name; later ones may share the first's header."""
    first, keys, remarks = None, {name_key(name) for name in listed}, dict[int, list[str]]()
    for count, lines in groupby(
        _numbered_blocks(text_lines(path), keys, remarks), key=lambda item: item[0]
    ):
        if count > MAX_BLOCKS:
            raise InputError(f"{path} is past the limit of {MAX_BLOCKS} wells. Split it.")
        table = parse_table(path, (line for _, line in lines), columns, listed)
        table = replace(table, title="\n".join([table.title, *remarks.pop(count, [])]))
        if first is None:
            first = table
        elif table.width == first.width:
            # What the first title says of units holds on; its numbers are the first well's own.
            shared = [
                x for x in first.title.splitlines() if not (well_named(x) or re.search(r"\d", x))
            ]
            if all(map(well_named, table.title.splitlines())):
                table = replace(table, title="\n".join([*shared, table.title]))
            if not table.header:
                table = replace(
                    table, header=first.header, columns=first.columns, units=first.units
                )
        yield table
    if first is None:
        raise InputError(f"{path} holds no rows of data. Check the path and the file.")


def _numbered_blocks(
    lines: Iterable[Line], listed: set[_Key], remarks: dict[int, list[str]]
) -> Iterator[tuple[int, Line]]:
    """Each line with its block's number. A well's name after rows of numbers starts a block.

    What a block says of its depths and units below its first row is added to `remarks`.
    """
    count, has_rows = 0, False
    for number, line in lines:
        if alone := _NAME_ALONE.fullmatch(line[:200]):
            bare = alone[3] or ""
            coded = has_rows and re.match(r"[^\W\d].*\d", bare)
            if not bare or (not is_number(bare) and (coded or name_key(bare) in listed)):
                line = f"Well: {alone[1] or alone[2] or bare}"
        if name := well_named(line):
            count, has_rows, line = (
                count + has_rows,
                False,
                f"# Well: {name}" if alone or not COMMENT.match(line) else line,
            )
        elif not has_rows and not COMMENT.match(line) and not re.search(r"[:=]", line):
            has_rows = any(map(is_number, re.split(r"[\s,;|]+", line)))
        elif has_rows and not re.search(r"\d", line) and re.search(r"(?i)depths|times|unit", line):
            said = remarks.setdefault(count, [])
            said += [uncommented(line)] * (len(said) < _REMARKS)
        yield count, (number, line)


def _with_said_columns(table: Table) -> Table:
    """A column such as `Depth unit` says for its rows what a title would."""
    said = [
        f"{heading}: {cell}"
        for k, heading in enumerate(table.header)
        if _SAYS_HOW.search(heading) and not re.search(r"(?i)elev|strat", heading)
        for cell in sorted(set(table.cells[:, k].tolist()))[:_REMARKS]
        if not _is_value(cell)
    ]
    return replace(table, title="\n".join([table.title, *said]))


def _parted(
    table: Table, listed: set[_Key], only_numbers: bool
) -> Iterator[tuple[tuple[str, ...], Table]]:
    naming = {key: table.columns[key] for key in WELL_HEADINGS if table.has(key)}
    if not naming:
        table, naming = _with_unheaded_wells(table, listed)
    if not naming and only_numbers and table.width > 2 and not _is_value(table.cells[0, 0]):
        naming = {"well": 0} if not table.header or table.header[0].lower() == "name" else {}
    if not naming:
        yield (), table
        return
    table = table.numeric()
    texts = [replace(table, columns=naming).texts(key) for key in naming]
    rows: dict[tuple[str, ...], list[int]] = {}
    cells = ("",) * len(naming)
    for row, given in enumerate(zip(*texts, strict=True)):
        cells = given if any(given) else cells  # a spreadsheet names each well once
        rows.setdefault(cells, []).append(row)
    rest = table.without(naming.values())
    for cells, chosen in rows.items():
        named = dict(zip(naming, cells, strict=True))
        parts = [named.get(key, "") for key in ("well", "well_number", "wellbore")]
        whole = (" ".join(filter(None, parts[:count])) for count in (3, 2, 1))
        names = (named.get("wellbore", ""), named.get("uwi", ""), *whole)
        yield tuple(dict.fromkeys(filter(None, names))), rest.rows(np.array(chosen))


def _with_unheaded_wells(table: Table, listed: set[_Key]) -> tuple[Table, dict[str, int]]:
    """The table, and the column that holds listed wells, if one does under any heading."""
    texts = [k for k in range(table.width) if not all(map(_is_value, table.cells[:50, k].tolist()))]
    for column in texts:
        if any(name_key(cell) in listed for cell in set(table.cells[:, column].tolist())):
            return table, {"well": column}
    if table.header or table.separator != " " or 0 not in texts:
        return table, {}
    # Between spaces, a well's name runs on into that of its top.
    pairs = [cell.partition(" ")[::2] for cell in table.cells[:, 0].tolist()]
    if not any(name_key(well) in listed for well, _ in pairs):
        return table, {}
    cells = np.hstack([np.array(pairs, table.cells.dtype), table.cells[:, 1:]])
    return replace(table, cells=cells, units=("", *table.units)), {"well": 0}


def _is_value(cell: str) -> bool:
    return is_number(cell) or cell.lower() in MISSING


def _joined(tables: list[Table]) -> Table:
    """One well's blocks, as when each page of a report repeats its name."""
    first = tables[0]
    if any((table.header, table.width) != (first.header, first.width) for table in tables):
        raise InputError(f"{first.path} holds two different tables for one well. Split the file.")
    cells, lines = (np.concatenate([getattr(t, f) for t in tables]) for f in ("cells", "lines"))
    return replace(first, cells=cells, lines=lines)
