"""Finding a run's input seismic again, wherever the run or the seismic has gone."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from pathlib import Path, PureWindowsPath
from typing import Any

from seisnet.core import InputError, Survey, TimeAxis
from seisnet.evaluation.viewer.record import probe, same_probe
from seisnet.io import Headers, read_seismic

_HASHED_WHOLE = 2**28  # as the first release did; of a larger file it hashed the date too


def headers_from(keys: Mapping[str, Any] | None) -> Headers:
    """The `headers.` keys that a run stored."""
    known = {field.name for field in fields(Headers)}
    return Headers(**{k: v for k, v in (keys or {}).items() if k in known and v is not None})


def recorded_seismic(seismic: Mapping[str, Any], folder: Path, given: Sequence[Path]) -> Survey:
    """The files in a run's record: where they were, beside a run that moved, or those `given`."""
    files, axis = seismic["files"], TimeAxis(**seismic["axis"])
    attempts = [list(given)] if given else []
    attempts += [[folder / places[k % len(places)] for places in files] for k in (0, 1)]
    attempts += [[home / _name(places[0]) for places in files] for home in (folder, folder.parent)]
    faults = []
    for paths in dict.fromkeys(tuple(path.resolve() for path in each) for each in attempts):
        if not all(path.is_file() for path in paths):
            continue
        try:
            survey = read_seismic(
                paths,
                angles=seismic["angles"],
                window=(axis.start, axis.end),
                headers=headers_from(seismic["headers"]),
            )
        except InputError as error:
            faults.append(str(error))
            continue
        if same_probe(seismic["probe"], probe(survey.seismic)):
            return survey
        faults.append(f"{', '.join(map(str, paths))} is not the seismic that it was made from.")
    missing = ", ".join(places[0] for places in files if not Path(places[0]).is_file())
    raise InputError(faults[0] if faults else f"Its seismic has moved from {missing}.")


def configured_files(
    config: Mapping[str, Any], metrics: Mapping[str, Any], folder: Path, given: Sequence[Path]
) -> list[Path]:
    """The seismic of a run without a record, whose config.yaml has the paths as they were typed."""
    typed = config["seismic"] if isinstance(config["seismic"], list) else [config["seismic"]]
    attempts = [list(given)] if given else []
    attempts += [[home / str(path) for path in typed] for home in working_folders(config, folder)]
    found = [paths for paths in attempts if all(path.is_file() for path in paths)]
    for paths in found:
        if _has_digest(paths, metrics.get("job", {}).get("seismic")):
            return paths
    if found:
        raise InputError(f"{found[0][0]} is not the seismic that it was made from.")
    raise InputError(f"Its seismic has moved from {', '.join(map(str, typed))}.")


def located(typed: Any, config: Mapping[str, Any], folder: Path) -> Any:
    """The value of a key, with any relative path in it made absolute if that file can be found."""
    if isinstance(typed, list):
        return [located(item, config, folder) for item in typed]
    paths = (home / typed for home in working_folders(config, folder) if isinstance(typed, str))
    return next((str(path) for path in paths if path.is_file()), typed)


def working_folders(config: Mapping[str, Any], folder: Path) -> Iterator[Path]:
    """Where a run may have been started, the likeliest first."""
    out = Path(str(config.get("out"))).parts
    if 0 < len(out) < len(folder.parts) and folder.parts[-len(out) : -1] == out[:-1]:
        yield folder.parents[len(out) - 1]
    yield Path.cwd()
    yield from (folder, *folder.parents)


def _name(path: str) -> str:
    return PureWindowsPath(path).name  # takes either separator, for runs from another system


def _has_digest(paths: Sequence[Path], digest: str | None) -> bool:
    """False only if the files are known to differ from those that the run read."""
    if digest is None or any(path.stat().st_size > _HASHED_WHOLE for path in paths):
        return True
    parts = []
    for path in paths:
        with path.open("rb") as file:
            parts.append(hashlib.file_digest(file, "sha256").hexdigest())
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16] == digest
