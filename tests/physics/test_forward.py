import bruges
import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from seisnet.core import InputError
from seisnet.physics import ForwardModel, convolve, ormsby, ricker, rotate_phase


@given(count=st.integers(1, 50), half=st.integers(0, 40))
def test_convolution_is_centred_with_zeros_beyond_the_ends(count, half):
    rng = np.random.default_rng(0)
    series, wavelet = rng.standard_normal(count), rng.standard_normal(2 * half + 1)
    expected = np.convolve(series, wavelet)[half : half + count]
    ours = convolve(torch.tensor(series), torch.tensor(wavelet))
    np.testing.assert_allclose(ours, expected, atol=1e-10)


def test_a_step_gives_the_wavelet_at_the_sample_above_it():
    impedance = torch.tensor([2000.0] * 5 + [3000.0] * 5)
    model = ForwardModel(torch.tensor([[1.0, 2.0, 3.0, 4.0, 5.0]]), upsample=2)
    assert model(impedance.log()[None])[0].tolist() == pytest.approx([0, 0.2, 0.6, 1, 0], abs=1e-5)


def test_wavelets_agree_with_bruges():
    ours = ormsby((5, 10, 60, 80), 0.001, 201)
    expected = bruges.filters.ormsby(None, None, [5, 10, 60, 80], t=ours.times)[0]
    np.testing.assert_allclose(ours.samples, expected, atol=1e-9)
    ours = ricker(25, 0.002)
    expected = bruges.filters.ricker(None, None, 25, t=ours.times)[0]
    np.testing.assert_allclose(ours.samples, expected, atol=1e-9)


def test_rotation_by_a_quarter_is_odd_and_by_a_half_is_a_flip():
    wavelet = ricker(25, 0.002)
    quarter = rotate_phase(wavelet, 90).samples
    np.testing.assert_allclose(quarter, -quarter[::-1], atol=1e-6)
    np.testing.assert_allclose(rotate_phase(wavelet, 180).samples, -wavelet.samples, atol=1e-9)


@pytest.mark.parametrize(("source", "target"), [(0.004, 0.001), (0.001, 0.004)])
def test_resampling_keeps_the_wavelets_shape_and_amplitude(source, target):
    moved = ricker(20, source).resampled(target)
    np.testing.assert_allclose(
        moved.samples, ricker(20, target, len(moved.samples)).samples, atol=1e-4
    )


def test_frequencies_past_nyquist_are_refused():
    with pytest.raises(InputError, match="125 Hz"):
        ricker(200, 0.004)
