"""Starting a command: once, on several processes, or as a sweep."""

import gc
import importlib
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import hydra
import yaml
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf

from seisnet.core import InputError
from seisnet.runtime.workers import run_workers
from seisnet.workflows.composition import CONFIG_MODULE, Composer
from seisnet.workflows.config import Config, load_config, resolve
from seisnet.workflows.extensions import check_names, import_plugins
from seisnet.workflows.overrides import checked_override, quoted, split_folders
from seisnet.workflows.user_files import search_path

_SWEEP_FLAGS = ("-m", "--multirun")


def launch(command: str, arguments: Sequence[str]) -> int:
    """Run `command` with its `key=value` arguments, and return the exit status."""
    overrides = [argument for argument in arguments if argument not in (*_SWEEP_FLAGS, "--cfg")]
    if any(flag in arguments for flag in _SWEEP_FLAGS):
        _sweep(command, overrides)
        return 0
    if "--cfg" in arguments:
        config = load_config(command, overrides)
        check_names(config)
        print(yaml.safe_dump(dict(config), allow_unicode=True, sort_keys=False), end="")
        return 0
    config = load_config(command, overrides, new_folder(command))
    processes = config.get("trainer", {}).get("devices") if command == "train" else 1
    processes = 1 if processes is None else processes
    if type(processes) is not int or not 1 <= processes <= 256:
        raise InputError(f"trainer.devices={processes}: give how many processes, from 1 to 256.")
    if processes > 1 and "RANK" not in os.environ:
        return run_workers([command, *overrides, f"out={config['out']}"], processes)
    _run(command, config)
    return 0


def new_folder(command: str) -> str:
    """A folder under runs/ that does not exist yet."""
    stem = f"runs/{command}-{time.strftime('%Y%m%d-%H%M%S')}"
    return f"{stem}-{os.getpid()}" if Path(stem).exists() else stem


def _run(command: str, config: Config) -> None:
    config["out"] = str(config["out"])
    import_plugins(config)
    check_names(config)
    _imported(f"seisnet.workflows.commands.{command}").run(config)


def _imported(name: str) -> ModuleType:
    """Imports make many objects that last. Searching them for garbage takes seconds."""
    if name in sys.modules or not gc.isenabled():
        return importlib.import_module(name)
    gc.disable()
    try:
        return importlib.import_module(name)
    finally:
        gc.freeze()
        gc.enable()


def _sweep(command: str, arguments: Sequence[str]) -> None:
    """Hydra's multirun. Job N writes to the folder N under `out`."""
    folders, arguments = split_folders(arguments)
    composer = Composer(command, folders)
    given = [argument for argument in arguments if argument.startswith("out=")]
    out = given[-1] if given else f"out={new_folder(command)}"
    keys = [argument for argument in (*arguments, out) if argument is out or argument not in given]
    overrides = [checked_override(key, composer, sweep=True) for key in keys]
    for job_overrides in composer.jobs_of(overrides):  # also finds the options that have no file
        composer.compose(job_overrides)

    def run_job(composed: DictConfig) -> None:
        job = HydraConfig.get()
        folder = quoted(str(Path(str(composed.out)) / str(job.job.num)))
        # Read unresolved, or the escape of a ${ in a path would be spent before it is composed.
        task: Any = OmegaConf.to_container(job.overrides.task, resolve=False)
        _run(command, resolve(Composer(command, folders), [*task, f"out={folder}"]))

    places = ",".join(quoted(search_path(folder)) for folder in folders)
    overrides += ["hydra.sweep.dir=${out}", "hydra.output_subdir=null"]
    overrides += ["hydra/job_logging=none", "hydra/hydra_logging=none", f"hydra.job.name={command}"]
    overrides += [f"hydra.searchpath=[{places}]"]
    saved, sys.argv = sys.argv, ["seisnet", "--multirun", *overrides]
    os.environ["HYDRA_FULL_ERROR"] = "1"  # or Hydra prints errors itself and exits with 1
    try:
        hydra.main(f"pkg://{CONFIG_MODULE}", command, version_base="1.3")(run_job)()
    except HydraException as error:
        raise InputError(f"Could not read the keys: {str(error).splitlines()[0]}") from None
    finally:
        sys.argv = saved
