"""Checking a well's time-depth table, track and logs against each other."""

import numpy as np

from seisnet.core import Array, InputError
from seisnet.wells.logs.depth_columns import DepthColumn, mostly_positive
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.time_depth import Borehole, Checkshots

_SHORTEST_CHECK = 50.0  # m of sonic
PAST_THE_TRACK = 100.0  # m
AGREEMENT = 0.12  # |ln| of sonic time over table time
_DEPTH_TOLERANCE = 5.0  # m


def disagreement(shots: Checkshots, hole: Borehole) -> float:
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


def drift_scatter(shots: Checkshots, tvd: Array, vp: Array, least_cover: float = 0.5) -> float:
    """How unevenly, in seconds, a sonic drifts against the table.

    Infinite if the table covers a smaller share of the sonic than `least_cover`.
    """
    known = np.isfinite(vp) & (tvd >= shots.tvd[0]) & (tvd <= shots.tvd[-1])
    if known.sum() < max(10, least_cover * np.isfinite(vp).sum()):
        return np.inf
    tvd, vp = tvd[known], vp[known]
    sonic = np.append(0, np.cumsum(np.diff(tvd) * 2 / vp[1:]))
    return float(np.std(sonic - np.interp(tvd, shots.tvd, shots.times)))


def fits_far_better(scatter: float, rival: float) -> bool:
    """Whether one `drift_scatter` beats another by more than real drift could explain."""
    return rival > max(4 * scatter, 0.002)


def check_track_length(hole: Borehole, notes: Notes) -> None:
    """A track that is cut short, or in the wrong unit, ends far above the logs."""
    if not hole.track.deviated:
        return
    logged = (hole.md if hole.vp is None else hole.md[np.isfinite(hole.vp)])[-1]
    end, remedy = hole.track.md[-1], "Check the track's unit; logs.track_unit sets it."
    if logged - end > PAST_THE_TRACK:
        beyond = f"{logged - end:.0f} m below its track, whose last direction is kept"
        notes.warn(f"its logs go on for {beyond}. {remedy}")


def check_depth_columns(
    source: str,
    used: DepthColumn,
    columns: list[DepthColumn],
    unit: float,
    hole: Borehole,
    notes: Notes,
) -> set[int]:
    """Compare a table's vertical depth with the track's at its measured depths.

    Returns the index of the column that was compared, if there is one.
    """
    vertical = [c for c in columns if c.meaning.vertical and not c.meaning.unknown]
    if used.meaning.vertical or not vertical or vertical[0].index == used.index:
        return set()
    other = vertical[0]
    md = mostly_positive(used.values) * unit + hole.datums.depth_of(used.meaning.reference, "")
    given = other.values * (other.meaning.unit or unit)
    both = np.isfinite(md + given)
    if both.sum() < 2:
        return set()
    md, given = md[both], given[both]
    given = given * np.sign(given[md.argmax()] - given[md.argmin()])
    gaps = hole.track.tvd_at(md) - given
    try:
        stated = other.meaning.reference != "seismic" or "seismic" in hole.datums.heights
        zero = hole.datums.depth_of(other.meaning.reference, "") if stated else gaps[md.argmin()]
    except InputError:  # without the elevations, only the shape of the hole can be compared
        zero = gaps[md.argmin()]
    if (worst := np.abs(gaps - zero).max()) > _DEPTH_TOLERANCE:
        cause = "Check kb and the track" if np.ptp(gaps) < worst / 2 else "Check the track"
        if not hole.track.deviated and np.ptp(gaps) > _DEPTH_TOLERANCE:
            cause = "If the well is deviated, give it a track"
        notes.warn(
            f'"{other.heading}" in {source} is up to {worst:.0f} m from where the well lies at its '
            f"measured depths, which are used. {cause}.",
            "time-depth",
        )
    return {other.index}
