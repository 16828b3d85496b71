"""Bringing positions onto the seismic's map, from latitude and longitude or another projection."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from seisnet.core import Array, InputError

_DEGREES = re.compile(
    r"([NSEW+-]?)\s*(\d+(?:[.,]\d+)?(?:[^\d.,]{1,6}\d+(?:[.,]\d+)?){0,2})([^\d]*)"
)


@dataclass(frozen=True)
class Projection:
    """Coordinate systems in any form that pyproj takes, such as `EPSG:23031`.

    Attributes:
        seismic: that of the seismic's coordinates, if it is known.
        wells: that of the wells' positions, if it differs.
        unit: the metres in one unit of the seismic's coordinates.
    """

    seismic: str | int | None = None
    wells: str | None = None
    unit: float = 1.0

    def __post_init__(self) -> None:
        if self.seismic is not None and not _system(self.seismic, "crs").is_projected:
            raise InputError(
                f"crs={self.seismic} is not a map projection. Give that of the seismic's "
                "coordinates, such as crs=EPSG:32631; logs.crs= names the wells' own system."
            )
        if self.wells is not None:
            _system(self.wells, "logs.crs")

    @property
    def in_degrees(self) -> bool:
        return self.wells is not None and _system(self.wells, "logs.crs").is_geographic

    def from_map(self, points: Array, unit: float | None = None) -> Array:
        """(n, 2) x and y in `unit` metres, or in their system's own, to the seismic's in metres."""
        if self.wells is None or self.in_degrees:
            return points * (unit or self.unit)
        source = _system(self.wells, "logs.crs")
        size = source.axis_info[0].unit_conversion_factor
        if unit and not np.isclose(unit, size, rtol=1e-4):  # the two feet count as one
            points = points * unit / size
        return self._moved(points, source, f"are in {self.wells}")

    def from_degrees(self, points: Array) -> Array:
        """(n, 2) longitude and latitude to the seismic's x and y in metres.

        Unless the wells have a system of their own, they share the seismic's geodetic datum.
        """
        system = self.wells or self.seismic
        source = system and _system(system, "logs.crs").geodetic_crs
        return self._moved(points, source, "are latitude and longitude")

    def true_north(self, head: Array) -> float | None:
        """The grid azimuth in degrees of true north at a point in metres, if it can be known."""
        if self.seismic is None:
            return None
        target = _system(self.seismic, "crs")
        move = _transformer(target.geodetic_crs, target)
        longitude, latitude = move.transform(*(head / self.unit), direction="INVERSE")
        east, north = np.array(move.transform(longitude, latitude + 1e-4)) - head / self.unit
        return float(np.degrees(np.arctan2(east, north))) if np.isfinite(east) else None

    def _moved(self, points: Array, source: Any, what: str) -> Array:
        if self.seismic is None:
            raise InputError(
                f"The wells' positions {what}. Set crs= to the coordinate system of the seismic, "
                "as in crs=EPSG:32631."
            )
        moved = np.stack(_transformer(source, _system(self.seismic, "crs")).transform(*points.T), 1)
        if not np.isfinite(moved).all():
            raise InputError(
                f"The position {points[0, 0]:.8g}, {points[0, 1]:.8g} has no place in crs="
                f"{self.seismic}. Check that, and the order of latitude and longitude."
            )
        return moved * self.unit


def degrees(text: str) -> float | None:
    """An angle such as 54.148, -13/39/24.9, 3°00'12"W or N54 08 52.8; None for anything else."""
    found = _DEGREES.fullmatch(text.strip().upper()[:60])
    if not found or re.search(r"[A-Z]", re.sub(r"DEG\w*|MIN|SEC|[DNSEW]", "", found[3])):
        return None
    parts = [float(part.replace(",", ".")) for part in re.findall(r"\d+(?:[.,]\d+)?", found[2])]
    if any(part >= 60 for part in parts[1:]) or parts[0] > 360:
        return None
    side = re.search(r"(?<![A-Z])[NSEW]$", found[3].strip())
    negative = found[1] in ("-", "S", "W") or (side is not None and side[0] in "SW")
    return sum(part / 60**k for k, part in enumerate(parts)) * (-1 if negative else 1)


@lru_cache(64)
def _system(name: str | int, key: str) -> Any:
    import pyproj  # slow to import

    try:
        return pyproj.CRS.from_user_input(name)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{key}={str(name)[:100]} is not a known coordinate system. Give its code, such as "
            "EPSG:32631."
        ) from None


@lru_cache(64)
def _transformer(source: Any, target: Any) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"Positions in {source.name} cannot be moved to {target.name}. Check crs= and logs.crs."
        ) from None
