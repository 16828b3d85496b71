"""Running a job tile by tile, straight into the staged SEG-Y files."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from seisnet import io
from seisnet.core import Note, Progress, Result, TimeAxis
from seisnet.core.job import Job, Tile
from seisnet.core.survey import is_live
from seisnet.io.safe import volume_file
from seisnet.runtime.outputs import read_note, read_volumes
from seisnet.runtime.run_folder import write_json
from seisnet.runtime.session import Session


def run_job(session: Session, job: Job, label: str, unit: str) -> Result | None:
    """Stage a SEG-Y for each of the job's volumes. Only the leading process gets the result.

    The tiles do not depend on how many processes share them. Each is recorded once it is on the
    disk, and a resumed run skips it.
    """
    survey, folder, team = job.survey, session.folder, session.team
    tiles = job.tiles(session.working_memory(survey))
    if len(tiles) == 1:
        if not team.leads:
            return None
        with session.progress(label, unit) as progress:
            result = job.run(survey, progress, 0, None)
        for name, volume in result.volumes.items():
            io.write_segy(folder.staged(volume_file(name)), volume, survey, result.axis)
        return result

    sizes = [int((survey.geometry.grid[tile.kept] >= 0).sum()) for tile in tiles]
    records = {k: folder.saved / f"tile_{k}.json" for k, size in enumerate(sizes) if size}
    mine = list(records)[team.rank :: team.count]
    total = sum(sizes[k] for k in mine)
    done = sum(sizes[k] for k in mine if records[k].exists())
    writers: dict[str, io.SegyWriter] = {}
    with session.progress(f"{label} ({len(records)} tiles)", "traces") as progress:
        for k in (k for k in mine if not records[k].exists()):
            within = _within(progress, done, sizes[k], total)
            write_json(records[k], _run_tile(session, job, tiles[k], writers, within))
            done += sizes[k]
            within(1, 1, {})
    team.wait()
    if not team.leads:
        return None
    parts = [json.loads(path.read_text("utf-8")) for path in records.values()]
    axis = TimeAxis(**parts[0]["axis"])
    volumes = read_volumes(folder.staged, parts[0]["volumes"], survey, axis)
    fullest = max(parts, key=lambda part: part["live"])
    return Result(
        volumes,
        axis,
        {**_merged(parts, fullest), "tiles": len(parts)},
        fullest["history"],
        notes=tuple(dict.fromkeys(read_note(note) for part in parts for note in part["notes"])),
        class_names=tuple(fullest["class_names"]),
    )


def _run_tile(
    session: Session, job: Job, tile: Tile, writers: dict[str, io.SegyWriter], progress: Progress
) -> dict[str, Any]:
    result, local, traces = job.run_tile(tile, progress)
    for name, volume in result.volumes.items():
        if name not in writers:
            path = session.folder.staged(volume_file(name))
            writers[name] = io.SegyWriter(path, job.survey, result.axis)
            writers[name].create()
        writers[name].write(traces, volume[local], duplicates=True)
        writers[name].sync()
    probed = traces[:: max(len(traces) // 64, 1)]
    return {
        "live": float(is_live(job.survey.seismic[probed]).mean() * len(traces)),
        "axis": asdict(result.axis),
        "volumes": list(result.volumes),
        "diagnostics": dict(result.diagnostics),
        "history": {
            name: values[:: 1 + len(values) // 2000] for name, values in result.history.items()
        },
        "notes": [Note.of(note).record() for note in result.notes],
        "class_names": result.class_names,
    }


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
