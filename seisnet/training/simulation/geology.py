"""Logs of no particular basin: beds of every thickness, with a few that stand far out."""

import torch
from scipy.ndimage import uniform_filter1d
from torch import Generator, Tensor
from torch.nn.functional import avg_pool1d

from seisnet.training.simulation.noise_model import smooth_noise

_THICKNESSES = (0.1, 0.3, 1.0, 3.0, 9.0)  # in periods of the seismic
_BODIES, _BODY_THICKNESS = 4, 1.2  # such as gas sand, coal, salt or chalk
_FINE = 3  # beds are drawn at this many times the sampling, so that their tops fall anywhere


def draw_logs(batch: int, samples: int, period: float, random: Generator) -> tuple[Tensor, Tensor]:
    """(batch, 1, samples) logs in the network's units, and the same without their local bodies.

    `period` is the seismic's, in samples.
    """
    samples, period = _FINE * samples, _FINE * period

    def normal(*shape: int) -> Tensor:
        return torch.randn(batch, *shape, generator=random)

    def uniform(*shape: int) -> Tensor:
        return torch.rand(batch, *shape, generator=random)

    times = torch.arange(samples, dtype=torch.float32).expand(batch, -1).contiguous()
    logs, slope = torch.zeros(batch, samples), 0.2 + 0.2 * normal(1)  # blocky where it is high
    for thickness in _THICKNESSES:
        beds = int(samples / (thickness * period)) + 2
        tops = (samples * uniform(beds)).sort().values
        values = normal(beds + 1) * torch.exp(0.5 * uniform(1) * normal(beds + 1))
        layers = values.gather(1, torch.searchsorted(tops, times))
        graded = _running_mean(layers, int(thickness * period / 6))
        layers = torch.lerp(layers, graded, (2 * uniform(1) - 1).clamp_min(0))
        zones = smooth_noise(batch, samples, 4 * period * max(thickness, 1), random)
        logs += layers * thickness**slope * torch.exp(0.55 * normal(1) + 0.4 * zones)
    logs *= 0.4 * torch.exp(0.3 * normal(1)) / logs.square().mean(1, keepdim=True).sqrt()
    top = samples * (1.2 * uniform(_BODIES, 1) - 0.1)
    base = top + _BODY_THICKNESS * period * normal(_BODIES, 1).exp()
    contrast = 0.9 * normal(_BODIES, 1) * (uniform(_BODIES, 1) < 0.5)
    bodies = contrast * ((times[:, None] >= top) & (times[:, None] < base))
    regional = logs + bodies[:, : _BODIES // 2].sum(1)
    return avg_pool1d((logs + bodies.sum(1))[:, None], _FINE), avg_pool1d(regional[:, None], _FINE)


def _running_mean(logs: Tensor, reach: int) -> Tensor:
    return torch.from_numpy(uniform_filter1d(logs.numpy(), 2 * reach + 1, mode="nearest"))
