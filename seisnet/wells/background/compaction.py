"""Continuing a trend above and below the logs, as rock hardens with burial.

The slope of a short log is that of its own formations, and often falls. Carried on, or even held
level, it would put the hardest rock at the seabed.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array, Survey, Target
from seisnet.wells.background.baseline import logs_of
from seisnet.wells.background.checks import RESOLVED, slow_part
from seisnet.wells.background.given_velocity import log_velocity_at_wells

_POWERS_OF_VELOCITY = {"vp": 1.0, "vs": 1.6, "density": 0.25}  # by Gardner and the mudrock line
_POWER_FOR_IMPEDANCE = 1.25
_RISE, _RISE_LIFE = 0.32, 5.0  # of ln(velocity) a second at first, and the seconds that it lasts
_RISE_DOUBT = 0.3  # the share of that by which basins differ
_FORMATION = 0.3  # seconds for which a departure from the trend lasts
_CLOSE = 0.02  # in ln(velocity): misses this small do not tell one guide from another


@dataclass(frozen=True, eq=False)
class Compaction:
    """How one curve's logarithm is expected to rise with two-way time.

    Attributes:
        power: a rock property varies as this power of the velocity. 0 for other curves.
        excess: times, and what the processing velocities add there to the usual ln(velocity).
        share: of that rise, which is left for the trend to hold.
    """

    power: float
    excess: tuple[Array, Array]
    share: float = 1.0

    @classmethod
    def of(cls, survey: Survey, curve: str) -> "Compaction":
        """From the processing velocities at the wells, or else as is usual in sediments."""
        axis, power, excess = survey.axis, power_of_velocity(curve), np.zeros(survey.axis.count)
        if survey.velocity is not None and power:
            logs, usual = logs_of(survey, curve, axis), _usual(axis.times)
            logged = np.log(np.where(logs > 0, logs, np.nan)) / power - usual
            excess = log_velocity_at_wells(survey, survey.velocity) - usual
            width = RESOLVED / axis.interval
            # Velocities that miss the logs by more than the usual rise does are no guide beyond.
            plain, guided = (np.var(slow_part(each, axis)) for each in (logged, logged - excess))
            trust = min((plain + _CLOSE**2) / (guided + _CLOSE**2), 1) ** 2
            excess = trust * gaussian_filter1d(excess.mean(axis=0), width, mode="nearest")
        return cls(power, (axis.times, excess))

    def continued(self, trend: Array, logs: Array, times: Array) -> Array:
        """The (samples,) `trend` of (wells, samples) `logs`, made anew where none of them reaches.

        It returns there to the expected rise, laid through the logs' mean. Their own slope counts
        as far as they are long and steady enough to show one. Other curves keep their `trend`.
        """
        if not self.power:
            return trend
        known, usual = np.isfinite(logs), self.power * _usual(times)
        samples = np.nonzero(known)[1]
        rise = self.share * (usual + self.power * np.interp(times, *self.excess))
        rest, offsets = logs[known] - rise[samples], usual - usual[samples].mean()
        gain = _believed_gain(offsets[samples], rest, np.ptp(times[samples]) / _FORMATION)
        expected = rise + rest.mean() + gain * offsets
        edge = np.arange(len(times)).clip(samples.min(), samples.max())
        kept = np.exp(-np.abs(times - times[edge]) / _FORMATION)
        return np.asarray(expected + kept * (trend - expected)[edge])


def power_of_velocity(curve: str) -> float:
    """The power of Vp as which a rock property usually varies; 0 for other curves."""
    rock = Target(curve, (curve,)).logarithmic
    return _POWERS_OF_VELOCITY.get(curve, _POWER_FOR_IMPEDANCE) if rock else 0.0


def _usual(times: Array) -> Array:
    """ln(velocity), less a constant."""
    return np.asarray(-_RISE * _RISE_LIFE * np.expm1(-times.clip(0) / _RISE_LIFE))


def _believed_gain(rise: Array, values: Array, formations: float) -> float:
    """How much more of the usual `rise`, about its mean, `values` show over these `formations`."""
    if formations < 1 or not np.ptp(rise):
        return 0.0
    gain = rise @ values / (rise @ rise)
    # One formation can slope steadily, so some of the slope itself counts as scatter.
    scatter = np.var(values - gain * rise) / np.var(rise) + gain**2 / formations
    return float(gain * _RISE_DOUBT**2 / (_RISE_DOUBT**2 + scatter / formations))
