"""From a prepared survey to a trained model: prepare, simulate, fit, calibrate."""

import copy
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from pytorch_lightning.loggers import Logger

from seisnet.core import Array, InputError, Note, Progress, Survey
from seisnet.core.device import resolve_device
from seisnet.training.asked_settings import SettingsSpec
from seisnet.training.calibration.held_out import Trial
from seisnet.training.callbacks import (
    CHECK_EVERY,
    SectionPictures,
    Snapshots,
    StopAtCorrelation,
    WatchLoss,
)
from seisnet.training.data import InversionData
from seisnet.training.fitting import build_logger, check_trainer_options, fit, needs_validation
from seisnet.training.inference.trained_model import TrainedModel
from seisnet.training.losses import Loss
from seisnet.training.module import InversionModule
from seisnet.training.setup import ForwardSpec, ModelSpec

_HOLDOUT_SHARE = 0.4  # of the steps; the last fold's network is trained on, so less is lost
_LAST_FIT_ONLY = ("max_time", "enable_checkpointing", "enable_model_summary", "profiler")


def train_model(
    survey: Survey,
    model: ModelSpec = "default",
    forward: ForwardSpec = "auto",
    settings: SettingsSpec = None,
    *,
    options: Mapping[str, Any] | None = None,
    seed: int = 0,
    device: str | torch.device = "auto",
    log_folder: Path | None = None,
    snapshot_folder: Path | None = None,
    progress: Progress | None = None,
    forward_options: Mapping[str, Any] | None = None,
    losses: Sequence[Loss | str] = (),
    callbacks: Sequence[pl.Callback] = (),
    logger: str | Logger | None = None,
    lightning: Mapping[str, Any] | None = None,
) -> TrainedModel:
    """Train a network on a prepared survey. The same inputs and `seed` give the same model.

    Args:
        settings: `TrainSettings`, or a mapping of those that depart from the network's own.
        options: the network's sizes.
        log_folder: receives what a named `logger` and a `ModelCheckpoint` write.
        snapshot_folder: receives the state of training, which continues from what is there.
        callbacks: act on the last fit, and not on the short held-out ones.
        lightning: options of `pl.Trainer`.
    """
    started, where, lightning = time.perf_counter(), resolve_device(device), dict(lightning or {})
    check_trainer_options(lightning)
    if not all(isinstance(callback, pl.Callback) for callback in callbacks):
        raise InputError("Each callback must be an instance of pytorch_lightning.Callback.")
    writer = build_logger(logger, log_folder)
    data = InversionData(
        survey,
        model,
        forward,
        settings,
        options=options,
        forward_options=forward_options,
        seed=seed,
    )
    applied, folds, done = data._setup.settings, list[Trial](), 0
    weights = None

    def run(
        module: InversionModule, name: str, steps: int, theirs: Sequence[pl.Callback] = ()
    ) -> None:
        module._stage, module._steps, module._earlier_steps = name, steps, done
        ours: list[pl.Callback] = [WatchLoss(progress)]
        if applied.stop_at_correlation:
            ours.append(StopAtCorrelation(applied.stop_at_correlation))
        if snapshot_folder:
            ours.append(
                saver := Snapshots(snapshot_folder / f"{name}.pt", applied.snapshot_seconds)
            )
            if saver.restore(module):
                return
        kept = {k: v for k, v in lightning.items() if name == "train" or k not in _LAST_FIT_ONLY}
        if not callbacks and "log_every_n_steps" not in lightning:
            module._log_every = min(CHECK_EVERY, steps - module._steps_done)  # no one reads more
        fit(module, where, [*ours, *theirs], writer, log_folder, kept)

    tested = data._for_folds()
    for number, held in enumerate(_folds(tested), 1):
        steps = int(_HOLDOUT_SHARE * applied.max_steps / applied.holdout_folds)
        module = InversionModule(tested._without(held, done), copy.deepcopy(losses))
        run(module, f"fold_{number}", steps)
        folds.append(Trial(tested._setup, module._setup.tempered(module.network).to(where), held))
        weights, done = module.network.state_dict(), done + steps

    held = data._held
    if not len(held) and needs_validation(callbacks, lightning):
        held = data._spread(max(len(data._setup.survey.wells) // 5, 1))
    module = InversionModule(data._without(held, done), losses)
    if weights and not len(held):  # a fold's network has seen the wells to validate on
        module.network.load_state_dict(weights)
    module._folds = folds
    run(module, "train", applied.max_steps - done, [SectionPictures(), *callbacks])

    trained = module.to(where).trained_model()
    trained.diagnostics["seconds"] = {"train": time.perf_counter() - started}
    if len(held):
        names = ", ".join(data._setup.survey.wells[index].name for index in held)
        text = f"The network's last fit did not train on {names}, which gave val_loss."
        trained = replace(trained, notes=(*trained.notes, Note(text, "info", "training")))
    return trained


def _folds(data: InversionData) -> list[Array]:
    """The wells that each fold holds out."""
    settings = data._setup.settings
    if _HOLDOUT_SHARE * settings.max_steps < settings.holdout_folds:
        return []
    return data._setup.sites.folds(settings.holdout_folds)
