"""A well's series against age, and its continuation where the well was not logged."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import distance_transform_edt

from seisnet.core import Array, TimeAxis
from seisnet.wells.lazy_volume import bridge_gaps

_FADE = 0.6  # of a series' memory, over which its last value is forgotten
_LEVEL_SPAN, _LEVEL_LIFE = 0.04, 0.4  # s of log that give its last level, and for which that lasts
_LASTING = ((0.1, 0.5), (0.0, 0.75))  # correlations of one level with the next, and their shares
_BEYOND = 48  # points on which a series is continued above and below its well


@dataclass(frozen=True, eq=False)
class Profile:
    """A well's series against age.

    Attributes:
        ages: (n,) rising.
        values: (n,) without gaps.
        presence: (n,) from 0 where it was not logged to 1 well inside the log.
    """

    ages: Array
    values: Array
    presence: Array

    @classmethod
    def of(cls, ages: Array, series: Array, ramp: float) -> "Profile":
        """From (n,) `series` with NaN in its gaps; presence grows over `ramp` samples."""
        order = np.argsort(ages, kind="stable")  # a well that climbs through the layers
        logged = np.pad(np.isfinite(series), 1)
        presence = np.minimum(distance_transform_edt(logged)[1:-1] / ramp, 1)
        ages, series, presence = ages[order], series[order], presence[order]
        # Half a sample of grace, or rounding would lose the first and last.
        edge = 0.5 * (ages[-1] - ages[0]) / len(ages) + 1e-6
        ages = np.concatenate([[ages[0] - edge], ages, [ages[-1] + edge]])
        return cls(ages, np.pad(bridge_gaps(series), 1, "edge"), np.pad(presence, 1))


def estimate(
    profiles: list[Profile], weights: Array, levels: Array, ages: Array, whole: bool
) -> Array:
    """The weighted sum of `profiles` at (n,) `ages`; NaN where none is logged.

    Args:
        profiles: one for each well.
        weights: (levels, wells).
        levels: the ages that `weights` are given at.
        ages: where to estimate.
        whole: whether the wells that are logged take over the weight of those that are not.
    """
    total, cover = np.zeros((2, len(ages)))
    for profile, weight in zip(profiles, weights.T, strict=True):
        if weight.any():
            share = np.interp(ages, levels, weight) * np.interp(
                ages, profile.ages, profile.presence
            )
            total += share * np.interp(ages, profile.ages, profile.values)
            cover += share
    return total / np.where(cover > 0, cover if whole else 1, np.nan)


def continued(ages: Array, series: Array, span: tuple[float, float]) -> tuple[Array, Array]:
    """Rising ages that cover `span`, and `series` on them: NaN beyond the well's own."""
    order = np.argsort(ages, kind="stable")
    reach = np.linspace(0, 1, _BEYOND + 1)[1:] ** 2
    above, below = (max(gap, 1e-3) * reach for gap in (ages.min() - span[0], span[1] - ages.max()))
    ages = np.concatenate([ages.min() - above[::-1], ages[order], ages.max() + below])
    return ages, np.pad(series[order], _BEYOND, constant_values=np.nan)


def faded(series: Array, ages: Array, length: float, lasting: float = 0.0) -> Array:
    """`series` with NaN replaced by its neighbours, fading to zero over `length` of `ages`.

    Above and below, a `lasting` share of its last level stays far longer: a formation goes on
    where its log stops.
    """
    known = np.isfinite(series)
    if not known.any():
        return np.zeros(len(series))
    since = ages - np.maximum.accumulate(np.where(known, ages, -np.inf))
    until = np.minimum.accumulate(np.where(known, ages, np.inf)[::-1])[::-1] - ages
    bridged = np.where(known, series, np.interp(ages, ages[known], series[known]))
    remembered = np.exp(-np.minimum(since, until) / (_FADE * length))
    filled, logged = bridged * remembered, ages[known]
    for past in (logged[0] - ages, ages - logged[-1]) if lasting else ():
        level = np.median(series[known & (past >= -_LEVEL_SPAN)])
        filled += (past > 0) * lasting * level * (1 - remembered) * np.exp(-abs(past) / _LEVEL_LIFE)
    return filled


def memory_of(series: Array, axis: TimeAxis) -> float:
    """Roughly how many samples (wells, axis.count) series remember their values for."""
    steps, spread = np.nansum(np.diff(series) ** 2), np.nansum((series - np.nanmean(series)) ** 2)
    return float(np.clip(2 * np.sqrt(spread / (steps or 1)), 1, axis.count))


def lasting_share(series: Array, axis: TimeAxis) -> float:
    """For `faded`: from 0 if the levels of (wells, axis.count) series do not last within them."""
    span = max(round(_LEVEL_SPAN / axis.interval), 1)
    if axis.count < 2 * span:
        return 0.0
    levels = sliding_window_view(series - np.nanmean(series), span, axis=1).mean(axis=2)
    above, below = levels[:, :-span], levels[:, span:]
    kept = np.nansum(above * below) / (np.nansum((above**2 + below**2) / 2) + 1e-30)
    return float(np.interp(kept, *_LASTING))
