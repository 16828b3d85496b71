"""Whether a background was made from the survey's own wells, which then cannot test it."""

from collections.abc import Sequence

import numpy as np

from seisnet.core import Array, Note, Survey, Traces, Well
from seisnet.core.provenance import as_read, undone
from seisnet.core.survey import along_path
from seisnet.wells.background.build import low_pass
from seisnet.wells.logs.curves import complete_curves

_CUTOFFS = np.geomspace(4, 30, 40)  # Hz
_MATCH = 0.08  # of the low-passed log's swings
_ROUNDING = 1e-6  # a log without swings is no evidence
_SHORTEST = 0.1  # seconds of log; a shorter one may be matched by chance


def derives_from_wells(survey: Survey, curve: str) -> bool:
    """Whether the background `curve` holds the survey's own logs. False if there is none.

    It does if seisnet built it from them, if it is a copy of such a model, or if it matches the
    logs as only a model made from them would, whichever program wrote it.
    """
    if curve not in survey.background:
        return False
    return _is_recorded(survey, curve) or bool(matched_wells(survey, curve))


def matched_wells(survey: Survey, curve: str) -> list[str]:
    """The wells whose low-passed log, tied or as read, the background `curve` repeats."""
    model = survey.background[curve]
    return [
        well.name
        for well in survey.wells
        if repeats(model, (well, complete_curves(as_read(well), survey)), curve, survey)
    ]


def origin_notes(survey: Survey) -> list[Note]:
    """A warning for each background that was given, and yet holds the survey's own logs."""
    notes = []
    for curve in survey.background:
        if not _is_recorded(survey, curve) and (names := matched_wells(survey, curve)):
            text = (
                f"Warning: the background {curve} that was given repeats the logs of "
                f"{', '.join(names)}, so it was made from them. Leaving one of those wells out "
                "is no blind test."
            )
            notes.append(Note(text, "warning", "background"))
    return notes


def repeats(model: Traces, versions: Sequence[Well], curve: str, survey: Survey) -> bool:
    """Whether (traces, samples) `model` is the low-passed log of any of one well's `versions`."""
    along = along_path(model, versions[0].traces_on(survey.axis))
    return any(_mismatch(along, version, curve, survey) < _MATCH for version in versions)


def _is_recorded(survey: Survey, curve: str) -> bool:
    return curve not in undone(survey, frozenset()).background


def _mismatch(model: Array, well: Well, curve: str, survey: Survey) -> float:
    """RMS of (samples,) `model` less the low-passed log, over that log's swings about a line.

    The cut-off is the one that fits best.
    """
    pair, interval = np.array([model, well.log(curve, survey.axis)], float), survey.axis.interval
    if survey.target.logarithmic:
        pair = np.log(np.where(pair > 0, pair, np.nan))
    known = np.flatnonzero(np.isfinite(pair).all(axis=0))
    if len(known) * interval < _SHORTEST:
        return np.inf
    slow = np.array([low_pass(pair[1], cutoff * interval)[known] for cutoff in _CUTOFFS])
    slope, level = np.polyfit(known, slow.T, 1)
    swings = np.std(slow - slope[:, None] * known - level[:, None], axis=1)
    misses = np.sqrt(np.mean((slow - pair[0, known]) ** 2, axis=1))
    return float(np.min((misses + _ROUNDING) / (swings + _ROUNDING)))
