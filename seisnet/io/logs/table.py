"""Logs as a table, in a text file or a workbook: a row for each depth, a column for each curve."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisnet.core import InputError, Note
from seisnet.io.logs.curves import Curve, LasFile, log_of
from seisnet.io.logs.kinds import KINDS, standard_unit
from seisnet.io.tables.by_well import name_key
from seisnet.io.tables.depths import depth_meaning, time_meaning
from seisnet.io.tables.read import read_table
from seisnet.io.tables.table import Table
from seisnet.io.text import MISSING, holds_words, is_number
from seisnet.io.units import metres, seconds

_COLUMNS = {
    "index": r"md\w*|measureddepth\w*|dept\w*|\w*tvd\w*|twt\w*|owt|time\w*|z|elevation",
    "well": "wellname|wellid|uwi|wellbore",
    **{kind.key: "|".join(kind.mnemonics).lower() for kind in KINDS.values()},
}
_BRACKETED = re.compile(r"(.+?)[\s_]*[(\[{](.*)[)\]}]")


def read_log_table(path: Path, well: str | None = None) -> LasFile:
    """A log whose headings are its mnemonics, with units beside them or in the next row.

    Args:
        well: picks the rows, if a column names several wells.
    """
    table = read_table(path, _COLUMNS).numeric()
    table, units = _without_unit_row(table)
    headings = [_heading(text, unit) for text, unit in zip(table.header, units, strict=False)]
    ranks = {k: _rank_as_index(mnemonic) for k, (mnemonic, _) in enumerate(headings)}
    found = sorted((k for k, rank in ranks.items() if rank), key=lambda k: -ranks[k])
    if not found or len(headings) < 2:
        raise InputError(
            f"{path} is not a LAS file, nor a table with a column of depth or time. Check the "
            "path, or give it headings such as DEPTH (m),DT (us/ft),RHOB (g/cc)."
        )
    table, name = _of_one_well(table, well)
    columns, words = [], []
    for k in (found[0], *(k for k in range(len(headings)) if k != found[0])):
        mnemonic, unit = headings[k]
        if k == table.columns.get("well") or not mnemonic:
            continue
        if k != found[0] and holds_words(table.cells[:, k]):
            words.append(table.header[k])
        else:
            values = replace(table, columns={mnemonic: k}).numbers(mnemonic)
            columns.append(Curve(mnemonic, unit, values, table.header[k]))
    log = log_of(path, "table of logs", columns, {"WELL": (name, "")})
    text = f"Its columns {', '.join(words)[:200]} hold words, and are left out."
    notes = (*log.notes, Note(text, topic="logs")) if words else log.notes
    return replace(log, notes=notes, title=table.title)


def _without_unit_row(table: Table) -> tuple[Table, list[str]]:
    """The table from its first row of numbers, and the units that any row above that gives."""
    first = table.cells[0].tolist()
    if len(table) > 1 and not any(map(is_number, first)):
        units = [cell.strip("()[]{}") if cell.lower() not in MISSING else "" for cell in first]
        return table.rows(np.arange(1, len(table))), units
    return table, list(table.units)


def _heading(text: str, row_unit: str) -> tuple[str, str]:
    """The mnemonic and unit of DT (us/ft), DT.US/F, DT_us/ft or DT us/ft."""
    name, unit = text[:200].strip(" #"), row_unit
    splits = [(name[: m.start()], name[m.end() :]) for m in re.finditer(r"[\s_.,:]+", name)]
    if bracketed := _BRACKETED.fullmatch(name):
        name, unit = bracketed[1], bracketed[2].strip()
        words = re.findall(r"[^\s,;()\[\]]+", unit)  # as in Depth (m TVDSS) or DT (edited) (us/m)
        if not _is_unit(unit) and (_rank_as_index(name) or any(map(_is_unit, words))):
            unit = next(filter(_is_unit, words), row_unit if _is_unit(row_unit) else "")
            name = "_".join([name, *(word for word in words if word != unit)])
    else:
        for before, after in splits:
            after = after.removeprefix("in ").replace("_per_", "/").replace("_", "/")
            if before and _is_unit(after):
                name, unit = before, after
                break
    return re.sub(r"[\s.:]+", "_", name.strip()).upper(), unit


def _rank_as_index(name: str) -> int:
    """Measured depth is the best index, then other depths, then time; 0 is none at all."""
    depth, time = depth_meaning(name), time_meaning(name)
    if depth and not depth.unknown:
        return {False: 5, None: 4, True: 3}[depth.vertical]
    return 2 if time and not time.unknown else int(bool(depth))


def _is_unit(text: str) -> bool:
    known = any(standard_unit(text) in kind.units for kind in KINDS.values())
    return known or ("(" not in text and bool(metres(text) or seconds(text)))


def _of_one_well(table: Table, well: str | None) -> tuple[Table, str]:
    # A spreadsheet may name each well once.
    cells = table.texts("well").copy()
    for row in range(1, len(cells)):
        cells[row] = cells[row] or cells[row - 1]
    names = [name for name in dict.fromkeys(cells) if name]
    if len(names) < 2:
        return table, "".join(names)
    well = well or ""
    chosen = [well] if well in names else [n for n in names if name_key(n) == name_key(well)]
    if len(chosen) != 1:
        raise InputError(
            f"{table.path} holds the wells {', '.join(names)[:200]}. Give the well one of these "
            "names in the wells list."
        )
    rows = np.array(cells) == chosen[0]
    return table.rows(rows), chosen[0]
