import pytest
import torch

from seisnet.kernels.total_variation import gradient, tv_sweep, tv_sweep_reference


@pytest.mark.parametrize("isotropic", [True, False])
@pytest.mark.parametrize(
    "shape", [(1, 7, 1, 37), (4, 5, 3, 19), (3, 1, 2, 16), (1, 2, 1, 32), (2, 9, 1, 2001)]
)
def test_the_fused_sweep_is_its_twin(shape, isotropic):
    generator = torch.Generator().manual_seed(0)
    model, trial, other = torch.randn(3, *shape, generator=generator)
    results = []
    for sweep in (tv_sweep, tv_sweep_reference):
        relaxed, dual, out = model.clone(), gradient(other), torch.empty(shape)
        sweep(relaxed, trial, dual, out, 0.9, 0.6, 1.3, 0.2, 1.7, isotropic)
        results.append((relaxed, dual, out))
    torch.testing.assert_close(*results)


def test_decaying_values_reach_zero_without_passing_through_denormals():
    model, zero = torch.ones(1, 2, 1, 18), torch.zeros(1, 2, 1, 18)
    dual, out = gradient(zero), torch.empty_like(zero)
    for _ in range(200):  # 0.8 ** 200 is 4e-20, which is a normal number but has no normal square
        tv_sweep(model, zero, dual, out, 1.0, 1.0, 1.0, 0.1, 1.8, True)
    assert not model.any()


@pytest.mark.parametrize("isotropic", [True, False])
def test_decaying_duals_become_negligible_but_keep_normal_squares(isotropic):
    dual = 0.1 * gradient(torch.randn(3, 4, 1, 18, generator=torch.Generator().manual_seed(0)))
    model, trial, out = torch.zeros(3, 3, 4, 1, 18)
    for _ in range(200):  # at a weight of 0 each step leaves -0.8 of a dual
        tv_sweep(model, trial, dual, out, 0.0, 1.0, 1.0, 0.1, 1.8, isotropic)
    assert torch.finfo().tiny < dual.square().min() and dual.abs().max() < 1e-12
