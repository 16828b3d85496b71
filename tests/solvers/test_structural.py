from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy.ndimage import gaussian_filter

import seisnet
from seisnet.datasets.common import add_noise
from seisnet.physics import convolve, reflectivity, ricker
from seisnet.solvers import StructuralInversion, TotalVariation
from seisnet.solvers.structural.dips import DipMeter, dips_of_layers, smoothed_sideways


def test_dips_are_measured_along_both_axes_of_a_cube():
    row, column, sample = np.mgrid[:9, :12, :80]
    age = torch.tensor(sample - 1.3 * column + 0.6 * row).float()[:, :, None]
    true = torch.tensor([1.3, -0.6]).view(2, 1, 1, 1, 1)
    dips = torch.zeros(2, *age.shape)
    for _ in range(3):
        dips = DipMeter(age, 12).refined(dips, torch.sin(age * 2 * np.pi / 12))
    for found in (dips, dips_of_layers(age, 5)):
        assert (found - true)[:, :-1, :-1, :, 10:-10].abs().max() < 0.06


def test_sideways_smoothing_is_gaussian():
    volume = torch.randn(1, 40, 1, 3, generator=torch.Generator().manual_seed(0))
    expected = gaussian_filter(volume.numpy(), (0, 2, 0, 0), truncate=3)
    np.testing.assert_allclose(smoothed_sideways(volume, 2)[:, 6:-6], expected[:, 6:-6], atol=1e-4)


@pytest.mark.parametrize(("dip", "given"), [(1, False), (4, True)])
def test_dipping_thin_beds_and_their_fault_come_back_better_than_by_tv(dip, given):
    column, sample = np.mgrid[:60, :100]
    smooth = sample + dip * column
    rng = np.random.default_rng(0)
    logs = np.repeat(0.1 * rng.standard_normal(100), 4)[smooth + 6 * (column >= 30)]
    wavelet = ricker(30, 0.004)
    clean = convolve(reflectivity(torch.from_numpy(logs)), torch.from_numpy(wavelet.samples))
    survey = replace(
        seisnet.from_arrays(add_noise(clean.numpy(), 3, rng), 0.004, wavelet=wavelet),
        background={"impedance": np.exp(gaussian_filter(logs, (0, 6)))},
        geological_time=0.004 * smooth,
    )
    ours, plain = (
        np.log(solver.solve(survey).volumes["impedance"]) - logs
        for solver in (StructuralInversion(use_structure=given), TotalVariation())
    )
    assert ours.std() < 0.95 * plain.std()
    assert ours[28:32].std() < 1.05 * plain[28:32].std()
