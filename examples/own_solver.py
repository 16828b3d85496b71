"""A solver of your own: damped least squares by conjugate gradients.

Run it with `python own_solver.py`, or from its folder with
`seisnet invert plugins=[own_solver] solver=damped`.
"""

from dataclasses import dataclass

import torch

import seisnet
from seisnet.solvers import Inversion, Monitor, Problem, register


class ConjugateGradients:
    """Minimises ‖d - G m‖² + damping ‖m - m0‖², from the background m0."""

    def __init__(self, problem: Problem, damping: float) -> None:
        self.problem, self.damping, self.model = problem, damping, problem.background.clone()
        self.descent = self.direction = problem.back_projected(problem.residual(self.model))

    def step(self) -> None:
        problem, direction = self.problem, self.direction
        # The residual leaves dead traces out, and so does the difference of two.
        change = problem.residual(self.model) - problem.residual(self.model + direction)
        curvature = problem.back_projected(change) + self.damping * direction
        energy = self.descent.square().sum().clamp_min(1e-30)
        length = energy / (direction * curvature).sum().clamp_min(1e-30)
        self.model += length * direction
        self.descent = self.descent - length * curvature
        self.direction = self.descent + self.descent.square().sum() / energy * direction


@register("damped")
@dataclass(frozen=True, kw_only=True)
class Damped(Inversion):
    """Its fields are the keys under `solver.`."""

    damping: float | None = None
    iterations: int = 50

    def weighted(self, survey, noise, contrast):
        # Choices that depend on the data are made here, once, so that all tiles share them.
        return self.filled(damping=0.05 * (noise / contrast) ** 2)

    def run(self, survey, device: torch.device, progress):
        problem = self.problem(survey, device)
        iteration = ConjugateGradients(problem, self.damping)
        monitor = Monitor(self.iterations, tolerance=1e-3, progress=progress)
        monitor.run(iteration, self.iterations, origin=problem.background)
        return self.result(survey, problem, iteration.model, monitor)


if __name__ == "__main__":
    case = seisnet.load_case("synthetic")
    result = seisnet.invert(case, "damped")
    print(f"The residual is {result.diagnostics['misfit']:.0%} of the seismic.")
    print(seisnet.score(result, case)["scores"])
