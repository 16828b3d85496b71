"""How the standard deviation is sized."""

from dataclasses import replace

import numpy as np
import pytest

import seisnet
from seisnet.core import TimeAxis
from seisnet.training.calibration import calibrate
from seisnet.training.calibration.uncertainty import (
    added_variance,
    calibrated,
    error_scale,
    scale_knots,
)
from seisnet.training.inference.anchor import Blend

AXIS = TimeAxis(0.0, 0.004, 2000)
NORMAL = np.random.default_rng(0).standard_normal((20, 1, AXIS.count))
ONES = np.ones_like(NORMAL)


def sized(errors, witnesses, pretrained=True, spreads=ONES, widening=0 * ONES):
    """The standard deviation, where nothing widens it."""
    knots, apart = scale_knots(AXIS), np.ones(len(errors))
    blank = Blend(np.ones(1), knots, np.ones((2, 1, 1, knots.count)), np.ones((1, knots.count)), 0)
    evidence = {"witnesses": witnesses, "pretrained": pretrained}
    blend = calibrated(blank, errors, spreads, apart, widening, AXIS, **evidence)
    return blend.std(spreads, apart, AXIS)


def test_the_scale_of_normal_errors_is_their_standard_deviation():
    assert error_scale(2 * NORMAL[:, 0], AXIS) == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("witnesses", [1, 3, 50])
def test_errors_beyond_those_expected_are_believed_from_any_number_of_wells(witnesses):
    assert sized(3 * NORMAL, witnesses).mean() == pytest.approx(3, rel=0.02)


@pytest.mark.parametrize(
    ("witnesses", "expected"), [(1, 1.15 * (0.2 / 1.15) ** (1 / 26)), (5, 0.23**0.5), (500, 0.2)]
)
def test_small_errors_narrow_the_interval_only_with_many_wells(witnesses, expected):
    assert sized(0.2 * NORMAL, witnesses).mean() == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("spreads", [0 * ONES, 7 * ONES])
def test_without_pretraining_the_size_comes_from_the_wells_alone(spreads):
    std = sized(0.2 * NORMAL, 5, pretrained=False, spreads=spreads)
    assert std.mean() == pytest.approx(0.2 * 1.12, rel=0.02)


def test_errors_where_a_held_out_well_was_lost_do_not_widen_the_rest():
    widening = 3 * ONES * (np.arange(20) < 10)[:, None, None]
    std = sized(2 * NORMAL * np.sqrt(1 + widening), 20, widening=widening)
    assert std.mean() == pytest.approx(2, rel=0.02)


def test_few_wells_say_less_of_how_the_error_changes_with_time():
    errors = NORMAL * np.where(AXIS.times < 4, 2, 8)
    few, many = (sized(errors, witnesses)[0, 0] for witnesses in (1, 50))
    assert 3 < many[-200:].mean() / many[:200].mean() < 4.2
    assert few[-200:].mean() / few[:200].mean() == pytest.approx(
        np.sqrt(many[-200:].mean() / many[:200].mean()), rel=0.05
    )


def test_each_curve_has_its_own_size_and_one_never_held_out_keeps_the_logs_spread():
    errors = np.concatenate([2 * NORMAL, 5 * NORMAL, np.nan * NORMAL], axis=1)
    std = sized(errors, 50, spreads=np.ones_like(errors)).mean(axis=(0, 2))
    np.testing.assert_allclose(std[:2], [2, 5], rtol=0.02)
    assert 0.5 < std[2] < 1.5


def test_unlogged_layers_are_doubted_with_the_distance_from_the_wells():
    unlogged = np.ones((3, 2, 2)) * [0, 1]
    added = added_variance(np.zeros((3, 2)), unlogged, np.array([0, 0.5, 40]))
    np.testing.assert_allclose(added[:, 0], [[0, 0], [0, 1.5], [0, 12]])


def test_a_layer_that_no_well_logged_has_wider_intervals(small_case):
    survey = small_case(wavelet_given=True).survey
    base = survey.axis.times[48]
    curves = {
        name: np.where(survey.wells[0].axis.times < base, log, np.nan)
        for name, log in survey.wells[0].curves.items()
    }
    lone = replace(survey.wells[0], curves=curves)
    widening = seisnet.train(replace(survey, wells=(lone,)), max_steps=15).anchor.widening[:, 0]
    far = np.abs(np.arange(60) - lone.trace) > 30
    assert widening[far, 75:].min() > 3 and widening[lone.trace].max() < 0.5
    assert np.median(widening[far, 22:32]) < 0.5


@pytest.mark.parametrize("target", ["impedance", "porosity"])
def test_no_interval_is_wider_than_the_range_of_rock(small_case, target):
    survey = small_case().survey
    wells = [
        replace(well, curves={**well.curves, "porosity": (2.65 - well.curves["density"]) / 1.65})
        for well in survey.wells
    ]
    survey = replace(survey, wells=tuple(wells), target_name=target)
    model = seisnet.train(survey, max_steps=15)
    doubted = replace(model.anchor, widening=np.full_like(model.anchor.widening, 6e4))
    volumes = seisnet.predict(replace(model, anchor=doubted), survey).volumes
    std = volumes[f"{target}_std"]
    if target == "impedance":
        np.testing.assert_allclose(std / volumes[target], 0.4, rtol=1e-4)
    else:
        logs = [well.log(target, survey.axis) for well in wells]
        np.testing.assert_allclose(std, 2 * np.nanstd(logs), rtol=0.03)


def test_the_held_out_errors_are_those_after_the_share_of_the_last_step_taken(
    small_case, monkeypatch
):
    def held_out_rmse(share):
        monkeypatch.setattr(calibrate, "needed_share", lambda *_: share)
        return seisnet.train(case, max_steps=15).diagnostics["held_out_rmse_blend"][0]

    case = small_case()
    without = seisnet.train(case, max_steps=15, fit_seismic=False).diagnostics
    assert held_out_rmse(0.0) == pytest.approx(without["held_out_rmse_blend"][0], rel=1e-4)
    assert held_out_rmse(1.0) != pytest.approx(without["held_out_rmse_blend"][0], rel=1e-2)
