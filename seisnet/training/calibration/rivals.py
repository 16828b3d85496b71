"""What the wells alone say at some traces, for a network to be weighed against."""

from dataclasses import dataclass

import numpy as np

from seisnet.core import Array
from seisnet.training.calibration.held_out import Trial
from seisnet.training.scaling import to_value
from seisnet.training.setup import Setup
from seisnet.wells.background.origin import derives_from_wells

_NEAR = 0.3  # well spacings, within which a well's own log outweighs the mean of all
_LEVEL_BOUND = 1.5  # of the logs' scatter


@dataclass(frozen=True, eq=False)
class Rivals:
    """Each method answers from the wells that a `Trial` has kept.

    Attributes:
        scatter: (curves,) standard deviation of the logs about their trend.
        given: the indices of the curves for which the user gave a background of their own.
    """

    setup: Setup
    scatter: Array
    given: list[int]

    @classmethod
    def of(cls, setup: Setup, scatter: Array) -> "Rivals":
        survey, curves = setup.survey, enumerate(setup.scaling.curves)
        # A model made from these wells would win at every one of them, and prove nothing.
        given = [
            k for k, c in curves if c in survey.background and not derives_from_wells(survey, c)
        ]
        return cls(setup, scatter, given)

    def models(self, trial: Trial, carried: Array, traces: Array) -> Array:
        """(3, n, curves, samples) in the network's units.

        They are the `carried` logs, the wells' mean in each layer, and the logs at constant time,
        for where the layers were followed wrongly. A user's background takes the last one's place.
        """
        survey, scaling, sites = self.setup.survey, self.setup.scaling, self.setup.sites
        remoteness = trial.setup.sites.remoteness(survey, traces, trial.kept)
        # Level at the well: a cusp there would show as a pillar through every layer.
        far = -np.expm1(-((remoteness / _NEAR) ** 2), dtype=np.float32)
        mean = carried + far[:, None, None] * (trial.carried.averaged(traces, carried) - carried)
        # With a lone well, no other could show that flat beds are wrong.
        level = self._flat(trial, carried, traces) if sites.count > 1 else carried.copy()
        for k in self.given:
            curve = scaling.curves[k]
            given = to_value(curve, survey.background[curve][traces])
            departure = given - scaling.trend_on(survey.axis)[k]
            level[:, k] = np.nan_to_num(departure / scaling.spread[k])
        return np.stack([carried, mean, level])

    def unlogged(self, trial: Trial, traces: Array) -> Array:
        """(n, curves, samples) 1 where no well has the layer, so the models are only a trend."""
        unlogged = 1 - trial.carried.covered(traces)
        unlogged[:, self.given] = 0
        return unlogged

    def _flat(self, trial: Trial, carried: Array, traces: Array) -> Array:
        """The logs at constant time, bounded, or a hard bed would leave a ghost across the layers.

        Where those are followed, a large difference can only be such a bed, and counts for nothing.
        """
        bound = _LEVEL_BOUND * self.scatter[:, None].astype(np.float32)
        apart = (trial.carried.at_constant_time(traces) - carried) / bound
        lost = trial.carried.lost[traces][:, None]
        kept = lost * np.tanh(apart) + (1 - lost) * apart * np.exp(-(apart**2))
        return np.asarray(carried + bound * kept)
