import numpy as np
import pytest

from seisnet.core import Geometry, InputError, Survey, Target, TimeAxis, Well
from seisnet.core.time_axis import average_onto


def test_averaging_by_hand():
    fine, coarse = TimeAxis(0, 0.001, 9), TimeAxis(0.001, 0.003, 4)
    values = np.array([1, 2, 6, 4, np.nan, 8, np.nan, np.nan, 5.0])
    np.testing.assert_allclose(average_onto(values, fine, coarse), [3, 6, np.nan, np.nan])


def test_beds_thinner_than_a_sample_do_not_alias():
    alternating = np.tile([1.0, 3.0], 50)
    averaged = average_onto(alternating, TimeAxis(0, 0.001, 100), TimeAxis(0.004, 0.004, 20))
    np.testing.assert_allclose(averaged, 2)


def test_window_is_inclusive_and_refuses_seconds_given_for_milliseconds():
    axis, cut = TimeAxis(0.004, 0.004, 462).window(0.6, 1.2)
    assert (axis.start, axis.end, cut) == (pytest.approx(0.6), pytest.approx(1.2), slice(149, 300))
    with pytest.raises(InputError, match="milliseconds"):
        axis.window(0.0006, 0.0012)


def test_cube_with_steps_a_hole_and_a_duplicate():
    geometry = Geometry.cube(np.array([14, 10, 10, 12, 10]), np.array([5, 5, 8, 8, 5]))
    assert geometry.grid.tolist() == [[1, 2], [-1, 3], [0, -1]]
    values = np.arange(5.0)
    assert geometry.from_grid(geometry.to_grid(values)).tolist() == [0, 1, 2, 3, 1]
    offsets = np.array([[0, -1], [0, 1], [-1, 0]])
    assert geometry.neighbours(np.array([3]), offsets).tolist() == [[-1, 3, 2]]
    block, traces = geometry.crop(slice(1, 3), slice(0, 2))
    assert traces.tolist() == [3, 0] and block.inline.tolist() == [12, 14]


def test_a_deviated_well_samples_the_seismic_along_its_path():
    axis = TimeAxis(0, 0.004, 3)
    survey = Survey(np.arange(12, dtype=np.float32).reshape(4, 1, 3), axis, Geometry.line(4))
    well = Well("A", axis, {}, 1, path=np.array([0, 1, 3]))
    assert survey.seismic_at(well).tolist() == [[0, 4, 11]]


def test_sampled_traces_are_live():
    seismic = np.zeros((50, 1, 4), np.float32)
    survey = Survey(seismic, TimeAxis(0, 0.004, 4), Geometry.line(50))
    with pytest.raises(InputError, match="dead"):
        survey.sample_traces()
    seismic[[7, 30]] = 1
    assert survey.sample_traces().tolist() == [7, 30]


def test_elastic_targets_need_angles():
    assert Target.named("elastic_impedance", (0, 20)).curves[1] == "elastic_impedance_2"
    assert not Target.named("GR").logarithmic
    with pytest.raises(InputError, match="angles="):
        Target.named("elastic")
