"""The times and depths that a log carries itself, as its index or as a curve."""

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.logs.curves import LasFile
from seisnet.wells.logs.curves import DEPTH_CURVE
from seisnet.wells.logs.deviation import extended
from seisnet.wells.logs.log_index import LATEST, is_travel_time, two_way_seconds
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.time_depth import Borehole, Checkshots


def time_curve(logs: list[LasFile], hole: Borehole, notes: Notes) -> Checkshots | None:
    """The first curve of travel times in `logs`, as a table."""
    for log in logs:
        for curve in log.curves:
            known = np.isfinite(curve.values)
            if is_travel_time(curve) and known.sum() > 1:
                notes.info(f"Its times come from its {curve.mnemonic} curve.", "time-depth")
                times = two_way_seconds(curve)[known]
                tvd = hole.track.tvd_at(log.index.values[known])
                rising = _rising(tvd) & _rising(times)
                return Checkshots(tvd[rising], times[rising])
    return None


def depths_at(
    times: Array, curves: dict[str, Array], shots: Checkshots | None, hole: Borehole
) -> Array | None:
    """Measured depths of a log in time, if anything gives them."""
    if shots is not None:
        return hole.track.md_at(extended(times, shots.times, shots.tvd))
    known = np.isfinite(curves.get(DEPTH_CURVE, times * np.nan))
    if known.sum() > 1 and (np.diff(curves[DEPTH_CURVE][known]) > 0).all():
        return extended(times, times[known], curves[DEPTH_CURVE][known])
    if hole.track.deviated:
        raise InputError(
            f"Well {hole.name} is deviated and logged in time. Give it a time_depth table to "
            "place its track, or remove the track."
        )
    return None


def timed_samples(times: Array, log: LasFile) -> Array:
    """The indices of the samples in which time rises."""
    timed = np.flatnonzero(np.isfinite(times))
    timed = timed[_rising(times[timed])]
    if len(timed) < 2 or np.abs(times[timed]).max() > LATEST:
        index = log.index
        raise InputError(
            f"{log.path}: its index, {index.values[0]:g} to {index.values[-1]:g} "
            f"{index.unit}, gives no times from 0 to {LATEST:g} s. Check its unit and the "
            "range of the time-depth table."
        )
    return timed


def _rising(values: Array) -> Array:
    return np.diff(np.maximum.accumulate(values), prepend=-np.inf) > 0
