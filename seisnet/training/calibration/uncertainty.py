"""Sizing the standard deviation so that 90% of the held-out errors lie in the 90% interval."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import distance_transform_edt

from seisnet.core import Array, TimeAxis
from seisnet.core.numerics import Z_90
from seisnet.training.inference.anchor import Blend

_WINDOW_SECONDS = 0.2
_OVERALL_SHARE = 0.2  # of the whole trace's errors in each window's, so that a gap has a scale
_LOG_MEMORY = 0.1  # seconds beyond the logs over which their level stops being known


def scale_knots(axis: TimeAxis) -> TimeAxis:
    """The times at which the scale is chosen."""
    count = int((axis.end - axis.start) / _WINDOW_SECONDS) + 2
    return TimeAxis(axis.start, (axis.end - axis.start) / (count - 1), count)


def calibrated(
    blend: Blend, errors: Array, spreads: Array, remoteness: Array, axis: TimeAxis
) -> Blend:
    """`blend` with the scale for (wells, curves, samples) `errors` and the network's `spreads`."""
    errors = np.where(np.isfinite(errors).any(axis=(0, 2), keepdims=True), errors, 1.0)
    blend = replace(blend, error_floor=0.5 * np.nanmedian(np.abs(errors), axis=(0, 2)) + 1e-6)
    std = blend.std(spreads, remoteness, axis)
    pairs = zip(errors.swapaxes(0, 1), std.swapaxes(0, 1), strict=True)
    return replace(blend, error_scale=np.array([error_scale(*pair, axis) for pair in pairs]))


def error_scale(errors: Array, std: Array, axis: TimeAxis) -> Array:
    """(knots,) factor on `std` that puts 90% of the (wells, samples) `errors` in its interval."""
    known = np.isfinite(errors)
    windows = np.exp(
        -0.5 * ((axis.times - scale_knots(axis).times[:, None]) / _WINDOW_SECONDS) ** 2
    )
    windows = (windows + _OVERALL_SHARE * windows.mean())[:, np.nonzero(known)[1]]
    ratios = np.abs(errors / std)[known]
    limits = [np.quantile(ratios, 0.9, method="inverted_cdf", weights=w) for w in windows]
    return np.array(limits) / Z_90


def unlogged_share(logs: Array, axis: TimeAxis) -> Array:
    """(curves, samples): 0 where any of (wells, curves, samples) `logs` is known, 1 far off."""
    beyond = [distance_transform_edt(n == 0) for n in np.isfinite(logs).sum(axis=0)]
    return np.asarray(-np.expm1(-np.array(beyond) * axis.interval / _LOG_MEMORY))
