from dataclasses import replace

import numpy as np
import pytest

from seisnet.core import Geometry, Survey, TimeAxis
from seisnet.training.inference.survey_match import Footprint, Nodes

AXIS = TimeAxis(0.0, 0.004, 8)


def noise(rows, columns):
    seismic = np.random.default_rng(0).standard_normal((rows * columns, 1, AXIS.count))
    return Survey(seismic.astype("f4"), AXIS, Geometry.regular(rows, columns, 25.0))


@pytest.mark.parametrize("rows", [1, 50])
def test_a_dead_zone_is_inside_and_is_read_from_all_sides(rows):
    survey = noise(rows, 90)
    row, column = np.divmod(np.arange(rows * 90), 90)
    hole = (abs(column - 30) < 22) & (abs(row - rows // 2) < 22)
    survey.seismic[hole | (column >= 65)] = 0
    nodes = Nodes.of(survey, 8192)
    footprint = Footprint.of(survey, nodes)
    location = footprint.find_in(survey).locate(survey, np.arange(rows * 90))
    assert (location.inside == 1).all()
    read = (column[nodes.traces][location.nodes] * location.weights).sum(axis=1)
    middle = (abs(column - 30) < 18) & (abs(row - rows // 2) < 18)
    np.testing.assert_allclose(read[middle], column[middle], atol=1e-6)

    piece, traces = survey.crop(slice(None), slice(0, 40))
    own = footprint.find_in(piece).locate(piece, np.arange(len(traces)))
    assert (own.inside == 1).all()
    filled = replace(survey, seismic=noise(rows, 90).seismic)
    assert footprint.find_in(filled).locate(filled, np.array([89])).inside < 0.01
