from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import convolve1d, gaussian_filter1d

from seisnet.core import Geometry, Survey, TimeAxis
from seisnet.physics import ricker
from seisnet.physics.noise import estimate_noise

WAVELET = ricker(25, 0.004)


def dipping_layers(noise, smear=0.0):
    """Reflectivity of RMS 0.04 that dips one sample every trace."""
    rng = np.random.default_rng(0)
    series = convolve1d(rng.normal(0, 0.04, 900), WAVELET.samples)
    clean = np.stack([series[k : k + 700] for k in range(100)])
    extra = rng.normal(size=clean.shape)
    extra = gaussian_filter1d(extra, smear, axis=0) if smear else extra
    seismic = (clean + noise * extra / extra.std())[:, None].astype(np.float32)
    return Survey(seismic, TimeAxis(0, 0.004, 700), Geometry.line(100), wavelets=(WAVELET,))


@pytest.mark.parametrize("noise", [0.01, 0.05])
def test_white_noise_and_reflectivity_are_recovered(noise):
    level = estimate_noise(dipping_layers(noise))
    assert level.noise == pytest.approx(noise, rel=0.15)
    assert level.contrast == pytest.approx(0.04, rel=0.15)


def test_noise_that_neighbours_share_is_found_and_counts_for_more():
    assert 0.03 < estimate_noise(dipping_layers(0.03, smear=2)).noise < 0.06


def test_dead_traces_and_the_scale_of_the_data_do_not_count():
    survey = dipping_layers(0.03)
    messy = 1000 * survey.seismic
    messy[::7] = 0
    other = estimate_noise(replace(survey, seismic=messy, wavelets=(WAVELET.scaled(1000),)))
    assert other.noise == pytest.approx(estimate_noise(survey).noise, rel=0.05)
