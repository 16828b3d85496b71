"""A trace's rock and that of the wells some way off: a shared column, and what is their own."""

import numpy as np
import torch
from torch import Generator, Tensor

from seisnet.training.simulation.backgrounds import ABSENT_SHARE, draw_backgrounds, moved
from seisnet.training.simulation.geology import draw_logs, running_mean
from seisnet.training.simulation.noise_model import smooth_noise

_OWN = 0.4  # what is a place's own over what all share, typically
_MISTIE, _SMEAR = 0.12, 0.1  # periods: of the carried logs, and between the wells in them
_ASTRAY_SHARE = 0.25
_LOG_END = 3  # samples over which the carried logs fade out


def draw_rocks(
    rows: int, samples: int, period: float, rng: np.random.Generator, random: Generator
) -> tuple[Tensor, Tensor]:
    """(rows, 1, samples) logs and carried logs of one survey. `period` is in samples."""

    def normal() -> Tensor:
        return torch.randn(rows, 1, 1, generator=random)

    def uniform() -> Tensor:
        return torch.rand(rows, 1, 1, generator=random)

    def wander(span: float) -> Tensor:
        return smooth_noise(rows, samples, span, random)[:, None]

    contrast = np.exp(rng.uniform(-0.2, 0.6))
    column, regional = (contrast * each for each in draw_logs(rows, samples, period, random))
    strength = column.square().mean(2, keepdim=True).sqrt()
    own = _OWN * np.exp(0.5 * rng.normal()) * torch.exp(0.3 * normal() + 0.35 * wander(40))
    own = own.clamp_max(1.5)
    # Thin beds change from place to place more than thick ones do.
    other = (column / strength).flip(2)
    other = strength * (other - 0.7 * uniform() * running_mean(other, int(period))).roll(1, 0)

    def at_a_place(shared: Tensor, size: Tensor, beds: Tensor) -> Tensor:
        return (shared * torch.exp(0.25 * size * wander(30)) + size * beds) / (1 + own**2).sqrt()

    logs = at_a_place(column, own, other)
    alone = 0.5 + 0.5 * uniform()  # 1 for one well; several average out what is their own
    carried = at_a_place(regional, alone * own, other.roll(1, 0))
    carried += 0.2 * own * strength * wander(50)  # the tools' calibration
    mistie = _MISTIE * period * torch.exp(0.7 * normal() + 0.5 * wander(60)) * wander(3 * period)
    second = mistie + _SMEAR * period * wander(30)
    carried = torch.lerp(moved(carried, second[:, 0]), moved(carried, mistie[:, 0]), alone)

    times = torch.arange(samples)
    top, base = samples * (0.9 * uniform() - 0.4), samples * (1.4 - 0.9 * uniform())
    carried *= torch.sigmoid((times - top) / _LOG_END) * torch.sigmoid((base - times) / _LOG_END)
    carried *= uniform() > ABSENT_SHARE
    astray = draw_backgrounds(regional, rng.uniform(0.55, 0.95), random)
    return logs, torch.where(uniform() < _ASTRAY_SHARE, astray, carried)
