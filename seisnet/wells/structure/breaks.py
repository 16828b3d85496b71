"""Where the layers are in doubt: the flattened seismic differs from one node to another."""

import numpy as np
from scipy.ndimage import distance_transform_edt

from seisnet.core import Array
from seisnet.core.time_axis import interpolate
from seisnet.wells.lazy_volume import sample_rows
from seisnet.wells.structure.flattening import Equations
from seisnet.wells.structure.nodes import FINE, NodeGrid

_WINDOW = 2.5  # dominant periods, over which two traces are compared
_CHANCE = 0.15  # the likeness that flattening gives even to unrelated traces, at the least
_SPAN = 11  # nodes; a dipping fault cuts too little of a shorter link to be seen
_LEAST_TYPICAL = 0.6  # below this correlation, a survey's best parts no longer count as unbroken
_NEAR_HORIZON = 16.0  # knots above and below a horizon, within which it vouches for the layers
_CHUNK = 2048


def link_breaks(seismic: Array, ages: Array, count: int, pairs: Array, grid: NodeGrid) -> Array:
    """(links, count) breaks: near 0 where the two ends look alike, and 100 where they do not.

    Args:
        seismic: as `NodeGrid.seismic` gives it.
        ages: (nodes, knots).
        count: of the levels, which divide the volume evenly.
        pairs: (2, links) nodes.
        grid: that they lie on.
    """
    size = round(1.3 * grid.axis.count)
    slices = np.quantile(ages, (np.arange(size) + 0.5) / size)
    samples = FINE * np.arange(grid.axis.count)
    on_axis = interpolate(ages, grid.knots, grid.axis)
    places = np.array([np.interp(slices, node, samples, -1, -1) for node in on_axis], np.float32)
    flat = (sample_rows(seismic.reshape(len(ages), -1), places) * (places >= 0)).astype(np.float32)
    apart = (np.arange(size)[:, None] + 0.5) / size - (np.arange(count) + 0.5) / count
    window = np.exp(-0.5 * (apart * grid.axis.count / (_WINDOW * grid.period)) ** 2)
    window = (window / window.sum(axis=0)).astype(np.float32)

    rows, columns = np.divmod(pairs, grid.shape[1])
    span = np.maximum(rows[1] - rows[0], columns[1] - columns[0])
    growth = np.maximum((_SPAN - span + 1) // 2, 0)
    outward = np.array([[-1], [1]]) * growth
    wider = tuple(side + outward * (side[1] > side[0]) for side in (rows, columns))
    ends = np.ravel_multi_index(wider, grid.shape, mode="clip")
    # Where the data end, the layers do not. A dead node looks like the nearest live one.
    live = np.asarray(seismic.any(axis=-1))
    measured = (growth > 0) & live.ravel()[ends].all(axis=0)
    ends = _nearest(live)[ends]
    correlations, seen = np.zeros((2, len(span), count), np.float32)
    for part in (slice(k, k + _CHUNK) for k in range(0, len(span), _CHUNK)):
        first, second = flat[ends[:, part]]
        seen[part] = ((first**2 + second**2) * (first * second != 0)) @ window
        correlations[part] = np.maximum(2 * (first * second) @ window / (seen[part] + 0.02), 0)
    # Noise lowers every correlation alike, and is no break.
    usual = correlations[measured[:, None] & (seen > 0.1)]
    typical = max(np.quantile(usual, 0.6), _LEAST_TYPICAL) if len(usual) else 1.0
    likeness = np.clip((correlations / typical - _CHANCE) / (1 - _CHANCE), 0, 1)
    breaks = ((1 - likeness) / (likeness + 0.1)) ** 2 * (span / (span + 2 * growth))[:, None]
    return (breaks + 1e-4).astype(np.float32)


def _nearest(live: Array) -> Array:
    """(nodes,) the flat index of the nearest of the (rows, columns) `live` nodes to each."""
    if not live.any():
        return np.arange(live.size)
    nearest = distance_transform_edt(~live, return_distances=False, return_indices=True)
    return np.asarray(np.ravel_multi_index(tuple(nearest), live.shape)).ravel()


def bridged(breaks: Array, ages: Array, levels: Array, pairs: Array, picks: Equations) -> Array:
    """`breaks` made small beside a horizon that is picked at both ends of a link."""
    node = np.unique(picks.rows.indices[picks.rows.data != 0])
    apart = (ages.ravel()[node][:, None] - levels) / _NEAR_HORIZON
    vouched = np.zeros((len(ages), len(levels)))
    np.maximum.at(vouched, node // ages.shape[1], np.exp(-(apart**2)))
    share = vouched[pairs].min(axis=0)
    return np.minimum(breaks, breaks ** (1 - share) * 0.01**share).astype(np.float32)
