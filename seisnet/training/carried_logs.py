"""The logs carried along the layers, in the network's units."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter1d, maximum_filter1d

from seisnet.core import Array, Survey, Traces, Well
from seisnet.core.numerics import line_through
from seisnet.core.survey import along_path
from seisnet.training.scaling import Scaling, to_value, well_values
from seisnet.wells.background.baseline import wells_only
from seisnet.wells.background.build import well_models
from seisnet.wells.background.compaction import Compaction
from seisnet.wells.structure.geological_time import structure_of

_OWN = 0.05  # wells' worth of the carried logs, which decide where no well has the layer
_RAMP = 8  # samples over which a log comes to count in full


@dataclass(frozen=True, eq=False)
class CarriedLogs:
    """What some wells alone say of every curve, in their whole band, on the seismic axis.

    Attributes:
        volumes: one for each curve, in its own units; None where no well logged it.
        left_out: (wells, curves, samples) along each of those wells, from the others.
        level: like `volumes`, but interpolated at constant time.
        ends: (curves, samples) from 1 at the times where a log begins or ends, to 0 far from them.
        ages: geological time.
        compaction: (curves, samples) the part of each value that is due to burial.
        means: for each curve, a table of ages, the wells' total there less that part, and
            how many wells the total counts.
        lost: from 0 where the layers can be followed to one of the wells, to 1.
    """

    scaling: Scaling
    volumes: tuple[Traces | None, ...]
    left_out: Array
    level: tuple[Traces | None, ...]
    ends: Array
    ages: Traces
    compaction: Array
    means: tuple[tuple[Array, Array, Array] | None, ...]
    lost: Traces

    @classmethod
    def of(cls, survey: Survey, scaling: Scaling, wells: Array) -> "CarriedLogs":
        """From the survey's `wells`, by index."""
        if len(wells) < len(survey.wells):
            survey = replace(survey, wells=tuple(survey.wells[k] for k in wells))
        structure, axis = structure_of(survey), scaling.axis
        volumes: list[Traces | None] = []
        left_out = np.repeat(scaling.trend_on(axis)[None], len(wells), axis=0)
        means: list[tuple[Array, Array, Array] | None] = []
        compaction, ends = np.zeros((2, *left_out.shape[1:]))
        for k, curve in enumerate(scaling.curves):
            if not any(well.valid(curve, axis).any() for well in survey.wells):
                volumes.append(None)
                means.append(None)
                continue
            alone = replace(survey, target_name=curve)
            model = well_models(alone, cutoff=math.inf, structure=structure)[curve]
            volumes.append(model.volume)
            left_out[:, k] = to_value(curve, model.left_out)
            values = well_values(survey, (curve,), axis)[:, 0]
            ends[k] = _near_ends(values)
            line = line_through(values, room=1 / 3)
            line = Compaction.of(survey, curve).continued(line, values, axis.times)
            compaction[k] = model.burial * line
            means.append(_totals(values - compaction[k], structure.ages(axis), axis.interval))
        held, ages = scaling.encode(left_out, axis), structure.geological_time(axis)
        lost, pairs = structure.lost(axis), zip(scaling.curves, volumes, strict=True)
        level = tuple(None if v is None else wells_only(survey, curve, axis) for curve, v in pairs)
        return cls(scaling, tuple(volumes), held, level, ends, ages, compaction, tuple(means), lost)

    def averaged(self, traces: Array, carried: Array) -> Array:
        """Like `carried`, the logs at `traces`, but with every well counting alike in its layer.

        Wells differ by their own calibration too, and then the nearest is not the best guide.
        """
        scaling, ages, averaged = self.scaling, self.ages[traces], carried.copy()
        for k, table in enumerate(self.means):
            if table is not None:
                total, count = (np.interp(ages, table[0], column, 0, 0) for column in table[1:])
                total += count * (self.compaction[k] - scaling.trend_on(scaling.axis)[k])
                averaged[:, k] = (total / scaling.spread[k] + _OWN * carried[:, k]) / (count + _OWN)
        return averaged

    def covered(self, traces: Array) -> Array:
        """(traces, curves, samples) from 1 in the layers that a well has logged, to 0 beyond."""
        ages = self.ages[traces]
        covered = np.zeros((len(ages), len(self.means), ages.shape[1]), np.float32)
        for k, table in enumerate(self.means):
            if table is not None:
                covered[:, k] = np.interp(ages, table[0], _widened(table[2].clip(0, 1), _RAMP - 1))
        return covered

    def along(self, well: Well) -> Array:
        """(curves, samples) on a well's path."""
        traces, path = np.unique(well.traces_on(self.scaling.axis), return_inverse=True)
        return along_path(self(traces), path)

    def __call__(self, traces: Array) -> Array:
        """(traces, curves, samples)."""
        return self._read(self.volumes, traces)

    def at_constant_time(self, traces: Array) -> Array:
        """(traces, curves, samples), as if the layers were flat.

        Where a log ends, the others take over at once. That step is no bed, so it is blurred.
        """
        values = self._read(self.level, traces)
        values += self.ends * (gaussian_filter1d(values, _RAMP / 2) - values)
        return values

    def _read(self, volumes: tuple[Traces | None, ...], traces: Array) -> Array:
        scaling = self.scaling
        values = np.repeat(scaling.trend_on(scaling.axis)[None], len(traces), axis=0)
        for k, (curve, volume) in enumerate(zip(scaling.curves, volumes, strict=True)):
            if volume is not None:
                values[:, k] = to_value(curve, volume[traces])
        return scaling.encode(values, scaling.axis)


def _near_ends(logs: Array) -> Array:
    """(samples,) as in `CarriedLogs.ends`, of (wells, samples) `logs`."""
    known = np.isfinite(logs)
    changes = np.diff(known, prepend=known[:, :1]).any(axis=0).astype(float)
    return _widened(changes, _RAMP)


def _widened(shares: Array, reach: int) -> Array:
    """(samples,) `shares` held for `reach` samples to each side, with soft edges."""
    return np.asarray(gaussian_filter1d(maximum_filter1d(shares, 2 * reach + 1), _RAMP / 4))


def _totals(logs: Array, ages: Array, step: float) -> tuple[Array, Array, Array]:
    """Ages `step` apart, and the sum and count of (wells, samples) `logs` at each."""
    table, known = np.arange(ages.min(), ages.max() + step, step), np.isfinite(logs)
    total, count = np.zeros((2, len(table)))
    for log, age, logged in zip(np.nan_to_num(logs), ages, known, strict=True):
        presence = np.minimum(distance_transform_edt(np.pad(logged, 1))[1:-1] / _RAMP, 1)
        order = np.argsort(age, kind="stable")  # a deviated well may climb through the layers
        total += np.interp(table, age[order], (presence * log)[order], 0, 0)
        count += np.interp(table, age[order], presence[order], 0, 0)
    return table, total, count
