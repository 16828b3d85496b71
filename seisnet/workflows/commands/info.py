"""`seisnet info`. Torch is imported only for a checkpoint or for wells, so the rest is quick."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from seisnet import io
from seisnet.core import InputError, Survey
from seisnet.io.encodings import assumed_encoding, shown
from seisnet.io.file_kinds import Kind, kind_of
from seisnet.io.logs.read import describe_log, read_log
from seisnet.io.tables.horizons.read import describe_horizons, record_of
from seisnet.io.tables.wavelets.read import describe_wavelet
from seisnet.workflows.keys import list_items, split_arguments

Rows = list[tuple[str, str]]
_FILE_KEYS: tuple[Kind, ...] = ("seismic", "wells", "horizons", "wavelet")
_GUESSED = (
    "It has no headings, so its kind is a guess. Give it as horizons=FILE or wavelet=FILE, or "
    "give the wells list that names it."
)


def run(arguments: Sequence[str]) -> None:
    groups = {"headers": io.Headers, "picks": io.PickSettings}
    keys = [f"{group}.{field.name}" for group, kind in groups.items() for field in fields(kind)]
    logs = [text.partition("=")[0] for text in arguments if text.startswith("logs.")]
    paths, values = split_arguments(arguments, [*_FILE_KEYS, "crs", *keys, *logs], "info")
    reader = _Reader(values)
    files: list[tuple[Path, Kind | None]] = [(Path(path), None) for path in paths]
    files[:0] = [(path, key) for key in _FILE_KEYS for path in reader.paths(key)]
    if not files:
        raise InputError("Give a file: seisnet info FILE.")
    if set(logs) - {"logs.encoding"}:
        reader.logs()  # refuses a misspelt key
    refusals = []
    for path, kind in files:
        try:
            with assumed_encoding(values.get("logs.encoding")):
                rows = reader.describe(path, kind)
        except InputError as error:  # the other files are still worth seeing
            refusals.append(str(error))
            continue
        print(path)
        for label, text in rows:
            print(shown(f"  {label:<12} {text}"))
        if any(label.strip() == "Refused" for label, _ in rows):
            refusals.append(f"{path} would be refused, as shown above.")
    if refusals:
        raise InputError("\n".join(dict.fromkeys(refusals)))


@dataclass(frozen=True)
class _Reader:
    """Describes files as the keys in `values` would have them read."""

    values: dict[str, Any]

    def paths(self, key: str) -> list[Path]:
        text = "" if self.values.get(key) is None else str(self.values[key])
        listed = text.startswith("[") and text.endswith("]") and not Path(text).exists()
        return [
            Path(item).expanduser() for item in (list_items(text) if listed else [text]) if item
        ]

    def group(self, name: str) -> dict[str, Any]:
        pairs = ((key.partition("."), value) for key, value in self.values.items())
        return {key: value for (group, _, key), value in pairs if group == name}

    def logs(self) -> Any:
        from seisnet.wells import LogSettings
        from seisnet.workflows.config import settings

        return settings(LogSettings, self.group("logs"), "logs")

    @cached_property
    def survey(self) -> Survey | None:
        paths = self.paths("seismic")
        headers = io.Headers(**self.group("headers"))
        return io.read_seismic(paths[0], headers=headers) if paths else None

    def describe(self, path: Path, kind: Kind | None) -> Rows:
        kind, guessed = (kind, False) if kind else kind_of(path)
        return self._rows(path, kind) + [("Note", _GUESSED)] * guessed

    def _rows(self, path: Path, kind: Kind) -> Rows:
        if kind == "checkpoint":
            return _describe_checkpoint(path)
        if kind == "seismic":
            return io.describe_segy(path, io.Headers(**self.group("headers")))
        if kind == "log":
            return describe_log(read_log(path), self.group("logs"))
        survey = self.survey
        if kind == "wavelet":
            return describe_wavelet(path, survey.axis.interval if survey else None)
        if kind == "horizons":
            geometry, record = (survey.geometry, record_of(survey)) if survey else (None, None)
            return describe_horizons(path, geometry, record, io.PickSettings(**self.group("picks")))
        return self._well_rows(path, kind)

    def _well_rows(self, path: Path, kind: Kind) -> Rows:
        from seisnet.wells.logs.describe import describe_well_table, describe_wells
        from seisnet.wells.logs.list_rows import LIST_HEADINGS

        logs = self.logs()
        rows = describe_wells(path, self.survey, logs, self.values.get("crs"))
        if rows is None and kind == "wells":
            io.read_table(path, LIST_HEADINGS).require("name", "las")
        return rows or describe_well_table(path, logs) or _describe_table(path)


def _describe_table(path: Path) -> Rows:
    table = io.read_table(path)
    rows = [("Format", f"table of {len(table)} rows and {table.width} columns")]
    for k, heading in enumerate(table.header or [""] * table.width):
        first = ", ".join(cell[:30] for cell in table.cells[:3, k].tolist())
        rows.append((f"Column {k + 1}", f"{heading}: {first}".removeprefix(": ")))
    return [*rows, ("Note", "It is not recognised as any kind of input. Check its headings.")]


def _describe_checkpoint(path: Path) -> list[tuple[str, str]]:
    from seisnet.training.inference.checkpoint import load_checkpoint, load_tensors

    model = load_checkpoint(path)
    axis, layout = model.scaling.axis, model.layout
    stacks = f"stacks at {list(model.angles)}°" if model.angles else "one stack"
    return [
        ("Format", f"seisnet checkpoint, format version {load_tensors(path)['version']}"),
        ("Model", f"{model.name} {model.options}"),
        ("Weights", str(sum(weight.size for weight in model.weights.values()))),
        ("Forward", model.forward),
        ("Target", ", ".join(model.target.curves)),
        ("Input", f"{stacks} of a {'cube' if layout.cube else 'line'}"),
        (
            "Samples",
            f"{axis.interval * 1e3:g} ms, from {axis.start * 1e3:g} to {axis.end * 1e3:g} ms",
        ),
        ("Upsample", str(layout.upsample)),
        ("Seismic RMS", ", ".join(f"{rms:.4g}" for rms in model.scaling.rms)),
        *(("Note", note) for note in model.notes),
    ]
