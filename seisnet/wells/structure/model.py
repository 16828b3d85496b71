"""Spreading values from the wells along the layers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import distance_transform_edt
from scipy.spatial.distance import cdist

from seisnet.core import Array, Geometry, Horizon, InputError, Survey, TimeAxis, Traces
from seisnet.core.time_axis import interpolate
from seisnet.wells.lazy_volume import LazyVolume, bridge_gaps
from seisnet.wells.structure.layer_maps import LayerMap, map_layers

_NEGLIGIBLE = 0.005  # weights fade to nothing below this, so that far wells cost no time


@dataclass(frozen=True, eq=False)
class Structure:
    """Where the layers of each of a survey's wells lie elsewhere. No log is used to find out.

    Attributes:
        axis: the times of the maps' lags.
        sites: (wells,) trace of each well.
        aspect: the distance between rows, in units of that between columns.

    Example:
        >>> from seisnet.datasets import load_case
        >>> survey = load_case("synthetic").survey
        >>> logs = np.array([well.log("impedance", survey.axis) for well in survey.wells])
        >>> Structure.of(survey).spread(logs, survey.axis).shape[0] == survey.geometry.count
        True
    """

    geometry: Geometry
    axis: TimeAxis
    maps: tuple[LayerMap, ...]
    sites: Array
    aspect: float = 1.0

    @classmethod
    def of(cls, survey: Survey, horizons: Sequence[Horizon] = ()) -> "Structure":
        """Follow `horizons` if there are any, else the reflections of the first channel."""
        if not survey.wells:
            raise InputError("There are no wells to follow the structure from. Give wells=.")
        maps, axis = map_layers(survey, horizons)
        sites = np.array([well.trace for well in survey.wells])
        return cls(survey.geometry, axis, tuple(maps), sites, _aspect(survey.geometry))

    def spread(
        self, series: Array, axis: TimeAxis, *, reach: float | None = None, follow: float = 1.0
    ) -> Traces:
        """A lazy (traces, axis.count) volume that equals each series at its well.

        Args:
            series: (wells, axis.count) in the order of the survey's wells, NaN where missing.
            reach: if given, values decay to zero away from the wells as exp(-distance / reach),
                in traces, and above and below the series. Otherwise the weights sum to one.
            follow: the share that goes along the layers; the rest goes at constant time.
        """
        series, wells = self._checked(series, axis, reach)
        level = float(np.nanmean(series)) if reach is None else 0.0
        departures = series - level
        fade = _correlation_length(departures[wells])
        estimates = self.left_out(departures, axis, reach=reach, follow=follow)
        complete = np.zeros(series.shape)
        for well in wells:
            estimate = _faded(estimates[well], fade)
            complete[well] = estimate + _faded(departures[well] - estimate, fade)
        kriging = _Kriging.fit(self._places(self.sites[wells]), reach)
        spreader = _Spreader(self, axis, wells, complete[wells], kriging, level, follow)
        return LazyVolume((self.geometry.count, axis.count), spreader)

    def left_out(
        self, series: Array, axis: TimeAxis, *, reach: float | None = None, follow: float = 1.0
    ) -> Array:
        """(wells, axis.count) estimate of each series from the others; NaN where they have none."""
        series, wells = self._checked(series, axis, reach)
        estimates = np.full(series.shape, np.nan)
        if len(wells) < 2:
            return estimates
        places = self._places(self.sites[wells])
        weights = _Kriging.fit(places, reach).left_out()
        if reach is None:  # far wells count where the near ones are not logged
            closeness = (1 - np.eye(len(wells))) / (cdist(places, places, "sqeuclidean") + 1)
            weights += 0.05 * closeness / closeness.sum(axis=1, keepdims=True)
        ramp = _correlation_length(series[wells] - np.nanmean(series))
        total, cover = np.zeros((2, len(wells), axis.count))
        samples = np.arange(axis.count)
        for well, weight in zip(wells, weights.T, strict=True):
            logged = np.pad(np.isfinite(series[well]), 1)
            presence = np.minimum(distance_transform_edt(logged)[1:-1] / ramp, 1)
            along = self._samples_at_well(well, self.sites[wells], axis)
            for share, where in ((follow, along), (1 - follow, samples)):
                here = share * weight[:, None] * np.interp(where, samples, presence, 0, 0)
                total += here * np.interp(where, samples, bridge_gaps(series[well]))
                cover += here
        covered = np.where(cover > 0, cover if reach is None else 1, np.nan)
        estimates[wells] = total / covered
        return estimates

    def _checked(self, series: Array, axis: TimeAxis, reach: float | None) -> tuple[Array, Array]:
        """The series as floats, and the wells that have any value."""
        series = np.asarray(series, dtype=np.float64)
        if series.shape != (len(self.sites), axis.count) or not np.isfinite(series).any():
            raise InputError(
                f"Spreading needs series of shape {(len(self.sites), axis.count)} that are not all "
                f"NaN; these have shape {series.shape}."
            )
        if reach is not None and not reach > 0:
            raise InputError(f"reach={reach}: give a positive number of traces.")
        return series, np.flatnonzero(np.isfinite(series).any(axis=1))

    def _places(self, traces: Array) -> Array:
        row, column = np.divmod(self.geometry.cells[traces], self.geometry.grid.shape[1])
        return np.stack([row * self.aspect, column], axis=-1)

    def _samples_at_well(self, well: int, traces: Array, axis: TimeAxis) -> Array:
        """(n, axis.count) fractional sample at which `well` meets the layer of each sample."""
        lags = interpolate(self.maps[well].at(self.geometry, traces), self.axis, axis)
        return np.arange(axis.count) + lags / axis.interval


@dataclass(frozen=True, eq=False)
class _Kriging:
    """Ordinary kriging with a power variogram, or simple kriging with an exponential covariance.

    Unlike inverse distance, these leave no bull's-eyes, and are linear between wells on a line.
    """

    sites: Array
    reach: float | None
    inverse: Array

    @classmethod
    def fit(cls, sites: Array, reach: float | None) -> "_Kriging":
        system = cls(sites, reach, np.empty(0))._covariances(sites)
        # A little nugget lets two wells share a trace.
        system[:, : len(sites)] += 1e-6 * np.eye(len(sites))
        if reach is None:
            system = np.vstack([system, np.append(np.ones(len(sites)), 0)])
        return cls(sites, reach, np.linalg.inv(system))

    def weights(self, places: Array) -> Array:
        """(n, wells) at (n, 2) `places`."""
        return self._positive(self._covariances(places) @ self.inverse[:, : len(self.sites)])

    def left_out(self) -> Array:
        """(wells, wells) weights of the other wells at each."""
        block = self.inverse[: len(self.sites), : len(self.sites)]
        return self._positive(np.eye(len(block)) - block / block.diagonal()[:, None])

    def _covariances(self, places: Array) -> Array:
        distances = cdist(places, self.sites)
        if self.reach is not None:
            return np.exp(-distances / self.reach)
        # On a map, a power above one rounds off the cone that would stand at each well.
        power = 1.4 if np.ptp(self.sites, axis=0).all() else 1.0
        return np.column_stack([-(distances**power), np.ones(len(places))])

    def _positive(self, weights: Array) -> Array:
        total = np.clip(weights.sum(axis=1, keepdims=True), 0, 1)
        kept = np.maximum(weights - _NEGLIGIBLE * weights.max(axis=1, keepdims=True), 0)
        return kept * total / np.maximum(kept.sum(axis=1, keepdims=True), 1e-300)


@dataclass(frozen=True, eq=False)
class _Spreader:
    structure: Structure
    axis: TimeAxis
    wells: Array
    series: Array
    kriging: _Kriging
    level: float
    follow: float

    def __call__(self, traces: Array) -> Array:
        weights = self.kriging.weights(self.structure._places(traces))
        values = self.level + (1 - self.follow) * weights @ self.series
        samples = np.arange(self.axis.count)
        # A layer that the well would meet outside the window fades to the mean, or to zero.
        ends = [-0.1 * len(samples) - 1, *samples, 1.1 * len(samples)]
        for well, series, weight in zip(self.wells, self.series, weights.T, strict=True):
            near = np.flatnonzero(self.follow * weight > 1e-6)
            if len(near):
                along = self.structure._samples_at_well(well, traces[near], self.axis)
                carried = np.interp(along, ends, np.pad(series, 1))
                values[near] += self.follow * weight[near, None] * carried
        return values


def _faded(series: Array, length: float) -> Array:
    """(samples,) with NaN replaced by its neighbours, fading to zero over `length` samples."""
    missing = ~np.isfinite(series)
    if missing.all():
        return np.zeros(len(series))
    return bridge_gaps(series) * np.exp(-distance_transform_edt(missing) / length)


def _correlation_length(series: Array) -> float:
    """Roughly how many samples (wells, samples) series of zero mean remember their values for."""
    steps = np.nansum(np.diff(series) ** 2)
    return float(np.clip(2 * np.sqrt(np.nansum(series**2) / (steps or 1)), 1, series.shape[1]))


def _aspect(geometry: Geometry) -> float:
    traces = np.random.default_rng(0).integers(geometry.count, size=1000)
    row, column = np.divmod(geometry.cells[traces], geometry.grid.shape[1])
    design = np.column_stack([row, column, np.ones(len(traces))])
    steps, _, rank, _ = np.linalg.lstsq(design, geometry.positions(traces))
    between_rows, between_columns = np.linalg.norm(steps[:2], axis=1)
    if rank < 3 or min(between_rows, between_columns) < 1e-3:
        return 1.0
    return float(between_rows / between_columns)
