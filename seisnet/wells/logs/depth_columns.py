"""The depth columns of a well's table, by their headings, the title and the user's keys."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io import Table
from seisnet.io.tables.depths import REFERENCES, DepthMeaning, depth_meaning, time_meaning
from seisnet.io.tables.headings import split_heading
from seisnet.io.tables.title import Title
from seisnet.io.text import is_number
from seisnet.io.units import metres
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.settings import DEPTH_CHOICES, LogSettings

# Of several columns, those that need the least else to be known are preferred.
_MEASURED_LEVELS = (None, "well", "kb", "floor", "ground", "sea", "seismic", "seabed")
_VERTICAL_LEVELS = ("sea", None, "well", "kb", "floor", "ground", "seismic", "seabed")
ABOVE_ZERO = 2.0  # m; how far rounding may put a depth above the well's own zero


@dataclass(frozen=True, eq=False)
class DepthColumn:
    """The column at `index`, with (rows,) `values` as they are written."""

    index: int
    heading: str
    meaning: DepthMeaning
    values: Array

    @property
    def from_rig(self) -> bool:
        """Whether it counts from a level that the whole well lies below."""
        return self.meaning.reference not in ("sea", "seismic", "seabed")


def full_heading(table: Table, column: int) -> str:
    """A heading with the unit from the row beneath it."""
    heading, unit = table.header[column], table.units[column]
    return heading if unit == split_heading(heading)[1] else f"{heading} ({unit})"


def column_values(table: Table, column: int) -> Array:
    name = table.header[column] if table.header else f"column {column + 1}"
    return replace(table, columns={name: column}).numbers(name)


def holds_numbers(table: Table, column: int) -> bool:
    cells = table.cells[:, column]
    return any(map(is_number, cells[cells != ""][:200].tolist()))


def refuse_spoilt_numbers(table: Table) -> None:
    """Name the cell, if a depth or a time was passed over for holding such as `100 m`."""
    for k, heading in enumerate(table.header):
        numeric = any(re.match(r"\W?\d", cell) for cell in table.cells[:200, k].tolist())
        if numeric and (depth_meaning(heading) or time_meaning(heading)):
            column_values(table, k)


def depth_columns(table: Table) -> list[DepthColumn]:
    """Those that hold numbers: the understood first, and measured before vertical depth."""
    columns = []
    for k, heading in enumerate(table.header):
        meaning = depth_meaning(full_heading(table, k))
        if meaning and holds_numbers(table, k):
            values = column_values(table, k)
            known = values[np.isfinite(values)]
            # A height that is the same in every row is the rig's.
            if len(known) and (np.ptp(known) or len(known) == 1 or not meaning.upward):
                columns.append(DepthColumn(k, heading, meaning, values))

    def rank(column: DepthColumn) -> tuple[bool, bool, bool, int]:
        said = column.meaning
        levels = _VERTICAL_LEVELS if said.vertical else _MEASURED_LEVELS
        return (
            bool(said.unknown),
            bool(said.vertical),
            said.vertical is None,
            levels.index(said.reference),
        )

    return sorted(columns, key=rank)


def chosen_depth(
    table: Table, columns: list[DepthColumn], keys: str, settings: LogSettings, notes: Notes
) -> DepthColumn:
    """The column to use, with all that the file and the keys `{keys}_depth`, `{keys}_unit` say."""
    column = columns[0]
    if wanted := getattr(settings, f"{keys}_depth"):
        said = stated_depth(wanted)
        alike = (c for c in columns if c.meaning.label == said.label)
        column = next(alike, column)
        meaning = replace(said, unit=column.meaning.unit or said.unit)
    elif column.meaning.unknown:
        raise InputError(not_understood(str(table.path), column.heading, column.meaning, keys))
    else:
        others = [other.meaning for other in columns if other is not column]
        meaning = with_title(
            column.meaning, others, Title(table.title), table.path.name, keys, notes
        )
    unit = metres(getattr(settings, f"{keys}_unit")) or meaning.unit or table_unit(table, keys)
    return replace(column, meaning=replace(meaning, unit=unit))


def stated_depth(spelling: str) -> DepthMeaning:
    """What a key such as logs.table_depth=tvdss says."""
    meaning = depth_meaning(spelling) or DepthMeaning()
    return replace(meaning, vertical=bool(meaning.vertical), sign_stated=True)


def not_understood(source: str, heading: str, meaning: DepthMeaning, keys: str) -> str:
    return (
        f'{source}: in "{heading[:80]}", "{" ".join(meaning.unknown)[:80]}" is not understood, and '
        f"could change its depths. Reword it, or set logs.{keys}_depth to {DEPTH_CHOICES}."
    )


def negative_tvd(source: str, keys: str) -> str:
    return (
        f"{source}: its TVD is negative, so it could count from sea level or from the rig. Set "
        f"logs.{keys}_depth=elevation (tvdss if it is positive downward), or tvd for the rig."
    )


def table_unit(table: Table, keys: str) -> float | None:
    """The unit of a depth that has none in its heading: the title's, or the other depths'."""
    stated = Title(table.title).depth_units
    if len(stated) > 1:
        raise InputError(f"{table.path}: its title gives two units of depth. Set logs.{keys}_unit.")
    meanings = (depth_meaning(full_heading(table, k)) for k in range(len(table.header)))
    stated = stated or {meaning.unit for meaning in meanings if meaning and meaning.unit}
    return stated.pop() if len(stated) == 1 else None


def with_title(
    meaning: DepthMeaning,
    others: list[DepthMeaning],
    title: Title,
    source: str,
    keys: str,
    notes: Notes,
) -> DepthMeaning:
    """`meaning` with what it leaves open filled from the title, unless that is about `others`."""
    if title.upward is not None or (title.from_petrel and meaning.upward):
        meaning = replace(meaning, upward=title.upward is not False, sign_stated=True)
    if meaning.reference is not None:
        return meaning
    taken = {other.reference for other in others}
    kinds: set[bool] = set()
    levels: set[str] = set()
    doubtful = title.bare_references() - taken
    for about, references in title.depth_statements():
        if meaning.vertical is None and not any(other.vertical in about for other in others):
            kinds |= about
        elif about and bool(meaning.vertical) not in about:
            continue
        references = references - taken
        if meaning.vertical is False and not about:  # of vertical depths, more likely than not
            doubtful |= references & {"sea", "seismic"}
            references -= {"sea", "seismic"}
        levels |= references
    if levels & {"kb", "floor"}:
        levels -= {"well", "floor"} if "kb" in levels else {"well"}
    if len(levels) > 1 or (len(kinds) > 1 and levels & {"sea", "seismic"}):
        named = " and ".join(REFERENCES[level] for level in sorted(levels))
        raise InputError(
            f"{source}: its title mentions {named}, and leaves open what its depths count from. "
            f"Set logs.{keys}_depth to {DEPTH_CHOICES}."
        )
    if not levels and not others and (doubtful := doubtful - {"well", "kb", "floor"}):
        named = " and ".join(REFERENCES[level] for level in sorted(doubtful))
        if meaning.vertical is not False:
            raise InputError(
                f"{source}: its title mentions {named}, but not whether its depths count from "
                f"there. Set logs.{keys}_depth to {DEPTH_CHOICES}."
            )
        notes.warn(
            f"{source} mentions {named}, but its measured depths are taken from the well's own "
            f"reference. logs.{keys}_depth changes that.",
            "time-depth",
        )
    reference = min(levels, default=None)
    vertical = meaning.vertical
    if vertical is None and (kinds == {True} or (not kinds and reference in ("sea", "seismic"))):
        vertical = True
    return replace(meaning, vertical=vertical, reference=reference)


def mostly_positive(values: Array) -> Array:
    """`values` with the sign that makes the largest of them positive."""
    return -values if -np.nanmin(values) > np.nanmax(values) else values


def downward_sign(
    values: Array,
    meaning: DepthMeaning,
    zero: float,
    witness: Callable[[], int],
    order: int,
) -> int:
    """The factor that makes depths in metres positive downward; 0 if that cannot be told.

    Above sea level, both signs can describe a well.

    Args:
        zero: how far the level that they count from lies below the well's own zero.
        witness: the sign that other data favour, or 0.
        order: 1 or -1 if the file lists them rising or falling, else 0.
    """
    low, high = np.nanmin(values), np.nanmax(values)
    possible = [s for s, top in ((1, low), (-1, -high)) if top + zero >= -ABOVE_ZERO]
    if len(possible) == 1:
        return possible[0]
    if not possible or zero <= ABOVE_ZERO:
        return 1 if high >= -low else -1
    custom = -1 if meaning.upward else 1
    if meaning.sign_stated:
        return custom
    return witness() or (custom if order != -custom else 0)


def report_unused(table: Table, used: set[int], notes: Notes, topic: str) -> None:
    """Name the columns that were read past."""
    claimed = replace(table, columns={str(k): k for k in used})
    if unused := claimed.unused():
        notes.info(
            f"Columns of {table.path.name} that are not used: {', '.join(unused)[:200]}.", topic
        )
