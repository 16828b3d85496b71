"""What logs carried along the layers would have said of a pseudo-well: partly right."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Generator, Tensor

from seisnet.core import Array, Survey
from seisnet.training.carried_logs import CarriedLogs
from seisnet.training.simulation.noise_model import smooth_noise
from seisnet.training.simulation.pseudo_wells import mirrored
from seisnet.training.well_sites import WellSites

_UNTESTED = 0.5  # the agreement taken when no well can be left out
ABSENT_SHARE = 0.06  # get none, as on a survey that the wells do not reach
_MISTIE, _FOLLOWED_MISTIE = 1.5, 1.0  # samples, typically
_SPAN = 40  # samples over which a mistie or a gain changes
_NEARER = (0.55, 1.0)  # bounds on a typical trace's error, over that at a left-out well
_ASTRAY = 6.0  # the share of pseudo-wells that get wrong layers, over the share that is lost
_AGREEMENTS = (0.55, 0.85)  # at which all get wrong layers, and none need
_CUT_SHARE = 0.8  # of the pseudo-wells, whose backgrounds end where the real logs do


@dataclass(frozen=True, eq=False)
class Backgrounds:
    """Draws backgrounds that are wrong as this survey's carried logs are.

    Attributes:
        agreement: see `agreement_of`.
        errors: (wells, curves, samples) of the logs carried to each well from the others, scaled
            to what they would be at a typical trace.
        covered: (n, samples) at some real traces, 1 in the layers that a well has logged.
        astray: the share of the draws in which whole layers are wrong.
    """

    agreement: float
    errors: Tensor
    covered: Tensor
    astray: float

    @classmethod
    def of(cls, survey: Survey, carried: CarriedLogs) -> "Backgrounds":
        """From the `survey` with just the wells that were `carried`."""
        logs = carried.scaling.logs(survey, survey.axis)
        errors = (carried.left_out - logs)[np.all(np.isfinite(logs).any(axis=2), axis=1)]
        if not len(errors):  # the logs are too short for a sample of the seismic
            errors = np.zeros_like(logs)
        traces, agreement = survey.sample_traces(256), agreement_of(logs, carried.left_out)
        astray = _ASTRAY * carried.lost[traces].mean(), np.interp(agreement, _AGREEMENTS, (1, 0))
        return cls(
            agreement,
            nearness(survey, traces)
            * torch.tensor(np.apply_along_axis(mirrored, -1, errors)).float(),
            torch.tensor(carried.covered(traces).max(axis=1)).float(),
            float(min(max(astray), 1)),
        )

    def draw(self, logs: Tensor, random: Generator) -> Tensor:
        """Like (batch, curves, samples) `logs`."""
        astray, cut, absent = torch.rand(3, len(logs), 1, 1, generator=random)
        followed = self._followed(logs, random) * (absent > ABSENT_SHARE)
        wrong = draw_backgrounds(logs, self.agreement, random)
        covered = self.covered[torch.randint(len(self.covered), (len(logs), 1), generator=random)]
        drawn = torch.where(astray < self.astray, wrong, followed)
        return torch.where(cut < _CUT_SHARE, covered * drawn, drawn)

    def _followed(self, logs: Tensor, random: Generator) -> Tensor:
        """Every bed at its full contrast, plus a real well's errors from another depth.

        Were all backgrounds fainter than their logs, the network would learn to exaggerate them.
        """
        batch, _, samples = logs.shape
        shift, size, gain = smooth_noise(3 * batch, samples, _SPAN, random).view(3, batch, 1, -1)
        mistie, overall, sign = torch.randn(3, batch, 1, 1, generator=random)
        same = moved(logs, (_FOLLOWED_MISTIE * torch.exp(0.7 * mistie) * shift)[:, 0])
        errors = self.errors[torch.randint(len(self.errors), (batch,), generator=random)]
        times = torch.arange(samples) + torch.randint(2 * samples, (batch, 1, 1), generator=random)
        errors = torch.cat([errors, errors.flip(2)], 2).take_along_dim(times % (2 * samples), 2)
        size = sign.sign() * torch.exp(0.4 * overall + 0.3 * size)
        return same * torch.exp(0.1 * gain) + size * errors


def nearness(survey: Survey, traces: Array) -> float:
    """The carried logs' error at `traces` over that at a left-out well, from their distances."""
    remoteness = WellSites.of(survey).remoteness(survey, traces).mean()
    return float(np.clip(np.sqrt(remoteness), *_NEARER))


def agreement_of(logs: Array, left_out: Array) -> float:
    """How well carried logs correlate with a typical trace's, from (wells, curves, samples).

    A typical trace is about half as far from a well as a left-out well is.
    """
    known = np.isfinite(logs)
    ours, theirs = logs[known], left_out[known]
    size = np.linalg.norm(ours) * np.linalg.norm(theirs)
    correlation = ours @ theirs / size if len(logs) > 1 and size else _UNTESTED
    return float(np.sqrt(np.clip(correlation, 0.3, 0.9)))


def draw_backgrounds(logs: Tensor, agreement: float, random: Generator) -> Tensor:
    """Like (batch, curves, samples) `logs`: mistied, and in places those of another well."""
    batch, _, samples = logs.shape

    def normal(*shape: int) -> Tensor:
        return torch.randn(batch, *shape, generator=random)

    first, second, place = smooth_noise(3 * batch, samples, _SPAN, random).view(3, batch, samples)
    mistie = _MISTIE * torch.exp(0.8 * normal(1))
    same = (moved(logs, mistie * first) + moved(logs, mistie * (first + second))) / 2
    other = moved(same.roll(1, 0), 0.2 * samples * normal(1))
    right = torch.sigmoid(float(np.log(agreement / (1 - agreement))) + normal(1) + 1.2 * place)
    scale = right.mean(1, keepdim=True).sqrt()[:, None]
    mixed = scale * (right[:, None] * same + (1 - right[:, None] ** 2).sqrt() * other)
    return mixed * (torch.rand(batch, 1, 1, generator=random) > ABSENT_SHARE)


def moved(series: Tensor, shifts: Tensor) -> Tensor:
    """(batch, curves, samples), read (batch, samples or 1) samples later."""
    _, curves, samples = series.shape
    times = (torch.arange(samples) + shifts).clamp(0, samples - 1.001)[:, None]
    below = times.long().expand(-1, curves, -1)
    return torch.lerp(series.gather(2, below), series.gather(2, below + 1), times.frac())
