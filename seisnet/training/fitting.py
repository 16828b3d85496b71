"""One run of the Lightning trainer, with our options and the user's."""

import inspect
import logging
import os
import signal
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from pytorch_lightning.callbacks import Checkpoint, ModelCheckpoint, ProgressBar
from pytorch_lightning.loggers import CSVLogger, Logger, TensorBoardLogger
from pytorch_lightning.plugins.environments import LightningEnvironment, TorchElasticEnvironment
from pytorch_lightning.strategies import DDPStrategy
from pytorch_lightning.utilities.exceptions import MisconfigurationException
from torch import distributed

from seisnet.core import InputError
from seisnet.training.callbacks import CHECK_EVERY
from seisnet.training.data import EPOCH_STEPS
from seisnet.training.module import InversionModule
from seisnet.training.settings import CHOICES

_OURS = {
    "set trainer.max_steps": (
        "max_steps", "min_steps", "max_epochs", "min_epochs", "fast_dev_run", "limit_train_batches",
    ),
    "set device= and trainer.devices": (
        "accelerator", "devices", "strategy", "num_nodes", "plugins",
    ),
    "use callbacks.NAME._target_=": ("callbacks",),
    "use logger=": ("logger",),
    "set out=": ("default_root_dir",),
    "every step draws a new batch, which seisnet shares among the processes itself": (
        "overfit_batches", "use_distributed_sampler", "reload_dataloaders_every_n_epochs",
    ),
    "nothing is tested or predicted through the Trainer": (
        "limit_test_batches", "limit_predict_batches",
    ),
    "seisnet watches the loss through callbacks and logging": ("barebones",),
}  # fmt: skip
_VALIDATING = ("val_check_interval", "check_val_every_n_epoch", "limit_val_batches")


def check_trainer_options(options: Mapping[str, Any]) -> None:
    """Refuse, by name, the `lightning.` keys that `pl.Trainer` lacks or that we cannot honour."""
    known = inspect.signature(pl.Trainer).parameters
    for key, value in options.items():
        if key not in known:
            raise InputError(f"lightning.{key} is not an option of Lightning's Trainer.")
        for remedy, keys in _OURS.items():
            if key in keys:
                raise InputError(f"lightning.{key} cannot be honoured: {remedy}.")
        if key == "precision" and value not in CHOICES[key]:
            raise InputError(f"lightning.precision={value}: give {' or '.join(CHOICES[key])}.")
        if key == "accumulate_grad_batches" and not (type(value) is int and value > 0):
            raise InputError(f"lightning.{key}={value}: give a whole number of 1 or more.")


def needs_validation(callbacks: Sequence[pl.Callback], options: Mapping[str, Any]) -> bool:
    monitors = (str(getattr(callback, "monitor", "")) for callback in callbacks)
    return any(name.startswith("val") for name in monitors) or any(map(options.get, _VALIDATING))


def build_logger(logger: str | Logger | None, folder: Path | None) -> Logger | None:
    """A named logger writes under `folder`, by default `lightning_logs`."""
    if isinstance(logger, Logger):
        return logger
    if logger in (None, False, "none"):
        return None
    if logger == "csv":
        return CSVLogger(_root(folder), name="", version="")
    if logger == "tensorboard":
        return TensorBoardLogger(_root(folder), "tensorboard", "", default_hp_metric=False)
    raise InputError(f"logger={logger} is unknown. Choose tensorboard, csv, none or a _target_.")


def fit(
    module: InversionModule,
    device: torch.device,
    callbacks: Sequence[pl.Callback],
    logger: Logger | None,
    folder: Path | None,
    options: Mapping[str, Any],
) -> None:
    """Train `module` for the steps that it has left, with `options` over ours."""
    steps = module._steps - module._steps_done
    for callback in callbacks:
        if isinstance(callback, ModelCheckpoint) and callback.dirpath is None:
            callback.dirpath = str(_root(folder).resolve() / "checkpoints")
    ours: dict[str, Any] = {
        "accelerator": device.type,
        "precision": module.settings.precision,
        "max_steps": steps,
        "gradient_clip_val": 1.0,
        "logger": logger or False,
        "log_every_n_steps": min(CHECK_EVERY, steps),
        # Not the working folder, where under Slurm Lightning would load any hpc_ckpt_N.ckpt.
        "default_root_dir": _root(folder),
        "enable_checkpointing": any(isinstance(each, Checkpoint) for each in callbacks),
        "enable_progress_bar": any(isinstance(each, ProgressBar) for each in callbacks),
        "enable_model_summary": False,
        "num_sanity_val_steps": 0,
        "use_distributed_sampler": False,
    }
    if not len(module._data._held):
        ours["limit_val_batches"] = 0
    elif (interval := options.get("val_check_interval")) and interval > EPOCH_STEPS:
        ours["check_val_every_n_epoch"] = None  # so that it may count batches across epochs
    with _quiet_lightning(), _signals_kept(), torch.random.fork_rng(devices=[]):
        try:
            trainer = pl.Trainer(
                callbacks=list(callbacks), **ours | _placement(device) | {**options}
            )
        except (MisconfigurationException, TypeError, ValueError) as error:
            given = ", ".join(f"lightning.{key}" for key in options) or "the callbacks"
            raise InputError(f"Lightning refuses {given}: {error}") from None
        try:
            trainer.fit(module.train(), datamodule=module._data)
        except (MisconfigurationException, RuntimeError) as error:
            if isinstance(error, RuntimeError) and "Early stopping conditioned" not in str(error):
                raise
            raise InputError(f"Check callbacks. and lightning.: {error}") from None


def _root(folder: Path | None) -> Path:
    return folder or Path("lightning_logs")


def _placement(device: torch.device) -> dict[str, Any]:
    # Naming the environment stops Lightning from guessing at Slurm or MPI.
    world = distributed.get_world_size() if distributed.is_initialized() else 1
    if world == 1:
        devices = [device.index or 0] if device.type == "cuda" else 1
        return {"devices": devices, "plugins": [LightningEnvironment()]}
    nodes = world // _processes_here()
    shared = {"strategy": DDPStrategy(), "plugins": [TorchElasticEnvironment()]}
    return shared | {"devices": world // nodes, "num_nodes": nodes}


def _processes_here() -> int:
    return int(os.environ.get("LOCAL_WORLD_SIZE", distributed.get_world_size()))


@contextmanager
def _signals_kept() -> Iterator[None]:
    """Lightning leaves Ctrl-C ignored after an interruption."""
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            if handler is not None and signal.getsignal(number) is not handler:
                signal.signal(number, handler)


@contextmanager
def _quiet_lightning() -> Iterator[None]:
    loggers = [logging.getLogger(name) for name in ("pytorch_lightning", "lightning_fabric")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pytorch_lightning")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
