"""Starting several processes on this machine.

They meet through a file. torchrun's meeting point needs libuv, which PyTorch lacks on Windows.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

STORE_VARIABLE = "SEISNET_STORE"
_GRACE_SECONDS, _STOP_SECONDS = 2, 30


def run_workers(arguments: Sequence[str], count: int) -> int:
    """Run `seisnet ARGUMENTS` on `count` processes. The status is that of the first to fail."""
    workers: list[subprocess.Popen[bytes]] = []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        shared = {"OMP_NUM_THREADS": "1", **os.environ, STORE_VARIABLE: str(Path(folder) / "store")}
        shared |= {"WORLD_SIZE": str(count), "LOCAL_WORLD_SIZE": str(count), "GROUP_RANK": "0"}
        shared["MASTER_ADDR"] = "127.0.0.1"
        try:
            for rank in map(str, range(count)):
                command = [sys.executable, "-m", "seisnet", *arguments]
                own = shared | {"RANK": rank, "LOCAL_RANK": rank}
                workers.append(subprocess.Popen(command, env=own))
            while True:
                codes = [worker.poll() for worker in workers]
                if any(codes) or None not in codes:
                    return next((max(code, 1) for code in codes if code), 0)
                time.sleep(0.05)
        finally:
            _stop(workers)


def _stop(workers: list["subprocess.Popen[bytes]"]) -> None:
    """The others usually end for the same reason as the first, and tidy up if they are let."""
    for seconds, end in ((_GRACE_SECONDS, "terminate"), (_STOP_SECONDS, "kill")):
        deadline = time.monotonic() + seconds
        for worker in workers:
            with suppress(subprocess.TimeoutExpired):
                worker.wait(max(deadline - time.monotonic(), 0))
            if worker.poll() is None:
                getattr(worker, end)()
