"""Horizon files of any form, on a survey's traces."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisnet.core import Array, Geometry, Horizon, InputError, Note, Survey, TimeAxis
from seisnet.io.encodings import undecoded
from seisnet.io.segy.traces import SegyStacks
from seisnet.io.tables.horizons import charisma, iesx, irap, opendtect, table, zmap
from seisnet.io.tables.horizons.layout import with_positions
from seisnet.io.tables.horizons.picks import MAX_HORIZONS, Column, Grid, Picks
from seisnet.io.tables.horizons.placement import traces_of
from seisnet.io.tables.horizons.settings import DETECTED, PickSettings
from seisnet.io.tables.horizons.times import names_a_horizon, time_columns, two_way_times
from seisnet.io.tables.positions import coordinates_of
from seisnet.io.text import first_lines
from seisnet.io.units import FOOT

_MAX_VALUES = 2**29
_FORMS = (charisma, iesx, zmap, irap, opendtect)
_CPS_3 = "FSASCI"
_SHORTEST_RECORD = 10  # samples; a file with fewer only gives the geometry


def read_horizons(
    path: str | Path | Sequence[str | Path],
    geometry: Geometry,
    axis: TimeAxis | None = None,
    picks: PickSettings = DETECTED,
) -> tuple[Horizon, ...]:
    """Read horizons onto a survey's traces.

    Args:
        path: a file or several: tables of picks, Charisma, IESX, OpendTect or Kingdom exports,
            or ZMAP+ or IRAP classic grids.
        geometry: the survey's. Picks off it are left out, and those on one trace are averaged.
        axis: the times that the seismic covers. A file with no pick within them is refused.
        picks: overrides for what is detected.

    Returns:
        A `Horizon` for each name, with (traces,) two-way times in seconds, NaN without a pick.
        Its notes say how its file was read.

    Example:
        >>> tops = read_horizons(["top.dat", "base.zmap"], survey.geometry)  # doctest: +SKIP
    """
    horizons: dict[str, Horizon] = {}
    paths = [path] if isinstance(path, str | Path) else path
    for file in dict.fromkeys(map(Path, paths)):
        for horizon in _on_survey(_contents(file), geometry, axis, picks):
            name = horizon.name
            while name in horizons:
                name += f" ({file.name})"
            horizons[name] = replace(horizon, name=name)
        _check_count(file, len(horizons), geometry)
    return tuple(horizons.values())


def record_of(survey: Survey) -> TimeAxis | None:
    """The times that a survey's SEG-Y file covers, whatever its window; None without a file."""
    if not isinstance(survey.seismic, SegyStacks):
        return None
    first, interval = survey.seismic.channels[0], survey.axis.interval
    starts = np.array([first.start]) if first.delays is None else first.delays
    count = first.file.samples + round(np.ptp(starts) / interval)
    return TimeAxis(float(starts.min()), interval, count)


def is_horizon_export(head: list[str]) -> bool:
    return any(form.recognises(head) for form in _FORMS) or "".join(head[:1]).startswith(_CPS_3)


def describe_horizons(
    path: str | Path,
    geometry: Geometry | None = None,
    axis: TimeAxis | None = None,
    picks: PickSettings = DETECTED,
) -> list[tuple[str, str]]:
    """How a horizon file will be read, as labels and text; on a survey, if one is given."""
    contents, remarks = _contents(Path(path)), list[str]()
    rows = [("Format", contents.form)]
    if geometry is not None:
        horizons = _on_survey(contents, geometry, axis, picks)
        rows += [("Horizon", f"{h.name}: {_spread(h.times, 'traces')}") for h in horizons]
        return rows + [("Note", n) for n in dict.fromkeys(n for h in horizons for n in h.notes)]
    if isinstance(contents, Grid):
        times, reading = _grid_times(contents, picks, remarks)
        (x, y), (dx, dy) = contents.origin, contents.steps
        nodes = f"{times.shape[1]} x {times.shape[0]} nodes, {dx:g} x {dy:g} apart"
        turned = f", turned by {contents.rotation:g}°" * bool(contents.rotation)
        rows += [("Grid", f"{nodes}, from x {x:.10g}, y {y:.10g}{turned}"), ("Times", reading)]
        rows.append(
            ("Horizon", f"{contents.name or contents.path.stem}: {_spread(times, 'nodes')}")
        )
    else:
        contents = with_positions(contents, None)
        for key, column in contents.positions.items():
            known = column.values[np.isfinite(column.values)]
            span = f", {known.min():.10g} to {known.max():.10g} {column.unit}" if len(known) else ""
            rows.append((key.capitalize(), f"{column}{span}".strip()))
        for name, _, times, reading in _series(contents, picks, remarks):
            rows.append(("Horizon", f"{name}: {_spread(times, 'picks')}; {reading}"))
    remarks.append("add seismic=FILE to check its positions and times against the survey")
    return rows + [("Note", f"{text[0].upper()}{text[1:]}.") for text in dict.fromkeys(remarks)]


def _contents(path: Path) -> Picks | Grid:
    head = first_lines(path)
    if "".join(head[:1]).startswith(_CPS_3):
        raise InputError(f"{path} is a CPS-3 grid. Export it as ZMAP+ or IRAP classic.")
    contents: Picks | Grid = next((f for f in _FORMS if f.recognises(head)), table).read(path)
    for name in (contents.name,) if isinstance(contents, Grid) else contents.names:
        if doubt := undecoded(name):
            raise InputError(f"{path}: a horizon's name {doubt}.")
    return contents


def _on_survey(
    contents: Picks | Grid, geometry: Geometry, axis: TimeAxis | None, settings: PickSettings
) -> list[Horizon]:
    path, remarks = contents.path, list[str]()
    if isinstance(contents, Grid):
        horizons, reading = _from_grid(contents, geometry, settings, remarks)
    else:
        horizons, reading = _from_picks(contents, geometry, settings, remarks)
    absent = [horizon.name for horizon in horizons if np.isnan(horizon.times).all()]
    horizons = [horizon for horizon in horizons if horizon.name not in absent]
    if not horizons:
        raise InputError(f"{path} has no pick on the survey. Check its positions and their units.")
    text = "; ".join(dict.fromkeys([f"{path.name} ({contents.form}): {reading}", *remarks]))
    notes = [Note(f"{text}.", topic="structure")]
    if absent:
        text = f"Warning: {', '.join(absent)[:200]} in {path.name} has no pick on the survey."
        notes.append(Note(text, "warning", "structure"))
    if axis is not None and axis.count >= _SHORTEST_RECORD:
        notes += _checked_times(path, horizons, axis)
    return [replace(horizon, notes=tuple(notes)) for horizon in horizons]


def _from_grid(
    grid: Grid, geometry: Geometry, settings: PickSettings, remarks: list[str]
) -> tuple[list[Horizon], str]:
    sites = coordinates_of(geometry)
    if sites is None:
        raise InputError(
            f"{grid.path} is a grid, and the seismic has no coordinates. Set headers.x and "
            "headers.y, or export picks by inline and crossline."
        )
    nodes, reading = _grid_times(grid, settings, remarks)
    for unit in (1.0, FOOT):
        times = grid.sampled(nodes, *(known.astype(float) / unit for known in sites))
        if np.isfinite(times).any():
            break
    reading += ", interpolated at each trace's x and y" + " in feet" * (unit == FOOT)
    return [Horizon(grid.name or grid.path.stem, times)], reading


def _grid_times(grid: Grid, settings: PickSettings, remarks: list[str]) -> tuple[Array, str]:
    column = Column("Z", "", grid.values.ravel(), 1)
    times, reading = two_way_times(
        grid.path, column, f"{grid.name}\n{grid.title}", settings, remarks
    )
    return times.reshape(grid.values.shape), reading


def _from_picks(
    picks: Picks, geometry: Geometry, settings: PickSettings, remarks: list[str]
) -> tuple[list[Horizon], str]:
    picks = with_positions(picks, geometry)
    _check_count(picks.path, len(picks.names), geometry)
    traces, how = traces_of(picks, geometry, settings.position, remarks)
    horizons, readings, off = [], [], 0
    for name, rows, times, reading in _series(picks, settings, remarks):
        at = traces[rows]
        used = np.isfinite(times) & (at >= 0)
        off += int(np.count_nonzero(np.isfinite(times) & (at < 0)))
        counts = np.bincount(at[used], minlength=geometry.count)
        totals = np.bincount(at[used], times[used], minlength=geometry.count)
        horizons.append(Horizon(name, totals / np.where(counts, counts, np.nan)))
        readings.append(reading)
        _check_count(picks.path, len(horizons), geometry)
    if off:
        remarks.append(f"{off} picks are off the survey")
    return horizons, f"{', '.join(list(dict.fromkeys(readings))[:12])}, placed by {how}"


def _series(
    picks: Picks, settings: PickSettings, remarks: list[str]
) -> Iterator[tuple[str, Array | slice, Array, str]]:
    """Each horizon's name, rows, two-way times there, and how its column was understood."""
    names = [name or picks.path.stem for name in picks.names] or [picks.path.stem]
    groups: Sequence[Array | slice] = [slice(None)]
    if picks.labels is not None and len(names) > 1:
        ends = np.cumsum(np.bincount(picks.labels))[:-1]
        groups = np.split(np.argsort(picks.labels, kind="stable"), ends)
    columns = time_columns(picks, settings, remarks)
    for column in columns:
        times, reading = two_way_times(picks.path, column, picks.title, settings, remarks)
        headed = names_a_horizon(column) and (len(columns) > 1 or not any(picks.names))
        if headed and (doubt := undecoded(column.heading)):
            raise InputError(f"{picks.path}: a horizon's name {doubt}.")
        for name, rows in zip(names, groups, strict=True):
            yield column.heading if headed else name, rows, times[rows], f"{column} is {reading}"


def _checked_times(path: Path, horizons: list[Horizon], axis: TimeAxis) -> list[Note]:
    record = f"the seismic runs from {axis.start * 1e3:g} to {axis.end * 1e3:g} ms"
    known = (horizon.times[np.isfinite(horizon.times)] for horizon in horizons)
    shares = [np.mean((times >= axis.start) & (times <= axis.end)) for times in known]
    if not any(shares):
        raise InputError(
            f"{path}: {horizons[0].name} has {_spread(horizons[0].times, 'picks')}, but {record}. "
            "Check that it is in time, and set picks.column=, picks.time=owt or picks.unit=."
        )
    return [
        Note(
            f"Warning: {1 - share:.0%} of {horizon.name} lies outside the record: it has "
            f"{_spread(horizon.times, 'picks')}, and {record}.",
            "warning",
            "structure",
        )
        for horizon, share in zip(horizons, shares, strict=True)
        if share < 0.9
    ]


def _check_count(path: Path, count: int, geometry: Geometry) -> None:
    if count > MAX_HORIZONS or count * geometry.count > _MAX_VALUES:
        raise InputError(f"{path} brings {count} horizons, past the limit. Keep the main ones.")


def _spread(times: Array, what: str) -> str:
    known = times[np.isfinite(times)] * 1e3
    span = f" from {known.min():.6g} to {known.max():.6g} ms" if len(known) else ""
    return f"{len(known)} {what}{span}"
