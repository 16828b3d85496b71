import pytest
import torch

from seisnet.kernels.layered_variation import (
    layer_gradient,
    layer_gradient_adjoint,
    layered_sweep,
    layered_sweep_reference,
)
from seisnet.solvers.structural.dips import links_of


@pytest.mark.parametrize("shape", [(1, 7, 1, 37), (4, 5, 3, 19), (3, 1, 2, 9)])
def test_the_adjoint_holds_and_the_fused_sweep_is_its_twin(shape):
    generator = torch.Generator().manual_seed(0)
    model, trial, other, weights = torch.randn(4, *shape, generator=generator)
    axes = 2 if shape[0] > 1 else 1
    links = links_of(1 + torch.randn(axes, *shape[:2], 1, shape[3], generator=generator))
    parts = torch.randn(axes + 1, *shape, generator=generator)
    torch.testing.assert_close(
        (layer_gradient(model, links, 0.6) * parts).sum(),
        (model * layer_gradient_adjoint(parts, links, 0.6)).sum(),
        rtol=1e-4,
        atol=1e-4,
    )
    results = []
    for sweep in (layered_sweep, layered_sweep_reference):
        relaxed, dual, out = model.clone(), layer_gradient(other, links, 1), torch.empty(shape)
        sweep(relaxed, trial, dual, out, weights.abs() + 0.1, links, (0.6, 1.3, 0.2, 1.7))
        results.append((relaxed, dual, out))
    torch.testing.assert_close(*results)
