"""Horizons as text: a row for each pick."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisnet.core import Array, Geometry, Horizon, InputError
from seisnet.io.safe import write_csv
from seisnet.io.segy.geometry import look_up
from seisnet.io.tables.positions import (
    POSITION_COLUMNS,
    coordinates_of,
    nearest_traces,
    numbers_of,
    spacing,
)
from seisnet.io.tables.read import read_table
from seisnet.io.tables.table import Table
from seisnet.io.text import is_number
from seisnet.io.units import seconds

MAX_HORIZONS = 1000
_MAX_VALUES = 2**29
_COLUMNS = {
    "horizon": "name|horizonname|surface",
    "time": "twt|twowaytime|t|z|timems|twtms",
    **POSITION_COLUMNS,
}
_LATEST = 20.0  # times that all lie below this are in seconds


def read_horizons(path: str | Path, geometry: Geometry) -> tuple[Horizon, ...]:
    """Read the horizons of a text file onto a survey's traces.

    Args:
        path: picks by trace, by inline and crossline, or by x and y, with either a `time` column
            and an optional `horizon` column, or a column for each horizon.
        geometry: the survey's. Picks off it are left out, and those on one trace are averaged.

    Returns:
        A `Horizon` for each name, with (traces,) two-way times in seconds, NaN without a pick.
    """
    table = read_table(path, _COLUMNS).numeric()
    if not table.columns:
        table = _by_position(table, geometry)
    traces = _traces(table, geometry)
    if table.has("time"):
        default = Path(path).stem
        labels = np.array([name or default for name in table.texts("horizon")], dtype=object)
        names = list(dict.fromkeys(labels))
        times = _times(table, "time")
        picks = (np.where(labels == name, times, np.nan) for name in names)
    else:
        others = {h: k for k, h in enumerate(table.header) if h and k not in table.columns.values()}
        if not others or table.has("horizon"):
            table.require("time")
        names = list(others)
        picks = (_times(replace(table, columns=others), name) for name in names)
    if len(names) > MAX_HORIZONS or len(names) * geometry.count > _MAX_VALUES:
        raise InputError(f"{path} names {len(names)} horizons, past the limit. Keep the main ones.")
    horizons = []
    for name, values in zip(names, picks, strict=True):
        used = np.isfinite(values) & (traces >= 0)
        if used.any():
            counts = np.bincount(traces[used], minlength=geometry.count)
            totals = np.bincount(traces[used], values[used], minlength=geometry.count)
            horizons.append(Horizon(name, totals / np.where(counts, counts, np.nan)))
    if not horizons:
        raise InputError(f"{path} has no pick on the survey. Check its positions and their units.")
    return tuple(horizons)


def write_horizons(path: str | Path, horizons: Sequence[Horizon], geometry: Geometry) -> None:
    """Write CSV with a row for each pick: horizon, trace (from 1), positions and time in ms.

    Args:
        path: the file, which appears only once it is whole.
        horizons: each with (traces,) times in seconds; NaN gives no row.
        geometry: the survey's. Its line numbers and coordinates (m) are written if it has them.
    """
    known = {key: getattr(geometry, key) for key in ("inline", "crossline", "x", "y")}
    known = {key: values for key, values in known.items() if values is not None}

    def rows() -> Iterator[Sequence[object]]:
        for horizon in horizons:
            for trace in np.flatnonzero(np.isfinite(horizon.times)):
                position = [round(values[trace].item(), 3) for values in known.values()]
                yield (
                    horizon.name,
                    trace + 1,
                    *position,
                    round(float(horizon.times[trace]) * 1e3, 4),
                )

    write_csv(path, ["horizon", "trace", *known, "time_ms"], rows())


def _by_position(table: Table, geometry: Geometry) -> Table:
    label = () if is_number(table.cells[0, 0]) else ("horizon",)
    layouts: dict[int, list[tuple[str, ...]]] = {
        2: [("trace",)],
        3: [("inline", "crossline"), ("x", "y")],
        5: [("inline", "crossline", "x", "y"), ("x", "y", "inline", "crossline")],
    }
    for layout in layouts.get(table.width - len(label), []):
        named = table.named(*label, *layout, "time")
        usable = layout == ("trace",) or getattr(geometry, layout[0]) is not None
        if usable and (_traces(named, geometry) >= 0).any():
            return named
    raise InputError(
        f"{table.path} has no headings, and its columns do not fit the survey. Add a header such "
        "as horizon,inline,crossline,time."
    )


def _traces(table: Table, geometry: Geometry) -> Array:
    """(rows,) trace of each pick, -1 if it is off the survey."""
    counted = np.nan_to_num(table.numbers("trace")).clip(0, geometry.count + 1).astype(int) - 1
    counted[counted >= geometry.count] = -1
    if table.has("inline", "crossline") and (numbers := numbers_of(geometry)):
        a, b = (np.nan_to_num(table.numbers(key), nan=-(2**30)) for key in ("inline", "crossline"))
        a, b = (np.rint(values).clip(-(2**30), 2**30) for values in (a, b))
        agree = (counted >= 0) & (numbers[0][counted] == a) & (numbers[1][counted] == b)
        return np.where(agree, counted, look_up((a, b), numbers))
    if table.has("trace"):
        return counted
    if table.has("x", "y") and (sites := coordinates_of(geometry)):
        points = np.stack([table.numbers("x"), table.numbers("y")], axis=1)
        placed = np.isfinite(points).all(axis=1)
        if placed.any():
            traces, distances = nearest_traces(sites, points[placed])
            counted[placed] = np.where(distances <= max(spacing(geometry, sites), 1), traces, -1)
        return counted
    raise InputError(
        f"{table.path} gives no position that the seismic has. Give a trace column, or inline and "
        "crossline, or x and y."
    )


def _times(table: Table, column: str) -> Array:
    times = table.numbers(column)
    if table.unit(column) and not seconds(table.unit(column)):
        raise InputError(f"{table.path}: {column} is in {table.unit(column)}. Give time in ms.")
    if not (times > 0).any():  # exported as elevation
        times = -times
    return times * (seconds(table.unit(column)) or (1e-3 if (times > _LATEST).any() else 1.0))
