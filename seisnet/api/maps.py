"""Maps of a finished run, as tables."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from seisnet import io
from seisnet.api.surveys import PathLike
from seisnet.core import Geometry, Horizon, InputError, Survey
from seisnet.interpretation.maps import Map, horizon_map
from seisnet.io.encodings import assumed_encoding
from seisnet.io.safe import volume_file
from seisnet.runtime.run_folder import METRICS, read_json
from seisnet.wells.lazy_volume import LazyVolume

_ALONG = (-0.01, 0.01)
_POSITION_KEYS = ("inline", "crossline", "x", "y", "number_bytes", "coordinate_scalar", "geometry")
_ROWS_AT_ONCE = 2**16


def write_maps(
    run: PathLike,
    horizons: PathLike | Sequence[PathLike] | None = None,
    *,
    volume: str | Sequence[str] = (),
    along: str | Sequence[str] = (),
    between: Sequence[str] = (),
    window: Sequence[float] | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    headers: io.Headers | None = None,
    picks: io.PickSettings | None = None,
) -> list[Path]:
    """Write the mean of a volume along horizons, or between two, as `seisnet map` does.

    The volumes are read a few traces at a time, so they may be of any size.

    Args:
        run: a finished run's folder, or any SEG-Y.
        horizons: files of horizons; by default those that the run was given, or else its own.
        volume: names of the run's volumes; by default the target's curves.
        along: names of horizons; by default all of them, unless `between` is given.
        between: the names of an upper and a lower horizon.
        window: seconds, positive downward, added to the window's start and to its end. By default
            10 ms either side of one horizon, and nothing between two.
        out: the folder to write in; by default `maps` in the run's folder, or beside the SEG-Y.
        overwrite: replace tables of the same names.
        headers: how to read the SEG-Y; by default as the run read its seismic.
        picks: how to read the horizons; by default detected, or as the run read its own.

    Returns:
        The files, VOLUME_HORIZON.csv or VOLUME_TOP_to_BASE.csv. A row holds a trace's position,
        the window's `top` and `base` in ms, and the mean.

    Example:
        >>> seisnet.write_maps("runs/cube", "horizons.csv", between=("Top", "Base"))
    """
    source = Path(run)
    files, config = _volumes_of(source, _names(volume))
    stored = {key: (config.get("headers") or {}).get(key) for key in _POSITION_KEYS}
    headers = headers or io.Headers(**{k: v for k, v in stored.items() if v is not None})
    surveys = {name: io.read_seismic(path, headers=headers) for name, path in files.items()}
    geometry = next(iter(surveys.values())).geometry
    horizons, own_picks = (horizons, {}) if horizons else _own_horizons(source, config)
    with assumed_encoding((config.get("logs") or {}).get("encoding")):
        surfaces = io.read_horizons(horizons, geometry, picks=picks or io.PickSettings(**own_picks))
    windows = _windows({each.name: each for each in surfaces}, _names(along), _names(between))
    if window is not None and len(window) != 2:
        raise InputError("window= takes two times, as in [-10,20] for 10 ms above to 20 ms below.")

    folder = Path(out) if out else (source if source.is_dir() else source.parent) / "maps"
    plan: dict[Path, tuple[str, Horizon, Horizon | None]] = {}
    for name in surveys:
        for top, base in windows:
            stem = f"{name}_{top.name}" + (f"_to_{base.name}" if base else "")
            plan[_free_path(folder, stem, plan)] = (name, top, base)
    if not overwrite and (taken := [path for path in plan if path.exists()]):
        raise InputError(f"{taken[0]} exists. Choose another out=, or add overwrite=true.")
    written = []
    for path, (name, top, base) in plan.items():
        survey, offsets = surveys[name], window or ((0.0, 0.0) if base else _ALONG)
        found = horizon_map(
            _first_stack(survey), survey.axis, top, base, window=(offsets[0], offsets[1])
        )
        if np.isfinite(found.values).any():
            _write_table(path, name, found, geometry)
            written.append(path)
        elif along or between or (not written and path == list(plan)[-1]):
            raise InputError(_why_empty(found.name, survey, top, base))
    return written


def _volumes_of(source: Path, names: list[str]) -> tuple[dict[str, Path], dict[str, Any]]:
    """The files to map by their names, and the run's configuration."""
    if not source.is_dir():
        if names:
            raise InputError(f"volume= chooses among a run's volumes, and {source} is no folder.")
        return {source.stem: source}, {}
    metrics = read_json(source / METRICS)
    files = metrics.get("files") or sorted(path.name for path in source.glob("*.sgy"))  # by `save`
    held = [name.removesuffix(".sgy") for name in files if name.endswith(".sgy")]
    if not held:
        raise InputError(
            f"{source} holds no finished run with volumes. Give a run's out=, or a SEG-Y."
        )
    if unknown := [name for name in names if name not in held]:
        raise InputError(f"{source} has no volume {unknown[0]}. Choose from {', '.join(held)}.")
    target = metrics.get("given", {}).get("target", "impedance")
    stem = "vp|vs|density" if target == "elastic" else re.escape(volume_file(target)[:-4])
    names = names or [name for name in held if re.fullmatch(rf"({stem})(_\d+)?", name)] or held
    settings = source / "config.yaml"
    config = yaml.safe_load(settings.read_text("utf-8")) if settings.is_file() else None
    return {name: source / f"{Path(name).name}.sgy" for name in names}, config or {}


def _own_horizons(source: Path, config: Mapping[str, Any]) -> tuple[Any, Mapping[str, Any]]:
    """The run's horizon files, and the `picks.` keys to read them with."""
    given = config.get("horizons")
    for paths in (given, source / "horizons.csv"):
        if paths and all(Path(p).exists() for p in (paths if isinstance(paths, list) else [paths])):
            return paths, (config.get("picks") or {}) if paths is given else {}
    lost = f" The run was given {given}, which is not found from here." if given else ""
    raise InputError(f"horizons= is missing. Give the file of horizons to map along.{lost}")


def _windows(
    surfaces: Mapping[str, Horizon], along: list[str], between: list[str]
) -> list[tuple[Horizon, Horizon | None]]:
    if unknown := [name for name in (*along, *between) if name not in surfaces]:
        raise InputError(f"There is no horizon {unknown[0]}. Choose from {', '.join(surfaces)}.")
    if between and len(between) != 2:
        raise InputError("between= takes the names of two horizons, the upper one first.")
    singles = along or ([] if between else list(surfaces))
    windows: list[tuple[Horizon, Horizon | None]] = [(surfaces[name], None) for name in singles]
    return windows + ([(surfaces[between[0]], surfaces[between[1]])] if between else [])


def _why_empty(name: str, survey: Survey, top: Horizon, base: Horizon | None) -> str:
    if base and (base.times < top.times).any():
        return f"{base.name} lies above {top.name}. Give between= the upper horizon first."
    axis = survey.axis
    return (
        f"The window of {name} is nowhere inside the volume, which runs from {axis.start * 1e3:g} "
        f"to {axis.end * 1e3:g} ms. Check the horizons and window=."
    )


def _write_table(path: Path, volume: str, found: Map, geometry: Geometry) -> None:
    places = {key: getattr(geometry, key) for key in ("inline", "crossline", "x", "y")}
    places = {key: values for key, values in places.items() if values is not None}
    present = np.flatnonzero(np.isfinite(found.values))

    def rows() -> Iterator[Sequence[object]]:
        for start in range(0, len(present), _ROWS_AT_ONCE):
            traces = present[start : start + _ROWS_AT_ONCE]
            columns = [traces + 1, *(np.round(values[traces], 3) for values in places.values())]
            columns += [np.round(1e3 * times[traces], 3) for times in (found.top, found.base)]
            means = (f"{value:.6g}" for value in found.values[traces])
            yield from zip(*(column.tolist() for column in columns), means, strict=True)

    io.write_csv(path, ["trace", *places, "top", "base", volume], rows())


def _free_path(folder: Path, stem: str, taken: Mapping[Path, Any]) -> Path:
    """Names that differ only in case or in punctuation would share a file."""
    safe, used = volume_file(stem)[:-4][:100], {path.name.lower() for path in taken}
    names = (f"{safe}_{k}.csv" if k > 1 else f"{safe}.csv" for k in range(1, len(used) + 2))
    return folder / next(name for name in names if name.lower() not in used)


def _first_stack(survey: Survey) -> LazyVolume:
    shape = (survey.geometry.count, survey.axis.count)
    return LazyVolume(shape, lambda traces: survey.seismic[traces][:, 0])


def _names(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)
