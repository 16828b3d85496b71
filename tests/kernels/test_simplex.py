import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from seisnet.kernels.simplex import project_simplex, project_simplex_reference


@pytest.mark.parametrize("project", [project_simplex, project_simplex_reference])
def test_a_projection_by_hand(project):
    values = torch.tensor([[0.9, 5.0], [0.5, 0.0], [-1.0, 0.0]])
    project(values, torch.zeros(3, 2), out := torch.empty(3, 2))
    torch.testing.assert_close(out, torch.tensor([[0.7, 1.0], [0.3, 0.0], [0.0, 0.0]]))


@given(st.integers(1, 14), st.sampled_from([0.01, 1.0, 1e4]), st.integers(0, 99))
def test_the_fused_projection_is_its_twin(classes, scale, seed):
    generator = torch.Generator().manual_seed(seed)
    values, shift = scale * torch.randn(2, 3, classes, 21, generator=generator)
    out, exact = torch.empty_like(values), torch.empty_like(values, dtype=torch.float64)
    project_simplex(values, shift, out)
    project_simplex_reference((values - shift).double(), torch.zeros(()), exact)
    torch.testing.assert_close(out, exact.float())
