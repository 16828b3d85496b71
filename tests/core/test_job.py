import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisnet.core import Geometry, Survey, TimeAxis
from seisnet.core.job import Job


@given(st.integers(1, 70), st.integers(1, 70), st.integers(0, 6), st.integers(1, 3000))
def test_tiles_cover_the_grid_once_within_the_memory(rows, columns, halo, memory):
    seismic = np.zeros((rows * columns, 1, 2), "f4")
    survey = Survey(seismic, TimeAxis(0, 0.004, 2), Geometry.regular(rows, columns))
    covered = np.zeros((rows, columns), int)
    for tile in Job(survey, None, (halo, halo), bytes_per_trace=1).tiles(memory):
        covered[tile.kept] += 1
        assert covered[tile.read].size <= max(memory, (3 * halo + 1) ** 2)
    assert (covered == 1).all()


@pytest.mark.parametrize(("fixed", "widest"), [(0, 400), (200, 200), (300, 100), (9000, 100)])
def test_fixed_memory_narrows_tiles_but_to_no_less_than_a_quarter(fixed, widest):
    survey = Survey(np.zeros((1200, 1, 2), "f4"), TimeAxis(0, 0.004, 2), Geometry.regular(1, 1200))
    tiles = Job(survey, None, (0, 0), bytes_per_trace=1, fixed_bytes=fixed).tiles(400)
    assert {tile.read[1].stop - tile.read[1].start for tile in tiles} == {widest}
