import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from seisnet.kernels.series import add_curve, blended
from seisnet.wells.lazy_volume import blurred_rows, look_up, sample_rows


@pytest.fixture
def random():
    return np.random.default_rng(0)


def each_row(positions, rows):
    pairs = zip(positions, rows, strict=True)
    return np.array([np.interp(where, np.arange(len(row)), row) for where, row in pairs])


@pytest.mark.parametrize("samples", [1, 2, 9])
def test_rows_are_sampled_as_numpy_does(samples, random):
    rows, positions = random.normal(size=(4, samples)), random.uniform(-2, 11, (4, 30))
    np.testing.assert_allclose(sample_rows(rows, positions), each_row(positions, rows))
    np.testing.assert_allclose(sample_rows(rows, positions[0]), each_row(positions[[0] * 4], rows))
    assert np.isnan(sample_rows(rows, np.array([np.nan]))).all()
    with pytest.raises(ValueError, match="broadcast"):
        sample_rows(rows, positions[:3])


@pytest.mark.parametrize("knots", [[1.0], [0, 0.5, 0.5, 2, 2.1, 7]])
def test_a_table_is_read_as_numpy_does(knots, random):
    points, values = random.uniform(-1, 8, (20, 7)), random.normal(size=len(knots))
    points[3, :3] = np.array(knots)[[0, len(knots) // 3, -1]]
    found = look_up(points, np.array(knots), values)
    np.testing.assert_allclose(found, np.interp(points, knots, values))


def test_a_curve_is_added_with_its_weights(random):
    ages, levels, total = random.uniform(0, 3, (3, 5, 12))
    weights, (knots, values) = random.random((5, 3)), np.sort(random.uniform(0, 3, (2, 8)))
    weights[2] = 0
    expected = total + each_row(levels, weights) * np.interp(ages, knots, values)
    add_curve(total, ages, levels, weights, knots, values)
    np.testing.assert_allclose(total, expected)


def test_nodes_are_blended(random):
    field, nodes = random.random((6, 5)), random.integers(6, size=(4, 3))
    shares = random.random((4, 3))
    expected = np.einsum("cnk,cn->nk", field[nodes], shares)
    np.testing.assert_allclose(blended(field, nodes, shares), expected)


@pytest.mark.parametrize("width", [0.1, 2.0, 30.0])
def test_rows_are_blurred_as_scipy_does(width, random):
    rows = random.normal(size=(3, 17))
    expected = gaussian_filter1d(rows, width, truncate=2.5)
    np.testing.assert_allclose(blurred_rows(rows, width, 2.5), expected)
