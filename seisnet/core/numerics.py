"""Small pieces of arithmetic that several layers share."""

import numpy as np

from seisnet.core.arrays import Array
from seisnet.core.time_axis import TimeAxis

Z_90 = 1.6449  # a normal variable lies within this many standard deviations 90% of the time


def interval_of(
    estimate: Array, std: Array, logarithmic: bool, deviations: float = Z_90
) -> tuple[Array, Array]:
    """The lower and upper ends of an interval; by default the one that holds 90%.

    A `logarithmic` property is log-normal, with `std` = `estimate` times the σ of its logarithm.
    """
    if not logarithmic:
        return estimate - deviations * std, estimate + deviations * std
    factor = np.exp(np.minimum(deviations * std / np.where(estimate > 0, estimate, np.inf), 50))
    return estimate / factor, estimate * factor


def sinc_weights(lags: Array, lobes: float | None = None) -> Array:
    """Band-limited interpolation weights at `lags` samples, with a Lanczos taper of `lobes`."""
    if lobes is None:
        return np.sinc(lags)
    return np.sinc(lags) * np.sinc(lags / lobes) * (np.abs(lags) < lobes)


def sinc_resampling(source: TimeAxis, target: TimeAxis, lobes: float | None = None) -> Array:
    """(source.count, target.count) matrix; what the coarser axis cannot carry is removed."""
    coarser = max(source.interval, target.interval)
    lags = (source.times[:, None] - target.times) / coarser
    return sinc_weights(lags, lobes) * source.interval / coarser


def sinc_basis(half: int, step: int) -> Array:
    """(2 half + 1, 2 half step + 1) pulses one sample apart, each sampled `step` times finer."""
    lags = np.arange(-half, half + 1)
    return np.sinc(np.arange(-half * step, half * step + 1) / step - lags[:, None])


def line_through(logs: Array, room: float = 0.0, memory: float = 0.0) -> Array:
    """(samples,) least-squares line through (wells, samples) `logs`, which are NaN in their gaps.

    Beyond the logs it levels off, within `room` times their length. Given the logs' `memory`
    in samples, a slope that so few independent values could have by chance is drawn to zero.
    """
    _, samples = np.nonzero(np.isfinite(logs))
    values, offsets = logs[np.isfinite(logs)], samples - samples.mean()
    slope = offsets @ values / max(offsets @ offsets, 1e-9)
    first, last = samples.min(), samples.max()
    if memory and slope:
        explained = slope**2 * np.var(samples)
        evidence = explained * (last - first) / memory
        slope *= evidence / (evidence + 4 * max(np.var(values) - explained, 0))
    inside = np.clip(np.arange(logs.shape[1]), first, last).astype(float)
    if room:
        reach = room * max(last - first, 1)
        inside += reach * np.tanh((np.arange(logs.shape[1]) - inside) / reach)
    return np.asarray(values.mean() + slope * (inside - samples.mean()))
