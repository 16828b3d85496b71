from dataclasses import replace

import numpy as np
import pytest

import seisnet
from seisnet.physics.multiples import layer_response


def test_the_layer_response_holds_the_transmission_loss_and_the_multiples():
    top, base = 0.5, -0.4
    delay = np.exp(-2j * np.pi * np.fft.rfftfreq(64))
    trace = np.fft.irfft(layer_response(np.array([[0, top, 0, 0, base]]), delay))[0]
    expected = np.zeros(64)
    expected[1], expected[4::3] = top, (1 - top**2) * base * (-top * base) ** np.arange(20)
    np.testing.assert_allclose(trace, expected, atol=1e-6)


def test_the_rough_case_follows_its_recipe(public_data):
    public_data("marmousi2")
    case, other = (seisnet.load_case("marmousi2_rough", seed=seed) for seed in (0, 1))
    survey, true = case.survey, case.truth.volumes["impedance"]
    assert survey.seismic.shape == (681, 1, 469) and not survey.wavelets
    noise_power = np.mean((survey.seismic - other.survey.seismic) ** 2) / 2
    assert 10 * np.log10(np.mean(survey.seismic**2) / noise_power - 1) == pytest.approx(9, abs=0.1)
    assert [well.trace for well in survey.wells] == [40, 190, 340, 490, 640]
    assert survey.wells[0].axis != other.survey.wells[0].axis
    ratios = []
    for well in survey.wells:
        logged = np.flatnonzero(well.valid("impedance", survey.axis)) / 469
        assert not well.aligned and 0.04 < logged[0] < 0.26 and 0.79 < logged[-1] < 0.99
        moved = (replace(well.axis, start=well.axis.start + ms / 1e3) for ms in range(-12, 13, 2))
        logs = [replace(well, axis=axis).log("impedance", survey.axis) for axis in moved]
        ratios.append(min(np.log(logs / true[well.trace]), key=np.nanstd))
    assert np.nanmean(ratios) == pytest.approx(0.02, abs=0.01) and np.nanstd(ratios) < 0.05


def test_volve_has_its_horizon_only_when_asked(public_data):
    public_data("volve")
    plain, guided = (seisnet.load_case("volve", top_hugin=flag).survey for flag in (False, True))
    assert plain.seismic.shape == (61 * 202, 1, 176) and not plain.horizons
    assert [well.path is not None for well in plain.wells] == [True] * 4
    assert 2.3 < np.nanmedian(guided.horizons[0].times) < 2.8


def test_poseidon_ties_its_three_stacks(public_data):
    public_data("poseidon/angle_stacks")
    survey = seisnet.prepare(seisnet.load_case("poseidon").survey, background="none")
    assert survey.target.curves == ("vp", "vs", "density") and survey.ties[0].correlation > 0.8
