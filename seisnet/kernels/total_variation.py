"""The total-variation half of a primal-dual iteration, in one sweep over memory.

Volumes are (rows, columns, parameters, samples). Their gradients gain a first axis that holds the
forward differences along time, along columns and, for more than one row, along rows.
"""

import numpy as np
import torch
from numba import njit
from torch import Tensor

from seisnet.core import Array

_AXES = (3, 1, 0)
# Over-relaxed values decay geometrically to zero; flushing them keeps denormals from forming.
_TINY = 1e-12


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
    return parts * (radius / magnitude(parts, isotropic).clamp_min(max(radius, _TINY)))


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
    """`tv_sweep_reference`, fused on the CPU. The tensors must be contiguous."""
    numbers = (weight, lateral, primal_step, dual_step, relaxation)
    if model.device.type != "cpu":
        tv_sweep_reference(model, trial, dual, out, *numbers, isotropic)
        return
    constants = model.new_tensor([*numbers, _TINY, 0]).numpy()  # so that float32 stays float32
    _sweep(model.numpy(), trial.numpy(), dual.numpy(), out.numpy(), constants, isotropic)


@njit(cache=True, fastmath={"contract", "arcp"}, error_model="numpy", nogil=True)
def _sweep(
    model: Array, trial: Array, dual: Array, out: Array, numbers: Array, isotropic: bool
) -> None:
    # A trace's differences need only later traces and its divergence only earlier ones, so both
    # updates fit in one ordered pass.
    weight, lateral, tau, mu, rho, tiny, zero = numbers
    rows, columns, parameters, count = model.shape
    floor, cube = max(weight, tiny), rows > 1
    ahead = np.zeros(count + 1, model.dtype)
    down, along, across = np.zeros_like(ahead), np.zeros_like(ahead), np.zeros_like(ahead)
    for row in range(rows):
        for column in range(columns):
            for p in range(parameters):
                x, t, v = model[row, column, p], trial[row, column, p], out[row, column, p]
                for k in range(count):
                    ahead[k] = t[k] + t[k] - x[k]
                ahead[count] = ahead[count - 1]
                y0, y1 = dual[0, row, column, p], dual[1, row, column, p]
                for k in range(count):
                    down[k] = y0[k] + mu * (ahead[k + 1] - ahead[k])
                beside = (row, min(column + 1, columns - 1), p)
                _ascend(y1, model[beside], trial[beside], ahead, mu * lateral, along)
                if cube:
                    beside = (min(row + 1, rows - 1), column, p)
                    y2 = dual[2, row, column, p]
                    _ascend(y2, model[beside], trial[beside], ahead, mu * lateral, across)

                if isotropic:
                    for k in range(count):
                        size = np.sqrt(down[k] * down[k] + along[k] * along[k] + across[k] ** 2)
                        scale = weight / max(size, floor)
                        down[k] *= scale
                        along[k] *= scale
                        across[k] *= scale
                else:
                    for k in range(count):
                        down[k] = min(max(down[k], -weight), weight)
                        along[k] = min(max(along[k], -weight), weight)
                        across[k] = min(max(across[k], -weight), weight)
                _relax(y0, down, rho, tiny, zero)
                _relax(y1, along, rho, tiny, zero)
                _relax(x, t, rho, tiny, zero)

                for k in range(count):
                    v[k] = x[k] + tau * (y0[k] + lateral * y1[k])
                _accumulate(v[1:], y0, -tau)
                if column > 0:
                    _accumulate(v, dual[1, row, column - 1, p], -tau * lateral)
                if cube:
                    _relax(dual[2, row, column, p], across, rho, tiny, zero)
                    _accumulate(v, dual[2, row, column, p], tau * lateral)
                    if row > 0:
                        _accumulate(v, dual[2, row - 1, column, p], -tau * lateral)


@njit(inline="always")
def _ascend(dual: Array, model: Array, trial: Array, here: Array, step: float, out: Array) -> None:
    for k in range(len(dual)):
        out[k] = dual[k] + step * (trial[k] + trial[k] - model[k] - here[k])


@njit(inline="always")
def _relax(values: Array, target: Array, rho: float, tiny: float, zero: float) -> None:
    for k in range(len(values)):
        moved = values[k] + rho * (target[k] - values[k])
        values[k] = zero if abs(moved) < tiny else moved


@njit(inline="always")
def _accumulate(total: Array, values: Array, factor: float) -> None:
    for k in range(len(total)):
        total[k] += factor * values[k]
