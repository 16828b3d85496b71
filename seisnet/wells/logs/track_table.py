"""Reading a track: a deviation survey, or stations with their positions."""

from dataclasses import replace

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io import Table
from seisnet.io.tables.depths import DEPTH_HEADINGS
from seisnet.io.tables.title import Title
from seisnet.io.units import FOOT, length_name
from seisnet.wells.logs.datums import SAME_LEVEL, Datums
from seisnet.wells.logs.depth_columns import (
    ABOVE_ZERO,
    DepthColumn,
    chosen_depth,
    depth_columns,
    holds_numbers,
    negative_tvd,
    refuse_spoilt_numbers,
    report_unused,
)
from seisnet.wells.logs.deviation import Track
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.settings import LogSettings
from seisnet.wells.logs.track_angles import (
    ANGLE_HEADINGS,
    arcs_of,
    compare_depths,
    north_of,
    to_true_north,
    with_best_azimuth,
)
from seisnet.wells.logs.track_offsets import MAP_HEADINGS, MapFrame, map_columns, read_offsets
from seisnet.wells.logs.track_stations import Stations, downward, report_partial, stations_of

TRACK_HEADINGS = ANGLE_HEADINGS | MAP_HEADINGS | DEPTH_HEADINGS
_LAYOUTS = {3: ("md", "inclination", "azimuth"), 4: ("x", "y", "tvdss", "md")}
_SURFACE = 30.0  # m; a track that starts above this starts at the well head
_TOPIC = "time-depth"


def read_track(
    table: Table, unit: float, datums: Datums, frame: MapFrame, settings: LogSettings, notes: Notes
) -> Track:
    """A well's rows as a track. Depths without a unit are in `unit` metres."""
    table = table.numeric()
    if unheaded := not table.columns and table.width in _LAYOUTS:
        if table.header and table.separator != " ":
            table.require("md")
        names = _LAYOUTS[table.width]
        table = replace(table.named(*names), header=names, units=("",) * table.width)
    table = with_best_azimuth(table)
    along, down, checked = _depths(table, settings, notes)
    across = map_columns(table)
    angles = [table.columns[k] for k in ("inclination", "azimuth") if table.has(k)]
    surveyed = len(angles) == 2 and all(holds_numbers(table, k) for k in angles)
    by_angles = down is None or (surveyed and not across)
    if by_angles:
        table.require("inclination", "azimuth")
    stated = along.meaning.unit or (down and down.meaning.unit)
    by_kb = _unit_by_kb(along, down, datums)
    unit = stated or by_kb or unit
    stations = stations_of(table, along, down, unit, by_angles, across)
    name = table.path.name
    if down and not (down.meaning.reference or checked or settings.track_depth):
        down = _with_level(table, down, stations, unit, datums.kb)
        stations = stations_of(table, along, down, unit, by_angles, across)
    report_partial(table, stations, notes)
    zero, kb = _zeros(name, along, down, stations, checked, unit, datums, unheaded, notes)
    md = stations.md + zero[0]
    if by_angles:
        track = _from_angles(table, stations, md, zero[1], notes)
        form = "inclination and azimuth"
    else:
        assert stations.tvd is not None and down is not None
        track, form = Track(md, stations.tvd + zero[1], np.zeros((len(md), 2))), down.meaning.label
        _check_steps(table, track)
        if surveyed:
            compare_depths(table, arcs_of(table, stations.rows, md), track, notes)
    if across:
        tvd = track.tvd_at(md)
        offsets, head, placed = read_offsets(
            table, across, stations.rows, md, tvd, unit, frame, notes
        )
        track = replace(Track(md, tvd, offsets), head=head)
        form += f", with {placed}"
    elif not by_angles and np.ptp(md - track.tvd) > SAME_LEVEL:
        if table.width - len(depth_columns(table)) > 1 + table.has("inclination"):
            raise InputError(
                f"{table.path} is deviated, and its columns of position are not understood. Give "
                "it plain numbers under x and y, dx and dy, or inclination and azimuth."
            )
        notes.warn(f"{name} is deviated, but gives no direction, so it stays under its head.")
    if track.head is None and (head_at := Title(table.title).head()):
        track = replace(track, head=frame.metres(np.array([head_at]), Title(table.title))[0])
    assumed = "" if stated else " (not stated; logs.track_unit sets it)"
    read = f"MD in {length_name(unit)}{assumed} and {form}"
    notes.info(f"The track {name} is read as {read}.", _TOPIC)
    used = {along.index, *angles, *across, *(c.index for c in (down, checked) if c)}
    report_unused(table, used, notes, _TOPIC)
    north = north_of(table) if by_angles and not across else "grid"
    if north == "magnetic" and track.deviated:
        track = to_true_north(table, track, settings.declination, notes)
    return replace(
        _from_surface(track),
        kb=kb,
        start=float(md[0]) if across else 0.0,
        true_north=north != "grid",
        assumed_unit=None if stated or by_kb else unit,
    )


def _depths(
    table: Table, settings: LogSettings, notes: Notes
) -> tuple[DepthColumn, DepthColumn | None, DepthColumn | None]:
    """Measured depth, vertical depth, and a vertical depth from the other kind of level."""
    columns = depth_columns(table)
    measured = [column for column in columns if not column.meaning.vertical]
    vertical = sorted(
        (c for c in columns if c.meaning.vertical),
        key=lambda c: (bool(c.meaning.unknown), not c.from_rig),
    )
    if not measured:
        refuse_spoilt_numbers(table)
        raise InputError(
            f"{table.path} has no column of measured depth. Give it a header such as "
            "md,inclination,azimuth or x,y,tvdss,md."
        )
    key = settings.track_depth and "md"
    along = chosen_depth(
        table, measured + vertical, "track", replace(settings, track_depth=key), notes
    )
    if not vertical:
        return along, None, None
    down = chosen_depth(table, vertical + measured, "track", settings, notes)
    subsea = [c for c in vertical if c.meaning.reference == "sea" and not c.meaning.unknown]
    return along, down, subsea[0] if subsea and down.from_rig else None


def _unit_by_kb(along: DepthColumn, down: DepthColumn | None, datums: Datums) -> float | None:
    """The unit that alone puts the first station where the rig is, if there is one."""
    if down is None or down.meaning.reference != "sea" or not datums.kb or datums.kb < 5:
        return None
    first = np.nanargmin(np.abs(along.values))
    heights = np.abs(along.values[first]) + np.array([-1, 1]) * down.values[first]
    fits = [u for u in (1.0, FOOT) if (np.abs(heights * u - datums.kb) < SAME_LEVEL / 2).any()]
    return fits[0] if len(fits) == 1 else None


def _with_level(
    table: Table, down: DepthColumn, stations: Stations, unit: float, kb: float | None
) -> DepthColumn:
    """A bare TVD counts from sea level if, at the top of the hole, it falls short of the MD."""
    if stations.tvd is None:
        return down
    subsea = replace(down, meaning=replace(down.meaning, reference="sea"))
    md, tvd = stations.md, downward(subsea, stations.rows, unit)
    gap = md[0] - tvd[0]
    upright = tvd[1] - tvd[0] > 0.999 * (md[1] - md[0])
    if abs(gap) <= SAME_LEVEL:
        return down
    if (md[0] < _SURFACE and gap > 0) or (upright and kb and abs(gap - kb) <= SAME_LEVEL):
        return subsea
    if np.nanmin(down.values) < -ABOVE_ZERO:
        raise InputError(negative_tvd(str(table.path), "track"))
    return down


def _zeros(
    name: str,
    along: DepthColumn,
    down: DepthColumn | None,
    stations: Stations,
    subsea: DepthColumn | None,
    unit: float,
    datums: Datums,
    unheaded: bool,
    notes: Notes,
) -> tuple[tuple[float, float], float | None]:
    """What to add to the measured and the vertical depths, and the kb that the file implies."""
    md, tvd, counted = stations.md, stations.tvd, along.meaning.reference
    if tvd is None or down is None:
        return (datums.below(counted, name, notes), 0.0), None
    level, kb = down.meaning.reference, None
    if subsea is not None and level != "ground":
        kb = float(np.nanmedian(tvd - downward(subsea, stations.rows, unit)))
        datums = Datums.of(datums.name, [("The well", datums.heights), (name, {"kb": kb})], notes)
    if down.from_rig:
        return (datums.below(counted, name, notes), datums.below(level, name, notes)), kb
    gap = float(md[0] - tvd[0])  # the level's depth, if the hole is vertical down to here
    if counted == level and abs(gap) > SAME_LEVEL and md[0] < _SURFACE:
        notes.info(f'"{along.heading}" in {name} starts at the rig, so it counts from there.')
        counted = None
    md_zero = datums.below(counted, name, notes)
    gap += md_zero
    upright = md[0] < _SURFACE or tvd[1] - tvd[0] > 0.999 * (md[1] - md[0])
    if level == "sea" and upright and datums.kb is None:
        return (md_zero, gap), gap
    if datums.kb is None and upright:
        return (md_zero, gap), None
    zero = datums.below(level, name, notes)
    if gap < zero - SAME_LEVEL or (md[0] < _SURFACE and gap > zero + SAME_LEVEL):
        if not (unheaded and abs(gap) < 0.01):
            notes.warn(
                f"{name} puts the zero of measured depth {abs(gap - zero):.1f} m "
                f"{'below' if gap < zero else 'above'} the well's kb. Check kb, and the track's "
                "datum and unit.",
                _TOPIC,
            )
        return (md_zero, gap), None
    return (md_zero, gap if abs(gap - zero) < 0.05 else zero), None


def _from_angles(table: Table, stations: Stations, md: Array, zero: float, notes: Notes) -> Track:
    track = arcs_of(table, stations.rows, md)
    if track is None:
        raise InputError(
            f"{table.path} is read as MD, inclination and azimuth, but its angles are not degrees. "
            "Add a header such as md,inclination,azimuth or x,y,tvdss,md."
        )
    if (lost := md[0] - track.tvd_at(md[:1])[0]) > SAME_LEVEL:
        guessed = "where it lies on the map" if stations.tvd is not None else "its depth and place"
        notes.warn(
            f"{table.path.name} starts at {md[0]:.0f} m, already inclined, so {guessed} there is a "
            f"guess: one arc from the surface, which loses {lost:.0f} m of depth. Give the "
            "stations above it, or columns of TVD and offsets.",
            _TOPIC,
        )
    if stations.tvd is None:
        return track
    given = Track(md, stations.tvd + zero, track.offsets_at(md))
    _check_steps(table, given)
    compare_depths(table, track, given, notes)
    tied_in = track.tvd_at(md) + given.tvd[0] - track.tvd_at(md[:1])[0]
    return replace(given, tvd=tied_in)


def _check_steps(table: Table, track: Track) -> None:
    steps = np.abs(np.diff(track.tvd))
    too_short = track.md[0] < _SURFACE and steps[0] < 0.4 * np.diff(track.md)[0] < 200
    if (
        (steps > 1.02 * np.diff(track.md) + 0.5).any()
        or not steps.any()
        or (too_short and steps[0] > 2)
    ):
        raise InputError(
            f"{table.path}: its vertical depth does not fit its measured depth. Add a header that "
            "names the columns and their units, such as x,y,tvdss (m),md (m)."
        )


def _from_surface(track: Track) -> Track:
    """With a station at the well's zero, so that the first bend is not carried upward."""
    if track.md[0] <= 0 or track.tvd[0] <= 0:
        return track
    top = track.offsets[:1] if track.head is not None and not track.offsets[0].any() else [[0, 0]]
    md, tvd = np.append(0, track.md), np.append(0, track.tvd)
    return replace(track, md=md, tvd=tvd, offsets=np.vstack([top, track.offsets]))
