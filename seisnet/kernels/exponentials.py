"""Into and out of the logarithm of impedance, fused and threaded on the CPU.

A library's exp and log take several times longer than these series, which the compiler vectorises.
"""

from functools import partial
from typing import Any

import numpy as np
import torch
from numba import njit
from torch import Tensor

from seisnet.core import Array
from seisnet.kernels.compiled import jit
from seisnet.kernels.threads import share_rows

_F, _I = np.float32, np.int32
_OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy"}
_LN2_HIGH, _LN2_LOW = _F(0.693359375), _F(np.log(2) - 0.693359375)  # the first has few bits
_ROOT_HALF = int(_F(0.5**0.5).view(_I))
_EXP_TERMS = tuple(_F(1 / np.prod(np.arange(1, k + 1))) for k in range(7, -1, -1))
_LOG_TERMS = tuple(_F(2 / k) for k in (9, 7, 5, 3, 1))


def logarithm(values: Tensor) -> Tensor:
    """Of (traces, samples) float32 values, which must be positive and finite."""
    if not values.is_cpu:
        return values.log()
    out = torch.empty(values.shape, dtype=torch.float32)
    share_rows(partial(_logarithms, values.contiguous().numpy(), out.numpy()), *values.shape)
    return out


def largest_sizes(values: Array) -> Array:
    """(traces,) of contiguous (traces, samples) float32 values; not finite where any is not."""
    return np.asarray(_largest_bits(values.view(_I)).view(_F))


def restore(
    level: Tensor, slow: Tensor, shares: Array, detail: Tensor, whole: Array, added: Array
) -> None:
    """Set `whole` to exp(base + `detail`), and `added` to that less exp(base).

    The base lies `shares` (traces,) of the way from `level` to `slow`. The others are contiguous
    (traces, samples) in float32.
    """
    if level.is_cpu:
        inputs = (level.numpy(), slow.numpy(), shares, detail.numpy())
        share_rows(partial(_restore, *inputs, whole, added), *level.shape)
        return
    base = level.lerp(slow, torch.from_numpy(shares[:, None]).to(level))
    whole[:] = (base + detail).exp().cpu().numpy()
    added[:] = whole - base.exp().cpu().numpy()


@jit(nogil=True, **_OPTIONS)
def _logarithms(values: Array, out: Array, first: int, stop: int) -> None:
    for trace in range(first, stop):
        given, logs = values[trace], out[trace]
        for k in range(len(given)):
            bits = _F(given[k]).view(_I)
            power = _I(_I(bits - _ROOT_HALF) >> 23)
            rest = _I(bits - (power << 23)).view(_F)  # within a factor √2 of 1
            ratio = (rest - _F(1)) / (rest + _F(1))
            small = ratio * _series(_LOG_TERMS, ratio * ratio) + _F(power) * _LN2_LOW
            logs[k] = small + _F(power) * _LN2_HIGH


@jit(nogil=True)
def _largest_bits(bits: Array) -> Array:
    out = np.empty(len(bits), np.int32)
    for trace in range(len(bits)):
        row, largest = bits[trace], _I(0)
        for k in range(len(row)):
            largest = max(largest, _I(row[k] & 0x7FFFFFFF))
        out[trace] = largest
    return out


@jit(nogil=True, **_OPTIONS)
def _restore(
    level: Array,
    slow: Array,
    shares: Array,
    detail: Array,
    whole: Array,
    added: Array,
    first: int,
    stop: int,
) -> None:
    for trace in range(first, stop):
        levels, slows, details, share = level[trace], slow[trace], detail[trace], shares[trace]
        wholes, additions = whole[trace], added[trace]
        for k in range(len(levels)):
            base = levels[k] + share * (slows[k] - levels[k])
            value = _exp(base + details[k])
            wholes[k], additions[k] = value, value - _exp(base)


@njit(forceinline=True, **_OPTIONS)
def _exp(x: Any) -> Any:
    x = min(max(x, _F(-87)), _F(89))  # the top gives infinity
    power = np.rint(x * _F(1 / np.log(2)))
    rest = x - power * _LN2_HIGH - power * _LN2_LOW
    return _series(_EXP_TERMS, rest) * _I((_I(power) + 127) << 23).view(_F)


@njit(forceinline=True, **_OPTIONS)
def _series(terms: Any, x: Any) -> Any:
    total = terms[0]
    for k in range(1, len(terms)):
        total = total * x + terms[k]
    return total
