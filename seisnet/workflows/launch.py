"""Starting a command: once, on several processes, or as a sweep."""

import importlib
import os
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from omegaconf import DictConfig

from seisnet.core import InputError
from seisnet.workflows.config import (
    CONFIG_MODULE,
    Config,
    as_yaml,
    checked_override,
    load_config,
    plain,
)

_SWEEP_FLAGS = ("-m", "--multirun")


def launch(command: str, arguments: Sequence[str]) -> int:
    """Run `command` with its `key=value` arguments, and return the exit status."""
    overrides = [argument for argument in arguments if argument not in (*_SWEEP_FLAGS, "--cfg")]
    if any(flag in arguments for flag in _SWEEP_FLAGS):
        _sweep(command, overrides)
        return 0
    config = load_config(command, overrides)
    if "--cfg" in arguments:
        print(as_yaml(config), end="")
        return 0
    processes = config.get("trainer", {}).get("devices", 1)
    if type(processes) is not int or not 1 <= processes <= 256:
        raise InputError(f"trainer.devices={processes}: give how many processes, from 1 to 256.")
    if processes > 1 and "RANK" not in os.environ:
        return _under_torchrun(command, overrides, processes)
    _run(command, config)
    return 0


def new_folder(command: str) -> str:
    """A folder under runs/ that does not exist yet."""
    stem = f"runs/{command}-{time.strftime('%Y%m%d-%H%M%S')}"
    return f"{stem}-{os.getpid()}" if Path(stem).exists() else stem


def _run(command: str, config: Config) -> None:
    if config["resume"] and not config["out"]:
        raise InputError("resume=true needs the out= of the run to continue.")
    config["out"] = str(config["out"] or new_folder(command))
    importlib.import_module(f"seisnet.workflows.commands.{command}").run(config)


def _under_torchrun(command: str, overrides: Sequence[str], processes: int) -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    torchrun = [sys.executable, "-m", "seisnet.workflows.runtime._torchrun"]
    torchrun += [f"--nproc-per-node={processes}", "--master-addr=127.0.0.1"]
    torchrun += [f"--master-port={port}"]
    with subprocess.Popen([*torchrun, "-m", "seisnet", command, *overrides]) as child:
        try:
            return child.wait()
        except KeyboardInterrupt:
            child.terminate()
            raise


def _sweep(command: str, arguments: Sequence[str]) -> None:
    """Hydra's multirun. Job N writes to the folder N under `out`."""
    given = [argument for argument in arguments if argument.startswith("out=")]
    out = checked_override(given[-1] if given else f"out={new_folder(command)}")
    overrides = [checked_override(a, sweep=True) for a in arguments if a not in given]
    overrides += [out, "hydra.sweep.dir=${out}", "hydra.output_subdir=null"]
    overrides += ["hydra/job_logging=none", "hydra/hydra_logging=none", f"hydra.job.name={command}"]
    saved, sys.argv = sys.argv, ["seisnet", "--multirun", *overrides]
    os.environ["HYDRA_FULL_ERROR"] = "1"  # or Hydra prints errors itself and exits with 1
    try:
        hydra.main(f"pkg://{CONFIG_MODULE}", command, version_base="1.3")(_sweep_job)()
    except HydraException as error:
        raise InputError(f"Could not read the keys: {str(error).splitlines()[0]}") from None
    finally:
        sys.argv = saved


def _sweep_job(composed: DictConfig) -> None:
    job, config = HydraConfig.get().job, plain(composed)
    config["out"] = str(Path(config["out"]) / str(job.num))
    _run(job.name, config)
