"""The slow error of a background from the wells, where no left-out well could show it.

That is in layers which none has logged, and where a layer lies higher or lower than at any of
them, since the wells say little of how it hardens with burial.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import distance_transform_edt
from scipy.signal import fftconvolve

from seisnet.core import Array, Survey
from seisnet.solvers.bayesian.evidence import WellData
from seisnet.solvers.bayesian.layered_noise import LayeredNoise
from seisnet.solvers.bayesian.posterior import Batch
from seisnet.wells.background.compaction import power_of_velocity
from seisnet.wells.lazy_volume import look_up, sample_rows

# Deviations of ln(impedance), fitted on generated lines with one well:
_UNLOGGED, _FADE = 0.1, 0.07  # far beyond the logs, and the seconds over which it sets in
_BURIAL, _FARTHEST = 0.25, 0.5  # for each second of relief, and the most seconds that count
_WITH_VELOCITIES = 0.5  # the share of both that processing velocities leave
_STEP, _SMOOTHING = 0.03, 3.0  # seconds between a draw's values, and its Gaussian's σ in those


@dataclass(frozen=True, eq=False)
class Extrapolation:
    """What the wells span, layer by layer. Times and ages are in output samples.

    Attributes:
        ages: (knots,) geological time.
        unlogged: (curves, knots) the variance of ln(impedance) for want of a log.
        highest, lowest: (curves, knots) the least and greatest time less age, among the wells.
        sizes: (curves,) each one's error, over that of impedance without velocities.
        interval: of the output, in seconds.
    """

    ages: Array
    unlogged: Array
    highest: Array
    lowest: Array
    sizes: Array
    interval: float

    @classmethod
    def of(cls, survey: Survey, wells: WellData) -> Self | None:
        """None if no background was made from the `wells`."""
        if not wells.built:
            return None
        interval, curves, paths = survey.output_axis.interval, survey.target.curves, wells.ages
        margin, samples = np.ceil(3 * _FADE / interval), np.arange(paths.shape[1])
        ages = np.arange(paths.min() - margin, paths.max() + margin)
        sunk = np.array([np.interp(ages, path, samples - path) for path in paths])
        (unlogged, highest, lowest), sizes = np.zeros((3, len(curves), len(ages))), []
        for k, known in enumerate(np.isfinite(wells.logs).swapaxes(0, 1)):
            has = known.any(axis=1)
            sizes.append(power_of_velocity(curves[k]) * (curves[k] in wells.built and has.any()))
            if has.any():
                logged = [np.interp(ages, *well, 0, 0) for well in zip(paths, known, strict=True)]
                beyond = interval * distance_transform_edt(~np.any(logged, axis=0))
                unlogged[k] = -(_UNLOGGED**2) * np.expm1(-((beyond / _FADE) ** 2))
                highest[k], lowest[k] = sunk[has].min(axis=0), sunk[has].max(axis=0)
        share = 1.0 if survey.velocity is None else _WITH_VELOCITIES
        scale = share / power_of_velocity("impedance")
        return cls(ages, unlogged, highest, lowest, scale * np.array(sizes), interval)

    def variance(self, batch: Batch) -> Array:
        """(n, curves, output samples) of the logarithms."""
        sunk = np.arange(batch.ages.shape[1]) - batch.ages
        variance = np.empty(batch.background.shape, np.float32)
        for k, size in enumerate(self.sizes):
            unlogged, highest, lowest = (
                look_up(batch.ages, self.ages, table[k])
                for table in (self.unlogged, self.highest, self.lowest)
            )
            relief = np.maximum(highest - sunk, sunk - lowest) * self.interval
            variance[:, k] = size**2 * (unlogged + (_BURIAL * relief.clip(0, _FARTHEST)) ** 2)
        return variance

    def draw(self, batch: Batch, source: LayeredNoise) -> Array:
        """(n, curves, output samples) of that variance, and too slow for the seismic to see.

        The curves err together, as they do when rock is more or less compacted than was thought.
        """
        step, reach = max(round(_STEP / self.interval), 1), round(3 * _SMOOTHING)
        taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / _SMOOTHING) ** 2)
        ages = batch.ages[:, ::step] / step
        after_the_others = [batch.background.shape[1] + batch.data.shape[1]]
        white = source.white(batch.places, ages, after_the_others, ages.shape[1] + 2 * reach + 1)
        slow = fftconvolve(white[:, 0], taps[None] / np.linalg.norm(taps), "valid", axes=1)
        slow = sample_rows(slow, np.arange(batch.ages.shape[1]) / step)
        return np.asarray(np.sqrt(self.variance(batch)) * slow[:, None], np.float32)
