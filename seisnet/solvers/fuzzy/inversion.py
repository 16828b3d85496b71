"""Inversion with sparsity, smoothness and fuzzy clustering (Jahanjooy, Hashemi and Bagheri)."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Self

import numpy as np
import torch
from torch import Tensor

from seisnet.core import InputError, Progress, Result, Survey
from seisnet.physics import convolve, reflectivity
from seisnet.solvers.base import mismatch_damping
from seisnet.solvers.classes import (
    class_confidence,
    class_names,
    class_table,
    class_volumes,
    rock_samples,
    sample_line,
)
from seisnet.solvers.clustering import Clustering, Clusters
from seisnet.solvers.fuzzy.fit import FuzzyFit
from seisnet.solvers.fuzzy.settings import FuzzySettings
from seisnet.solvers.memory import volume_bytes
from seisnet.solvers.operators.data_term import DataTerm
from seisnet.solvers.operators.iteration import Monitor
from seisnet.solvers.problem import Problem, invertible
from seisnet.solvers.settings import as_tuples

_USUAL_IMPEDANCE = 5000.0
_PILOT_TRACES = 600


@dataclass(frozen=True, kw_only=True)
class FuzzyInversion(FuzzySettings):
    """Five terms: data, background, smoothness, clustering and sparse reflectivity.

    It inverts one stack. The volumes are `impedance`, `reflectivity`, `denoised` (the modelled
    seismic), `classes`, counted from 1, and `membership_K`.

    Attributes:
        data_weight: a share; it and the next three are divided by their sum.
        background_weight: the share of the pull towards the background.
        smoothness_weight: the share of smoothness.
        cluster_weight: the share of the pull towards the centroids.
        sparsity_weight: of sparse reflectivity, outside that sum.
        damping: a further pull to the background, for wavelets that tie poorly.
        smoothness: the form of the roughness operator, `a` to `g`.
        vertical_smoothness: its weight along time.
        window: odd width in traces of the window that each trace is inverted in; 1 for trace by
            trace, None for the whole section.
        clustering: `kmeans`, `fcm` or `gk`.
        fuzziness: the exponent q, above 1.
        membership_power: the exponent of a sample's own membership.
        neighbour_power: the exponent of its sum over adjacent samples.
        classes: the centroids, as impedances; else clustered from the logs or the background.
        class_count: how many to cluster.
        update_classes: move the centroids each round.
        prune: drop empty and overlapping clusters.
        use_time: cluster on time too.
        class_times: each centroid's time in ms.
        time_scale: the ln(Z) that 1 ms counts as.
        class_shapes: each class's 2 x 2 metric, flattened.
        use_background: False starts from a constant, and then follows its own last result.
        rounds: updates of the memberships.
        iterations: the most steps in each round.
        tolerance: a round stops when a step moves the model by less than this share of its
            distance from the background.
    """

    @property
    def halo(self) -> int:
        return super().halo if self.window is None else self.window // 2 + self.rounds

    def bytes_per_trace(self, survey: Survey) -> int:
        count = len(self.classes or self.calibrated(survey).classes or ())
        return volume_bytes(survey, 40 + count * (11 + 4 * self.use_time), 4)

    def weighted(self, survey: Survey, noise: float, contrast: float) -> Self:
        if survey.channels > 1 or survey.target.name == "elastic":
            raise InputError("solver=fuzzy inverts one stack for impedance. Use joint or tvflow.")
        solver = self._with_clusters(self._started(survey))
        assert solver.classes
        confidence = class_confidence(survey, solver.classes, given=bool(self.classes))
        solver = solver.filled(
            damping=mismatch_damping(survey),
            cluster_weight=0.07 * confidence**0.4,
            sparsity_weight=1.5 * confidence**0.3,
        )
        if not solver.update_classes or solver.window is not None:
            return solver
        # Centroids that belong to the whole section are settled on a sample, for all tiles.
        pilot = sample_line(solver._started(survey), _PILOT_TRACES)
        problem = solver.problem(pilot, torch.device("cpu"))
        clusters = solver._fit(pilot, problem, Monitor(0, self.tolerance))[2]
        features = clusters.centres.shape[-1]
        centres = clusters.centres.reshape(-1, features).double().numpy().copy()
        centres[:, 0] += problem.parameters.level[0]
        metrics = clusters.metrics.reshape(-1, features, features)
        settled = solver._holding(Clusters(torch.from_numpy(centres), metrics))
        return replace(settled, update_classes=False)

    def _started(self, survey: Survey) -> Survey:
        """The survey with a constant for its background, if it has none to use."""
        if self._has_background(survey):
            return survey
        level = np.exp(np.log(self.classes).mean()) if self.classes else _USUAL_IMPEDANCE
        if not self.classes and survey.target.curves[0] in survey.background:
            level = np.median(survey.background[survey.target.curves[0]][survey.sample_traces(64)])
        flat = np.broadcast_to(np.float32(level), (survey.geometry.count, survey.axis.count))
        return replace(survey, background={survey.target.curves[0]: flat}, relative=True)

    def _has_background(self, survey: Survey) -> bool:
        given = survey.target.curves[0] in survey.background
        return self.use_background and given and not survey.relative

    def _with_clusters(self, survey: Survey) -> Self:
        if self.classes:
            class_table(self.classes, survey)
            if not self.use_time or (self.class_times and self.time_scale):
                return self
        values, seconds = rock_samples(survey)
        solver, features = self, [values]
        if self.use_time:  # time spreads a third as wide as impedance, so that rocks still lead
            spread = 3e3 * max(seconds.std(), survey.axis.interval)
            solver = self.filled(time_scale=float(max(values.std(), 1e-3) / spread))
            features.append(1e3 * seconds * solver.time_scale)
        if not self.classes:
            clustering, points = Clustering(self.clustering, self.fuzziness), np.stack(features)
            count = self.class_count or clustering.elbow(torch.from_numpy(points))
            return solver._holding(clustering.fit(torch.from_numpy(points), count)[0])
        nearness = 1 / ((values - np.log(class_table(self.classes, survey))) ** 2 + 1e-4) ** 2
        return solver.filled(class_times=as_tuples(1e3 * nearness @ seconds / nearness.sum(1)))

    def _holding(self, clusters: Clusters) -> Self:
        classes = as_tuples(clusters.centres[:, 0].exp().numpy())
        if not (self.use_time and self.time_scale):
            return replace(self, classes=classes)
        times = as_tuples(clusters.centres[:, 1].numpy() / self.time_scale)
        shapes = as_tuples(clusters.metrics.flatten(1).numpy())
        return replace(self, classes=classes, class_times=times, class_shapes=shapes)

    def run(self, survey: Survey, device: torch.device, progress: Progress | None) -> Result:
        assert self.classes
        survey = self._started(survey)
        problem = self.problem(survey, device)
        layouts = np.prod([min(self.window or 1, side) for side in survey.geometry.grid.shape])
        monitor = Monitor(int(layouts) * self.rounds * self.iterations, self.tolerance, progress)
        model, memberships, _ = self._fit(survey, problem, monitor)
        result = self.result(survey, problem, model, monitor)
        # Modelled at every output sample, so that it shares the other volumes' axis.
        wavelet = invertible(survey).wavelets[0].resampled(survey.output_axis.interval)
        coefficients = reflectivity(model[:, :, 0], exact=False).cpu()
        denoised = convolve(coefficients, torch.from_numpy(wavelet.samples).float())
        volumes = {
            **result.volumes,
            "reflectivity": problem.traces(coefficients),
            "denoised": problem.traces(denoised),
            **class_volumes(problem.traces(memberships)),
        }
        return replace(result, volumes=volumes, class_names=class_names(self.classes))

    def _fit(
        self, survey: Survey, problem: Problem, monitor: Monitor
    ) -> tuple[Tensor, Tensor, Clusters]:
        """The model, its memberships and the last clusters.

        Sliding windows are solved as a few layouts of disjoint ones, each of which gives the
        traces at its windows' centres.
        """
        start, term = problem.background, DataTerm(problem, damping=self.damping or 0.0)
        clusters, times = self._clusters(survey, problem)
        rows, columns = start.shape[:2]
        width = self.window or 2 * max(rows, columns) + 1
        period = self.window or 1
        model, memberships = torch.empty_like(start), None
        for row, column in product(range(min(period, rows)), range(min(period, columns))):
            down, along = (
                (torch.arange(count, device=start.device) + (width // 2 - centre) % width) // width
                for count, centre in ((rows, row), (columns, column))
            )
            windows = down[:, None] * (columns + 1) + along
            fit = FuzzyFit(self, term, windows, clusters, times, survey.upsample)
            fit.run(monitor, follow_result=not self._has_background(survey))
            centres = (slice(row, None, period), slice(column, None, period))
            memberships = fit.memberships if memberships is None else memberships
            model[centres], memberships[centres] = fit.model[centres], fit.memberships[centres]
        assert memberships is not None
        return model, memberships, fit.clusters

    def _clusters(self, survey: Survey, problem: Problem) -> tuple[Clusters, Tensor | None]:
        """The given clusters in the problem's units, and the time feature of each sample."""
        assert self.classes
        like = problem.background
        centres = problem.parameters.encode(class_table(self.classes, survey).T).T
        if not (self.use_time and self.time_scale):
            return Clusters.round(torch.from_numpy(centres).to(like)), None
        centres = np.column_stack([centres, self.time_scale * np.array(self.class_times)])
        clusters = Clusters.round(torch.from_numpy(centres).to(like))
        if self.class_shapes:
            metrics = torch.tensor(self.class_shapes).view(-1, 2, 2).to(like)
            clusters = replace(clusters, metrics=metrics)
        return clusters, torch.from_numpy(1e3 * self.time_scale * survey.output_axis.times).to(like)
