"""What steers and records a fit. Each is an ordinary Lightning callback."""

import math
import time
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from pytorch_lightning.loggers import TensorBoardLogger

from seisnet.core import DivergenceError, Progress
from seisnet.training.calibration.held_out import Trial
from seisnet.training.inference.checkpoint import load_tensors, save_tensors
from seisnet.training.module import InversionModule

CHECK_EVERY = 10  # steps
_PICTURES = 4
_DIVERGED = 1e6  # the loss starts near 1


class _AfterStep(pl.Callback):
    """Acts once for each optimiser step, however many batches that takes."""

    def on_train_batch_end(
        self, trainer: pl.Trainer, module: Any, outputs: Any, batch: Any, number: int
    ) -> None:
        if (number + 1) % trainer.accumulate_grad_batches == 0:
            self.after_step(trainer, module)

    def after_step(self, trainer: pl.Trainer, module: InversionModule) -> None:
        raise NotImplementedError


class WatchLoss(_AfterStep):
    """Reports progress, and stops a run that diverges."""

    def __init__(self, progress: Progress | None) -> None:
        self.progress = progress

    def after_step(self, trainer: pl.Trainer, module: InversionModule) -> None:
        done = module._steps_done
        if module.device.type != "cpu" and done % CHECK_EVERY and not trainer.should_stop:
            return  # reading a loss makes the host wait for the device
        step, read = module._earlier_steps + done, module._read_losses()
        for losses in read:
            if not (math.isfinite(losses["loss"]) and losses["loss"] < _DIVERGED):
                raise DivergenceError(
                    f"Training diverged at step {step}: the loss is {losses['loss']:.3g}. Lower "
                    "trainer.learning_rate, and check the logs' units."
                )
        if self.progress and read:
            loss = read[-1].get("property", read[-1]["loss"])
            self.progress(step, module.settings.max_steps, {"loss": loss})

    def on_exception(self, trainer: pl.Trainer, module: Any, exception: BaseException) -> None:
        if isinstance(exception, KeyboardInterrupt):
            raise exception  # Lightning would turn it into sys.exit, even in a notebook


class StopAtCorrelation(_AfterStep):
    """Stops once the estimate correlates well enough with the training logs."""

    def __init__(self, wanted: float) -> None:
        self.wanted = wanted

    def after_step(self, trainer: pl.Trainer, module: InversionModule) -> None:
        if module._steps_done % CHECK_EVERY == 0:
            correlation = self._correlation(module)
            module.log(f"{module._stage}/correlation", correlation, batch_size=1)
            reached = trainer.strategy.reduce_boolean_decision(correlation >= self.wanted)
            trainer.should_stop = trainer.should_stop or reached

    @torch.no_grad()
    def _correlation(self, module: InversionModule) -> float:
        """Mean over wells and curves, with the trend put back."""
        batches = module._data._batches
        wells, scaling = batches.wells, batches.scaling
        inputs = batches.of_wells(wells)
        output = module.network.eval()(
            *(inputs[k].to(module.device) for k in ("seismic", "context"))
        )
        module.train()
        trend = torch.tensor(scaling.trend / scaling.spread[:, None]).float()
        pairs = torch.stack([output[:, : len(trend)].cpu() + trend, wells.logs + trend], 2)
        rows = zip(pairs.flatten(0, 1), wells.known.flatten(0, 1), strict=True)
        scores = [torch.corrcoef(pair[:, known])[0, 1] for pair, known in rows if known.sum() > 2]
        return float(torch.stack(scores).nanmean()) if scores else 0.0


class SectionPictures(_AfterStep):
    """Shows the network's section in TensorBoard a few times."""

    def after_step(self, trainer: pl.Trainer, module: InversionModule) -> None:
        step, logger = module._steps_done, trainer.logger
        due = trainer.should_stop or step % max(module._steps // _PICTURES, 50) == 0
        if not (due and isinstance(logger, TensorBoardLogger) and trainer.is_global_zero):
            return
        survey, scaling = module._data._setup.survey, module._data._setup.scaling
        row = survey.geometry.grid[int(survey.geometry.row_counts.argmax())]
        traces = row[row >= 0][:: max(len(row) // 200, 1)]
        values = (
            Trial(module._data._setup, module.network, module._data._held).at(traces).values[:, 0]
        )
        module.train()
        section = values + (scaling.trend[0] - scaling.trend[0].mean()) / scaling.spread[0]
        picture = (section[:, :: scaling.upsample].T / 5 + 0.5).clip(0, 1)
        logger.experiment.add_image("train/section", picture, step, dataformats="HW")


class Snapshots(_AfterStep):
    """Saves the state of a fit now and then, so that a killed run can go on."""

    def __init__(self, path: Path, seconds: float) -> None:
        self.path, self.seconds, self.saved_at = path, seconds, time.monotonic()

    def restore(self, module: InversionModule) -> bool:
        """Load the last state, if there is one. True if the fit was finished."""
        if not self.path.exists():
            return False
        state = load_tensors(self.path)
        module.load_state_dict(state["module"])
        module._optimizer_state, module._history = state["optimizer"], state["history"]
        module._labels = state.get("labels")
        module._steps_done = module._data._resumed_steps = state["steps_done"]
        return bool(state["finished"] or state["steps_done"] >= module._steps)

    def after_step(self, trainer: pl.Trainer, module: InversionModule) -> None:
        if time.monotonic() - self.saved_at > self.seconds and not module._unread:
            self._save(trainer, module, finished=False)

    def on_train_end(self, trainer: pl.Trainer, module: Any) -> None:
        module._read_losses()
        self._save(trainer, module, finished=True)

    def _save(self, trainer: pl.Trainer, module: InversionModule, finished: bool) -> None:
        if trainer.is_global_zero:
            state = {
                "module": module.state_dict(),
                "optimizer": trainer.optimizers[0].state_dict(),
                "steps_done": module._steps_done,
                "history": module._history,
                "finished": finished,
                "labels": None if finished else module._labels,
            }
            save_tensors(self.path, state)
        self.saved_at = time.monotonic()
