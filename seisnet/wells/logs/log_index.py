"""A log's index as measured depth in metres, or as two-way seconds."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.logs.curves import Curve, LasFile
from seisnet.io.tables.depths import REFERENCES, DepthMeaning, depth_meaning, time_meaning
from seisnet.io.tables.title import Title
from seisnet.io.units import metres, seconds
from seisnet.wells.logs.datums import SAME_LEVEL, named_level
from seisnet.wells.logs.depth_columns import (
    ABOVE_ZERO,
    downward_sign,
    mostly_positive,
    negative_tvd,
    not_understood,
    stated_depth,
    with_title,
)
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.settings import DEPTH_CHOICES, LogSettings
from seisnet.wells.logs.time_depth import Borehole

LATEST = 30.0  # s
_TYPE_ITEM = re.compile(r"(DEPTH|INDEX|Z)_?(TYPE|MODE|DOMAIN)")


def depth_unit(log: LasFile, settings: LogSettings) -> float:
    """Metres in one unit of a depth index."""
    index, titled = log.index, Title(log.title).depth_units
    headed = depth_meaning(f"{index.mnemonic} ({index.unit})") or DepthMeaning()
    unit = metres(settings.depth_unit) or metres(index.unit) or headed.unit
    unit = unit or (titled.pop() if len(titled) == 1 else None)
    if unit is None:
        raise InputError(
            f'{log.path}: its index {index.mnemonic} has the unit "{index.unit}", which is neither '
            "depth nor time. Set logs.depth_unit=m or ft."
        )
    stated = metres(log.items.get("STRT", ("", ""))[1])
    if settings.depth_unit is None and stated not in (None, unit):
        raise InputError(
            f"{log.path} gives its depths in {index.unit} but STRT in {log.items['STRT'][1]}. "
            "Set logs.depth_unit=m or ft."
        )
    return unit


def time_kind(curve: Curve) -> str | None:
    """`twt` or `owt`, if its mnemonic or else its description says which."""
    meanings = map(time_meaning, (curve.mnemonic, curve.description))
    return next((said.kind for said in meanings if said and said.kind), None)


def is_travel_time(curve: Curve) -> bool:
    return bool(re.fullmatch(r"[TO]WTT?|TIME", curve.mnemonic) and time_kind(curve))


def two_way_seconds(curve: Curve) -> Array:
    """A curve of travel time, of either sign."""
    values = mostly_positive(curve.values)
    scale = seconds(curve.unit) or (1e-3 if np.nanmax(values) > LATEST else 1.0)
    return values * (scale * (2 if time_kind(curve) == "owt" else 1))


def in_time(log: LasFile) -> LasFile:
    """A log that is indexed in time, with its index in rising two-way seconds."""
    return _indexed(log, two_way_seconds(log.index), "s")


def in_measured_depth(
    log: LasFile,
    hole: Borehole,
    settings: LogSettings,
    notes: Notes,
    misfit: Callable[[LasFile], float],
) -> LasFile:
    """The log with its index in rising metres along the hole, from the well's own zero.

    `misfit` rates such a log against the checkshots, should the sign of its depths be in doubt.
    """
    name, unit = log.path.name, depth_unit(log, settings)
    meaning, values = _meaning(log, hole, settings, notes), log.index.values * unit
    if meaning.vertical and not settings.index_depth:
        for curve in log.curves:
            said = depth_meaning(f"{curve.mnemonic} ({curve.unit})")
            along = said and said.vertical is False and not (said.unknown or said.reference)
            if along and said and abs(np.sign(np.diff(curve.values)).sum()) == len(values) - 1:
                notes.info(f"The depths of {name} are taken from its curve {curve.mnemonic}.")
                return _indexed(log, mostly_positive(curve.values) * (said.unit or unit), "m")
    if meaning.vertical is None and meaning.reference is None and -values[0] > max(values[-1], 0):
        raise InputError(
            f"{log.path}: its index {log.index.mnemonic} is negative, so it is not plain measured "
            f"depth. Set logs.index_depth to {DEPTH_CHOICES}."
        )
    at_sea_level = hole.datums.kb is not None and abs(hole.datums.kb) <= SAME_LEVEL
    bare = meaning.vertical and meaning.reference is None and not settings.index_depth
    if bare and values.min() < -ABOVE_ZERO and not at_sea_level:
        raise InputError(negative_tvd(str(log.path), "index"))
    zero = hole.datums.below(meaning.reference, name, notes)

    def read_with(sign: int) -> LasFile:
        below = sign * values + zero
        md = hole.track.md_at(below) if meaning.vertical else below
        return _indexed(log, md, "m")

    def fits_the_checkshots() -> int:
        down, up = misfit(read_with(1)), misfit(read_with(-1))
        return 1 if down < up / 2 else -1 if up < down / 2 else 0

    order = int(np.sign((log.number("STOP") or 0) - (log.number("STRT") or 0)))
    sign = downward_sign(values, meaning, zero, fits_the_checkshots, order)
    if not sign:
        raise InputError(
            f"{log.path}: its index {log.index.mnemonic} could be a depth or a height. Set "
            "logs.index_depth=tvdss if it is positive downward, or elevation if upward."
        )
    if meaning.label != "MD" or sign < 0:
        upward = ", negative downward" * (sign < 0)
        notes.info(f"The index of {name} is read as {meaning.label}{upward}.", "time-depth")
    return read_with(sign)


def _meaning(log: LasFile, hole: Borehole, settings: LogSettings, notes: Notes) -> DepthMeaning:
    """From the key, or else the index's mnemonic, unit and description, and the header."""
    if settings.index_depth:
        return stated_depth(settings.index_depth)
    index, name = log.index, log.path.name
    heading = index.mnemonic if metres(index.unit) else f"{index.mnemonic} ({index.unit})"
    if settings.depth_unit and (depth_meaning(heading) or DepthMeaning()).unknown:
        heading = index.mnemonic
    meaning = depth_meaning(heading) or depth_meaning(f"depth {heading}") or DepthMeaning()
    if meaning.unknown:
        described = depth_meaning(index.description)
        if not described or described.unknown or described.vertical is None:
            raise InputError(not_understood(str(log.path), heading, meaning, "index"))
        meaning = described
    typed = [f"depth: {log.items[item][0]}" for item in log.items if _TYPE_ITEM.fullmatch(item)]
    title = Title("\n".join([log.title, index.description, *typed]))
    meaning = with_title(meaning, [], title, name, "index", notes)
    level = named_level(log, "LMF", "DREF")
    if meaning.reference is not None or level in (None, "well", "kb"):
        return meaning
    heights = hole.datums.heights
    if level == "floor" or (level == "ground" and {"ground", "kb"} <= set(heights)):
        if level == "ground" and heights["kb"] != heights["ground"]:
            notes.warn(
                f"{name} is measured from the ground, and is moved to the kelly bushing, which any "
                "table that names no level is taken to count from.",
                "time-depth",
            )
        return replace(meaning, reference=level)
    if level != "ground":
        raise InputError(
            f"{log.path}: its header says that it is measured from {REFERENCES[str(level)]}, which "
            "may just be its permanent datum. Set logs.index_depth=mdss if it is measured from sea "
            "level, or md if from the rig."
        )
    notes.warn(
        f"the header of {name} says that it is measured from {REFERENCES[str(level)]}; its tables "
        "are taken to share that zero. logs.index_depth changes that.",
        "time-depth",
    )
    return meaning


def _indexed(log: LasFile, values: Array, unit: str) -> LasFile:
    order = slice(None, None, 1 if values[-1] > values[0] else -1)
    curves = tuple(replace(curve, values=curve.values[order]) for curve in log.curves)
    # A velocity without a unit is judged by the index's, so a depth keeps the name of its own.
    unit = unit if unit == "s" else log.index.unit if metres(log.index.unit) else unit
    return replace(log, index=replace(log.index, values=values[order], unit=unit), curves=curves)
