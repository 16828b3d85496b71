"""The exemplars' CSV: a row for each point, with paths relative to itself."""

from pathlib import Path

import numpy as np

from seisnet.core import InputError, Survey
from seisnet.interpretation.exemplars import Exemplar
from seisnet.io import Headers, Table, read_seismic, read_table
from seisnet.io.segy.headers import DETECTED
from seisnet.io.segy.read import metres_per_unit
from seisnet.io.tables.positions import (
    POSITION_COLUMNS,
    coordinates_of,
    nearest_traces,
    numbers_of,
    spacing,
)
from seisnet.io.text import MISSING
from seisnet.io.units import metres, seconds

MAX_EXEMPLARS, MAX_CLASSES = 500, 20
_COLUMNS = {
    "class": "classname|label|structure|facies|name",
    "seismic": "seismicfile|segy|sgy|file|path|section",
    "time": "twt|twowaytime|t|z|timems|twtms",
    **POSITION_COLUMNS,
}
_LATEST = 20.0  # times without a unit that all lie below this are in seconds


def read_exemplars(
    csv: str | Path, survey: Survey | None = None, headers: Headers = DETECTED
) -> tuple[Exemplar, ...]:
    """Read a table of exemplars.

    Args:
        csv: with columns `class`, `time` (ms), a position and optionally `seismic`. The position
            is `trace` (from 1), `inline` and `crossline`, or `x` and `y`.
        survey: where the rows that name no `seismic` lie.
        headers: how the files that are named are read.

    Returns:
        The exemplars in file order, with times in seconds and traces from 0.
    """
    table = read_table(csv, _COLUMNS)
    table.require("class", "time")
    if len(table) > MAX_EXEMPLARS:
        raise InputError(
            f"{csv} holds {len(table)} exemplars, past the limit of {MAX_EXEMPLARS}. A few for "
            "each class are enough."
        )
    times, unit = table.numbers("time"), table.unit("time")
    if unit and not seconds(unit):
        raise InputError(f"{csv}: time is in {unit}. Give two-way time in ms.")
    times = times * (seconds(unit) or (1e-3 if (times > _LATEST).any() else 1.0))
    columns = {key: table.numbers(key) for key in POSITION_COLUMNS}
    sources, spellings, exemplars = dict[Path, Survey](), dict[str, str](), []
    for row, (name, file) in enumerate(
        zip(table.texts("class"), table.texts("seismic"), strict=True)
    ):
        try:
            if not name or np.isnan(times[row]):
                raise InputError("It lacks a class or a time. Fill it in, or remove the row.")
            source = survey
            if file.lower() not in MISSING:
                path = table.path.parent / Path(file.replace("\\", "/")).expanduser()
                source = sources[path] = sources.get(path) or read_seismic(path, headers=headers)
            if source is None:
                raise InputError("It names no seismic file. Give one in a column called seismic.")
            position = {key: float(v[row]) for key, v in columns.items() if np.isfinite(v[row])}
            # A stray capital or full stop would otherwise make a class and renumber the rest.
            name = name.strip(".*` ") or name
            name = spellings.setdefault(name.casefold(), name)
            trace = _trace(position, source, table)
            exemplars.append(Exemplar(name, source, trace, float(times[row])))
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None
    if not 2 <= len(spellings) <= MAX_CLASSES:
        raise InputError(
            f"{csv} names {len(spellings)} class(es). Give from 2 to {MAX_CLASSES}, with one such "
            "as 'other' for ordinary layers."
        )
    return tuple(exemplars)


def _trace(position: dict[str, float], survey: Survey, table: Table) -> int:
    geometry = survey.geometry
    if "trace" in position:
        if position["trace"] % 1:
            raise InputError(f"Trace {position['trace']:g} is not a whole number. Count from 1.")
        return int(position["trace"]) - 1
    for keys, known, scale in (
        (("inline", "crossline"), numbers_of(geometry), 1.0),
        (("x", "y"), coordinates_of(geometry), metres(table.unit("x")) or metres_per_unit(survey)),
    ):
        if known is not None and set(keys) <= set(position):
            point = scale * np.array([[position[key] for key in keys]])
            (trace,), (distance,) = nearest_traces(known, point)
            if distance > 0.75 * spacing(geometry, known):
                asked = " and ".join(f"{key} {position[key]:.10g}" for key in keys)
                raise InputError(
                    f"The point at {asked} lies outside its seismic, whose nearest trace is at "
                    f"{known[0][trace]:.10g}, {known[1][trace]:.10g}. Move it inside."
                )
            return int(trace)
    raise InputError(
        "It gives no position that the seismic's headers have. Give trace, or inline and "
        "crossline, or x and y."
    )
