import numpy as np
import pytest
import torch
from scipy.optimize import minimize

from seisnet.core import InputError
from seisnet.solvers import SparseSpike
from seisnet.solvers.operators.data_term import DataTerm


@pytest.mark.parametrize("bounds", [None, (4300, 6500)])
def test_the_minimum_is_that_of_a_general_optimiser(bounds, layers):
    survey = layers(columns=1).survey
    solver = SparseSpike(bounds=bounds, damping=0.01, iterations=1500, tolerance=1e-5)
    solver = solver.calibrated(survey)
    problem = solver.problem(survey, torch.device("cpu"))
    modelling, data = problem.blocks[0].operator.matrix.numpy(), problem.data.numpy().ravel()
    low = DataTerm(problem).low_pass.numpy()
    start = np.log(survey.background["impedance"][0])
    hold = solver.background_weight * low.T @ low + 0.01 * np.eye(64)
    # The unknowns are the first value, and the rises and falls from there, which are positive.
    steps = 2 * np.tri(64, 63, -1)
    to_model = np.hstack([np.ones((64, 1)), steps, -steps])
    price = solver.sparsity_weight * (np.arange(127) > 0)

    def objective(x):
        update, residual = to_model @ x - start, modelling @ (to_model @ x - start.mean()) - data
        slope = to_model.T @ (modelling.T @ residual + hold @ update) + price
        return 100 * ((residual @ residual + update @ hold @ update) / 2 + price @ x), 100 * slope

    floor, ceiling = np.log(bounds or (1, 1e9))
    inside = {
        "type": "ineq",
        "fun": lambda x: np.r_[to_model @ x - floor, ceiling - to_model @ x],
        "jac": lambda x: np.r_[to_model, -to_model],
    }
    guess = np.r_[start.mean(), np.zeros(126)]
    for _ in range(3):  # on some processors it stalls short of the minimum
        best = minimize(
            objective,
            guess,
            jac=True,
            method="SLSQP",
            bounds=[(0, None)] * 127,
            constraints=[inside] if bounds else (),
            options={"ftol": 1e-9, "maxiter": 300},
        )
        guess = best.x
    result = solver.solve(survey)
    assert result.diagnostics["objective"] == pytest.approx(best.fun / 100, rel=1e-3)
    np.testing.assert_allclose(np.log(result.volumes["impedance"][0]), to_model @ best.x, atol=3e-3)


def test_the_reflectivity_is_sparse_and_is_that_of_the_impedance(layers):
    volumes = SparseSpike().solve(layers().survey).volumes
    spikes = volumes["reflectivity"]
    np.testing.assert_allclose(spikes[:, :-1], np.diff(np.log(volumes["impedance"])) / 2, atol=1e-6)
    assert np.mean(spikes != 0) < 0.3
    assert sorted(np.argsort(-np.abs(spikes[0]))[:3]) == [14, 28, 42]


def test_bounds_hold_everywhere_and_mistaken_ones_are_refused(layers):
    survey = layers().survey
    impedance = SparseSpike(bounds=(4500, 6000)).solve(survey).volumes["impedance"]
    assert (impedance.min(), impedance.max()) == pytest.approx((4500, 6000), rel=1e-5)
    for bounds in ((4.5e6, 6e6), (6000, 4500), (4500,)):
        with pytest.raises(InputError, match=r"solver\.bounds"):
            SparseSpike(bounds=bounds).solve(survey)


def test_angle_stacks_give_elastic_properties(layers, gain):
    case = layers(angles=(5.0, 20.0, 35.0), columns=12)
    result = SparseSpike().solve(case.survey)
    assert gain(result, case, "vp") < 0.8 and gain(result, case, "vs") < 0.8
    logs = np.log(result.volumes["vp"] * result.volumes["density"])
    np.testing.assert_allclose(result.volumes["reflectivity"][:, :-1], np.diff(logs) / 2, atol=1e-5)
