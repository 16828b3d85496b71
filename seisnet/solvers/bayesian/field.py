"""The posterior of a whole survey: that of each trace, held to the wells along the layers."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import torch

from seisnet.core import Array, Survey
from seisnet.solvers.bayesian.coupling import Coupling
from seisnet.solvers.bayesian.error_scale import ErrorScale
from seisnet.solvers.bayesian.evidence import CPU, USUAL_MEMORY, WellData
from seisnet.solvers.bayesian.extrapolation import Extrapolation
from seisnet.solvers.bayesian.kriging import WellKriging
from seisnet.solvers.bayesian.layered_noise import LayeredNoise
from seisnet.solvers.bayesian.posterior import Batch, Posterior

_SHARES = 0.5 ** np.arange(6)  # of the seismic's reach; thin beds carry no farther than thick ones
_UNCHECKED_SHARE = 0.5
_REGIONAL = 1 / 3  # of the survey's side: the reach of the error that extrapolation makes
_AS_GOOD = 1.01


@dataclass(frozen=True, eq=False)
class Field:
    """All that a tile needs to know of the whole survey.

    Attributes:
        survey: the one that it was fitted to.
        posterior: of a trace, given its seismic.
        wells: those to honour.
        coupling: takes the noise that its neighbours do not share from a trace's seismic.
        scale: of the deviations; None leaves them as the posterior has them.
        extrapolation: a further error, where the wells are no guide.
        seed: of the draws.
        reach: in columns; None if there are neither wells to honour nor draws to make.
        note: what was assumed, for the report.
    """

    survey: Survey
    posterior: Posterior
    wells: WellData | None
    coupling: Coupling
    scale: ErrorScale | None
    extrapolation: Extrapolation | None
    seed: int
    reach: float | None = None
    note: str = ""
    _missed: dict[int, Array] = field(default_factory=dict, init=False, repr=False)

    def serves(self, survey: Survey) -> bool:
        """Whether `survey` is the one that this was fitted to, or may be a tile of it."""
        own = self.survey
        if survey is own:
            return True
        borrowed = survey.preparation.borrowed if survey.preparation else frozenset()
        alike = survey.wavelets is own.wavelets and survey.target_name == own.target_name
        alike = alike and survey.output_axis == own.output_axis
        return alike and not survey.wells and borrowed == own.derived_from

    def within(self, longest: float) -> Self:
        """With the longest reach, up to `longest`, that serves left-out wells as well as any."""
        if self.wells is None or len(self.wells.logs) < 2:
            return replace(self, reach=max(_UNCHECKED_SHARE * longest, 1.0))
        trials = [replace(self, reach=max(float(share * longest), 1.0)) for share in _SHARES]
        missed = self._missed_by(0, self.posterior.mean)
        errors = np.array(
            [
                sum(one.left_out_error(missed[wells, k]) for k, wells, one in trial._krigings)
                for trial in trials
            ]
        )
        return trials[int(np.argmax(errors <= _AS_GOOD * errors.min()))]

    def moments(self, batch: Batch, device: torch.device) -> tuple[Array, Array]:
        """The mean and variance of the logarithms, (n, curves, output samples)."""
        mean, left = self._conditioned(0, self.posterior.mean, batch, device)
        variance = self.posterior.variance(batch)
        if self.scale:
            variance *= self.scale.at(batch) ** 2
        if self.extrapolation:
            variance += self.extrapolation.variance(batch)
        return mean, left * variance

    def sampler(self, number: int) -> Callable[[Batch, Array, torch.device], Array]:
        """What gives the logarithms of realisation `number`, from 1, for a batch and its mean."""
        assert self.reach is not None
        source = LayeredNoise((self.seed, number), self.reach, self.coupling.aspect)
        side = max(np.multiply(self.survey.geometry.grid.shape, (source.aspect, 1)))
        regional = LayeredNoise(source.seed, max(self.reach, _REGIONAL * side), source.aspect)

        def free(batch: Batch, device: torch.device) -> Array:
            return self.posterior.draw(batch, source, device)

        def draw(batch: Batch, mean: Array, device: torch.device) -> Array:
            drawn, left = self._conditioned(number, free, batch, device)
            if self.scale:
                drawn = mean + self.scale.at(batch) * (drawn - mean)
            if self.extrapolation:
                drawn += np.sqrt(left) * self.extrapolation.draw(batch, regional)
            return drawn

        return draw

    def _conditioned(
        self,
        number: int,
        free: Callable[[Batch, torch.device], Array],
        batch: Batch,
        device: torch.device,
    ) -> tuple[Array, Array]:
        """The model that `free` gives, moved onto the logs, and the share of variance left."""
        model = free(batch, device)
        change, left = np.zeros_like(model), np.ones_like(model)
        for k, wells, kriging in self._krigings:
            missed = self._missed_by(number, free)[wells, k]
            change[:, k], left[:, k] = kriging.spread(missed, batch.places, batch.ages)
        if change.any():
            # Away from a well, a trace's own seismic outranks what is carried to it.
            model += change - left * self.posterior.seen(batch, change, device)
        return model, left

    def _missed_by(self, number: int, free: Callable[[Batch, torch.device], Array]) -> Array:
        """(wells, curves, samples) logs less realisation `number`, or less the mean for 0."""
        assert self.wells is not None
        if number not in self._missed:
            self._missed[number] = self.wells.logs - self.wells.along(free(self.wells.batch, CPU))
        return self._missed[number]

    @cached_property
    def _krigings(self) -> list[tuple[int, Array, WellKriging]]:
        """For each curve that is logged: its index, the mask of its wells, and their kriging."""
        if self.wells is None:
            return []
        assert self.reach is not None
        batch, fade = self.wells.batch, USUAL_MEMORY / self.survey.output_axis.interval
        paths, aspect = batch.places[self.wells.which], self.coupling.aspect
        ages = self.wells.ages
        return [
            (k, has, WellKriging(paths[has], ages[has], known[has], self.reach, aspect, fade))
            for k, known in enumerate(np.isfinite(self.wells.logs).swapaxes(0, 1))
            if (has := known.any(1)).any()
        ]
