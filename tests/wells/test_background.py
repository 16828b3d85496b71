from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from seisnet.core import Well
from seisnet.datasets.synthetic import synthetic
from seisnet.wells.background.baseline import wells_only
from seisnet.wells.background.build import background_record, build_background, well_models
from seisnet.wells.background.choice import with_background
from tests.wells.layered import AXIS, FOLD, INSIDE, survey_of


def low_frequency_error(volume, case):
    error = np.log(volume[:] / case.truth.volumes["impedance"])
    return np.sqrt(np.mean(gaussian_filter1d(error, 4) ** 2))


@pytest.mark.parametrize(
    ("options", "ratio"),
    [({}, 0.9), ({"inlines": 30, "traces": 40, "samples": 128}, 0.9), ({"snr_db": -40}, 1.05)],
)
def test_structure_beats_constant_time_and_is_no_worse_on_noise(options, ratio):
    case = synthetic(wells=3, **options)
    floor = low_frequency_error(wells_only(case.survey, "impedance", case.survey.axis), case)
    assert low_frequency_error(build_background(case.survey)["impedance"], case) < ratio * floor


@pytest.mark.parametrize("wells", [1, 6])
def test_velocities_that_are_all_error_do_no_harm(wells):
    case = synthetic(traces=80, wells=wells, samples=128)
    survey = case.survey
    error = gaussian_filter(np.random.default_rng(0).standard_normal((80, 128)), (8, 75))
    guided = replace(survey, velocity=3000 * (1 + 0.03 * error / np.sqrt(np.mean(error**2))))
    alone, helped = (build_background(each)["impedance"] for each in (survey, guided))
    assert low_frequency_error(helped, case) < 1.02 * low_frequency_error(alone, case)


def test_only_the_low_frequencies_of_a_log_are_kept():
    survey = synthetic(traces=12, wells=0).survey
    slow, fast = (0.1 * np.cos(2 * np.pi * hertz * survey.axis.times) for hertz in (3, 35))
    well = Well("W", survey.axis, {"impedance": 5000 * np.exp(slow + fast)}, 4)
    model = build_background(replace(survey, wells=(well,)), cutoff=10)["impedance"]
    np.testing.assert_allclose(np.log(model[4] / 5000)[20:-20], slow[20:-20], atol=0.005)


def test_the_scale_of_the_seismic_changes_nothing():
    survey = synthetic(traces=60, samples=100, angles=(5, 25)).survey
    models, louder = (
        build_background(replace(survey, seismic=survey.seismic * gain)) for gain in (1, 1000)
    )
    assert list(models) == ["vp", "vs", "density"]
    np.testing.assert_allclose(models["vs"][:], louder["vs"][:], rtol=1e-4)


@pytest.mark.parametrize("traces", [1, 2, 9])
def test_one_short_log_of_a_signed_curve_fills_a_tiny_survey(traces):
    survey = synthetic(traces=traces, samples=8, wells=0, blind_wells=0).survey
    well = Well("W", survey.axis, {"sp": np.where(np.arange(8) == 3, -20.0, np.nan)}, 0)
    model = build_background(replace(survey, wells=(well,), target_name="sp"))["sp"]
    np.testing.assert_allclose(model[:], -20)


@pytest.mark.parametrize("burial", [0.0, 1.0])
def test_compaction_is_told_from_layering(burial):
    survey = survey_of(FOLD, [])
    ages = AXIS.times - AXIS.interval * FOLD[:, None]
    truth = 5000 * np.exp(0.6 * (burial * AXIS.times + (1 - burial) * ages))
    wells = tuple(Well(f"W{k}", AXIS, {"impedance": truth[k]}, k) for k in (5, 35, 60, 95))
    model = well_models(replace(survey, wells=wells))["impedance"]
    assert model.burial == pytest.approx(burial, abs=0.1)
    np.testing.assert_allclose(model.volume[:][:, INSIDE], truth[:, INSIDE], rtol=0.005)


@pytest.mark.parametrize("sites", [(35,), (5, 35, 95)])
def test_a_large_step_follows_the_layers(sites):
    truth = np.where(np.arange(AXIS.count) - np.rint(FOLD)[:, None] < 80, 4000.0, 8000.0)
    wells = tuple(Well(f"W{k}", AXIS, {"impedance": truth[k]}, k) for k in sites)
    model = well_models(replace(survey_of(FOLD, []), wells=wells), cutoff=np.inf)["impedance"]
    assert np.abs((model.volume[:] < 5657).sum(axis=1) - 80 - FOLD).max() < 1.6
    if len(sites) > 1:
        assert np.median(np.abs(np.log(model.left_out / truth[list(sites)]))) < 0.03


def test_only_a_thick_zone_of_lost_layers_is_blurred(small_case):
    made = well_models(small_case(samples=256).survey)["impedance"].volume.compute
    from_middle = np.abs(made.coarse.times - made.coarse.times.mean())
    thin, thick = made.blurred_share(1.0 * (from_middle < [[0.05], [0.3]]))
    assert not thin.any()
    assert thick[from_middle < 0.1].min() == 1


@pytest.mark.parametrize(("apart", "taken"), [(0.02, 0.01), (-0.02, -0.01), (10, 0.25)])
def test_lost_layers_take_half_of_a_small_difference_at_constant_time_but_no_hard_unit(
    small_case, apart, taken
):
    made = well_models(small_case().survey)["impedance"].volume.compute
    made = replace(made, with_age=(np.arange(2.0), np.zeros(2)), with_time=0, follow=1.0)
    along, lost = np.zeros((1, made.coarse.count)), np.ones((1, made.coarse.count))
    mixed = made.mixed(along, along + apart * made.scatter, along, lost)
    np.testing.assert_allclose(mixed, taken * made.scatter, rtol=0.01)


def test_layers_that_the_wells_deny_are_not_followed_and_a_note_says_so():
    log = {"impedance": 5000 * np.exp(0.2 * np.sin(2 * np.pi * 4 * AXIS.times))}
    wells = tuple(Well(f"W{k}", AXIS, log, k) for k in (30, 60, 95))
    survey = with_background(replace(survey_of(FOLD, []), wells=wells), "auto", ())
    assert background_record(survey)["impedance"]["follows_layers"] < 0.05
    assert survey.notes[-1].level == "warning" and "constant time" in survey.notes[-1]
