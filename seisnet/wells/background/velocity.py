"""Processing velocities, from their own coarse grid to interval velocities on the survey's."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter1d

from seisnet import io
from seisnet.core import Array, InputError, Note, Survey, TimeAxis
from seisnet.core.time_axis import interpolate
from seisnet.wells.background.given_velocity import ROCKS
from seisnet.wells.background.velocity_grid import located
from seisnet.wells.lazy_volume import LazyVolume, bridge_gaps
from seisnet.wells.structure.nodes import NodeGrid

_KINDS = ("interval", "rms")
_UNITS = {"m/s": 1.0, "km/s": 1000.0, "ft/s": 0.3048, "kft/s": 304.8}
_TYPICAL_SLOWEST = 2400.0  # m/s; the slow end of a volume is within a factor of 1.8 of this
_INTERVAL = 0.016  # seconds; velocities are smooth
_SMOOTHING = {"interval": 0.016, "rms": 0.04}  # seconds; Dix's equation sharpens every kink
_SLACK = 0.05  # the share of the survey, or of its times, that may lie uncovered without a word
_NEEDED = 0.5  # the share that must be covered


def with_velocity(survey: Survey, path: str | Path, kind: str) -> Survey:
    """`survey` with the velocities in the SEG-Y at `path`, and notes on how they were read."""
    kind, name = str(kind).strip().lower(), Path(path).name
    if kind not in _KINDS:
        raise InputError(f"velocity_kind={kind} is unknown. Choose {' or '.join(_KINDS)}.")
    source, grid = _read(path, survey), NodeGrid.of(survey)
    start, end = survey.axis.start, survey.axis.end
    timely = min(source.axis.end + source.axis.interval, end) - max(
        source.axis.start - source.axis.interval, start
    )
    timely /= max(end - start, 1e-9)
    spans = [f"{a.start * 1e3:g} to {a.end * 1e3:g} ms" for a in (source.axis, survey.axis)]
    notes = _coverage(
        path,
        timely,
        f"of the seismic's times: it runs from {spans[0]}, and the seismic from {spans[1]}",
    )
    count = int((end - start) / _INTERVAL) + 2
    axis = TimeAxis(start, _INTERVAL, count)
    values, covered = _on_nodes(source, survey, grid, axis, kind, path)
    notes += _coverage(path, covered, "of the survey's traces")

    at_wells, logged = _beside_sonic(values, survey, grid, axis)
    unit, ratio = _unit(values, at_wells, logged, path)
    values *= _UNITS[unit]
    wild = np.mean((values < ROCKS[0]) | (values > ROCKS[1]))
    text = f"Processing velocities are read from {name}, as {kind} velocities in {unit}"
    text += "." if ratio is None else f"; at the wells they are {ratio:.0%} of the sonic's."
    notes.append(Note(text, topic="background"))
    if wild > 0.01 or (ratio is not None and abs(np.log(ratio)) > 0.12):
        cause = "differ this much from the sonic"
        cause = f"are impossible in {wild:.0%} of the volume" if wild > 0.01 else cause
        text = f"Warning: the interval velocities from {name} {cause}. Check velocity_kind={kind}."
        notes.append(Note(text, "warning", "background"))
    slowness = gaussian_filter1d(
        1 / np.clip(values, *ROCKS), _SMOOTHING[kind] / _INTERVAL, mode="nearest"
    )
    compute = _Velocity(grid, (1 / slowness).astype(np.float32), axis, survey.axis, tuple(notes))
    volume = LazyVolume((survey.geometry.count, survey.axis.count), compute)
    return replace(survey, velocity=volume).noted(*notes)


def dix(rms: Array, axis: TimeAxis) -> Array:
    """Interval velocities from (..., axis.count) RMS ones; 0 where there is no real answer."""
    if axis.count < 2:
        return rms
    return np.sqrt(np.maximum(np.gradient(axis.times * rms**2, axis.interval, axis=-1), 0))


@dataclass(frozen=True, eq=False)
class _Velocity:
    grid: NodeGrid
    values: Array
    coarse: TimeAxis
    axis: TimeAxis
    notes: tuple[Note, ...]

    def __call__(self, traces: Array) -> Array:
        values = self.grid.at(self.values, self.grid.geometry.cells[traces])
        return interpolate(values, self.coarse, self.axis)


def _read(path: str | Path, survey: Survey) -> Survey:
    source = io.read_seismic(path)
    if source.geometry.inline is None and source.geometry.x is None and survey.source is not None:
        source = io.read_seismic(
            path, headers=replace(survey.source.headers, interval=None, start=None)
        )
    if source.channels > 1:
        raise InputError(f"{path} holds gathers. Give velocity= one trace at each position.")
    return source


def _coverage(path: str | Path, share: float, of_what: str) -> list[Note]:
    said = f"covers only {max(share, 0):.0%} {of_what}"
    if share < _NEEDED:
        raise InputError(f"{path} {said}. Give velocity= a file that covers the survey.")
    text = f"Warning: {Path(path).name} {said}. Its nearest values stand in for the rest."
    return [Note(text, "warning", "background")] if share < 1 - _SLACK else []


def _on_nodes(
    source: Survey, survey: Survey, grid: NodeGrid, axis: TimeAxis, kind: str, path: str | Path
) -> tuple[Array, float]:
    """(nodes, axis.count) interval velocities in the file's unit, and the share that it covers."""
    traces = survey.geometry.grid.ravel()[grid.cells]
    present = traces >= 0
    around, shares, inside = located(source.geometry, survey.geometry, traces[present], path)
    needed, which = np.unique(around, return_inverse=True)
    profiles = np.full((len(needed), axis.count), np.nan)
    for part in np.array_split(np.arange(len(needed)), len(needed) // 256 + 1):
        for k, trace in zip(part, source.seismic[needed[part]][:, 0], strict=True):
            if np.mean(trace < 0) > 0.1:
                raise InputError(f"{path} holds negative values, so it is not a velocity model.")
            if len(known := np.flatnonzero(trace > 0)):  # zeros pad a trace above and below
                own = TimeAxis(
                    source.axis.times[known[0]], source.axis.interval, int(np.ptp(known)) + 1
                )
                values = bridge_gaps(np.where(trace > 0, trace, np.nan)[known[0] : known[-1] + 1])
                profiles[k] = interpolate(dix(values, own) if kind == "rms" else values, own, axis)
    which = which.reshape(around.shape)
    shares = (shares + 1e-6) * np.isfinite(profiles[which, 0])
    found = np.zeros(len(traces), bool)
    found[present] = shares.any(axis=1)
    if not found.any():
        raise InputError(f"{path} holds only zeros over the survey. Give velocity= another file.")
    values = np.zeros((len(traces), axis.count))
    shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-30)
    values[present] = np.einsum("nk,nkt->nt", shares, np.nan_to_num(profiles)[which])
    nearest = distance_transform_edt(~found.reshape(grid.shape), return_indices=True)[1]
    filled = values[np.ravel_multi_index(tuple(nearest), grid.shape).ravel()]
    return filled, float(np.mean(inside & found[present]))


def _beside_sonic(
    values: Array, survey: Survey, grid: NodeGrid, axis: TimeAxis
) -> tuple[Array, Array]:
    """The file's values and the wells' Vp, wherever there are both."""
    pairs = [np.zeros((2, 0))]
    for well in survey.wells:
        along = grid.at(values, survey.geometry.cells[well.traces_on(axis)]).diagonal()
        pair = np.array([along, well.log("vp", axis)])
        pairs.append(pair[:, (pair > 0).all(axis=0)])
    at_wells, logged = np.concatenate(pairs, axis=1)
    return at_wells, logged


def _unit(
    values: Array, at_wells: Array, logged: Array, path: str | Path
) -> tuple[str, float | None]:
    """The unit that makes the values rock velocities, and then their ratio to the sonic's."""
    if len(logged):
        ratio, tolerance = float(np.median(at_wells / logged)), 1.6
    else:
        ratio, tolerance = float(np.quantile(values[values > 0], 0.1)) / _TYPICAL_SLOWEST, 2.0
    unit = min(_UNITS, key=lambda unit: abs(np.log(ratio * _UNITS[unit])))
    if abs(np.log(ratio * _UNITS[unit])) > np.log(tolerance):
        raise InputError(
            f"{path} holds values around {np.median(values):.4g}, which are not this survey's "
            "velocities in m/s, km/s or ft/s. Check the file and velocity_kind=."
        )
    return unit, ratio * _UNITS[unit] if len(logged) else None
