"""What the wells say about a model when each is predicted from the others."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array, TimeAxis, Traces
from seisnet.wells.structure.model import Structure

_LOCALS = (0.0, 0.1, 0.5, 3.0)
_REWEIGHTINGS = 12  # enough for clear evidence to overrule a firm prior
_SAMPLED = 211  # traces
RESOLVED = 0.1  # seconds, the Gaussian's σ of what processing velocities can show
_INDEPENDENT = 0.3  # seconds of a low-passed log that count as one observation


def drift_gains(
    structure: Structure, logs: Array, drifts: Array, priors: Array, axis: TimeAxis
) -> Array:
    """How much of each drift to take off the logs before they are carried, and put back after.

    What a drift does along a layer from the other wells to a left-out one is regressed on what
    the log does, robustly. With one well, or flat layers, the priors stand.

    Args:
        structure: of these wells.
        logs: (wells, samples) low-passed, NaN in their gaps.
        drifts: (drifts, wells, samples) quantities that are known everywhere.
        priors: (drifts, 2) mean and standard deviation of each gain.
        axis: of the logs.
    """
    logged = np.where(np.isfinite(logs), np.array([logs, *drifts]), np.nan)
    surprises = np.array([one - structure.left_out(one, axis) for one in logged])
    known = np.isfinite(surprises).all(axis=0)
    wanted, design = surprises[0][known], surprises[1:, known].T
    mean, precision = priors[:, 0], 1 / (priors[:, 1] ** 2 + 1e-12)
    gains = mean.copy()
    for _ in range(_REWEIGHTINGS if len(wanted) else 0):
        squares = (wanted - design @ gains) ** 2
        weighted = (
            design.T * axis.interval / _INDEPENDENT / (squares + np.mean(squares) + 1e-12) * 2
        )
        system = weighted @ design + np.diag(precision)
        gains = np.linalg.solve(system, weighted @ wanted + precision * mean)
    return gains


def need_of_help(structure: Structure, logs: Array, axis: TimeAxis, error: float) -> float:
    """0 to 1, the weight due to a guide with this RMS `error`, against that of the wells alone.

    The guide is smooth, so only the slow part of what the wells miss is for it to mend. With one
    well nothing is known of that, and it is 0.
    """
    misses = logs - structure.left_out(logs, axis)
    if not np.isfinite(misses).any():
        return 0.0
    slow = np.mean(slow_part(misses, axis) ** 2)
    return float(slow / (slow + error**2))


def slow_part(series: Array, axis: TimeAxis) -> Array:
    """What processing velocities could show of (wells, axis.count) `series`, where known."""
    known = np.isfinite(series)
    parts = np.array([np.nan_to_num(series), known])
    total, count = gaussian_filter1d(parts, RESOLVED / axis.interval)[:, known]
    return np.asarray(total / count)


def share_beyond_error(
    structure: Structure, velocity: Traces, at_wells: Array, axis: TimeAxis, error: float
) -> float:
    """0 to 1, how much of the velocities' change away from the wells is too large for `error`.

    Args:
        structure: of these wells.
        velocity: (traces, axis.count).
        at_wells: (wells, axis.count) its logarithm along each.
        axis: of both.
        error: relative RMS; it counts twice, at a trace and at the wells.
    """
    traces = np.unique(np.linspace(0, velocity.shape[0] - 1, _SAMPLED).astype(int))
    found = np.log(velocity[traces])
    # Neither what the layers explain, nor what depth alone does, is news.
    carried = (structure.spread(at_wells, axis, follow=k)[traces] for k in (0.0, 1.0))
    change = min(float(np.mean((found - each) ** 2)) for each in carried)
    return max(1 - 2 * error**2 / (change + 1e-12), 0.0)


def local_variance(structure: Structure, logs: Array, axis: TimeAxis) -> float:
    """`Structure.local` for these logs: the mean of a few, each by how well it predicts them.

    Logs differ by their calibration and by local geology, and then the nearest well should not
    decide alone. With two wells nothing can be learned, and all count alike.
    """
    errors = np.array([logs - replace(structure, local=k).left_out(logs, axis) for k in _LOCALS])
    known = np.isfinite(errors).all(axis=0)
    misfits = np.log(np.sum(errors[:, known] ** 2, axis=1) + 1e-30)
    likelihood = np.exp((misfits.min() - misfits) * known.sum() * axis.interval / _INDEPENDENT / 2)
    return float(np.expm1(np.average(np.log1p(_LOCALS), weights=likelihood)))


def follow_share(structure: Structure, logs: Array, axis: TimeAxis) -> float:
    """How far to follow the layers: fully, unless constant time predicts left-out wells better.

    The two predict equally well when the best blend is half of each.
    """
    along, level = (structure.left_out(logs, axis, follow=follow) for follow in (1.0, 0.0))
    gain, wanted = along - level, logs - level
    known = np.isfinite(gain + wanted)
    gain, wanted = gain[known], wanted[known]
    if not gain.any():
        return 1.0
    # One hard bed that is tracked wrongly must not decide for the whole section.
    size = gain**2 + wanted**2
    weighted = gain / (size + np.median(size[size > 0]))
    best = weighted @ wanted / (weighted @ gain)
    # The layers have the benefit of the doubt, which is one standard error.
    scatter = np.sum((weighted * (wanted - best * gain)) ** 2) * _INDEPENDENT / axis.interval
    return float(np.clip(2 * (best + np.sqrt(scatter) / (weighted @ gain)), 0, 1))
