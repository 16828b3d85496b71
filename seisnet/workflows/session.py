"""The session that a command's keys describe, and the job that they identify."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from seisnet.core import Case
from seisnet.runtime.identity import Identity, file_digest, logs_of
from seisnet.runtime.session import RunOptions, Session, open_session
from seisnet.workflows.config import Config, listed
from seisnet.workflows.idle_keys import idle_keys
from seisnet.workflows.overrides import FILE_KEYS

_INCIDENTAL = ("out", "overwrite", "resume", "progress", "report", "device", "jobs", "only")
_INCIDENTAL_TRAINER = ("devices", "snapshot_seconds")
_FIRST_KEYS = Path(__file__).with_name("first_release_keys.yaml")


@contextmanager
def session(command: str, config: Config) -> Iterator[Session]:
    """Claim the run folder."""
    keys = ("out", "overwrite", "resume", "memory", "device", "report", "progress")
    options = RunOptions(**{key: config[key] for key in keys}, spoken=True)
    inputs = [path for key in FILE_KEYS for path in _files_of(config, key)]
    with open_session(command, options, inputs) as run:
        config["out"] = str(run.folder.path)  # the leading process chose it
        run.settings, run.subject = config, _subject(config)
        yield run


def begin(run: Session, config: Config, case: Case | None = None) -> bool:
    """Call once the inputs are read. False if a resumed run turns out to be finished."""
    values = {key: value for key, value in config.items() if key not in _INCIDENTAL}
    if "trainer" in values:
        trainer = values["trainer"].items()
        values["trainer"] = {k: v for k, v in trainer if k not in _INCIDENTAL_TRAINER}
    for key in FILE_KEYS if run.team.leads else ():
        if paths := _files_of(config, key):
            values[key] = [file_digest(path) for path in paths]
    job = Identity.of(run.command, values | (logs_of(case) if case else {}))
    if config["resume"]:
        job = replace(
            job,
            first_format=_first_format(run.command, config, values),
            same_arithmetic=run.command in ("predict", "label"),
        )
    if not run.begin(job):
        return False
    run.note(*idle_keys(run.command, config, case))
    return True


def _first_format(command: str, config: Config, values: dict[str, Any]) -> dict[str, str]:
    """The digests that the first release took, of its own defaults with the user's choices."""
    first = yaml.safe_load(_FIRST_KEYS.read_text("utf-8"))
    groups = {**first["groups"], "trainer": {**first["groups"]["trainer"]}}
    for group in ("data", "model", "forward", "solver"):
        if name := values.get(group, {}).get("name"):
            groups[group] = {"name": name, **first.get(group, {}).get(name, {})}
    groups["trainer"] |= first["recipe"].get(values.get("model", {}).get("name"), {})
    if _files_of(config, "wavelet"):
        groups["trainer"]["refine_wavelet"] = False
    digests = {"command": command}
    for key, value in values.items():
        if key in groups:
            chosen = config.chosen_in(key).items()
            value = groups[key] | {name: item for name, item in chosen if name in value}
        elif key not in first["others"] and not any(k.split(".")[0] == key for k in config.chosen):
            continue
        digests[key] = hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
    return digests


def _files_of(config: Config, key: str) -> list[Path]:
    return [Path(str(value)) for value in listed(config.get(key)) if Path(str(value)).is_file()]


def _subject(config: Config) -> str:
    named = config["data"]["name"] if "data" in config else None
    return ", ".join(Path(str(path)).name for path in listed(config.get("seismic") or named))
