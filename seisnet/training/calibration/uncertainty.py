"""Sizing the standard deviation so that 90% of the held-out errors lie in the 90% interval."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import distance_transform_edt

from seisnet.core import Array, TimeAxis
from seisnet.core.numerics import Z_90
from seisnet.training.inference.anchor import Blend

LOST_VARIANCE = 3.0  # the share that is added where the layers cannot be followed to a well
_RAREST = 0.02
_WINDOW_SECONDS = 0.2
_OVERALL_SHARE = 0.2  # of the whole trace's errors in each window's, so that a gap has a scale
_LOG_MEMORY = 0.1  # seconds beyond the logs over which their level stops being known


def scale_knots(axis: TimeAxis) -> TimeAxis:
    """The times at which the scale is chosen."""
    count = int((axis.end - axis.start) / _WINDOW_SECONDS) + 2
    return TimeAxis(axis.start, (axis.end - axis.start) / (count - 1), count)


def calibrated(
    blend: Blend,
    errors: Array,
    spreads: Array,
    remoteness: Array,
    lost: Array,
    usually_lost: float,
    axis: TimeAxis,
) -> Blend:
    """`blend` with the scale for (wells, curves, samples) `errors` and the network's `spreads`.

    `lost`, (wells, 1, samples), is 1 where the layers could not be followed to another well. That
    is commoner at a held-out well than in the survey, whose mean is `usually_lost`; so the samples
    are weighted to stand for the survey's.
    """
    errors = np.where(np.isfinite(errors).any(axis=(0, 2), keepdims=True), errors, 1.0)
    blend = replace(blend, error_floor=0.5 * np.nanmedian(np.abs(errors), axis=(0, 2)) + 1e-6)
    std, lost = blend.std(spreads, remoteness, axis, LOST_VARIANCE * lost), lost[:, 0]
    shares = usually_lost, lost[np.isfinite(errors).any(axis=1)].mean()
    wanted, found = np.clip(shares, _RAREST, 1 - _RAREST)
    weights = lost * wanted / found + (1 - lost) * (1 - wanted) / (1 - found)
    pairs = zip(errors.swapaxes(0, 1), std.swapaxes(0, 1), strict=True)
    scales = [error_scale(*pair, axis, weights) for pair in pairs]
    return replace(blend, error_scale=np.array(scales))


def error_scale(errors: Array, std: Array, axis: TimeAxis, weights: Array | float = 1.0) -> Array:
    """(knots,) factor on `std` that puts 90% of the (wells, samples) `errors` in its interval."""
    known = np.isfinite(errors)
    windows = np.exp(
        -0.5 * ((axis.times - scale_knots(axis).times[:, None]) / _WINDOW_SECONDS) ** 2
    )
    windows = (windows + _OVERALL_SHARE * windows.mean())[:, np.nonzero(known)[1]]
    windows *= np.broadcast_to(weights, errors.shape)[known]
    ratios = np.abs(errors / std)[known]
    limits = [np.quantile(ratios, 0.9, method="inverted_cdf", weights=w) for w in windows]
    return np.array(limits) / Z_90


def unlogged_share(logs: Array, axis: TimeAxis) -> Array:
    """(curves, samples): 0 where any of (wells, curves, samples) `logs` is known, 1 far off."""
    beyond = [distance_transform_edt(n == 0) for n in np.isfinite(logs).sum(axis=0)]
    return np.asarray(-np.expm1(-np.array(beyond) * axis.interval / _LOG_MEMORY))
