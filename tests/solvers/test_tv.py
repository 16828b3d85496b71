"""Least squares and total variation."""

from dataclasses import replace

import numpy as np
import pytest
import torch

from seisnet.benchmarks.peers import TV_WEIGHT, PeerTotalVariation
from seisnet.core import Tie
from seisnet.datasets import load_case
from seisnet.evaluation.metrics import rmse
from seisnet.solvers import LeastSquares, TotalVariation
from seisnet.solvers.operators.linear import modelling_matrix

ANGLES = (4.0, 18.0, 32.0)


@pytest.mark.parametrize("weight", [0, 0.4])
def test_least_squares_is_the_dense_solution(weight, layers):
    survey = layers(columns=6).survey
    survey.seismic[2] = 0
    trace = modelling_matrix(torch.from_numpy(survey.wavelets[0].samples), 64).numpy()
    modelling = np.kron(np.diag([1, 1, 0, 1, 1, 1]), trace)
    along, down = (np.diff(np.eye(count), axis=0) for count in (6, 64))
    laplacian = np.kron(along.T @ along, np.eye(64)) + np.kron(np.eye(6), down.T @ down)
    start = np.log(survey.background["impedance"]).ravel()
    normal = modelling.T @ modelling + 0.02 * np.eye(384) + weight * laplacian @ laplacian
    update = np.linalg.solve(normal, modelling.T @ (survey.seismic.ravel() - modelling @ start))
    result = LeastSquares(damping=0.02, laplacian_weight=weight, tolerance=1e-5).solve(survey)
    np.testing.assert_allclose(
        np.log(result.volumes["impedance"]).ravel(), start + update, atol=2e-4
    )


def test_matching_settings_follow_pyproximal(layers):
    survey = layers().survey
    peer = PeerTotalVariation(survey)
    solver = TotalVariation(
        tv_weight=TV_WEIGHT, background_weight=0, lateral_weight=1, step=1, relaxation=1
    )
    result, theirs = replace(solver, iterations=40).solve(survey), peer.solve(40, inner="cg")
    np.testing.assert_allclose(result.volumes["impedance"], theirs, rtol=1e-3)
    assert result.diagnostics["objective"] == pytest.approx(peer.objective(theirs), rel=1e-3)


@pytest.mark.parametrize("isotropic", [True, False])
def test_the_algorithms_reach_one_minimum(isotropic, layers):
    survey = layers(columns=12).survey
    solver = TotalVariation(isotropic=isotropic, iterations=1500, tolerance=5e-5)
    objectives = [
        replace(solver, algorithm=algorithm).solve(survey).diagnostics["objective"]
        for algorithm in ("primal_dual", "admm", "split_bregman")
    ]
    assert objectives == pytest.approx([objectives[0]] * 3, rel=2e-3)


def test_converging_further_does_no_harm(layers, gain):
    case = layers()
    stopped = TotalVariation().solve(case.survey)
    assert stopped.diagnostics["converged"]
    long_run = TotalVariation(iterations=3000, tolerance=0).solve(case.survey)
    assert gain(long_run, case) < 1.1 * gain(stopped, case) < 0.5


@pytest.mark.parametrize("kind", [LeastSquares, TotalVariation])
def test_angle_stacks_give_elastic_properties_or_impedance(kind, layers, gain):
    case = layers(angles=ANGLES, wells=(5,))
    result = kind().solve(case.survey)
    assert all(gain(result, case, name) < 0.85 for name in ("vp", "vs", "density"))
    acoustic = kind().solve(replace(case.survey, target_name="impedance"))
    assert list(acoustic.volumes) == ["impedance"] and gain(acoustic, case) < 0.7


def test_each_elastic_impedance_is_inverted_from_its_own_stack(layers):
    survey = layers(angles=ANGLES, target="elastic_impedance").survey
    background = dict.fromkeys(survey.target.curves, survey.background["impedance"])
    solver = TotalVariation(
        tolerance=0, iterations=50, noise=0.02, contrast=0.02, background_weight=0
    )
    together = solver.solve(replace(survey, background=background))
    far = replace(
        survey,
        seismic=survey.seismic[:, 2:],
        wavelets=survey.wavelets[2:],
        angles=(),
        target_name="impedance",
    )
    alone = solver.solve(far).volumes["impedance"]
    np.testing.assert_allclose(together.volumes["elastic_impedance_3"], alone, rtol=1e-4)


@pytest.mark.parametrize("kind", [LeastSquares, TotalVariation])
def test_a_poor_tie_holds_the_result_nearer_the_background(kind, layers):
    survey = layers().survey
    results = [kind().solve(replace(survey, physics_trust=trust)) for trust in (1.0, 0.3)]
    strays = [rmse(each.volumes["impedance"], survey.background["impedance"]) for each in results]
    assert strays[1] < 0.7 * strays[0]


def test_defaults_on_hess(public_data):
    public_data("hess")
    case = load_case("hess")
    for kind, limit in ((LeastSquares, 0.04), (TotalVariation, 0.0225)):
        impedance = kind().solve(case.survey).volumes["impedance"]
        assert rmse(impedance, case.truth.volumes["impedance"]) <= limit


@pytest.mark.parametrize(("correlation", "damping"), [(0.98, 0), (0.8, 0.2 * 0.36 / 0.64)])
def test_only_a_misfit_beyond_noise_holds_the_result_to_the_background(
    layers, correlation, damping
):
    tie = Tie("W", correlation, correlation, 0, 0, *np.zeros((3, 1)))
    survey = replace(layers().survey, ties=(tie,))
    assert TotalVariation().calibrated(survey).damping == pytest.approx(damping)
