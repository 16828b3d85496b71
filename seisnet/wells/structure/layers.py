"""The layers that the seismic and the horizons show. No well is involved, so folds share them."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter, grey_closing
from scipy.sparse.csgraph import dijkstra

from seisnet.core import Array, Horizon, Survey, TimeAxis
from seisnet.kernels.series import blended
from seisnet.wells.lazy_volume import doubles, look_up, resampled_rows
from seisnet.wells.structure.breaks import bridged, link_breaks
from seisnet.wells.structure.flattening import Equations, flatten
from seisnet.wells.structure.horizons import horizon_equations, snapped, surfaces_on
from seisnet.wells.structure.links import Links, guided, link_nodes
from seisnet.wells.structure.nodes import NodeGrid

_LEVEL_PERIODS = 2  # dominant periods from one level to the next
_MAX_LEVELS = 48
_REMEMBERED = 4  # results: the links of one survey, and its layers with a few sets of horizons

T = TypeVar("T")
_memory: dict[bytes, Any] = {}


@dataclass(frozen=True, eq=False)
class Layers:
    """A relative geological time on a grid of nodes, and how surely it joins them.

    Attributes:
        ages: (nodes, knots) in seconds, rising down each node.
        levels: a few ages, which divide the volume evenly.
        pairs: (2, links) nodes that are linked.
        breaks: (links, levels) as `link_breaks` gives them.
    """

    grid: NodeGrid
    ages: Array
    levels: Array
    pairs: Array
    breaks: Array

    @classmethod
    def of(cls, survey: Survey, horizons: Sequence[Horizon] = ()) -> "Layers":
        """The layers of `survey`'s seismic, held to `horizons`. Recent results are remembered."""
        grid = NodeGrid.of(survey)
        seismic = grid.seismic(survey)
        content = [seismic, np.array([*seismic.shape, grid.period])]
        links = _remembered(content, lambda: link_nodes(seismic, grid.period))
        picks, surfaces = horizon_equations(horizons, grid), surfaces_on(horizons, grid)
        content += [picks.rows.data, picks.rows.indices] if picks else [np.zeros(1)]
        ages, levels, breaks = _remembered(
            content, lambda: _solved(links, picks, surfaces, grid, seismic)
        )
        start, interval = grid.knots.start, grid.knots.interval
        pairs = np.stack([links.start, links.end])
        return cls(grid, start + interval * ages, start + interval * levels, pairs, breaks)

    @property
    def period(self) -> float:
        """The seismic's dominant period in seconds."""
        return self.grid.period * self.grid.axis.interval

    def at(self, cells: Array, axis: TimeAxis) -> Array:
        """(n, axis.count) ages at `cells` of the grid. Beyond the knots they rise as time does."""
        knots = self.grid.knots
        beyond = axis.times - np.clip(axis.times, knots.start, knots.end)
        ages = resampled_rows(self.between_nodes([self.ages], cells)[..., 0], knots, axis)
        return np.add(ages, beyond, out=ages)

    def between_nodes(self, fields: Sequence[Array], cells: Array) -> Array:
        """(n, k, fields) values at `cells` of the grid, of `fields` that are each (nodes, k)."""
        nodes, shares = zip(*self.grid.corners(cells), strict=True)
        used, which = np.unique(nodes, return_inverse=True)
        near = doubles(np.stack([field[used] for field in fields], axis=-1))
        flat = near.reshape(len(used), fields[0].shape[1] * len(fields))
        values = blended(flat, which.reshape(len(nodes), -1), doubles(np.array(shares)))
        return np.asarray(values.reshape(len(cells), *near.shape[1:]))

    def level_of(self, ages: Array) -> Array:
        """The fractional index into `levels` of (n, samples) `ages`."""
        return look_up(ages, self.levels, np.arange(len(self.levels)))

    def along(self, path: Array, axis: TimeAxis) -> Array:
        """(axis.count,) age at each sample of a well that is in the cells `path`."""
        cells, which = np.unique(path, return_inverse=True)
        return self.at(cells, axis)[which, np.arange(axis.count)]

    def separations(self, sites: Array) -> Array:
        """(nodes, levels, wells) the least sum of breaks on the way to (wells, levels) cells.

        It is small within a fault block, and large across a break that the links did not bridge.
        """
        nodes, offsets = len(self.ages), len(self.ages) * np.arange(len(self.levels))
        start, end = (side[:, None] + offsets for side in self.pairs)
        edges = np.concatenate([start, end]).ravel(), np.concatenate([end, start]).ravel()
        size = nodes * len(offsets)
        graph = sparse.csr_array((np.tile(self.breaks.ravel(), 2), edges), (size, size), np.float64)
        found = np.empty((nodes, len(offsets), len(sites)), np.float16)
        for well, cells in enumerate(sites):
            around, shares = np.array(self.grid.corners(cells)).swapaxes(0, 1)
            nearest = around[shares.argmax(axis=0), np.arange(len(cells))].astype(int)
            distances = dijkstra(graph, indices=nearest + offsets, min_only=True)
            sheets = np.log1p(np.minimum(distances, 1e4)).reshape(-1, *self.grid.shape)
            found[..., well] = np.expm1(_without_pillars(sheets, nearest)).reshape(-1, nodes).T
        return found


def _without_pillars(sheets: Array, nearest: Array) -> Array:
    """(levels, rows, columns) `sheets` smoothed, and zero at the well's (levels,) `nearest` nodes.

    A path through noise wanders, and a long link may join a lone node by luck. So only a block
    that is wider than the blur keeps its sharp edge.
    """
    blur = max(1.5, 0.01 * max(sheets.shape[1:]))
    width = 2 * round(blur) + 1
    blocks = grey_closing(sheets, (1, width, width), mode="nearest")
    smooth = np.minimum(gaussian_filter(sheets, (0, blur, blur), mode="nearest"), 3 * blocks)
    wells = np.array(np.unravel_index(nearest, sheets.shape[1:]))[..., None, None]
    apart = ((np.indices(sheets.shape[1:])[:, None] - wells) ** 2).sum(axis=0)
    return np.asarray(smooth * -np.expm1(-apart / blur**2))


def forget_layers() -> None:
    """Free the results that `Layers.of` remembers."""
    _memory.clear()


def _solved(
    links: Links, picks: Equations | None, surfaces: Array, grid: NodeGrid, seismic: Array
) -> tuple[Array, Array, Array]:
    """Ages, levels and breaks, with ages counted in knots."""
    shape = (*grid.shape, grid.knots.count)
    if picks is not None:
        links = guided(links, seismic, grid.period, surfaces)
    ages = flatten(Equations.of(links, shape), shape, picks)
    if picks is not None and np.isfinite(surfaces).any():
        ages = snapped(ages, surfaces, grid.shape)
    count = int(np.clip(grid.axis.count / (_LEVEL_PERIODS * grid.period), 2, _MAX_LEVELS))
    levels = np.quantile(ages, (np.arange(count) + 0.5) / count)
    pairs = np.stack([links.start, links.end])
    breaks = link_breaks(seismic, ages, count, pairs, grid)
    return ages, levels, breaks if picks is None else bridged(breaks, ages, levels, pairs, picks)


def _remembered(content: list[Array], make: Callable[[], T]) -> T:
    """`make()`, unless it was called lately for the same `content`."""
    digest = hashlib.sha256()
    for part in content:
        digest.update(np.ascontiguousarray(part).tobytes())
    key = digest.digest()
    _memory[key] = value = _memory.pop(key) if key in _memory else make()
    for old in list(_memory)[:-_REMEMBERED]:
        del _memory[old]
    return value
