import pytest
import torch

from seisnet.kernels import banded_product
from seisnet.kernels.banded_product import BandedMatrix


@pytest.fixture(params=[True, False], ids=["compiled", "library"], autouse=True)
def _either_path(request, monkeypatch):
    monkeypatch.setattr(banded_product, "_COMPILED", request.param)


def noise(*shape):
    return torch.randn(shape, generator=torch.Generator().manual_seed(sum(shape)))


@pytest.mark.parametrize(
    ("count", "inputs", "outputs"), [(1, 5, 32), (75, 210, 203), (8, 40, 7), (0, 40, 40)]
)
def test_the_product_is_the_dense_one_and_stays_within_its_columns(count, inputs, outputs):
    matrix = noise(inputs, outputs).tril(9).triu(-20)
    matrix[:, 64:128] = 0
    rows, offset = noise(count, inputs + 3)[:, 3:], noise(count, outputs + 1)[:, :-1]
    product, wider = BandedMatrix(matrix), torch.full((count, outputs + 2), 7.0)
    product(rows, offset, wider[:, 1:-1])
    torch.testing.assert_close(wider[:, 1:-1], offset + rows @ matrix)
    assert (wider[:, [0, -1]] == 7).all()
    torch.testing.assert_close(product(rows.T.contiguous().T), rows @ matrix)


def test_what_has_faded_is_skipped():
    lags = (torch.arange(400.0) - torch.arange(400.0)[:, None]).abs()
    matrix, rows = 0.5**lags, noise(9, 400)
    product = BandedMatrix(matrix, 1e-6)
    torch.testing.assert_close(product(rows), rows @ matrix)
    assert product.operations < 0.3 * 2 * 400**2


def test_threads_give_the_same_bits(monkeypatch):
    product, rows, results = BandedMatrix(noise(200, 200)), noise(301, 200), []
    for count in (1, 3):
        monkeypatch.setattr(torch, "get_num_threads", lambda count=count: count)
        results.append(product(rows))
    assert torch.equal(*results)


def test_gradients_pass_through():
    matrix, rows = noise(50, 70), noise(4, 50).requires_grad_()
    BandedMatrix(matrix)(rows).sum().backward()
    torch.testing.assert_close(rows.grad, matrix.sum(1).expand(4, -1))
