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
_NORTHS = {"grid": r"grid|gn\b", "true": r"true(?! vert)|tn\b", "magnetic": r"mag|(?<![a-z])mn\b"}
_MAGNETIC_TITLE = re.compile(r"(azimuth|north|bearing|direction).*magnetic|magnetic (north|azi)")
_DECLINATION = re.compile(
    r"declination[^\d:=+-]*[:=]?\s*([+-]?\d+(?:[.,]\d+)?)\s*(?:°|deg\w*)?\s*(e|w|east|west)?"
    r"\s*(?:$|\()"
)


def with_best_azimuth(table: Table) -> Table:
    """Of several azimuths, the one from grid north fits the seismic's map; next, true north."""
    for north in ("grid", "true"):
        for k, heading in enumerate(table.header):
            is_azimuth = re.fullmatch(ANGLE_HEADINGS["azimuth"], split_heading(heading)[0])
            if is_azimuth and re.search(_NORTHS[north], heading.lower()):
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


def north_of(table: Table) -> str:
    """What the azimuths count from: `grid`, unless the file says `true` or `magnetic`."""
    heading = f"{table.header[table.columns['azimuth']]} {table.unit('azimuth')}".lower()
    # A clause with a number in it gives the angle between two norths, not the one in use.
    stated = [c for c in Title(table.title).clauses if not re.search(r"\d", c)]
    about = " ".join(c for c in stated if re.search(r"north|azi|bearing", c))
    for text in (heading, about, table.title.lower()):
        for north in ("grid", "true"):
            if re.search(_NORTHS[north], text):
                return north
        if re.search(_NORTHS["magnetic"] if text is heading else _MAGNETIC_TITLE, text):
            return "magnetic"
    return "grid"


def to_true_north(table: Table, track: Track, declination: float | None, notes: Notes) -> Track:
    """A track of magnetic azimuths, turned by `declination` or else by its title's."""
    if declination is None:
        declination = _titled_declination(Title(table.title))
    if declination is None:
        raise InputError(
            f"{table.path}: its azimuths are magnetic. Set logs.declination to the declination at "
            "the time of the survey, in degrees east, or to 0 if they are already corrected."
        )
    notes.info(f"The magnetic azimuths of {table.path.name} are turned by {declination:+.2f}°.")
    return track.turned(declination)


def _titled_declination(title: Title) -> float | None:
    """Degrees east, if the title gives one value and leaves it to be applied."""
    found = [match for clause in title.clauses if (match := _DECLINATION.search(clause))]
    if len(found) != 1 or re.search(r"(?i)applied|(?<!un)corrected", title.text):
        return None
    angle, side = float(found[0][1].replace(",", ".")), found[0][2] or ""
    return -abs(angle) if side.startswith("w") else angle
