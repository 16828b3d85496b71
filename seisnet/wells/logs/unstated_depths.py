"""Depths of a time-depth table whose heading does not say what they count from.

They are taken from the rig, and refused if the file or the sonic speaks against that. A sonic
drifts too much to show a shift by the rig's height, so it never chooses a level.
"""

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io import Table
from seisnet.io.tables.title import Title
from seisnet.wells.logs.datums import SAME_LEVEL, Datums, titled_datum
from seisnet.wells.logs.depth_columns import ABOVE_ZERO, DepthColumn, negative_tvd
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.settings import DEPTH_CHOICES
from seisnet.wells.logs.table_checks import AGREEMENT, disagreement, drift_scatter, fits_far_better
from seisnet.wells.logs.time_depth import Borehole, Checkshots

_REMEDY = f"Head them as in tvdss (m),twt (ms), or set logs.table_depth to {DEPTH_CHOICES}."


def check_from_rig(
    table: Table, depth: DepthColumn, times: Array, unit: float, datums: Datums, notes: Notes
) -> None:
    """By the depths' sign, the title, and the row at time zero, which lies at the seismic datum."""
    depths, kb = depth.values * unit, datums.kb
    negative = bool((depths[np.isfinite(times)] < -ABOVE_ZERO).any())
    if negative and not depth.meaning.vertical:
        raise InputError(
            f"{table.path}: its depths are negative, so they are not plain measured depths. "
            + _REMEDY
        )
    at_zero = np.abs(depths[times == 0])
    drop = None if kb is None else kb - datums.height("seismic", "")
    if drop is not None and (np.abs(at_zero - drop) <= SAME_LEVEL).any():
        return
    if negative and (kb is None or abs(kb) > SAME_LEVEL):
        raise InputError(negative_tvd(str(table.path), "table"))
    title, from_zero = Title(table.title), bool((at_zero < SAME_LEVEL).any())
    datum = titled_datum(title, unit, kb)
    if datum is not None and (from_zero or "seismic" not in title.heights(unit)):
        raise InputError(
            f"{table.path}: its title gives a datum of {datum:g} m, but not whether its depths "
            f"count from there. {_REMEDY}"
        )
    if from_zero and drop is not None and abs(drop) > SAME_LEVEL:  # many tables just open with 0, 0
        notes.warn(
            f"{table.path.name} has time zero at depth zero, but its depths are taken from the "
            f"rig, {drop:g} m above the seismic datum. logs.table_depth settles that.",
            "time-depth",
        )


def check_measured(table: Table, depths: Array, times: Array, hole: Borehole) -> None:
    """Refuse rising `depths` in metres, at two-way `times`, if the sonic shows them vertical."""
    if hole.vp is None:
        return
    tvd = hole.track.tvd_at(hole.md)
    measured = Checkshots(np.maximum.accumulate(hole.track.tvd_at(depths)), times)
    for zero in {0.0, hole.datums.kb or 0.0}:
        vertical = Checkshots(depths + zero, times)
        scatter = drift_scatter(vertical, tvd, hole.vp, least_cover=0.9)
        better = fits_far_better(scatter, drift_scatter(measured, tvd, hole.vp))
        if better and abs(disagreement(vertical, hole)) < AGREEMENT:
            raise InputError(
                f"{table.path} does not say what its depths are, and they fit the sonic of well "
                f"{hole.name} as vertical depths, not as measured ones. {_REMEDY}"
            )
