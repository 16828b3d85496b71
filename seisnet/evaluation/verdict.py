"""Whether to trust a result, in a few plain lines drawn from its measurements."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from seisnet.core import Note, Result, Survey
from seisnet.evaluation.blind_verdict import blind_scores, judge_blind_wells, judge_intervals
from seisnet.evaluation.findings import Advice, Finding, Grade, Metrics, Parts, listed
from seisnet.evaluation.tie_control import wrong_trace_ties
from seisnet.wells.ties.far_shifts import is_far_shift
from seisnet.wells.ties.judgement import POOR_TIE
from seisnet.wells.ties.strays import names_set_aside

_GOOD_TIE = 0.7
_CHANCE_LEAD, _CLEAR_LEAD = 0.05, 0.15  # of the ties' correlation over that at wrong traces
_POOR_MATCH, _GOOD_MATCH, _LARGE_MISFIT = 0.6, 0.8, 0.8


def judge(metrics: Metrics, survey: Survey, result: Result | None = None) -> dict[str, Any]:
    """The verdict on a run, as plain values to add to its metrics.

    Args:
        metrics: what `score` gave, with `leave_one_out` if the wells were left out in turn.
        survey: prepared, so that it has its ties.
        result: None to judge the ties alone.

    Returns:
        `verdict`: a list of lines, each with a `topic`, a `text` and a `grade` of `good`, `mixed`,
        `poor`, `untested` or `advice`. With ties, also `ties_at_wrong_traces`. Nothing if there are
        neither wells nor a property to judge.

    Example:
        >>> case = seisnet.load_case("synthetic")
        >>> case = seisnet.Case(seisnet.prepare(case.survey), case.truth)
        >>> result = seisnet.invert(case, "least_squares")
        >>> judge(seisnet.score(result, case), case.survey, result)["verdict"][0]["grade"]
        'good'
    """
    if result and not {*survey.target.curves, "impedance_1"} & set(result.volumes):
        result = None
    if not (result or survey.wells):
        return {}
    control = wrong_trace_ties(survey)
    ties = list(_ties(survey, control))
    parts = ties.copy()
    found: dict[str, Any] = {"ties_at_wrong_traces": control} if control else {}
    if result is not None:
        blind = blind_scores(metrics, survey)
        parts += _seismic(metrics)
        misplaced = any(isinstance(part, Finding) and part.grade == "poor" for part in ties)
        parts += judge_blind_wells(blind, survey, misplaced)
        parts += judge_intervals(blind, survey, result)
        warnings = (note for note in map(Note.of, result.notes) if note.level == "warning")
        parts += [Finding("Background", "mixed", n) for n in warnings if n.topic == "background"]
    advice = sorted((part for part in parts if isinstance(part, Advice)), key=lambda a: a.urgency)
    steps = [each.text for each in advice[:2]] or [
        "Look through the volumes with seisnet view and this run's folder."
        if result is not None
        else "Run seisnet invert or seisnet train with validate=leave_one_out."
    ]
    lines = [part for part in parts if isinstance(part, Finding)]
    lines += [Finding("Next", "advice", step) for step in steps]
    return {**found, "verdict": [asdict(line) for line in lines]}


def verdict_text(verdict: Sequence[Mapping[str, str]]) -> str:
    """The lines of a verdict for the terminal."""
    heads = [
        line["topic"] + ("" if line["grade"] in ("advice", "untested") else f" ({line['grade']})")
        for line in verdict
    ]
    lines = (f"  {head}: {line['text']}" for head, line in zip(heads, verdict, strict=True))
    return "\n".join(["Verdict", *lines])


def _ties(survey: Survey, control: Metrics) -> Parts:
    if not survey.ties:
        text = "No well could be tied." if survey.wells else "This run has no wells."
        if survey.relative:
            text += " The result is relative: nothing fixes its level, scale or polarity."
            yield Advice(0, "Give wells= a wells.csv, to get absolute values and a wavelet.")
        elif survey.wells:
            yield Advice(0, "Check that the wells have sonic logs inside window= and tie.window=.")
        yield Finding("Ties", "poor" if survey.wells else "untested", text)
        return
    values = [tie.correlation for tie in survey.ties]
    mean, chance = float(np.mean(values)), control.get("correlation", np.nan)
    text = f"The well ties at a correlation of {mean:.2f}"
    if len(values) > 1:
        text = f"The {len(values)} wells tie at a mean correlation of {mean:.2f}"
        text += f" ({min(values):.2f} to {max(values):.2f})"
    if control:
        wrong = "wrong or time-reversed traces" if control["reversed"] else "wrong traces"
        text += f"; the same procedure reaches {chance:.2f} on {wrong}"
    grade: Grade = "good"
    poor = [tie.well for tie in survey.ties if tie.correlation < POOR_TIE]
    if mean < POOR_TIE or mean - chance < _CHANCE_LEAD:
        grade = "poor"
        text += ". That does not show that the wells are in the right place"
        yield Advice(
            0,
            "Check the positions and time-depth tables in wells.csv, and the coordinates that "
            "seisnet info reads (headers.x=, headers.y=). seisnet tie repeats the ties alone.",
        )
    elif mean < _GOOD_TIE or mean - chance < _CLEAR_LEAD:
        grade = "mixed"
        text += ". So they are weak evidence"
    elif mean - (luckiest := max(control.get("draws", [0.0]))) < _CHANCE_LEAD:
        grade = "mixed"
        text += f", and once {luckiest:.2f}. So they are weak evidence"
    if grade != "poor" and control.get("reversed", 0) > 0.5:
        text += ". Distant traces look much the same here, so a tie cannot confirm a position"
    if grade != "poor" and poor:
        grade = "mixed"
        yield Advice(
            2,
            f"Check the logs, position and time-depth table of {listed(poor)} (tie below "
            f"{POOR_TIE}). tie.window=[start,end] ties on the good part of the logs alone.",
        )
    if aside := names_set_aside(survey):
        grade = "poor" if grade == "poor" else "mixed"
        text += f". Set aside for tying far worse than the rest: {listed(sorted(aside))}"
    for note in filter(is_far_shift, survey.notes):
        grade = "mixed" if Note.of(note).well and grade != "poor" else "poor"
        advice = note.removeprefix("Warning: ")
        text += f". {Note.of(note).well or 'All'} may be mistimed beyond tie.max_shift"
        yield Advice(-1, advice[0].upper() + advice[1:])
    yield Finding("Ties", grade, text + ".")


def _seismic(metrics: Metrics) -> Parts:
    match, misfit = metrics.get("seismic_match"), metrics.get("data_misfit")
    if match is None:
        yield Finding("Seismic", "untested", "Not tested: no seismic is modelled from this result.")
        return
    text = f"The result explains {match**2:.0%} of the seismic's power (match {match:.2f})"
    if stacks := metrics.get("seismic_match_by_stack"):
        text += f", and {min(stacks) ** 2:.0%} of the worst stack's"
    grade: Grade = "good" if match >= _GOOD_MATCH else "mixed" if match >= _POOR_MATCH else "poor"
    if misfit is not None:
        text += f". With the run's own wavelet, the residual is {misfit:.0%} of its amplitude"
        if grade == "good" and misfit > _LARGE_MISFIT:
            grade = "mixed"
            text += ", so the contrasts are in the right places but not of the size that it implies"
    if match < _GOOD_MATCH:
        yield Advice(
            1 if grade == "poor" else 4,
            "Find what is not explained under Data fit in the report. Keep window=[start,end] to "
            "the zone of interest, and compare with seisnet invert solver=least_squares.",
        )
    yield Finding("Seismic", grade, text + ".")
