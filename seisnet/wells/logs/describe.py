"""How a wells list, or one table of a well, will be read: the rows that `seisnet info` prints."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from seisnet.core import InputError, Survey, Well
from seisnet.io import Table, read_table
from seisnet.io.encodings import assumed_encoding
from seisnet.io.logs.kinds import KINDS
from seisnet.io.tables.depths import REFERENCES
from seisnet.io.tables.positions import POSITION_COLUMNS
from seisnet.io.tables.title import Title
from seisnet.wells.logs.checkshots import read_checkshots, time_columns
from seisnet.wells.logs.datums import Datums
from seisnet.wells.logs.depth_columns import column_values, depth_columns, holds_numbers
from seisnet.wells.logs.deviation import Track
from seisnet.wells.logs.list_rows import LIST_HEADINGS
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.projection import Projection
from seisnet.wells.logs.settings import LogSettings
from seisnet.wells.logs.time_depth import Borehole
from seisnet.wells.logs.tops import read_tops
from seisnet.wells.logs.track_offsets import MapFrame
from seisnet.wells.logs.track_table import read_track
from seisnet.wells.logs.well_files import WellFiles
from seisnet.wells.logs.well_list import DETECTED, each_well
from seisnet.wells.logs.well_tables import wells_in

Rows = list[tuple[str, str]]
_FORMS = {"time_depth": "time-depth table", "track": "well track", "tops": "well tops"}
# Columns that make a table a log or a horizon.
_FOREIGN = {kind.key: "|".join(kind.mnemonics).lower() for kind in KINDS.values()}
_FOREIGN |= {key: POSITION_COLUMNS[key] for key in ("inline", "trace")}
_SHOWN_WELLS = 50
_ANY_DEPTH = np.array([[-1e5, -1e2], [1e5, 1e2]])


def describe_wells(
    path: str | Path,
    survey: Survey | None = None,
    logs: LogSettings = DETECTED,
    crs: str | int | None = None,
) -> Rows | None:
    """Each listed well as it will be read, or why it is refused; None for any other file.

    With a `survey`, the wells are also placed on its traces.
    """
    with assumed_encoding(logs.encoding):
        try:
            table = read_table(path, LIST_HEADINGS)
        except InputError:
            return None
        if not table.has("name", "las"):
            return None
        used = (
            table.header[k] + f" (as {key})" * (table.header[k] != key)
            for key, k in table.columns.items()
        )
        rows = [("Format", "wells list"), ("Columns", ", ".join(used))]
        for files, well in each_well(Path(path), survey, logs, crs):
            rows.append(("Well", files.name + " (blind)" * files.blind))
            rows += _of_well(files, well, survey)
    return rows


def describe_well_table(path: str | Path, logs: LogSettings = DETECTED) -> Rows | None:
    """How checkshots, a track or tops will be read on their own; None for any other file."""
    with assumed_encoding(logs.encoding):
        for kind in _FORMS:
            try:
                wells = wells_in(Path(path), kind, (), _FOREIGN).wells
                if not _is_kind(kind, wells[0].table.numeric()):
                    continue
            except InputError:
                continue
            rows = [("Format", _FORMS[kind] + f" of {len(wells)} wells" * (len(wells) > 1))]
            for well in wells[:_SHOWN_WELLS]:
                rows += [("Well", max(well.names, key=len))] if well.names else []
                rows += _of_table(kind, well.table, logs)
            if len(wells) > _SHOWN_WELLS:
                rows.append(("More", f"{len(wells) - _SHOWN_WELLS} wells are not shown"))
            text = "Alone, a table is in metres unless it says otherwise. Its wells list shows it "
            return [*rows, ("Note", text + "with the well's unit, kb and sonic.")]
    return None


def _of_well(
    files: WellFiles, well: Well | InputError, survey: Survey | None
) -> Iterator[tuple[str, str]]:
    yield "  logs", ", ".join(path.name for path in files.logs)
    yield from ((f"  {kind}", path.name) for kind, path in files.tables.items())
    if given := [f"{key} {value:.10g}" for key, value in files.position.items()]:
        yield "  position", ", ".join(given)
    if given := [f"{REFERENCES[level]} {height:g} m" for level, height in files.heights.items()]:
        yield "  elevations", ", ".join(given)
    if isinstance(well, InputError):
        yield "  Refused", str(well)
        return
    if survey:
        crossed = "" if well.path is None else f", and {len(np.unique(well.path))} along its path"
        yield "  trace", f"{well.trace + 1}{crossed}"
    for name in (name for name in KINDS if name in well.curves):
        known = np.isfinite(well.curves[name])
        if known.any():
            first, last = well.axis.times[known][[0, -1]] * 1e3
            median = np.median(well.curves[name][known])
            yield f"  {name}", f"{first:.0f} to {last:.0f} ms, median {median:.5g}"
    yield from (("  Note", str(note)) for note in well.notes)


def _is_kind(kind: str, table: Table) -> bool:
    if any(table.has(key) for key in _FOREIGN):
        return False
    numeric = [holds_numbers(table, k) for k in range(table.width)]
    if not table.header:
        if kind == "tops":
            return (
                not all(numeric)
                and (table.width == 2 or table.separator == " ")
                and table.width < 4
            )
        if not all(numeric) or len(table) < 2:
            return False
        steady = [_is_steady(table, k) for k in range(table.width)]
        if kind == "time_depth":
            return steady == [True, True]
        return table.width in (3, 4) and steady[0 if table.width == 3 else 3] and _reads(table)
    depths = depth_columns(table)
    marked = any(h.lower().startswith(("surface", "marker", "formation")) for h in table.header)
    if kind == "time_depth":
        return bool(depths and time_columns(table)) and not marked
    along = any(not column.meaning.vertical for column in depths)
    if kind == "track":
        placed = table.has("inclination") or table.has("x", "y") or table.has("dx", "dy")
        return along and placed and not marked
    return (along or (bool(depths) and len(table) < 1000)) and not all(numeric)


def _is_steady(table: Table, column: int) -> bool:
    values = column_values(table, column)
    steps = np.sign(np.diff(values[np.isfinite(values)]))
    return bool(abs(steps.sum()) > 0.7 * np.count_nonzero(steps) > 0.5 * len(steps))


def _reads(table: Table) -> bool:
    with suppress(InputError):
        return bool(
            read_track(table, 1.0, Datums("", {}), MapFrame(Projection()), DETECTED, Notes())
        )
    return False


def _of_table(kind: str, table: Table, logs: LogSettings) -> Rows:
    notes, title = Notes(), Title(table.title)
    heights = title.heights(min(title.depth_units, default=1.0))
    heights |= {"seismic": logs.datum} if logs.datum else {}
    rows = [("Rows", str(len(table))), ("Headings", ", ".join(table.header) or "none")]
    # The rig's height moves every depth alike, and only the wells list knows it.
    datums = Datums("", {"kb": 0.0, "ground": 0.0, "seabed": 0.0} | heights)
    hole = Borehole("", np.zeros(0), None, Track.vertical(), datums, 1.0)
    try:
        if kind == "time_depth":
            shots = read_checkshots(table, hole, logs, notes, alone=True)
            first, last = shots.times[[0, -1]] * 1e3
            speed = 2 * np.ptp(shots.tvd) / np.ptp(shots.times)
            rows.append(("Times", f"{first:.1f} to {last:.1f} ms two-way, at {speed:.0f} m/s"))
        elif kind == "track":
            track = read_track(table, 1.0, Datums("", heights), MapFrame(Projection()), logs, notes)
            reach = np.hypot(*track.offsets.T).max()
            text = (
                f"{track.md[-1]:.0f} m long, {track.tvd.max():.0f} m deep, {reach:.0f} m sideways"
            )
            rows.append(("Path", text))
        else:
            rows.append(("Tops", ", ".join(read_tops(table, hole, _ANY_DEPTH, logs, notes))[:500]))
    except InputError as error:
        rows.append(("Refused", str(error).replace("Well :", "The well:")))
    return rows + [("Note", str(note)) for note in notes]
