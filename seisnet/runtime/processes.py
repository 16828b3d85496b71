"""This process's place among those that were started together."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar

import torch
from torch import distributed

from seisnet.core import InputError, SeisnetError
from seisnet.core.device import resolve_device
from seisnet.runtime.workers import STORE_VARIABLE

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
    if where.type == "meta":
        raise InputError("device=meta holds no values. Use auto, cpu, cuda or cuda:N.")
    if count == 1 or "RANK" not in os.environ:
        yield Processes(0, 1, str(where))
        return
    if where.type == "cuda":
        where = resolve_device(f"cuda:{os.environ.get('LOCAL_RANK', 0)}")
        torch.cuda.set_device(where)
    backend = "cpu:gloo,cuda:nccl" if where.type == "cuda" else "gloo"
    _join(backend, count)
    try:
        yield Processes(distributed.get_rank(), count, str(where))
    finally:
        if distributed.is_initialized():
            distributed.destroy_process_group()


def _join(backend: str, count: int) -> None:
    if path := os.environ.get(STORE_VARIABLE):
        store, rank = distributed.FileStore(path, count), int(os.environ["RANK"])
        distributed.init_process_group(
            backend, timeout=_PATIENCE, world_size=count, rank=rank, store=store
        )
        return
    try:
        distributed.init_process_group(backend, timeout=_PATIENCE)
    except RuntimeError as error:
        if "libuv" not in str(error).lower():
            raise
        distributed.init_process_group(backend, "env://?use_libuv=0", timeout=_PATIENCE)
