"""Correcting the lowest frequencies for lateral continuity and the wells.

A network's error is nearly constant down a trace, and changes from trace to trace in a way that
rock does not. So a correction c, smooth in time, is found that minimises

    reach² Σ ρ(change of (m + c) along the layers) + Σ c² + 15 reach Σ (m + c - log)² at wells,

where ρ is quadratic for small changes and linear for large ones, such as faults. It fades where
the layers are lost, since there a change cannot be told from geology. A well pulls on the nodes
around it too: on a map, one node alone would tear loose and stand as a pillar.
"""

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d
from scipy.signal import fftconvolve
from scipy.sparse.linalg import splu

from seisnet.core import Array
from seisnet.training.inference.data_fit import hat_basis

REACH = 0.5  # in well spacings
KNOT_PERIODS = 6  # of the seismic's mean frequency, between the knots of the correction
_ITERATIONS = 5
_WELL_WEIGHT = 15
_GRIP, _LEAST_GRIP = 0.2, 1.5  # the σ over which a well pulls: in reaches, and the least in nodes
_LOST_POWER, _LEAST_FLATNESS = 2, 0.005
_ROBUST = 3.0  # ρ turns linear at this many median changes


def level(
    values: Array, grid: Array, lost: Array, paths: Array, misfits: Array, reach: float, knots: int
) -> Array:
    """The correction of one curve, (nodes, samples).

    Args:
        values: (nodes, samples) estimate.
        grid: (rows, columns) index of each node, -1 where there is none.
        lost: like `values`, from 0 where the layers can be followed to a well, to 1.
        paths: (wells, samples) the node that each well is at.
        misfits: (wells, samples) log minus estimate, NaN where not logged.
        reach: how far, in nodes, the correction is drawn from.
    """
    nodes, samples = values.shape
    difference = _differences(grid, nodes)
    basis = hat_basis(samples, knots).astype(np.float32)
    slope = np.gradient(values, axis=1)
    change, slope = difference @ values, abs(difference) @ slope / 2
    # What a dip explains is geology.
    energy = gaussian_filter1d(slope**2, 4.0)
    change -= (
        slope * gaussian_filter1d(change * slope, 4.0) / (energy + 0.05 * energy.mean() + 1e-20)
    )
    typical = _ROBUST * float(np.median(np.abs(change))) + 1e-9 if len(change) else 1.0
    flatness = reach**2 / (1 + energy / (np.median(energy) + 1e-20) / 4)
    flatness *= (1 - abs(difference) @ lost / 2).clip(0) ** _LOST_POWER + _LEAST_FLATNESS

    logged = np.isfinite(misfits) * np.float32(_WELL_WEIGHT * max(reach, 1.0))
    along = paths, np.broadcast_to(np.arange(samples), paths.shape)

    def from_wells(series: Array) -> Array:
        """(wells, samples) to (nodes, knots)."""
        where = along[0].ravel(), along[1].ravel()
        at_wells = sparse.csr_array((series.ravel(), where), values.shape) @ basis.T
        return _shared(at_wells, grid, max(_GRIP * reach, _LEAST_GRIP))

    held = basis.sum(axis=1) + from_wells(logged)
    correction = np.zeros((nodes, samples), np.float32)
    for _ in range(_ITERATIONS):
        left = change + difference @ correction
        weights = flatness / np.sqrt(1 + (left / typical) ** 2)
        pull = logged * (np.nan_to_num(misfits) - correction[along])
        descent = from_wells(pull) - correction @ basis.T
        descent -= difference.T @ ((weights * left) @ basis.T)
        # Lumping the overlap of the hats bounds the curvature, and separates the knots.
        stiffness = weights @ basis.T
        steps = [
            splu(
                (
                    difference.T @ sparse.diags_array(edges.astype(float)) @ difference
                    + sparse.diags_array(diagonal)
                ).tocsc(),
                permc_spec="MMD_AT_PLUS_A",
            ).solve(right)
            for edges, diagonal, right in zip(stiffness.T, held.T, descent.T, strict=True)
        ]
        correction += np.array(steps, np.float32).T @ basis
    return correction


def _shared(pulls: Array, grid: Array, sigma: float) -> Array:
    """(nodes, knots) `pulls` spread over a Gaussian of `sigma` nodes, of unit sum along a line."""
    present = grid >= 0
    field = pulls[grid] * present[..., None]
    for axis, count in enumerate(grid.shape):
        bell = np.exp(-0.5 * (np.arange(1 - count, count) / sigma) ** 2)
        field = fftconvolve(field, np.expand_dims(bell, (1 - axis, 2)), "same", axis)
    shared = np.zeros(pulls.shape)
    shared[grid[present]] = field[present] / (np.sqrt(2 * np.pi) * sigma)
    return shared


def _differences(grid: Array, nodes: int) -> sparse.csr_array:
    """(edges, nodes) difference between each pair of adjacent nodes."""
    pairs = np.concatenate(
        [np.stack([side[:, :-1].ravel(), side[:, 1:].ravel()], 1) for side in (grid, grid.T)]
    )
    pairs = pairs[(pairs >= 0).all(axis=1)]
    signs = np.tile(np.array([-1, 1], np.float32), len(pairs))
    return sparse.csr_array(
        (signs, (np.arange(len(signs)) // 2, pairs.ravel())), (len(pairs), nodes)
    )
