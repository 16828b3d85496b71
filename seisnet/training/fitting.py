"""One run of the Lightning trainer, with its logging, snapshots and stopping rules."""

import logging
import math
import os
import signal
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from pytorch_lightning.plugins.environments import LightningEnvironment, TorchElasticEnvironment
from pytorch_lightning.strategies import DDPStrategy
from torch import Tensor, distributed
from torch.utils.tensorboard import SummaryWriter

from seisnet.core import DivergenceError, Progress
from seisnet.training.data import Batches
from seisnet.training.inference.checkpoint import load_tensors, save_tensors
from seisnet.training.module import InversionModule

_LOG_EVERY, _PICTURES = 10, 4
_DIVERGED = 1e6  # the loss starts near 1


@dataclass
class Stage:
    """One fit among those that make up a training run.

    Attributes:
        name: prefix of its TensorBoard curves, and name of its snapshot.
        first_step: how many of the run's steps come before it.
        picture: gives the network's current (samples, traces) section, scaled from 0 to 1.
    """

    name: str
    first_step: int = 0
    writer: SummaryWriter | None = None
    snapshots: Path | None = None
    progress: Progress | None = None
    picture: Callable[[], Tensor] | None = None
    history: dict[str, list[float]] = field(default_factory=dict)

    @property
    def snapshot(self) -> Path | None:
        return self.snapshots / f"{self.name}.pt" if self.snapshots else None


def fit(module: InversionModule, batches: Batches, stage: Stage, device: torch.device) -> None:
    """Train `module` to the end of its schedule, from the stage's snapshot if there is one."""
    if stage.snapshot and stage.snapshot.exists():
        state = load_tensors(stage.snapshot)
        module.load_state_dict(state["module"])
        module.optimizer_state, module.steps_done = state["optimizer"], state["steps_done"]
        stage.history = state["history"]
        if state["finished"]:
            return
    batches.steps = range(module.steps_done, module.steps)
    world = distributed.get_world_size() if distributed.is_initialized() else 1
    options: dict[str, Any] = {"devices": [device.index or 0] if device.type == "cuda" else 1}
    if world > 1:
        environment = TorchElasticEnvironment()
        nodes = world // _processes_here()
        options = {"strategy": DDPStrategy(), "devices": world // nodes, "num_nodes": nodes}
    with _quiet_lightning(), _signals_kept():
        pl.Trainer(
            accelerator=device.type,
            # Naming the environment stops Lightning from guessing at Slurm or MPI.
            plugins=[environment if world > 1 else LightningEnvironment()],
            precision=module.settings.precision,  # type: ignore[arg-type]
            max_steps=len(batches.steps),
            gradient_clip_val=1.0,
            callbacks=[_Monitor(stage, batches)],
            logger=False,
            enable_checkpointing=False,
            enable_progress_bar=False,
            enable_model_summary=False,
            use_distributed_sampler=False,
            **options,
        ).fit(module.train(), batches)


class _Monitor(pl.Callback):
    def __init__(self, stage: Stage, batches: Batches) -> None:
        self.stage, self.batches, self.saved_at = stage, batches, time.monotonic()

    def on_train_batch_end(self, trainer: pl.Trainer, module: Any, outputs: Any, *_: Any) -> None:
        stage, step = self.stage, module.steps_done
        losses = {name: float(value) for name, value in outputs.items()}
        if not (math.isfinite(losses["loss"]) and losses["loss"] < _DIVERGED):
            raise DivergenceError(
                f"Training diverged at step {stage.first_step + step}: the loss is "
                f"{losses['loss']:.3g}. Lower trainer.learning_rate, and check the logs' units."
            )
        for name, value in losses.items():
            if name not in ("loss", "spread"):
                stage.history.setdefault(f"{name} loss", []).append(value)
        wanted = module.settings.stop_at_correlation
        if wanted and step % _LOG_EVERY == 0:
            losses["correlation"] = self._correlation(module)
            reached = losses["correlation"] >= wanted
            trainer.should_stop = trainer.strategy.reduce_boolean_decision(reached)
        finished = trainer.should_stop or step == module.steps
        if stage.progress:
            total = module.settings.max_steps
            stage.progress(stage.first_step + step, total, {"loss": losses["property"]})
        if stage.writer:
            self._log(stage.writer, module, losses, finished)
        due = time.monotonic() - self.saved_at > module.settings.snapshot_seconds
        if stage.snapshot and trainer.is_global_zero and (due or finished):
            state = {
                "module": module.state_dict(),
                "optimizer": trainer.optimizers[0].state_dict(),
                "steps_done": step,
                "history": stage.history,
                "finished": finished,
            }
            save_tensors(stage.snapshot, state)
            self.saved_at = time.monotonic()

    def on_exception(self, trainer: pl.Trainer, module: Any, exception: BaseException) -> None:
        if isinstance(exception, KeyboardInterrupt):
            raise exception  # Lightning would turn it into sys.exit, even in a notebook

    def _log(
        self, writer: SummaryWriter, module: Any, losses: dict[str, float], last: bool
    ) -> None:
        stage, step = self.stage, module.steps_done
        if step % _LOG_EVERY == 0 or last:
            for name, value in losses.items():
                writer.add_scalar(f"{stage.name}/{name}", value, step)
        if stage.picture and (last or step % max(module.steps // _PICTURES, 50) == 0):
            writer.add_image(f"{stage.name}/section", stage.picture(), step, dataformats="HW")
            module.train()

    @torch.no_grad()
    def _correlation(self, module: InversionModule) -> float:
        """Mean over wells and curves, with the trend put back."""
        wells, scaling = self.batches.wells, self.batches.scaling
        context = torch.from_numpy(scaling.context(scaling.axis)).expand(len(wells.logs), -1, -1)
        output = module.network.eval()(wells.patches.to(module.device), context.to(module.device))
        module.train()
        trend = torch.tensor(scaling.trend / scaling.spread[:, None]).float()
        pairs = torch.stack([output[:, : len(trend)].cpu() + trend, wells.logs + trend], 2)
        rows = zip(pairs.flatten(0, 1), wells.known.flatten(0, 1), strict=True)
        scores = [torch.corrcoef(pair[:, known])[0, 1] for pair, known in rows if known.sum() > 2]
        return float(torch.stack(scores).nanmean()) if scores else 0.0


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
