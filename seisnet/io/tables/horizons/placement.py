"""The trace of each pick, checked against every position that the file gives."""

import numpy as np

from seisnet.core import Array, Geometry, InputError
from seisnet.io.segy.geometry import look_up
from seisnet.io.tables.horizons.picks import Column, Picks
from seisnet.io.tables.positions import coordinates_of, nearest_traces, numbers_of, spacing
from seisnet.io.units import FOOT, metres

_CHECKED = 2000  # rows


def traces_of(
    picks: Picks, geometry: Geometry, preferred: str | None, remarks: list[str]
) -> tuple[Array, str]:
    """(rows,) trace of each pick, -1 if it is off the survey, and what placed them."""
    given, sites = picks.positions, coordinates_of(geometry)
    counted, how = _counted(picks, geometry)
    if preferred == "coordinates":
        counted = None
    if sites is None or not {"x", "y"} <= set(given) or preferred == "numbers":
        if counted is None:
            raise InputError(
                f"{picks.path} gives no position that the seismic has. Give a trace column, or "
                "inline and crossline, or x and y."
            )
        return counted, how
    x, y = given["x"], given["y"]
    if unknown := [c for c in (x, y) if c.unit and not metres(c.unit)]:
        if counted is None:
            raise InputError(
                f"{picks.path}: {unknown[0]} is in {unknown[0].unit}. Give x and y in m or ft, in "
                "the seismic's projection."
            )
        return counted, how
    unit, share = coordinate_unit(x, y, geometry)
    points, reach = np.stack([x.values, y.values], axis=1) * unit, _reach(geometry)
    if counted is not None and (counted >= 0).any():
        rows = np.flatnonzero((counted >= 0) & np.isfinite(points).all(axis=1))
        rows = rows[:: max(1, len(rows) // _CHECKED)]
        misses = np.linalg.norm(points[rows] - geometry.positions(counted[rows]), axis=1)
        if not len(rows) or (apart := float(np.median(misses))) <= 0.75 * reach:
            return counted, how
        if not share or (how != "trace" and apart <= 2 * reach):
            remarks.append(f"its x and y are {apart:.0f} m from those traces, and are not used")
            return counted, how
        if how != "trace":  # other programs count traces within a line, or from elsewhere
            raise InputError(
                f"{picks.path}: its {how} and its x and y put the picks {apart:.0f} m apart. Set "
                "picks.position=numbers or picks.position=coordinates."
            )
    if counted is not None:
        remarks.append(f"its {how} numbers are not the survey's, and are not used")
    traces = np.full(len(points), -1)
    near = _within(points[:, 0], points[:, 1], geometry)
    if near.any():
        found, distances = nearest_traces(sites, points[near])
        traces[near] = np.where(distances <= reach, found, -1)
    return traces, "x and y" + " in feet" * (unit < 0.9)


def traces_by_numbers(inline: Column, crossline: Column, numbers: tuple[Array, Array]) -> Array:
    return look_up((_whole(inline.values), _whole(crossline.values)), numbers)


def coordinate_unit(x: Column, y: Column, geometry: Geometry) -> tuple[float, float]:
    """Metres in a unit of x and y, and the share of rows that it puts within the survey's bounds.

    Feet are tried if the file gives no unit. So are its bare numbers if it says feet, since many
    SEG-Y files in feet do not say so.
    """
    stated = metres(x.unit) or metres(y.unit)
    for unit in (stated or 1.0, 1.0 if stated else FOOT) if coordinates_of(geometry) else ():
        if share := float(_within(x.values * unit, y.values * unit, geometry).mean()):
            return unit, share
    return stated or 1.0, 0.0


def _counted(picks: Picks, geometry: Geometry) -> tuple[Array | None, str]:
    given, numbers, counted = picks.positions, numbers_of(geometry), None
    if "trace" in given:
        counted = _whole(given["trace"].values).astype(int) - 1
        counted[(counted < 0) | (counted >= geometry.count)] = -1
    if not (numbers and {"inline", "crossline"} <= set(given)):
        return counted, "trace"
    traces = traces_by_numbers(given["inline"], given["crossline"], numbers)
    if counted is not None:  # it tells duplicate traces apart
        same = [known[counted] == known[traces] for known in numbers]
        traces = np.where((counted >= 0) & (traces >= 0) & same[0] & same[1], counted, traces)
    return traces, "inline and crossline"


def _whole(values: Array) -> Array:
    return np.rint(np.nan_to_num(values, nan=-(2**30))).clip(-(2**30), 2**30)


def _reach(geometry: Geometry) -> float:
    sites = coordinates_of(geometry)
    assert sites is not None
    return max(spacing(geometry, sites), 1)


def _within(x: Array, y: Array, geometry: Geometry) -> Array:
    sites, reach = coordinates_of(geometry), _reach(geometry)
    assert sites is not None
    inside = [
        (values >= known.min() - reach) & (values <= known.max() + reach)
        for values, known in zip((x, y), sites, strict=True)
    ]
    return inside[0] & inside[1]
