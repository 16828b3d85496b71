"""What logs carried along the layers would have said of a pseudo-well: partly right."""

import numpy as np
import torch
from torch import Generator, Tensor

from seisnet.core import Array
from seisnet.training.simulation.noise_model import smooth_noise

_UNTESTED = 0.5  # the agreement taken when no well can be left out
_ABSENT_SHARE = 0.06  # get none, as on a survey that the wells do not reach
_MISTIE = 1.5  # samples, typically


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
    batch, curves, samples = logs.shape

    def normal(*shape: int) -> Tensor:
        return torch.randn(batch, *shape, generator=random)

    def moved(series: Tensor, shifts: Tensor) -> Tensor:
        times = (torch.arange(samples) + shifts).clamp(0, samples - 1.001)[:, None]
        below = times.long().expand(-1, curves, -1)
        return torch.lerp(series.gather(2, below), series.gather(2, below + 1), times.frac())

    first, second, place = smooth_noise(3 * batch, samples, 40, random).view(3, batch, samples)
    mistie = _MISTIE * torch.exp(0.8 * normal(1))
    same = (moved(logs, mistie * first) + moved(logs, mistie * (first + second))) / 2
    other = moved(same.roll(1, 0), 0.2 * samples * normal(1))
    right = torch.sigmoid(float(np.log(agreement / (1 - agreement))) + normal(1) + 1.2 * place)
    scale = right.mean(1, keepdim=True).sqrt()[:, None]
    mixed = scale * (right[:, None] * same + (1 - right[:, None] ** 2).sqrt() * other)
    return mixed * (torch.rand(batch, 1, 1, generator=random) > _ABSENT_SHARE)
