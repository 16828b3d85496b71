"""Wells that fail to tie where the others tie well.

Such a well is mistimed, misplaced or badly logged, or its seismic is. Kept, its misfit would pass
for the whole survey's noise, and every method would grow cautious everywhere.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from seisnet.core import Note, Survey, Wavelet
from seisnet.wells.logs.curves import complete_curves
from seisnet.wells.ties.synthetics import WellTrace, independent_share

_WITNESSES = 2  # one well may tie by luck
_GOOD_TIE = 0.7  # their median; stretching takes a wrong trace to about 0.5
_EXPLAINED = 0.5  # of the share of the seismic's variance that the others explain
_DEVIATIONS = 7.0  # of Fisher's z; over a short log, the rock alone moves a tie by about 6
_MISFIT = 1.5  # times their unexplained power; quiet or dimmed seismic ties poorly to a good log
_COVERED = 2 / 3  # of each of its logs, by those of the others


def names_set_aside(survey: Survey) -> set[str]:
    return {tie.well for tie in survey.ties if tie.set_aside}


def wells_in_use(survey: Survey) -> Survey:
    """`survey` as the methods learn from it: without the wells that its ties have set aside."""
    if not (names := names_set_aside(survey)):
        return survey
    return replace(
        survey,
        wells=tuple(well for well in survey.wells if well.name not in names),
        ties=tuple(tie for tie in survey.ties if not tie.set_aside),
    )


def for_another_try(survey: Survey) -> Survey:
    """`survey` without its notes on the ties of wells set aside, since those are tied anew."""
    outdated = {("tie", name) for name in names_set_aside(survey)}
    kept = (n for n in survey.notes if (Note.of(n).topic, Note.of(n).well) not in outdated)
    return replace(survey, notes=tuple(kept))


def stray_wells(
    survey: Survey, traces: Mapping[int, WellTrace], wavelets: Sequence[Wavelet], free: set[int]
) -> list[int]:
    """The indices of such wells; the better half of those with `traces` are the standard.

    Only those that were `free` to move count: a few milliseconds spoil the tie of any other.
    """
    fits = {k: max(trace.correlation(wavelets), 0) for k, trace in traces.items()}
    misfits = {k: (1 - fits[k] ** 2) * t.seismic[:, t.used].var() for k, t in traces.items()}
    ranked, half = sorted(traces, key=fits.__getitem__), len(traces) // 2
    fit, misfit = (np.median([each[k] for k in ranked[half:]]) for each in (fits, misfits))
    strays: list[int] = []
    if len(ranked) - half < _WITNESSES or fit < _GOOD_TIE:
        return strays
    for k in ranked[:half]:
        far_worse = fits[k] ** 2 < _EXPLAINED * fit**2 and misfits[k] > _MISFIT * misfit
        sure = _deviations(fits[k], fit, traces[k]) > _DEVIATIONS
        if k in free and far_worse and sure and _can_be_spared(survey, k, strays):
            strays.append(k)
    return strays


def _deviations(own: float, others: float, trace: WellTrace) -> float:
    """By how many standard errors the correlation of `trace` lies below the `others`."""
    independent = trace.used.sum() * independent_share(trace.seismic[:, trace.used])
    low, high = np.arctanh(np.minimum([own, others], 0.999))
    return float((high - low) * np.sqrt(independent))


def _can_be_spared(survey: Survey, index: int, strays: Sequence[int]) -> bool:
    """Even a doubtful log is better than none, for a curve or a depth that no other well has."""
    wells = [complete_curves(well, survey) for well in survey.wells]
    for curve in survey.target.curves:
        logged = np.array([well.valid(curve, survey.axis) for well in wells])
        others = np.delete(logged, [index, *strays], axis=0).any(axis=0)
        if np.sum(others & logged[index]) < _COVERED * logged[index].sum():
            return False
    return True
