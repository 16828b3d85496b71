"""Joint inversion and segmentation (Ravasi and Birnie 2021)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import torch

from seisnet.core import InputError, Progress, Result, Survey
from seisnet.solvers.base import volume_bytes
from seisnet.solvers.classes import (
    CLASSES_WANTED,
    Classes,
    class_confidence,
    class_names,
    class_spacing,
    class_table,
    class_volumes,
    cluster_classes,
    rock_samples,
)
from seisnet.solvers.clustering import Clusters
from seisnet.solvers.operators.data_term import DataProx
from seisnet.solvers.operators.iteration import Monitor
from seisnet.solvers.problem import elastic_basis, has_vintages
from seisnet.solvers.segmentation import Segmenter, segmentation_bytes
from seisnet.solvers.tv import BlockyInversion


@dataclass(frozen=True, kw_only=True)
class JointInversion(BlockyInversion):
    """Adds class_weight Σ V_j ‖m - c_j‖² + boundary_weight Σ TV(V_j) to total-variation inversion.

    Each of `rounds` solves for the model m and then for the class probabilities V. It also
    takes the settings of `TotalVariation`, except `algorithm`. The volumes are the target's
    curves, `classes`, counted from 1, and `membership_K`.

    Attributes:
        classes: their values c, in the target's units; else they are clustered from the logs.
        class_count: how many to cluster.
        class_weight: the pull of m towards its classes.
        boundary_weight: the price of a class boundary.
        rounds: alternations between m and V.
        segmentation_iterations: the most steps for V in each round.
        bregman: replace both total variations by their Bregman distances from the last round,
            which gives back the contrast that they take.
    """

    classes: Classes | None = None
    class_count: int | None = None
    class_weight: float | None = None
    boundary_weight: float | None = None
    rounds: int = 4
    segmentation_iterations: int = 40
    bregman: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_list("classes", CLASSES_WANTED)
        self._check_counts("class_count", "rounds", "segmentation_iterations")
        self._check_numbers("class_weight", "boundary_weight", above=0)
        self._check_choice("bregman", (True, False))

    def bytes_per_trace(self, survey: Survey) -> int:
        classes = self.calibrated(survey).classes
        return volume_bytes(survey, 32, 1) + segmentation_bytes(survey, classes)

    def weighted(self, survey: Survey, noise: float, contrast: float) -> Self:
        if has_vintages(survey):
            raise InputError("solver=joint takes one vintage. Give one file, or use solver=tvflow.")
        classes = self.classes or cluster_classes(rock_samples(survey), self.class_count)
        table = np.log(class_table(classes, survey))
        if self.elastic_covariance is not None and survey.target.name == "elastic":
            table = table @ np.linalg.inv(elastic_basis(self.elastic_covariance)).T
        spacing = class_spacing(table)
        confidence = class_confidence(survey, classes, given=bool(self.classes))
        class_weight = (
            self.class_weight or 5 * confidence * (noise / spacing) ** 2 / survey.upsample
        )
        solver = self.filled(
            classes=classes,
            class_weight=class_weight,
            boundary_weight=class_weight * spacing**2,
        )
        return BlockyInversion.weighted(solver, survey, noise, contrast)

    def run(self, survey: Survey, device: torch.device, progress: Progress | None) -> Result:
        assert self.classes and self.class_weight and self.boundary_weight and self.step
        problem = self.problem(survey, device)
        table = problem.parameters.encode(class_table(self.classes, survey).T)
        centres, start = torch.from_numpy(table.T).to(device), problem.background
        term = self._data_term(problem)
        inversion = self._primal_dual(term, start)
        # Probabilities sum to 1, so the class term is a uniform pull towards their mean class.
        stiffness = 2 * self.class_weight
        pulled = DataProx(term, self.step, stiffness)
        subgradient, segmenter = torch.zeros_like(start), None
        steps = self.rounds * (self.iterations + self.segmentation_iterations)
        monitor = Monitor(steps, self.tolerance, progress)
        for _ in range(self.rounds):
            if segmenter is not None:
                target = centres.T @ segmenter.model
                pulled.push(stiffness * target + subgradient)
                inversion.prox = pulled
            monitor.run(inversion, self.iterations, origin=start)
            model, converged = inversion.model, monitor.converged
            monitor.record(misfit=problem.misfit(model))
            if self.bregman:
                subgradient -= term.curvature(model - start) - term.pull
                if segmenter is not None:
                    subgradient -= stiffness * (model - target)

            cost = Clusters.round(centres).distances(model)
            cost *= self.class_weight / self.boundary_weight
            if segmenter is None or not self.bregman:
                segmenter = Segmenter(cost, 1 / survey.upsample)
            else:  # subtracting the Bregman variable Q leaves the sum of all rounds' costs
                segmenter.add_cost(cost)
            del cost
            monitor.run(segmenter, self.segmentation_iterations, origin=0.0, name="class_change")
        assert segmenter is not None
        monitor.converged = converged
        result = self.result(survey, problem, model, monitor)
        volumes = {**result.volumes, **class_volumes(problem.traces(segmenter.model))}
        return replace(result, volumes=volumes, class_names=class_names(self.classes))
