import numpy as np
import pytest
from bruges.reflection import zoeppritz_rpp
from hypothesis import given
from hypothesis import strategies as st

from seisnet.core import InputError
from seisnet.datasets.synthetic import synthetic


def test_the_rocks_are_credible():
    volumes = synthetic().truth.volumes
    vp, vs, density = volumes["vp"], volumes["vs"], volumes["density"]
    assert 1800 < vp.min() < vp.max() < 5500
    assert 1.8 < density.min() < density.max() < 2.7
    assert np.sqrt(2) < (vp / vs).min() < 1.6 < 2.3 < (vp / vs).max() < 3  # gas sand to shale
    assert vp[:, -60:].mean() > 1.2 * vp[:, :60].mean()
    np.testing.assert_allclose(volumes["impedance"], vp * density)


def test_the_seismic_is_the_convolved_truth_with_the_noise_asked_for():
    case = synthetic(traces=30, samples=96, snr_db=12, upsample=2, wavelet_given=True)
    z = case.truth.volumes["impedance"].astype(float)
    contrasts = np.pad(np.diff(z) / (z[:, 1:] + z[:, :-1]), ((0, 0), (0, 1)))
    wavelet = case.survey.wavelets[0].samples
    clean = np.array([np.convolve(trace, wavelet, "same")[::2] for trace in contrasts])
    noise = case.survey.seismic[:, 0] - clean
    assert 10 * np.log10(np.mean(clean**2) / np.mean(noise**2)) == pytest.approx(12, abs=0.01)


def test_angle_stacks_follow_zoeppritz():
    case = synthetic(traces=8, samples=64, angles=(5, 25), snr_db=200, wavelet_given=True)
    logs = [case.truth.volumes[name][3].astype(float) for name in ("vp", "vs", "density")]
    far = zoeppritz_rpp(*(log[:-1] for log in logs), *(log[1:] for log in logs), 25).real
    expected = np.convolve(np.append(far, 0), case.survey.wavelets[1].samples, "same")
    np.testing.assert_allclose(case.survey.seismic[3, 1], expected, atol=1e-5)
    assert "elastic_impedance_2" in case.survey.wells[0].curves


def test_the_seed_alone_sets_geology_and_noise():
    first = synthetic(1, traces=20, samples=32).survey
    assert not first.wavelets and not first.background
    np.testing.assert_array_equal(
        first.seismic, synthetic(1, traces=20, samples=32, wells=2).survey.seismic
    )
    assert not np.allclose(first.seismic, synthetic(2, traces=20, samples=32).survey.seismic)


@given(st.integers(1, 4), st.integers(1, 9), st.integers(0, 5), st.integers(0, 3))
def test_every_well_has_its_own_trace_and_logs_most_of_it(inlines, traces, wells, blind):
    wells, blind = min(wells, inlines * traces), min(blind, max(inlines * traces - wells, 0))
    case = synthetic(inlines=inlines, traces=traces, samples=16, wells=wells, blind_wells=blind)
    assert (len(case.survey.wells), len(case.truth.wells)) == (wells, blind)
    drilled = case.survey.wells + case.truth.wells
    assert len({well.trace for well in drilled}) == wells + blind
    assert np.isfinite(case.survey.seismic).all()
    for well in drilled:
        logged = well.valid("vp", case.truth.axis)
        assert 0.7 < logged.mean() < 1
        assert (well.curves["vp"] == case.truth.volumes["vp"][well.trace])[logged].all()


@pytest.mark.parametrize("key", ["traces", "samples", "inlines"])
def test_an_empty_survey_is_refused(key):
    with pytest.raises(InputError, match=key):
        synthetic(**{key: 0})
