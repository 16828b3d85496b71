"""Running seisnet's own commands for a benchmark, each in a process of its own."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from seisnet.core import SeisnetError

_THREAD_VARIABLES = (
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
)


def run_command(
    arguments: Sequence[str],
    out: Path,
    threads: int | None = None,
    python: Sequence[str] = ("-m", "seisnet"),
) -> dict[str, Any]:
    """The metrics.json of `seisnet ARGUMENTS`. A separate process has its own peak memory."""
    environment = os.environ | dict.fromkeys(_THREAD_VARIABLES if threads else (), str(threads))
    command = [sys.executable, *python, *arguments, f"out={out}", "progress=false"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        reason = (done.stderr.strip().splitlines() or [f"exit status {done.returncode}"])[-1]
        raise SeisnetError(reason.removeprefix("seisnet: "))
    return dict(json.loads((out / "metrics.json").read_text("utf-8")))
