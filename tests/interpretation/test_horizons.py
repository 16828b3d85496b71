import numpy as np
import pytest

from seisnet.benchmarks.solver_quality import horizon_recovery
from seisnet.core import Geometry, InputError, TimeAxis
from seisnet.interpretation.horizons import HorizonSettings, extract_horizons

AXIS = TimeAxis(1.0, 0.004, 80)


def layered(tops, classes):
    """Classes under `tops`, each (traces,) in samples."""
    return np.array(classes)[sum(np.arange(AXIS.count) >= top[:, None] for top in tops)]


def extract(classes, **keys):
    found = extract_horizons(classes, Geometry.line(len(classes)), AXIS, HorizonSettings(**keys))
    return {horizon.name: (horizon.times - 1) / 0.004 + 0.5 for horizon in found}


def test_all_five_horizons_of_the_faulted_model_come_back():
    plain, fluctuating, _ = horizon_recovery()
    for row in (plain, fluctuating):
        assert row["horizons back, of 5"] == 5 and row["mean error (samples)"] <= 1
    assert plain["spurious"] == 0


def test_specks_are_ignored_and_a_fault_is_crossed():
    top = 20 + np.arange(90) // 10 + 12 * (np.arange(90) > 45)
    classes = layered([top], [1, 2])
    classes[10:14, 50:54], classes[60:62, 5:8] = 1, 2
    found = extract(classes)
    assert list(found) == ["1_over_2"]
    assert np.isnan(found["1_over_2"]).sum() <= 2
    assert np.nanmean(np.abs(found["1_over_2"] - top)) < 0.1


@pytest.mark.parametrize(("width", "filled"), [(3, True), (12, False)])
def test_only_short_gaps_are_filled(width, filled):
    classes = layered([np.full(90, 30)], [1, 2])
    classes[40 : 40 + width] = 3
    depths = extract(classes)["1_over_2"]
    assert np.isfinite(depths[40 : 40 + width]).all() == filled
    np.testing.assert_allclose(depths[np.r_[:38, 55:90]], 30)


@pytest.mark.parametrize(
    ("label_by", "names"),
    [("both", {"1_over_2", "1_over_3"}), ("above", {"base_1"}), ("below", {"top_2", "top_3"})],
)
def test_labels_decide_what_is_one_horizon(label_by, names):
    classes = layered([np.full(90, 30)], [1, 2])
    classes[45:, 30:] = 3
    assert set(extract(classes, label_by=label_by)) == names


def test_a_repeated_pair_of_classes_gives_separate_horizons():
    found = extract(layered([np.full(50, top) for top in (15, 30, 45)], [1, 2, 1, 2]))
    assert [depths[0] for depths in found.values()] == pytest.approx([15, 30, 45])


@pytest.mark.parametrize("shape", [(6, 40), (40, 6)])
def test_a_shuffled_cube_with_holes_gives_whole_surfaces(shape):
    full = Geometry.regular(*shape)
    kept = np.random.default_rng(0).permutation(full.count)[15:]
    geometry = Geometry.cube(full.inline[kept], full.crossline[kept])
    tops = [top + geometry.inline // 3 + geometry.crossline // 4 for top in (10, 25, 40)]
    found = extract_horizons(layered(tops, [1, 2, 1, 2]), geometry, AXIS)
    assert len(found) == 3
    for horizon, top in zip(found, tops, strict=True):
        assert np.abs(horizon.times - (1 + 0.004 * (top - 0.5))).mean() < 0.1 * 0.004


def test_one_class_has_no_horizons_and_bad_settings_are_named():
    assert extract(np.ones((40, 80))) == {}
    with pytest.raises(InputError, match="join_time"):
        HorizonSettings(join_time=-4)
