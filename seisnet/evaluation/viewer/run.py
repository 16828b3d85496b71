"""One run folder, opened for viewing."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from seisnet.core import Case, Geometry, Horizon, InputError, SeisnetError, Survey, TimeAxis
from seisnet.evaluation.viewer import inputs
from seisnet.evaluation.viewer.record import (
    RECORD,
    Record,
    ViewedWell,
    probe,
    read_record,
    same_probe,
    viewed_wells,
)
from seisnet.io import Headers, read_horizons, read_seismic
from seisnet.io.segy.file import SegyFile
from seisnet.io.segy.traces import SegyStacks

CaseReader = Callable[[Mapping[str, Any], bool], Case]
"""Gives the case of a run's stored keys, with its wells tied if the flag is true."""

_PATH_KEYS = ("wells", "wavelet")
# Stored keys may be from any release, or edited; whatever they break, the volumes still open.
_FAULTS = (SeisnetError, OSError, LookupError, TypeError, ValueError)


class Run:
    """The volumes, seismic, wells and horizons of a run. What is missing becomes a note.

    Args:
        folder: a finished run, of this or an earlier release.
        read_case: remakes what is in no file: a named case's seismic, and an early run's ties.
        seismic: where the input files are now, if they have moved.

    Attributes:
        volumes: name to a survey of one stack.
        seismic: None if it cannot be found.
    """

    def __init__(self, folder: Path, read_case: CaseReader, seismic: Sequence[Path] = ()) -> None:
        self.folder, self._read_case = folder.resolve(), read_case
        self.notes: list[str] = []
        self.metrics = _metrics(folder)
        self._config = _config(self.folder)
        self._record: Record | None = None
        if (self.folder / RECORD).exists():
            try:
                self._record = read_record(self.folder / RECORD)
            except InputError as error:
                self.notes.append(str(error))
        stored = self._record.seismic if self._record else self._config
        self._headers = inputs.headers_from(stored.get("headers"))
        self.volumes = self._volumes()
        self.seismic: Survey | None = None
        try:
            self.seismic = self._seismic(seismic)
        except _FAULTS as error:
            has_files = stored.get("files") or self._config.get("seismic")
            remedy = " To see it, add seismic=FILE to seisnet view." if has_files else ""
            self.notes.append(f"{error} The results are shown without it.{remedy}")
        if not (self.volumes or self.seismic):
            raise InputError(f"{folder} holds no volume to show. {' '.join(self.notes)}")

    @property
    def geometry(self) -> Geometry:
        """Where its results' traces are."""
        return self._first.geometry

    @property
    def axis(self) -> TimeAxis:
        """Its results' times."""
        return self._first.axis

    @property
    def has_record(self) -> bool:
        """Whether its wells and horizons are at hand."""
        return self._record is not None

    @property
    def summary(self) -> str:
        """The command and its method, such as `invert, tv`."""
        groups = (self._config.get(group) for group in ("model", "solver"))
        names = [group.get("name") for group in groups if isinstance(group, dict)]
        return ", ".join(str(word) for word in (self.metrics.get("command"), *names) if word)

    @cached_property
    def wells(self) -> tuple[ViewedWell, ...]:
        """As recorded; for a run without a record, read and tied again, which takes a while."""
        if self._record:
            return self._record.wells
        if not self.metrics.get("given", {}).get("wells"):
            return ()
        keys = {
            k: inputs.located(self._config.get(k), self._config, self.folder) for k in _PATH_KEYS
        }
        try:
            if self._config.get("seismic") and not self.seismic:
                raise InputError("that needs its seismic.")
            case = self._read_case({**self._config, **keys}, True)
            wells = viewed_wells(case, self.axis, {})
        except _FAULTS as error:
            self.notes.append(
                f"It did not record its wells, and they cannot be read again: {error}"
            )
            return ()
        if any(tie.shift or tie.max_stretch for tie in case.survey.ties):
            self.notes.append(
                "It did not record its wells, so they were read and tied again. They may lie a "
                "little above or below where the run had them."
            )
        return wells

    @cached_property
    def horizons(self) -> tuple[Horizon, ...]:
        """Those that it was given, then those that it found."""
        if self._record:
            return self._record.horizons
        given = inputs.located(self._config.get("horizons"), self._config, self.folder)
        paths = [*(given if isinstance(given, list) else [given] if given else [])]
        paths += [self.folder / name for name in self.metrics["files"] if name == "horizons.csv"]
        found: list[Horizon] = []
        for path in paths:
            try:
                found += read_horizons(path, self.geometry)
            except _FAULTS as error:
                self.notes.append(f"Horizons are not shown: {error}")
        return tuple(found)

    @property
    def _first(self) -> Survey:
        return next(survey for survey in (*self.volumes.values(), self.seismic) if survey)

    def _volumes(self) -> dict[str, Survey]:
        """Only what the run says that it wrote, and only from inside its folder."""
        names = [str(name) for name in self.metrics["files"] if str(name).endswith(".sgy")]
        volumes: dict[str, Survey] = {}
        # Results keep the input's headers, but have a time axis of their own.
        headers = replace(self._headers, interval=None, start=None, domain="time")
        for name in names:
            path = self.folder / name
            try:
                if path.resolve().parent != self.folder:
                    raise InputError("it lies outside the run's folder.")
                twins = (_alike(path, other, headers) for other in volumes.values())
                volumes[path.stem] = next(filter(None, twins), None) or _read(path, headers)
            except (InputError, OSError) as error:
                self.notes.append(f"{name} is not shown: {error}")
        return volumes

    def _seismic(self, given: Sequence[Path]) -> Survey:
        record, config = self._record, self._config
        if record and record.seismic["files"]:
            return inputs.recorded_seismic(record.seismic, self.folder, given)
        if config.get("seismic"):
            paths = inputs.configured_files(config, self.metrics, self.folder, given)
            config["seismic"] = [str(path) for path in paths]
            window = (self.axis.start, self.axis.end) if self.volumes else None
            angles = config.get("angles") or ()
            angles = angles if isinstance(angles, list | tuple) else [angles]
            survey = read_seismic(paths, angles=angles, window=window, headers=self._headers)
        elif config.get("data"):
            survey = self._read_case(config, False).survey
        else:
            raise InputError("Its seismic was an array, not a file.")
        if record and not same_probe(record.seismic["probe"], probe(survey.seismic)):
            raise InputError("The seismic that it names is not the one that it was made from.")
        return survey


def _read(path: Path, headers: Headers) -> Survey:
    try:
        return read_seismic(path, headers=headers)
    except InputError:  # the results of a named case have the standard headers
        return read_seismic(path, headers=Headers(domain="time"))


def _alike(path: Path, other: Survey, headers: Headers) -> Survey | None:
    """A run's volumes share their trace headers, so one pass over them serves all."""
    stacks, file = other.seismic, SegyFile.inspect(path, headers)
    if not isinstance(stacks, SegyStacks):
        return None
    (channel,) = stacks.channels
    if replace(file, path=channel.file.path) != channel.file:
        return None
    return replace(other, seismic=replace(stacks, channels=(replace(channel, file=file),)))


def _metrics(folder: Path) -> dict[str, Any]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the out= of a run.")
    metrics = None
    with suppress(FileNotFoundError, ValueError):
        metrics = json.loads((folder / "metrics.json").read_text("utf-8"))
    if isinstance(metrics, dict) and isinstance(metrics.get("files"), list):
        if metrics.get("command") != "benchmark":
            return metrics
    elif (folder / ".unfinished").exists():
        raise InputError(f"The run in {folder} is not finished. Wait for it, or resume it.")
    inner = sorted([*folder.glob("*/metrics.json"), *folder.glob("runs/*/metrics.json")])
    advice = (
        f"Give a run inside it, such as {inner[0].parent}" if inner else "Give the out= of a run"
    )
    raise InputError(f"{folder} does not hold the results and metrics.json of one run. {advice}.")


def _config(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, yaml.YAMLError):
        if isinstance(config := yaml.safe_load((folder / "config.yaml").read_text("utf-8")), dict):
            return config
    return {}
