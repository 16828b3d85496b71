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
from seisnet.kernels.team import Team, in_parts
from seisnet.kernels.threads import run_parts, sweep_plan

_AXES = (3, 1, 0)
# Over-relaxed values decay geometrically to zero; flushing them keeps denormals from forming.
TINY = 1e-12
# Added to the duals to the same end, at no cost. Its square is still a normal number.
_TRICKLE = 1e-15
# Counting references to the arrays would cost more than the arithmetic.
_inlined: Any = njit(forceinline=True, _nrt=False)  # type: ignore[call-overload]
_compiled: Any = njit(error_model="numpy", _nrt=False)  # type: ignore[call-overload]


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
    if not model.is_cpu or model.dtype != torch.float32 or model.shape[-1] < LANES:
        tv_sweep_reference(model, trial, dual, out, *numbers, isotropic)
        return
    volumes = (model, trial, dual, out)
    assert all(map(Tensor.is_contiguous, volumes))
    order, seams, slabs = sweep_plan(model.shape, torch.get_num_threads())
    shared = (*map(Tensor.numpy, volumes), np.array(numbers, np.float32), isotropic, order)
    run_parts(partial(_sweep, *shared, seams, False), len(seams))
    run_parts(partial(_sweep, *shared, slabs, True), len(slabs))


@jit(nogil=True, _nrt=False)
def _sweep(
    model: Array,
    trial: Array,
    dual: Array,
    out: Array,
    numbers: Array,
    isotropic: bool,
    order: Array,
    tasks: Array,
    primal: bool,
    team: Team,
) -> None:
    _sweep_parts(((model, trial, dual, out), numbers, isotropic, order, tasks, primal), team)


@_compiled
def _sweep_part(arguments: Any, part: int) -> None:
    """Each trace takes two loops: in one, the wait for the square root fills the processor."""
    volumes, numbers, isotropic, order, tasks, primal = arguments
    (rows, columns, parameters, count), size = volumes[0].shape, volumes[0].size
    per_row, side, cube = columns * parameters, parameters * count, rows > 1
    weight, lateral, tau, mu, rho = numbers[0], numbers[1], numbers[2], numbers[3], numbers[4]
    floor, row = max(weight * weight, np.float32(TINY**2)), per_row * count
    ascent = (weight, floor, mu, mu * lateral, rho)
    for index in range(tasks[part, 0], tasks[part, 1]):
        start, place = order[index] * count, order[index] % per_row
        trace = (start, start + count - LANES)
        # A step of 0 stands for no neighbour. The usual choices get loops of their own.
        if order[index] < tasks[part, 2]:
            steps = (side * (place + parameters < per_row), row * (start + row < size))
            if not isotropic:
                _dual_trace(volumes, trace, steps, ascent, cube, False)
            elif cube:
                _dual_trace(volumes, trace, steps, ascent, True, True)
            else:
                _dual_trace(volumes, trace, steps, ascent, False, True)
        if primal:
            steps = (side * (place >= parameters), row * (start >= row))
            if cube:
                _primal_trace(volumes, trace, steps, (lateral, tau, rho), True)
            else:
                _primal_trace(volumes, trace, steps, (lateral, tau, rho), False)


_sweep_parts = in_parts(_sweep_part)


@_inlined
def _dual_trace(
    volumes: Any, trace: Any, steps: Any, constants: Any, cube: bool, isotropic: bool
) -> None:
    (model, trial, dual, _), (start, last) = volumes, trace
    # A trace's last vector overlaps the one before it, so both are made before either is stored.
    at = start
    while at + LANES < last:
        deeper = _ahead(trial, model, at + 1)
        duals = _new_duals(volumes, at, deeper, steps, constants, cube, isotropic)
        _store_duals(dual, model.size, at, duals, cube)
        at += LANES
    final = trial.flat[last + LANES - 1] * 2 - model.flat[last + LANES - 1]
    deepest = later(_ahead(trial, model, last), final)
    end = _new_duals(volumes, last, deepest, steps, constants, cube, isotropic)
    if at < last:
        deeper = _ahead(trial, model, at + 1)
        duals = _new_duals(volumes, at, deeper, steps, constants, cube, isotropic)
        _store_duals(dual, model.size, at, duals, cube)
    _store_duals(dual, model.size, last, end, cube)


@_inlined
def _new_duals(
    volumes: Any, at: int, deeper: Any, steps: Any, constants: Any, cube: bool, isotropic: bool
) -> Any:
    (model, trial, dual, _), (right, below) = volumes, steps
    weight, floor, mu, lateral_mu, rho = constants
    ahead, down, along = _ahead(trial, model, at), load_at(dual, at), load_at(dual, model.size + at)
    in_time = down + (deeper - ahead) * mu
    in_columns = along + (_ahead(trial, model, at + right) - ahead) * lateral_mu
    length, across, in_rows = in_time * in_time + in_columns * in_columns, splat(0), splat(0)
    if cube:
        across = load_at(dual, 2 * model.size + at)
        in_rows = across + (_ahead(trial, model, at + below) - ahead) * lateral_mu
        length += in_rows * in_rows
    if isotropic:
        scale = over_root(rho * weight, at_least(length, floor))
    else:
        scale, in_time = splat(rho), at_most(at_least(in_time, -weight), weight)
        in_columns = at_most(at_least(in_columns, -weight), weight)
        in_rows = at_most(at_least(in_rows, -weight), weight)
    return (
        in_time * scale + (down * (1 - rho) + _TRICKLE),
        in_columns * scale + (along * (1 - rho) + _TRICKLE),
        in_rows * scale + (across * (1 - rho) + _TRICKLE),
    )


@_inlined
def _store_duals(dual: Array, size: int, at: int, values: Any, cube: bool) -> None:
    store_at(dual, at, values[0])
    store_at(dual, size + at, values[1])
    if cube:
        store_at(dual, 2 * size + at, values[2])


@_inlined
def _primal_trace(volumes: Any, trace: Any, steps: Any, constants: Any, cube: bool) -> None:
    (model, _, dual, _), (start, last) = volumes, trace
    end, above = load_at(model, last), earlier(0, load_at(dual, start))
    if last > start:
        _store_primal(volumes, start, load_at(model, start), above, steps, constants, cube)
        for at in range(start + LANES, last, LANES):
            above = load_at(dual, at - 1)
            _store_primal(volumes, at, load_at(model, at), above, steps, constants, cube)
        above = load_at(dual, last - 1)
    _store_primal(volumes, last, end, above, steps, constants, cube)


@_inlined
def _store_primal(
    volumes: Any, at: int, old: Any, above: Any, steps: Any, constants: Any, cube: bool
) -> None:
    (model, trial, dual, out), (left, behind), (lateral, tau, rho) = volumes, steps, constants
    along, across = model.size + at, 2 * model.size + at
    flux = load_at(dual, along) - load_at(dual, along - left) * (left > 0)
    if cube:
        flux += load_at(dual, across) - load_at(dual, across - behind) * (behind > 0)
    moved = flushed(old + (load_at(trial, at) - old) * rho, TINY)
    flux = load_at(dual, at) - above + flux * lateral
    store_at(model, at, moved)
    store_at(out, at, moved + flux * tau)


@_inlined
def _ahead(trial: Array, model: Array, at: int) -> Any:
    return load_at(trial, at) * 2 - load_at(model, at)
