"""What makes two runs the same job, so that `resume` can refuse a different one."""

import hashlib
import json
from pathlib import Path

import numpy as np

from seisnet import __version__
from seisnet.core import Case
from seisnet.workflows.config import Config

_FILE_KEYS = ("seismic", "wells", "checkpoint", "exemplars", "horizons", "wavelet", "background")
_INCIDENTAL = ("out", "overwrite", "resume", "progress", "report", "device", "jobs", "only")
_INCIDENTAL_TRAINER = ("devices", "snapshot_seconds")
_HASHED_WHOLE, _BLOCK, _BLOCKS = 2**28, 2**16, 256


def input_files(config: Config) -> list[Path]:
    return [path for key in _FILE_KEYS for path in files_of(config, key)]


def identify(command: str, config: Config, case: Case | None) -> dict[str, str]:
    """A digest for each setting. Files count by their content and not by their paths."""
    job = {"command": command, "the version of seisnet": __version__}
    for key, value in config.items():
        if key == "trainer":
            value = {name: item for name, item in value.items() if name not in _INCIDENTAL_TRAINER}
        if key in _FILE_KEYS and (paths := files_of(config, key)):
            value = [_file_digest(path) for path in paths]
        if key not in _INCIDENTAL:
            job[key] = _digest(json.dumps(value, sort_keys=True).encode())
    if case:  # covers the files that wells.csv points to
        wells = (*case.survey.wells, *case.truth.wells)
        parts = [f"{well.name} {well.trace} {well.axis}".encode() for well in wells]
        parts += [np.asarray(log).tobytes() for well in wells for log in well.curves.values()]
        job["a well's logs"] = _digest(b"".join(parts))
    return job


def files_of(config: Config, key: str) -> list[Path]:
    values = config.get(key) or []
    paths = (Path(str(value)) for value in (values if isinstance(values, list) else [values]))
    return [path for path in paths if path.is_file()]


def first_file_size(config: Config) -> int:
    """Of the seismic, in bytes: enough to tell whether it is laid out as another was."""
    return next((path.stat().st_size for path in files_of(config, "seismic")), 0)


def _file_digest(path: Path) -> str:
    """Of all of a small file; of a large one's size, time and a spread of blocks."""
    status = path.stat()
    with path.open("rb") as file:
        if status.st_size <= _HASHED_WHOLE:
            return hashlib.file_digest(file, "sha256").hexdigest()
        blocks = [f"{status.st_size} {status.st_mtime_ns}".encode()]
        for start in np.linspace(0, status.st_size - _BLOCK, _BLOCKS).astype(int):
            file.seek(start)
            blocks.append(file.read(_BLOCK))
    return _digest(b"".join(blocks))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
