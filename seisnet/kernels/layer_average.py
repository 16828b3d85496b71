"""Removing noise from traces by averaging them with their neighbours along the layers."""

import numpy as np
from numba import njit

from seisnet.core import Array
from seisnet.kernels.compiled import jit

_HALF_WINDOW = 12  # samples over which the power of what is removed is judged
_LEAST_RISE = 1e-6  # of geological time in a sample; less is a pinch-out


@jit(fastmath=True, nogil=True, error_model="numpy")
def layer_average(
    traces: Array,
    ages: Array,
    neighbours: Array,
    weights: Array,
    noise: Array,
    out: Array,
    first: int,
    stop: int,
) -> None:
    """Fill rows `first` to `stop` of `out`, (n, channels, samples), with weighted means.

    `traces` is (all, channels, samples) and `ages` is their (all, samples) geological time. Each
    row of `neighbours` holds an index for each of `weights`: the trace's own first, and -1 for
    none. Zeros are muted or dead samples, which neither count nor change. Where a trace departs
    from the mean by more than the (channels,) power `noise`, it keeps the excess (Lee's filter).
    """
    channels, samples = traces.shape[1:]
    above, shares = np.empty(samples, np.uint32), np.empty(samples, np.float32)
    counted = np.empty((channels, samples), np.float32)
    for row in range(first, stop):
        own, sums = neighbours[row, 0], out[row]
        sums[:] = 0
        counted[:] = 0
        for k in range(1, len(weights)):
            other = neighbours[row, k]
            if other >= 0:
                _locate(ages[own], ages[other], above, shares)
                for c in range(channels):
                    _add(traces[other, c], above, shares, weights[k], sums[c], counted[c])
        for c in range(channels):
            _remove(traces[own, c], weights[0], counted[c], noise[c], sums[c])


@njit(fastmath=True, error_model="numpy")
def _locate(here: Array, other: Array, above: Array, shares: Array) -> None:
    """The sample of `other` above each age of `here`, and the share of the way to the next."""
    one, last, there = np.uint64(1), np.uint64(len(here) - 2), np.uint64(0)  # these need no wrap
    for t in range(len(here)):
        while there < last and other[there + one] <= here[t]:
            there += one
        rise = max(other[there + one] - other[there], np.float32(_LEAST_RISE))
        above[t], shares[t] = there, (here[t] - other[there]) / rise


@njit(fastmath=True)
def _add(
    values: Array, above: Array, shares: Array, weight: float, sums: Array, counted: Array
) -> None:
    one, last, unit = np.uint64(1), np.uint64(len(values) - 2), np.float32(1)
    for t in range(len(values)):
        at, share = np.uint64(above[t]), shares[t]
        b, c = values[at], values[at + one]
        if b != 0 and c != 0 and np.float32(0) <= share <= unit:
            # A cubic keeps the high frequencies that a straight line would lose.
            a, d = values[max(at, one) - one], values[min(at + one, last) + one]
            bend = (unit - share) * (b + b - a - c) + share * (c + c - b - d)
            sums[t] += weight * (b + share * (c - b + np.float32(0.5) * (unit - share) * bend))
            counted[t] += weight


@njit(fastmath=True, error_model="numpy")
def _remove(own: Array, weight: float, counted: Array, noise: float, sums: Array) -> None:
    """Turn the neighbours' `sums` into the trace less its noise."""
    count, energy = len(own), np.zeros(len(own) + 1)
    for t in range(count):
        sums[t] = (own[t] != 0) * (counted[t] * own[t] - sums[t]) / (counted[t] + weight)
        energy[t + 1] = energy[t] + np.float64(sums[t]) ** 2
    for t in range(count):
        low, high = max(t - _HALF_WINDOW, 0), min(t + _HALF_WINDOW + 1, count)
        power = (energy[high] - energy[low]) / (high - low)
        share = noise / power if power > noise else 1.0
        sums[t] = own[t] - share * sums[t]
