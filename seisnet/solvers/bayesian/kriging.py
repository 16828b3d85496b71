"""Simple kriging, layer by layer, of what the posterior misses at the wells."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import distance_transform_edt

from seisnet.core import Array
from seisnet.wells.lazy_volume import bridge_gaps, sample_rows

_LEVELS = 128  # ages at which the weights are solved for
_NUGGET = 1e-4  # lets two wells share a trace, and keeps the deviation at a well above zero
_NEGLIGIBLE = 2e-3  # taken off every weight, so that far wells cost no time


@dataclass(frozen=True, eq=False)
class WellKriging:
    """For one curve, with a correlation of exp(-distance / reach) along a layer.

    Attributes:
        paths: (wells, samples, 2) row and column of each well.
        ages: (wells, samples) geological time along them.
        known: (wells, samples) where the curve is logged; somewhere in every well.
        reach: in columns.
        aspect: the distance between rows, in units of that between columns.
        fade: samples over which a log loses its say beyond its ends.
    """

    paths: Array
    ages: Array
    known: Array
    reach: float
    aspect: float
    fade: float

    def spread(self, residuals: Array, places: Array, ages: Array) -> tuple[Array, Array]:
        """The estimate, and the share of the variance that is left, both (n, samples).

        Args:
            residuals: (wells, samples), NaN where not `known`.
            places: (n, 2) rows and columns.
            ages: (n, samples) geological time there.
        """
        levels, (sites, say) = self._levels, self._cuts
        near = say[:, None] * self._correlation(places[None], sites)
        weights = near @ self._inverse
        level = ((ages - levels[0]) / (levels[1] - levels[0])).astype(np.float32)
        left = sample_rows(1 - (weights * near).sum(-1).T, level).astype(np.float32)
        weights = (np.sign(weights) * np.maximum(np.abs(weights) - _NEGLIGIBLE, 0)).T
        estimate = np.zeros(ages.shape, np.float32)
        for well in np.flatnonzero(weights.any((1, 2))):
            felt = np.flatnonzero(weights[well].any(1))
            carried = np.interp(ages[felt], self.ages[well], bridge_gaps(residuals[well]))
            estimate[felt] += sample_rows(weights[well, felt], level[felt]) * carried
        # Between levels the weights are interpolated, which is not exact on a deviated path.
        for path, known, residual in zip(self.paths, self.known, residuals, strict=True):
            for trace in np.flatnonzero(((places >= path.min(0)) & (places <= path.max(0))).all(1)):
                on = known & (path == places[trace]).all(1)
                estimate[trace, on], left[trace, on] = residual[on], 0
        return estimate, np.clip(left, _NUGGET, 1)

    def left_out_error(self, residuals: Array) -> float:
        """The mean square error of each well's `residuals` as the other wells predict them."""
        cut = self._at_levels(np.array([bridge_gaps(one) for one in residuals]))
        errors = np.einsum("lij,lj->li", self._inverse, cut) / np.einsum("lii->li", self._inverse)
        return float(np.average(errors**2, weights=self._cuts[1] ** 4 + 1e-12))

    @cached_property
    def _levels(self) -> Array:
        logged = self.ages[self.known]
        return np.linspace(logged.min() - 6 * self.fade, logged.max() + 6 * self.fade, _LEVELS)

    @cached_property
    def _cuts(self) -> tuple[Array, Array]:
        """(levels, wells, 2) where each well cuts each level, and (levels, wells) its say there."""
        sites = np.stack([self._at_levels(self.paths[..., k]) for k in range(2)], -1)
        gaps = self._at_levels(np.array([distance_transform_edt(~one) for one in self.known]))
        levels = self._levels[:, None]
        gaps += np.abs(levels - np.clip(levels, self.ages[:, 0], self.ages[:, -1]))
        return sites, np.exp(-gaps / self.fade)

    @cached_property
    def _inverse(self) -> Array:
        sites, say = self._cuts
        system = say[:, None] * say[..., None] * self._correlation(sites, sites)
        return np.linalg.inv(np.where(np.eye(len(self.ages), dtype=bool), 1 + _NUGGET, system))

    def _at_levels(self, series: Array) -> Array:
        pairs = zip(self.ages, series, strict=True)
        return np.stack([np.interp(self._levels, ages, one) for ages, one in pairs], 1)

    def _correlation(self, places: Array, sites: Array) -> Array:
        """(levels, n, wells) of (levels or 1, n, 2) `places` and (levels, wells, 2) `sites`."""
        sites = sites[:1] if (sites == sites[0]).all() else sites
        rows, columns = (places[:, :, None, k] - sites[:, None, :, k] for k in range(2))
        return np.asarray(np.exp(-np.hypot(self.aspect * rows, columns) / self.reach))
