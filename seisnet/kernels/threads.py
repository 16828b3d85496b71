"""Sharing a sweep over a grid among threads, with the result that one thread would give.

Numba's threading layers are not used: they add a second pool of busy threads beside PyTorch's,
and some abort after a fork or when two callers meet.
"""

import ctypes
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
import torch

from seisnet.core import Array

_LEAST_SHARE = 2**16  # samples; a thread takes longer to wake than to sweep fewer
_STRIP_SAMPLES = 2**13  # two rows of a strip, in all of a sweep's volumes, fit in 512 kB
_TASK = ctypes.CFUNCTYPE(None, ctypes.c_void_p)

Sweep = Callable[[Array, int, bool], None]
"""Visits traces in order. It advances the dual of those below a number, and the primal if told."""


def sweep_grid(sweep: Sweep, shape: Sequence[int]) -> None:
    """Run `sweep` over a (rows, columns, parameters, samples) volume, on PyTorch's thread count.

    A trace's dual must read only the old primal of later traces, and its primal only the new dual
    of earlier ones. Each thread then takes a slab, once the duals along the seams are done.
    """
    seams, slabs = _plan(tuple(shape), torch.get_num_threads())
    for tasks, primal in ((seams, False), (slabs, True)):
        calls = [partial(sweep, order, stop, primal) for order, stop in tasks]
        _run_together(calls)


def share_rows(work: Callable[[int, int], None], rows: int, samples: int) -> None:
    """Call `work(first, stop)`, which must release the GIL, on parts of `rows` that stand alone.

    Each row costs about as much as a sweep over `samples`.
    """
    count = max(min(torch.get_num_threads(), rows * samples // _LEAST_SHARE, rows), 1)
    edges = (rows * k // count for k in range(count + 1))
    _run_together([partial(work, first, stop) for first, stop in pairwise(edges)])


@lru_cache(maxsize=8)
def _plan(shape: tuple[int, ...], threads: int) -> tuple[list[tuple[Array, int]], ...]:
    rows, columns, parameters, samples = shape
    # Slabs are whole rows of a cube, or columns of a line.
    traces = np.arange(rows * columns * parameters).reshape(rows if rows > 1 else columns, -1)
    count = max(min(threads, len(traces) // 2, traces.size * samples // _LEAST_SHARE), 1)
    width = parameters * max(_STRIP_SAMPLES // (parameters * samples), 4)
    seams, slabs = [], []
    for first, stop in pairwise(np.linspace(0, len(traces), count + 1).astype(int)):
        strips = np.split(traces[first:stop], range(width, traces.shape[1], width), axis=1)
        order, last = np.concatenate([strip.ravel() for strip in strips]), stop == len(traces)
        slabs.append((order, traces.size if last else int(traces[stop - 1, 0])))
        seams += [] if last else [(traces[stop - 1], traces.size)]
    return seams, slabs


def _run_together(calls: Sequence[Callable[[], None]]) -> None:
    """Each call must release the GIL."""
    waiting, failures = iter(calls), []

    def work(_: object = None) -> None:
        try:
            for call in waiting:
                call()
        except BaseException as error:  # a callback from C cannot raise
            failures.append(error)

    if len(calls) < 2:
        work()
    elif parallel := _openmp():
        parallel(_TASK(work), None, torch.get_num_threads(), 0)
    else:
        with ThreadPoolExecutor(len(calls) - 1) as pool:
            pool.map(work, calls[1:])
            work()
    if failures:
        raise failures[0]


@cache
def _openmp() -> Any:
    """The entry to PyTorch's own OpenMP threads, if it shows.

    They spin after each matrix product, and so would take the cores from any other threads.
    """
    try:
        parallel = ctypes.CDLL(torch._C.__file__).GOMP_parallel
    except (OSError, AttributeError):
        return None
    parallel.argtypes = [_TASK, ctypes.c_void_p, ctypes.c_uint, ctypes.c_uint]
    parallel.restype = None
    return parallel
