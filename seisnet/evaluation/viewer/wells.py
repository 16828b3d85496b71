"""Wells and horizons on a slice and on the base map, and a well's logs beside the estimates."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from seisnet.core import Array
from seisnet.core.numerics import interval_of
from seisnet.core.target import title_of, unit_of
from seisnet.evaluation.viewer.grid import Course
from seisnet.evaluation.viewer.record import TIE_SYNTHETIC, ViewedWell
from seisnet.evaluation.viewer.scene import MAPS, Cut, Scene
from seisnet.io.safe import volume_file

_REACH = 2.5  # traces from a section within which a log is drawn on it
_HORIZON_POINTS = 2000
_SYNTHETIC = "the log's synthetic"

Json = dict[str, Any]


def map_wells(scene: Scene) -> list[Json]:
    """Each well's track on the base map, and the cell at the middle of its logs."""
    found = []
    for well in scene.all_wells:
        inside, rows, columns = _track(scene, well)
        track, middle = scene.grid.on_map(rows, columns), len(inside) // 2
        cell = {"row": round(rows[middle]), "column": round(columns[middle])}
        at = [track["x"][middle], track["y"][middle]]
        found.append({"name": well.name, "role": well.role, "track": track, "at": at, **cell})
    return found


def marks(scene: Scene, cut: Cut, run: int) -> Json:
    """The wells and horizons of a run on a slice. A run that has none borrows the others'."""
    wells = list(scene.wells[run].values()) or scene.all_wells
    if cut.kind in MAPS:
        return {"wells": [_on_map(scene, well, cut) for well in wells], "horizons": []}
    course, horizons = scene.course(cut), []
    steps = course.ruler.picks(None, _HORIZON_POINTS)
    traces = scene.grid.geometry.grid[course.rows[steps], course.columns[steps]]
    for number, (name, _, runs) in enumerate(scene.horizons):
        times = scene.times(Cut("horizon", number), traces)
        if (run in runs or not scene.runs[run].horizons) and np.isfinite(times).any():
            x = course.ruler.at(np.array(steps))
            horizons.append({"name": name, "number": number, "x": x, "y": 1e3 * times})
    near = (_on_section(scene, well, course) for well in wells)
    return {"wells": [well for well in near if well], "horizons": horizons}


def logs(scene: Scene, name: str) -> Json:
    """A track for each of a well's curves and one for its tie, with every run's lines in each."""
    having = {run: wells[name] for run, wells in enumerate(scene.wells) if name in wells}
    if not having:
        raise KeyError(name)
    first, tracks = next(iter(having.values())), dict[str, list[Json]]()
    for run in range(len(scene.runs)):
        for curve, line in _lines(scene, run, having.get(run, first), run in having):
            lines = tracks.setdefault(curve, [])
            drawn = [other for other in lines if other["kind"] == line["kind"]]
            if drawn and line["kind"] == "seismic":
                continue
            if drawn and line["kind"] in ("log", _SYNTHETIC):  # another run's tie, on request
                if any(_same(other, line) for other in drawn):
                    continue
                line["spare"] = True
            lines.append(line)
    margin = 0.02 * (first.axis.end - first.axis.start) + first.axis.interval
    return {
        "roles": [[run, well.role] for run, well in having.items()],
        "range": [1e3 * (first.axis.start - margin), 1e3 * (first.axis.end + margin)],
        "tops": [[top, 1e3 * time] for top, time in first.tops.items()],
        "tracks": [
            {"title": title_of(curve), "unit": unit_of(curve), "lines": tracks[curve]}
            for curve in sorted(tracks, key=lambda curve: curve == "seismic")
        ],
    }


def _lines(scene: Scene, run: int, well: ViewedWell, own: bool) -> Iterator[tuple[str, Json]]:
    volumes, times = scene.volumes[run], 1e3 * well.axis.times

    def line(kind: str, **values: Array) -> Json:
        return {"kind": kind, "run": run, "times": times, **values}

    def along(name: str) -> Array:
        return volumes[name].layer.at(well.path, well.axis.times)

    curves = [curve for curve in well.curves if curve != TIE_SYNTHETIC]
    estimated = {c: n for c in curves for n in (f"{c}_1", volume_file(c)[:-4]) if n in volumes}
    for curve in estimated or curves:
        if name := estimated.get(curve):
            estimate = along(name)
            if f"{name}_std" in volumes:
                low, high = interval_of(estimate, along(f"{name}_std"), bool(unit_of(curve)))
                yield curve, line("90% interval", low=low, high=high)
            for other in volumes.values():
                if "background" in other.name and other.quantity == curve:
                    yield curve, line("background", values=along(other.name))
            yield curve, line("estimate", values=estimate)
        if own and curve in well.left_out:
            yield curve, line("left out", values=well.left_out[curve])
        yield curve, line("log", values=well.curves[curve])
    if "input 1" in volumes:
        yield "seismic", line("seismic", values=along("input 1"))
        if own and TIE_SYNTHETIC in well.curves:
            yield "seismic", line(_SYNTHETIC, values=well.curves[TIE_SYNTHETIC])


def _same(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    pairs = [(first[key], second[key]) for key in ("times", "values")]
    return all(a.shape == b.shape and np.allclose(a, b, equal_nan=True) for a, b in pairs)


def _track(scene: Scene, well: ViewedWell) -> tuple[Array, Array, Array]:
    """The samples at which a well is on the grid, and its row and column at each."""
    inside = np.flatnonzero(well.path >= 0)
    rows, columns = scene.grid.cells_of(well.path[inside])
    return inside, _unstepped(rows), _unstepped(columns)


def _unstepped(cells: Array) -> Array:
    """A path is stored as whole traces; the hole itself runs smoothly from one to the next."""
    steps = np.flatnonzero(np.diff(cells))
    samples = np.r_[-0.5, steps + 0.5, len(cells) - 0.5]
    places = np.r_[cells[0], (cells[steps] + cells[steps + 1]) / 2, cells[-1]]
    return np.interp(np.arange(len(cells)), samples, places)


def _on_map(scene: Scene, well: ViewedWell, cut: Cut) -> Json:
    inside, rows, columns = _track(scene, well)
    gaps = np.abs(
        np.nan_to_num(scene.times(cut, well.path[inside]) - well.axis.times[inside], nan=9)
    )
    k = int(gaps.argmin())
    x, y = scene.grid.crossline.at(columns), scene.grid.inline.at(rows)
    crosses = gaps[k] <= well.axis.interval
    curves = {name: log[inside[k]] for name, log in well.curves.items() if crosses}
    return {
        "name": well.name,
        "role": well.role,
        "x": x,
        "y": y,
        "dot": [x[k], y[k]],
        "curves": curves,
    }


def _on_section(scene: Scene, well: ViewedWell, course: Course) -> Json | None:
    """Its projection on the section, with logs only where it is close; None if it never is."""
    inside, rows, columns = _track(scene, well)
    near = np.ones(len(course.rows), bool)
    for ours, theirs in ((rows, course.rows), (columns, course.columns)):
        margin = _REACH + np.ptp(rows) + np.ptp(columns)
        near &= (theirs >= ours.min() - margin) & (theirs <= ours.max() + margin)
    steps = np.flatnonzero(near)
    down, across = rows[:, None] - course.rows[steps], columns[:, None] - course.columns[steps]
    distances = np.hypot(down, across)
    if not (len(steps) and (close := distances.min(axis=1) <= _REACH).any()):
        return None
    along = _unstepped(steps[distances.argmin(axis=1)])
    return {
        "name": well.name,
        "role": well.role,
        "x": course.ruler.at(along),
        "y": 1e3 * well.axis.times[inside],
        "curves": {name: np.where(close, log[inside], np.nan) for name, log in well.curves.items()},
    }
