import numpy as np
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
