"""Interpolating fields between nodes along the layers, in one pass."""

import numpy as np

from seisnet.core import Array
from seisnet.kernels.compiled import jit


@jit(fastmath=True, nogil=True)
def along_layers(fields: Array, lags: Array, nodes: Array, weights: Array) -> Array:
    """(n, series, samples) weighted sum of `fields` (all nodes, series, samples) at (n, k) `nodes`.

    Each node is read where it meets the layer of the sample. `lags`, (all nodes, samples), is
    geological time less two-way time, in samples.
    """
    series, samples = fields.shape[1:]
    values = np.zeros((len(nodes), series, samples), np.float32)
    lag = np.empty(samples, np.float32)
    for trace in range(len(nodes)):
        total = weights[trace].sum() + np.float32(1e-30)
        lag[:] = 0
        for k in range(nodes.shape[1]):
            for t in range(samples):
                lag[t] += weights[trace, k] / total * lags[nodes[trace, k], t]
        for k in range(nodes.shape[1]):
            weight, field, own = weights[trace, k], fields[nodes[trace, k]], lags[nodes[trace, k]]
            if weight < 1e-6:
                continue
            there = 0
            for t in range(samples):
                age = t + lag[t]
                while there < samples - 2 and there + 1 + own[there + 1] <= age:
                    there += 1
                rise = max(1 + own[there + 1] - own[there], 1e-3)
                share = np.float32(min(max((age - there - own[there]) / rise, 0), 1))
                for s in range(series):
                    above = field[s, there]
                    values[trace, s, t] += weight * (above + share * (field[s, there + 1] - above))
    return values
