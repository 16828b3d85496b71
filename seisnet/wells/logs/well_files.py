"""One well from its files to logs in two-way time."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from seisnet.core import Array, Geometry, InputError, Survey, Well
from seisnet.io import Table
from seisnet.io.logs.curves import LasFile
from seisnet.io.logs.kinds import KINDS, numbered_curves
from seisnet.io.logs.las import ALIGNED, PATH_CURVE
from seisnet.io.logs.read import read_log
from seisnet.wells.logs.checkshots import read_checkshots
from seisnet.wells.logs.curves import DEPTH_CURVE
from seisnet.wells.logs.datums import (
    SAME_LEVEL,
    header_heights,
    well_datums,
)
from seisnet.wells.logs.deviation import Track, extended
from seisnet.wells.logs.log_index import (
    depth_unit,
    in_measured_depth,
    in_time,
)
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.own_times import depths_at, time_curve, timed_samples
from seisnet.wells.logs.placement import listed_head, place
from seisnet.wells.logs.projection import Projection
from seisnet.wells.logs.settings import LogSettings
from seisnet.wells.logs.standard import runs_of, standard_logs
from seisnet.wells.logs.table_checks import check_track_length, drift_scatter
from seisnet.wells.logs.time_depth import (
    Borehole,
    Checkshots,
    log_times,
    on_regular_axis,
    time_depth_rows,
)
from seisnet.wells.logs.tops import read_tops
from seisnet.wells.logs.track_offsets import MapFrame
from seisnet.wells.logs.track_table import read_track
from seisnet.wells.logs.track_unit import Trial, fitting_unit, unit_in_doubt
from seisnet.wells.logs.well_head import check_header, from_head, header_head
from seisnet.wells.logs.well_tables import WellTables

_USUAL_INTERVAL = 0.004  # s, for reading a well without its seismic


@dataclass(frozen=True)
class WellFiles:
    """What the wells list says of one well.

    Attributes:
        tables: the files of those of `time_depth`, `track` and `tops` that it has.
        position: `trace`, `inline` and `crossline`, or `x` and `y` in metres.
        heights: elevations in metres, by the keys of `REFERENCES`.
        settings: the keys, with those that its row sets.
        own_keys: the names of the latter.
    """

    name: str
    logs: tuple[Path, ...]
    tables: Mapping[str, Path]
    position: Mapping[str, float]
    heights: Mapping[str, float]
    settings: LogSettings
    projection: Projection
    blind: bool = False
    uwi: str = ""
    own_keys: frozenset[str] = frozenset()
    notes: tuple[str, ...] = ()


class WellReader:
    """Reads one well. Without a `survey`, it is left at trace 0.

    Attributes:
        lacking: for each curve that the keys name and this well lacks, the refusal.
        datum: once it is read, the seismic datum in metres, if the list or a file gives one.
    """

    def __init__(self, files: WellFiles, tables: WellTables, survey: Survey | None) -> None:
        self.files, self.survey, self.notes = files, survey, Notes(files.notes)
        self.logs = [self._log(path, tables) for path in files.logs]
        self.in_time = self.logs[0].in_time
        if any(log.in_time != self.in_time for log in self.logs):
            raise InputError(
                f"Well {files.name} has logs in depth and logs in time. Keep one kind."
            )
        self.lacking: dict[str, InputError] = {}
        self.datum: float | None = None
        self.settings = self._with_its_curves(files.settings)
        headed = [self.logs[0].items.get(item, ("",))[0] for item in ("UWI", "API", "WELL")]
        names = [
            files.name,
            files.uwi,
            *(n for n in headed if not tables.is_another(n, files.name)),
        ]
        self.tables: dict[str, Table] = {}
        for kind, path in files.tables.items():
            if (rows := tables.rows(kind, path, [n for n in names if n], self.notes)) is not None:
                self.tables[kind] = rows

    def read(self) -> Well:
        geometry = self.survey.geometry if self.survey else None
        earlier = Notes(self.notes)
        hole, position = self._borehole(geometry)
        if not self.in_time and unit_in_doubt(hole.track, self._logged_depth()):
            path = self.tables["track"].path
            unit = fitting_unit(path, lambda unit: copy(self)._trial(unit, geometry))
            self.settings, self.notes = replace(self.settings, track_unit=unit), earlier
            self.notes.info(f"{path.name} states no unit; only {unit} fits the well.", "time-depth")
            hole, position = self._borehole(geometry)
        self.datum = hole.datums.heights.get("seismic")
        logs = [in_time(log) if self.in_time else self._in_depth(log, hole) for log in self.logs]
        needs_shear = bool(self.survey and self.survey.angles)
        index, curves = standard_logs(logs, self.settings, needs_shear, self.notes)
        if self.in_time:
            shots = self._checkshots(hole)
            times, md = index, depths_at(index, curves, shots, hole)
        else:
            hole = replace(hole, md=index, vp=curves.get("vp"))
            shots = self._checkshots(hole) or time_curve(logs, hole, self.notes)
            (times, method), md = log_times(hole, shots, self.settings), index
            self.notes.append(method)
            check_track_length(hole, self.notes)
        timed = timed_samples(times, self.logs[0])
        times, curves = times[timed], {name: log[timed] for name, log in curves.items()}
        interval = self.survey.axis.interval if self.survey else _USUAL_INTERVAL
        axis, curves = on_regular_axis(times, curves, self.in_time, interval)
        offsets, relation = np.zeros((axis.count, 2)), None
        if md is not None:
            offsets = hole.track.offsets_at(np.interp(axis.times, times, md[timed]))
            relation = time_depth_rows(md[timed], times, shots, hole.track)
        tops = {}
        if "tops" in self.tables:
            tops = read_tops(self.tables["tops"], hole, relation, self.settings, self.notes)
        aligned = self.logs[0].items.get(ALIGNED, ("",))[0].upper() == "YES"
        if not self.in_time:
            aligned = shots is not None and (
                shots.tied or (aligned and not self.files.tables.get("time_depth"))
            )
        well = Well(
            self.files.name, axis, curves, 0, aligned=aligned, tops=tops, time_depth=relation
        )
        well = self._placed(well, position, offsets, geometry) if geometry else well
        if not self.in_time:
            depths = extended(axis.times, times, index[timed])
            well = replace(well, curves={**well.curves, DEPTH_CURVE: depths})
        return replace(well, notes=tuple(self.notes))

    def _log(self, path: Path, tables: WellTables) -> LasFile:
        log = read_log(path, self.files.name)
        if len(log.index.values) < 2:
            raise InputError(f"{log.path} has only one row of data. Export the whole log.")
        self.notes += log.notes
        if tables.is_another(named := log.items.get("WELL", ("",))[0], self.files.name):
            self.notes.warn(f"the header of {path.name} says that it is the log of well {named}.")
        return log

    def _with_its_curves(self, settings: LogSettings) -> LogSettings:
        """A curve that is named for all wells, and that this one lacks, gives way to the usual."""
        for kind in KINDS.values():
            named = settings.mnemonics(kind.key)
            if not named or any(runs_of(log, kind, named) for log in self.logs):
                continue
            has = ", ".join(name for log in self.logs for name in numbered_curves(log))[:300]
            own = kind.key in self.files.own_keys
            self.lacking[kind.key] = InputError(
                f"{self.logs[0].path} has no curve {' or '.join(named)}; it has {has}. Correct "
                + (f"the {kind.key} column of the wells list." if own else f"logs.{kind.key}.")
            )
            if own:
                raise self.lacking[kind.key]
            self.notes.warn(f"it has no curve {' or '.join(named)}, so the usual names are tried.")
            settings = replace(settings, **{kind.key: None, f"{kind.key}_unit": None})  # type: ignore[arg-type]
        return settings

    def _logged_depth(self) -> float:
        return max(np.abs(x.index.values).max() * depth_unit(x, self.settings) for x in self.logs)

    def _trial(self, track_unit: str, geometry: Geometry | None) -> Trial:
        """Changes the settings and the notes, so it is for a copy of the reader."""
        self.settings, self.notes = replace(self.settings, track_unit=track_unit), Notes()
        hole = self._borehole(geometry)[0]
        warnings = sum(note.startswith("Warning") for note in self.notes)
        logs = [self._in_depth(log, hole) for log in self.logs]
        index, curves = standard_logs(logs, self.settings, False, self.notes)
        hole = replace(hole, md=index, vp=curves.get("vp"))
        return Trial(hole, self._checkshots(hole), warnings)

    def _borehole(self, geometry: Geometry | None) -> tuple[Borehole, dict[str, float]]:
        """The well's elevations and track, with no logs yet, and its position."""
        files, first = self.files, self.logs[0]
        unit = 1.0 if self.in_time else depth_unit(first, self.settings)
        datums = well_datums(files.name, files.heights, first, unit, self.tables, self.notes)
        track = Track.vertical()
        position, head = dict(files.position), listed_head(files.name, files.position, geometry)
        if "track" in self.tables:
            frame = MapFrame(files.projection, head)
            track = read_track(self.tables["track"], unit, datums, frame, self.settings, self.notes)
        head = track.head if head is None else head
        stated = header_head(first, files.projection)
        if head is not None and stated:
            check_header(head, stated, first.path.name, self.notes)
        elif stated and not position:
            head = stated[0]
            self.notes.info(f"Its position comes from the header of {first.path.name}.")
        if head is not None:
            position = {"x": head[0], "y": head[1]} | position
            track = from_head(track, head, files.projection, self.notes)
        hole = Borehole(files.name, np.zeros(0), None, track, datums.having("kb", track.kb), unit)
        return hole, position

    def _in_depth(self, log: LasFile, hole: Borehole) -> LasFile:
        def misfit(trial: LasFile) -> float:
            vp = standard_logs([trial], self.settings, False, Notes())[1].get("vp")
            if vp is None or "time_depth" not in self.tables:
                return np.inf
            shots = read_checkshots(self.tables["time_depth"], hole, self.settings, Notes())
            return drift_scatter(shots, hole.track.tvd_at(trial.index.values), vp)

        moved = in_measured_depth(log, hole, self.settings, self.notes, misfit)
        first, own = (
            header_heights(one, depth_unit(one, self.settings)).get("kb")
            for one in (self.logs[0], log)
        )
        from_rig = np.allclose(
            moved.index.values, log.index.values * depth_unit(log, self.settings)
        )
        if first and own and from_rig and abs(first - own) > SAME_LEVEL:
            self.notes.warn(
                f"{log.path.name} was logged from a kelly bushing at {own:g} m, and is moved to "
                f"that of {self.logs[0].path.name}, at {first:g} m."
            )
            return replace(
                moved, index=replace(moved.index, values=moved.index.values + first - own)
            )
        return moved

    def _checkshots(self, hole: Borehole) -> Checkshots | None:
        if "time_depth" not in self.tables:
            return None
        return read_checkshots(self.tables["time_depth"], hole, self.settings, self.notes)

    def _placed(
        self, well: Well, position: Mapping[str, float], offsets: Array, geometry: Geometry
    ) -> Well:
        traces, inside, placed = place(
            well.name, position, offsets, geometry, self.settings.max_distance
        )
        self.notes += placed
        curves = dict(well.curves)
        if (stored := curves.pop(PATH_CURVE.lower(), None)) is not None:
            traces = np.nan_to_num(stored - 1).clip(0, geometry.count - 1).astype(int)
        curves = {name: np.where(inside, log, np.nan) for name, log in curves.items()}
        logged = np.flatnonzero(
            np.isfinite(curves["impedance"]) if "impedance" in curves else inside
        )
        middle = int(traces[logged[len(logged) // 2] if len(logged) else 0])
        return replace(well, curves=curves, trace=middle, path=traces if np.ptp(traces) else None)
