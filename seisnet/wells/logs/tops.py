"""Well tops: named markers along the hole."""

import re
from dataclasses import replace

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io import Table
from seisnet.io.tables.depths import DEPTH_HEADINGS, TIME_HEADINGS, depth_meaning, time_meaning
from seisnet.io.tables.headings import split_heading
from seisnet.io.text import MISSING, is_number
from seisnet.io.units import FOOT, length_name
from seisnet.wells.logs.checkshots import time_columns, with_time_title
from seisnet.wells.logs.depth_columns import (
    ABOVE_ZERO,
    DepthColumn,
    chosen_depth,
    column_values,
    depth_columns,
    downward_sign,
    holds_numbers,
    mostly_positive,
    negative_tvd,
    refuse_spoilt_numbers,
    report_unused,
)
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.settings import LogSettings
from seisnet.wells.logs.time_depth import Borehole

MAX_TOPS = 10_000
TOPS_HEADINGS = {
    "marker": "markername|surface|surfacename|formation.*name|topname|pickname|horizon|horizonname|"
    "formation|formationtop|top|tops|pick|markers|strat.*|zone|zonename|unit|name|пласт",
    "type": "",
    **DEPTH_HEADINGS,
    **TIME_HEADINGS,
}
_NOT_LAYERS = ("fault", "other", "contact")  # kinds of top in Petrel
_LATEST = 30.0  # s
_TOPIC = "structure"


def read_tops(
    table: Table, hole: Borehole, time_depth: Array | None, settings: LogSettings, notes: Notes
) -> dict[str, float]:
    """Two-way seconds of each marker, from the top down.

    Depths are converted by `time_depth`, (n, 2) measured depth and time; a table's own times are
    used only where it has no depths, or the well no such relation.
    """
    table, source = _with_columns(table.numeric()), table.path.name
    if len(table) > MAX_TOPS:
        raise InputError(f"{table.path} is past the limit of {MAX_TOPS} tops for a well. Thin it.")
    layers = np.array([kind.lower() not in _NOT_LAYERS for kind in table.texts("type")])
    if not layers.all():
        notes.info(f"{(~layers).sum()} faults and contacts in {source} are left out.", _TOPIC)
        if not layers.any():
            return {}
        table = table.rows(layers)
    depths, clocks = depth_columns(table), time_columns(table)
    if depths and time_depth is not None:
        depth = chosen_depth(table, depths, "tops", settings, notes)
        bare = depth.meaning.vertical and depth.meaning.reference is None
        if bare and not settings.tops_depth and np.nanmin(depth.values) < -ABOVE_ZERO:
            raise InputError(negative_tvd(str(table.path), "tops"))
        md, label = _measured(table, depth, hole, time_depth, notes)
        times, used = np.interp(md, time_depth[:, 0], time_depth[:, 1], np.nan, np.nan), depth.index
    elif clocks and not clocks[0][1].unknown:
        used, said = clocks[0]
        said = with_time_title(said, table, LogSettings())
        times, label = mostly_positive(column_values(table, used)), (said.kind or "twt").upper()
        times = times * (said.unit or (1e-3 if np.nanmax(times) > _LATEST else 1.0))
        times = times * (2 if said.kind == "owt" else 1)
    elif depths:
        raise InputError(
            f"Well {hole.name} is logged in time, and {source} is in depth. Give the well a "
            "time_depth table, or the tops a column of twt."
        )
    else:
        refuse_spoilt_numbers(table)
        notes.warn(f"{source} gives no depth for any of its tops.", _TOPIC)
        return {}
    tops, lost, repeated = dict[str, float](), [], []
    names = table.texts("marker")
    unnamed = np.array([name.lower() in MISSING for name in names])
    if count := np.isfinite(times[unnamed]).sum():
        notes.warn(f"{source} has no name for {count} of its tops, which are left out.", _TOPIC)
    for row in np.argsort(times, kind="stable"):
        if unnamed[row]:
            continue
        if np.isnan(times[row]):
            lost.append(names[row])
        elif abs(tops.setdefault(names[row], float(times[row])) - times[row]) > 1e-6:
            repeated.append(names[row])
    notes.info(f"{source} is read as {label}, and gives {len(tops)} tops.", _TOPIC)
    if lost:
        text = (
            f"{', '.join(lost)[:200]}: no depth within the well's times, so left out of its tops."
        )
        (notes.info if tops else notes.warn)(text, _TOPIC)
    if repeated:
        notes.info(f"The shallowest pick is kept of {', '.join(repeated)[:200]}.", _TOPIC)
    named = (table.columns[name] for name in ("marker", "type") if table.has(name))
    report_unused(table, {used, *named}, notes, _TOPIC)
    return tops


def _with_columns(table: Table) -> Table:
    """The table with a column of markers, and with headings if it had none."""
    if not table.header:
        return _headed(table)
    words = [k for k in range(table.width) if not _mostly_numbers(table, k)]
    words = [k for k in words if (table.cells[:, k] != "").any() and k != table.columns.get("type")]
    top = [k for k, heading in enumerate(table.header) if split_heading(heading)[0] == "top"]
    if top and top[0] not in words and not depth_columns(table):  # as in Formation,Top (m)
        header = list(table.header)
        header[top[0]] = re.sub(r"(?i)top", "depth", header[top[0]], count=1)
        table = replace(table, header=tuple(header))
    meanings = [depth_meaning(heading) or time_meaning(heading) for heading in table.header]
    if not any(meanings):
        table.require("md")
    if table.columns.get("marker") in words or not words:
        table.require("marker")
        return table
    if len(words) > 1:
        raise InputError(
            f"{table.path} has several columns of words. Call that of the tops marker."
        )
    return replace(table, columns=table.columns | {"marker": words[0]})  # OpendTect heads it Color


def _mostly_numbers(table: Table, column: int) -> bool:
    cells = [cell for cell in table.cells[:200, column].tolist() if cell.lower() not in MISSING]
    return holds_numbers(table, column) and sum(map(is_number, cells)) > len(cells) / 2


def _headed(table: Table) -> Table:
    """A depth and a name in either order. Between spaces, a name such as MFS 2 is several cells."""
    pairs = []
    first = is_number(table.cells[0, 0])
    for row, cells in enumerate(table.cells.tolist()):
        cells = [cell for cell in cells if cell] or [""]
        depth, name = (cells[0], cells[1:]) if first else (cells[-1], cells[:-1])
        extra = any(is_number(cell) and len(cell) > 2 for cell in name)
        if extra or (len(name) > 1 and table.separator != " "):
            raise InputError(
                f"{table.where(row)} holds more than a name and a depth. Give the table a header "
                "such as well,marker,md (m)."
            )
        pairs.append((" ".join(name), depth) if name else (depth, ""))
    cells = np.array(pairs, table.cells.dtype)
    return replace(table.named("marker"), cells=cells, header=("marker", "depth"), units=("", ""))


def _measured(
    table: Table, depth: DepthColumn, hole: Borehole, time_depth: Array, notes: Notes
) -> tuple[Array, str]:
    """The tops' measured depths in metres, and how they were read."""
    meaning = depth.meaning
    unit = meaning.unit or hole.depth_unit
    values, bottom = depth.values * unit, max(time_depth[-1, 0], hole.track.md[-1])
    zero = hole.datums.below(meaning.reference, table.path.name, notes)

    def within_the_well() -> int:
        fits = [s for s in (1, -1) if np.nanmax(s * values) + zero <= bottom]
        return fits[0] if len(fits) == 1 else 0

    steps = np.diff(values[np.isfinite(values)])
    order = int(np.sign(steps.sum())) if (steps >= 0).all() or (steps <= 0).all() else 0
    sign = downward_sign(values, meaning, zero, within_the_well, order)
    if not sign:
        raise InputError(
            f"{table.path}: the tops of well {hole.name} could be depths or heights. Set "
            "logs.tops_depth=tvdss if they are positive downward, or elevation if upward."
        )
    below = sign * values + zero
    md = hole.track.md_at(below) if meaning.vertical else below
    if not meaning.unit and unit == 1 and np.nanmax(md) * FOOT < bottom < np.nanmedian(md):
        notes.warn(
            f"most tops in {table.path.name} lie below the well. If they are in feet, set "
            "logs.tops_unit=ft.",
            _TOPIC,
        )
    return md, f"{meaning.label} in {length_name(unit)}"
