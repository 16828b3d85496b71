"""Depth to two-way time: checkshots, with the sonic between and beyond them."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from seisnet.core import Array, InputError, Note, TimeAxis
from seisnet.wells.logs.datums import Datums
from seisnet.wells.logs.deviation import Track, extended
from seisnet.wells.logs.settings import LogSettings

_INTERVAL = 0.0005  # s; fine enough to move logs without smoothing them


@dataclass(frozen=True, eq=False)
class Borehole:
    """What is known of a well in depth. `md` and `vp` are its log's, in metres and m/s.

    `depth_unit` is the log's, in metres: that of any table that states none.
    """

    name: str
    md: Array
    vp: Array | None
    track: Track
    datums: Datums
    depth_unit: float


@dataclass(frozen=True, eq=False)
class Checkshots:
    """Vertical depth below the well's reference in metres, and two-way seconds; both rising.

    `tied` says that the times already match the seismic.
    """

    tvd: Array
    times: Array
    tied: bool = False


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
        datum = hole.datums.depth_of("seismic", "its sonic is integrated from the datum")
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


def on_regular_axis(
    times: Array, curves: dict[str, Array], in_time: bool, seismic: float
) -> tuple[TimeAxis, dict[str, Array]]:
    """Logs averaged over each sample of a fine axis, which keeps thin beds from aliasing.

    `seismic` is the seismic's sample interval in seconds.
    """
    step = float(f"{np.ptp(times) / (len(times) - 1):.9g}")
    if in_time and np.abs(times - times[0] - step * np.arange(len(times))).max() < 0.02 * step:
        return TimeAxis(float(f"{times[0]:.10g}"), step, len(times)), curves
    interval = max(min(_INTERVAL, seismic / 4), 2e-5)
    first, last = np.rint(times[[0, -1]] / interval).astype(int)
    axis = TimeAxis(first * interval, interval, int(last - first) + 1)
    edges = axis.start + interval * (np.arange(axis.count + 1) - 0.5)
    steps = np.diff(times)
    # Rows that are simply absent are a gap too.
    joined = steps <= max(10 * np.median(steps), 0.004)
    averaged = {}
    for name, log in curves.items():
        means = (log[1:] + log[:-1]) / 2
        weights = np.where(np.isfinite(means) & joined, steps, 0)
        total, covered = (
            np.diff(np.interp(edges, times, np.append(0, np.cumsum(series))))
            for series in (np.nan_to_num(means) * weights, weights)
        )
        averaged[name] = total / np.where(covered >= interval / 2, covered, np.nan)
    return axis, averaged
