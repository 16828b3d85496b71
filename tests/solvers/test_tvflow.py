from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import convolve1d

from seisnet.core import Geometry
from seisnet.datasets import load_case
from seisnet.evaluation.metrics import rmse
from seisnet.physics import ricker
from seisnet.solvers import TotalVariation, TVFlow
from seisnet.solvers.time_lapse.vintages import nrms, shifted, time_shifts


def change_error(result, case):
    true = case.truth.volumes["impedance_2"] / case.truth.volumes["impedance_1"]
    return rmse(1 + result.volumes["change_2"] / 100, true)


def test_a_moving_body_is_followed_and_not_aligned_away():
    case = load_case("moving_body")
    result, separate = (solver.solve(case.survey) for solver in (TVFlow(), TotalVariation()))
    for name in ("impedance_1", "impedance_2", "impedance_3"):
        truth = case.truth.volumes[name]
        assert rmse(result.volumes[name], truth) < rmse(separate.volumes[name], truth)
    changed = case.truth.volumes["change_2"] != 0
    assert result.volumes["motion_time_2"][changed].mean() < -1
    assert abs(result.volumes["motion_crossline_2"][changed].mean()) < 0.1


def test_a_fluid_change_is_cleaner_than_from_separate_inversions(layers):
    case = layers(vintages=2)
    errors = [change_error(each.solve(case.survey), case) for each in (TVFlow(), TotalVariation())]
    assert errors[0] < errors[1]


def test_a_louder_later_monitor_is_balanced_and_aligned(layers):
    survey = layers(vintages=2).survey
    baseline = survey.seismic[:, 0]
    seismic = np.stack([baseline, 1.7 * np.roll(baseline, 2, axis=-1)], axis=1)
    result = TVFlow().solve(replace(survey, seismic=seismic))
    assert result.diagnostics["solver"]["gains"] == pytest.approx((1, 1 / 1.7), rel=0.02)
    assert np.median(result.volumes["time_shift_2"]) == pytest.approx(8, abs=0.6)
    assert result.diagnostics["nrms_aligned"][0] < 0.2 * result.diagnostics["nrms"][0]
    assert np.abs(result.volumes["change_2"]).mean() < 0.5


@pytest.mark.parametrize("largest", [6.0, -3.0])
def test_shifts_that_grow_with_time_are_recovered(largest):
    rng, samples = np.random.default_rng(0), np.arange(400)
    monitor = convolve1d(rng.normal(size=(30, 400)), ricker(25, 0.002).samples)
    true = largest * np.clip((samples - 120) / 120, 0, 1)
    baseline = np.stack([np.interp(samples + true, samples, trace) for trace in monitor])
    found = time_shifts(baseline, monitor, Geometry.regular(3, 10), 19, 10)
    assert np.abs(found - true).mean() < 0.3
    assert nrms(baseline, shifted(monitor, found)) < 15 < nrms(baseline, monitor)


def test_nrms_of_opposite_traces_is_200():
    assert nrms(np.ones((2, 5)), -np.ones((2, 5))) == pytest.approx(200)


def test_the_sleipner_plume_is_a_drop_under_a_quiet_overburden(public_data):
    public_data("sleipner")
    survey, _ = load_case("sleipner").survey.crop(slice(None), slice(110, 240))
    change = np.log1p(TVFlow(rounds=3).solve(survey).volumes["change_2"] / 100)
    plume, overburden = change[15:115, 420:540], change[:, 100:400]
    assert plume.mean() < -0.03 and plume.std() > 5 * overburden.std()
