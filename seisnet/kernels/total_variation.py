"""The total-variation half of a primal-dual iteration, in one sweep over memory.

Volumes are (rows, columns, parameters, samples). Their gradients gain a first axis that holds the
forward differences along time, along columns and, for more than one row, along rows.
"""

from functools import partial
from typing import Any

import numpy as np
import torch
from numba import njit
from torch import Tensor

from seisnet.core import Array
from seisnet.kernels.compiled import jit
from seisnet.kernels.lanes import (
    LANES,
    at_least,
    at_most,
    earlier,
    flushed,
    later,
    load_at,
    over_root,
    splat,
    store_at,
)
from seisnet.kernels.threads import sweep_grid

_AXES = (3, 1, 0)
# Over-relaxed values decay geometrically to zero; flushing them keeps denormals from forming.
TINY = 1e-12


def gradient_axes(volume: Tensor) -> tuple[int, ...]:
    """The axes of `volume` that the gradient's components run along."""
    return _AXES if volume.shape[0] > 1 else _AXES[:2]


def difference(volume: Tensor, axis: int) -> Tensor:
    """Forward difference along `axis`, zero at the last sample."""
    return torch.diff(volume, dim=axis, append=volume.narrow(axis, volume.shape[axis] - 1, 1))


def difference_adjoint(volume: Tensor, axis: int) -> Tensor:
    inner = volume.narrow(axis, 0, volume.shape[axis] - 1)
    edge = torch.zeros_like(volume.narrow(axis, 0, 1))
    return torch.diff(inner, dim=axis, prepend=edge, append=edge).neg_()


def gradient(volume: Tensor, lateral: float = 1.0) -> Tensor:
    """Forward differences, those between traces multiplied by `lateral`."""
    parts = torch.stack([difference(volume, axis) for axis in gradient_axes(volume)])
    parts[1:] *= lateral
    return parts


def gradient_adjoint(parts: Tensor, lateral: float = 1.0) -> Tensor:
    total = difference_adjoint(parts[0], _AXES[0])
    for part, axis in zip(parts[1:], _AXES[1:], strict=False):
        total.add_(difference_adjoint(part, axis), alpha=lateral)
    return total


def magnitude(parts: Tensor, isotropic: bool) -> Tensor:
    """The size of a gradient at each sample, or of each component; its sum is total variation."""
    return parts.square().sum(0).sqrt_() if isotropic else parts.abs()


def project_dual(parts: Tensor, radius: float, isotropic: bool) -> Tensor:
    """The nearest gradient field whose `magnitude` nowhere exceeds `radius`."""
    return parts * (radius / magnitude(parts, isotropic).clamp_min(max(radius, TINY)))


def tv_sweep_reference(
    model: Tensor,
    trial: Tensor,
    dual: Tensor,
    out: Tensor,
    weight: float,
    lateral: float,
    primal_step: float,
    dual_step: float,
    relaxation: float,
    isotropic: bool,
) -> None:
    """Advance `dual` and `model` in place, and put the next proximal argument in `out`.

    dual += ρ (project(dual + μ ∇(2 trial - model)) - dual);  model += ρ (trial - model);
    out = model - τ ∇ᵀ dual.
    """
    ascended = dual + dual_step * gradient(2 * trial - model, lateral)
    dual.lerp_(project_dual(ascended, weight, isotropic), relaxation)
    model.lerp_(trial, relaxation)
    torch.add(model, gradient_adjoint(dual, lateral), alpha=-primal_step, out=out)


def tv_sweep(
    model: Tensor,
    trial: Tensor,
    dual: Tensor,
    out: Tensor,
    weight: float,
    lateral: float,
    primal_step: float,
    dual_step: float,
    relaxation: float,
    isotropic: bool,
) -> None:
    """`tv_sweep_reference`, fused and threaded on the CPU. The tensors must be contiguous."""
    numbers = (weight, lateral, primal_step, dual_step, relaxation)
    if model.device.type != "cpu" or model.dtype != torch.float32 or model.shape[-1] < LANES:
        tv_sweep_reference(model, trial, dual, out, *numbers, isotropic)
        return
    volumes = (each.view(-1).numpy() for each in (model, trial, dual, out))
    constants = np.array(numbers, np.float32)
    sweep_grid(partial(_sweep, *volumes, tuple(model.shape), constants, isotropic), model.shape)


@jit(error_model="numpy", nogil=True)
def _sweep(
    model: Array,
    trial: Array,
    dual: Array,
    out: Array,
    shape: tuple[int, ...],
    numbers: Array,
    isotropic: bool,
    order: Array,
    dual_stop: int,
    primal: bool,
) -> None:
    rows, columns, parameters, count = shape
    weight, lateral, tau, mu, rho = numbers[0], numbers[1], numbers[2], numbers[3], numbers[4]
    size, per_row, last, zero = len(model), columns * parameters, count - LANES, splat(0)
    side, row, floor = parameters * count, per_row * count, max(weight * weight, TINY**2)
    # A trace's last vector overlaps the one before it. Lanes that are done move at a rate of zero.
    rates = np.zeros(LANES, np.float32)
    rates[-count % LANES :] = rho
    for trace in order:
        start, place = trace * count, trace % per_row
        right = side if place + parameters < per_row else 0
        below = row if start + row < size else 0
        for k in range(0, count if trace < dual_stop else 0, LANES):
            at, rate = start + min(k, last), splat(rho) if k < last else load_at(rates, 0)
            ahead = _ahead(trial, model, at)
            if k < last:
                deeper = _ahead(trial, model, at + 1)
            else:
                end = np.uint64(start + count - 1)
                deeper = later(ahead, trial[end] + trial[end] - model[end])
            down = load_at(dual, at) + (deeper - ahead) * mu
            beside = _ahead(trial, model, at + right) - ahead
            along, across = load_at(dual, size + at) + beside * (mu * lateral), zero
            if rows > 1:
                beside = _ahead(trial, model, at + below) - ahead
                across = load_at(dual, 2 * size + at) + beside * (mu * lateral)
            if isotropic:
                length = at_least(down * down + along * along + across * across, floor)
                scale = over_root(weight, length)
                down, along, across = down * scale, along * scale, across * scale
            else:
                down = at_most(at_least(down, -weight), weight)
                along = at_most(at_least(along, -weight), weight)
                across = at_most(at_least(across, -weight), weight)
            _relax(dual, at, down, rate)
            _relax(dual, size + at, along, rate)
            if rows > 1:
                _relax(dual, 2 * size + at, across, rate)

        for k in range(0, count if primal else 0, LANES):
            at, rate = start + min(k, last), splat(rho) if k < last else load_at(rates, 0)
            down, flux = load_at(dual, at), load_at(dual, size + at)
            down = down - (load_at(dual, at - 1) if k else earlier(zero, down))
            if place >= parameters:
                flux = flux - load_at(dual, size + at - side)
            if rows > 1:
                flux = flux + load_at(dual, 2 * size + at)
                if start >= row:
                    flux = flux - load_at(dual, 2 * size + at - row)
            moved = _relax(model, at, load_at(trial, at), rate)
            store_at(out, at, moved + (down + flux * lateral) * tau)


@njit
def _ahead(trial: Array, model: Array, at: int) -> Any:
    return load_at(trial, at) * 2 - load_at(model, at)


@njit
def _relax(volume: Array, at: int, target: Any, rate: Any) -> Any:
    value = load_at(volume, at)
    value = flushed(value + (target - value) * rate, TINY)
    store_at(volume, at, value)
    return value
