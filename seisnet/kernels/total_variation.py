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
    _binary,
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
# Counting references to the arrays would cost more than the arithmetic.
_inlined: Any = njit(forceinline=True, _nrt=False)  # type: ignore[call-overload]
# Never fused with a sum, so that every variant of the loop rounds alike.
_times = _binary(lambda builder, a, b: builder.fmul(a, b))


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


@jit(error_model="numpy", nogil=True, _nrt=False)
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
    volumes, size, per_row = (model, trial, dual, out), len(model), columns * parameters
    side, row, cube = parameters * count, per_row * count, rows > 1
    floor = max(numbers[0] * numbers[0], np.float32(TINY**2))
    constants = (numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], floor)
    for trace in order:
        start, place, advancing = trace * count, trace % per_row, trace < dual_stop
        left, right = side * (place >= parameters), side * (place + parameters < per_row)
        steps = (left, right, row * (start >= row), row * (start + row < size))
        # With its choices known to the compiler, the usual trace's loop is a fifth faster.
        if not (advancing and primal and isotropic and left):
            _trace(volumes, start, count, steps, constants, (cube, isotropic, advancing, primal))
        elif cube:
            _trace(volumes, start, count, steps, constants, (True, True, True, True))
        else:
            _trace(volumes, start, count, steps, constants, (False, True, True, True))


@_inlined
def _trace(volumes: Any, start: int, count: int, steps: Any, constants: Any, flags: Any) -> None:
    (model, trial, dual, _), cube = volumes, flags[0]
    # A trace's last vector overlaps the one before it, so it is read before that is written.
    last, base, above = start + count - LANES, np.uint64(start + count - 1), splat(0)
    end = _old_values(model, dual, last, cube)
    deepest = later(_ahead(trial, model, last), trial[base] + trial[base] - model[base])
    for at in range(start, last, LANES):
        old, deeper = _old_values(model, dual, at, cube), _ahead(trial, model, at + 1)
        above = _advance(volumes, at, old, deeper, above, steps, constants, flags)
    above = splat(dual[np.uint64(last - 1)]) if last > start else above
    _advance(volumes, last, end, deepest, above, steps, constants, flags)


@_inlined
def _advance(
    volumes: Any,
    at: int,
    values: Any,
    deeper: Any,
    above: Any,
    steps: Any,
    constants: Any,
    flags: Any,
) -> Any:
    """Update one vector, and return its dual along time. A step of 0 stands for no neighbour."""
    (model, trial, dual, out), (old, down, along, across) = volumes, values
    (left, right, behind, below), (weight, lateral, tau, mu, rho, floor) = steps, constants
    cube, isotropic, advancing, primal = flags
    size, target = len(model), load_at(trial, at)
    ahead = target * 2 - old
    if advancing:
        in_time, in_columns, in_rows = down + (deeper - ahead) * mu, along, across
        if right:
            in_columns += (_ahead(trial, model, at + right) - ahead) * (mu * lateral)
        length = _times(in_time, in_time) + in_columns * in_columns
        if cube:
            if below:
                in_rows += (_ahead(trial, model, at + below) - ahead) * (mu * lateral)
            length += in_rows * in_rows
        if isotropic:
            scale = over_root(weight, at_least(length, floor))
            in_time, in_columns = _times(in_time, scale), _times(in_columns, scale)
            in_rows = _times(in_rows, scale)
        else:
            in_time = at_most(at_least(in_time, -weight), weight)
            in_columns = at_most(at_least(in_columns, -weight), weight)
            in_rows = at_most(at_least(in_rows, -weight), weight)
        down = _relax(dual, at, down, in_time, rho)
        along = _relax(dual, size + at, along, in_columns, rho)
        if cube:
            across = _relax(dual, 2 * size + at, across, in_rows, rho)
    if primal:
        flux = along + across if cube else along
        if left:
            flux = flux - load_at(dual, size + at - left)
        if cube and behind:
            flux = flux - load_at(dual, 2 * size + at - behind)
        moved = _relax(model, at, old, target, rho)
        store_at(out, at, moved + (down - earlier(above, down) + flux * lateral) * tau)
    return down


@_inlined
def _old_values(model: Array, dual: Array, at: int, cube: bool) -> Any:
    size = len(model)
    across = load_at(dual, 2 * size + at) if cube else splat(0)
    return load_at(model, at), load_at(dual, at), load_at(dual, size + at), across


@_inlined
def _ahead(trial: Array, model: Array, at: int) -> Any:
    return load_at(trial, at) * 2 - load_at(model, at)


@_inlined
def _relax(volume: Array, at: int, value: Any, target: Any, rate: float) -> Any:
    value = flushed(value + (target - value) * rate, TINY)
    store_at(volume, at, value)
    return value
