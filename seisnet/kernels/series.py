"""Reading many short series at once, where NumPy would make several passes with large indices.

Values are contiguous float64, with time as the last axis.
"""

import numpy as np
from numba import njit

from seisnet.core import Array
from seisnet.kernels.compiled import jit

_FUSED = {"contract"}  # multiply-adds, and no other liberty: NaN passes through


@jit(nogil=True, fastmath=_FUSED)
def at_positions(rows: Array, positions: Array, count: int) -> Array:
    """(`count` or 1, samples) `rows` at (`count` or 1, k) fractional `positions`; ends are held."""
    values = np.empty((count, positions.shape[1]))
    for row in range(count):
        own, series = positions[min(row, len(positions) - 1)], rows[min(row, len(rows) - 1)]
        for k in range(len(own)):
            below, above, share = _bracket(own[k], len(series))
            values[row, k] = series[below] + (series[above] - series[below]) * share
    return values


@jit(nogil=True, fastmath=_FUSED, error_model="numpy")
def looked_up(points: Array, knots: Array, values: Array) -> Array:
    """`np.interp` of (n, k) `points`, quickest where each row is close to the one before."""
    found, table = np.empty_like(points), _table(knots, values)
    hints = np.zeros(points.shape[1], np.uint64)
    for row in range(len(points)):
        _look_up(points[row], table, hints, found[row])
    return found


@jit(nogil=True, fastmath=_FUSED, error_model="numpy")
def add_curve(
    total: Array, ages: Array, levels: Array, weights: Array, knots: Array, values: Array
) -> None:
    """Add a curve of `values` at `knots`, read at (n, samples) `ages`, to `total` with weights.

    These are (n, count), and are read at the fractional (n, samples) `levels`.
    """
    table, found = _table(knots, values), np.empty(ages.shape[1])
    hints = np.zeros(len(found), np.uint64)
    for row in range(len(ages)):
        own, where, sums = weights[row], levels[row], total[row]
        if own.any():
            _look_up(ages[row], table, hints, found)
            for k in range(len(found)):
                below, above, share = _bracket(where[k], len(own))
                sums[k] += (own[below] + (own[above] - own[below]) * share) * found[k]


@jit(nogil=True, fastmath=_FUSED)
def blended(field: Array, nodes: Array, shares: Array) -> Array:
    """(n, k) sum of the rows `nodes` of (all nodes, k) `field`, by `shares`; both (corners, n)."""
    values = np.zeros((nodes.shape[1], field.shape[1]))
    for row in range(len(values)):
        sums = values[row]
        for corner in range(len(nodes)):
            series, share = field[nodes[corner, row]], shares[corner, row]
            for k in range(len(sums)):
                sums[k] += share * series[k]
    return values


@jit(nogil=True, fastmath=_FUSED)
def filtered(rows: Array, taps: Array) -> Array:
    """(n, samples) `rows` correlated with an odd number of `taps`, mirrored about their ends."""
    count, reach = rows.shape[1], len(taps) // 2
    source = (np.arange(count + 2 * reach) - reach) % (2 * count)
    source = np.minimum(source, 2 * count - 1 - source)
    values, padded = np.zeros_like(rows), np.zeros(len(source) + 3)
    fours = np.zeros(len(taps) + 3)  # four taps a pass spare most of the loads and stores
    fours[: len(taps)] = taps
    for row in range(len(rows)):
        sums = values[row]
        for k in range(len(source)):
            padded[k] = rows[row, source[k]]
        for tap in range(0, len(taps), 4):
            near, (a, b, c, d) = padded[tap:], fours[tap : tap + 4]
            for k in range(count):
                sums[k] += a * near[k] + b * near[k + 1] + c * near[k + 2] + d * near[k + 3]
    return values


@njit(inline="always")
def _bracket(position: float, count: int) -> tuple[np.uint64, np.uint64, float]:
    position = 0.0 if position < 0 else count - 1.0 if position > count - 1 else position
    below = max(min(int(position), count - 2), 0) if position == position else 0
    return np.uint64(below), np.uint64(min(below + 1, count - 1)), position - below


@njit(error_model="numpy")
def _table(knots: Array, values: Array) -> Array:
    """(knots + 1, 4): where each piece starts and ends, its value at the start, and its slope."""
    table = np.zeros((len(knots) + 1, 4))
    table[0, 0], table[0, 1], table[0, 2] = -1e300, knots[0], values[0]
    for k in range(len(knots)):
        table[k + 1, 0], table[k + 1, 1], table[k + 1, 2] = knots[k], np.inf, values[k]
        if k + 1 < len(knots):
            table[k + 1, 1] = knots[k + 1]
            table[k + 1, 3] = (values[k + 1] - values[k]) / (knots[k + 1] - knots[k])
    return table


@njit(inline="always")
def _look_up(points: Array, table: Array, hints: Array, found: Array) -> None:
    one, last = np.uint64(1), np.uint64(len(table) - 1)
    for k in range(len(points)):
        point, piece = points[k], hints[k]
        while point >= table[piece, 1] and piece < last:
            piece += one
        while point < table[piece, 0] and piece:
            piece -= one
        hints[k] = piece
        found[k] = table[piece, 2] + table[piece, 3] * (point - table[piece, 0])
