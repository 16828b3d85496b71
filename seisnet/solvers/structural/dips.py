"""Local dips, in samples a trace: (lateral axes, rows, columns, 1, samples)."""

import torch
from torch import Tensor

from seisnet.kernels.layered_variation import followed
from seisnet.kernels.total_variation import difference, gradient_axes

# Gaussian widths of the window that a dip is measured in, in periods and in traces.
_WINDOW_PERIODS, _WINDOW_TRACES = 0.35, 2.0
_FAINT = 0.05  # of a trace's mean energy; fainter reflections hardly move the dip
_LEAST_SPACING = 0.5  # samples between neighbouring links; closer ones mean that a layer ends


def gaussian_matrix(centres: Tensor, count: int, width: float) -> Tensor:
    """(count, centres) weights of a Gaussian mean about each centre."""
    distances = (torch.arange(count).to(centres)[:, None] - centres) / width
    weights = torch.exp(-0.5 * distances.square().clamp_max(50)) * (distances.abs() < 4)
    return weights / weights.sum(0)


def smoothed_sideways(volume: Tensor, width: float) -> Tensor:
    """A Gaussian mean over `width` traces along both lateral axes."""
    for axis in gradient_axes(volume)[1:]:
        count, reach = volume.shape[axis], min(int(3 * width), volume.shape[axis] - 1)
        shape = [count if other == axis else 1 for other in range(4)]
        total, shares = volume.clone(), volume.new_ones(shape)
        for lag in range(1, reach + 1):
            weight, inner = 0.5 ** (0.7213 * (lag / width) ** 2), count - lag
            for to, source in ((0, lag), (lag, 0)):
                total.narrow(axis, to, inner).add_(volume.narrow(axis, source, inner), alpha=weight)
                shares.narrow(axis, to, inner).add_(weight)
        volume = total.div_(shares)
    return volume


def dips_of_layers(geological_time: Tensor, steepest: float) -> Tensor:
    """Of the surfaces on which (rows, columns, 1, samples) `geological_time` is constant."""
    rise = torch.gradient(geological_time, dim=3)[0].clamp_min(1e-12)
    axes = gradient_axes(geological_time)[1:]
    dips = torch.stack([difference(geological_time, axis).div_(rise) for axis in axes])
    return dips.neg_().clamp_(-steepest, steepest)


def links_of(dips: Tensor) -> Tensor:
    """The links of `seisnet.kernels.layered_variation` that follow `dips`."""
    count = dips.shape[-1]
    links = dips + torch.arange(count).to(dips)
    ended = (links < -0.5) | (links > count - 0.5) | ~links.isfinite()
    ended[..., 1:] |= links.diff() < _LEAST_SPACING
    for part, axis in zip(ended, gradient_axes(dips[0])[1:], strict=True):
        part.narrow(axis, part.shape[axis] - 1, 1).fill_(True)
    return links.clamp_(0, count - 1.002).masked_fill_(ended, -1)


class DipMeter:
    """Refines dips by Gauss-Newton steps that line each trace up with the next.

    Args:
        like: a volume with the samples and the device of those to come.
        period: the dominant period in samples.
    """

    def __init__(self, like: Tensor, period: float) -> None:
        count, self._period = like.shape[-1], period
        width = max(_WINDOW_PERIODS * period, 1.0)
        knots = torch.linspace(0, count - 1, int(count / width / 1.5) + 2).to(like)
        self._gather = gaussian_matrix(knots, count, width)
        distances = (torch.arange(count).to(like) - knots[:, None]).abs() / knots[1]
        self._spread = (1 - distances).clamp_min(0)

    def refined(self, dips: Tensor, waves: Tensor) -> Tensor:
        """One step on `waves`, a band-limited volume. Where it is quiet, `dips` are kept."""
        refined = torch.empty_like(dips)
        axes = gradient_axes(waves)[1:]
        for old, link, new, axis in zip(dips, links_of(dips), refined, axes, strict=True):
            beside = followed(waves, link, axis)
            slope = torch.gradient(beside + waves, dim=3)[0].mul_(0.5)
            energy = slope.square().sum(2, keepdim=True)
            energy += _FAINT * energy.mean(3, keepdim=True) + 1e-20
            wanted = (slope * (waves - beside)).sum(2, keepdim=True).addcmul_(energy, old)
            wanted, energy = (
                smoothed_sideways(each @ self._gather, _WINDOW_TRACES) for each in (wanted, energy)
            )
            new.copy_((wanted / energy).clamp_(-self._period, self._period) @ self._spread)
        return refined
