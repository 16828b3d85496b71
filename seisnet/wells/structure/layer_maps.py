"""For each well, where its layers lie in the rest of the survey."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import griddata

from seisnet.core import Array, Geometry, Horizon, InputError, Survey, TimeAxis
from seisnet.core.survey import is_live
from seisnet.wells.lazy_volume import bridge_gaps
from seisnet.wells.structure.correlation import Tracker

_LINE_NODES, _CUBE_NODES, _MIN_STRIDE = 700, 4096, 3
# A well is followed as far as it is among this many nearest.
_LINE_WELLS, _CUBE_WELLS = 4, 8
_MAX_PICKS = 20_000  # of a horizon, to fill its gaps from


@dataclass(frozen=True, eq=False)
class LayerMap:
    """Seconds to add to a time to reach the same layer at one well.

    Attributes:
        rows, columns: the grid rows and columns of the nodes, ascending.
        lags: (rows, columns, axis.count).
    """

    rows: Array
    columns: Array
    lags: Array

    def at(self, geometry: Geometry, traces: Array) -> Array:
        """(n, axis.count) lags, bilinear between the nodes and held beyond them."""
        row, column = np.divmod(geometry.cells[traces], geometry.grid.shape[1])
        total = np.zeros((len(traces), self.lags.shape[2]), np.float32)
        for i, row_share in _bracket(row, self.rows):
            for j, column_share in _bracket(column, self.columns):
                total += self.lags[i, j] * (row_share * column_share)[:, None]
        return total


def map_layers(survey: Survey, horizons: Sequence[Horizon]) -> tuple[list[LayerMap], TimeAxis]:
    """A map for each well, from `horizons` if there are any, else from the seismic."""
    geometry, tracker = survey.geometry, Tracker.for_survey(survey)
    axis = tracker.axis
    rows, columns = _nodes(*geometry.grid.shape)
    sites = np.array(
        [divmod(geometry.cells[w.trace], geometry.grid.shape[1]) for w in survey.wells]
    )
    if horizons:
        surfaces = _surfaces(horizons, geometry, rows, columns)
    else:
        traces = np.stack([tracker.balanced(_live(survey, row, columns)) for row in rows])
    maps = []
    for well, (i, j), (down, across) in zip(
        survey.wells, sites, _territories(sites, rows, columns), strict=True
    ):
        origin = int(np.abs(rows[down] - i).argmin()), int(np.abs(columns[across] - j).argmin())
        if horizons:
            own = LayerMap(rows, columns, surfaces).at(geometry, np.array([well.trace]))[0]
            lags = _lags(surfaces[down, across], own, axis)
        else:
            start = tracker.balanced(_live(survey, i, np.array([j])))[0]
            found = tracker.follow(traces[down, across], start, origin)
            lags = _lags(axis.start + axis.interval * found, axis.times, axis)
        layers = LayerMap(rows[down], columns[across], lags)
        maps.append(_zeroed_along(layers, geometry, well.traces_on(axis), axis))
    return maps, axis


def _lags(times: Array, times_at_well: Array, axis: TimeAxis) -> Array:
    """(rows, columns, axis.count) lags from the (rows, columns, layers) `times` of layers."""
    samples, nodes = axis.times, times.reshape(-1, times.shape[2])
    lags = [np.interp(samples, node, times_at_well - node) for node in nodes]
    return np.array(lags, np.float32).reshape(*times.shape[:2], -1)


def _zeroed_along(layers: LayerMap, geometry: Geometry, path: Array, axis: TimeAxis) -> LayerMap:
    """Make the lag zero along the well itself, which may deviate and lies between the nodes."""
    own = layers.at(geometry, path).diagonal()
    reached = np.maximum.accumulate(axis.times + own)
    lags = layers.lags - np.interp(axis.times + layers.lags, reached, own)
    return replace(layers, lags=lags.astype(np.float32))


def _bracket(positions: Array, nodes: Array) -> list[tuple[Array, Array]]:
    """The node on each side of `positions`, with its share."""
    index = np.interp(positions, nodes, np.arange(len(nodes)))
    below = index.astype(int)
    share = (index - below).astype(np.float32)
    sides = [(below, 1 - share), (np.minimum(below + 1, len(nodes) - 1), share)]
    return sides[: len(nodes)]


def _nodes(rows: int, columns: int) -> tuple[Array, Array]:
    stride = max(_MIN_STRIDE, max(rows, columns) / _LINE_NODES)
    while (rows / stride + 1) * (columns / stride + 1) > _CUBE_NODES:
        stride *= 1.05
    down, across = (
        np.rint(np.linspace(0, count - 1, int(np.ceil((count - 1) / stride)) + 1)).astype(int)
        for count in (rows, columns)
    )
    return down, across


def _territories(sites: Array, rows: Array, columns: Array) -> list[tuple[slice, slice]]:
    """For each well, the block of nodes where it can matter."""
    distances = np.hypot(rows[:, None, None] - sites[:, 0], columns[None, :, None] - sites[:, 1])
    nearest = _CUBE_WELLS if min(len(rows), len(columns)) > 1 else _LINE_WELLS
    limit = np.sort(distances, axis=2)[..., min(nearest, len(sites)) - 1]
    blocks = []
    for distance in np.moveaxis(distances, 2, 0):
        i, j = np.nonzero((distance <= limit) | (distance == distance.min()))
        blocks.append(
            (slice(max(i.min() - 1, 0), i.max() + 2), slice(max(j.min() - 1, 0), j.max() + 2))
        )
    return blocks


def _live(survey: Survey, row: int, columns: Array) -> Array:
    """(n, channels, samples) at these cells; a live neighbour, or zeros, stands in for none."""
    grid = survey.geometry.grid
    seismic = np.zeros((len(columns), *survey.seismic.shape[1:]), np.float32)
    for down, across in ((0, 0), (0, 1), (0, -1), (1, 0), (-1, 0)):
        traces = grid[
            np.clip(row + down, 0, grid.shape[0] - 1),
            np.clip(columns + across, 0, grid.shape[1] - 1),
        ]
        wanted = ~is_live(seismic) & (traces >= 0)
        if wanted.any():
            seismic[wanted] = survey.seismic[traces[wanted]]
    return seismic


def _surfaces(
    horizons: Sequence[Horizon], geometry: Geometry, rows: Array, columns: Array
) -> Array:
    """(rows, columns, horizons) times at the nodes, from the top down and without gaps.

    The best-picked horizon is interpolated, and the others through their thickness from the
    nearest one already filled, so that a horizon picked over a small area keeps to the structure.
    """
    for horizon in horizons:
        if np.shape(horizon.times) != (geometry.count,) or not np.isfinite(horizon.times).any():
            raise InputError(
                f"Horizon {horizon.name} has no picks on this survey's traces. Check its positions."
            )
    filled: list[Array] = []
    for horizon in sorted(horizons, key=lambda horizon: int(np.isnan(horizon.times).sum())):
        picked = np.flatnonzero(np.isfinite(horizon.times))
        picked = np.random.default_rng(0).permutation(picked)[:_MAX_PICKS]
        guides = filled or [np.zeros((len(rows), len(columns)))]
        gaps = [
            horizon.times[picked] - LayerMap(rows, columns, guide[..., None]).at(geometry, picked).T
            for guide in guides
        ]
        nearest = int(np.argmin([np.abs(gap).mean() for gap in gaps]))
        surface = guides[nearest] + _gridded(gaps[nearest][0], geometry, picked, rows, columns)
        traces = geometry.grid[np.ix_(rows, columns)]
        exact = np.where(traces >= 0, horizon.times[traces], np.nan)
        filled.append(np.where(np.isfinite(exact), exact, surface))
    return np.maximum.accumulate(np.stack(sorted(filled, key=np.mean), axis=-1), axis=-1)


def _gridded(
    values: Array, geometry: Geometry, traces: Array, rows: Array, columns: Array
) -> Array:
    """(rows, columns) from `values` at `traces`: linear between them, nearest beyond."""
    if min(geometry.grid.shape) == 1:
        line = np.full(geometry.grid.size, np.nan)
        line[geometry.cells[traces]] = values
        return bridge_gaps(line).reshape(geometry.grid.shape)[np.ix_(rows, columns)]
    points = np.stack(np.divmod(geometry.cells[traces], geometry.grid.shape[1]), axis=-1)
    nodes = tuple(np.meshgrid(rows, columns, indexing="ij"))
    nearest = griddata(points, values, nodes, "nearest")
    if np.linalg.matrix_rank(points - points[0]) < 2:
        return nearest
    linear = griddata(points, values, nodes)
    return np.where(np.isfinite(linear), linear, nearest)
