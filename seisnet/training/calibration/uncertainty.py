"""Sizing the standard deviation, from the error that the network expects and the held-out ones.

A few held-out wells can show that the network errs more than it expects, but hardly that it errs
less: they miss most of the survey. So larger errors are believed, and smaller ones only in part.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import distance_transform_edt

from seisnet.core import Array, TimeAxis
from seisnet.core.numerics import Z_90
from seisnet.training.inference.anchor import FARTHEST, Blend
from seisnet.training.scaling import Scaling, is_logarithmic

_LOST_VARIANCE = 1.0  # the share that is added where the layers cannot be followed to a well
_UNLOGGED_VARIANCE = 3.0  # the same for each well spacing, in layers that no well has logged
_MARGIN = 1.15  # a result's usual error, over the one that the pretrained network expects
_AMPLE_WELLS = 5  # whose errors count as much as that expectation
_UNSEEN_ERRORS = 0.6  # the share that a lone well misses, where there is no such expectation
_FLOOR = 0.25  # of the median held-out error
_ANY_ROCK = 0.4  # of the logarithm: the 90% interval then spans a factor of 3.7
_ANY_VALUE = 2.0  # times the logs' standard deviation
_WINDOW_SECONDS = 0.2
_OVERALL_SHARE = 0.2  # of the whole trace's errors in each window's, so that a gap has a scale
_LOG_MEMORY = 0.1  # seconds beyond the logs over which their level stops being known


def scale_knots(axis: TimeAxis) -> TimeAxis:
    """The times at which the scale is chosen."""
    count = int((axis.end - axis.start) / _WINDOW_SECONDS) + 2
    return TimeAxis(axis.start, (axis.end - axis.start) / (count - 1), count)


def added_variance(lost: Array, unlogged: Array, remoteness: Array) -> Array:
    """(n, 1, samples) the share to add for what a network cannot tell from a few traces.

    Args:
        lost: (n, samples) 1 where the layers cannot be followed to a well.
        unlogged: (n, curves, samples) 1 in the layers that no well has logged.
        remoteness: (n,) distance to the nearest well, in well spacings.
    """
    unknown = unlogged.mean(axis=1) * np.minimum(remoteness, FARTHEST)[:, None]
    return np.asarray(_LOST_VARIANCE * lost + _UNLOGGED_VARIANCE * unknown)[:, None]


def calibrated(
    blend: Blend,
    errors: Array,
    spreads: Array,
    remoteness: Array,
    widening: Array,
    axis: TimeAxis,
    *,
    witnesses: int,
    pretrained: bool,
) -> Blend:
    """`blend` with the scale for (wells, curves, samples) `errors` and the network's `spreads`.

    Args:
        remoteness, widening: at those wells, as for `Blend.std`.
        witnesses: how many separate sites the errors come from.
        pretrained: the spreads were learned on whole surveys, so their size means something.
    """
    errors = np.where(np.isfinite(errors).any(axis=(0, 2), keepdims=True), errors, 1.0)
    blend = replace(blend, error_floor=_FLOOR * np.nanmedian(np.abs(errors), axis=(0, 2)) + 1e-6)
    ratios = (errors / blend.std(spreads, remoteness, axis, widening)).swapaxes(0, 1)
    seen = np.nanquantile(np.abs(ratios), 0.9, axis=(1, 2))[:, None] / Z_90 + 1e-6
    belief = witnesses**2 / (witnesses**2 + _AMPLE_WELLS**2)
    if pretrained:
        overall = np.maximum(seen, seen**belief * _MARGIN ** (1 - belief))
    else:
        overall = seen * (1 + _UNSEEN_ERRORS / witnesses)
    with_time = np.array([error_scale(each, axis) for each in ratios]) / seen
    return replace(blend, error_scale=overall * with_time ** ((1 + belief) / 2))


def error_scale(errors: Array, axis: TimeAxis) -> Array:
    """(knots,) standard deviation whose 90% interval holds 90% of the (wells, samples) `errors`."""
    known = np.isfinite(errors)
    windows = np.exp(
        -0.5 * ((axis.times - scale_knots(axis).times[:, None]) / _WINDOW_SECONDS) ** 2
    )
    windows = (windows + _OVERALL_SHARE * windows.mean())[:, np.nonzero(known)[1]]
    sizes = np.abs(errors[known])
    limits = [np.quantile(sizes, 0.9, method="inverted_cdf", weights=w) for w in windows]
    return np.array(limits) / Z_90


def widest_std(scaling: Scaling) -> Array:
    """(curves,) in the network's units. Doubts multiply, but rock has only so wide a range."""
    rock = np.array([is_logarithmic(curve) for curve in scaling.curves])
    return np.maximum(rock * _ANY_ROCK / scaling.spread, _ANY_VALUE).astype(np.float32)


def unlogged_share(logs: Array, axis: TimeAxis) -> Array:
    """(curves, samples): 0 where any of (wells, curves, samples) `logs` is known, 1 far off."""
    beyond = [distance_transform_edt(n == 0) for n in np.isfinite(logs).sum(axis=0)]
    return np.asarray(-np.expm1(-np.array(beyond) * axis.interval / _LOG_MEMORY))
