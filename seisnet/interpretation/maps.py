"""Maps: the mean of a volume along a horizon, or between two."""

from dataclasses import dataclass

import numpy as np

from seisnet.core import Array, Horizon, InputError, TimeAxis, Traces

_CHUNK_SAMPLES = 2**20
_THINNEST = 1e-3  # of a sample; a thinner window gives the value at its middle


@dataclass(frozen=True, eq=False)
class Map:
    """One value at each trace, NaN where its window is absent.

    Attributes:
        name: that of its horizon, or of both.
        top: (traces,) where the window starts, in seconds.
        base: (traces,) where it ends, in seconds.
        values: (traces,) the volume's mean in the window, in the volume's units.
    """

    name: str
    top: Array
    base: Array
    values: Array


def horizon_map(
    volume: Traces,
    axis: TimeAxis,
    horizon: Horizon,
    base: Horizon | None = None,
    *,
    window: tuple[float, float] = (0.0, 0.0),
) -> Map:
    """The mean of a volume in a window along a horizon, or between two. Memory is bounded.

    Args:
        volume: (traces, axis.count), in memory or on the disk.
        axis: the volume's.
        horizon: on the volume's traces.
        base: a deeper horizon, at which the window ends.
        window: seconds, positive downward, added to the window's start and to its end. With one
            horizon and no window, the map is the value at the horizon.

    Returns:
        The map. A window is cut to the volume's times; where nothing is left of it, where a horizon
        is absent, or where the two cross, the map is NaN.

    Example:
        >>> volume, axis = np.tile(np.arange(100.0), (3, 1)), TimeAxis(0, 0.004, 100)
        >>> top = Horizon("top", np.array([0.1, 0.2, np.nan]))
        >>> horizon_map(volume, axis, top, window=(0, 0.016)).values.round(3)
        array([27., 52., nan])
    """
    if base is None and window[0] > window[1]:
        raise InputError(
            f"window=[{window[0] * 1e3:g},{window[1] * 1e3:g}] ends above its start. Times are "
            "positive downward, as in [-10,20]."
        )
    for each in (horizon, base or horizon):
        if (len(each.times), axis.count) != tuple(volume.shape):
            raise InputError(
                f"The volume has shape {tuple(volume.shape)}; the horizon {each.name} and the time "
                f"axis call for ({len(each.times)}, {axis.count})."
            )
    start, end = horizon.times + window[0], (base or horizon).times + window[1]
    values = window_mean(volume, axis, start, end)
    start, end = (
        np.where(np.isnan(values), np.nan, t.clip(axis.start, axis.end)) for t in (start, end)
    )
    return Map(f"{horizon.name} to {base.name}" if base else horizon.name, start, end, values)


def window_mean(volume: Traces, axis: TimeAxis, top: Array, base: Array) -> Array:
    """(traces,) mean of `volume` between (traces,) times in seconds; NaN where there is none.

    The traces are taken as straight between samples, so the map has no steps where a horizon
    passes from one sample to the next.
    """
    last, slack = axis.count - 1, _THINNEST / 2
    start, end = ((np.asarray(t, np.float64) - axis.start) / axis.interval for t in (top, base))
    present = np.flatnonzero((start <= end + slack) & (start <= last + slack) & (end >= -slack))
    means, step = np.full(len(start), np.nan), max(_CHUNK_SAMPLES // axis.count, 1)
    for first in range(0, len(present), step):
        traces = present[first : first + step]
        upper, lower = start[traces].clip(0, last), end[traces].clip(0, last)
        thin = lower - upper < _THINNEST
        middle = (upper + lower) / 2
        upper, lower = np.where(thin, middle - slack, upper), np.where(thin, middle + slack, lower)
        # One sample more at each end, so that a thin window there has something to straddle.
        samples = np.pad(np.asarray(volume[traces], np.float64), ((0, 0), (1, 1)), "edge")
        means[traces] = _integral(samples, upper + 1, lower + 1) / (lower - upper)
    return means


def _integral(samples: Array, upper: Array, lower: Array) -> Array:
    """Of each row of (n, samples), between its own (n,) fractional positions."""
    rows = np.arange(len(samples))
    running = np.cumsum(samples, axis=1) - samples / 2  # the trapezoid rule, but for a constant

    def up_to(position: Array) -> Array:
        below = position.astype(int)
        part, here = position - below, samples[rows, below]
        return running[rows, below] + part * (here + part * (samples[rows, below + 1] - here) / 2)

    return up_to(lower) - up_to(upper)
