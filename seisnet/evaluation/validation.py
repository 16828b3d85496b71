"""Leaving each well out in turn."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from seisnet.core import Array, Case, InputError, Survey, Truth, Well
from seisnet.core.job import Job
from seisnet.evaluation.scoring import Row, estimates_along, flagged, is_scorable, well_scores
from seisnet.wells import TieSettings, complete_curves, tie_blind
from seisnet.wells.logs.curves import has_curves, with_elastic
from seisnet.wells.ties.tie import DEFAULT_TIE


@dataclass(frozen=True, eq=False)
class LeftOut:
    """One well's turn: its scores, and each volume along it as estimated without it."""

    well: str
    rows: list[Row]
    logs: Mapping[str, Array]


def leave_out(
    case: Case,
    index: int,
    method: Callable[[Survey], Job],
    tie: TieSettings = DEFAULT_TIE,
) -> LeftOut:
    """Score well `index` of a case, whether it was prepared or not.

    `method` gets the survey as it was read, without that well, and prepares it itself. So the
    well has no part in the ties, wavelet, background, normalisation or training. A well with
    no log to score, or with the only log of one of the target's curves, gives an empty turn.
    """
    read = case.survey.unprepared()
    wells = read.wells
    if len(wells) < 2:
        raise InputError("validate=leave_one_out needs at least two training wells in wells=.")
    well = wells[index]
    if not (testable := testable_wells(read, case.truth)):
        curves = read.target.curves
        logged = [w.name for w in wells if has_curves(complete_curves(w, read), curves)]
        raise InputError(
            f"validate=leave_one_out needs at least two wells with {', '.join(curves)} in the "
            f"times that are scored; the logs are in {', '.join(logged) or 'none'}. Add wells, "
            "check target= and window=, or drop validate=."
        )
    if index not in testable:
        return LeftOut(well.name, [], {})
    others = case.survey.without_well(well.name)
    job = method(others)
    survey, axis = job.survey, job.survey.output_axis
    logs = _along(job, well)
    # The baseline has no seismic to tie to, so it takes the other wells as the truth is taken.
    untied = [case.truth.references.get(other.name, other) for other in others.wells]
    floor = replace(survey, wells=tuple(complete_curves(other, survey) for other in untied))
    reference = complete_curves(case.truth.references.get(well.name, well), survey)
    rows = well_scores(logs, axis, reference, floor, case.truth)
    if survey.wavelets and not well.aligned:
        if tie is DEFAULT_TIE and survey.preparation:
            tie = survey.preparation.tie or tie
        tied = well_scores(logs, axis, tie_blind(well, survey, tie), floor, case.truth)
        by_curve = {row["curve"]: row for row in tied}
        for row in rows:
            if other := by_curve.get(row["curve"]):
                row |= {f"{key}_against_tied_log": other[key] for key in ("pcc", "r2")}
    return LeftOut(well.name, flagged(rows, well, survey), logs)


def testable_wells(survey: Survey, truth: Truth) -> list[int]:
    """The indices of the wells that have a log to score, and that the method can do without."""
    curves, axis = survey.target.curves, survey.output_axis
    measured = [complete_curves(well, survey) for well in survey.wells]
    usable = map(with_elastic, measured) if survey.target.name == "elastic" else measured
    logged = np.array([[well.valid(curve, axis).any() for curve in curves] for well in usable])
    return [
        index
        for index, well in enumerate(measured)
        if any(is_scorable(well, curve, axis, truth) for curve in curves)
        and np.delete(logged, index, axis=0).any(axis=0).all()
    ]


def _along(job: Job, well: Well) -> dict[str, Array]:
    """The estimates along `well`, from the smallest block that decides them."""
    survey, geometry = job.survey, job.survey.geometry
    path = well.traces_on(survey.output_axis)
    result, local, traces = job.run_tile(job.tile_around(path))
    order = np.argsort(traces)
    path = geometry.grid.ravel()[geometry.cells[path]]
    path = local[order[np.searchsorted(traces, path, sorter=order)]]
    if logs := estimates_along(result, survey, path):
        return logs
    raise InputError(f"This method gives no {survey.target.name} to validate. Drop validate=.")
