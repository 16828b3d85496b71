"""How far left-out wells miss the posterior in each layer, against what it expects."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.fft import irfft, rfft
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree
from scipy.special import ndtri, stdtrit

from seisnet.core import Array
from seisnet.solvers.bayesian.evidence import WellData
from seisnet.solvers.bayesian.posterior import Batch, Posterior
from seisnet.wells.lazy_volume import look_up

_WINDOW = 0.06  # s of geological time, a Gaussian's σ
_POOLED_WORTH = 1.0  # independent errors that all layers together count for in each
_LEAST_FREEDOM = 4  # of Student's t, where no well is logged
# The share of a left-out well's variance that grows with its distance from the others, and the
# multiple of that distance at which the growth ends.
_DRIFT, _FARTHEST = 0.25, 6.0
_LEAST, _QUANTILE = 0.25, 0.95


@dataclass(frozen=True, eq=False)
class ErrorScale:
    """A factor on the posterior's deviation for each curve, geological time and place.

    Attributes:
        ages: (knots,) geological time in output samples.
        factors: (curves, knots), as far from a well as the wells are from each other.
        sites: (wells, 2) row and column at the middle of each log.
        aspect: the distance between rows, in units of that between columns.
    """

    ages: Array
    factors: Array
    sites: Array
    aspect: float

    @classmethod
    def of(cls, wells: WellData, posterior: Posterior, interval: float, aspect: float) -> Self:
        """From two logged wells or more; `interval` is the output's, in seconds."""
        errors, ages = wells.left_out_errors(posterior), wells.along(wells.batch.ages)
        width = _WINDOW / interval
        first = np.floor(ages.min() - 3 * width)
        knots = np.arange(first, ages.max() + 3 * width + 1)
        bins = np.rint(ages - first).astype(int)
        factors = [_factors(one, bins, len(knots), width) for one in errors.swapaxes(0, 1)]
        paths = zip(wells.batch.places[wells.which], np.isfinite(errors).max(1), strict=True)
        sites = [np.median(path[known], 0) for path, known in paths if known.any()]
        return cls(knots, np.array(factors), np.array(sites), aspect)

    def at(self, batch: Batch) -> Array:
        """(n, curves, output samples)."""
        tree = KDTree(self.sites * (self.aspect, 1))
        spacing = max(tree.query(tree.data, 2)[0][:, 1].mean(), 1)
        away = np.minimum(tree.query(batch.places * (self.aspect, 1))[0] / spacing, _FARTHEST)
        layers = [look_up(batch.ages, self.ages, factors) for factors in self.factors]
        growth = np.sqrt(1 + _DRIFT * (away - 1), dtype=np.float32)
        return np.asarray(np.stack(layers, 1, dtype=np.float32) * growth[:, None, None])


def _factors(errors: Array, bins: Array, count: int, width: float) -> Array:
    known = np.isfinite(errors)
    if known.any(1).sum() < 2 or not errors[known].any():
        return np.ones(count)
    filled = np.where(known, errors, 0)
    sums = irfft((np.abs(rfft(filled, 2 * errors.shape[1])) ** 2).sum(0))[: round(width) + 1]
    # Gaussian errors tell as much of their variance as one does in every Σ ρ² samples.
    worth = np.sqrt(2 * np.pi) * width / (2 * np.sum((sums / sums[0]) ** 2) - 1)
    number, power = (
        worth * gaussian_filter1d(np.bincount(bins[known], each, count), width)
        for each in (np.ones(known.sum()), errors[known] ** 2)
    )
    variance = (power + _POOLED_WORTH * np.mean(errors[known] ** 2)) / (number + _POOLED_WORTH)
    # A variance from few errors is itself uncertain, which Student's t allows for.
    widening = stdtrit(number + _LEAST_FREEDOM, _QUANTILE) / ndtri(_QUANTILE)
    return np.asarray(np.maximum(np.sqrt(variance) * widening, _LEAST))
