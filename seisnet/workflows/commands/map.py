"""`seisnet map`."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from seisnet import io
from seisnet.api.maps import write_maps
from seisnet.core import InputError
from seisnet.workflows.keys import list_items, split_arguments

_TEXT_KEYS = ("horizons", "volume", "along", "between", "window", "out")
_GROUPS: dict[str, Any] = {"headers": io.Headers, "picks": io.PickSettings}


def run(arguments: Sequence[str]) -> None:
    grouped = [f"{group}.{f.name}" for group, kind in _GROUPS.items() for f in fields(kind)]
    paths, values = split_arguments(arguments, (*_TEXT_KEYS, "overwrite", *grouped), "map")
    if len(paths) != 1:
        raise InputError("Give one run folder or SEG-Y: seisnet map RUN horizons=FILE.")
    # As typed: a horizon may be called 1.10 or null.
    texts = {key: text for key, _, text in (each.partition("=") for each in arguments)}
    volume, along, between, window = (
        list_items(texts.get(key, "")) for key in ("volume", "along", "between", "window")
    )
    try:
        seconds = [float(ms) / 1e3 for ms in window]
    except ValueError:
        raise InputError(f"window={texts['window']}: give [start,end] in ms.") from None
    files = texts.get("horizons", "")
    horizons = [files] if not files.startswith("[") or Path(files).exists() else list_items(files)
    for path in write_maps(
        paths[0],
        [Path(file).expanduser() for file in horizons if file],
        volume=volume,
        along=along,
        between=between,
        window=seconds or None,
        out=Path(texts["out"]).expanduser() if texts.get("out") else None,
        overwrite=values.get("overwrite") is True,
        headers=_settings("headers", values),
        picks=_settings("picks", values),
    ):
        print(f"Wrote {path}")


def _settings(group: str, values: dict[str, Any]) -> Any:
    split = ((key.partition("."), value) for key, value in values.items())
    own = {name: value for (prefix, _, name), value in split if prefix == group}
    return _GROUPS[group](**own) if own else None
