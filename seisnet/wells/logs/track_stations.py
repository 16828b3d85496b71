"""The rows of a track that are whole stations."""

from dataclasses import dataclass

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io import Table
from seisnet.wells.logs.depth_columns import (
    DepthColumn,
    column_values,
    holds_numbers,
    mostly_positive,
)
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.table_checks import PAST_THE_TRACK
from seisnet.wells.logs.track_angles import angles_of


@dataclass(frozen=True, eq=False)
class Stations:
    """The rows that have all that is needed, by rising depth in metres. `tvd` is as written.

    `partial` has the measured depths of the rows that have only some of it.
    """

    rows: Array
    md: Array
    tvd: Array | None
    partial: Array


def stations_of(
    table: Table,
    along: DepthColumn,
    down: DepthColumn | None,
    unit: float,
    by_angles: bool,
    across: tuple[int, ...],
) -> Stations:
    md = mostly_positive(along.values) * unit
    needed = [md, *(column_values(table, k) for k in across)]
    needed += list(angles_of(table)) if by_angles or down is None else [down.values]
    known = np.isfinite(needed)
    rows = np.flatnonzero(known.all(axis=0))
    partial = np.setdiff1d(md[known[0] & known[1:].any(axis=0)], md[rows])
    if by_angles and len(partial) and not holds_numbers(table, table.columns["azimuth"]):
        raise InputError(
            f"{table.path} has inclinations but no azimuths. Fill them in, or leave out the track "
            "of a well that is nearly vertical."
        )
    if np.count_nonzero(np.diff(md[rows]) < 0) and len(np.unique(md[rows])) < 0.7 * len(rows):
        distinct = np.unique(np.array(needed)[:, rows], axis=1).shape[1]
        if distinct > 1.3 * len(np.unique(md[rows])):
            raise InputError(
                f"{table.path} gives different stations for the same depths. If it holds several "
                "wells, name them in a column called well."
            )
    rows = rows[np.unique(md[rows], return_index=True)[1]]
    if len(rows) < 2:
        raise InputError(f"{table.path} needs at least two whole stations. Check its columns.")
    if down is None or not np.isfinite(down.values[rows]).all():
        return Stations(rows, md[rows], None, partial)
    return Stations(rows, md[rows], downward(down, rows, unit), partial)


def downward(column: DepthColumn, rows: Array, unit: float) -> Array:
    """A column's vertical depths at `rows`, in metres and positive downward."""
    depths = column.values[rows] * (column.meaning.unit or unit)
    if column.from_rig and column.meaning.reference != "ground":
        return mostly_positive(depths)
    return depths if depths[-1] > depths[0] else -depths


def report_partial(table: Table, stations: Stations, notes: Notes) -> None:
    """Name the stations that lack a value; below the last whole one, the path is a guess."""
    if len(partial := stations.partial):
        say = notes.warn if partial.max() > stations.md[-1] + PAST_THE_TRACK else notes.info
        say(
            f"{table.path.name} lacks a value in {len(partial)} of its stations, down to "
            f"{partial.max():.0f} m. They are left out.",
            "time-depth",
        )
