from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy.signal import resample_poly

import seisnet
from seisnet.core import Geometry, InputError, Note, TimeAxis
from seisnet.evaluation import judge
from seisnet.kernels.lane_products import HAS_BFLOAT16
from seisnet.training.inference import network_pass, predictor
from seisnet.training.inference.resampling import conform
from seisnet.wells.background.build import background_record


@pytest.fixture(scope="module")
def survey(small_case):
    return small_case(snr_db=40).survey


@pytest.fixture(scope="module")
def model(survey):
    return seisnet.train(survey, max_steps=60, pseudo_wells=6)


@pytest.fixture(scope="module")
def expected(model, survey):
    return seisnet.predict(model, survey).volumes["impedance"]


def said(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize("factor", [1000, 1.3, -1])
def test_another_amplitude_scale_is_undone_and_named(model, survey, expected, factor):
    result = seisnet.predict(model, replace(survey, seismic=factor * survey.seismic))
    np.testing.assert_allclose(result.volumes["impedance"], expected, rtol=1e-4)
    assert said(result, "scaled to match")


def test_another_interval_is_resampled_and_named(model, survey, expected):
    finer = resample_poly(survey.seismic, 2, 1, axis=-1).astype("f4")
    result = seisnet.predict(model, replace(survey, seismic=finer, axis=survey.axis.upsampled(2)))
    assert result.axis.matches(survey.axis) and said(result, "resampled from 2 ms")
    assert np.abs(result.volumes["impedance"] / expected - 1).mean() < 0.002


def test_a_shorter_time_range_keeps_its_place(model, survey, expected):
    axis, cut = survey.axis.window(survey.axis.times[32], survey.axis.end)
    result = seisnet.predict(model, replace(survey, seismic=survey.seismic[..., cut], axis=axis))
    assert said(result, "covers 928")
    assert np.abs(result.volumes["impedance"] / expected[:, cut] - 1).mean() < 0.01


def test_unknown_times_and_stacks_are_refused(model, survey):
    with pytest.raises(InputError, match="knows only 800"):
        seisnet.predict(model, replace(survey, axis=TimeAxis(3.0, 0.004, 96)))
    with pytest.raises(InputError, match="same stacks"):
        seisnet.predict(model, replace(survey, seismic=np.repeat(survey.seismic, 2, axis=1)))


def test_a_piece_of_the_survey_is_recognised(model, survey, expected):
    piece, _ = survey.crop(slice(None), slice(10, 50))
    result = seisnet.predict(model, piece)
    np.testing.assert_allclose(result.volumes["impedance"][8:-8], expected[18:42], rtol=1e-5)


def test_another_survey_with_the_same_numbers_is_not_given_our_wells(model, small_case):
    other = replace(small_case(seed=5).survey, geometry=Geometry.regular(1, 60))
    result = seisnet.predict(model, replace(other, seismic=1e4 * other.seismic))
    assert said(result, "not the survey") and said(result, "in RMS, and were scaled")
    assert result.volumes["impedance"].max() < 20000


def test_intervals_widen_on_another_survey_and_a_warning_says_so(model, small_case):
    other = small_case(seed=5)
    result = seisnet.predict(model, replace(other.survey, geometry=Geometry.regular(1, 60)))
    assert any(note.level == "warning" and "widened" in note for note in result.notes)
    assert seisnet.score(result, other)["scores"]["impedance"]["coverage"] > 0.83


def test_a_slight_overlap_is_told_by_its_share(model, survey):
    seismic = np.concatenate([survey.seismic[50:], np.tile(survey.seismic[::-1], (4, 1, 1))])
    wide = Geometry.regular(1, 300, float(np.diff(survey.geometry.x)[0]))
    beside = replace(survey, seismic=seismic, geometry=wide.crop(slice(None), slice(50, 300))[0])
    # Ten of its 250 traces are shared, and the five next to them count as reached.
    assert said(conform(replace(beside, wells=()), model)[0], "94% of these traces lie off")
    piece, _ = survey.crop(slice(None), slice(10, 50))
    assert not any(said(conform(each, model)[0], "lie off") for each in (survey, piece))


def test_a_model_says_how_much_of_its_background_follows_the_layers(model, survey):
    result = seisnet.predict(model, survey)
    record = result.diagnostics["background_model"]
    assert record == background_record(seisnet.prepare(survey))
    assert said(result, f"{record['impedance']['follows_layers']:.0%} of it follows the layers")
    warned = replace(result, notes=(Note("Few follow.", "warning", "background"),))
    lines = [
        {v["topic"]: v["text"] for v in judge({}, survey, r)["verdict"]} for r in (result, warned)
    ]
    assert [each.get("Background") for each in lines] == [None, "Few follow."]


def test_threads_give_the_result_of_one(model, small_case, monkeypatch):
    monkeypatch.setattr(network_pass, "_BATCH_SAMPLES", 1)
    monkeypatch.setattr(predictor, "_CHUNK_SAMPLES", 1000)
    survey = small_case(traces=100).survey
    alone = seisnet.predict(model, survey).volumes
    torch.set_num_threads(2)
    try:
        shared = seisnet.predict(model, survey).volumes
        assert torch.get_num_threads() == 2
    finally:
        torch.set_num_threads(1)
    for name, volume in alone.items():
        np.testing.assert_allclose(shared[name], volume, rtol=1e-5)


@pytest.mark.skipif(not HAS_BFLOAT16, reason="this processor has no bfloat16 instructions")
def test_bfloat16_on_a_large_survey_changes_little(model, survey, expected, monkeypatch):
    monkeypatch.setattr(predictor, "_LARGE_SURVEY", 1)
    rounded = seisnet.predict(model, survey).volumes["impedance"]
    assert 0 < np.abs(rounded / expected - 1).max() < 0.002


@pytest.mark.parametrize("size", [1e3, -1e12])
def test_a_trace_with_a_spike_is_taken_as_dead_and_named(model, survey, size):
    spiked, dead = survey.seismic.copy(), survey.seismic.copy()
    spiked[31, 0, 50], dead[31] = size * survey.seismic.std(), 0
    found, wanted = (
        seisnet.predict(model, replace(survey, seismic=each), amplitude_scale=1)
        for each in (spiked, dead)
    )
    for name, volume in wanted.volumes.items():
        np.testing.assert_array_equal(found.volumes[name], volume)
    assert said(found, "taken as dead") and not said(wanted, "taken as dead")


def test_a_spike_neither_sets_the_scale_nor_stops_training(model, survey, expected):
    spiked = survey.seismic.copy()
    spiked[31, 0, 50] = 1e4 * survey.seismic.std()
    survey = replace(survey, seismic=spiked)
    trained = seisnet.train(survey, max_steps=60, pseudo_wells=6)
    assert trained.scaling.rms == pytest.approx(model.scaling.rms, rel=0.02)
    found = seisnet.predict(trained, survey).volumes["impedance"]
    assert np.sqrt(np.mean(np.log(found / expected) ** 2)) < 0.03
