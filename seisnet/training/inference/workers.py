"""Sharing many small jobs among the processor's threads."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import torch

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def in_parallel(work: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
    """`map(work, items)`, a thread to an item.

    A batch is too small to share well among threads, and NumPy's part of it would use only one.
    """
    threads = torch.get_num_threads()
    if threads == 1 or len(items) < 2 * threads:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(threads, initializer=_use_one_thread)
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)
        torch.set_num_threads(threads)


def _use_one_thread() -> None:
    torch.get_num_threads()  # a new thread's first call would undo the setting
    torch.set_num_threads(1)
