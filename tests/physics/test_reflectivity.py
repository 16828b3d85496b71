import bruges
import numpy as np
import pytest
import torch

from seisnet.physics import (
    ElasticReference,
    aki_richards,
    elastic_impedance,
    reflectivity,
    zoeppritz,
)

ANGLES = (0.0, 10.0, 25.0, 40.0, 65.0)


def rocks(count, spread=0.3):
    rng = np.random.default_rng(0)
    vp = 3000 * np.exp(spread * rng.standard_normal(count))
    vs = vp * 0.5 * np.exp(spread / 4 * rng.standard_normal(count))
    return vp, vs, 2.3 * np.exp(spread / 4 * rng.standard_normal(count))


def peer(function, vp, vs, density, angles):
    pairs = zip(vp, vs, density, vp[1:], vs[1:], density[1:], strict=False)
    return np.array([np.real(function(*pair, np.array(angles))) for pair in pairs]).T


def test_normal_incidence_by_hand():
    log_impedance = torch.tensor([2000.0, 3000.0, 1000.0]).log()
    assert reflectivity(log_impedance).tolist() == pytest.approx([0.2, -0.5, 0], abs=1e-6)
    assert reflectivity(log_impedance, exact=False)[0] == pytest.approx(np.log(1.5) / 2, abs=1e-6)


@pytest.mark.parametrize("angles", [ANGLES, (0.0, 5.0)], ids=["past critical", "before critical"])
def test_zoeppritz_agrees_with_bruges(angles):
    logs = rocks(60)
    ours = zoeppritz(*map(torch.tensor, logs), angles)
    expected = peer(bruges.reflection.zoeppritz, *logs, angles)
    np.testing.assert_allclose(ours[:, :-1], expected, atol=1e-9)


def test_fluid_over_fluid_is_the_acoustic_coefficient():
    logs = torch.tensor([[1500.0, 1700.0], [0.0, 0.0], [1.0, 1.2]], dtype=torch.float64)
    upper = 1700 * 1.2 * np.cos(np.radians(30))
    lower = 1500 * np.sqrt(1 - (0.5 * 1700 / 1500) ** 2)
    assert zoeppritz(*logs, [30])[0, 0] == pytest.approx((upper - lower) / (upper + lower))


@pytest.mark.parametrize("function", [zoeppritz, aki_richards])
def test_gradients(function):
    logs = [
        torch.tensor(log / log.mean() * k).requires_grad_()
        for log, k in zip(rocks(6), (2, 1, 1), strict=True)
    ]
    assert torch.autograd.gradcheck(lambda *values: function(*values, ANGLES), logs)


@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
@pytest.mark.parametrize("function", [zoeppritz, aki_richards])
def test_finite_at_fluids_zero_contrast_and_the_critical_angle(function, dtype):
    vp, vs = [1500, 1500, 3000, 3000, 1500, 6000], [0, 0, 1500, 1500, 0, 3500]
    logs = torch.tensor([vp, vs, [1, 1, 2, 2, 1, 2.7]], dtype=dtype, requires_grad=True)
    coefficients = function(*logs, (0, 30, 45, 80))
    coefficients.sum().backward()
    assert coefficients.isfinite().all() and logs.grad.isfinite().all()
    assert coefficients[:, [0, 2]].abs().max() < 1e-5


def test_linearisations_approach_zoeppritz_at_small_contrast():
    logs, angles = rocks(40, spread=0.005), ANGLES[:3]
    exact = peer(bruges.reflection.zoeppritz, *logs, angles)
    linear = aki_richards(*map(torch.tensor, logs), angles)
    impedance = elastic_impedance(*logs, angles, ElasticReference.mean_of(*logs))
    for estimate in (linear, reflectivity(torch.tensor(impedance).log())):
        np.testing.assert_allclose(estimate[:, :-1], exact, atol=0.01 * np.abs(exact).max())


def test_elastic_impedance_agrees_with_bruges():
    logs = rocks(20)
    reference = ElasticReference.mean_of(*logs)
    constants = (reference.vp, reference.vs, reference.density)
    expected = bruges.rockphysics.elastic_impedance(
        *logs, 30, k=reference.k, normalize=True, constants=constants
    )
    np.testing.assert_allclose(elastic_impedance(*logs, [30], reference)[0], np.ravel(expected))
