"""Reading a time-depth table."""

from bisect import bisect_left
from dataclasses import replace
from typing import TypeVar

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io import Table
from seisnet.io.tables.depths import (
    DEPTH_HEADINGS,
    REFERENCES,
    TIME_HEADINGS,
    DepthMeaning,
    TimeMeaning,
    time_meaning,
)
from seisnet.io.tables.title import Title
from seisnet.io.units import FOOT, length_name
from seisnet.wells.logs.datums import SAME_LEVEL, titled_datum
from seisnet.wells.logs.depth_columns import (
    DepthColumn,
    chosen_depth,
    column_values,
    depth_columns,
    full_heading,
    holds_numbers,
    mostly_positive,
    refuse_spoilt_numbers,
    report_unused,
)
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.settings import LogSettings
from seisnet.wells.logs.table_checks import AGREEMENT, check_depth_columns, disagreement
from seisnet.wells.logs.time_depth import Borehole, Checkshots
from seisnet.wells.logs.unstated_depths import check_from_rig, check_measured

CHECKSHOT_HEADINGS = DEPTH_HEADINGS | TIME_HEADINGS
_VELOCITIES = (1200.0, 7500.0)  # m/s, averaged over a whole table
_TOLERATED = 0.3  # |ln| of sonic time over table time
_SAME_TIME = 0.005  # s, between two shots at one depth
_TOPIC = "time-depth"
_T = TypeVar("_T")


def read_checkshots(
    table: Table, hole: Borehole, settings: LogSettings, notes: Notes, alone: bool = False
) -> Checkshots:
    """A well's rows as checkshots. What the file leaves open is settled against the sonic.

    `alone` says that nothing else is known of the well, so nothing is checked against it.
    """
    table, name = table.numeric(), table.path.name
    columns, at, said = _columns(table, settings, notes)
    depth = chosen_depth(table, columns, "table", settings, notes)
    said = with_time_title(said, table, settings)
    later, written = Notes(), column_values(table, at)
    likely_unit = depth.meaning.unit or hole.depth_unit
    own_datum = titled_datum(Title(table.title), likely_unit, hole.datums.kb)
    datums = hole.datums
    if own_datum is not None:
        datums = replace(datums, heights={**datums.heights, "seismic": own_datum})
    no_level = depth.meaning.reference is None and not settings.table_depth
    if no_level and depth.meaning.vertical is not False:
        check_from_rig(table, depth, written, likely_unit, datums, later)
    depths, times = _rising(table, depth, written, said.unit, later)
    zero = datums.below(depth.meaning.reference, name, later)
    level = datums.height(said.reference or "seismic", f"{name} has times that count from the rig")
    delay = _delay(table, said, level, hole, settings, later)

    if unsaid := no_level and depth.meaning.vertical is None:
        check_measured(table, depths * likely_unit, times * (1 + (said.kind == "owt")), hole)
    readings, unit = [], depth.meaning.unit
    for length in [unit] if unit else [hole.depth_unit, FOOT if hole.depth_unit == 1 else 1.0]:
        below = depths * length + zero
        tvd = below if depth.meaning.vertical else hole.track.tvd_at(below)
        keep = np.diff(np.maximum.accumulate(tvd), prepend=-np.inf) > 0
        for kind in [said.kind] if said.kind else ["twt", "owt"]:
            shots = Checkshots(tvd[keep], times[keep] * (2 if kind == "owt" else 1) + delay)
            label = f"{depth.meaning.label} in {length_name(length)} and {kind.upper()}"
            readings.append((disagreement(shots, hole), label, shots, length))
    _, label, shots, length = _fitting(table, readings, hole, later)
    velocity = 2 * np.ptp(shots.tvd) / max(np.ptp(shots.times), 1e-9)
    if not _VELOCITIES[0] <= velocity <= _VELOCITIES[1]:
        raise InputError(
            f"{table.path}, read as {label}, implies a velocity of {velocity:.0f} m/s. Name the "
            "columns, as in md (m),twt (ms), or set logs.table_time and logs.table_unit."
        )
    assumed = " It does not say MD; logs.table_depth sets another depth." * unsaid
    notes.info(f"The time-depth table {name} is read as {label}.{assumed}", _TOPIC)
    notes += later
    checked = set() if alone else check_depth_columns(name, depth, columns, length, hole, notes)
    report_unused(table, {depth.index, at, *checked}, notes, _TOPIC)
    tied = bool(table.header) and "tied" in table.header[at].lower()
    if tied:
        notes.info(f"The times of {name} are headed as tied, so no tie moves the well.", "tie")
    return replace(shots, tied=tied)


def time_columns(table: Table) -> list[tuple[int, TimeMeaning]]:
    """The columns of travel time: the understood first, and those from the seismic datum."""
    found = [(k, time_meaning(full_heading(table, k))) for k in range(len(table.header))]
    filled = [
        (k, said)
        for k, said in found
        if said and holds_numbers(table, k) and np.isfinite(column_values(table, k)).any()
    ]

    def rank(column: tuple[int, TimeMeaning]) -> tuple[bool, bool, int]:
        said = column[1]
        elsewhere = said.reference not in (None, "seismic")
        return bool(said.unknown), elsewhere, ["twt", "owt", None].index(said.kind)

    return sorted(filled, key=rank)


def with_time_title(said: TimeMeaning, table: Table, settings: LogSettings) -> TimeMeaning:
    """`said` with what it leaves open filled from the title; logs.table_time overrides both."""
    title = Title(table.title)
    return TimeMeaning(
        settings.table_time or said.kind or _only(title.time_kinds),
        said.reference or _only(title.time_references),
        said.unit or _only(title.time_units),
    )


def _only(stated: set[_T]) -> _T | None:
    return next(iter(stated)) if len(stated) == 1 else None


def _columns(
    table: Table, settings: LogSettings, notes: Notes
) -> tuple[list[DepthColumn], int, TimeMeaning]:
    """The depth columns and the time column; by position if there are two that lack names."""
    depths, times = depth_columns(table), time_columns(table)
    if wanted := [time for time in times if time[1].kind == settings.table_time is not None]:
        times = wanted
    if not (depths and times):
        refuse_spoilt_numbers(table)
        if sum(np.any(table.cells != "", axis=0)) < 2:
            raise InputError(
                f"{table.path} has only one column of numbers. Give it a depth and a time, as in "
                "md (m),twt (ms)."
            )
        if table.width != 2:
            raise InputError(
                f"{table.path} has {table.width} columns and does not name its depth and time. "
                "Give it a header such as md (m),twt (ms)."
            )
        if depths or times:
            down = depths[0].index if depths else 1 - times[0][0]
        else:
            first, second = (np.nan_to_num(column_values(table, k)) for k in (0, 1))
            down = int(np.ptp(second) > 40 * np.ptp(first))
        words = [*table.header, "", ""]
        if table.header and table.separator == " " and not (depths or times):
            notes.warn(f'"{" ".join(table.header)}" in {table.path.name} is taken as a title.')
            words = ["", ""]
        unnamed = DepthMeaning(unknown=tuple(words[down].split()))
        depths = depths or [DepthColumn(down, words[down], unnamed, column_values(table, down))]
        times = times or [(1 - down, TimeMeaning(unknown=tuple(words[1 - down].split())))]
    at, said = times[0]
    if said.unknown and not settings.table_time:
        raise InputError(
            f'{table.path}: in "{table.header[at][:80]}", "{" ".join(said.unknown)[:80]}" is not '
            "understood, and could change its times. Reword it, or set logs.table_time to twt or "
            "owt if they are vertical times from the seismic datum."
        )
    return depths, at, said


def _delay(
    table: Table,
    said: TimeMeaning,
    level: float,
    hole: Borehole,
    settings: LogSettings,
    notes: Notes,
) -> float:
    """Two-way seconds from the seismic's datum down to the `level` that the times count from."""
    drop = hole.datums.height("seismic", "") - level
    if abs(drop) <= SAME_LEVEL:
        return 0.0
    counted = f"{REFERENCES[said.reference or 'seismic']} at {level:g} m"
    if settings.replacement_velocity:
        delay = 2 * drop / settings.replacement_velocity
        text = f"The times of {table.path.name} count from {counted}"
        notes.info(f"{text}; {delay * 1e3:+.1f} ms bring them to the seismic's datum.", _TOPIC)
        return delay
    raise InputError(
        f"{table.path}: its times count from {counted}, and the seismic's from {level + drop:g} m. "
        "Set logs.replacement_velocity to move them, or logs.datum if that is the seismic's datum."
    )


def _fitting(
    table: Table, readings: list[tuple[float, str, Checkshots, float]], hole: Borehole, notes: Notes
) -> tuple[float, str, Checkshots, float]:
    """The first reading, unless the sonic rules it out and exactly one other fits."""
    misfit, label, *_ = readings[0]
    ratio = f"whose travel time is {np.exp(misfit):.2f} times the table's"
    if abs(misfit) <= _TOLERATED:
        if abs(misfit) > AGREEMENT:
            notes.warn(f"{table.path.name} fits the sonic poorly, {ratio}.", _TOPIC)
        return readings[0]
    fitting = [reading for reading in readings if abs(reading[0]) < AGREEMENT]
    if len(fitting) != 1:
        # Along a hole that is taken for vertical, the sonic adds up to too long a time.
        hint = " If the well is deviated, give it a track."
        slanted = misfit > 0 and not hole.track.deviated
        raise InputError(
            f"{table.path}, read as {label}, disagrees with the sonic of well {hole.name}, "
            f"{ratio}. Name the columns, as in md (m),twt (ms), or set logs.table_time, "
            "logs.table_unit or logs.sonic_unit." + hint * slanted
        )
    misfit, label, shots, length = fitting[0]
    return misfit, f"{label}, the only reading that fits the sonic", shots, length


def _rising(
    table: Table, depth: DepthColumn, times: Array, unit: float | None, notes: Notes
) -> tuple[Array, Array]:
    """Depths as written and seconds, both rising: repeats averaged, and the fewest left out."""
    rows = np.stack([depth.values, times], axis=1)
    rows = np.unique(rows[np.isfinite(rows).all(axis=1)], axis=0)
    refusal = InputError(
        f"{table.path} needs at least two rows, with time rising as depth does. Check its columns."
    )
    if len(rows) < 2:
        raise refusal
    # Either may be negative downward, and on land both signs occur. One column settles the other.
    sure = 0 if depth.from_rig else 1
    rows[:, sure] = mostly_positive(rows[:, sure])
    rows = rows[np.argsort(rows[:, sure], kind="stable")]
    half = len(rows) // 2
    if np.median(rows[-half:, 1 - sure]) < np.median(rows[:half, 1 - sure]):
        rows[:, 1 - sure] *= -1
        if rows[:, 1].max() <= 0:
            raise refusal
    # Seconds and milliseconds differ far more than rocks do.
    rows[:, 1] *= unit or (1.0 if np.ptp(rows[:, 0]) > 40 * np.ptp(rows[:, 1]) else 1e-3)
    depths, group = np.unique(rows[:, 0], return_inverse=True)
    times = np.bincount(group, rows[:, 1]) / np.bincount(group)
    if clashes := len(set(group[np.abs(rows[:, 1] - times[group]) > _SAME_TIME / 2])):
        text = f"gives different times for {clashes} of its depths"
        if clashes > max(2, len(depths) / 2):
            raise InputError(
                f"{table.path} {text}. If it holds several wells, name them in a column called "
                "well."
            )
        notes.warn(f"{table.path.name} {text}; they are averaged.", _TOPIC)
    kept = _longest_rise(times)
    if len(kept) < max(2, 0.7 * len(np.unique(times))):
        raise refusal
    if dropped := len(times) - len(kept):
        text = f"{dropped} rows of {table.path.name} in which time does not rise are left out."
        notes.info(text, _TOPIC)
    return depths[kept], times[kept]


def _longest_rise(values: Array) -> list[int]:
    tails: list[float] = []
    lengths = np.zeros(len(values), int)
    for row, value in enumerate(values.tolist()):
        lengths[row] = place = bisect_left(tails, value)
        tails[place : place + 1] = [value]
    kept: list[int] = []
    for row in reversed(range(len(values))):
        if lengths[row] == len(tails) - 1 - len(kept):
            kept.append(row)
    return kept[::-1]
