"""Scores of an estimate against the truth. Time is the last axis; NaN in the truth is skipped."""

import numpy as np
from skimage.metrics import structural_similarity

from seisnet.core import Array
from seisnet.core.numerics import interval_of


def pcc(estimate: Array, truth: Array) -> Array:
    """Pearson's correlation of each trace.

    Args:
        estimate: (..., samples).
        truth: the same shape and unit; samples where it is NaN are skipped.

    Returns:
        (...,) from -1 to 1; 0 for a flat estimate, and NaN for a flat truth.

    Example:
        >>> float(pcc(np.array([2.0, 4.0, 6.0]), np.array([1.0, 2.0, 3.0])).round(6))
        1.0
    """
    a, b = _centred(estimate, truth), _centred(truth, truth)
    spread_a, spread_b = np.linalg.norm(a, axis=-1), _nan_if_zero(np.linalg.norm(b, axis=-1))
    return (a * b).sum(-1) / np.maximum(spread_a, 1e-30) / spread_b


def r2(estimate: Array, truth: Array) -> Array:
    """The coefficient of determination of each trace: 1 - Σ error² / Σ (truth - its mean)².

    Args:
        estimate: (..., samples).
        truth: the same shape and unit; samples where it is NaN are skipped.

    Returns:
        (...,) at most 1; negative where the truth's own mean does better, NaN for a flat truth.
    """
    error = np.where(np.isfinite(truth), estimate.astype(np.float64) - truth, 0)
    return 1 - (error**2).sum(-1) / _nan_if_zero((_centred(truth, truth) ** 2).sum(-1))


def rmse(estimate: Array, truth: Array, logarithmic: bool = True) -> float:
    """Root mean squared error over all samples.

    Args:
        estimate: any shape.
        truth: the same shape and unit; samples where it is NaN are skipped.
        logarithmic: take the error of the natural logarithm, where the truth is positive.

    Returns:
        A fraction (0.1 is about 10%) if `logarithmic`; else in the unit of the arguments.
    """
    known = np.isfinite(truth) & ((truth > 0) | (not logarithmic))
    estimate, truth = estimate[known], truth[known]
    error = np.log(estimate / truth) if logarithmic else estimate - truth
    return float(np.sqrt(np.mean(np.square(error, dtype=np.float64))))


def ssim(estimate: Array, truth: Array) -> float:
    """Structural similarity of two sections, over the range of the truth.

    Args:
        estimate: (traces, samples).
        truth: the same shape and unit, without gaps.

    Returns:
        At most 1; NaN if the truth is flat or has fewer than 7 traces or samples.
    """
    if min(truth.shape) < 7 or not np.ptp(truth) > 0:
        return float("nan")
    return float(structural_similarity(estimate, truth, data_range=float(np.ptp(truth))))


def coverage(estimate: Array, std: Array, truth: Array, logarithmic: bool = False) -> float:
    """The share of true samples inside the 90% interval, `estimate` ± 1.645 `std`.

    Args:
        estimate: any shape.
        std: its standard deviation, in the same shape and unit.
        truth: the same shape and unit; samples where it is NaN are skipped.
        logarithmic: the interval is that of a rock property, `estimate` exp(± 1.645 `std` /
            `estimate`).

    Returns:
        From 0 to 1; 0.9 if the intervals are right.
    """
    low, high = interval_of(estimate, std, logarithmic)
    return float(np.mean(((low <= truth) & (truth <= high))[np.isfinite(truth)]))


def _centred(values: Array, truth: Array) -> Array:
    known = np.isfinite(truth)
    values = np.where(known, values, 0).astype(np.float64)
    mean = values.sum(-1, keepdims=True) / np.maximum(known.sum(-1, keepdims=True), 1)
    return (values - mean) * known


def _nan_if_zero(values: Array) -> Array:
    return np.where(values > 0, values, np.nan)
