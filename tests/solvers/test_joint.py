"""Segmentation, alone and joined to the inversion."""

from dataclasses import replace

import numpy as np
import pytest

from seisnet.core import InputError
from seisnet.solvers import JointInversion, TotalVariation, segment


def test_segmentation_removes_speckle_and_numbers_classes_as_given():
    truth = np.broadcast_to(np.repeat([2, 1, 3], 12), (5, 14, 36))
    classes = np.array([5000.0, 4000.0, 6000.0])
    volume = classes[truth - 1] * np.exp(np.random.default_rng(0).normal(0, 0.07, truth.shape))
    labels, probabilities = segment(volume, classes)
    assert np.mean(labels == truth) > 0.995
    assert probabilities.min() >= 0
    np.testing.assert_allclose(probabilities.sum(0), 1, atol=1e-5)
    nearest = np.abs(np.log(volume[0, ..., None] / classes)).argmin(-1) + 1
    assert (segment(volume[0], classes, boundary_weight=0)[0] == nearest).all()
    assert np.mean(nearest == truth[0]) < 0.95


@pytest.mark.parametrize(("thickness", "survives"), [(3, False), (5, True)])
def test_a_layer_survives_when_its_misfit_outweighs_its_boundaries(thickness, survives):
    # Two contacts in each of two classes cost 4 x 0.01, and each sample's misfit is 0.1².
    volume = np.ones((4, 30))
    volume[:, 10 : 10 + thickness] = np.exp(0.1)
    labels, _ = segment(volume, [1, np.exp(0.1)], boundary_weight=0.01)
    assert (labels == 2).any() == survives


@pytest.mark.parametrize("bregman", [True, False])
def test_classes_sharpen_the_inversion(bregman, layers, gain):
    case = layers()
    result = JointInversion(classes=case.classes, bregman=bregman).solve(case.survey)
    assert gain(result, case) < gain(TotalVariation().solve(case.survey), case)
    assert np.mean(result.volumes["classes"] == case.truth.volumes["classes"]) > 0.98
    assert result.class_names == ("4000", "5460", "4830", "6900")


def test_bregman_rounds_give_back_the_fit_to_the_data(layers):
    case = layers()
    solver = JointInversion(classes=case.classes, tv_weight=0.1, class_weight=0.01)
    plain, bregman = (replace(solver, bregman=b).solve(case.survey).history for b in (False, True))
    assert bregman["misfit"][-1] < 0.8 * plain["misfit"][-1]


def test_classes_come_from_the_logs(layers):
    case = layers(wells=(3, 30))
    solver = JointInversion().calibrated(case.survey)
    assert solver.classes == pytest.approx(sorted(case.classes))
    assert len(JointInversion(class_count=2).calibrated(case.survey).classes) == 2


def test_pre_stack_classes_are_triples(layers, gain):
    case = layers(angles=(4.0, 18.0, 32.0))
    result = JointInversion(classes=case.classes).solve(case.survey)
    assert np.mean(result.volumes["classes"] == case.truth.volumes["classes"]) > 0.95
    assert gain(result, case, "vs") < 0.5
    with pytest.raises(InputError, match="needs 3: vp, vs, density"):
        JointInversion(classes=(4000, 5000)).solve(case.survey)
