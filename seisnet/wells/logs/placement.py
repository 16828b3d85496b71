"""Putting a well on the survey's traces."""

from collections.abc import Mapping

import numpy as np

from seisnet.core import Array, Geometry, InputError, Note
from seisnet.io.tables.positions import coordinates_of, nearest_traces, numbers_of, spacing

_REACH_TRACES, _REACH_METRES = 3, 100.0
_OTHER_MAP = 20e3  # m


def listed_head(
    name: str, position: Mapping[str, float], geometry: Geometry | None
) -> Array | None:
    """x and y in metres of the position that `place` will use, if they can be known."""
    if geometry is not None and geometry.count > 1 and coordinates_of(geometry):
        trace = _numbered_trace(name, position, geometry)
        if trace is not None:
            return geometry.positions(np.array(trace))
    return np.array([position["x"], position["y"]]) if {"x", "y"} <= set(position) else None


def place(
    name: str,
    position: Mapping[str, float],
    offsets: Array,
    geometry: Geometry,
    max_distance: float | None,
) -> tuple[Array, Array, list[str]]:
    """The trace at each of (n, 2) `offsets` in metres from the well head, and notes.

    `position` holds `trace`, `inline` and `crossline`, or `x` and `y` in metres. The second array
    is False where the well is outside the survey.
    """
    sites, inside = coordinates_of(geometry), np.ones(len(offsets), bool)
    mapped = "x" in position and "y" in position
    head = np.array([position.get("x", 0), position.get("y", 0)])
    if geometry.count == 1 and position.get("trace", 1) == 1:
        note = "The seismic has one trace, which is taken to follow the well"
        if sites and mapped:
            note += (
                f"; its header lies {nearest_traces(sites, head[None])[1][0]:.0f} m from the head"
            )
        return np.zeros(len(offsets), int), inside, [Note(note + ".", topic="logs")]
    trace = _numbered_trace(name, position, geometry)
    if trace is None and not (sites and mapped):
        usable = ["trace", *["inline and crossline"] * bool(numbers_of(geometry))]
        usable += ["x and y"] * bool(sites)
        raise InputError(
            f"Well {name} has no position that the seismic's headers can match. Give it "
            f"{', or '.join(usable)}; or set the headers. keys to the right bytes."
        )
    deviated = bool(np.abs(offsets).max() > 1)
    if trace is not None and not (sites and deviated):
        stays = Note("The seismic has no coordinates, so it stays on one trace.", "warning", "logs")
        return np.full(len(offsets), trace), inside, [stays] if deviated else []
    assert sites is not None
    if trace is not None:
        head = geometry.positions(np.array(trace))
    traces, distances = nearest_traces(sites, head + offsets)
    step = spacing(geometry, sites)
    reach = max(_REACH_TRACES * step, _REACH_METRES) if max_distance is None else max_distance
    inside = distances <= reach
    if not inside.any():
        x, y = sites
        remedy = "Correct its position, remove its row, or raise logs.max_distance."
        if distances.min() > _OTHER_MAP:
            remedy += " If it is in another coordinate system, set logs.crs= and crs=."
        raise InputError(
            f"Well {name} is outside the survey, {distances.min():.0f} m from the nearest trace "
            f"(x runs from {x.min():.0f} to {x.max():.0f}, y from {y.min():.0f} to "
            f"{y.max():.0f}). {remedy}"
        )
    notes: list[str] = []
    if not inside.all():
        note = f"It leaves the survey by up to {distances.max():.0f} m; those logs are unused."
        notes.append(Note(note, topic="logs"))
    elif distances.max() > step:
        note = f"It lies up to {distances.max():.0f} m from the nearest trace."
        notes.append(Note(note, topic="logs"))
    return traces, inside, notes


def _numbered_trace(name: str, position: Mapping[str, float], geometry: Geometry) -> int | None:
    line = position.get("line", position.get("inline"))
    if (
        geometry.is_cube
        and line is not None
        and "trace" in position
        and "crossline" not in position
    ):
        # Kingdom calls the inline Line, and the crossline Trace.
        others = {key: value for key, value in position.items() if key != "trace"}
        position = others | {"inline": line, "crossline": position["trace"]}
    if "trace" in position:
        trace = position["trace"]
        if trace % 1 or not 1 <= trace <= geometry.count:
            raise InputError(
                f"Well {name} is at trace {trace:g}, outside the survey's traces 1 to "
                f"{geometry.count}. Give a whole number, counted from 1."
            )
        return int(trace) - 1
    numbers = numbers_of(geometry)
    if numbers is None or not {"inline", "crossline"} <= set(position):
        return None
    point = np.array([[position["inline"], position["crossline"]]])
    traces, distances = nearest_traces(numbers, point)
    if distances[0] <= 1.5 * spacing(geometry, numbers):
        return int(traces[0])
    if coordinates_of(geometry) and {"x", "y"} <= set(position):
        return None
    raise InputError(
        f"Well {name} is outside the survey: inline {point[0, 0]:g}, crossline {point[0, 1]:g} is "
        f"{distances[0]:.0f} lines from the nearest trace (inline {numbers[0][traces[0]]}, "
        f"crossline {numbers[1][traces[0]]}). Correct its position or remove its row."
    )
