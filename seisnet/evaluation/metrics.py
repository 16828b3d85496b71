"""Scores of an estimate against the truth. Time is the last axis; NaN in the truth is skipped."""

import numpy as np
from skimage.metrics import structural_similarity

from seisnet.core import Array
from seisnet.core.numerics import Z_90


def pcc(estimate: Array, truth: Array) -> Array:
    """Pearson's correlation of each trace; 0 for a flat estimate, NaN for a flat truth."""
    a, b = _centred(estimate, truth), _centred(truth, truth)
    spread_a, spread_b = np.linalg.norm(a, axis=-1), _nan_if_zero(np.linalg.norm(b, axis=-1))
    return (a * b).sum(-1) / np.maximum(spread_a, 1e-30) / spread_b


def r2(estimate: Array, truth: Array) -> Array:
    """The coefficient of determination of each trace; NaN for a flat truth."""
    error = np.where(np.isfinite(truth), estimate.astype(np.float64) - truth, 0)
    return 1 - (error**2).sum(-1) / _nan_if_zero((_centred(truth, truth) ** 2).sum(-1))


def rmse(estimate: Array, truth: Array, logarithmic: bool = True) -> float:
    """Root mean squared error over all samples, of the natural logarithm by default."""
    known = np.isfinite(truth) & ((truth > 0) | (not logarithmic))
    estimate, truth = estimate[known], truth[known]
    error = np.log(estimate / truth) if logarithmic else estimate - truth
    return float(np.sqrt(np.mean(np.square(error, dtype=np.float64))))


def ssim(estimate: Array, truth: Array) -> float:
    """Structural similarity of two (traces, samples) sections, over the range of the truth."""
    if min(truth.shape) < 7 or not np.ptp(truth) > 0:
        return float("nan")
    return float(structural_similarity(estimate, truth, data_range=float(np.ptp(truth))))


def coverage(estimate: Array, std: Array, truth: Array) -> float:
    """The share of true samples inside the 90% interval, `estimate` ± 1.645 `std`."""
    return float(np.mean((np.abs(estimate - truth) <= Z_90 * std)[np.isfinite(truth)]))


def _centred(values: Array, truth: Array) -> Array:
    known = np.isfinite(truth)
    values = np.where(known, values, 0).astype(np.float64)
    mean = values.sum(-1, keepdims=True) / np.maximum(known.sum(-1, keepdims=True), 1)
    return (values - mean) * known


def _nan_if_zero(values: Array) -> Array:
    return np.where(values > 0, values, np.nan)
