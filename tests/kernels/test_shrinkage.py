import pytest
import torch

from seisnet.kernels.shrinkage import shrink, shrink_reference


@pytest.mark.parametrize("step", [shrink, shrink_reference])
def test_a_step_is_the_one_worked_by_hand(step):
    state, fitted = torch.tensor([[1.0, -1.0, 0.0, 4.0]]), torch.tensor([[2.0, 0.0, 1.5, 2.0]])
    model, reflected = torch.ones(1, 4), torch.empty(1, 4)
    limits = torch.tensor([[2.0, 2, 2, 0], [-9, -9, -9, 0], [9, 9, 9, 5]])
    step(state, fitted, model, reflected, limits, 2.0)
    assert torch.cat([state, model, reflected]).tolist() == [
        [3, -3, 1, 6],
        [1, -1, 0, 5],
        [-1, 1, -1, 4],
    ]
