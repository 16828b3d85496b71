"""One well from its files to logs in two-way time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError, Note, Survey, TimeAxis, Well
from seisnet.io.logs.las import ALIGNED, PATH_CURVE, LasFile, read_las
from seisnet.io.segy.read import metres_per_unit
from seisnet.io.units import metres, seconds
from seisnet.wells.logs.curves import DEPTH_CURVE
from seisnet.wells.logs.deviation import Track, read_track
from seisnet.wells.logs.placement import place
from seisnet.wells.logs.standard import LogSettings, standard_logs
from seisnet.wells.logs.time_depth import (
    Borehole,
    Checkshots,
    log_times,
    read_checkshots,
    time_depth_rows,
)
from seisnet.wells.logs.tops import read_tops

_INTERVAL = 0.0005  # s; fine enough to move logs without smoothing them
_LATEST = 30.0  # s
_KB_ITEMS = ("EKB", "KB", "EREF", "EDF", "DF", "RKB", "KBE", "ELEV")


@dataclass(frozen=True)
class WellFiles:
    """A row of the wells' CSV. `position` and `kb` are in metres."""

    name: str
    las: Path
    position: Mapping[str, float]
    time_depth: Path | None = None
    track: Path | None = None
    kb: float | None = None
    tops: Path | None = None

    def read(self, survey: Survey, settings: LogSettings) -> Well:
        las = read_las(self.las)
        if len(las.index.values) < 2:
            raise InputError(f"{las.path} has only one row of data. Export the whole log.")
        unit = _index_unit(las, settings)
        index = las.index.values * unit
        curves, notes = standard_logs(las, index, settings, needs_shear=bool(survey.angles))
        notes = [*las.notes, *notes]
        track = Track.vertical()
        if self.track:
            track = read_track(self.track, 1.0 if las.in_time else unit, metres_per_unit(survey))
        position = dict(self.position)
        if track.head is not None:
            position = {"x": track.head[0], "y": track.head[1]} | position
        kb = next((kb for kb in (self.kb, _header_kb(las, unit), track.kb) if kb is not None), None)
        hole = Borehole(self.name, index, curves.get("vp"), track, kb, unit)
        shots = None
        if las.in_time:
            times, md = index, self._depths_at(index, hole, settings)
        else:
            hole = replace(hole, md=_measured_depths(las, hole))
            (times, shots), md = self._times(hole, las, settings, notes), hole.md
            curves[DEPTH_CURVE] = md

        timed = np.flatnonzero(np.isfinite(times))
        timed = timed[np.diff(np.maximum.accumulate(times[timed]), prepend=-np.inf) > 0]
        if len(timed) < 2 or np.abs(times[timed]).max() > _LATEST:
            raise InputError(
                f"{las.path}: its index, {las.index.values[0]:g} to {las.index.values[-1]:g} "
                f"{las.index.unit}, gives no times from 0 to {_LATEST:g} s. Check its unit and the "
                "range of the time-depth table."
            )
        axis, curves = _on_regular_axis(
            times[timed],
            {name: log[timed] for name, log in curves.items()},
            las.in_time,
            survey.axis,
        )
        offsets = np.zeros((axis.count, 2))
        if md is not None:
            offsets = track.offsets_at(np.interp(axis.times, times[timed], md[timed]))
        traces, inside, placed = place(
            self.name, position, offsets, survey.geometry, settings.max_distance
        )
        if (stored := curves.pop(PATH_CURVE.lower(), None)) is not None:
            traces = np.nan_to_num(stored - 1).clip(0, survey.geometry.count - 1).astype(int)
        curves = {name: np.where(inside, log, np.nan) for name, log in curves.items()}
        logged = np.flatnonzero(
            np.isfinite(curves["impedance"]) if "impedance" in curves else inside
        )
        middle = int(traces[logged[len(logged) // 2] if len(logged) else 0])
        aligned = las.in_time and las.items.get(ALIGNED, ("",))[0].upper() == "YES"
        path = traces if np.ptp(traces) else None
        well = Well(self.name, axis, curves, middle, path, (*notes, *placed), aligned)
        if las.in_time or md is None:
            return well
        rows = time_depth_rows(md[timed], times[timed], shots, track)
        tops = read_tops(self.tops, self.name, unit, rows) if self.tops else {}
        return replace(well, tops=tops, time_depth=rows)

    def _times(
        self, hole: Borehole, las: LasFile, settings: LogSettings, notes: list[str]
    ) -> tuple[Array, Checkshots | None]:
        shots = None
        if self.time_depth:
            shots, read = read_checkshots(self.time_depth, hole, settings)
            notes += read
        else:
            for curve in las.curves:
                known = np.isfinite(curve.values)
                if curve.mnemonic in ("TWT", "TWTT", "OWT") and known.sum() > 1:
                    source = f"Its times come from its {curve.mnemonic} curve."
                    notes.append(Note(source, topic="time-depth"))
                    times = curve.values * _time_unit(curve.mnemonic, curve.unit, curve.values)
                    shots = Checkshots(hole.track.tvd_at(hole.md[known]), times[known])
                    break
        times, method = log_times(hole, shots, settings)
        notes.append(method)
        return times, shots

    def _depths_at(self, times: Array, hole: Borehole, settings: LogSettings) -> Array | None:
        """Measured depths of a log in time; only a deviated well needs them."""
        if not np.abs(hole.track.offsets).max() > 1:
            return None
        if not self.time_depth:
            raise InputError(
                f"Well {self.name} is deviated and logged in time. Give it a time_depth table to "
                "place its track, or remove the track."
            )
        shots, _ = read_checkshots(
            self.time_depth, replace(hole, vp=None, depth_unit=1.0), settings
        )
        return hole.track.md_at(np.interp(times, shots.times, shots.tvd))


def _index_unit(las: LasFile, settings: LogSettings) -> float:
    """Two-way seconds, or metres, in one unit of the index."""
    index = las.index
    if las.in_time:
        return _time_unit(index.mnemonic, index.unit, index.values)
    unit = metres(settings.depth_unit) or metres(index.unit)
    if unit is None:
        raise InputError(
            f'{las.path}: its index {index.mnemonic} has the unit "{index.unit}", which is neither '
            "depth nor time. Set logs.depth_unit=m or ft."
        )
    stated = metres(las.items.get("STRT", ("", ""))[1])
    if settings.depth_unit is None and stated not in (None, unit):
        raise InputError(
            f"{las.path} gives its depths in {index.unit} but STRT in {las.items['STRT'][1]}. "
            "Set logs.depth_unit=m or ft."
        )
    return unit


def _time_unit(mnemonic: str, unit: str, values: Array) -> float:
    scale = seconds(unit) or (1e-3 if np.nanmax(values) > _LATEST else 1.0)
    return scale * (2 if mnemonic.startswith("OWT") else 1)


def _header_kb(las: LasFile, depth_unit: float) -> float | None:
    for item in _KB_ITEMS:
        value = las.number(item)
        if value and value != las.number("NULL") and value > -999:  # zero is a blank form's value
            return value * (metres(las.items[item][1]) or (1.0 if las.in_time else depth_unit))
    return None


def _measured_depths(las: LasFile, hole: Borehole) -> Array:
    if not las.index.mnemonic.startswith("TVD"):
        return hole.md
    subsea = las.index.mnemonic.endswith("SS")
    kb = hole.elevation(f"{las.path.name} is in depth below sea level") if subsea else 0
    return hole.track.md_at(hole.md + kb)


def _on_regular_axis(
    times: Array, curves: dict[str, Array], in_time: bool, seismic: TimeAxis
) -> tuple[TimeAxis, dict[str, Array]]:
    """Logs averaged over each sample of a fine axis, which keeps thin beds from aliasing."""
    step = float(f"{np.ptp(times) / (len(times) - 1):.9g}")
    if in_time and np.abs(times - times[0] - step * np.arange(len(times))).max() < 0.02 * step:
        return TimeAxis(float(f"{times[0]:.10g}"), step, len(times)), curves
    interval = max(min(_INTERVAL, seismic.interval / 4), 2e-5)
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
