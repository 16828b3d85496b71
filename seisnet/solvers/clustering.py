"""K-means, fuzzy c-means and Gustafson-Kessel clustering on tensors.

Points are (..., features, samples) and memberships (..., clusters, samples); the leading axes are
traces. A `Pool` says which traces share their clusters.
"""

from collections.abc import Callable
from dataclasses import dataclass

import torch
from torch import Tensor
from torch.nn.functional import avg_pool3d

METHODS = ("kmeans", "fcm", "gk")
Pool = Callable[[Tensor], Tensor]
"""Sums a statistic of each trace over the traces that share its clusters."""

_TINY = 1e-12
_MOST_CLUSTERS = 12
_SHAPE_RIDGE = 0.02  # of the mean variance: keeps a flat cluster's covariance invertible
_NEGLIGIBLE_SHARE, _OVERLAP = 0.005, 0.9


@dataclass(frozen=True, eq=False)
class Clusters:
    """`centres` (..., clusters, features), and the matrix A of each distance (x - o)ᵀ A (x - o)."""

    centres: Tensor
    metrics: Tensor

    @classmethod
    def round(cls, centres: Tensor) -> "Clusters":
        identity = torch.eye(centres.shape[-1], dtype=centres.dtype, device=centres.device)
        return cls(centres, identity.expand(*centres.shape, -1))

    def distances(self, points: Tensor) -> Tensor:
        """Squared distances, (..., clusters, samples)."""
        offsets = points.unsqueeze(-3) - self.centres[..., None]
        if points.shape[-2] == 1:
            return offsets.squeeze(-2).square_()
        return (self.metrics @ offsets).mul_(offsets).sum(-2)


@dataclass(frozen=True)
class Clustering:
    """The two alternating updates of one of `METHODS`, with fuzziness q."""

    method: str = "fcm"
    fuzziness: float = 2.0

    def memberships(self, distances: Tensor) -> Tensor:
        if self.method == "kmeans":
            return one_hot(distances.min(-2, keepdim=True).indices, distances)
        ratios = distances.amin(-2, keepdim=True).clamp_min(_TINY) / distances.clamp_min(_TINY)
        shares = _power(ratios, 1 / (self.fuzziness - 1))
        return shares.div_(shares.sum(-2, keepdim=True))

    def weights(self, memberships: Tensor) -> Tensor:
        """u^q, the weight of each distance in the objective."""
        return memberships if self.method == "kmeans" else _power(memberships, self.fuzziness)

    def updated(
        self, clusters: Clusters, points: Tensor, weights: Tensor, pool: Pool = lambda each: each
    ) -> Clusters:
        """The best clusters for these weights. One with no members stays where it is."""
        mass = pool(weights.sum(-1, keepdim=True))
        means = pool(weights @ points.mT) / mass.clamp_min(_TINY)
        moved = Clusters.round(torch.where(mass > 1e-6, means, clusters.centres))
        features = points.shape[-2]
        if self.method != "gk" or features == 1:
            return moved
        offsets = points.unsqueeze(-3) - moved.centres[..., None]
        scatter = pool((offsets * weights.unsqueeze(-2)) @ offsets.mT)
        size = scatter.diagonal(dim1=-2, dim2=-1).mean(-1)[..., None, None]
        shape = scatter / size.clamp_min(_TINY) + _SHAPE_RIDGE * moved.metrics
        volume = torch.linalg.det(shape)[..., None, None] ** (1 / features)
        return Clusters(moved.centres, volume * torch.linalg.inv(shape))

    def fit(self, points: Tensor, count: int, iterations: int = 300) -> tuple[Clusters, float]:
        """Cluster (features, samples) points; also returns the objective.

        It starts from quantiles and from even steps of the first feature, and keeps the better.
        Clusters come in rising order of that feature.
        """
        ordered = points[:, points[0].argsort()]
        middles = (torch.arange(count, dtype=points.dtype) + 0.5) / count
        even = ordered[0, 0] + middles * (ordered[0, -1] - ordered[0, 0])
        starts = (middles * points.shape[1]).long(), (ordered[0] - even[:, None]).abs().argmin(1)
        fits = [self._descend(points, ordered[:, start].T, iterations) for start in starts]
        clusters, objective = min(fits, key=lambda fit: fit[1])
        order = clusters.centres[:, 0].argsort()
        return Clusters(clusters.centres[order], clusters.metrics[order]), objective

    def elbow(self, points: Tensor) -> int:
        """The cluster count at which the logarithm of the objective bends most."""
        most = min(_MOST_CLUSTERS, len(points[0].unique()))
        if most < _MOST_CLUSTERS:
            return most
        objectives = torch.tensor([self.fit(points, count, 30)[1] for count in range(1, most + 1)])
        curve = objectives.clamp_min(1e-4 * objectives[0]).log()
        return int((torch.linspace(curve[0], curve[-1], most) - curve)[1:].argmax()) + 2

    def _descend(self, points: Tensor, start: Tensor, iterations: int) -> tuple[Clusters, float]:
        clusters, settled = Clusters.round(start), 1e-6 * points.std(correction=0)
        for _ in range(iterations):
            distances, before = clusters.distances(points), clusters.centres
            weights = self.weights(self.memberships(distances))
            clusters = self.updated(clusters, points, weights)
            if (clusters.centres - before).abs().max() <= settled:
                break
        return clusters, float((weights * distances).sum())


def one_hot(indices: Tensor, like: Tensor) -> Tensor:
    """Memberships shaped `like` another's, from (..., 1, samples) cluster indices."""
    return torch.zeros_like(like).scatter_(-2, indices, 1.0)


def spatial_memberships(
    memberships: Tensor, own_power: float, neighbour_power: float, lateral: bool = True
) -> Tensor:
    """u^β h^γ, normalised, where h sums u over the adjacent samples (Chuang and others 2006).

    `memberships` is (rows, columns, clusters, samples).
    """
    if neighbour_power == 0 and own_power == 1:
        return memberships
    by_cluster = memberships.permute(2, 0, 1, 3)
    size = [3 if count >= 3 else 1 for count in by_cluster.shape[1:]]
    size[:2] = size[:2] if lateral else (1, 1)
    around = avg_pool3d(by_cluster, size, 1, [side // 2 for side in size], count_include_pad=False)
    shares = _power(memberships, own_power) * _power(around, neighbour_power).permute(1, 2, 0, 3)
    return shares.div_(shares.sum(-2, keepdim=True))


def distinct_clusters(memberships: Tensor, pool: Pool = lambda each: each) -> Tensor:
    """(..., clusters) False for one that is nearly empty, or nearly the same as a larger one.

    Both show in the Gram matrix u uᵀ: as a small diagonal element, or a large one off it.
    """
    gram = pool(memberships @ memberships.mT)
    size = gram.diagonal(dim1=-2, dim2=-1)
    overlap = gram / (size[..., None] * size[..., None, :]).sqrt().clamp_min(_TINY)
    rank = size.argsort(dim=-1, descending=True, stable=True).argsort(-1)
    shadowed = ((overlap > _OVERLAP) & (rank[..., None, :] < rank[..., None])).any(-1)
    return (rank == 0) | (size > _NEGLIGIBLE_SHARE * size.sum(-1, keepdim=True)) & ~shadowed


def _power(fractions: Tensor, exponent: float) -> Tensor:
    """Powers of numbers up to 1, kept clear of denormals."""
    return fractions.clamp_min(1e-15 ** (1 / max(exponent, 1))) ** exponent
