"""The unit of a track that states none: the log's, unless the well's other files deny that."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seisnet.core import InputError
from seisnet.io.units import FOOT, length_name
from seisnet.wells.logs.deviation import Track
from seisnet.wells.logs.table_checks import PAST_THE_TRACK, drift_scatter, fits_far_better
from seisnet.wells.logs.time_depth import Borehole, Checkshots


@dataclass(frozen=True, eq=False)
class Trial:
    """A well with its track in one unit, and the number of warnings that the track then draws."""

    hole: Borehole
    shots: Checkshots | None
    warnings: int

    @property
    def scatter(self) -> float:
        hole = self.hole
        if self.shots is None or hole.vp is None:
            return np.inf
        return drift_scatter(self.shots, hole.track.tvd_at(hole.md), hole.vp)


def unit_in_doubt(track: Track, logged: float) -> bool:
    """Whether the track's length suits the other unit, for logs that end at `logged` metres."""
    if track.assumed_unit is None or not track.deviated:
        return False
    end, reach = track.md[-1], logged - PAST_THE_TRACK
    return bool(reach <= end * FOOT if track.assumed_unit == 1 else end < reach <= end / FOOT)


def fitting_unit(path: Path, read_in: Callable[[str], Trial]) -> str:
    """`m` or `ft`, by the track's own columns or else the fit of the sonic to the checkshots."""
    trials, refusals = {}, []
    for unit in map(length_name, (1.0, FOOT)):
        try:
            trials[unit] = read_in(unit)
        except InputError as error:
            refusals.append(error)
    if not trials:
        raise refusals[0]
    fewest = min(trial.warnings for trial in trials.values())
    scatters = {unit: t.scatter for unit, t in trials.items() if t.warnings == fewest}
    best, *others = sorted(scatters, key=scatters.__getitem__)
    if all(
        np.isfinite(scatters[other]) and fits_far_better(scatters[best], scatters[other])
        for other in others
    ):
        return best
    raise InputError(
        f"{path} states no unit, and beside the well's logs its length suits feet as well as "
        "metres. Head its depths md (m) or md (ft), or set logs.track_unit."
    )
