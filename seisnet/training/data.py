"""The Lightning DataModule: pseudo-wells, real wells and unlabelled traces, step by step."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
import pytorch_lightning as pl
import torch

from seisnet.core import Array, Case, InputError, Survey
from seisnet.training.asked_settings import SettingsSpec
from seisnet.training.batches import Batch, share
from seisnet.training.setup import ForwardSpec, ModelSpec, Setup
from seisnet.wells import prepare

EPOCH_STEPS = 25


class InversionData(pl.LightningDataModule):
    """A survey as batches for one network. An epoch is 25 optimiser steps of fresh draws.

    Args:
        survey: it is prepared unless that was done. Of a case, only the survey is kept.
        model: a network's name, class or instance; it decides which neighbours are read.
        forward: a forward model's name, class or instance; it renders the pseudo-wells.
        settings: `TrainSettings`, or a mapping of those that depart from the network's own.
        options: the network's sizes.
        forward_options: arguments of a user's forward model.
        hold_out: names of wells to validate on, and not to train on.
        seed: decides the first weights and every batch.

    Example:
        ```python
        data = InversionData(case, "default", hold_out=["W2"])
        module = InversionModule(data)
        pl.Trainer(max_steps=300).fit(module, data)
        seisnet.save_checkpoint("model.ckpt", module.trained_model())
        ```
    """

    def __init__(
        self,
        survey: Survey | Case,
        model: ModelSpec = "default",
        forward: ForwardSpec = "auto",
        settings: SettingsSpec = None,
        *,
        options: Mapping[str, Any] | None = None,
        forward_options: Mapping[str, Any] | None = None,
        hold_out: Sequence[str] = (),
        seed: int = 0,
    ) -> None:
        super().__init__()
        survey = survey.survey if isinstance(survey, Case) else survey
        survey = survey if survey.is_prepared else prepare(survey, background="none")
        self._setup = Setup(survey, model, forward, settings, options, forward_options, seed)
        names = [well.name for well in self._setup.survey.wells]
        if unknown := [name for name in hold_out if name not in names]:
            raise InputError(f"{unknown[0]} cannot be held out. The wells are {', '.join(names)}.")
        held = np.array([names.index(name) for name in hold_out], int)
        self._hold(held if len(held) else self._spread(self._setup.settings.validation_wells), 0)

    def train_dataloader(self) -> "_Epoch":
        """The batches of an epoch, which follow on from the trainer's step."""
        return _Epoch(self)

    def val_dataloader(self) -> "_Listed":
        """One batch of the held-out wells, or none."""
        setup, wells = self._setup, self._setup.wells.subset(self._held)
        if len(self._held) and (carried := self._batches.carried):
            along = [carried.along(setup.survey.wells[k]) for k in self._held]
            wells = replace(wells, backgrounds=torch.from_numpy(np.stack(along)))
        return _Listed([self._batches.of_wells(wells)] if wells.known.any() else [])

    def _hold(self, held: Array, first_step: int) -> None:
        if len(np.unique(held)) >= len(self._setup.survey.wells):
            raise InputError(
                "Validation needs a well to hold out and another to train on. Add wells, or "
                "monitor train_loss."
            )
        self._held, self._batches = held, self._setup.batches(held, first_step)
        self._resumed_steps = 0

    def _without(self, held: Array, first_step: int) -> "InversionData":
        """The data of a further fit in the same run."""
        other = copy.copy(self)
        other._hold(held, first_step)
        return other

    def _for_folds(self) -> "InversionData":
        other = copy.copy(self)
        other._setup = self._setup.for_folds()
        return other

    def _spread(self, count: int) -> Array:
        """Indices of `count` wells, evenly spaced among the others."""
        survey = self._setup.survey
        cells = [survey.geometry.cells[well.trace] for well in survey.wells]
        order = np.argsort(cells, kind="stable")
        return order[((np.arange(count) + 0.5) * len(order) / max(count, 1)).astype(int)]


class _Listed:
    """Lightning would take a plain list of batches for a list of loaders."""

    def __init__(self, batches: list[Batch]) -> None:
        self.batches = batches

    def __len__(self) -> int:
        return len(self.batches)

    def __iter__(self) -> Iterator[Batch]:
        return iter(self.batches)


class _Epoch:
    def __init__(self, data: InversionData) -> None:
        self.data = data

    def __len__(self) -> int:
        trainer = self.data.trainer
        return EPOCH_STEPS * (trainer.accumulate_grad_batches if trainer else 1)

    def __iter__(self) -> Iterator[Batch]:
        data, trainer = self.data, self.data.trainer
        done = data._resumed_steps + (trainer.global_step if trainer else 0)
        first = done * len(self) // EPOCH_STEPS
        rank, world = (trainer.global_rank, trainer.world_size) if trainer else (0, 1)

        def make(number: int) -> Batch:
            return share(data._batches.batch(number), rank, world)

        numbers = range(first, first + len(self))
        if trainer is None or trainer.strategy.root_device.type == "cpu":
            yield from map(make, numbers)
            return
        with ThreadPoolExecutor(1) as maker:  # the next batch is made while the device works
            coming = maker.submit(make, first)
            for number in numbers:
                batch, coming = coming.result(), maker.submit(make, number + 1)
                yield batch
