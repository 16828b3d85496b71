"""Sharing a sweep over a grid among threads, with the result that one thread would give.

Numba's threading layers are not used: they add a second pool of busy threads beside PyTorch's,
and some abort after a fork or when two callers meet.
"""

import ctypes
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, lru_cache, partial
from itertools import pairwise

import numpy as np
import torch

from seisnet.core import Array
from seisnet.kernels.team import OPENMP_CALLS, Team

_LEAST_SHARE = 2**16  # samples; a thread takes longer to wake than to sweep fewer
_STRIP_SAMPLES = 2**13  # two rows of a strip, in all of a sweep's volumes, fit in 512 kB
_TASK = ctypes.CFUNCTYPE(None, ctypes.c_void_p)
_PARALLEL = ctypes.CFUNCTYPE(None, _TASK, ctypes.c_void_p, ctypes.c_uint, ctypes.c_uint)
_QUERY = ctypes.CFUNCTYPE(ctypes.c_int)

Sweep = Callable[[Array, int, bool], None]
"""Visits traces in order. It advances the dual of those below a number, and the primal if told."""


def sweep_grid(sweep: Sweep, shape: Sequence[int]) -> None:
    """Run `sweep` over a (rows, columns, parameters, samples) volume, by `sweep_plan`."""
    order, *phases = sweep_plan(tuple(shape), torch.get_num_threads())
    for tasks, primal in zip(phases, (False, True), strict=True):
        _run_together([partial(sweep, order[a:b], stop, primal) for a, b, stop in tasks.tolist()])


def share_rows(work: Callable[[int, int], None], rows: int, samples: int) -> None:
    """Call `work(first, stop)`, which must release the GIL, on parts of `rows` that stand alone.

    Each row costs about as much as a sweep over `samples`.
    """
    count = count_parts(rows, samples)
    edges = (rows * k // count for k in range(count + 1))
    _run_together([partial(work, first, stop) for first, stop in pairwise(edges)])


def count_parts(rows: int, samples: int) -> int:
    """How many threads are worth waking, if each row costs as much as a sweep over `samples`."""
    return max(min(torch.get_num_threads(), rows * samples // _LEAST_SHARE, rows), 1)


def run_parts(kernel: Callable[[Team], None], count: int) -> None:
    """Run `count` parts of a kernel that releases the GIL and hands its team to `in_parts`."""
    if count > 1 and (addresses := _openmp()):
        kernel((0, count, torch.get_num_threads(), *addresses))
    elif count > 1:
        _run_together([partial(kernel, (k, k + 1, 1, 0, 0, 0)) for k in range(count)])
    elif count:
        kernel((0, 1, 1, 0, 0, 0))


@lru_cache(maxsize=8)
def sweep_plan(shape: tuple[int, ...], threads: int) -> tuple[Array, Array, Array]:
    """An order of traces, and the tasks of the seams and then of the slabs.

    A trace's dual must read only the old primal of later traces, and its primal only the new dual
    of earlier ones. Each thread then takes a slab, once the duals along the seams are done.
    A task is a row of three: its range in the order, and the trace at which its duals stop.
    """
    rows, columns, parameters, samples = shape
    # Slabs are whole rows of a cube, or columns of a line.
    traces = np.arange(rows * columns * parameters).reshape(rows if rows > 1 else columns, -1)
    count = max(min(threads, len(traces) // 2, traces.size * samples // _LEAST_SHARE), 1)
    width, row = parameters * max(_STRIP_SAMPLES // (parameters * samples), 4), traces.shape[1]
    edges = np.linspace(0, len(traces), count + 1).astype(int)
    strips = [
        strip.ravel()
        for first, stop in pairwise(edges)
        for strip in np.split(traces[first:stop], range(width, row, width), axis=1)
    ]
    slabs = np.stack([edges[:-1], edges[1:], edges[1:] - 1], axis=1) * row
    slabs[-1, 2] = traces.size
    starts = traces.size + row * np.arange(count - 1)
    seams = np.stack([starts, starts + row, np.full_like(starts, traces.size)], axis=1)
    return np.concatenate([*strips, *traces[edges[1:-1] - 1]]), seams, slabs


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
    elif addresses := _openmp():
        _PARALLEL(addresses[0])(_TASK(work), None, torch.get_num_threads(), 0)
    else:
        with ThreadPoolExecutor(len(calls) - 1) as pool:
            pool.map(work, calls[1:])
            work()
    if failures:
        raise failures[0]


@cache
def _openmp() -> tuple[int, int, int] | None:
    """The addresses of `OPENMP_CALLS` for PyTorch's own threads, if they show.

    Those spin after each matrix product, and so would take the cores from any other threads.
    """
    try:
        library = ctypes.CDLL(torch._C.__file__)
        calls = [ctypes.cast(library[name], ctypes.c_void_p).value or 0 for name in OPENMP_CALLS]
    except (OSError, AttributeError):
        return None
    entry, rank, size = calls
    return (entry, rank, size) if _know_their_places(entry, rank, size) else None


def _know_their_places(entry: int, rank: int, size: int) -> bool:
    """Whether the threads that `entry` starts count themselves rightly.

    Where two OpenMP libraries are loaded, one's threads may each seem to the other to be alone.
    All would then do every part.
    """
    places: list[tuple[int, int]] = []
    report = _TASK(lambda _: places.append((_QUERY(rank)(), _QUERY(size)())))
    _PARALLEL(entry)(report, None, 2, 0)
    return sorted(places) == [(0, 2), (1, 2)]
