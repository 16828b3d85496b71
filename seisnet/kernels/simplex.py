"""Exact Euclidean projection onto the unit simplex."""

import numpy as np
import torch
from torch import Tensor

from seisnet.core import Array
from seisnet.kernels.compiled import jit


def project_simplex_reference(values: Tensor, shift: Tensor, out: Tensor) -> None:
    """Put in `out` the probabilities nearest to `values - shift`; all (..., classes, samples)."""
    shifted = values - shift
    running = shifted.sort(dim=-2, descending=True).values.cumsum(-2)
    counts = torch.arange(1, values.shape[-2] + 1, device=values.device)[:, None]
    level = ((running - 1) / counts).amax(-2, keepdim=True)
    torch.clamp(shifted - level, min=0, out=out)


def project_simplex(values: Tensor, shift: Tensor, out: Tensor) -> None:
    """`project_simplex_reference`, without sorting on the CPU. The tensors must be contiguous."""
    if values.device.type != "cpu":
        project_simplex_reference(values, shift, out)
        return
    v, s, x = (tensor.view(-1, *values.shape[-2:]).numpy() for tensor in (values, shift, out))
    _project(v, s, x, np.array([0, 1], v.dtype))


@jit(error_model="numpy", nogil=True)
def _project(values: Array, shift: Array, out: Array, numbers: Array) -> None:
    # Michelot's method: from a level below the answer, each pass drops the classes under it and
    # solves for the rest. It ends, exactly, when a pass drops none.
    zero, one = numbers
    traces, classes, count = values.shape
    level = np.empty(count, values.dtype)
    total, kept, before = np.empty_like(level), np.empty_like(level), np.empty_like(level)
    for trace in range(traces):
        level[:] = -np.inf
        for j in range(classes):
            x, v, s = out[trace, j], values[trace, j], shift[trace, j]
            for k in range(count):
                x[k] = v[k] - s[k]
                level[k] = max(level[k], x[k])
        # Measured from the largest, the values that matter keep their precision.
        for j in range(classes):
            x = out[trace, j]
            for k in range(count):
                x[k] -= level[k]
        level[:] = -one
        before[:] = one
        for _ in range(classes):
            total[:] = -one
            kept[:] = zero
            for j in range(classes):
                x = out[trace, j]
                for k in range(count):
                    total[k] += x[k] if x[k] > level[k] else zero
                    kept[k] += one if x[k] > level[k] else zero
            changed = 0
            for k in range(count):
                level[k] = total[k] / kept[k]
                changed += kept[k] != before[k]
                before[k] = kept[k]
            if not changed:
                break
        for j in range(classes):
            x = out[trace, j]
            for k in range(count):
                x[k] = max(x[k] - level[k], zero)
