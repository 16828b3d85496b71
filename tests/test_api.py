import numpy as np
import pytest

import seisnet
from seisnet.io import read_seismic


def test_the_main_job_from_arrays(small_case, tmp_path):
    case = small_case(inlines=8, traces=10)
    cube = case.survey.seismic.reshape(8, 10, -1)
    true = case.truth.volumes["impedance"].reshape(cube.shape)
    survey = seisnet.from_arrays(cube, 0.004, {place: true[place] for place in [(1, 2), (6, 8)]})
    assert [well.trace for well in survey.wells] == [12, 68]
    result = seisnet.invert(survey, "tv")
    assert seisnet.evaluation.pcc(result.volumes["impedance"], true.reshape(80, -1)).mean() > 0.8
    seisnet.save(tmp_path, result, survey)
    saved = read_seismic(tmp_path / "impedance.sgy")
    np.testing.assert_array_equal(saved.seismic[:][:, 0], result.volumes["impedance"])
    with pytest.raises(seisnet.InputError, match="exists"):
        seisnet.save(tmp_path, result, survey)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.ones(9), 0.004), "shape"),
        ((np.ones((3, 9)), 4), "seconds"),
        ((np.ones((3, 9)), 0.004, {5: np.ones(9)}), "not on a grid"),
        ((np.ones((3, 9)), 0.004, {1: np.ones(8)}), "9 samples"),
    ],
)
def test_bad_arrays_are_named(arguments, message):
    with pytest.raises(seisnet.InputError, match=message):
        seisnet.from_arrays(*arguments)
