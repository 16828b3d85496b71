import json
from dataclasses import replace

import numpy as np
import pytest

import seisnet
from seisnet.cli import main
from seisnet.core import Result
from seisnet.evaluation import judge


def lines_of(found):
    lines = {}
    for line in found["verdict"]:
        earlier = lines.get(line["topic"], ("", ""))[1]
        lines[line["topic"]] = line["grade"], earlier + line["text"]
    return lines


def judged(case):
    case = replace(case, survey=seisnet.prepare(case.survey))
    result = seisnet.invert(case, "least_squares")
    metrics = seisnet.score(result, case)
    return metrics, lines_of(judge(metrics, case.survey, result))


def test_a_good_run_is_called_good_with_its_own_figures(small_case):
    metrics, lines = judged(small_case(traces=160, wells=3))
    assert [lines[topic][0] for topic in ("Ties", "Seismic", "Blind wells")] == ["good"] * 3
    (well,) = metrics["blind_wells"]
    assert f"r² {well['r2']:.2f} against {well['wells_only_r2']:.2f}" in lines["Blind wells"][1]
    assert f"{metrics['seismic_match'] ** 2:.0%} of the seismic" in lines["Seismic"][1]
    assert "positions" not in lines["Next"][1]


def misplaced(case):
    wells = [replace(w, trace=(w.trace + 80) % 160, aligned=False) for w in case.survey.wells]
    return replace(case, survey=replace(case.survey, wells=tuple(wells)))


@pytest.mark.parametrize("seed", [0, 4])
def test_a_lucky_tie_at_wrong_traces_is_not_called_good(small_case, seed):
    survey = misplaced(small_case(traces=160, wells=3, seed=seed)).survey
    ties = lines_of(judge({}, seisnet.prepare(survey, background="none")))["Ties"]
    assert ties[0] in ("poor", "mixed")


def test_wells_at_wrong_traces_are_found_out(small_case):
    _, lines = judged(misplaced(small_case(traces=160, wells=3, seed=2)))
    assert lines["Ties"][0] == "poor" and "wrong" in lines["Ties"][1]
    assert lines["Blind wells"][0] != "good"
    assert lines["Next"][1].startswith("Check the positions")


def test_the_ties_are_judged_alike_whatever_wavelet_the_method_ends_with(small_case):
    survey = seisnet.prepare(small_case(wells=2).survey, background="none")
    refined = tuple(replace(w, samples=np.roll(w.samples, 2)) for w in survey.wavelets)
    assert judge({}, replace(survey, wavelets=refined)) == judge({}, survey)


def test_a_run_without_validation_says_so_everywhere(tmp_path, capsys, small_case, write_case):
    seismic, wells = write_case(small_case(traces=30, wells=2, blind_wells=0), tmp_path)
    out = tmp_path / "run"
    keys = [f"seismic={seismic}", f"wells={wells}", f"out={out}"]
    assert main(["invert", "solver=least_squares", *keys]) == 0
    metrics = json.loads((out / "metrics.json").read_text("utf-8"))
    verdict, lines = metrics["verdict"], lines_of(metrics)
    assert lines["Blind wells"][0] == "untested" and "validate=leave_one_out" in lines["Next"][1]
    assert capsys.readouterr().out.rstrip().endswith(verdict[-1]["text"])
    page = (out / "report.html").read_text("utf-8")
    assert page.index(verdict[0]["text"]) < page.index("<img")


@pytest.mark.parametrize(
    ("scores", "grade", "words"),
    [
        ({"r2": 0.6, "in_band": 0.5, "whole_log_rmse": 0.1}, "good", "it beats"),
        ({"r2": 0.5, "in_band": 0.5, "whole_log_rmse": 0.17}, "mixed", "but not on r² or RMSE"),
        ({"r2": 0.5, "in_band": 0.35, "whole_log_rmse": 0.17}, "poor", "does not beat"),
    ],
)
def test_both_floors_must_be_beaten(small_case, scores, grade, words):
    floors = {"wells_only": (0.4, 0.4, 0.2), "smoothed_wells": (0.55, 0.3, 0.15)}
    row = {"well": "B", "curve": "impedance", "rmse": 0.01, **scores}
    for floor, values in floors.items():
        row |= {f"{floor}_{key}": value for key, value in zip(scores, values, strict=True)}
    survey = seisnet.prepare(small_case(traces=160, wells=3).survey)  # no ties would cap the grade
    found = judge({"blind_wells": [row]}, survey, Result({"impedance": None}, survey.axis))
    assert lines_of(found)["Blind wells"][0] == grade and words in lines_of(found)["Blind wells"][1]


@pytest.mark.parametrize(("std", "words"), [(0.01, "narrow"), (0.1, "90% of"), (0.5, "wider")])
def test_intervals_and_a_result_that_ignores_the_seismic_are_judged(small_case, std, words):
    case = small_case(blind_wells=0)
    true = case.truth.volumes["impedance"]
    estimate = true * np.exp(np.random.default_rng(0).normal(0, 0.1, true.shape))
    result = Result({"impedance": estimate, "impedance_std": std * estimate}, case.survey.axis)
    lines = lines_of(judge(seisnet.score(result, case), case.survey, result))
    assert words in lines["Intervals"][1] and (lines["Intervals"][0] == "good") == (std == 0.1)
    assert lines["Seismic"][0] == "poor"
