"""A track's columns of position: offsets from the well head, or coordinates on the map."""

import re
from dataclasses import dataclass

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io import Table
from seisnet.io.tables.positions import POSITION_COLUMNS
from seisnet.io.tables.title import Title
from seisnet.io.units import FOOT, length_name, metres
from seisnet.wells.logs.depth_columns import column_values, holds_numbers
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.projection import Projection


def _offset_spellings(axis: str, way: str, both: str, whole: str) -> str:
    ways = (axis, way[0], way, f"{way}ing", both, whole)
    marks = ("off.*", "dep.*", "disp.*", "local", "delta")
    spellings = [f"{a}{b}" for w in ways for m in marks for a, b in ((w, m), (m, w))]
    return "|".join([both, whole, f"local{way[0]}.*", f"d{way[0]}", f"{both}coord.*", *spellings])


MAP_HEADINGS = {
    "dx": _offset_spellings("x", "east", "ew", "eastwest") + "|departure",
    "dy": _offset_spellings("y", "north", "ns", "northsouth") + "|latitude",
    "x": f"{POSITION_COLUMNS['x']}|mapeast.*|grideast.*|utme.*|mapx|xutm|xpos.*|e",
    "y": f"{POSITION_COLUMNS['y']}|mapnorth.*|gridnorth.*|utmn.*|mapy|yutm|ypos.*|n",
}
_BEND = 3.0  # m by which the hole must be longer than it is deep, for its offsets to be checked


@dataclass(frozen=True, eq=False)
class MapFrame:
    """The seismic's map, and the well head on it in metres if the wells list gives one."""

    projection: Projection
    head: Array | None = None

    def metres(self, points: Array, title: Title, unit: float | None = None) -> Array:
        """(n, 2) coordinates as a file gives them, on the seismic's map."""
        return self.projection.from_map(points, unit or min(title.map_units, default=None))


def map_columns(table: Table) -> tuple[int, ...]:
    """The east and north columns: coordinates, else offsets, but not a well head in each row."""
    pairs = [
        tuple(table.columns[name] for name in names)
        for names in (("x", "y"), ("dx", "dy"))
        if table.has(*names) and all(holds_numbers(table, table.columns[name]) for name in names)
    ]
    moving = [p for p in pairs if any(np.nanstd(column_values(table, k)) > 1e-6 for k in p)]
    inclined = table.has("inclination") and np.nansum(table.numbers("inclination")) > 1
    return (moving or ([] if inclined else pairs) or [()])[0]


def read_offsets(
    table: Table,
    across: tuple[int, ...],
    rows: Array,
    md: Array,
    tvd: Array,
    depth_unit: float,
    frame: MapFrame,
    notes: Notes,
) -> tuple[Array, Array | None, str]:
    """(n, 2) offsets in metres, the coordinates that they count from if known, and in words."""
    points = np.stack([column_values(table, k)[rows] for k in across], axis=1)
    title, heading = Title(table.title), table.header[across[0]]
    words = table.units[across[0]]
    if words and not metres(words) and not re.search(r"grid|true|utm|map|local|[nsew]/", words):
        raise InputError(f'{table.path}: the unit of "{heading}" is not known. Give m or ft.')
    unit = metres(words)
    if across[0] == table.columns.get("x") and _on_map(points[0], heading, md[0], title, frame):
        places = frame.metres(points, title, unit)
        _checked(table, places, md, tvd, [1.0], notes)
        return places - places[0], places[0], "coordinates"
    stated = title.offset_units or title.map_units
    unit = unit or (stated.pop() if len(stated) == 1 else None)
    units = [unit] if unit else [depth_unit, FOOT if depth_unit == 1 else 1.0]
    unit = _checked(table, points, md, tvd, units, notes)
    return points * unit, None, f"offsets in {length_name(unit)}"


def _on_map(first: Array, heading: str, md: float, title: Title, frame: MapFrame) -> bool:
    """Whether the first station's east and north are coordinates, though such headings also
    stand over offsets."""
    if not first.any():
        return False
    if np.hypot(*first) > (md + 300) / FOOT:
        return True
    if frame.head is not None:
        place = frame.metres(first[None], title)[0]
        return bool(np.hypot(*(place - frame.head)) < np.hypot(*place))
    return not re.match(r"(?i)\W*(e|east|easting)\b", heading)


def _checked(
    table: Table, points: Array, md: Array, tvd: Array, units: list[float], notes: Notes
) -> float:
    """The first of `units` in which the path is as long as its measured depth says."""
    some = np.unique(np.linspace(0, len(md) - 1, 200).astype(int))  # rounding lengthens fine steps
    sideways, down = np.hypot(*np.diff(points[some], axis=0).T), np.abs(np.diff(tvd[some]))
    bend = np.ptp(md) - down.sum()
    bends = [np.hypot(sideways * unit, down).sum() - down.sum() for unit in units]
    for unit, given in zip(units, bends, strict=True):
        if max(bend, given) < _BEND or 0.4 * bend < given < 2 * bend:
            return unit
    reach = f"its positions cover {sideways.sum() * units[0]:.0f} m"
    if bends[0] > bend:
        raise InputError(
            f"{table.path}: {reach}, more than its measured and vertical depths allow. Give the "
            "columns their units, as in x (ft), or set logs.track_unit."
        )
    notes.warn(f"in {table.path.name}, {reach}, less than its depths imply. Check their unit.")
    return units[0]
