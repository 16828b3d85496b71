import pickle

import numpy as np
import pytest

from seisnet.core import Geometry, InputError, Survey, TimeAxis, Well
from seisnet.datasets.marmousi2 import marmousi2
from seisnet.wells.background.baseline import wells_only

AXIS = TimeAxis(0.0, 0.004, 4)


def survey_with(geometry, logs, paths=None):
    wells = tuple(
        Well(f"W{trace}", AXIS, {"vp": np.array(log, float)}, trace, (paths or {}).get(trace))
        for trace, log in logs.items()
    )
    return Survey(np.ones((geometry.count, 1, 4), np.float32), AXIS, geometry, wells)


def test_a_straight_line_is_linear_between_the_wells_that_are_logged():
    logs = {1: [10, 10, np.nan, 30], 3: [50, np.nan, np.nan, 50], 5: [30, 30, np.nan, 10]}
    volume = wells_only(survey_with(Geometry.line(7), logs), "vp", AXIS)[:]
    np.testing.assert_allclose(volume[:, 0], [10, 10, 30, 50, 40, 30, 30])
    np.testing.assert_allclose(volume[:, 1], [10, 10, 15, 20, 25, 30, 30])
    np.testing.assert_allclose(volume[:, 2], (volume[:, 1] + volume[:, 3]) / 2)


@pytest.mark.parametrize(
    "geometry",
    [Geometry.regular(2, 2), Geometry.line(4, x=np.array([0, 1, 0, 1]), y=np.array([0, 0, 1, 1]))],
)
def test_cubes_and_crooked_lines_use_inverse_squared_distance(geometry):
    volume = wells_only(survey_with(geometry, {0: [10] * 4, 1: [40] * 4}), "vp", AXIS)
    np.testing.assert_allclose(volume[:, 0], [10, 40, 20, 30], rtol=1e-6)


def test_a_deviated_well_is_honoured_along_its_path():
    path = np.array([0, 1, 2, 3])
    survey = survey_with(Geometry.line(9), {1: [1, 2, 3, 4], 8: [9] * 4}, {1: path})
    np.testing.assert_allclose(wells_only(survey, "vp", AXIS)[path, np.arange(4)], [1, 2, 3, 4])


@pytest.mark.parametrize(
    "index", [2, -1, slice(1, None, 2), slice(0, 0), [[4, 0], [1, 1]], np.arange(5) > 2, (3, 1)]
)
def test_the_lazy_volume_indexes_like_an_array_and_survives_pickling(index):
    volume = wells_only(survey_with(Geometry.line(5), {0: [1, 2, 3, 4], 4: [9] * 4}), "vp", AXIS)
    copy = pickle.loads(pickle.dumps(volume))
    np.testing.assert_array_equal(copy[index], np.asarray(volume)[index], strict=True)


def test_a_curve_that_no_well_has_is_named():
    with pytest.raises(InputError, match="density"):
        wells_only(survey_with(Geometry.line(3), {0: [1] * 4}), "density", AXIS)


def test_marmousi2_has_its_known_floor(public_data):
    public_data("marmousi2")
    case = marmousi2()
    unseen = np.setdiff1d(np.arange(2721), [well.trace for well in case.survey.wells])
    truth = case.truth.volumes["impedance"][unseen]
    error = wells_only(case.survey, "impedance", case.truth.axis)[unseen] - truth
    assert np.mean(1 - np.mean(error**2, 1) / truth.var(1)) == pytest.approx(0.753, abs=5e-4)
