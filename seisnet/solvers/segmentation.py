"""Segmenting a property volume into classes with short boundaries."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import torch
from torch import Tensor

from seisnet.core import Array, Geometry, InputError, Progress, Result, Survey, TimeAxis
from seisnet.kernels.simplex import project_simplex
from seisnet.solvers.base import Solver
from seisnet.solvers.classes import (
    CLASSES_WANTED,
    Classes,
    class_names,
    class_spacing,
    class_table,
    class_volumes,
    cluster_classes,
    rock_samples,
)
from seisnet.solvers.clustering import Clusters, one_hot
from seisnet.solvers.operators.iteration import Monitor, PrimalDual
from seisnet.solvers.operators.linear import Gradient
from seisnet.solvers.problem import checked_background, fill_grid

_STEP = 0.35  # for a unit weight of TV, which balances the primal and dual steps


class Segmenter(PrimalDual):
    """Minimises ⟨V, cost⟩ + Σ TV(V_j) over probabilities V, (rows, columns, classes, samples)."""

    def __init__(self, cost: Tensor, lateral: float = 1.0) -> None:
        start = one_hot(cost.min(2, keepdim=True).indices, cost)
        self._shift = shift = _STEP * cost

        def project(point: Tensor, out: Tensor) -> None:
            project_simplex(point, shift, out)

        super().__init__(start, project, _STEP, 1.0, Gradient(lateral))

    def add_cost(self, cost: Tensor) -> None:
        self._shift.add_(cost, alpha=_STEP)


@dataclass(frozen=True, kw_only=True)
class Segmentation(Solver):
    """Segments the volume in `survey.background`: Σ V_j ‖m - c_j‖² + boundary_weight Σ TV(V_j).

    The volumes are `classes`, counted from 1, and `membership_K`, which is V.

    Attributes:
        classes: their values c, in the volume's units; else clustered from the logs or the volume.
        class_count: how many to cluster.
        boundary_weight: the price of a class boundary; 0 takes the nearest class.
        iterations: the most steps.
        tolerance: it stops when a step moves V by less than this share of its size.
    """

    classes: Classes | None = None
    class_count: int | None = None
    boundary_weight: float | None = None
    iterations: int = 100
    tolerance: float = 1e-3

    def __post_init__(self) -> None:
        self._check_list("classes", CLASSES_WANTED)
        self._check_counts("class_count", "iterations")
        self._check_numbers("boundary_weight", "tolerance")

    def calibrated(self, survey: Survey) -> Self:
        classes = self.classes or cluster_classes(rock_samples(survey, False), self.class_count)
        spacing = class_spacing(np.log(class_table(classes, survey)))
        return self.filled(classes=classes, boundary_weight=0.5 * spacing**2)

    def bytes_per_trace(self, survey: Survey) -> int:
        return segmentation_bytes(survey, self.calibrated(survey).classes)

    def run(self, survey: Survey, device: torch.device, progress: Progress | None) -> Result:
        assert self.classes is not None and self.boundary_weight is not None
        logs = fill_grid(np.log(checked_background(survey, slice(None))), survey.geometry)
        centres = torch.tensor(np.log(class_table(self.classes, survey)), dtype=torch.float32)
        cost = Clusters.round(centres.to(device)).distances(torch.from_numpy(logs).to(device))
        segmenter = Segmenter(cost.div_(self.boundary_weight or 1), 1 / survey.upsample)
        del cost
        monitor = Monitor(self.iterations, self.tolerance, progress)
        if self.boundary_weight:
            monitor.run(segmenter, self.iterations, origin=0.0)
        else:  # it starts from the nearest classes
            monitor.converged = True
        return Result(
            class_volumes(survey.geometry.from_grid(segmenter.model.cpu().numpy())),
            survey.output_axis,
            monitor.summary(),
            dict(monitor.history),
            class_names=class_names(self.classes),
        )


def segment(
    impedance: Array,
    classes: Sequence[float] | None = None,
    *,
    boundary_weight: float | None = None,
    device: str | torch.device = "auto",
) -> tuple[Array, Array]:
    """Segment a (traces, samples) line or a (rows, columns, samples) cube of any positive property.

    Args:
        impedance: the volume.
        classes: the value of each class, in the volume's units.
        boundary_weight: the price of a class boundary; by default from the classes' spacing.
        device: `auto`, `cpu`, `cuda` or any other that PyTorch names.

    Returns:
        The class of each sample, from 1 in the order of `classes` (clustered from the volume if
        not given), and the probabilities, with the classes on a new first axis.

    Example:
        >>> labels, probabilities = segment(np.full((20, 50), 4100.0), [4000, 7600])
        >>> probabilities.shape
        (2, 20, 50)
    """
    impedance = np.asarray(impedance)
    if impedance.ndim not in (2, 3) or not impedance.size:
        raise InputError(f"A volume of shape {impedance.shape} is neither a line nor a cube.")
    if not (np.isfinite(impedance) & (impedance > 0)).all():
        raise InputError("The volume holds zero, negative or missing values. Fill them first.")
    rows, columns, samples = (1, *impedance.shape)[-3:]
    traces = impedance.reshape(-1, samples)
    axis, geometry = TimeAxis(0, 1, samples), Geometry.regular(rows, columns)
    survey = Survey(traces[:, None], axis, geometry, background={"impedance": traces})
    given = None if classes is None else tuple(classes)
    solver = Segmentation(classes=given, boundary_weight=boundary_weight)
    labels, *rest = (v[:] for v in solver.solve(survey, device=device).volumes.values())
    return labels.reshape(impedance.shape).astype(int), np.reshape(rest, (-1, *impedance.shape))


def segmentation_bytes(survey: Survey, classes: Classes | None) -> int:
    """Working memory for each trace: the iteration's volumes, and the offsets behind the cost."""
    copies = 8 + survey.geometry.is_cube + 4 * len(survey.target.curves)
    return 4 * survey.output_axis.count * (len(classes or ()) * copies + 8)
