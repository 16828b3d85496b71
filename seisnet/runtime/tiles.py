"""Running a job tile by tile, straight into the staged SEG-Y files."""

import gc
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from seisnet import io
from seisnet.core import Array, Note, Progress, Result, Survey, TimeAxis, Traces
from seisnet.core.job import Job, Tile
from seisnet.core.survey import is_live
from seisnet.io.safe import volume_file
from seisnet.io.segy.description import method_of
from seisnet.runtime.outputs import read_note
from seisnet.runtime.run_folder import read_json, write_json
from seisnet.runtime.session import Session


def run_job(session: Session, job: Job, label: str, unit: str) -> Result | None:
    """Stage a SEG-Y for each of the job's volumes. Only the leading process gets the result.

    The tiles do not depend on how many processes share them. Each is recorded once it is on the
    disk, and a resumed run skips it.
    """
    survey, folder, team = job.survey, session.folder, session.team
    tiles = job.tiles(session.working_memory())
    if len(tiles) == 1:
        if not team.leads:
            return None
        with session.progress(label, unit) as progress:
            result = job.run(survey, progress, 0, None)
        for name, volume in result.volumes.items():
            path = folder.staged(volume_file(name))
            io.write_segy(path, volume, survey, result.axis, name=name, method=method_of(result))
        return result

    # Beside the tile at work, the next one's seismic and the last one's results are held.
    held = survey.channels + 2 * survey.upsample * len(survey.target.curves)
    padded = replace(job, bytes_per_trace=job.bytes_per_trace + 4 * survey.axis.count * held)
    steps = [
        _Step(tile, size, folder.saved / f"tile_{k}.json")
        for k, tile in enumerate(padded.tiles(session.working_memory()))
        if (size := int(np.count_nonzero(survey.geometry.grid[tile.kept] >= 0)))
    ]
    with session.progress(f"{label} ({len(steps)} tiles)", "traces") as progress:
        _run_steps(session, job, steps[team.rank :: team.count], progress)
    team.wait()
    return _assembled(session, survey, steps) if team.leads else None


@dataclass(frozen=True)
class _Step:
    """A tile, how many traces it keeps, and the file that records it as finished."""

    tile: Tile
    size: int
    record: Path

    @property
    def bounds(self) -> list[int]:
        return [int(end) for part in self.tile.kept for end in (part.start, part.stop)]

    @property
    def is_finished(self) -> bool:
        """Another release may have cut the survey differently."""
        return read_json(self.record).get("bounds") == self.bounds


@dataclass(frozen=True, eq=False)
class _ReadAhead:
    """Seismic of which some `traces` are in memory already."""

    seismic: Traces
    traces: Array
    values: Array

    @classmethod
    def of(cls, survey: Survey, tile: Tile) -> "_ReadAhead":
        cells = survey.geometry.grid[tile.read]
        return cls(survey.seismic, cells[cells >= 0], survey.seismic[cells[cells >= 0]])

    @property
    def shape(self) -> tuple[int, ...]:
        return self.seismic.shape

    def __getitem__(self, index: Any, /) -> Array:
        known = isinstance(index, np.ndarray) and np.array_equal(index, self.traces)
        return self.values if known else self.seismic[index]


def _run_steps(session: Session, job: Job, steps: list[_Step], progress: Progress | None) -> None:
    """While a tile is computed, another thread writes the last one and reads the next.

    That thread works in order and is waited for on any exit, so a computed tile is not lost.
    """
    survey, total = job.survey, sum(step.size for step in steps)
    steps = [step for step in steps if not step.is_finished]
    done = total - sum(step.size for step in steps)
    writers: dict[str, io.SegyWriter] = {}

    def store(step: _Step, volumes: dict[str, Array], traces: Array, record: Any) -> None:
        for name, samples in volumes.items():
            if name not in writers:
                writers[name] = _writer(session, survey, name, record)
                writers[name].create()
            writers[name].write(traces, samples, duplicates=True)
            writers[name].sync()
        volumes.clear()
        write_json(step.record, record)

    def compute(step: _Step, seismic: _ReadAhead) -> tuple[dict[str, Array], Array, Any]:
        gc.collect()  # arrays do not prompt it, so a plug-in's cycles would pile up tile by tile
        ready = replace(job, survey=replace(survey, seismic=seismic))
        live = seismic.traces[is_live(seismic.values)]
        result, local, traces = ready.run_tile(step.tile, _within(progress, done, step.size, total))
        record = _record(result) | {"bounds": step.bounds, "live": np.isin(traces, live).sum()}
        return {name: volume[local] for name, volume in result.volumes.items()}, traces, record

    with ThreadPoolExecutor(1) as disk:
        reading = [disk.submit(_ReadAhead.of, survey, step.tile) for step in steps[:1]]
        writing: Future[None] | None = None
        for k, step in enumerate(steps):
            reading += [disk.submit(_ReadAhead.of, survey, s.tile) for s in steps[k + 1 : k + 2]]
            computed = compute(step, reading.pop(0).result())
            if writing:
                writing.result()
            writing = disk.submit(store, step, *computed)
            done += step.size
            _within(progress, done, 0, total)(0, 1, {})
        if writing:
            writing.result()


def _writer(session: Session, survey: Survey, name: str, record: Any) -> io.SegyWriter:
    path, axis = session.folder.staged(volume_file(name)), TimeAxis(**record["axis"])
    return io.SegyWriter(path, survey, axis, name=name, method=record["method"])


def _record(result: Result) -> dict[str, Any]:
    return {
        "axis": asdict(result.axis),
        "volumes": list(result.volumes),
        "method": method_of(result),
        "diagnostics": dict(result.diagnostics),
        "history": {
            name: values[:: 1 + len(values) // 2000] for name, values in result.history.items()
        },
        "notes": [Note.of(note).record() for note in result.notes],
        "class_names": result.class_names,
    }


def _assembled(session: Session, survey: Survey, steps: list[_Step]) -> Result:
    fullest: dict[str, Any] = {"live": -1}
    parts, notes = [], dict[Note, None]()
    for step in steps:  # only one history is kept
        part = read_json(step.record)
        fullest = max(fullest, part, key=lambda part: part["live"])
        parts.append({key: part[key] for key in ("live", "diagnostics")})
        notes |= dict.fromkeys(map(read_note, part["notes"]))
    return Result(
        {name: _writer(session, survey, name, fullest).written() for name in fullest["volumes"]},
        TimeAxis(**fullest["axis"]),
        {**_merged(parts, fullest), "tiles": len(parts)},
        fullest["history"],
        notes=tuple(notes),
        class_names=tuple(fullest["class_names"]),
    )


def _within(progress: Progress | None, before: int, size: int, total: int) -> Progress:
    def update(done: int, most: int, figures: Mapping[str, float]) -> None:
        if progress:
            progress(before + size * done // max(most, 1), total, figures)

    return update


def _merged(parts: list[dict[str, Any]], fullest: dict[str, Any]) -> dict[str, Any]:
    """Times add up, other numbers are averaged over the live traces, and flags must all hold."""
    merged, weights = dict(fullest["diagnostics"]), [part["live"] + 1e-9 for part in parts]
    for key, value in merged.items():
        values = [part["diagnostics"].get(key) for part in parts]
        if key == "seconds":
            merged[key] = {
                stage: time if stage == "train" else sum(each.get(stage, 0) for each in values)
                for stage, time in value.items()
            }
        elif isinstance(value, bool):
            merged[key] = all(values)
        elif isinstance(value, int | float) and any(other != value for other in values):
            filled = [value if other is None else other for other in values]
            merged[key] = float(np.average(filled, weights=weights))
    return merged
