"""A track's inclinations and azimuths."""

import re
from dataclasses import replace

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io import Table
from seisnet.io.tables.headings import split_heading
from seisnet.io.tables.title import Title
from seisnet.wells.logs.deviation import Track, minimum_curvature
from seisnet.wells.logs.notes import Notes

ANGLE_HEADINGS = {
    "inclination": "incl?|incl.*|inc.*angle|dev|devi|deviation.*|sdev|hdev|sinc|angle|holeangle|"
    "drift.*|zenith.*|i",
    "azimuth": "azi.*|gridazi.*|trueazi.*|holeazi.*|mag.*azi.*|az|azm.*|haz.?|sazi|bearing|dir|"
    "direction|holedirection",
}


def with_grid_azimuth(table: Table) -> Table:
    """Of several azimuths, the one from grid north fits the seismic's map."""
    for k, heading in enumerate(table.header):
        if re.fullmatch(ANGLE_HEADINGS["azimuth"], split_heading(heading)[0]) and re.search(
            r"(?i)grid|gn\b", heading
        ):
            return replace(table, columns=table.columns | {"azimuth": k})
    return table


def angles_of(table: Table) -> tuple[Array, Array]:
    """Inclination and azimuth of every row in degrees; a vertical station needs no azimuth."""
    both = []
    for name in ("inclination", "azimuth"):
        unit = table.unit(name)
        if re.search(r"gon|grad\b|mil|%", unit):
            raise InputError(f"{table.path}: its {name} is in {unit}. Give it in degrees.")
        stated = "" if re.match(r"deg|°", unit) else Title(table.title).text.lower()
        radians = unit.startswith("rad") or "radian" in stated
        both.append(np.degrees(table.numbers(name)) if radians else table.numbers(name))
    inclination, azimuth = (np.nanmax(np.abs(angles), initial=0) for angles in both)
    unstated = not table.unit("inclination") and "deg" not in table.title.lower()
    if unstated and 0.05 < inclination <= np.pi and 0.1 < azimuth <= 2 * np.pi:
        raise InputError(
            f"{table.path}: its angles could be radians. Head them inclination (deg) and azimuth "
            "(deg), or (rad)."
        )
    return both[0], np.where((both[0] == 0) & np.isnan(both[1]), 0, both[1])


def arcs_of(table: Table, rows: Array, md: Array) -> Track | None:
    """The path that the angles give, if they are whole and are degrees."""
    inclination, azimuth = (angle[rows] for angle in angles_of(table))
    if not (inclination.min() >= 0 and inclination.max() <= 180 and np.abs(azimuth).max() <= 360):
        return None
    return minimum_curvature(md, np.radians(inclination), np.radians(azimuth))


def compare_depths(table: Table, arcs: Track | None, given: Track, notes: Notes) -> None:
    """The track's own vertical depth against that of its angles."""
    if arcs is None:
        return
    worst = np.ptp(arcs.tvd_at(given.md) - given.tvd)
    if worst > max(2.0, 0.003 * np.ptp(given.md)):
        notes.warn(
            f"the vertical depths in {table.path.name} are up to {worst:.0f} m from those that its "
            "inclinations give. Check its units and columns.",
            "time-depth",
        )


def from_true_north(table: Table, notes: Notes) -> bool:
    """Whether the azimuths count from true north."""
    heading = table.header[table.columns["azimuth"]].lower()
    said = heading if re.search(r"grid|true|mag|[tg]n\b", heading) else table.title.lower()
    if re.search(r"grid|gn\b", said):
        return False
    if re.search(r"mag", heading) or re.search(r"magnetic north", said):
        notes.warn(f"the azimuths of {table.path.name} are magnetic, and are used as they are.")
    return bool(re.search(r"true(?! vert)|tn\b", said))
