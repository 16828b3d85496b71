"""The half of an ADMM step for sparsity that treats each sample alone, in one pass over memory."""

from functools import partial

import numpy as np
import torch
from torch import Tensor

from seisnet.core import Array
from seisnet.kernels.compiled import jit
from seisnet.kernels.threads import share_rows


def shrink_reference(
    state: Tensor, fitted: Tensor, model: Tensor, reflected: Tensor, limits: Tensor, rate: float
) -> None:
    """Advance `state` and `model` in place, and put the next proximal argument in `reflected`.

    state += rate (fitted - model);  model = clip(soft(state));  reflected = 2 model - state.
    The volumes are (traces, size). `limits` is (3, size): the threshold, the least and the most.
    """
    state.add_(fitted - model, alpha=rate)
    torch.clamp(state - state.clamp(-limits[0], limits[0]), limits[1], limits[2], out=model)
    torch.lerp(state, model, 2.0, out=reflected)


def shrink(
    state: Tensor, fitted: Tensor, model: Tensor, reflected: Tensor, limits: Tensor, rate: float
) -> None:
    """`shrink_reference`, fused and threaded on the CPU."""
    if not state.is_cpu or state.dtype != torch.float32:
        shrink_reference(state, fitted, model, reflected, limits, rate)
        return
    arrays = (each.numpy() for each in (state, fitted, model, reflected, *limits))
    share_rows(partial(_shrink, *arrays, np.float32(rate)), *state.shape)


@jit(nogil=True)
def _shrink(
    state: Array,
    fitted: Array,
    model: Array,
    reflected: Array,
    threshold: Array,
    least: Array,
    most: Array,
    rate: float,
    first: int,
    stop: int,
) -> None:
    for trace in range(first, stop):
        states, fits, models, out = state[trace], fitted[trace], model[trace], reflected[trace]
        for k in range(len(threshold)):
            moved = states[k] + rate * (fits[k] - models[k])
            kept = moved - min(max(moved, -threshold[k]), threshold[k])
            kept = min(max(kept, least[k]), most[k])
            states[k], models[k], out[k] = moved, kept, kept + kept - moved
