from dataclasses import replace

import numpy as np
import pytest

from seisnet.core import Geometry, InputError, Survey, TimeAxis, Well
from seisnet.training.scaling import Scaling
from seisnet.wells.background.build import build_background
from seisnet.wells.background.choice import with_background

AXIS = TimeAxis(0.0, 0.008, 376)
TIMES = AXIS.times


def logged(values, top, base, curve="impedance", velocity=None):
    """Flat layers, and one well that has `values` from `top` to `base` seconds."""
    trace = np.convolve(np.random.default_rng(0).normal(size=AXIS.count), [-1, 2, -1], "same")
    log = np.where((top <= TIMES) & (base >= TIMES), values, np.nan)
    wells = (Well("W", AXIS, {curve: log}, 4),)
    seismic = np.tile(trace, (9, 1, 1)).astype(np.float32)
    survey = Survey(seismic, AXIS, Geometry.regular(1, 9, 25.0), wells, target_name=curve)
    return survey if velocity is None else replace(survey, velocity=np.tile(velocity, (9, 1)))


def background(survey):
    return build_background(survey)[survey.target_name][4]


def network_trend(survey):
    trend = Scaling.of(survey, survey.target.curves, trended=True).trend[0]
    return np.exp(trend) if survey.target.logarithmic else trend


both = pytest.mark.parametrize("model", [background, network_trend])


@both
@pytest.mark.parametrize(("curve", "power"), [("impedance", 1.25), ("density", 0.25)])
def test_far_from_a_short_log_rock_compacts_as_usual(model, curve, power):
    found = np.log(model(logged(2.0, 1.4, 1.6, curve)) / 2.0)
    # 1.6 (exp(-1.5 / 5) - exp(-t / 5)) at 0 and 3 s.
    np.testing.assert_allclose(found[[0, -1]] / power, [-0.415, 0.307], atol=0.01)
    np.testing.assert_allclose(found[176:200], 0, atol=0.002)


@both
def test_a_log_that_softens_downward_puts_no_hard_rock_at_the_seabed(model):
    found = model(logged(6000 * np.exp(1.5 - TIMES), 1.3, 1.7))
    assert found[0] < 0.7 * 6000 < 1.3 * 6000 < found[-1]
    assert found[163] > 1.2 * found[212]  # within the log, it still falls


@both
def test_long_logs_that_do_not_compact_are_believed(model):
    long, short = (np.log(model(logged(5000.0, top, 2.0))[-1] / 5000) for top in (0.0, 1.8))
    assert 0 < long < 0.5 * short


@both
def test_a_curve_that_is_no_rock_property_does_not_compact(model):
    np.testing.assert_allclose(model(logged(60.0, 1.4, 1.6, "gr")), 60.0, rtol=1e-5)


@both
def test_biased_velocities_give_the_level_beyond_a_short_log(model):
    vp = 2000 * np.exp(0.3 * np.minimum(TIMES, 1.8) - 0.3 * np.maximum(TIMES - 1.8, 0))
    found = model(logged(vp, 1.0, 1.4, "vp", velocity=1.05 * vp))
    np.testing.assert_allclose(found[[20, -20]], vp[[20, -20]], rtol=0.02)


@both
def test_velocities_that_the_logs_deny_give_little_of_the_level(model):
    vp = 2000 * np.exp(0.25 * TIMES)
    alone, guided = (model(logged(vp, 1.0, 2.0, "vp", v)) for v in (None, 3000 + 0 * TIMES))
    np.testing.assert_allclose(guided, alone, rtol=0.01)


def background_without_wells(survey):
    return with_background(replace(survey, wells=()), "auto", ()).background["impedance"][4]


@pytest.mark.parametrize("model", [background, network_trend, background_without_wells])
@pytest.mark.parametrize(("gap", "trace"), [(0.0, 4), (-999.25, 7), (np.nan, 0), (np.inf, 8)])
def test_velocities_with_a_gap_are_refused(model, gap, trace):
    survey = logged(5000.0, 1.0, 2.0, velocity=np.full(AXIS.count, 2000.0))
    survey.velocity[trace, 3] = gap
    with pytest.raises(InputError, match=f"not positive at trace index {trace}"):
        model(survey)


@pytest.mark.parametrize("wells", [0, 1])
def test_a_gap_that_the_first_look_missed_is_refused_when_it_is_read(wells):
    survey = logged(5000.0, 1.0, 2.0, velocity=np.full(AXIS.count, 2000.0))
    model = with_background(replace(survey, wells=survey.wells[:wells]), "auto", ()).background
    survey.velocity[7, 3] = 0
    with pytest.raises(InputError, match="trace index 7"):
        model["impedance"][5:]


@pytest.mark.parametrize("model", [background, network_trend, background_without_wells])
def test_velocities_on_another_grid_are_refused(model):
    with pytest.raises(InputError, match=r"shape \(9, 50\).*\(9, 376\)"):
        model(logged(5000.0, 1.0, 2.0, velocity=np.full(50, 2000.0)))


def test_velocities_in_another_unit_serve_only_with_wells():
    speeds = 1800 + 400 * TIMES
    metres, kilometres = (logged(5000.0, 1.0, 2.0, velocity=v) for v in (speeds, speeds / 1e3))
    np.testing.assert_allclose(background(kilometres), background(metres), rtol=1e-4)
    with pytest.raises(InputError, match="Convert it to m/s"):
        background_without_wells(kilometres)


@pytest.mark.parametrize(("base", "said"), [(1.6, True), (2.8, False)])
def test_a_note_says_when_much_of_the_level_is_a_guess(base, said):
    notes = with_background(logged(5000.0, 0.4, base), "auto", ()).notes
    assert any("reach from 400 to 1600 ms" in note and "guess" in note for note in notes) == said
    assert any("guess" in note for note in notes) == said
