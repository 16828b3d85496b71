"""The lines of a verdict that rest on logs or a true model that the method did not see."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from seisnet.core import Result, Survey, Truth
from seisnet.evaluation.findings import Advice, Finding, Grade, Metrics, Parts, listed
from seisnet.evaluation.scoring import FLOORS, Row, known_mean, with_means
from seisnet.evaluation.validation import testable_wells

_HONEST_COVERAGE, _USELESS_COVERAGE = (0.8, 0.97), 0.65
_BLIND_SCORES = {"r2": "r²", "in_band": "in-band correlation", "rmse": "RMSE"}


@dataclass(frozen=True)
class BlindScores:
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


def blind_scores(metrics: Metrics, survey: Survey) -> BlindScores | None:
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
            where += f" ({listed(rest)} could not be scored)"
        return BlindScores(where, means, wells)
    volumes = {name: dict(row) for name, row in metrics.get("scores", {}).items() if "r2" in row}
    for floor in FLOORS:
        for name, row in metrics.get(floor, {}).items():
            volumes[name] |= {f"{floor}_{key}": value for key, value in row.items()}
    return BlindScores("Against the true model", volumes) if volumes else None


def judge_blind_wells(scores: BlindScores | None, survey: Survey, misplaced: bool) -> Parts:
    if scores is None:
        text = "Not tested, so nothing here shows that it beats the wells alone."
        if testable_wells(survey, Truth()):
            yield Advice(1, "Add validate=leave_one_out, to test the method at each well in turn.")
        elif survey.wells:
            wanted = f"Add a second well with {listed(survey.target.curves)} to wells.csv"
            yield Advice(3, f"{wanted}; validate=leave_one_out needs two.")
        else:
            text = "Not tested in this run."
        yield Finding("Blind wells", "untested", text)
        return
    if seen := scores.in_background:
        text = (
            f"Not a blind test: the background that was given holds the logs of {listed(seen)}, "
            "so the scores there may be too good."
        )
        yield Advice(1, "Test with background=auto, which is built without the scored well.")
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
        text += f" on {listed(better)}, but not on {' or '.join(behind)}"
    text += f". Beside the interpolated logs, as they are and smoothed: {'; '.join(figures)}."
    behind = [
        row["well"] if len(scores.curves) == 1 else f"{row['well']} ({row['curve']})"
        for row in scores.wells
        if row["rmse"] >= min(row.get(f"{floor}_rmse", np.inf) for floor in FLOORS)
    ]
    if behind and "rmse" in won:
        text += f" Its RMSE is no better than theirs at {listed(behind)}."
        grade = "mixed" if 2 * len(behind) > len(scores.wells) else grade
    if misplaced and grade == "good":
        grade, text = "mixed", text + " With ties so poor, that is a low bar."
    if lost == ["in_band"]:
        yield Advice(3, "Improve the ties or try wavelet=statistical: the loss is in the band.")
    elif lost:
        guides = "tops in wells.csv or velocity="
        guides = (
            f"{guides}, or try without horizons=" if survey.horizons else f"horizons=, {guides}"
        )
        yield Advice(
            1 if grade == "poor" else 3,
            f"Guide the low frequencies between the wells with {guides}. "
            "seisnet benchmark suite=field compares the methods on your files.",
        )
    yield Finding("Blind wells", grade, text)


def judge_intervals(scores: BlindScores | None, survey: Survey, result: Result) -> Parts:
    if not any(name.endswith("_std") for name in result.volumes):
        if survey.wells and survey.target.reflects:
            yield Advice(5, "For intervals, invert with solver=bayesian or train model=default.")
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
        yield Advice(3, "Take the intervals as a lower bound until wells= holds more wells.")
    elif held > _HONEST_COVERAGE[1]:
        grade, text = "mixed", text + ": it is wider than it need be"
    yield Finding("Intervals", grade, text + ".")
