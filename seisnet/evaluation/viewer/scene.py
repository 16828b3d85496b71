"""Several runs on one grid, and the slices of their volumes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from seisnet.core import Array, Horizon, InputError, Target
from seisnet.core.target import title_of, unit_of
from seisnet.evaluation.viewer.grid import Course, Grid, Ruler
from seisnet.evaluation.viewer.layers import Lattice, Layer, sampled_traces, trace_order
from seisnet.evaluation.viewer.record import ViewedWell
from seisnet.evaluation.viewer.run import Run
from seisnet.evaluation.viewer.volumes import Volume, colour_tables, quantity_of

# More than a screen shows. Larger slices are thinned, and fetched again on zooming in.
_SECTION_TRACES, _SECTION_SAMPLES, _MAP_SIDE = 2048, 2048, 800
_MOST_PANELS = 6
MAPS = ("time", "horizon")
TIME_LABEL = "Two-way time (ms)"


@dataclass(frozen=True)
class Cut:
    """Slice number `index` of a `kind`: line, inline, crossline, well, time or horizon."""

    kind: str
    index: int


class Scene:
    """Runs that are viewed together, on the grid of the first. Others are matched by position."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self.runs, self.names = runs, _short_names(runs)
        self.grid, self.axis = Grid(runs[0].geometry), runs[0].axis
        self.volumes = [self._volumes_of(run) for run in runs]
        self.style = cache(self._style)

    def describe(self) -> dict[str, Any]:
        """What the page needs to lay itself out."""
        rulers = {"inline": self.grid.inline, "crossline": self.grid.crossline}
        rulers["time"] = Ruler.of(self.axis)
        return {
            "runs": [self._describe_run(k) for k in range(len(self.runs))],
            "is_cube": self.grid.is_cube,
            "rulers": rulers,
            "start": {kind: ruler.count // 2 for kind, ruler in rulers.items()},
            "map": self.grid.base_map(),
            "colours": colour_tables(),
            "panels": self._first_panels(),
            "notes": self.notes(),
            "wells_recorded": all(run.has_record for run in self.runs),
        }

    def notes(self) -> list[str]:
        """What could not be shown, and why."""
        pairs = zip(self.names, self.runs, strict=True)
        return [f"{name}: {note}" for name, run in pairs for note in run.notes]

    @cached_property
    def wells(self) -> list[dict[str, ViewedWell]]:
        """Each run's wells by name, with paths in the viewer's traces, -1 where they leave it."""
        found = []
        for run in self.runs:
            order = trace_order(run.geometry, self.grid.geometry) if run.wells else None
            wells = (w if order is None else replace(w, path=order[w.path]) for w in run.wells)
            found.append({well.name: well for well in wells if (well.path >= 0).any()})
        return found

    @cached_property
    def all_wells(self) -> list[ViewedWell]:
        """Every well once, as the first run that has it placed it."""
        found: dict[str, ViewedWell] = {}
        for wells in self.wells:
            found |= {name: well for name, well in wells.items() if name not in found}
        return list(found.values())

    @cached_property
    def horizons(self) -> list[tuple[str, Horizon, set[int]]]:
        """Each distinct horizon on the viewer's traces: its label, and the runs that have it."""
        found: list[tuple[str, Horizon, set[int]]] = []
        for number, run in enumerate(self.runs):
            order = trace_order(self.grid.geometry, run.geometry) if run.horizons else None
            for horizon in run.horizons:
                name, times = horizon.name, horizon.times
                times = times if order is None else np.where(order >= 0, times[order], np.nan)
                namesakes = [entry for entry in found if entry[1].name == name]
                same = [e for e in namesakes if np.allclose(e[1].times, times, equal_nan=True)]
                if not same:
                    label = f"{name} ({self.names[number]})" if namesakes else name
                    same = [(label, Horizon(name, times), set())]
                    found += same
                same[0][2].add(number)
        return found

    def count(self, kind: str) -> int:
        """How many slices there are of a kind."""
        if kind in ("well", "horizon"):
            return len(self.all_wells if kind == "well" else self.horizons)
        rows, columns = self.grid.shape
        return {"line": 1, "inline": rows, "crossline": columns, "time": self.axis.count}.get(
            kind, 0
        )

    def course(self, cut: Cut) -> Course:
        """Where a section runs."""
        if cut.kind != "well":
            return self.grid.straight(cut.kind, cut.index)
        path = self.all_wells[cut.index].path
        return self.grid.along(*self.grid.cells_of(path[path >= 0]))

    def times(self, cut: Cut, traces: Array) -> Array:
        """The seconds at which a map passes (n,) traces; NaN where it does not."""
        if cut.kind == "time":
            return np.full(len(traces), self.axis.times[cut.index])
        return np.where(traces >= 0, self.horizons[cut.index][1].times[traces], np.nan)

    def slice(
        self, cut: Cut, run: int, name: str, minus: int | None, window: Sequence[float] | None
    ) -> tuple[Array, dict[str, Any]]:
        """(y, x) values of a run's volume, less another's, and the rulers that place them.

        `window` is the lowest and highest x, then y, that are in view.
        """
        volume = self.volumes[run][name]
        layers = [self.volumes[k][name].layer for k in (run, minus) if k is not None]
        limits = [(window[k], window[k + 1]) if window else None for k in (0, 2)]
        if cut.kind in MAPS:
            x, y, labels = self.grid.crossline, self.grid.inline, ["Crossline", "Inline"]
            across, down = x.picks(limits[0], _MAP_SIDE), y.picks(limits[1], _MAP_SIDE)
            lattice, nearest = Lattice(self.grid.geometry, down, across), volume.classes is not None
            parts = [self._map(cut, layer, lattice, nearest) for layer in layers]
        else:
            course, axis = self.course(cut), volume.layer.axis
            x, y, labels = course.ruler, Ruler.of(axis), [course.label, TIME_LABEL]
            across, down = x.picks(limits[0], _SECTION_TRACES), y.picks(limits[1], _SECTION_SAMPLES)
            traces = self.grid.geometry.grid[course.rows[across], course.columns[across]]
            parts = [layer.on(traces, axis)[:, down].T for layer in layers]
        return parts[0] if minus is None else parts[0] - parts[1], {
            "x": x.part(across),
            "y": y.part(down),
            "extent": [x, y],
            "whole": (len(across), len(down)) == (x.count, y.count),
            "labels": labels,
            "is_map": cut.kind in MAPS,
            "style": self.style(run, name, minus),
        }

    def place(self, cut: Cut, x: float, y: float) -> dict[str, Any]:
        """The cell and time (ms) at a point of a slice, and the same in words; empty if outside."""
        if cut.kind in MAPS:
            row, column = self.grid.inline.index(y), self.grid.crossline.index(x)
            if not (0 <= row < self.grid.shape[0] and 0 <= column < self.grid.shape[1]):
                return {}
            y = 1e3 * float(self.times(cut, np.array([self.grid.geometry.grid[row, column]]))[0])
        else:
            course = self.course(cut)
            if not 0 <= (step := course.ruler.index(x)) < course.ruler.count:
                return {}
            row, column = int(course.rows[step]), int(course.columns[step])
        parts = self.grid.describe(row, column) + [f"Time {y:.6g} ms"] * bool(np.isfinite(y))
        return {"row": row, "column": column, "time": y, "text": "     ".join(parts)}

    def _map(self, cut: Cut, layer: Layer, lattice: Lattice, nearest: bool) -> Array:
        if cut.kind == "time":
            values = layer.level(lattice, self.axis.times[cut.index], nearest)
        else:
            values = layer.at(lattice.traces, self.times(cut, lattice.traces), nearest)
        return values.reshape(len(lattice.rows), -1)

    def _style(self, run: int, name: str, minus: int | None) -> dict[str, Any]:
        volume, traces = self.volumes[run][name], sampled_traces(self.grid.geometry)
        sample = volume.layer.read(traces)
        if minus is not None:
            sample = sample - self.volumes[minus][name].layer.on(traces, volume.layer.axis)
        relative = self.runs[run].metrics.get("given", {}).get("relative", False)
        return volume.style(sample, minus is not None, relative and bool(unit_of(volume.quantity)))

    def _volumes_of(self, run: Run) -> dict[str, Volume]:
        order = trace_order(self.grid.geometry, run.geometry)
        if order is not None and (order < 0).all():
            raise InputError(
                f"{run.folder} has no trace in common with {self.runs[0].folder}. View them apart."
            )
        given, found = run.metrics.get("given", {}), {}
        target = str(given.get("target", "impedance"))
        curves = Target.named(target, (0.0,) * given.get("stacks", 1)).curves
        names = run.metrics.get("result", {}).get("class_names") or run.metrics.get("classes")
        named = tuple(map(str, names)) if isinstance(names, list) else ()
        for name in sorted(run.volumes, key=lambda name: _rank(name, curves)):
            survey, quantity = run.volumes[name], quantity_of(name, curves)
            positive = bool(unit_of(quantity)) and not quantity.endswith("_std")
            layer = Layer(survey.seismic, survey.axis, 0, order, positive or name == "classes")
            classes = named if name == "classes" else None
            found[name] = Volume(name, title_of(name), quantity, layer, classes=classes)
        if seismic := run.seismic:
            if run.volumes:  # a named case knows less of its own traces than its results' headers
                in_step = seismic.geometry.count == run.geometry.count
                order = order if in_step else trace_order(self.grid.geometry, seismic.geometry)
            for k in range(seismic.channels):
                angle = f" at {seismic.angles[k]:g}°" if seismic.angles else f" {k + 1}"
                name, title = f"input {k + 1}", "Seismic" + angle * (seismic.channels > 1)
                layer = Layer(seismic.seismic, seismic.axis, k, order)
                found[name] = Volume(name, title, "seismic", layer, is_input=True)
        return found

    def _describe_run(self, number: int) -> dict[str, Any]:
        run, volumes = self.runs[number], self.volumes[number].values()
        return {
            "name": self.names[number],
            "path": str(run.folder),
            "summary": run.summary,
            "main": next(iter(volumes)).name,
            "volumes": [{"name": v.name, "title": v.title, "seismic": v.is_input} for v in volumes],
        }

    def _first_panels(self) -> list[dict[str, Any]]:
        """One run's seismic and result; or the result of each run, and a difference."""
        main = next(iter(self.volumes[0]))
        if len(self.runs) == 1:
            names = dict.fromkeys(name for name in ("input 1", main) if name in self.volumes[0])
            return [{"run": 0, "volume": name} for name in names]
        panels = [{"run": k, "volume": main} for k in range(len(self.runs))][: _MOST_PANELS - 1]
        return panels + [{"run": 1, "volume": main, "minus": 0}] * (main in self.volumes[1])


def _rank(name: str, curves: Sequence[str]) -> tuple[int, int, str]:
    """The estimates first, in the target's order."""
    if name in curves:
        return 0, curves.index(name), name
    return 1 if name.startswith(("impedance_1", "classes")) else 2, name == "classes", name


def _short_names(runs: Sequence[Run]) -> list[str]:
    """The folders' names, with as much of their paths as tells them apart."""
    paths = [run.folder.parts for run in runs]
    for depth in range(1, max(map(len, paths)) + 1):
        if len(set(names := [str(Path(*parts[-depth:])) for parts in paths])) == len(paths):
            break
    return names
