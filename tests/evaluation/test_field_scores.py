from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, fftconvolve, filtfilt

import seisnet
from seisnet.core import Case, Geometry, Result, Survey, TimeAxis, Truth, Well
from seisnet.evaluation import coverage, in_band_correlation, seismic_match
from seisnet.evaluation.band import scoring_band
from seisnet.evaluation.scoring import well_scores, with_means
from seisnet.evaluation.tables import score_tables
from seisnet.physics import ricker, rotate_phase

AXIS = TimeAxis(0.0, 0.004, 300)


def earth(traces=40, seed=0):
    return 4000 * np.exp(0.05 * np.random.default_rng(seed).normal(size=(traces, AXIS.count)))


def survey_over(impedance, wavelet=None, **fields):
    wavelet = (wavelet or ricker(25, 0.004, 41)).samples
    contrasts = np.diff(impedance, append=impedance[:, -1:]) / (
        impedance + np.roll(impedance, -1, 1)
    )
    seismic = fftconvolve(contrasts, wavelet[None], "same", axes=1).astype(np.float32)
    return Survey(seismic[:, None], AXIS, Geometry.line(len(impedance)), **fields)


def test_the_in_band_correlation_is_that_of_the_filtered_series():
    truth, other = np.log(earth(2))
    estimate = truth + other
    taps = butter(3, (6, 40), "bandpass", fs=250)
    filtered = [filtfilt(*taps, np.pad(x, 200, "edge"))[200:-200] for x in (estimate, truth)]
    expected = np.corrcoef(filtered)[0, 1]
    assert in_band_correlation(estimate, truth, 0.004) == pytest.approx(expected, abs=1e-4)
    assert in_band_correlation(truth + AXIS.times**2, truth, 0.004) > 0.99
    assert in_band_correlation(np.full(300, 8.3), truth, 0.004) == 0


@pytest.mark.parametrize(("mistie", "forgiven"), [(0.012, True), (-0.008, True), (0.024, False)])
def test_a_blind_well_is_forgiven_a_small_mistie_and_scored_to_its_base(mistie, forgiven):
    true = earth()
    blind = Well("B", replace(AXIS, start=mistie), {"impedance": true[9]}, 9)
    case = Case(survey_over(true), Truth((blind,), window=(0.2, 0.596)))
    (row,) = seisnet.score(Result({"impedance": true}, AXIS), case)["blind_wells"]
    assert (row["in_band"] > 0.999) == forgiven and row["r2"] < 0 and row["samples"] == 100


def test_the_whole_log_runs_from_the_windows_start_to_the_base():
    true = earth()
    estimate = true * np.exp(np.repeat([5.0, 0.0, 0.2], 100))
    blind = Well("B", AXIS, {"impedance": true[9]}, 9)
    case = Case(survey_over(true), Truth((blind,), {"impedance": true}, AXIS, window=(0.4, 0.796)))
    found = seisnet.score(Result({"impedance": estimate}, AXIS), case)
    assert found["blind_wells"][0]["rmse"] == found["scores"]["impedance"]["rmse"] == 0
    assert found["blind_wells"][0]["whole_log_rmse"] == pytest.approx(0.2 / 2**0.5)
    assert found["scores"]["impedance"]["in_band"] == pytest.approx(1)


def test_the_smoothed_floor_damps_a_sine_as_a_gaussian_of_20_ms_does():
    log = 4000 + 100 * np.sin(2 * np.pi * 10 * AXIS.times)
    training, blind = (Well(name, AXIS, {"impedance": log}, k) for k, name in enumerate("TB"))
    case = Case(survey_over(earth(), wells=(training,)), Truth((blind,), window=(0.2, 0.996)))
    found = seisnet.score(Result({"impedance": earth()}, AXIS), case)
    gain = np.exp(-2 * (np.pi * 10 * 0.02) ** 2)
    assert found["blind_wells"][0]["smoothed_wells_r2"] == pytest.approx(1 - (1 - gain) ** 2, 1e-3)
    methods = [row["method"] for row in score_tables(found)[0][1]]
    assert methods == ["this result", "wells only", "smoothed wells"] * 2


def test_the_seismic_match_needs_no_wavelet_and_falls_with_the_noise():
    true = earth()
    survey = survey_over(true, rotate_phase(ricker(25, 0.004, 41), 70).scaled(-300))
    result = Result({"impedance": true}, AXIS)
    assert seismic_match(result, survey) == pytest.approx([1], abs=1e-5)
    noise = np.random.default_rng(1).normal(0, survey.seismic.std(), survey.seismic.shape)
    noisy = survey.seismic + noise * (AXIS.times < 0.6)
    noisy[3], noisy[5, :, :80] = 0, 0  # a dead trace and a mute
    survey = replace(survey, seismic=noisy)
    assert seismic_match(result, survey, (0, 0.59)) == pytest.approx([0.5**0.5], abs=0.02)
    assert seismic_match(result, survey, (0.6, 2)) == pytest.approx([1], abs=1e-5)
    assert seismic_match(Result({"impedance": earth(seed=2)}, AXIS), survey)[0] < 0.1
    assert seismic_match(Result({"impedance": 0 * true + 1}, AXIS), survey) == [0]
    assert seismic_match(Result({"porosity": true}, AXIS), survey) == []


@pytest.mark.parametrize("target", ["elastic", "elastic_impedance"])
def test_each_stack_is_matched_from_a_finer_result(small_case, target):
    case = small_case(angles=(5, 30), upsample=2, snr_db=60)
    survey = replace(case.survey, target_name=target)
    found = seisnet.score(Result(case.truth.volumes, case.truth.axis), Case(survey))
    assert min(found["seismic_match_by_stack"]) > (0.999 if target == "elastic" else 0.95)


@pytest.mark.parametrize(("peak", "usual"), [(8, False), (20, True), (40, True), (80, False)])
def test_a_survey_of_another_band_is_scored_in_its_own(peak, usual):
    low, high = scoring_band(survey_over(earth(), ricker(peak, 0.004)))
    assert ((low, high) == (6, 40)) == usual and low < peak <= high


def test_coverage_is_log_normal_and_pooled_by_samples():
    truth = 100 * np.exp([0.8, -0.8, 0.85, -0.85])  # the interval ends at exp(±1.645 x 0.5)
    assert coverage(np.full(4, 100.0), np.full(4, 50.0), truth, logarithmic=True) == 0.5
    wells = [("A", 1.0, 30), ("B", 0.6, 10)]
    rows = [{"well": w, "curve": "vp", "coverage": c, "samples": n} for w, c, n in wells]
    mean = with_means(rows)[-1]
    assert (mean["coverage"], mean["pooled_coverage"]) == pytest.approx((0.8, 0.9))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("f3", {"wells_only_pcc": 0.779, "wells_only_r2": 0.481, "smoothed_wells_r2": 0.563}),
        ("volve", {"wells_only_pcc": 0.683, "wells_only_r2": 0.321, "wells_only_rmse": 0.172}),
    ],
)
def test_the_floors_of_the_field_cases(public_data, name, expected):
    public_data(name)
    case, rows = seisnet.load_case(name), []
    wells = [case.truth.references.get(well.name, well) for well in case.survey.wells]
    for well in wells:
        others = replace(case.survey, wells=tuple(w for w in wells if w is not well))
        flat = {"impedance": np.ones(others.axis.count)}
        rows += well_scores(flat, others.axis, well, others, case.truth)
    mean = with_means(rows)[-1]
    assert {key: mean[key] for key in expected} == pytest.approx(expected, abs=0.003)
