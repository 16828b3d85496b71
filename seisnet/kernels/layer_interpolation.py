"""Interpolating fields between nodes along the layers, in one pass."""

import numpy as np

from seisnet.core import Array
from seisnet.kernels.compiled import jit


@jit(fastmath=True, nogil=True, error_model="numpy")
def along_layers(fields: Array, lags: Array, nodes: Array, weights: Array) -> Array:
    """(n, series, samples) weighted sum of `fields` (all nodes, series, samples) at (n, k) `nodes`.

    Each node is read where it meets the layer of the sample. `lags`, (all nodes, samples), is
    geological time less two-way time, in samples.
    """
    series, samples = fields.shape[1:]
    values = np.zeros((len(nodes), series, samples), np.float32)
    lag, ages = np.empty(samples, np.float32), np.empty(samples)
    above, shares = np.empty(samples, np.uint32), np.empty(samples, np.float32)
    one, last = np.uint64(1), np.uint64(max(samples - 2, 0))  # unsigned indices need no wrapping
    for trace in range(len(nodes)):
        total = weights[trace].sum() + np.float32(1e-30)
        lag[:] = 0
        for k in range(nodes.shape[1]):
            share, own = weights[trace, k] / total, lags[nodes[trace, k]]
            for t in range(samples):
                lag[t] += share * own[t]
        for k in range(nodes.shape[1]):
            weight, node = weights[trace, k], nodes[trace, k]
            if weight < 1e-6:
                continue
            for t in range(samples):
                ages[t] = t + lags[node, t]
            there = np.uint64(0)
            for t in range(samples):
                age = t + lag[t]
                while there < last and ages[there + one] <= age:
                    there += one
                above[t] = there
                shares[t] = (age - ages[there]) / max(ages[there + one] - ages[there], 1e-3)
            for t in range(samples):
                shares[t] = min(max(shares[t], np.float32(0)), np.float32(1))
            for s in range(series):
                field, sums = fields[node, s], values[trace, s]
                for t in range(samples):
                    upper = field[above[t]]
                    sums[t] += weight * (upper + shares[t] * (field[above[t] + one] - upper))
    return values
