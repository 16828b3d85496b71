"""This process's place among those that torchrun started."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar

import torch
from torch import distributed

from seisnet.core import SeisnetError
from seisnet.core.device import resolve_device

Value = TypeVar("Value")
_PATIENCE = timedelta(days=7)  # one process may wait for another's last tile


@dataclass(frozen=True)
class Processes:
    rank: int
    count: int
    device: str

    @property
    def leads(self) -> bool:
        return self.rank == 0

    def wait(self) -> None:
        """Until every process has come this far."""
        if self.count > 1:
            distributed.all_reduce(torch.zeros(1))

    def from_leader(self, action: Callable[[], Value]) -> Value:
        """Do `action` once; every process gets its value, or its error."""
        if self.count == 1:
            return action()
        outcome: list[Any] = [None]
        if self.leads:
            try:
                outcome = [action()]
            except SeisnetError as error:
                outcome = [error]
        distributed.broadcast_object_list(outcome, device=torch.device("cpu"))
        if isinstance(outcome[0], SeisnetError):
            raise outcome[0]
        return outcome[0]


@contextmanager
def processes(device: str) -> Iterator[Processes]:
    """Join the other processes, if there are any. Each takes its own GPU."""
    where, count = resolve_device(str(device)), int(os.environ.get("WORLD_SIZE", 1))
    if count == 1 or "RANK" not in os.environ:
        yield Processes(0, 1, str(where))
        return
    if where.type == "cuda":
        where = resolve_device(f"cuda:{os.environ.get('LOCAL_RANK', 0)}")
        torch.cuda.set_device(where)
    backend = "cpu:gloo,cuda:nccl" if where.type == "cuda" else "gloo"
    distributed.init_process_group(backend, timeout=_PATIENCE)
    try:
        yield Processes(distributed.get_rank(), count, str(where))
    finally:
        if distributed.is_initialized():
            distributed.destroy_process_group()
