"""The floor that every method must beat: the logs interpolated without the seismic."""

from dataclasses import dataclass

import numpy as np

from seisnet.core import Array, Geometry, InputError, Survey, TimeAxis, Traces
from seisnet.wells.lazy_volume import LazyVolume, bridge_gaps

_STRAIGHT = 0.01  # the most that a straight line strays sideways, as a fraction of its length


def wells_only(survey: Survey, curve: str, axis: TimeAxis) -> Traces:
    """Lazy (traces, axis.count) volume of `curve`, interpolated between wells at constant time.

    Linear along a straight line, and by inverse squared distance on a cube or a crooked line.
    Each time uses the wells that are logged there. Where none is, values are bridged in time.
    """
    logs = logs_of(survey, curve, axis)
    logged = np.isfinite(logs).any(axis=1)
    paths = np.stack([well.traces_on(axis) for well in survey.wells])
    geometry = survey.geometry
    interpolator = _ConstantTime(
        geometry, logs[logged], geometry.positions(paths[logged]), _direction(geometry)
    )
    return LazyVolume((geometry.count, axis.count), interpolator)


def logs_of(survey: Survey, curve: str, axis: TimeAxis) -> Array:
    """(wells, axis.count) logs of `curve`, NaN where missing. Some well must have a value."""
    logs = np.array([well.log(curve, axis) for well in survey.wells])
    if not np.isfinite(logs).any():
        raise InputError(
            f"No training well has {curve} between {axis.start * 1e3:g} and {axis.end * 1e3:g} ms. "
            "Check wells=, target=, window= and the time-depth tables."
        )
    return logs


@dataclass(frozen=True, eq=False)
class _ConstantTime:
    geometry: Geometry
    logs: Array  # (wells, samples)
    sites: Array  # (wells, samples, 2)
    direction: Array | None

    def __call__(self, traces: Array) -> Array:
        places = self.geometry.positions(traces)
        if self.direction is None:
            values = self._inverse_distance(places)
        else:
            values = self._linear(places @ self.direction, self.sites @ self.direction)
        if np.isnan(values[0]).any():
            return np.array([bridge_gaps(trace) for trace in values])
        return values

    def _linear(self, places: Array, sites: Array) -> Array:
        values = np.full((len(places), self.logs.shape[1]), np.nan)
        for sample, order in enumerate(np.argsort(sites, axis=0).T):
            wells = order[np.isfinite(self.logs[order, sample])]
            if len(wells):
                values[:, sample] = np.interp(
                    places, sites[wells, sample], self.logs[wells, sample]
                )
        return values

    def _inverse_distance(self, places: Array) -> Array:
        total, weights = np.zeros((2, len(places), self.logs.shape[1]))
        for log, sites in zip(self.logs, self.sites, strict=True):
            path = sites[:1] if (sites == sites[0]).all() else sites
            weight = np.isfinite(log) / (((places[:, None] - path) ** 2).sum(axis=-1) + 1e-9)
            total += weight * np.nan_to_num(log)
            weights += weight
        return total / np.where(weights > 0, weights, np.nan)


def _direction(geometry: Geometry) -> Array | None:
    """The unit vector of a straight line; None for a cube or a crooked line."""
    places = geometry.positions(np.linspace(0, geometry.count - 1, 1000).astype(int))
    if min(geometry.grid.shape) > 1:
        return None
    centred = places - places.mean(axis=0)
    axes = np.linalg.svd(centred, full_matrices=False)[2]
    length, width = np.ptp(centred @ axes.T, axis=0)
    return axes[0] if width <= _STRAIGHT * length else None
