"""One GRU layer, forward and backward, vectorised across the batch. Its twin is `nn.GRU`.

Sequences are (blocks, time, features, LANES): each lane is one trace of the batch. Weights are
(directions, hidden, 1 + inputs + 1 + hidden, 3): for each unit, the input bias, input weights,
hidden bias and hidden weights of the reset, update and candidate gates.
"""

from typing import Any

import numba
import numpy as np
import torch
from torch import Tensor

from seisnet.core import Array
from seisnet.kernels.compiled import jit
from seisnet.kernels.lanes import LANES, at_least, at_most, load, splat, store

_inline = numba.njit(inline="always")


@_inline
def tanh(x: Any) -> Any:
    """Lambert's continued fraction to 11 terms, clamped where it meets 1; error under 1e-6."""
    x = at_least(at_most(x, 7.6), -7.6)
    s = x * x
    top = ((((s + 2145.0) * s + 675675.0) * s + 64324260.0) * s + 1964187225.0) * s
    bottom = ((((s * 66.0 + 45045.0) * s + 7567560.0) * s + 413513100.0) * s + 6547290750.0) * s
    return x * (top + 13749310575.0) / (bottom + 13749310575.0)


@_inline
def _gates(w: Array, side: int, unit: int, x: Array, at: int, state: Array, was: int) -> Any:
    """One unit's reset, update and candidate gates, and the candidate's hidden term.

    The inputs start at row `at` of `x`, and the previous state at row `was` of `state`.
    """
    hidden, inputs = w.shape[1], x.shape[2]
    reset = splat(w[side, unit, 0, 0] + w[side, unit, inputs + 1, 0])
    update = splat(w[side, unit, 0, 1] + w[side, unit, inputs + 1, 1])
    from_input, from_state = splat(w[side, unit, 0, 2]), splat(w[side, unit, inputs + 1, 2])
    for k in range(inputs):
        value, row = load(x, at + k), np.uint64(1 + k)
        reset += value * w[side, unit, row, 0]
        update += value * w[side, unit, row, 1]
        from_input += value * w[side, unit, row, 2]
    for k in range(hidden):
        value, row = load(state, was + k), np.uint64(inputs + 2 + k)
        reset += value * w[side, unit, row, 0]
        update += value * w[side, unit, row, 1]
        from_state += value * w[side, unit, row, 2]
    reset, update = tanh(reset * 0.5) * 0.5 + 0.5, tanh(update * 0.5) * 0.5 + 0.5
    return reset, update, tanh(from_input + reset * from_state), from_state


@jit(nogil=True)
def _forward(x: Array, w: Array, y: Array) -> None:
    blocks, steps, inputs, _ = x.shape
    sides, hidden = w.shape[:2]
    state = np.empty((hidden, LANES), np.float32)
    for block in range(blocks):
        for side in range(sides):
            state[:] = 0
            for step in range(steps):
                time = block * steps + (steps - 1 - step if side else step)
                now = (time * sides + side) * hidden
                for unit in range(hidden):
                    _, update, new, _ = _gates(w, side, unit, x, time * inputs, state, 0)
                    store(y, now + unit, new + update * (load(state, unit) - new))
                for unit in range(hidden):
                    store(state, unit, load(y, now + unit))


@jit(nogil=True)
def _backward(x: Array, w: Array, y: Array, dy: Array, dx: Array, dw: Array) -> None:
    """Adds to `dx`, and to `dw`, which keeps a sum for each lane.

    The gates are computed again: that is cheaper than writing them to memory and back.
    """
    blocks, steps, inputs, _ = x.shape
    sides, hidden, rows, _ = w.shape
    state = np.empty((hidden, LANES), np.float32)
    carried = np.empty((hidden, LANES), np.float32)
    slopes = np.empty((hidden, 4, LANES), np.float32)
    for block in range(blocks):
        for side in range(sides):
            carried[:] = 0
            for step in range(steps - 1, -1, -1):
                time = block * steps + (steps - 1 - step if side else step)
                now, at = (time * sides + side) * hidden, time * inputs
                before = now + (1 if side else -1) * sides * hidden
                for unit in range(hidden):
                    store(state, unit, load(y, before + unit) if step else splat(0.0))
                for unit in range(hidden):
                    reset, update, new, from_state = _gates(w, side, unit, x, at, state, 0)
                    # Rounds a fading gradient to zero before it turns denormal and slow.
                    slope = (load(dy, now + unit) + load(carried, unit) + 1e-20) - 1e-20
                    blended = slope * (1.0 - update)
                    d_new = blended * (1.0 - new * new)
                    store(slopes, 4 * unit, d_new * from_state * reset * (1.0 - reset))
                    store(slopes, 4 * unit + 1, blended * update * (load(state, unit) - new))
                    store(slopes, 4 * unit + 2, d_new)
                    store(slopes, 4 * unit + 3, d_new * reset)
                    store(carried, unit, slope * update)
                for row in range(rows):
                    recurrent = row > inputs
                    k = row - (inputs + 2 if recurrent else 1)  # -1 is the bias
                    value = splat(1.0)
                    if k >= 0:
                        value = load(state, k) if recurrent else load(x, at + k)
                    a, b, c = splat(0.0), splat(0.0), splat(0.0)
                    for unit in range(hidden):
                        d_reset, d_update = load(slopes, 4 * unit), load(slopes, 4 * unit + 1)
                        d_new = load(slopes, 4 * unit + 2 + recurrent)
                        a += d_reset * w[side, unit, row, 0]
                        b += d_update * w[side, unit, row, 1]
                        c += d_new * w[side, unit, row, 2]
                        cell = ((side * rows + row) * hidden + unit) * 3
                        store(dw, cell, load(dw, cell) + d_reset * value)
                        store(dw, cell + 1, load(dw, cell + 1) + d_update * value)
                        store(dw, cell + 2, load(dw, cell + 2) + d_new * value)
                    if k >= 0 and recurrent:
                        store(carried, k, load(carried, k) + a + b + c)
                    elif k >= 0:
                        store(dx, at + k, load(dx, at + k) + a + b + c)


class _Layer(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, x: Tensor, weights: Tensor) -> Tensor:
        y = x.new_empty(*x.shape[:2], weights.shape[0] * weights.shape[1], LANES)
        _forward(x.detach().numpy(), weights.detach().numpy(), y.numpy())
        ctx.save_for_backward(x, weights, y)
        return y

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, dy: Tensor) -> tuple[Tensor, Tensor]:
        x, weights, y = ctx.saved_tensors
        sides, hidden, rows, gates = weights.shape
        dx, dw = torch.zeros_like(x), x.new_zeros(sides, rows, hidden, gates, LANES)
        _backward(*(t.detach().numpy() for t in (x, weights, y, dy.contiguous(), dx, dw)))
        return dx, dw.sum(-1).transpose(1, 2)


def fused_gru(series: Tensor, layers: list[list[list[Tensor]]]) -> Tensor:
    """Float32 CPU (batch, inputs, time) to (batch, directions x hidden, time), from rest.

    `layers[layer][direction]` holds weight_ih, weight_hh, bias_ih and bias_hh of an `nn.GRU`.
    """
    batch, inputs, steps = series.shape
    if batch % LANES:
        series = torch.cat([series, series.new_zeros(-batch % LANES, inputs, steps)])
    x = series.reshape(-1, LANES, inputs, steps).permute(0, 3, 2, 1).contiguous()
    for directions in layers:
        packed = torch.stack(
            [torch.cat([bi[:, None], wi, bh[:, None], wh], 1) for wi, wh, bi, bh in directions]
        )
        if packed.shape[2] != x.shape[2] + packed.shape[1] // 3 + 2:
            raise ValueError(f"The weights do not fit {x.shape[2]} input features.")
        x = _Layer.apply(x, packed.unflatten(1, (3, -1)).permute(0, 2, 3, 1).contiguous())
    return x.permute(0, 3, 1, 2).reshape(-1, steps, x.shape[2])[:batch].mT
