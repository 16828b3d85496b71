"""A survey's layers together with its wells: spreading values from the one along the other."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from seisnet.core import Array, Geometry, Horizon, InputError, Note, Survey, TimeAxis, Traces, Well
from seisnet.core.time_axis import interpolate
from seisnet.wells.lazy_volume import LazyVolume, rising, sample_rows
from seisnet.wells.structure.layers import Layers
from seisnet.wells.structure.markers import checked_horizons, top_misties
from seisnet.wells.structure.spreading import Profile, continued, estimate, faded, memory_of
from seisnet.wells.structure.weights import Kriging, joined, pruned, row_spacing, sureness

_CHUNK_WEIGHTS = 2**19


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


@dataclass(frozen=True, eq=False)
class Structure:
    """One relative geological time for a survey, and the place of each of its wells in it.

    Attributes:
        geometry: the survey's.
        axis: the times at which the layers were solved for.
        maps: one for each well.
        sites: (wells,) trace of each well.
        aspect: the distance between rows, in units of that between columns.
        layers: the geological time on a bounded grid of nodes.
        notes: on the horizons and tops, with a warning for each that the wells contradict.

    Example:
        >>> from seisnet.datasets import load_case
        >>> survey = load_case("synthetic").survey
        >>> logs = np.array([well.log("impedance", survey.axis) for well in survey.wells])
        >>> Structure.of(survey).spread(logs, survey.axis).shape[0] == survey.geometry.count
        True
    """

    geometry: Geometry
    axis: TimeAxis
    maps: tuple[WellMap, ...]
    sites: Array
    aspect: float = 1.0
    layers: Layers = field(default=None, repr=False)  # type: ignore[assignment]
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, survey: Survey, horizons: Sequence[Horizon] = ()) -> "Structure":
        """Follow the reflections of the first channel, held to the horizons and the wells' tops.

        The logs serve only to check those. The work on the seismic is remembered, so a second
        call, with these wells or others, is quick.

        Args:
            survey: best with tied wells. Without any, only `geological_time` is of use.
            horizons: by default the survey's own.
        """
        horizons, notes = checked_horizons(survey, horizons or survey.horizons)
        layers, geometry = Layers.of(survey, horizons), survey.geometry
        knots, cuts = layers.grid.knots, []
        for well in survey.wells:
            path = geometry.cells[well.traces_on(knots)]
            ages = np.maximum.accumulate(layers.along(path, knots))
            cuts.append(path[np.minimum(np.searchsorted(ages, layers.levels), knots.count - 1)])
        separations = layers.separations(np.array(cuts))
        maps = tuple(
            WellMap(well, cuts[k], separations[..., k], np.zeros(knots.count))
            for k, well in enumerate(survey.wells)
        )
        sites = np.array([well.trace for well in survey.wells], int)
        misties, top_notes = top_misties(survey, layers)
        found = cls(geometry, knots, maps, sites, row_spacing(geometry), layers, notes + top_notes)
        return found._corrected(misties) if np.nan_to_num(misties).any() else found

    def geological_time(self, axis: TimeAxis) -> Traces:
        """A lazy (traces, axis.count) volume that is constant along a layer, in seconds.

        It rises down each trace, and on average equals two-way time.
        """
        return LazyVolume((self.geometry.count, axis.count), _Ages(self.layers, axis))

    def ages(self, axis: TimeAxis) -> Array:
        """(wells, axis.count) geological time along each well."""
        paths = (self.geometry.cells[one.well.traces_on(axis)] for one in self.maps)
        return np.array([self.layers.along(path, axis) for path in paths])

    def spread(
        self, series: Array, axis: TimeAxis, *, reach: float | None = None, follow: float = 1.0
    ) -> Traces:
        """A lazy (traces, axis.count) volume that equals each series at its well.

        Args:
            series: (wells, axis.count) in the order of the survey's wells, NaN where missing.
            axis: of the series and of the result.
            reach: if given, values decay to zero away from the wells as exp(-distance / reach),
                in traces, and above and below the series. Otherwise the weights sum to one.
            follow: the share that goes along the layers; the rest goes at constant time.
        """
        series, wells = self._checked(series, axis, reach)
        level = float(np.nanmean(series)) if reach is None else 0.0
        parts = [
            (share, _Carrier(self, axis, wells, reach, along).completing(series[wells] - level))
            for share, along in ((follow, True), (1 - follow, False))
            if share
        ]
        return LazyVolume((self.geometry.count, axis.count), _Spread(self.geometry, level, parts))

    def left_out(
        self, series: Array, axis: TimeAxis, *, reach: float | None = None, follow: float = 1.0
    ) -> Array:
        """(wells, axis.count) estimate of each series from the others; NaN where they have none.

        The arguments are those of `spread`. A well's own tops do not help its estimate.
        """
        series, wells = self._checked(series, axis, reach)
        estimates = np.full(series.shape, np.nan)
        total, cover = np.zeros((2, len(wells), axis.count))
        for share, along in ((follow, True), (1 - follow, False)):
            if share:
                part = _Carrier(self, axis, wells, reach, along).left_out(series[wells])
                total += share * np.nan_to_num(part)
                cover += share * np.isfinite(part)
        estimates[wells] = total / np.where(cover > 0, cover if reach is None else 1, np.nan)
        return estimates

    def joined_share(self) -> float:
        """The share of the volume from which the reflections lead without a break to some well."""
        nearest = np.min([one.separations for one in self.maps], axis=0)
        present = self.geometry.grid.ravel()[self.layers.grid.cells] >= 0
        return float(np.mean(sureness(nearest[present if present.any() else ...]) > 0.2))

    def _corrected(self, misties: Array) -> "Structure":
        """With the (wells, knots) errors of age at the wells spread out, and taken off."""
        layers, knots = self.layers, self.axis
        wells = np.flatnonzero(np.isfinite(misties).any(axis=1))
        carried = _Carrier(self, knots, wells, None, True).completing(misties[wells])
        ramp = 0.05 * knots.times
        ages = rising(layers.ages - carried(layers.grid.cells) - ramp) + ramp
        own = np.nan_to_num(misties) - np.nan_to_num(self.left_out(misties, knots))
        own = np.where(np.isfinite(misties), own, 0)
        maps = tuple(replace(one, unaided=own[k]) for k, one in enumerate(self.maps))
        return replace(self, maps=maps, layers=replace(layers, ages=ages.astype(np.float32)))

    def _checked(self, series: Array, axis: TimeAxis, reach: float | None) -> tuple[Array, Array]:
        """The series as floats, and the wells that have any value."""
        if not self.maps:
            raise InputError("There are no wells to spread values from. Give wells=.")
        series = np.asarray(series, dtype=np.float64)
        if series.shape != (len(self.sites), axis.count) or not np.isfinite(series).any():
            raise InputError(
                f"Spreading needs series of shape {(len(self.sites), axis.count)} that are not all "
                f"NaN; these have shape {series.shape}."
            )
        if reach is not None and not reach > 0:
            raise InputError(f"reach={reach}: give a positive number of traces.")
        return series, np.flatnonzero(np.isfinite(series).any(axis=1))


class _Carrier:
    """Some of the wells, placed on geological time if `along`, and else on plain time."""

    def __init__(
        self, structure: Structure, axis: TimeAxis, wells: Array, reach: float | None, along: bool
    ) -> None:
        self.structure, self.axis, self.along, self.whole = structure, axis, along, reach is None
        self.maps = [structure.maps[k] for k in wells]
        layers, cells = structure.layers, structure.geometry.cells
        self.paths = np.array([cells[one.well.traces_on(axis)] for one in self.maps])
        if along:
            self.ages, self.levels = structure.ages(axis)[wells], layers.levels
            self.span = float(layers.ages.min()), float(layers.ages.max())
            self.cuts = np.array([one.cells for one in self.maps])
        else:
            samples = np.unique(np.linspace(0, axis.count - 1, len(layers.levels)).astype(int))
            self.ages, self.levels = np.tile(axis.times, (len(wells), 1)), axis.times[samples]
            self.span, self.cuts = (axis.start, axis.end), self.paths[:, samples]
        self.kriging = Kriging.fit(self._places(self.cuts.T), reach)
        self.curves: list[tuple[Array, Array]] = []

    def left_out(self, series: Array) -> Array:
        """(wells, samples) estimate of each of `series` from the others."""
        ages = self.ages
        if self.along:
            unaided = np.array([one.unaided for one in self.maps])
            ages = ages + interpolate(unaided, self.structure.axis, self.axis)
        return np.array(self._from_others(series, list(ages)))

    def completing(self, series: Array) -> "_Carrier":
        """Take `series` to carry, each filled from the others where it is not logged."""
        grids = [continued(*pair, self.span) for pair in zip(self.ages, series, strict=True)]
        length = memory_of(series, self.axis) * self.axis.interval
        others = self._from_others(series, [ages for ages, _ in grids])
        for (ages, own), other in zip(grids, others, strict=True):
            other = faded(other, ages, length)
            self.curves.append((ages, other + faded(own - other, ages, length)))
        return self

    def __call__(self, cells: Array) -> Array:
        """(n, samples) at `cells` of the grid."""
        parts = -(-len(cells) * len(self.levels) * len(self.maps) // _CHUNK_WEIGHTS)
        return np.concatenate([self._carried(part) for part in np.array_split(cells, parts)])

    def _carried(self, cells: Array) -> Array:
        layers, places, axis = self.structure.layers, self._places(cells), self.axis
        weights = self.kriging.weights(places)
        if self.along:
            ages = layers.at(cells, axis)
            apart = [layers.grid.at(one.separations, cells) for one in self.maps]
            weights = joined(weights, np.stack(apart, axis=-1))
        else:
            ages = np.broadcast_to(axis.times, (len(cells), axis.count))
        weights = pruned(weights)
        level = np.interp(ages, self.levels, np.arange(len(self.levels)))
        total, cover = np.zeros((2, *ages.shape))
        for k, curve in enumerate(self.curves):
            near = np.flatnonzero(weights[..., k].any(axis=1))
            share = sample_rows(weights[near, :, k], level[near])
            if self.whole and len(self.kriging.sites) > 1:
                share += self._on_track(k, places[near], ages[near])
            total[near] += share * np.interp(ages[near], *curve)
            cover[near] += share
        return total / cover if self.whole else total

    def _on_track(self, k: int, places: Array, ages: Array) -> Array | float:
        """Further weight right beside well `k`, where it runs sideways between two levels."""
        step = np.linalg.norm(np.diff(self.kriging.sites[:, k], axis=0), axis=1).max()
        if not step:
            return 0.0
        order = np.argsort(self.ages[k], kind="stable")
        track = self._places(self.paths[k, order])
        apart = sum(
            (np.interp(ages, self.ages[k, order], track[:, side]) - places[:, side, None]) ** 2
            for side in range(2)
        )
        return (step**2 / 16 / (apart + 1e-3)) ** 2

    def _from_others(self, series: Array, ages: list[Array]) -> list[Array]:
        if len(series) < 2:
            return [np.full(len(ages[0]), np.nan)]
        ramp = memory_of(series, self.axis)
        profiles = [Profile.of(*pair, ramp) for pair in zip(self.ages, series, strict=True)]
        shape = (len(series), len(self.levels), len(series))
        weights = np.broadcast_to(self.kriging.left_out(), shape)
        if self.along:
            level = np.tile(np.arange(shape[1]), shape[0])
            corners = self.structure.layers.grid.corners(self.cuts.ravel())
            apart = [sum(m.separations[n, level] * s for n, s in corners) for m in self.maps]
            weights = joined(weights, np.stack(apart, axis=-1).reshape(shape))
        return [
            estimate(profiles, weight, self.levels, where, self.whole)
            for weight, where in zip(weights, ages, strict=True)
        ]

    def _places(self, cells: Array) -> Array:
        row, column = np.divmod(cells, self.structure.geometry.grid.shape[1])
        return np.stack([row * self.structure.aspect, column], axis=-1)


@dataclass(frozen=True, eq=False)
class _Spread:
    geometry: Geometry
    level: float
    parts: list[tuple[float, _Carrier]]

    def __call__(self, traces: Array) -> Array:
        cells = self.geometry.cells[traces]
        return self.level + np.sum([share * part(cells) for share, part in self.parts], axis=0)


@dataclass(frozen=True, eq=False)
class _Ages:
    layers: Layers
    axis: TimeAxis

    def __call__(self, traces: Array) -> Array:
        return self.layers.at(self.layers.grid.geometry.cells[traces], self.axis)
