"""Where the wells stand: which are twins, and how far apart the rest are."""

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import cdist, pdist

from seisnet.core import Array, Survey

_TWIN_TRACES = 2.0
_TWIN_SHARE = 0.1  # of the mean step of the shortest network that joins all wells


@dataclass(frozen=True, eq=False)
class WellSites:
    """A twin or a sidetrack says little that its well does not, so it shares that well's group.

    Attributes:
        places: (wells, 2) rows and columns.
        groups: (wells,) numbers from 0, in the order of the grid.
        spacing: the usual distance from a group to the next, in traces.
    """

    places: Array
    groups: Array
    spacing: float

    @classmethod
    def of(cls, survey: Survey) -> "WellSites":
        traces = np.array([well.trace for well in survey.wells])
        sites, labels = places(survey, traces), np.zeros(len(traces), int)
        if len(traces) > 1:
            tree = linkage(pdist(sites))
            labels = fcluster(tree, max(_TWIN_SHARE * tree[:, 2].mean(), _TWIN_TRACES), "distance")
        in_order = list(dict.fromkeys(labels[np.argsort(survey.geometry.cells[traces])]))
        groups = np.array([in_order.index(label) for label in labels])
        apart = np.where(groups[:, None] == groups, np.inf, cdist(sites, sites))
        gaps = [apart[groups == group].min() for group in range(len(in_order))]
        alone = max(survey.geometry.grid.shape) / 2
        return cls(sites, groups, max(float(np.median(gaps)) if len(gaps) > 1 else alone, 1.0))

    @property
    def count(self) -> int:
        """Of groups."""
        return int(self.groups.max()) + 1

    def remoteness(
        self, survey: Survey, traces: Array, wells: Array | slice = slice(None)
    ) -> Array:
        """(n,) from each of `traces` to the nearest of those `wells`, in well spacings."""
        nearest = cdist(places(survey, traces), self.places[wells]).min(axis=1)
        return np.asarray(nearest / self.spacing)

    def folds(self, count: int) -> list[Array]:
        """The wells that each of at most `count` folds holds out; neighbours go to different ones.

        Twins go together, unless there is nothing else.
        """
        groups = self.groups if self.count > 1 else np.arange(len(self.groups))
        count = min(count, groups.max() + 1)
        return [np.flatnonzero(groups % count == k) for k in range(count)] if count > 1 else []


def places(survey: Survey, traces: Array) -> Array:
    """(n, 2) rows and columns."""
    return np.stack(np.divmod(survey.geometry.cells[traces], survey.geometry.grid.shape[1]), axis=1)
