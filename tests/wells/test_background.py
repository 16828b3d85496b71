from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Well
from seisnet.datasets.synthetic import synthetic
from seisnet.wells.background.baseline import wells_only
from seisnet.wells.background.build import build_background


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
