"""A log that is too high or too low throughout, which ties as well as a right one."""

import numpy as np

from seisnet.core import Array, Note, Survey
from seisnet.wells.background.baseline import logs_of
from seisnet.wells.structure.geological_time import structure_of

_LEAST_OFFSET = 0.12  # of the logarithm
_APART = 3.0  # times the offset of the next well
_WITNESSES = 3  # wells in a layer, for their median to be free of the odd one
_OVERLAP = 0.15  # seconds


def odd_level_notes(survey: Survey) -> list[Note]:
    """A warning for each of the target's curves in which one well lies far from all the others.

    It must do so in the same layers and at the same times, so neither dip nor burial explains it.
    """
    if len(survey.wells) < _WITNESSES or not survey.target.logarithmic:
        return []
    ages = np.maximum.accumulate(structure_of(survey).ages(survey.axis), axis=1)
    return [note for curve in survey.target.curves if (note := _note(survey, curve, ages))]


def _note(survey: Survey, curve: str, ages: Array) -> Note | None:
    axis, logs = survey.axis, logs_of(survey, curve, survey.axis)
    logs = np.log(np.where(logs > 0, logs, np.nan))
    table = np.arange(ages.min(), ages.max(), axis.interval)
    layered = [np.interp(table, *pair, np.nan, np.nan) for pair in zip(ages, logs, strict=True)]
    along, level = (_offsets(np.array(each), axis.interval) for each in (layered, logs))
    certain = np.minimum(np.abs(along), level * np.sign(along))
    *_, second, odd = np.argsort(certain)
    if certain[odd] < max(_LEAST_OFFSET, _APART * certain[second]):
        return None
    name, change = survey.wells[odd].name, np.expm1(along[odd])
    text = (
        f"Warning: the {curve} of well {name} is {abs(change):.0%} "
        f"{'higher' if change > 0 else 'lower'} than that of the other wells in the same layers, "
        "and the result follows it nearby. Check which curves were read, and their units."
    )
    return Note(text, "warning", "background", name)


def _offsets(logs: Array, interval: float) -> Array:
    """(wells,) of (wells, samples) `logs` from their median; 0 for one with too little overlap."""
    shared = logs[:, np.isfinite(logs).sum(axis=0) >= _WITNESSES]
    if not shared.size:
        return np.zeros(len(logs))
    known = [row[np.isfinite(row)] for row in shared - np.nanmedian(shared, axis=0)]
    return np.array([np.median(row) if len(row) * interval >= _OVERLAP else 0.0 for row in known])
