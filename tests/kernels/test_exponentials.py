import numpy as np
import torch

from seisnet.kernels.exponentials import largest_sizes, logarithm, restore


def test_the_series_are_as_exact_as_float32():
    values = np.geomspace(1e-30, 1e30, 3003, dtype="f4").reshape(3, -1)
    logs, exact = logarithm(torch.from_numpy(values)), np.log(values.astype(float))
    np.testing.assert_allclose(logs, exact, rtol=2e-7, atol=1e-7)
    whole, added = np.empty((2, 3, 1001), "f4")
    detail = torch.zeros_like(logs)
    detail[1], detail[2, -1] = 1, 100
    restore(logs, 0 * logs, np.array([0, 1, 0.5], "f4"), detail, whole, added)
    expected = np.exp(logs.double().numpy() * [[1], [0], [0.5]] + detail.numpy())
    np.testing.assert_allclose(whole.ravel()[:-1], expected.ravel()[:-1], rtol=3e-7)
    np.testing.assert_allclose(added[:2, 0], [0, np.e - 1], rtol=3e-7)
    assert whole[2, -1] == np.inf


def test_sizes_show_dead_and_damaged_traces():
    traces = np.array([[0, -0.0], [1, -3], [np.nan, 9], [2, -np.inf]], "f4")
    np.testing.assert_array_equal(largest_sizes(traces), [0, 3, np.nan, np.inf])
