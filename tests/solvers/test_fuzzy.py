from dataclasses import replace

import numpy as np
import pytest

from seisnet.solvers import FuzzyInversion


@pytest.mark.parametrize("clustering", ["kmeans", "fcm", "gk"])
def test_clustering_lowers_the_error(clustering, layers, gain):
    case = layers()
    solver = FuzzyInversion(classes=case.classes, clustering=clustering)
    without = replace(solver, cluster_weight=0).solve(case.survey)
    assert gain(solver.solve(case.survey), case) < 0.8 * gain(without, case)


def test_the_volumes_agree_with_each_other(layers):
    case = layers()
    volumes = FuzzyInversion(classes=case.classes).solve(case.survey).volumes
    contrasts = np.diff(np.log(volumes["impedance"])) / 2
    np.testing.assert_allclose(volumes["reflectivity"][:, :-1], contrasts, atol=1e-5)
    trace = np.convolve(volumes["reflectivity"][7], case.survey.wavelets[0].samples, "same")
    np.testing.assert_allclose(volumes["denoised"][7], trace, atol=1e-5)
    np.testing.assert_allclose(sum(volumes[f"membership_{k}"] for k in (1, 2, 3, 4)), 1, atol=1e-5)


def test_only_the_shares_of_the_four_weights_matter(layers):
    case = layers(columns=10)
    solver = FuzzyInversion(classes=case.classes).calibrated(case.survey)
    keys = ("data_weight", "background_weight", "smoothness_weight", "cluster_weight")
    doubled = replace(solver, **{key: 2 * getattr(solver, key) for key in keys})
    first, second = (each.solve(case.survey).volumes["impedance"] for each in (solver, doubled))
    np.testing.assert_allclose(first, second, rtol=1e-4)


@pytest.mark.parametrize(
    ("window", "pooled"), [(1, {}), (3, {}), (3, {"update_classes": True}), (3, {"prune": True})]
)
def test_a_trace_is_inverted_in_its_own_window(window, pooled, layers):
    case = layers(rows=3, columns=7)
    keys = {"neighbour_power": 0, "tolerance": 0, "iterations": 120, "rounds": 2, **pooled}
    solver = FuzzyInversion(classes=case.classes, window=window, **keys).calibrated(case.survey)
    reach = window // 2
    block, _ = case.survey.crop(slice(1 - reach, 2 + reach), slice(5 - reach, 6 + reach))
    alone = replace(solver, window=window if pooled else None).solve(block).volumes["impedance"]
    windowed = solver.solve(case.survey).volumes["impedance"]
    np.testing.assert_allclose(windowed[12], alone[window**2 // 2], rtol=2e-3)


@pytest.mark.parametrize("with_classes", [True, False])
@pytest.mark.parametrize("with_background", [True, False])
def test_every_scenario_finds_the_layers(with_background, with_classes, layers):
    case = layers()
    survey = case.survey if with_background else replace(case.survey, background={})
    result = FuzzyInversion(classes=case.classes if with_classes else None).solve(survey)
    pair = (result.volumes["impedance"].ravel(), case.truth.volumes["impedance"].ravel())
    # With neither, nothing tells of the frequencies below the wavelet's.
    assert np.corrcoef(pair)[0, 1] > (0.93 if with_background or with_classes else 0.7)


@pytest.mark.parametrize("use_time", [False, True])
def test_updating_corrects_wrong_centroids(use_time, layers):
    case = layers()
    wrong = np.array(case.classes) * [1.03, 0.97, 1.03, 0.97]
    solver = FuzzyInversion(classes=wrong, use_time=use_time, clustering="gk")
    assert solver.calibrated(case.survey).classes == pytest.approx(wrong)
    updated = replace(solver, update_classes=True).calibrated(case.survey).classes
    assert np.abs(np.log(np.divide(updated, case.classes))).mean() < 0.022


def test_time_tells_apart_classes_of_one_impedance(layers):
    case = layers()
    solver = FuzzyInversion(classes=(5000, 5000), use_time=True, class_times=(1050, 1200))
    classes = solver.solve(case.survey).volumes["classes"]
    assert (classes[:, :28] == 1).all() and (classes[:, 35:] == 2).all()


def test_pruning_empties_a_duplicate_class(layers):
    case = layers()
    solver = FuzzyInversion(classes=(*case.classes, 4002), prune=True)
    volumes = solver.solve(case.survey).volumes
    assert sorted(round(float(volumes[f"membership_{k}"].max())) for k in (1, 5)) == [0, 1]
