"""What makes two runs the same job, so that `resume` can refuse a different one."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from seisnet._version import __version__
from seisnet.core import Case, Survey

_HASHED_WHOLE, _BLOCK, _BLOCKS = 2**28, 2**16, 256
_FORMAT = "the format of the run folder"
_PROBED_TRACES = 256


@dataclass(frozen=True)
class Identity:
    """A job, as digests of its settings and inputs.

    Attributes:
        digests: by the name that a refusal gives for each.
        first_format: those that the first release, which had fewer keys, took of the same job.
        same_arithmetic: the parts that the first release finished still fit ours.
    """

    digests: Mapping[str, str]
    first_format: Mapping[str, str] | None = None
    same_arithmetic: bool = False

    @classmethod
    def of(cls, command: str, values: Mapping[str, Any]) -> "Identity":
        """The identity of `command` with these settings and inputs; see `digest`."""
        head = {"command": command, "the version of seisnet": __version__, _FORMAT: "2"}
        return cls(head | {key: digest(value) for key, value in values.items()})

    def changes_since(self, earlier: Mapping[str, str]) -> list[str]:
        """The names of what differs from the job that left the `earlier` digests."""
        if self.first_format is not None and _FORMAT not in earlier:
            return [key for key, value in self.first_format.items() if earlier.get(key) != value]
        return [k for k in {**self.digests, **earlier} if self.digests.get(k) != earlier.get(k)]


def digest(value: Any) -> str:
    """Of plain values, arrays and dataclasses, nested in any way."""
    return _hashed(json.dumps(value, sort_keys=True, default=_plain).encode())


def file_digest(path: Path) -> str:
    """Of all of a small file; of a large one's size, time and a spread of blocks."""
    status = path.stat()
    with path.open("rb") as file:
        if status.st_size <= _HASHED_WHOLE:
            return hashlib.file_digest(file, "sha256").hexdigest()
        blocks = [f"{status.st_size} {status.st_mtime_ns}".encode()]
        for start in np.linspace(0, status.st_size - _BLOCK, _BLOCKS).astype(int):
            file.seek(start)
            blocks.append(file.read(_BLOCK))
    return _hashed(b"".join(blocks))


def logs_of(case: Case) -> dict[str, Any]:
    """The wells as they were read, which covers the files that wells.csv points to."""
    wells = (*case.survey.wells, *case.truth.wells)
    return {
        "a well's logs": [(w.name, w.trace, w.axis, dict(w.curves), dict(w.tops)) for w in wells]
    }


def contents_of(survey: Survey) -> dict[str, Any]:
    """What tells a survey from another. Volumes on the disk count by a spread of their traces."""
    count = survey.geometry.count
    probed = np.linspace(0, count - 1, min(count, _PROBED_TRACES)).astype(int)
    seismic = survey.seismic if isinstance(survey.seismic, np.ndarray) else survey.seismic[probed]
    source = survey.source and file_digest(survey.source.file.path)
    return {
        "the seismic": (seismic, source, survey.axis, survey.angles, survey.geometry.grid),
        "the target": (survey.target_name, survey.upsample),
        "the wavelet": survey.wavelets,
        "the background": {name: model[probed] for name, model in survey.background.items()},
    }


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.shape, _hashed(np.ascontiguousarray(value).data)
    if is_dataclass(value):
        return type(value).__name__, {f.name: getattr(value, f.name) for f in fields(value)}
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Path) and value.is_file():
        return file_digest(value)
    return repr(value)


def _hashed(content: bytes | memoryview) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
