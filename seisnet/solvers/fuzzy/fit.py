"""The alternation of fuzzy inversion, between the model and its memberships."""

import torch
from torch import Tensor

from seisnet.solvers.clustering import Clustering, Clusters, distinct_clusters, spatial_memberships
from seisnet.solvers.fuzzy.settings import FuzzySettings
from seisnet.solvers.operators.data_term import DataProx, DataTerm
from seisnet.solvers.operators.iteration import DualTerm, Monitor, PrimalDual
from seisnet.solvers.operators.linear import Gradient, Smoothness

# ln(Z) strays further from the background than it steps between samples, by this factor.
_STRAY = 4.0
_FAR = 1e12  # the squared distance to a pruned cluster


class FuzzyFit:
    """Fits all of a layout of disjoint `windows`, (rows, columns) numbers, at once.

    The objective is scaled so that its data term is ‖d - G m‖² / 2. Sparse reflectivity is total
    variation along time alone, so the model's step is the solvers' usual primal-dual iteration.
    """

    memberships: Tensor

    def __init__(
        self,
        settings: FuzzySettings,
        term: DataTerm,
        windows: Tensor,
        clusters: Clusters,
        times: Tensor | None,
        upsample: int,
    ) -> None:
        assert settings.noise and settings.contrast and settings.sparsity_weight is not None
        assert settings.cluster_weight is not None
        self.clusters, self._settings, self._term = clusters, settings, term
        self._windows, self._times = windows, times
        self._pruned: Tensor | None = None
        self._clustering = Clustering(settings.clustering, settings.fuzziness)
        ratio = (settings.noise / settings.contrast) ** 2
        unit = ratio / settings.data_weight / upsample
        self._damping = unit * settings.background_weight / _STRAY**2
        self._attraction = unit * settings.cluster_weight
        shares = settings.data_weight + settings.background_weight
        shares += settings.smoothness_weight + settings.cluster_weight
        sparsity = settings.sparsity_weight * shares * ratio * settings.contrast
        sparsity /= 4 * settings.data_weight
        terms = []
        if settings.smoothness_weight:
            form = Smoothness(settings.smoothness, settings.vertical_smoothness, windows)
            terms.append(DualTerm(form, form.bound, unit * settings.smoothness_weight, "squared"))
        self._step = 2 * upsample**0.5 / ratio
        start, prox = term.problem.background, DataProx(term, self._step)
        self._inversion = PrimalDual(start, prox, self._step, sparsity, Gradient(0), terms=terms)

    @property
    def model(self) -> Tensor:
        return self._inversion.model

    def run(self, monitor: Monitor, follow_result: bool) -> None:
        """The first round has no clustering term, since a smooth start would fix wrong classes.

        With `follow_result` it has no background term either, and later ones use the last model.
        """
        settings, start = self._settings, self._term.problem.background
        stiffness = 0.0 if follow_result else self._damping
        force = stiffness * start
        for _ in range(settings.rounds):
            prox = self._inversion.prox = DataProx(self._term, self._step, stiffness)
            prox.push(force)
            monitor.run(self._inversion, settings.iterations, origin=start)
            monitor.record(misfit=self._term.problem.misfit(self.model))
            bound, pull = self._cluster()
            stiffness = self._damping + self._attraction * bound
            anchor = self.model if follow_result else start
            force = self._damping * anchor + self._attraction * pull

    def _cluster(self) -> tuple[float, Tensor]:
        """Update the memberships, and return a and b of the bound a m² - 2 b m on the cluster term.

        The term's true curvature differs from sample to sample. A uniform bound that touches it at
        the present model keeps one matrix for all traces, and has the same fixed point.
        """
        settings, model = self._settings, self.model
        points = model
        if self._times is not None:
            points = torch.cat([model, self._times.expand_as(model)], 2)
        distances = self.clusters.distances(points)
        if self._pruned is not None:
            distances.masked_fill_(self._pruned, _FAR)
        memberships = self._clustering.memberships(distances)
        if settings.prune:
            self._pruned = ~distinct_clusters(memberships, self._pool)[..., None]
            memberships = self._clustering.memberships(distances.masked_fill_(self._pruned, _FAR))
        del distances
        if settings.clustering != "kmeans":
            powers = settings.membership_power, settings.neighbour_power
            memberships = spatial_memberships(memberships, *powers, lateral=settings.window != 1)
        self.memberships, weights = memberships, self._clustering.weights(memberships)
        if settings.update_classes:
            self.clusters = self._clustering.updated(self.clusters, points, weights, self._pool)
        rows = self.clusters.metrics[..., 0, :]
        centres = (rows * self.clusters.centres).sum(-1).unsqueeze(-2)
        slope = ((rows.mT @ weights) * points).sum(2, keepdim=True) - centres @ weights
        bound = float(rows[..., 0].max())
        return bound, bound * model - slope

    def _pool(self, statistic: Tensor) -> Tensor:
        if self._settings.window is None:
            return statistic.sum((0, 1), keepdim=True)
        rows, columns = self._windows.shape
        totals = statistic.new_zeros((rows + 1) * (columns + 1), *statistic.shape[2:])
        return totals.index_add_(0, self._windows.flatten(), statistic.flatten(0, 1))[self._windows]
