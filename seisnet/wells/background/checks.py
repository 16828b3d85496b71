"""What the wells say about a model when each is predicted from the others."""

from dataclasses import replace

import numpy as np

from seisnet.core import Array, TimeAxis
from seisnet.wells.structure.model import Structure

_LOCALS = (0.0, 0.1, 0.5, 3.0)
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
    for _ in range(3 if len(wanted) else 0):
        squares = (wanted - design @ gains) ** 2
        weighted = (
            design.T * axis.interval / _INDEPENDENT / (squares + np.mean(squares) + 1e-12) * 2
        )
        system = weighted @ design + np.diag(precision)
        gains = np.linalg.solve(system, weighted @ wanted + precision * mean)
    return gains


def need_of_help(structure: Structure, logs: Array, axis: TimeAxis, error: float) -> float:
    """0 to 1, the weight due to a guide with this RMS `error`, against that of the wells alone."""
    misses = logs - structure.left_out(logs, axis)
    if not np.isfinite(misses).any():
        return 0.8  # one well says little of what lies far from it
    return float(np.nanvar(misses) / (np.nanvar(misses) + error**2))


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
