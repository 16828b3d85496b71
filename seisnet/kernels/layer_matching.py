"""The dynamic programme that follows layers from one trace to the next."""

import numpy as np

from seisnet.core import Array
from seisnet.kernels.compiled import jit


@jit(fastmath=True)
def match_layers(
    references: Array, traces: Array, guesses: Array, lag_costs: Array, bend_cost: float
) -> Array:
    """The lags l that minimise Σ -reference[k] trace[guess[k] + l[k]] + lag_costs[l[k]] + bends.

    A bend costs `bend_cost` |l[k] - l[k - 1]|. Traces are zero beyond their ends.

    Args:
        references: (n, layers) amplitude expected of each layer.
        traces: (n, samples).
        guesses: (n, layers) whole sample at which each layer is expected.
        lag_costs: (odd,) with lag zero in the middle.

    Returns:
        (n, layers) lags in samples.
    """
    count, layers = references.shape
    width, samples = len(lag_costs), traces.shape[1]
    lags = np.empty((count, layers), np.int64)
    totals = np.empty((layers, width), np.float32)
    bend = np.float32(bend_cost)
    for n in range(count):
        running = np.zeros(width, np.float32)
        for k in range(layers):
            first, amplitude = guesses[n, k] - width // 2, references[n, k]
            for lag in range(max(0, -first), min(width, samples - first)):
                running[lag] -= amplitude * traces[n, first + lag]
            for lag in range(width):
                running[lag] += lag_costs[lag]
                totals[k, lag] = running[lag]
            # A sweep each way finds the cheapest way to arrive at every lag.
            for lag in range(1, width):
                running[lag] = min(running[lag], running[lag - 1] + bend)
            for lag in range(width - 2, -1, -1):
                running[lag] = min(running[lag], running[lag + 1] + bend)
        best = int(np.argmin(totals[-1]))
        for k in range(layers - 1, -1, -1):
            after, least = best, totals[k, best]
            for lag in range(width):
                total = totals[k, lag] + bend * abs(lag - after)
                if total < least:
                    best, least = lag, total
            lags[n, k] = best - width // 2
    return lags
