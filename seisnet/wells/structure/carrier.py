"""Weighing the wells' series together, sample by sample, along the layers or at constant time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seisnet.core import Array, TimeAxis, Well
from seisnet.core.time_axis import interpolate
from seisnet.kernels.series import add_curve
from seisnet.wells.lazy_volume import doubles, look_up, sample_rows
from seisnet.wells.structure.layers import Layers
from seisnet.wells.structure.profiles import (
    Profile,
    continued,
    estimate,
    faded,
    lasting_share,
    memory_of,
)
from seisnet.wells.structure.weights import Kriging, joined, pruned

_CHUNK_WEIGHTS = 2**19
_OWN_LASTING = 0.5  # of the wells' shared level: how much one's departure from the rest lasts
_TRACK_REACH = 25  # of a well's longest step between levels; its track's weight is 1e-8 there


@dataclass(frozen=True, eq=False)
class WellMap:
    """One well in the layers.

    Attributes:
        cells: (levels,) the cell of the grid in which it cuts each of the layers' levels.
        separations: (nodes, levels) as `Layers.separations` gives them.
        unaided: (knots,) what its ages would differ by, had its own tops not been used.
    """

    well: Well
    cells: Array
    separations: Array
    unaided: Array


def separations_between(layers: Layers, maps: Sequence[WellMap]) -> Array:
    """(wells, levels, wells) the separation of each well, the last axis, at every well."""
    level = np.tile(np.arange(len(layers.levels)), len(maps))
    corners = layers.grid.corners(np.concatenate([one.cells for one in maps]))
    apart = [sum(one.separations[n, level] * share for n, share in corners) for one in maps]
    return np.stack(apart, axis=-1).reshape(len(maps), -1, len(maps))


class Carrier:
    """Some of the wells, placed on geological time if `along`, and else on plain time."""

    def __init__(
        self,
        layers: Layers,
        maps: Sequence[WellMap],
        aspect: float,
        axis: TimeAxis,
        reach: float | None,
        along: bool,
        local: float,
    ) -> None:
        self.layers, self.maps, self.aspect, self.axis = layers, maps, aspect, axis
        self.along, self.whole, cells = along, reach is None, layers.grid.geometry.cells
        self.paths = np.array([cells[one.well.traces_on(axis)] for one in self.maps])
        if along:
            self.ages = np.array([layers.along(path, axis) for path in self.paths])
            self.levels = layers.levels
            self.span = float(layers.ages.min()), float(layers.ages.max())
            self.cuts = np.array([one.cells for one in self.maps])
        else:
            samples = np.unique(np.linspace(0, axis.count - 1, len(layers.levels)).astype(int))
            self.ages, self.levels = np.tile(axis.times, (len(maps), 1)), axis.times[samples]
            self.span, self.cuts = (axis.start, axis.end), self.paths[:, samples]
        self.kriging = Kriging.fit(self._places(self.cuts.T), reach, local)
        self.profiles: list[Profile] = []
        self.curves: list[tuple[Array, Array]] = []

    def left_out(self, series: Array) -> Array:
        """(wells, samples) estimate of each of `series` from the others."""
        ages = self.ages
        if self.along:
            unaided = np.array([one.unaided for one in self.maps])
            ages = ages + interpolate(unaided, self.layers.grid.knots, self.axis)
        return np.array(self._from_others(self._profiles(series), list(ages)))

    def completing(self, series: Array) -> "Carrier":
        """Take `series` to carry, each filled from the others where it is not logged."""
        grids = [continued(*pair, self.span) for pair in zip(self.ages, series, strict=True)]
        length = memory_of(series, self.axis) * self.axis.interval
        self.profiles = self._profiles(series)
        others = self._from_others(self.profiles, [ages for ages, _ in grids])
        lasting = lasting_share(series, self.axis) if self.whole else 0.0
        for (ages, own), other in zip(grids, others, strict=True):
            other = faded(other, ages, length, lasting)
            departure = faded(own - other, ages, length, _OWN_LASTING * lasting)
            self.curves.append((ages, other + departure))
        return self

    def __call__(self, cells: Array) -> Array:
        """(n, samples) at `cells` of the grid."""
        parts = -(-len(cells) * len(self.levels) * len(self.maps) // _CHUNK_WEIGHTS)
        return np.concatenate([self._carried(part) for part in np.array_split(cells, parts)])

    def _carried(self, cells: Array) -> Array:
        layers, places, axis = self.layers, self._places(cells), self.axis
        weights = self.kriging.weights(places)
        if self.along:
            apart = layers.between_nodes([one.separations for one in self.maps], cells)
            weights, ages = pruned(joined(weights, apart)), layers.at(cells, axis)
            level, total = layers.level_of(ages), np.zeros(ages.shape)
            for k, (knots, values) in enumerate(self.curves):
                own = doubles(weights[..., k])
                add_curve(total, ages, level, own, doubles(knots), doubles(values))
        else:
            weights, ages = pruned(weights), np.broadcast_to(axis.times, (len(cells), axis.count))
            level = np.interp(axis.times, self.levels, np.arange(len(self.levels)))
            total = self._at_constant_time(weights, level)
        if not self.whole:
            return total
        cover = sample_rows(np.einsum("nlk->nl", weights), level)
        for k, curve in enumerate(self.curves if len(self.kriging.sites) > 1 else ()):
            near = self._beside_track(k, places) & weights[..., k].any(axis=1)
            if near.any():
                share = self._on_track(k, places[near], ages[near])
                total[near] += share * look_up(ages[near], *curve)
                cover[near] += share
        return np.divide(total, cover, out=total)

    def _at_constant_time(self, weights: Array, level: Array) -> Array:
        """Every trace reads the curves at the same times, which makes the sum a matrix product."""
        curves = np.array([np.interp(self.axis.times, *curve) for curve in self.curves])
        count, total = weights.shape[1], np.zeros((len(weights), self.axis.count))
        for k in range(count):
            shares = np.maximum(1 - np.abs(np.minimum(level, count - 1) - k), 0)
            if len(felt := np.flatnonzero(shares)):
                span = slice(felt[0], felt[-1] + 1)
                total[:, span] += weights[:, k] @ (curves[:, span] * shares[span])
        return total

    def _longest_step(self, k: int) -> float:
        return float(np.linalg.norm(np.diff(self.kriging.sites[:, k], axis=0), axis=1).max())

    def _beside_track(self, k: int, places: Array) -> Array:
        """(n,) whether `_on_track` can matter at `places`."""
        track = self._places(self.paths[k])
        gaps = places - np.clip(places, track.min(axis=0), track.max(axis=0))
        return np.asarray(np.hypot(*gaps.T) < _TRACK_REACH * self._longest_step(k))

    def _on_track(self, k: int, places: Array, ages: Array) -> Array:
        """Further weight right beside well `k`, where it runs sideways between two levels."""
        order = np.argsort(self.ages[k], kind="stable")
        track = self._places(self.paths[k, order])
        apart = sum(
            (look_up(ages, self.ages[k, order], track[:, side]) - places[:, side, None]) ** 2
            for side in range(2)
        )
        logged = look_up(ages, self.profiles[k].ages, self.profiles[k].presence)
        return logged * (self._longest_step(k) ** 2 / 16 / (apart + 1e-3)) ** 2

    def _profiles(self, series: Array) -> list[Profile]:
        ramp = memory_of(series, self.axis)
        return [Profile.of(*pair, ramp) for pair in zip(self.ages, series, strict=True)]

    def _from_others(self, profiles: list[Profile], ages: list[Array]) -> list[Array]:
        if len(profiles) < 2:
            return [np.full(len(ages[0]), np.nan)]
        shape = (len(profiles), len(self.levels), len(profiles))
        weights = np.broadcast_to(self.kriging.left_out(), shape)
        if self.along:
            weights = joined(weights, separations_between(self.layers, self.maps))
        return [
            estimate(profiles, weight, self.levels, where, self.whole)
            for weight, where in zip(weights, ages, strict=True)
        ]

    def _places(self, cells: Array) -> Array:
        row, column = np.divmod(cells, self.layers.grid.geometry.grid.shape[1])
        return np.stack([row * self.aspect, column], axis=-1)
