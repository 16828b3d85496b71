"""Whether to trust a result, in a few plain lines drawn from its measurements."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from seisnet.core import Note, Result, Survey, Truth
from seisnet.evaluation.scoring import FLOORS, Row, known_mean, with_means
from seisnet.evaluation.tie_control import wrong_trace_ties
from seisnet.evaluation.validation import testable_wells

Grade = Literal["good", "mixed", "poor", "untested", "advice"]
Metrics = Mapping[str, Any]

_POOR_TIE, _GOOD_TIE = 0.5, 0.7
_CHANCE_LEAD, _CLEAR_LEAD = 0.05, 0.15  # of the ties' correlation over that at wrong traces
_POOR_MATCH, _GOOD_MATCH, _LARGE_MISFIT = 0.6, 0.8, 0.8
_HONEST_COVERAGE, _USELESS_COVERAGE = (0.8, 0.97), 0.65
_BLIND_SCORES = {"r2": "r²", "in_band": "in-band correlation", "rmse": "RMSE"}
_NAMED = 4  # wells in one sentence


@dataclass(frozen=True)
class Finding:
    """One line of a verdict."""

    topic: str
    grade: Grade
    text: str


@dataclass(frozen=True)
class _Advice:
    urgency: int  # 0 comes first
    text: str


_Parts = Iterator[Finding | _Advice]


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
        blind = _blind_scores(metrics, survey)
        parts += _seismic(metrics)
        misplaced = any(isinstance(part, Finding) and part.grade == "poor" for part in ties)
        parts += _blind_wells(blind, survey, misplaced)
        parts += _intervals(blind, survey, result)
        warnings = (note for note in map(Note.of, result.notes) if note.level == "warning")
        parts += [Finding("Background", "mixed", n) for n in warnings if n.topic == "background"]
    advice = sorted((part for part in parts if isinstance(part, _Advice)), key=lambda a: a.urgency)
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


def _ties(survey: Survey, control: Metrics) -> _Parts:
    if not survey.ties:
        text = "No well could be tied." if survey.wells else "This run has no wells."
        if survey.relative:
            text += " The result is relative: nothing fixes its level, scale or polarity."
            yield _Advice(0, "Give wells= a wells.csv, to get absolute values and a wavelet.")
        elif survey.wells:
            yield _Advice(0, "Check that the wells have sonic logs inside window= and tie.window=.")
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
    poor = [tie.well for tie in survey.ties if tie.correlation < _POOR_TIE]
    if mean < _POOR_TIE or mean - chance < _CHANCE_LEAD:
        grade = "poor"
        text += ". That does not show that the wells are in the right place"
        yield _Advice(
            0,
            "Check the positions and time-depth tables in wells.csv, and the coordinates that "
            "seisnet info reads (headers.x=, headers.y=). seisnet tie repeats the ties alone.",
        )
    elif mean < _GOOD_TIE or mean - chance < _CLEAR_LEAD:
        grade = "mixed"
        text += ". So they are weak evidence"
    if grade != "poor" and control.get("reversed", 0) > 0.5:
        text += ". Distant traces look much the same here, so a tie cannot confirm a position"
    if grade != "poor" and poor:
        grade = "mixed"
        yield _Advice(
            2,
            f"Check the logs, position and time-depth table of {_listed(poor)} (tie below "
            f"{_POOR_TIE}). tie.window=[start,end] ties on the good part of the logs alone.",
        )
    yield Finding("Ties", grade, text + ".")


def _seismic(metrics: Metrics) -> _Parts:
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
        yield _Advice(
            1 if grade == "poor" else 4,
            "Find what is not explained under Data fit in the report. Keep window=[start,end] to "
            "the zone of interest, and compare with seisnet invert solver=least_squares.",
        )
    yield Finding("Seismic", grade, text + ".")


@dataclass(frozen=True)
class _BlindScores:
    """For each curve, the scores of the result and its floors, where it had no log."""

    where: str
    curves: Mapping[str, Row]
    wells: Sequence[Row] = ()

    @property
    def in_background(self) -> list[str]:
        return list(dict.fromkeys(row["well"] for row in self.wells if row.get("in_background")))

    def mean(self, key: str, floor: str = "") -> float:
        key = f"{floor}_{key}" if floor else key
        return known_mean(np.array([row.get(key) for row in self.curves.values()], float))


def _blind_scores(metrics: Metrics, survey: Survey) -> _BlindScores | None:
    left_out = metrics.get("leave_one_out")
    if rows := left_out or with_means(metrics.get("blind_wells", [])):
        # The whole log is the harder test, and the same one unless a case scores a window.
        rows = [
            row | {k.replace("whole_log_", ""): v for k, v in row.items() if "whole_log_" in k}
            for row in rows
        ]
        means = {row["curve"]: row for row in rows}
        wells = rows[: -len(means)]
        count = len({row["well"] for row in wells})
        noun = "well" if count == 1 else "wells"
        where = f"At {count} {noun} left out in turn" if left_out else f"At {count} blind {noun}"
        scored = {row["well"] for row in wells}
        if left_out and (rest := [w.name for w in survey.wells if w.name not in scored]):
            where += f" ({_listed(rest)} could not be scored)"
        return _BlindScores(where, means, wells)
    volumes = {name: dict(row) for name, row in metrics.get("scores", {}).items() if "r2" in row}
    for floor in FLOORS:
        for name, row in metrics.get(floor, {}).items():
            volumes[name] |= {f"{floor}_{key}": value for key, value in row.items()}
    return _BlindScores("Against the true model", volumes) if volumes else None


def _blind_wells(scores: _BlindScores | None, survey: Survey, misplaced: bool) -> _Parts:
    if scores is None:
        text = "Not tested, so nothing here shows that it beats the wells alone."
        if testable_wells(survey, Truth()):
            yield _Advice(1, "Add validate=leave_one_out, to test the method at each well in turn.")
        elif survey.wells:
            wanted = f"Add a second well with {_listed(survey.target.curves)} to wells.csv"
            yield _Advice(3, f"{wanted}; validate=leave_one_out needs two.")
        else:
            text = "Not tested in this run."
        yield Finding("Blind wells", "untested", text)
        return
    if seen := scores.in_background:
        text = (
            f"Not a blind test: the background that was given holds the logs of {_listed(seen)}, "
            "so the scores there may be too good."
        )
        yield _Advice(1, "Test with background=auto, which is built without the scored well.")
        yield Finding("Blind wells", "untested", text)
        return
    keys = [key for key in _BLIND_SCORES if np.isfinite(scores.mean(key))]
    if not np.isfinite(scores.mean("rmse", FLOORS[0])):
        alone = ", ".join(f"{_BLIND_SCORES[key]} {scores.mean(key):.3g}" for key in keys)
        text = f"{scores.where}: {alone}. There are no training logs to compare with."
        yield Finding("Blind wells", "untested", text)
        return
    won, figures = [], []
    for key in keys:
        own, *floors = (scores.mean(key, floor) for floor in ("", *FLOORS))
        if own < min(floors) if key == "rmse" else own > max(floors):
            won.append(key)
        form = "#.3g" if key == "rmse" else ".2f"
        figures.append(
            f"{_BLIND_SCORES[key]} {own:{form}} against {floors[0]:{form}} and {floors[1]:{form}}"
        )
    lost = [key for key in keys if key not in won]
    worse = scores.mean("rmse") > max(scores.mean("rmse", floor) for floor in FLOORS)
    grade: Grade = "good" if not lost else "mixed" if won and not worse else "poor"
    text = f"{scores.where}, it {'beats' if won else 'does not beat'} the wells alone"
    if won and lost:
        better, behind = ([_BLIND_SCORES[key] for key in each] for each in (won, lost))
        text += f" on {_listed(better)}, but not on {' or '.join(behind)}"
    text += f". Beside the interpolated logs, as they are and smoothed: {'; '.join(figures)}."
    behind = [
        row["well"] if len(scores.curves) == 1 else f"{row['well']} ({row['curve']})"
        for row in scores.wells
        if row["rmse"] >= min(row.get(f"{floor}_rmse", np.inf) for floor in FLOORS)
    ]
    if behind and "rmse" in won:
        text += f" Its RMSE is no better than theirs at {_listed(behind)}."
        grade = "mixed" if 2 * len(behind) > len(scores.wells) else grade
    if misplaced and grade == "good":
        grade, text = "mixed", text + " With ties so poor, that is a low bar."
    if lost == ["in_band"]:
        yield _Advice(3, "Improve the ties or try wavelet=statistical: the loss is in the band.")
    elif lost:
        guides = "tops in wells.csv or velocity="
        guides = (
            f"{guides}, or try without horizons=" if survey.horizons else f"horizons=, {guides}"
        )
        yield _Advice(
            1 if grade == "poor" else 3,
            f"Guide the low frequencies between the wells with {guides}. "
            "seisnet benchmark suite=field compares the methods on your files.",
        )
    yield Finding("Blind wells", grade, text)


def _intervals(scores: _BlindScores | None, survey: Survey, result: Result) -> _Parts:
    if not any(name.endswith("_std") for name in result.volumes):
        if survey.wells and survey.target.reflects:
            yield _Advice(5, "For intervals, invert with solver=bayesian or train model=default.")
        yield Finding("Intervals", "untested", "This method gives none.")
        return
    key = "pooled_coverage" if scores and scores.wells else "coverage"
    if scores is None or scores.in_background or not np.isfinite(held := scores.mean(key)):
        yield Finding("Intervals", "untested", "Not tested: that needs a blind well.")
        return
    text = f"The 90% interval holds {held:.0%} of the {'blind' if scores.wells else 'true'} samples"
    each = [row["coverage"] for row in scores.wells if "coverage" in row]
    if len(each) > 1:
        text += f" ({min(each):.0%} to {max(each):.0%} by well)"
    grade: Grade = "good"
    if held < _HONEST_COVERAGE[0]:
        grade, text = "poor" if held < _USELESS_COVERAGE else "mixed", text + ": it is too narrow"
        yield _Advice(3, "Take the intervals as a lower bound until wells= holds more wells.")
    elif held > _HONEST_COVERAGE[1]:
        grade, text = "mixed", text + ": it is wider than it need be"
    yield Finding("Intervals", grade, text + ".")


def _listed(names: Sequence[str]) -> str:
    if len(names) > _NAMED:
        names = [*names[: _NAMED - 1], f"{len(names) - _NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
