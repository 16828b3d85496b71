"""Interpreted horizons as equations on the layers, and where wells cut them."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.ndimage import distance_transform_edt
from scipy.spatial import KDTree

from seisnet.core import Array, Geometry, Horizon, InputError, TimeAxis
from seisnet.wells.lazy_volume import rising, sample_rows
from seisnet.wells.structure.flattening import Equations
from seisnet.wells.structure.nodes import NodeGrid

_WEIGHT = 20.0  # that of a link between traces that match perfectly
_MAX_PICKS = 200_000  # of a horizon, among which the nearest to a place is sought
_NEAR = 10  # traces from a well within which a pick stands for the horizon there


def horizon_equations(horizons: Sequence[Horizon], grid: NodeGrid) -> Equations | None:
    """Equations that give all the picks of each horizon one age; None if none is in the window.

    Each pick is paired with two others drawn at random, which joins patches however far apart.
    """
    knots, geometry, parts = grid.knots, grid.geometry, []
    for horizon in horizons:
        picks = np.unique(_nearest_picks(horizon, geometry, grid.cells)[0])
        position = (horizon.times[picks] - knots.start) / knots.interval
        inside = (position >= 0) & (position < knots.count - 1)
        picks, position = picks[inside], position[inside]
        if len(picks) < 2:
            continue
        below = position.astype(int)
        terms = [
            (share * part, np.arange(len(picks)), node * knots.count + knot)
            for node, share in grid.corners(geometry.cells[picks])
            for knot, part in ((below, 1 - position + below), (below + 1, position - below))
        ]
        values, rows, columns = map(np.concatenate, zip(*terms, strict=True))
        size = len(picks), len(grid.cells) * knots.count
        ages = sparse.csr_array((values.astype(np.float32), (rows, columns)), size)
        for seed in range(2):
            ring = np.random.default_rng(seed).permutation(len(picks))
            parts.append(ages[ring] - ages[np.roll(ring, 1)])
    if not parts:
        return None
    stacked = sparse.csr_array(sparse.vstack(parts))
    return Equations(stacked, np.full(stacked.shape[0], _WEIGHT, np.float32))


def surfaces_on(horizons: Sequence[Horizon], grid: NodeGrid) -> Array:
    """(horizons, nodes) positions in knots, NaN outside the window and far from any pick."""
    knots, surfaces = grid.knots, []
    spacing = max(np.diff(side).max(initial=1) for side in (grid.rows, grid.columns))
    for horizon in horizons:
        picks, distances = _nearest_picks(horizon, grid.geometry, grid.cells)
        position = (horizon.times[picks] - knots.start) / knots.interval
        known = (distances <= spacing / 2) & (position >= 0) & (position < knots.count - 1)
        surfaces.append(np.where(known, position, np.nan))
    return np.array(surfaces)


def snapped(ages: Array, surfaces: Array, shape: tuple[int, int]) -> Array:
    """(nodes, knots) `ages` stretched around each horizon, so that it has one age after all.

    Least squares falls short of that where a horizon cuts across clear reflections.
    """
    surfaces = surfaces[np.isfinite(surfaces).any(axis=1)]
    found = sample_rows(ages, np.nan_to_num(surfaces.T)).T
    found[np.isnan(surfaces)] = np.nan
    common = np.nanmedian(found, axis=1, keepdims=True)
    errors = found - common
    for error in errors:  # what is left over dies out beyond the picks
        gaps = np.isnan(error).reshape(shape)
        apart, nearest = distance_transform_edt(gaps, return_indices=True)
        error[:] = (error.reshape(shape)[tuple(nearest)] * np.exp(-apart / _NEAR)).ravel()
    order = np.argsort(common[:, 0])
    wanted, errors, ages = common[order, 0], errors[order], ages.copy()
    for node in np.flatnonzero(np.abs(errors).max(axis=0) > 0.25):
        has = np.maximum.accumulate(wanted + errors[:, node])
        reach = 2 * np.abs(has - wanted).max() + 2
        top, base = min(has[0], wanted[0]) - reach, max(has[-1], wanted[-1]) + reach
        ages[node] -= np.interp(ages[node], [top, *has, base], [0, *(has - wanted), 0])
    ramp = 0.02 * np.arange(ages.shape[1], dtype=np.float32)
    return rising(ages - ramp) + ramp


def crossing(horizon: Horizon, geometry: Geometry, path: Array, axis: TimeAxis) -> float:
    """When a well in the cells `path`, on `axis`, cuts `horizon`, in seconds; else NaN."""
    picks, distances = _nearest_picks(horizon, geometry, path)
    below = axis.times - horizon.times[picks]
    cuts = np.flatnonzero((below[:-1] <= 0) & (below[1:] > 0) & (distances[:-1] <= _NEAR))
    if not len(cuts):
        return np.nan
    k = cuts[0]
    return float(axis.times[k] + axis.interval * below[k] / (below[k] - below[k + 1]))


def _nearest_picks(horizon: Horizon, geometry: Geometry, cells: Array) -> tuple[Array, Array]:
    """The picked trace nearest to each of `cells`, and how many traces away it is."""
    if np.shape(horizon.times) != (geometry.count,) or not np.isfinite(horizon.times).any():
        raise InputError(
            f"Horizon {horizon.name} has no picks on this survey's traces. Check its positions."
        )
    picks, distances = geometry.grid.ravel()[cells], np.zeros(len(cells))
    missing = (picks < 0) | ~np.isfinite(horizon.times[picks])
    if missing.any():
        picked = np.flatnonzero(np.isfinite(horizon.times))
        picked = np.random.default_rng(0).permutation(picked)[:_MAX_PICKS]
        known, wanted = (
            np.stack(np.divmod(some, geometry.grid.shape[1]), axis=-1)
            for some in (geometry.cells[picked], cells[missing])
        )
        distances[missing], nearest = KDTree(known).query(wanted)
        picks[missing] = picked[nearest]
    return picks, distances
