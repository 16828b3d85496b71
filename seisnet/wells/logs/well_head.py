"""Where a well starts, by the wells list, its track and its log's header."""

import re
from dataclasses import replace

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.logs.curves import LasFile
from seisnet.io.units import FOOT, metres
from seisnet.wells.logs.deviation import Track
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.projection import Projection, degrees

_SAME_PLACE = 50.0  # m
_OTHER_DATUM = 300.0  # m; how far apart the geodetic datums put one latitude and longitude
_X_ITEMS = ("X", "XCOORD", "XWELL", "X_COORD", "X_LOC", "XLOC", "EAST", "EASTING", "UTMX", "SURFX")


def header_head(log: LasFile, projection: Projection) -> tuple[Array, float] | None:
    """The well head in a log's header, in metres on the seismic's map, and how sure that is."""
    for east in _X_ITEMS:
        point = [log.number(east), log.number(east.replace("X", "Y").replace("EAST", "NORTH"))]
        if all(point) and log.number("NULL") not in point and np.abs(np.array(point)).max() > 360:
            unit = metres(log.items[east][1])
            return projection.from_map(np.array([point]), unit)[0], _SAME_PLACE
    place = log.items.get("LOC", ("",))[0]
    if found := re.search(r"X\s*[=:]\s*(-?\d+\.?\d*)\W+Y\s*[=:]\s*(-?\d+\.?\d*)", place):
        return projection.from_map(np.array([found.groups()], float))[0], _SAME_PLACE
    texts = (
        next((log.items[item][0] for item in items if item in log.items), "")
        for items in (("LONG", "LON", "LONGITUDE"), ("LATI", "LAT", "LATITUDE"))
    )
    point = [degrees(text) for text in texts]
    if projection.seismic is None or not all(point):
        return None
    try:
        return projection.from_degrees(np.array([point]))[0], _OTHER_DATUM
    except InputError:
        return None


def check_header(head: Array, stated: tuple[Array, float], source: str, notes: Notes) -> None:
    """Headers seldom give the unit of their coordinates, so either will do."""
    point, tolerance = stated
    if min(np.hypot(*(point * scale - head)) for scale in (1, FOOT, 1 / FOOT)) > tolerance:
        notes.warn(
            f"the header of {source} puts the well head {np.hypot(*(point - head)):.0f} m from the "
            "position that is used. Check both, and their coordinate systems."
        )


def from_head(track: Track, head: Array, projection: Projection, notes: Notes) -> Track:
    """The track with its offsets counted from `head`, on the seismic's grid."""
    if track.true_north and track.deviated:
        turn = projection.true_north(head)
        if turn is None:
            notes.info("Its azimuths from true north are used as grid north; crs= corrects that.")
        else:
            track = track.turned(turn)
            notes.info(f"Its azimuths are turned by {turn:+.2f}°, from true to grid north.")
    if track.head is None:
        return track
    apart = float(np.hypot(*(track.head - head)))
    if apart <= track.start:  # the hole had room to get there
        return replace(track, offsets=track.offsets + (track.head - head))
    if apart > _SAME_PLACE:
        notes.warn(
            f"its track starts {apart:.0f} m from the position in the wells list, and is moved "
            "there. Check both, and their coordinate systems."
        )
    return track
