"""Depth to two-way time: checkshots, with the sonic between and beyond them."""

import re
from bisect import bisect_left
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.integrate import cumulative_trapezoid

from seisnet.core import Array, InputError, Note
from seisnet.io import Table, read_table
from seisnet.io.units import FOOT, metres, seconds
from seisnet.wells.logs.deviation import DEPTH_COLUMNS, Track, extended
from seisnet.wells.logs.standard import LogSettings

_COLUMNS = DEPTH_COLUMNS | {
    "twt": "twtt|twoway.*|2way.*|twtpicked|timetwt|twtms",
    "owt": "owtt|oneway.*|1way.*|timeowt|owtms",
    "time": "t|traveltime|times|timems",
}
_VELOCITIES = (1200.0, 7500.0)  # m/s, averaged over a whole table
_AGREEMENT, _TOLERATED = 0.12, 0.3  # |ln| of sonic time over table time
_SHORTEST_CHECK = 50.0  # m of sonic


@dataclass(frozen=True, eq=False)
class Borehole:
    """What is known of a well in depth. `md` and `vp` are its log's, in metres and m/s."""

    name: str
    md: Array
    vp: Array | None
    track: Track
    kb: float | None
    depth_unit: float

    def elevation(self, purpose: str) -> float:
        if self.kb is None:
            raise InputError(
                f"Well {self.name}: {purpose}, so it needs the elevation of its depth reference. "
                "Add a kb column to the wells' CSV."
            )
        return self.kb


@dataclass(frozen=True, eq=False)
class Checkshots:
    """Vertical depth below the well's reference in metres, and two-way seconds; both rising."""

    tvd: Array
    times: Array


def read_checkshots(
    path: Path, hole: Borehole, settings: LogSettings
) -> tuple[Checkshots, list[str]]:
    """Read a time-depth table. What its headings leave open is settled against the sonic."""
    table = _with_columns(read_table(path, _COLUMNS).numeric())
    depth = next(
        name for name in (settings.table_depth, *DEPTH_COLUMNS) if name and table.has(name)
    )
    time = next(name for name in ("twt", "owt", "time") if table.has(name))
    depth_kind = settings.table_depth or (
        depth if depth != "depth" else _hint(table, "tvdss") or "md"
    )
    time_kind = settings.table_time or (time if time != "time" else _hint(table, "owt", "twt"))
    unit = metres(settings.table_unit) or metres(table.unit(depth))
    depths, times, notes = _rising(table, depth, time)
    # Seconds and milliseconds differ far more than rocks do.
    times = times * (
        seconds(table.unit(time)) or (1.0 if np.ptp(depths) > 40 * np.ptp(times) else 1e-3)
    )

    readings = []
    for length in [unit] if unit else [hole.depth_unit, FOOT if hole.depth_unit == 1 else 1.0]:
        tvd = hole.track.tvd_at(depths * length) if depth_kind == "md" else depths * length
        if depth_kind == "tvdss":
            tvd = tvd + hole.elevation(f"{path.name} is in depth below sea level")
        keep = np.diff(np.maximum.accumulate(tvd), prepend=-np.inf) > 0
        for kind in [time_kind] if time_kind else ["twt", "owt"]:
            shots = Checkshots(tvd[keep], times[keep] * (2 if kind == "owt" else 1))
            label = f"{depth_kind.upper()} in {'m' if length == 1 else 'ft'} and {kind.upper()}"
            readings.append((_disagreement(shots, hole), label, shots))
    disagreement, label, shots = readings[0]
    if abs(disagreement) > _TOLERATED:
        fitting = [reading for reading in readings if abs(reading[0]) < _AGREEMENT]
        if len(fitting) != 1:
            raise InputError(
                f"{path}, read as {label}, disagrees with the sonic of well {hole.name}, whose "
                f"travel time is {np.exp(disagreement):.2f} times the table's. Name the columns, "
                "as in md (m),twt (ms), or set logs.table_time, logs.table_unit or logs.sonic_unit."
            )
        _, label, shots = fitting[0]
        label += ", the only reading that fits the sonic"
    velocity = 2 * np.ptp(shots.tvd) / max(np.ptp(shots.times), 1e-9)
    if not _VELOCITIES[0] <= velocity <= _VELOCITIES[1]:
        raise InputError(
            f"{path}, read as {label}, implies a velocity of {velocity:.0f} m/s. Name the "
            "columns, as in md (m),twt (ms), or set logs.table_time and logs.table_unit."
        )
    return shots, [Note(f"{path.name} is read as {label}.", topic="time-depth"), *notes]


def log_times(hole: Borehole, shots: Checkshots | None, settings: LogSettings) -> tuple[Array, str]:
    """Two-way time of each log sample, NaN where it is unknown, and a note on the method."""
    tvd = np.maximum.accumulate(hole.track.tvd_at(hole.md))
    slowness = np.full(len(tvd), np.nan) if hole.vp is None else 2 / hole.vp
    known = np.isfinite(slowness)
    if shots is None:
        if settings.replacement_velocity is None or known.sum() < 2:
            raise InputError(
                f"Well {hole.name} is logged in depth and has no time_depth table. Add one to the "
                "wells' CSV, or set logs.replacement_velocity to integrate its sonic from the "
                "datum."
            )
        datum = hole.elevation("its sonic is integrated from the datum") - settings.datum
        top = tvd[known][:1]
        shots = Checkshots(top, 2 * (top - datum) / settings.replacement_velocity)
    elif not settings.drift or known.sum() < 2:
        times = np.interp(tvd, shots.tvd, shots.times, left=np.nan, right=np.nan)
        method = "Its times come from the table alone; logs beyond the table are left out."
        return times, Note(method, topic="time-depth")

    depths = np.union1d(tvd, shots.tvd)
    steps = np.interp(depths, tvd[known], slowness[known])
    logged = np.interp(depths, tvd, known, left=0, right=0) > 0.5
    between = ~logged & (depths >= shots.tvd[0]) & (depths <= shots.tvd[-1])
    if len(shots.tvd) > 1:
        interval = np.searchsorted(shots.tvd[1:-1], depths[between])
        steps[between] = (np.diff(shots.times) / np.diff(shots.tvd))[interval]
    sonic = cumulative_trapezoid(steps, depths, initial=0)
    at_shots = np.interp(shots.tvd, depths, sonic)
    times = extended(np.interp(tvd, depths, sonic), at_shots, shots.times, slope=1)
    if len(shots.tvd) == 1:
        method = "Warning: its times come from the sonic and the replacement velocity alone."
        return times, Note(method, "warning", "time-depth")
    drift = np.ptp(shots.times - at_shots) * 1e3
    method = f"Its sonic is corrected for {drift:.1f} ms of drift against the table."
    return times, Note(method, topic="time-depth")


def time_depth_rows(md: Array, times: Array, shots: Checkshots | None, track: Track) -> Array:
    """(n, 2) measured depth and time: the log's each millisecond, and the checkshots beyond it."""
    within = np.arange(np.ceil(times[0] * 1e3 + 0.1), times[-1] * 1e3 - 0.1) / 1e3
    within = np.concatenate([times[:1], within, times[-1:]])
    rows = np.stack([np.interp(within, times, md), within], axis=1)
    if shots is None:
        return rows
    beyond = np.stack([track.md_at(shots.tvd), shots.times], axis=1)
    margin = np.array([0.1, 1e-4])
    above, below = (beyond < rows[0] - margin).all(axis=1), (beyond > rows[-1] + margin).all(axis=1)
    return np.vstack([beyond[above], rows, beyond[below]])


def _with_columns(table: Table) -> Table:
    """The table with a depth and a time column; by position if it has two and lacks names."""
    if table.has("depth") and (table.has("tvdss") or table.has("tvd")):  # so this one is measured
        table = replace(table, columns={"md": table.columns["depth"], **table.columns})
    depth = next((name for name in DEPTH_COLUMNS if table.has(name)), None)
    time = next((name for name in ("twt", "owt", "time") if table.has(name)), None)
    if depth and time:
        return table
    if table.width != 2:
        raise InputError(
            f"{table.path} has {table.width} columns and does not name its depth and time. Give "
            "it a header such as md (m),twt (ms)."
        )
    if depth or time:
        swapped = table.columns[depth] == 1 if depth else table.columns[str(time)] == 0
    else:
        first, second = (np.nan_to_num(table.named("a", "b").numbers(name)) for name in "ab")
        swapped = bool(seconds(table.units[0])) or np.ptp(second) > 40 * np.ptp(first)
    return table.named(*(depth or "depth", time or "time")[:: -1 if swapped else 1])


def _hint(table: Table, *kinds: str) -> str | None:
    """The one of `kinds` that the title or the headings mention."""
    words = {"owt": r"\bowt|one.?way", "twt": r"\btwt|two.?way", "tvdss": r"tvd.?ss|sub.?sea"}
    text = " ".join((table.title, *table.header)).lower()
    found = [kind for kind in kinds if re.search(words[kind], text)]
    return found[0] if len(found) == 1 else None


def _rising(table: Table, depth: str, time: str) -> tuple[Array, Array, list[str]]:
    """Sorted rows, with repeats averaged and the fewest left out that make time rise."""
    rows = np.stack([table.numbers(depth), table.numbers(time)], axis=1)
    rows = np.unique(rows[np.isfinite(rows).all(axis=1)], axis=0)
    if len(rows):
        rows *= np.where(np.median(rows, axis=0) < 0, -1, 1)  # elevations, and their negative times
    depths, group = np.unique(rows[:, 0], return_inverse=True)
    times = np.bincount(group, rows[:, 1]) / np.bincount(group)
    tails: list[float] = []
    lengths = np.zeros(len(times), int)
    for row, value in enumerate(times.tolist()):
        lengths[row] = place = bisect_left(tails, value)
        tails[place : place + 1] = [value]
    kept: list[int] = []
    for row in reversed(range(len(times))):
        if lengths[row] == len(tails) - 1 - len(kept):
            kept.append(row)
    repeats = len(times) - len(np.unique(times))
    if len(kept) < max(2, 0.7 * (len(times) - repeats)):
        raise InputError(
            f"{table.path} needs at least two rows, with time rising as depth does. Check its "
            "columns."
        )
    dropped = len(times) - len(kept)
    note = f"{dropped} rows of {table.path.name} in which time does not rise are left out."
    return (
        depths[kept[::-1]],
        times[kept[::-1]],
        [Note(note, topic="time-depth")] if dropped else [],
    )


def _disagreement(shots: Checkshots, hole: Borehole) -> float:
    """ln of the sonic's travel time over the table's, where both exist; 0 without a sonic."""
    if hole.vp is None or len(shots.tvd) < 2:
        return 0.0
    tvd = hole.track.tvd_at(hole.md)
    sonic = np.diff(tvd) * 2 / hole.vp[1:]
    table = np.diff(np.interp(tvd, shots.tvd, shots.times, left=np.nan, right=np.nan))
    both = np.isfinite(sonic + table) & (sonic > 0)
    if np.diff(tvd)[both].sum() < _SHORTEST_CHECK:
        return 0.0
    ratio = float(np.log(sonic[both].sum() / table[both].sum()))
    # A table interval that is mostly unlogged says little about the logged part.
    inside = (shots.tvd >= tvd[1:][both][0] - 1) & (shots.tvd <= tvd[1:][both][-1] + 1)
    return ratio if inside.sum() > 1 or abs(ratio) > 0.55 else float(np.clip(ratio, -0.2, 0.2))
