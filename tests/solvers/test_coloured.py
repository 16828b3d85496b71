from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy.signal import hilbert

import seisnet
from seisnet.core import InputError
from seisnet.physics import convolve, reflectivity, ricker, rotate_phase
from seisnet.solvers import ColouredInversion
from seisnet.solvers.coloured import filtering


def power_law_survey(slope=-0.8, degrees=0, upsample=1, wells=3):
    """Unrelated traces whose ln(impedance) has this spectrum, under a loud, rotated wavelet."""
    count, interval = 400 * upsample, 0.004 / upsample
    frequencies = np.maximum(np.fft.rfftfreq(count, interval), 3)
    white = np.random.default_rng(0).standard_normal((30, count))
    logs = np.fft.irfft(np.fft.rfft(white) * frequencies**slope)
    logs *= 0.1 / logs.std()
    wavelet = rotate_phase(ricker(30, interval, 60 * upsample + 1), degrees).scaled(700)
    seismic = convolve(reflectivity(torch.from_numpy(logs)), torch.from_numpy(wavelet.samples))
    drilled = {trace: 5000 * np.exp(logs[trace]) for trace in range(wells)}
    survey = seisnet.from_arrays(seismic[:, ::upsample].numpy(), 0.004, drilled, upsample=upsample)
    return replace(survey, background={"impedance": np.full((30, 400), 5000.0)}), logs, wavelet


def shaped(result):
    """The filtered seismic, in ln(impedance)."""
    return -np.log1p(-result.volumes["relative"] / result.volumes["impedance"])


def share_missed(result, logs):
    """Of the true 15-45 Hz band, at the traces without wells."""
    frequencies = np.fft.rfftfreq(logs.shape[1], result.axis.interval)
    band = (frequencies > 15) & (frequencies < 45)
    found, true = (np.fft.rfft(v[3:])[:, band] for v in (shaped(result), logs))
    return np.linalg.norm(found - true) / np.linalg.norm(true)


@pytest.mark.parametrize(
    ("slope", "degrees", "upsample"), [(-0.6, 0, 1), (-1, 50, 2), (-0.8, -160, 1)]
)
def test_slope_phase_and_scale_come_from_the_wells_without_a_wavelet(slope, degrees, upsample):
    survey, logs, _ = power_law_survey(slope, degrees, upsample)
    result = ColouredInversion().solve(survey)
    assert result.diagnostics["solver"]["slope"] == pytest.approx(slope, abs=0.15)
    assert result.diagnostics["solver"]["phase"] == pytest.approx(degrees, abs=3)
    assert share_missed(result, logs) < 0.2
    expected = 5000 + result.volumes["relative"]
    np.testing.assert_allclose(result.volumes["impedance"], expected, rtol=1e-4)


def test_the_reported_operator_is_the_one_applied():
    survey, _, _ = power_law_survey(degrees=30)
    result = ColouredInversion().solve(survey)
    filtered = np.convolve(survey.seismic[9, 0], result.diagnostics["coloured"]["operator"], "same")
    assert np.std(filtered - shaped(result)[9]) < 1e-3 * filtered.std()


def test_without_wells_it_follows_the_wavelet_and_says_so():
    survey, logs, wavelet = power_law_survey(degrees=70, wells=0)
    result = ColouredInversion().solve(replace(survey, wavelets=(wavelet,)))
    assert share_missed(result, logs) < 0.2
    assert result.notes[0].level == "warning" and "assumed" in result.notes[0]
    bare = shaped(ColouredInversion().solve(survey))
    assert bare.std() == pytest.approx(0.05, rel=0.02)


def test_a_given_phase_turns_the_result():
    survey, _, _ = power_law_survey()
    zero, turned = (
        shaped(ColouredInversion(phase=phase, scale=1e-3).solve(survey))[5] for phase in (0, 90)
    )
    assert np.corrcoef(hilbert(zero).imag, turned)[0, 1] > 0.98


def test_detail_in_the_background_is_not_counted_twice():
    survey, logs, _ = power_law_survey()
    result = ColouredInversion().solve(replace(survey, background={"impedance": np.exp(logs)}))
    added = np.log(result.volumes["impedance"]) - logs
    assert abs(np.mean(added * shaped(result))) < 0.2 * shaped(result).var()


@pytest.mark.parametrize(
    "keys",
    [{"low_cut": 200}, {"low_cut": 30, "high_cut": 20}, {"slope": "red"}, {"spectra": [1, 2]}],
)
def test_bad_settings_name_their_key(keys):
    with pytest.raises(InputError, match=f"solver.{next(iter(keys))}"):
        ColouredInversion(**keys).solve(power_law_survey()[0])


@pytest.mark.parametrize("longest", [0, 4096], ids=["by FFT", "banded"])
@pytest.mark.parametrize("upsample", [1, 3])
def test_the_filter_is_a_centred_convolution(longest, upsample, monkeypatch):
    monkeypatch.setattr(filtering, "_LONGEST_BANDED", longest)
    random = np.random.default_rng(0)
    taps, spaced = random.normal(size=31), np.zeros((2, 40 * upsample), np.float32)
    spaced[:, ::upsample] = traces = random.normal(size=(2, 40)).astype(np.float32)
    apply = filtering.TraceFilter(taps, 40, upsample, torch.device("cpu"))
    expected = [np.convolve(trace, taps, "same") for trace in spaced]
    np.testing.assert_allclose(apply(torch.from_numpy(traces)), expected, atol=1e-4)
