"""The dynamic programme that matches the layers of one trace to those of another."""

import numpy as np

from seisnet.core import Array
from seisnet.kernels.compiled import jit


@jit(fastmath=True)
def match_layers(
    references: Array,
    traces: Array,
    guesses: Array,
    lag_costs: Array,
    firmness: Array,
    bend_cost: float,
) -> Array:
    """The lags l that best match each reference to its trace.

    They minimise the sum over k of -reference[k] trace[guess[k] + l[k]] + firmness[k]
    lag_costs[l[k]] + bend_cost |l[k] - l[k - 1]|. Traces are zero beyond their ends.

    Args:
        references: (n, channels, layers) amplitude expected of each layer.
        traces: (n, channels, samples). The products are summed over the channels.
        guesses: (n, layers) whole sample at which each layer is expected.
        lag_costs: (odd,) with lag zero in the middle.
        firmness: (n, layers) factor on the lag costs.
        bend_cost: for each sample by which the lag changes.

    Returns:
        (n, layers) lags in samples.
    """
    count, channels, layers = references.shape
    width, samples = len(lag_costs), traces.shape[2]
    lags = np.empty((count, layers), np.int64)
    totals = np.empty((layers, width), np.float32)
    bend = np.float32(bend_cost)
    for n in range(count):
        running = np.zeros(width, np.float32)
        for k in range(layers):
            first = guesses[n, k] - width // 2
            low, high = max(0, -first), min(width, samples - first)
            for channel in range(channels if low < high else 0):
                amplitude, seen = references[n, channel, k], running[low:high]
                window = traces[n, channel, first + low : first + high]
                for lag in range(high - low):
                    seen[lag] -= amplitude * window[lag]
            for lag in range(width):
                running[lag] += firmness[n, k] * lag_costs[lag]
                totals[k, lag] = running[lag]
            # A sweep each way finds the cheapest way to arrive at every lag.
            least = running[0]
            for lag in range(width):
                least = running[lag] = min(running[lag], least + bend)
            for lag in range(width - 1, -1, -1):
                least = running[lag] = min(running[lag], least + bend)
        best = int(np.argmin(totals[-1]))
        for k in range(layers - 1, -1, -1):
            after, least = best, totals[k, best]
            if totals[k].min() + bend < least:
                for lag in range(width):
                    total = totals[k, lag] + bend * abs(lag - after)
                    if total < least:
                        best, least = lag, total
            lags[n, k] = best - width // 2
    return lags
