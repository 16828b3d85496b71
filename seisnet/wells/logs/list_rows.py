"""The wells list: a row for each well, with paths relative to itself."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io import Table, read_table
from seisnet.io.tables.headings import split_heading
from seisnet.io.tables.positions import POSITION_COLUMNS
from seisnet.io.tables.title import Title
from seisnet.io.text import MISSING, is_number
from seisnet.io.units import metres
from seisnet.wells.logs.file_names import find_file, listed_files
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.projection import Projection, degrees
from seisnet.wells.logs.settings import CURVE_KEYS, WELL_KEYS, LogSettings
from seisnet.wells.logs.well_files import WellFiles

MAX_WELLS, MAX_LOG_FILES = 10_000, 100


def _files(*names: str) -> str:
    return "|".join(
        name + end for name in names for end in ("", "file", "path", "table", "filename")
    )


LIST_HEADINGS = {
    "name": "well|wellname|wellbore|wellid|uwi",
    "las": _files("las", "logs?", "dlis", "las1") + "|file|path",
    "time_depth": "timedepth.*|depthtime.*|"
    + _files("td[rtc]", "checkshots?", "tz", "d2t", "t2d", "vsp", "velocitysurvey")
    + "|tdfile|tdtable|tdchart",
    "track": "deviation.*|directional.*|"
    + _files("track", "dev", "trajectory", "wellpath", "welltrack"),
    "tops": _files("tops", "markers?", "welltops", "formationtops", "picks"),
    "kb": "ekb|rkb|kbe|kbelev.*|elev.*kb|kellybushing.*|welldatum|welldatumvalue|rte?|dfe?|edf|"
    "rtelev.*|dfelev.*|rotarytable.*|drillfloor.*",
    "ground": "gle?|egl|glelev.*|groundlevel.*|groundelev.*",
    "water_depth": "",
    "seismic_datum": "srd|seismicreferencedatum",
    "role": "use|split",
    "latitude": "lat|lati|surfacelat.*|latdd|latdeg.*",
    "longitude": "lon|long|lng|surfacelon.*|londd|longdd|londeg.*|longdeg.*",
    "uwi": "api|apinumber",
    **POSITION_COLUMNS,
    "line": "",
    "height_unit": "kbunits?|elev.*units?|zunits?|units?",
    **dict.fromkeys(WELL_KEYS, ""),
    **{key: f"{key}curve|{key}mnemonic|{key}name" for key in CURVE_KEYS},
    "crs": "epsg|epsgcode|coordinatesystem|projection",
}
# Headings that are of a table only if files stand under them.
_IF_FILES = {"track": "survey|surveyfile|surveypath|path", "time_depth": "td|velocity|cs|vel"}
_TABLES = ("time_depth", "track", "tops")
_HEIGHTS = {"kb": "kb", "ground": "ground", "water_depth": "seabed", "seismic_datum": "seismic"}
_BLIND = {"": False, "train": False, "training": False, "blind": True, "test": True}
_COULD_MOVE = re.compile(r"elev|kb|datum|height|shift|static|unit|east|north|coord|^[xyz]$")
_TICKS = ("yes", "no", "y", "n", "true", "false", "x")


def read_list(path: Path, logs: LogSettings, crs: str | int | None, unit: float) -> list[WellFiles]:
    """The wells of a list; rows that share a name are one. `unit` is the seismic's, in metres."""
    if path.suffix.lower() in (".las", ".dlis"):
        raise InputError(f"{path} is a log. Give wells= a CSV with the columns name,las,x,y.")
    table = read_table(path, LIST_HEADINGS)
    table.require("name", "las")
    if len(table) > MAX_WELLS:
        raise InputError(
            f"{path} lists {len(table)} wells, past the limit of {MAX_WELLS}. Split it."
        )
    _refuse_misspelt_columns(table)
    table = _with_file_columns(table)
    texts = {key: table.texts(key) for key in table.columns}
    numbers = {key: table.numbers(key) for key in ("trace", "inline", "crossline")}
    if table.has("line", "trace") and all(map(is_number, texts["line"])):
        numbers["line"] = table.numbers("line")
    in_rows = [metres(cell) for cell in table.texts("height_unit")]
    in_title = min(Title(table.title).depth_units, default=1.0)
    unstated = np.array([size or in_title for size in in_rows])
    heights = {key: table.numbers(key) * (_unit(table, key) or unstated) for key in _HEIGHTS}
    heights["water_depth"] = -np.abs(heights["water_depth"])
    plane = np.stack([_coordinates(table, key) for key in "xy"], axis=1)
    wells: dict[str, WellFiles] = {}
    for row in range(len(table)):
        cells = {key: texts[key][row] for key in texts if texts[key][row].lower() not in MISSING}
        where, name, role = table.where(row), texts["name"][row], cells.get("role", "").lower()
        if not name:
            raise InputError(f"{where} lacks a name. Fill it in, or remove the row.")
        if role not in _BLIND:
            raise InputError(f'{where}: the role "{role}" is unknown. Give train or blind.')
        files = [
            f
            for key in cells
            if key.startswith("las")
            for f in listed_files(table, row, cells[key])
        ]
        if not files:
            raise InputError(f"{where} lacks a las file. Fill it in, or remove the row.")
        tables = {
            key: listed_files(table, row, cells[key], 1)[0] for key in _TABLES if key in cells
        }
        levels = {"seismic": logs.datum} if logs.datum else {}
        levels |= {_HEIGHTS[k]: float(v[row]) for k, v in heights.items() if np.isfinite(v[row])}
        position = {key: float(v[row]) for key, v in numbers.items() if np.isfinite(v[row])}
        try:
            own = _own_keys(table, row, cells)
            settings = replace(logs, **own)
            projection = Projection(crs, settings.crs, unit)
            position |= _head(table, plane[row], cells, projection, needed=not position)
        except InputError as error:
            raise (
                error if str(error).startswith("crs=") else InputError(f"{where}: {error}")
            ) from None
        well = WellFiles(name, tuple(files), tables, position, levels, settings, projection)
        well = replace(well, blind=_BLIND[role], uwi=cells.get("uwi", ""), own_keys=frozenset(own))
        wells[name] = _merged(wells[name], well, bool(role), where) if name in wells else well
        if len(wells[name].logs) > MAX_LOG_FILES:
            raise InputError(f"{where}: a well may have {MAX_LOG_FILES} log files. Merge them.")
    first, *others = wells.values()
    return [replace(first, notes=tuple(_unused(table))), *others]


def _unit(table: Table, key: str) -> float | None:
    """A column's unit of length. Its datum, if it names one, must be sea level."""
    words = table.unit(key)
    known = metres(words) or not words or re.fullmatch(r"a?m?sl|amsl|utm.*|grid|[xy]", words)
    if not known and not (key in "xy" and words.startswith(("deg", "°"))):
        heading = table.header[table.columns[key]]
        raise InputError(f'{table.path}: the unit of "{heading}" is not known. Give m or ft.')
    return metres(words)


def _coordinates(table: Table, key: str) -> Array:
    _unit(table, key)
    return table.numbers(key)


def _own_keys(table: Table, row: int, cells: dict[str, str]) -> dict[str, Any]:
    own: dict[str, Any] = {key: cells[key] for key in WELL_KEYS if key in cells}
    own = {key: cell for key, cell in own.items() if cell.lower() not in _TICKS}
    own |= {key: cell.lower() for key, cell in own.items() if key.endswith(("_depth", "_time"))}
    if "replacement_velocity" in own:
        speed = table.rows(np.array([row])).numbers("replacement_velocity")[0]
        length = metres(table.unit("replacement_velocity").partition("/")[0])
        own["replacement_velocity"] = float(speed) * (length or 1.0)
    if "declination" in own:
        own["declination"] = float(table.rows(np.array([row])).numbers("declination")[0])
    return own


def _head(
    table: Table, point: Array, cells: dict[str, str], projection: Projection, needed: bool
) -> dict[str, float]:
    """x and y in metres on the seismic's map. A position that is not `needed` asks for no crs=."""
    mapped = bool(np.isfinite(point).all())
    if needed and not mapped and np.isfinite(point).any() and "latitude" not in cells:
        missing = "x" if np.isnan(point[0]) else "y"
        raise InputError(f"{missing} is missing, so the well has no position. Fill it in.")
    small = mapped and bool((np.abs(point) <= (360, 90)).all())
    in_degrees = small and (projection.in_degrees or table.unit("x").startswith(("deg", "°")))
    in_degrees |= small and projection.seismic is not None and projection.wells is None
    if mapped and not in_degrees:
        unit = _unit(table, "x") or min(Title(table.title).map_units, default=None)
        return dict(zip("xy", projection.from_map(point[None], unit)[0].tolist(), strict=True))
    if not mapped:
        if not {"latitude", "longitude"} <= set(cells):
            return {}
        angles = [degrees(cells[key]) for key in ("longitude", "latitude")]
        if angles[0] is None or angles[1] is None or abs(angles[1]) > 90:
            raise InputError(
                f'"{cells["latitude"][:40]}", "{cells["longitude"][:40]}" is no latitude and '
                "longitude. Give degrees, negative to the south and west."
            )
        point = np.array(angles)
    if projection.seismic is None and not needed:
        return {}
    return dict(zip("xy", projection.from_degrees(point[None])[0].tolist(), strict=True))


def _merged(first: WellFiles, more: WellFiles, has_role: bool, where: str) -> WellFiles:
    """A further row may add files and fill blanks, but not contradict."""
    pairs = [(getattr(first, f), getattr(more, f)) for f in ("tables", "position", "heights")]
    own = [{key: getattr(well.settings, key) for key in well.own_keys} for well in (first, more)]
    curves = {k: f"{own[0][k]},{own[1][k]}" for k in CURVE_KEYS if k in own[0] and k in own[1]}
    pairs.append((own[0] | curves, own[1] | curves))
    clash = any(
        known.get(key, value) != value for known, added in pairs for key, value in added.items()
    )
    if clash or (has_role and first.blind != more.blind):
        raise InputError(
            f"{where} repeats the name {first.name}, with other values. Give each well its own "
            "name; rows that add log files to a well must agree in the rest."
        )
    tables, position, heights, keys = ({**known, **added} for known, added in pairs)
    logs, settings = tuple(dict.fromkeys(first.logs + more.logs)), replace(first.settings, **keys)
    first = replace(first, tables=tables, position=position, heights=heights)
    return replace(first, logs=logs, settings=settings, own_keys=frozenset(keys))


def _with_file_columns(table: Table) -> Table:
    """The table with its further columns of logs, and those that only their files give away."""
    columns = dict(table.columns)
    for k, heading in enumerate(table.header):
        name = split_heading(heading)[0]
        if k in columns.values():
            continue
        if re.fullmatch(r"(las|log|dlis)(file)?\d*", name) and _names_files(table, k):
            columns[f"las{k}"] = k
        for key, spellings in _IF_FILES.items():
            if key not in columns and re.fullmatch(spellings, name) and _names_files(table, k):
                columns[key] = k
    return replace(table, columns=columns)


def _names_files(table: Table, column: int) -> bool:
    cells = [cell for cell in table.cells[:, column].tolist() if cell.lower() not in MISSING]
    return any(find_file(table.path.parent, cell) for cell in cells[:20])


def _unused(table: Table) -> Notes:
    notes, name, plain = Notes(), table.path.name, []
    for heading in table.unused():
        column = table.header.index(heading) if heading in table.header else None
        if column is not None and _names_files(table, column):
            notes.warn(
                f'the column "{heading}" of {name} names files, but is not used. Call it las2, '
                "time_depth, track or tops."
            )
        elif _COULD_MOVE.search(split_heading(heading)[0]):
            notes.warn(
                f'the column "{heading}" of {name} is not used. If it gives a height or a '
                "position, call it kb, ground, seismic_datum, x or y."
            )
        else:
            plain.append(heading)
    if plain:
        notes.info(f"Columns of {name} that are not used: {', '.join(plain)[:200]}.", "settings")
    if table.commented:
        lines = ", ".join(map(str, table.commented[:20]))
        notes.info(
            f"Rows of {name} that start with a comment mark are skipped: line {lines}. Put quotes "
            "round a name that starts with one.",
            "settings",
        )
    return notes


def _refuse_misspelt_columns(table: Table) -> None:
    """An ignored role column would put a blind well into training."""
    for index, heading in enumerate(table.header if not table.has("role") else ()):
        if index not in table.columns.values() and "blind" in (
            cell.lower() for cell in (heading, *table.cells[:, index])
        ):
            raise InputError(
                f'{table.path}: the column "{heading}" seems to mark blind wells. '
                "Call it role, and give train or blind in it."
            )
