"""The sweep of `total_variation`, with differences that follow the layers and a weight a sample.

`links` is (lateral axes, rows, columns, 1, samples): the fractional sample of the next column, and
of the next row, at which each sample's layer goes on. It is negative where the layer does not.
"""

from functools import partial

import numpy as np
import torch
from torch import Tensor

from seisnet.core import Array
from seisnet.kernels.compiled import jit
from seisnet.kernels.threads import sweep_grid
from seisnet.kernels.total_variation import (
    TINY,
    difference,
    difference_adjoint,
    gradient_axes,
    magnitude,
)


def followed(volume: Tensor, link: Tensor, axis: int) -> Tensor:
    """The next trace along `axis`, read at `link`; a sample without one keeps its own value."""
    below, share = _split(link, volume)
    beside = volume.roll(-1, axis)
    read = beside.gather(3, below).lerp_(beside[..., 1:].gather(3, below), share)
    return torch.where(link < 0, volume, read)


def layer_gradient(volume: Tensor, links: Tensor, lateral: float) -> Tensor:
    """Differences along time, then along the layers multiplied by `lateral`, on a new axis."""
    time, *axes = gradient_axes(volume)
    along = (followed(volume, *pair).sub_(volume) for pair in zip(links, axes, strict=True))
    return torch.stack([difference(volume, time), *(part.mul_(lateral) for part in along)])


def layer_gradient_adjoint(parts: Tensor, links: Tensor, lateral: float) -> Tensor:
    time, *axes = gradient_axes(parts[0])
    total = difference_adjoint(parts[0], time)
    for part, link, axis in zip(parts[1:], links, axes, strict=True):
        flux, (below, share) = part * (link >= 0), _split(link, part)
        spread = torch.zeros_like(flux).scatter_add_(3, below, flux * (1 - share))
        spread[..., 1:].scatter_add_(3, below, flux * share)
        total.add_(spread.roll(1, axis) - flux, alpha=lateral)
    return total


def layered_sweep_reference(
    model: Tensor,
    trial: Tensor,
    dual: Tensor,
    out: Tensor,
    weights: Tensor,
    links: Tensor,
    numbers: tuple[float, float, float, float],
) -> None:
    """Isotropic `tv_sweep_reference`; `numbers` are its lateral weight, τ, μ and ρ."""
    lateral, primal_step, dual_step, relaxation = numbers
    ascended = dual + dual_step * layer_gradient(2 * trial - model, links, lateral)
    dual.lerp_(ascended * (weights / magnitude(ascended, True).maximum(weights)), relaxation)
    model.lerp_(trial, relaxation)
    torch.add(model, layer_gradient_adjoint(dual, links, lateral), alpha=-primal_step, out=out)


def layered_sweep(
    model: Tensor,
    trial: Tensor,
    dual: Tensor,
    out: Tensor,
    weights: Tensor,
    links: Tensor,
    numbers: tuple[float, float, float, float],
) -> None:
    """`layered_sweep_reference`, fused and threaded on the CPU.

    The tensors must be contiguous, the links short of the last sample, and the dual zero where
    there is no link. None of this is checked.
    """
    if model.device.type != "cpu":
        layered_sweep_reference(model, trial, dual, out, weights, links, numbers)
        return
    tensors = (model, trial, dual, out, weights, links)
    traces = (each.view(-1, model.shape[-1]).numpy() for each in tensors)
    constants = model.new_tensor([*numbers, TINY, 0]).numpy()  # so that float32 stays float32
    sweep_grid(partial(_sweep, *traces, tuple(model.shape), constants), model.shape)


def _split(link: Tensor, like: Tensor) -> tuple[Tensor, Tensor]:
    below = link.clamp_min(0).long()
    return below.expand_as(like), link - below


@jit(fastmath={"contract", "arcp"}, error_model="numpy", nogil=True)
def _sweep(
    model: Array,
    trial: Array,
    dual: Array,
    out: Array,
    weights: Array,
    links: Array,
    shape: tuple[int, ...],
    numbers: Array,
    order: Array,
    dual_stop: int,
    primal: bool,
) -> None:
    lateral, tau, mu, rho, tiny, zero = numbers
    rows, columns, parameters, count = shape
    traces, cells, axes, one = len(model), rows * columns, 2 if rows > 1 else 1, np.uint32(1)
    work = np.zeros((7, count + 1), model.dtype)
    ahead, beside, scale, spread = work[3], work[4], work[5], work[6]
    for i in order:
        cell = i // parameters
        if i < dual_stop:
            for k in range(count):
                ahead[k] = trial[i, k] + trial[i, k] - model[i, k]
            ahead[count] = ahead[count - 1]
            for k in range(count):
                work[0, k] = dual[i, k] + mu * (ahead[k + 1] - ahead[k])
            for axis in range(axes):
                j = min(i + parameters * (columns if axis else 1), traces - 1)
                link, own, part = links[axis * cells + cell], (axis + 1) * traces + i, axis + 1
                for k in range(count):
                    beside[k] = trial[j, k] + trial[j, k] - model[j, k]
                for k in range(count):
                    at = np.uint32(max(link[k], zero))
                    share = link[k] - np.float32(at)
                    scale[k] = beside[at] + share * (beside[at + one] - beside[at])
                for k in range(count):
                    step = mu * lateral * (scale[k] - ahead[k])
                    work[part, k] = zero if link[k] < zero else dual[own, k] + step
            for k in range(count):
                size = work[0, k] * work[0, k] + work[1, k] * work[1, k] + work[2, k] * work[2, k]
                scale[k] = weights[i, k] / max(np.sqrt(size), weights[i, k])
            for part in range(axes + 1):
                own = part * traces + i
                for k in range(count):
                    moved = dual[own, k] + rho * (work[part, k] * scale[k] - dual[own, k])
                    dual[own, k] = zero if abs(moved) < tiny else moved
        if not primal:
            continue
        for k in range(count + 1):
            spread[k] = zero
        for axis in range(axes):
            own, stride = (axis + 1) * traces + i, columns if axis else 1
            if cell >= columns if axis else cell % columns > 0:
                link, j = links[axis * cells + cell - stride], own - stride * parameters
                for k in range(count):
                    at = np.uint32(max(link[k], zero))
                    far = dual[j, k] * (link[k] - np.float32(at))
                    spread[at] += dual[j, k] - far
                    spread[at + one] += far
            for k in range(count):
                spread[k] -= dual[own, k]
        for k in range(count):
            moved = model[i, k] + rho * (trial[i, k] - model[i, k])
            model[i, k] = zero if abs(moved) < tiny else moved
            out[i, k] = model[i, k] + tau * (dual[i, k] - lateral * spread[k])
        for k in range(count - 1):
            out[i, k + 1] -= tau * dual[i, k]
