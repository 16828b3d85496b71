"""A survey's layers together with its wells: spreading values from the one along the other."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from seisnet.core import Array, Geometry, Horizon, InputError, Note, Survey, TimeAxis, Traces
from seisnet.wells.lazy_volume import LazyVolume, rising, sample_rows
from seisnet.wells.structure.carrier import Carrier, WellMap, separations_between
from seisnet.wells.structure.layers import Layers
from seisnet.wells.structure.markers import checked_horizons, top_misties
from seisnet.wells.structure.weights import lost, row_spacing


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
        local: the variance of a series that is each well's own, over that which builds up
            between two wells. The larger it is, the more evenly the wells count away from them.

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
    local: float = 0.0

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
            (share, self._carrier(wells, axis, reach, along).completing(series[wells] - level))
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
                part = self._carrier(wells, axis, reach, along).left_out(series[wells])
                total += share * np.nan_to_num(part)
                cover += share * np.isfinite(part)
        estimates[wells] = total / np.where(cover > 0, cover if reach is None else 1, np.nan)
        return estimates

    def lost(self, axis: TimeAxis) -> Traces:
        """A lazy (traces, axis.count) volume: 0 where reflections lead unbroken to a well, to 1."""
        nearest = np.min([one.separations for one in self.maps], axis=0)
        return LazyVolume(
            (self.geometry.count, axis.count), _Lost(self.layers, axis, lost(nearest))
        )

    def lost_without(self, axis: TimeAxis) -> Array:
        """(wells, axis.count) what `lost` would be along each well, were that well not there."""
        apart = separations_between(self.layers, self.maps)
        others = np.where(np.eye(len(apart), dtype=bool)[:, None], np.inf, apart).min(axis=2)
        pairs = zip(self.ages(axis), lost(others), strict=True)
        return np.array([np.interp(ages, self.layers.levels, share) for ages, share in pairs])

    def _carrier(self, wells: Array, axis: TimeAxis, reach: float | None, along: bool) -> Carrier:
        return Carrier(
            self.layers, [self.maps[k] for k in wells], self.aspect, axis, reach, along, self.local
        )

    def _corrected(self, misties: Array) -> "Structure":
        """With the (wells, knots) errors of age at the wells spread out, and taken off."""
        layers, knots = self.layers, self.axis
        wells = np.flatnonzero(np.isfinite(misties).any(axis=1))
        carried = self._carrier(wells, knots, None, True).completing(misties[wells])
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


@dataclass(frozen=True, eq=False)
class _Spread:
    geometry: Geometry
    level: float
    parts: list[tuple[float, Carrier]]

    def __call__(self, traces: Array) -> Array:
        cells = self.geometry.cells[traces]
        return self.level + np.sum([share * part(cells) for share, part in self.parts], axis=0)


@dataclass(frozen=True, eq=False)
class _Ages:
    layers: Layers
    axis: TimeAxis

    def __call__(self, traces: Array) -> Array:
        return self.layers.at(self.layers.grid.geometry.cells[traces], self.axis)


@dataclass(frozen=True, eq=False)
class _Lost:
    layers: Layers
    axis: TimeAxis
    shares: Array  # (nodes, levels)

    def __call__(self, traces: Array) -> Array:
        layers, cells = self.layers, self.layers.grid.geometry.cells[traces]
        shares = layers.between_nodes([self.shares], cells)[..., 0]
        return sample_rows(shares, layers.level_of(layers.at(cells, self.axis)))
