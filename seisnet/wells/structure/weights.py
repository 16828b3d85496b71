"""How much each well counts at a place, in each layer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import pdist

from seisnet.core import Array, Geometry

_NEGLIGIBLE = 0.005  # weights fade to nothing below this, so that far wells cost no time
_SCREENED = 0.03  # the share left for wells behind others, which count where those cannot
_LOCAL_REACH = 0.3  # of the distance between wells, over which what is a well's own dies out
_FALL = 2.0  # the power of its separation by which a well's weight falls
_LOST = (0.5, 2.2)  # ln(1 + separation) at which the layers begin to be lost, and are lost


@dataclass(frozen=True, eq=False)
class Kriging:
    """Ordinary kriging with a power variogram, or simple kriging with an exponential covariance.

    Unlike inverse distance, these leave no bull's-eyes, are linear between wells on a line, and
    let a cluster of wells count as one.

    Attributes:
        sites: (levels, wells, 2) where each well cuts each level; one level if none deviates.
        reach: of the covariance, in traces; None for the variogram.
        local: the variance that is a well's own, against that which builds up from well to well.
    """

    sites: Array
    reach: float | None
    local: float
    inverse: Array

    @classmethod
    def fit(cls, sites: Array, reach: float | None, local: float = 0.0) -> "Kriging":
        """For (levels, wells, 2) `sites`."""
        sites = sites[:1] if (sites == sites[0]).all() else sites
        system, count = cls(sites, reach, local, np.empty(0))._covariances(sites), sites.shape[1]
        system[..., :count] += 1e-6 * np.eye(count)  # lets two wells share a trace
        if reach is None:
            last = np.broadcast_to(np.append(np.ones(count), 0), (len(sites), 1, count + 1))
            system = np.concatenate([system, last], axis=1)
        return cls(sites, reach, local, np.linalg.inv(system)[:, :, :count])

    def weights(self, places: Array) -> Array:
        """(n, levels, wells) at (n, 2) `places`."""
        weights = self._covariances(places[None]) @ self.inverse
        return self._positive(weights, self._distances(places[None])).swapaxes(0, 1)

    def left_out(self) -> Array:
        """(wells, levels, wells) weights of the other wells at each."""
        count = self.sites.shape[1]
        block, own = self.inverse[:, :count], np.eye(count)
        weights = own - block / np.einsum("kii->ki", block)[..., None]
        distances = np.where(own, np.inf, self._distances(self.sites))
        return self._positive(weights, distances).swapaxes(0, 1)

    @cached_property
    def _spacing(self) -> float:
        """The typical distance between two wells."""
        middle = self.sites[len(self.sites) // 2]
        return max(float(np.median(pdist(middle))), 1.0) if len(middle) > 1 else 1.0

    def _distances(self, places: Array) -> Array:
        return np.linalg.norm(places[:, :, None] - self.sites[:, None], axis=-1)

    def _covariances(self, places: Array) -> Array:
        distances = self._distances(places)
        if self.reach is not None:
            return np.exp(-distances / self.reach)
        # On a map, a power above one rounds off the cone that would stand at each well.
        power = 1.4 if np.ptp(self.sites, axis=(0, 1)).all() else 1.0
        variogram = distances**power
        if self.local:
            spacing = self._spacing
            variogram -= (
                self.local * spacing**power * np.expm1(-distances / (_LOCAL_REACH * spacing))
            )
        return np.concatenate([-variogram, np.ones((*distances.shape[:2], 1))], axis=2)

    def _positive(self, weights: Array, distances: Array) -> Array:
        total = np.clip(weights.sum(axis=-1, keepdims=True), 0, 1)
        kept = _scaled(np.maximum(weights, 0), 1)
        if self.reach is None:
            kept += _SCREENED * _scaled(1 / (distances**2 + 1e-6), 1)
        return _scaled(kept, total)


def joined(weights: Array, separations: Array) -> Array:
    """(..., wells) `weights` moved to the wells that the layers join most surely; same sum."""
    return _scaled(
        weights * (1 + separations.astype(np.float32)) ** -_FALL,
        weights.sum(axis=-1, keepdims=True),
    )


def lost(separations: Array) -> Array:
    """From 0, where a layer can be followed all the way to a well, to 1 where it cannot."""
    return np.interp(np.log1p(separations.astype(np.float32)), _LOST, (0, 1))


def pruned(weights: Array) -> Array:
    """(..., wells) `weights` without the negligible ones, with their sum."""
    kept = np.maximum(weights - _NEGLIGIBLE * weights.max(axis=-1, keepdims=True), 0)
    return _scaled(kept, weights.sum(axis=-1, keepdims=True))


def row_spacing(geometry: Geometry) -> float:
    """The distance between rows of the grid, in units of that between columns."""
    traces = np.random.default_rng(0).integers(geometry.count, size=1000)
    row, column = np.divmod(geometry.cells[traces], geometry.grid.shape[1])
    design = np.column_stack([row, column, np.ones(len(traces))])
    steps, _, rank, _ = np.linalg.lstsq(design, geometry.positions(traces))
    between_rows, between_columns = np.linalg.norm(steps[:2], axis=1)
    if rank < 3 or min(between_rows, between_columns) < 1e-3:
        return 1.0
    return float(between_rows / between_columns)


def _scaled(weights: Array, total: Array | float) -> Array:
    return weights * total / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-30)
