from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import seisnet
from seisnet.core import Result
from seisnet.evaluation import judge
from seisnet.evaluation.tables import score_tables
from seisnet.io import write_segy
from seisnet.wells import build_background, prepare
from seisnet.wells.background.origin import derives_from_wells, matched_wells


@pytest.fixture(scope="module")
def case(small_case):
    case = small_case()
    wells = tuple(replace(well, aligned=False) for well in case.survey.wells)
    return replace(case, survey=replace(case.survey, wells=wells))


@pytest.fixture(scope="module")
def prepared(case):
    return prepare(case.survey)


@pytest.fixture(scope="module")
def written(prepared, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "background.sgy"
    write_segy(path, prepared.background["impedance"][:], prepared, prepared.axis)
    return path


def given(survey, model):
    return replace(survey, background={"impedance": model})


def test_a_model_from_the_wells_is_known_in_every_form(case, prepared, written):
    copied = given(prepared, prepared.background["impedance"][:])
    for survey in (prepared, copied, prepare(case.survey, background=written)):
        assert derives_from_wells(survey, "impedance")
        assert not derives_from_wells(survey, "density")


def test_only_the_wells_that_are_in_a_model_are_named(case):
    survey = case.survey
    model = build_background(replace(survey, wells=survey.wells[1:]))["impedance"][:]
    names = matched_wells(prepare(given(survey, model)), "impedance")
    assert names == [well.name for well in survey.wells[1:]]


@pytest.mark.parametrize("smoothing", [0, 5, 12, (0, 10), 1000])
def test_a_smoothed_truth_does_not_derive_from_the_wells(case, smoothing):
    model = np.exp(gaussian_filter(np.log(case.truth.volumes["impedance"]), smoothing))
    assert not derives_from_wells(given(case.survey, model), "impedance")


def test_a_well_that_is_in_a_given_model_is_not_scored_as_blind(case, written):
    survey = prepare(case.survey, background=written)
    assert any(note.level == "warning" and "no blind test" in note for note in survey.notes)
    rows = seisnet.leave_one_out(survey, "least_squares")
    assert all(row["in_background"] for row in rows)
    assert "not blind" in score_tables({"leave_one_out": rows})[0][1][0]["method"]


@pytest.mark.parametrize("network", [False, True])
def test_the_verdict_names_the_blind_well_that_is_in_the_model(case, written, network):
    seen, *others = case.survey.wells
    survey = prepare(replace(case.survey, wells=tuple(others)), background=written)
    if network:  # as a trained model leaves it
        survey = replace(survey, background={})
    truth = replace(case.truth, wells=(seen, *case.truth.wells))
    result = Result({"impedance": case.truth.volumes["impedance"]}, survey.axis)
    metrics = seisnet.score(result, replace(case, survey=survey, truth=truth))
    assert [row.get("in_background") for row in metrics["blind_wells"]] == [True, None]
    (line,) = (x for x in judge(metrics, survey, result)["verdict"] if x["topic"] == "Blind wells")
    assert line["grade"] == "untested" and f"logs of {seen.name}," in line["text"]


def test_a_model_from_the_wells_is_not_weighed_at_those_wells(case, written):
    plain, with_file = (
        seisnet.train(prepare(case.survey, background=spec), max_steps=10, pseudo_wells=2)
        for spec in ("none", written)
    )
    key = "held_out_rmse_background"
    assert with_file.diagnostics[key] == plain.diagnostics[key]
    assert any("is not used" in note for note in with_file.notes)
