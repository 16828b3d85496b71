"""Solvers written as a user would write them."""

import runpy
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seisnet.solvers import SOLVERS, LeastSquares
from seisnet.solvers.base import Inversion


def test_the_example_solver_agrees_with_the_closed_form(layers):
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "own_solver.py"))
    survey = layers().survey
    own = SOLVERS.pop("damped")(damping=0.05).solve(survey)
    exact = LeastSquares(damping=0.05, laplacian_weight=0).solve(survey)
    np.testing.assert_allclose(own.volumes["impedance"], exact.volumes["impedance"], rtol=1e-3)


def test_solvers_with_the_first_releases_method_names_still_run(layers):
    @dataclass(frozen=True, kw_only=True)
    class Doubled(Inversion):
        factor: float | None = None

        def _weighted(self, survey, noise, contrast):
            return self._filled(factor=2.0)

        def _run(self, survey, device, progress):
            problem = self._problem(survey, device)
            return self._result(survey, problem, problem.background + np.log(self.factor), None)

    @dataclass(frozen=True, kw_only=True)
    class Redoubled(Doubled):
        def _weighted(self, survey, noise, contrast):
            return super()._weighted(survey, noise, contrast)

    survey = layers().survey
    impedance = Redoubled().solve(survey).volumes["impedance"]
    np.testing.assert_allclose(impedance, 2 * survey.background["impedance"], rtol=1e-5)
