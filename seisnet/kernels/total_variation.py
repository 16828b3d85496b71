"""The total-variation half of a primal-dual iteration, in one sweep over memory.

Volumes are (rows, columns, parameters, samples). Their gradients gain a first axis that holds the
forward differences along time, along columns and, for more than one row, along rows.
"""

import numpy as np
import torch
from numba import njit
from torch import Tensor

from seisnet.core import Array
from seisnet.kernels.compiled import jit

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
    x, t, y, v = (each.view(-1, model.shape[-1]).numpy() for each in (model, trial, dual, out))
    _sweep(x, t, y, v, model.shape[1], model.shape[2], constants, isotropic)


@jit(fastmath={"contract", "arcp"}, error_model="numpy", nogil=True)
def _sweep(
    model: Array,
    trial: Array,
    dual: Array,
    out: Array,
    columns: int,
    parameters: int,
    numbers: Array,
    isotropic: bool,
) -> None:
    # A trace's differences need only later traces and its divergence only earlier ones, so both
    # updates fit in one ordered pass. Traces are indexed in place, as views are costly.
    weight, lateral, tau, mu, rho, tiny, zero = numbers
    traces, count = model.shape
    floor, per_row, cube = max(weight, tiny), columns * parameters, len(dual) > 2 * traces
    mu_side, tau_side = mu * lateral, tau * lateral
    ahead = np.zeros(count + 1, model.dtype)
    down, along, across = np.zeros_like(ahead), np.zeros_like(ahead), np.zeros_like(ahead)
    for i in range(traces):
        j, m = traces + i, 2 * traces + i  # this trace in the dual's second and third components
        right = i + parameters if i % per_row + parameters < per_row else i
        for k in range(count):
            ahead[k] = trial[i, k] + trial[i, k] - model[i, k]
            beside = trial[right, k] + trial[right, k] - model[right, k]
            along[k] = dual[j, k] + mu_side * (beside - ahead[k])
        ahead[count] = ahead[count - 1]
        for k in range(count):
            down[k] = dual[i, k] + mu * (ahead[k + 1] - ahead[k])
        if cube:
            below = i + per_row if i + per_row < traces else i
            for k in range(count):
                beside = trial[below, k] + trial[below, k] - model[below, k]
                across[k] = dual[m, k] + mu_side * (beside - ahead[k])

        if isotropic:
            for k in range(count):
                size = np.sqrt(down[k] * down[k] + along[k] * along[k] + across[k] * across[k])
                scale = weight / (size if size > floor else floor)
                down[k] *= scale
                along[k] *= scale
                across[k] *= scale
        else:
            for k in range(count):
                down[k] = min(max(down[k], -weight), weight)
                along[k] = min(max(along[k], -weight), weight)
                across[k] = min(max(across[k], -weight), weight)

        for k in range(count):
            dual[i, k] = ahead[k] = _relaxed(dual[i, k], down[k], rho, tiny, zero)
        for k in range(count):
            dual[j, k] = along[k] = _relaxed(dual[j, k], along[k], rho, tiny, zero)
        for k in range(count):
            model[i, k] = _relaxed(model[i, k], trial[i, k], rho, tiny, zero)
            out[i, k] = model[i, k] + tau * ahead[k] + tau_side * along[k]
        for k in range(count - 1):
            out[i, k + 1] -= tau * ahead[k]
        if i % per_row >= parameters:
            for k in range(count):
                out[i, k] -= tau_side * dual[j - parameters, k]
        if cube:
            for k in range(count):
                dual[m, k] = _relaxed(dual[m, k], across[k], rho, tiny, zero)
                out[i, k] += tau_side * dual[m, k]
            if i >= per_row:
                for k in range(count):
                    out[i, k] -= tau_side * dual[m - per_row, k]


@njit(inline="always")
def _relaxed(value: float, target: float, rho: float, tiny: float, zero: float) -> float:
    moved = value + rho * (target - value)
    return zero if abs(moved) < tiny else moved
