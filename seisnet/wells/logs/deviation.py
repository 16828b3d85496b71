"""A well's path through the ground."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io import Table, read_table
from seisnet.io.tables.positions import POSITION_COLUMNS
from seisnet.io.units import metres

DEPTH_COLUMNS = {
    "md": "measureddepth|md[kr][bt]|mdepth|depthmd|ahd|alongholedepth",
    "tvdss": "tvdsd|tvdmsl|tvdsrd|sstvd|tvdsubsea|subsea.*|depthtvdss|depthss|zss|z|elevation",
    "tvd": "tvd[kr][bt]|trueverticaldepth|verticaldepth|depthtvd",
    "depth": "dept|depths",
}
_COLUMNS = DEPTH_COLUMNS | {
    "inclination": "incl?|inclin.*|dev|devi|deviation|angle|drift",
    "azimuth": "azi.*|az|hazi|bearing",
    "dx": "xoffset|offsetx|ew|eastoffset|eastwest",
    "dy": "yoffset|offsety|ns|northoffset|northsouth",
    "x": POSITION_COLUMNS["x"],
    "y": POSITION_COLUMNS["y"],
}


@dataclass(frozen=True, eq=False)
class Track:
    """Stations in metres: measured depth, vertical depth below its zero, and (n, 2) map offsets.

    Attributes:
        head: x and y of the first station, if the file gives coordinates.
        kb: elevation of the depth reference above sea level, if the file implies it.
    """

    md: Array
    tvd: Array
    offsets: Array
    head: Array | None = None
    kb: float | None = None

    @classmethod
    def vertical(cls) -> "Track":
        return cls(np.array([0.0, 1.0]), np.array([0.0, 1.0]), np.zeros((2, 2)))

    def tvd_at(self, md: Array) -> Array:
        return extended(md, self.md, self.tvd)

    def md_at(self, tvd: Array) -> Array:
        """Where the well first reaches each vertical depth."""
        deepest = np.maximum.accumulate(self.tvd)
        rising = np.flatnonzero(np.diff(deepest, prepend=-np.inf) > 0)
        return extended(tvd, self.tvd[rising], self.md[rising])

    def offsets_at(self, md: Array) -> Array:
        return np.stack([extended(md, self.md, offset) for offset in self.offsets.T], axis=1)


def read_track(path: Path, depth_unit: float, map_unit: float) -> Track:
    """A deviation survey (MD, inclination, azimuth) or stations (x, y, vertical depth, MD).

    Columns without units are in `depth_unit` and `map_unit` metres.
    """
    table = read_table(path, _COLUMNS).numeric()
    if not table.columns and table.width in (3, 4):
        layout = ("x", "y", "tvdss", "md") if table.width == 4 else ("md", "inclination", "azimuth")
        table = table.named(*layout)
    along = "md" if table.has("md") or not table.has("depth") else "depth"
    table.require(along)
    depth_unit = metres(table.unit(along)) or depth_unit
    down = next((name for name in ("tvdss", "tvd") if table.has(name)), None)
    across = next((pair for pair in (("x", "y"), ("dx", "dy")) if table.has(*pair)), ())
    if down is None or (not across and table.has("inclination", "azimuth")):
        table.require("inclination", "azimuth")
        md, inclination, azimuth = _stations(table, along, "inclination", "azimuth")
        if inclination.min() < 0 or inclination.max() > 180 or np.abs(azimuth).max() > 360:
            raise InputError(
                f"{path} is read as MD, inclination and azimuth, but its angles are not degrees. "
                "Add a header such as md,inclination,azimuth or x,y,tvdss,md."
            )
        return _minimum_curvature(md * depth_unit, np.radians(inclination), np.radians(azimuth))
    md, depth, *places = _stations(table, along, down, *across)
    md, depth = md * depth_unit, depth * (metres(table.unit(down)) or depth_unit)
    depth = depth if depth[-1] > depth[0] else -depth  # elevations
    if (np.abs(np.diff(depth)) > 1.02 * np.diff(md) + 0.5).any() or not np.ptp(depth):
        raise InputError(
            f"{path}: its vertical depth does not fit its measured depth. Add a header that names "
            "the columns and their units, such as x,y,tvdss (m),md (m)."
        )
    kb = float(md[0] - depth[0]) if down == "tvdss" else None
    offsets, head = np.zeros((len(md), 2)), None
    if across:
        unit = metres(table.unit(across[0])) or (map_unit if across[0] == "x" else depth_unit)
        offsets = np.stack(places, axis=1) * unit
        if across[0] == "x":
            head, offsets = offsets[0] if offsets[0].any() else None, offsets - offsets[0]
    return Track(md, depth + (kb or 0), offsets, head, kb)


def extended(x: Array, known_x: Array, known_y: Array, slope: float | None = None) -> Array:
    """Linear interpolation that carries on past both ends, at `slope` or the end segments' own."""
    ends = np.diff(known_y)[[0, -1]] / np.diff(known_x)[[0, -1]] if slope is None else (slope,) * 2
    beyond = np.minimum(x - known_x[0], 0) * ends[0] + np.maximum(x - known_x[-1], 0) * ends[1]
    return np.interp(x, known_x, known_y) + beyond


def _stations(table: Table, *names: str) -> Array:
    rows = np.stack([table.numbers(name) for name in names], axis=1)
    if names[-1] == "azimuth":  # a vertical station has none
        rows[(rows[:, 1] == 0) & np.isnan(rows[:, 2]), 2] = 0
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
    if len(rows) < 2:
        raise InputError(f"{table.path} needs at least two stations with {', '.join(names)}.")
    return rows.T


def _minimum_curvature(md: Array, inclination: Array, azimuth: Array) -> Track:
    if md[0] > 0:
        md, inclination, azimuth = (np.insert(v, 0, 0) for v in (md, inclination, azimuth))
    sideways = np.sin(inclination)
    heading = np.stack(
        [sideways * np.sin(azimuth), sideways * np.cos(azimuth), np.cos(inclination)], 1
    )
    dogleg = np.arccos((heading[1:] * heading[:-1]).sum(axis=1).clip(-0.999, 1)).clip(1e-9)
    steps = (np.diff(md) * np.tan(dogleg / 2) / dogleg)[:, None] * (heading[1:] + heading[:-1])
    places = np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])
    return Track(md, places[:, 2] + md[0], places[:, :2])
