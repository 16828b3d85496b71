"""view.npz: what the viewer needs of a run, beyond its volumes.

It holds a JSON description under `record`, and the arrays that this names. Nothing is pickled.
"""

import json
import os
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from seisnet.core import Array, Case, Horizon, InputError, Result, Survey, TimeAxis, Traces, Well
from seisnet.core.time_axis import interpolate
from seisnet.io import atomic_path
from seisnet.io.segy.traces import SegyStacks

RECORD = "view.npz"
TIE_SYNTHETIC = "tie synthetic"  # among a well's curves; no mnemonic has a space
_FORMAT = 1
_PROBED_TRACES = 32


@dataclass(frozen=True, eq=False)
class ViewedWell:
    """A well where the run placed it.

    Attributes:
        role: `training` or `blind`.
        axis: the result's samples, cut to the well's logs.
        path: (axis.count,) index of its trace at each sample.
        curves: name to (axis.count,) log, NaN in its gaps.
        left_out: name to the (axis.count,) estimate that was made without this well.
        tops: name to seconds.
    """

    name: str
    role: str
    axis: TimeAxis
    path: Array
    curves: Mapping[str, Array]
    left_out: Mapping[str, Array] = field(default_factory=dict)
    tops: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Record:
    """A run's inputs.

    Attributes:
        seismic: its `files`, `headers`, `angles`, `axis` and `probe`; see `describe_seismic`.
    """

    seismic: Mapping[str, Any]
    wells: tuple[ViewedWell, ...]
    horizons: tuple[Horizon, ...]


def write_record(
    path: Path,
    folder: Path,
    case: Case,
    result: Result | None,
    left_out: Mapping[str, Mapping[str, Array]] | None = None,
) -> None:
    """Write the record of a run that will be published in `folder`.

    `left_out` gives, by well, the (samples,) estimates from validation on the result's axis.
    """
    survey, arrays = case.survey, dict[str, Any]()

    def kept(values: Array, kind: type = np.float32) -> str:
        arrays[key := f"array_{len(arrays)}"] = np.asarray(values, kind)
        return key

    wells = [
        {
            "name": well.name,
            "role": well.role,
            "axis": asdict(well.axis),
            "path": kept(well.path, np.int64),
            "curves": {name: kept(log) for name, log in well.curves.items()},
            "left_out": {name: kept(log) for name, log in well.left_out.items()},
            "tops": {name: float(time) for name, time in well.tops.items()},
        }
        for well in viewed_wells(case, result.axis if result else survey.axis, left_out or {})
    ]
    horizons = (*survey.horizons, *(result.horizons if result else ()))
    record = {
        "format": _FORMAT,
        "seismic": describe_seismic(survey, folder),
        "wells": wells,
        "horizons": [[horizon.name, kept(horizon.times)] for horizon in horizons],
    }
    text = json.dumps(record, default=lambda number: number.item())
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez_compressed(file, record=np.frombuffer(text.encode(), np.uint8), **arrays)


def read_record(path: Path) -> Record:
    """The record in a view.npz."""
    try:
        with np.load(path, allow_pickle=False) as arrays:
            record = json.loads(arrays["record"].tobytes())
            if record["format"] > _FORMAT:
                raise ValueError("it is from a later seisnet")
            wells = tuple(
                ViewedWell(
                    well["name"],
                    well["role"],
                    TimeAxis(**well["axis"]),
                    arrays[well["path"]],
                    {name: arrays[key] for name, key in well["curves"].items()},
                    {name: arrays[key] for name, key in well["left_out"].items()},
                    well["tops"],
                )
                for well in record["wells"]
            )
            horizons = tuple(Horizon(name, arrays[key]) for name, key in record["horizons"])
            return Record(record["seismic"], wells, horizons)
    except (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} cannot be read ({error}).") from None


def describe_seismic(survey: Survey, folder: Path) -> dict[str, Any]:
    """How to find and read the seismic again, and a probe by which to know it."""
    # A network sees the seismic scaled and resampled; the viewer shows it as it is in the file.
    stacks: Any = getattr(survey.seismic, "source", survey.seismic)
    channels = stacks.channels if isinstance(stacks, SegyStacks) else ()
    files = []
    for path in (channel.file.path for channel in channels):
        files.append([str(path)])
        with suppress(ValueError):  # on Windows there is no way from one drive to another
            files[-1].append(Path(os.path.relpath(path, folder.resolve())).as_posix())
    gathers = len(files) > 1 and all(places == files[0] for places in files) and survey.angles
    return {
        "files": files[:1] if gathers else files,
        "headers": asdict(survey.source.headers) if hasattr(survey.source, "headers") else {},
        "angles": list(survey.angles),
        "axis": asdict(stacks.axis if channels else survey.axis),
        "probe": probe(stacks),
    }


def probe(seismic: Traces) -> list[float]:
    """A few numbers that change with the order, scale, polarity or timing of the seismic."""
    traces = np.linspace(0, seismic.shape[0] - 1, _PROBED_TRACES).astype(int)
    values = np.nan_to_num(seismic[traces].astype(np.float64))
    return (values @ np.cos(np.arange(seismic.shape[-1]) ** 2 / 7)).ravel().tolist()


def same_probe(first: Sequence[float], second: Sequence[float]) -> bool:
    """Whether two probes agree, to within the rounding of another sample format or machine."""
    if len(first) != len(second):
        return False
    return bool(np.linalg.norm(np.subtract(first, second)) <= 1e-3 * np.linalg.norm(first))


def viewed_wells(
    case: Case, axis: TimeAxis, left_out: Mapping[str, Mapping[str, Array]]
) -> tuple[ViewedWell, ...]:
    """The training and blind wells of a prepared case, on the part of `axis` that each logs."""
    from seisnet.wells import complete_curves  # needs PyTorch

    survey, found = case.survey, []
    for role, wells in (("training", survey.wells), ("blind", case.truth.wells)):
        for well in wells:
            well = complete_curves(well, survey)
            found.append(_viewed(well, role, survey, axis, left_out.get(well.name, {})))
    return tuple(found)


def _viewed(
    well: Well, role: str, survey: Survey, axis: TimeAxis, left_out: Mapping[str, Array]
) -> ViewedWell:
    logs = {name: well.log(name, axis) for name in (*survey.target.curves, "impedance")}
    logs = {name: log for name, log in logs.items() if np.isfinite(log).any()}
    logged = np.flatnonzero(np.isfinite(list(logs.values())).any(axis=0))
    cut = slice(int(logged[0]), int(logged[-1]) + 1) if len(logged) else slice(0, axis.count)
    for tie in survey.ties:
        if tie.well == well.name:
            logs[TIE_SYNTHETIC] = interpolate(tie.synthetic, survey.axis, axis)
    return ViewedWell(
        well.name,
        role,
        TimeAxis(float(axis.times[cut.start]), axis.interval, cut.stop - cut.start),
        well.traces_on(axis)[cut],
        {name: log[cut] for name, log in logs.items()},
        {name: log[cut] for name, log in left_out.items() if len(log) == axis.count},
        well.tops,
    )
