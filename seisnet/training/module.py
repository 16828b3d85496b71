"""The Lightning module that trains every network."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pytorch_lightning as pl
import torch
from torch import Tensor, nn

from seisnet.core import InputError
from seisnet.training.batches import Batch
from seisnet.training.calibration.finish import calibrated_model
from seisnet.training.calibration.held_out import Trial
from seisnet.training.calibration.teacher import LESSONS, labels_from
from seisnet.training.data import InversionData
from seisnet.training.inference.checkpoint import checkpoint_content
from seisnet.training.inference.trained_model import TrainedModel
from seisnet.training.losses import (
    Loss,
    PropertyLoss,
    ReconstructionLoss,
    SeismicLoss,
    SpreadLoss,
    Step,
    SynthesisLoss,
    TeacherLoss,
    build_loss,
    label_of,
)
from seisnet.training.optimizers import Muon, one_cycle
from seisnet.training.simulation.forward_models import is_trainable

_DEFAULT_EPOCHS = 1000  # what a Trainer takes when it is given no limit


class InversionModule(pl.LightningModule):
    """A network with its forward model, losses and optimiser, for any `pl.Trainer`.

    It logs `train_loss`, each term as `train/NAME`, and with held-out wells `val_loss`, their
    property loss. The schedule spans the trainer's optimiser steps, or `settings.max_steps` if it
    has no limit. A file that Lightning saves of it is also a seisnet checkpoint.

    Args:
        data: gives the network, the forward model and the settings.
        losses: further terms, as objects or registered names. One named as ours replaces it.

    Attributes:
        network: the `seisnet.nets.Network` being trained.

    Example:
        ```python
        module = InversionModule(data, losses=[Blocky(weight=0.01)])
        pl.Trainer(max_steps=300).fit(module, data)
        result = seisnet.predict(module.trained_model(), case)
        ```
    """

    def __init__(self, data: InversionData, losses: Sequence[Loss | str] = ()) -> None:
        super().__init__()
        self._data, self._setup = data, data._setup.for_own_losses() if losses else data._setup
        share = self._setup.settings.pretrained_share
        self.settings = replace(data._batches.settings, pretrained_share=share)
        self.network = copy.deepcopy(data._setup.network)
        self.modelling = copy.deepcopy(data._setup.modelling)
        self.terms = nn.ModuleList(self._with_ours(losses))
        # Set by a run of several fits, and on resuming one.
        self._stage, self._steps, self._log_every = "train", 0, 1
        self._folds: Sequence[Trial] = ()
        self._optimizer_state: dict[str, Any] | None = None
        self._history: dict[str, list[float]] = {}
        self._unread: list[dict[str, Tensor]] = []
        self._earlier_steps = self._steps_done = 0
        self._labels: Tensor | None = None
        self._only_ours = not losses

    def losses(self, batch: Batch) -> dict[str, Tensor]:
        """Each term of the loss for one batch, by name, and their weighted sum as `total`."""
        step, total, values = self._step(batch), [], {}
        for term in self.terms:
            assert isinstance(term, Loss)
            if (value := term(step)) is None:
                continue
            if not isinstance(value, Tensor) or value.numel() != 1:
                raise InputError(f"The loss {label_of(term)} must give one number, as a tensor.")
            total.append(term.weight * value.float().reshape(()))
            values[label_of(term)] = value.detach().float().reshape(())
        return {"total": torch.stack(total).sum()} | values

    def trained_model(self) -> TrainedModel:
        """The network as it stands, calibrated at the wells, for `predict` or `save_checkpoint`.

        Its weights are first taken back by `settings.pretrained_share`.
        """
        self._read_losses()
        return calibrated_model(
            self._setup,
            self._setup.tempered(self.network),
            self._folds,
            self._earlier_steps + self._steps_done,
            copy.deepcopy(self._history),
        )

    def training_step(self, batch: Batch, number: int) -> Tensor:
        """The total loss of one batch."""
        done, parts = self._steps_done, self.trainer.accumulate_grad_batches
        if number % parts == 0 and done in self._lessons():
            self._teach()
        # For dropout. Seeding every kind of device is slow: each unused one records a stack trace.
        generators = torch.default_generator if self.device.type == "cpu" else torch
        generators.manual_seed(self._data._batches.seed_of(done * parts + number % parts))
        losses = self.losses(batch)
        total = losses.pop("total")
        losses = {"loss": total.detach()} | losses
        if (number + 1) % parts == 0:
            self._unread.append(losses)
        written = (self.trainer.global_step + 1) % max(self._log_every, 1) == 0
        if written or done + 1 >= self._steps:
            self.log("train_loss", losses["loss"], prog_bar=True, logger=False, batch_size=1)
            self.log_dict({f"{self._stage}/{k}": v for k, v in losses.items()}, batch_size=1)
        return total

    def validation_step(self, batch: Batch, _: int) -> None:
        """Log the property loss of the held-out wells."""
        loss = PropertyLoss()(self._step(batch))
        name = "val_loss" if self._stage == "train" else f"{self._stage}/val_loss"
        self.log(name, loss, prog_bar=True, batch_size=1, sync_dist=True)

    def optimizer_step(self, *arguments: Any, **keywords: Any) -> None:
        """Lightning's own, counted."""
        super().optimizer_step(*arguments, **keywords)
        self._steps_done += 1
        if self._steps_done >= self._steps:
            self.trainer.should_stop = True

    def configure_optimizers(self) -> Any:
        """Muon or Adam, and a schedule over optimiser steps."""
        rate, decay = self.settings.learning_rate, self.settings.weight_decay
        optimizer: torch.optim.Optimizer
        if self.settings.optimizer == "adam":
            optimizer = torch.optim.Adam(self.parameters(), rate, weight_decay=decay, foreach=True)
        else:
            optimizer = Muon.of(self, self.network, rate, decay)
        if self._optimizer_state:
            optimizer.load_state_dict(self._optimizer_state)
        resumed = self._data._resumed_steps
        self._steps, self._steps_done = resumed + self._trainer_steps(), resumed
        if self.settings.teaches and self._only_ours and not self.settings.seismic_weight:
            parts = self._trainer.accumulate_grad_batches if self._trainer else 1
            # Nothing reads the unlabelled traces before the first lesson.
            self._data._batches.unlabelled_from = parts * min(self._lessons(), default=self._steps)
        schedule = torch.optim.lr_scheduler.LambdaLR(optimizer, lambda k: self._share(resumed + k))
        return {"optimizer": optimizer, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}

    def on_train_start(self) -> None:
        """Follow a trainer that resumes from one of its own files."""
        self._steps_done = self._data._resumed_steps + self.trainer.global_step

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        """Make Lightning's file one that `seisnet predict` reads too."""
        checkpoint |= checkpoint_content(self.trained_model())

    def _lessons(self) -> list[int]:
        """The steps before which the teacher labels the unlabelled traces; none in a short fold."""
        teaches = self.settings.teaches and self._stage == "train"
        return [int(share * self._steps) for share in LESSONS] if teaches else []

    def _teach(self) -> None:
        setup = self._setup
        with torch.autocast("cuda" if self.on_gpu else "cpu", enabled=False):
            labels = labels_from(Trial(setup, setup.tempered(self.network), self._data._held))
        self._labels = torch.from_numpy(labels)

    def _taught(self, batch: Batch, rows: slice) -> Tensor | None:
        if self._labels is None:
            return None
        self._labels = self._labels.to(batch["nodes"].device)
        labels, rate = self._labels[batch["nodes"][rows, 0, 0]], self.network.layout.upsample
        if "starts" not in batch:
            return labels
        samples = torch.arange(batch["logs"].shape[-1], device=labels.device)
        return labels.take_along_dim(rate * batch["starts"][rows] + samples, -1)

    def _trainer_steps(self) -> int:
        if self._trainer is None or (
            self.trainer.max_steps < 0 and self.trainer.max_epochs in (None, -1, _DEFAULT_EPOCHS)
        ):
            return self.settings.max_steps
        return int(self.trainer.estimated_stepping_batches)

    def _share(self, step: int) -> float:
        """Of the learning rate."""
        return 1.0 if self.settings.schedule == "constant" else one_cycle(step, self._steps)

    def _read_losses(self) -> list[dict[str, float]]:
        """The losses of the steps since the last call. Reading them waits for the device."""
        read = [{name: float(value) for name, value in each.items()} for each in self._unread]
        self._unread = []
        for losses in read:
            for name, value in losses.items():
                if name not in ("loss", "spread"):
                    self._history.setdefault(f"{name} loss", []).append(value)
        return read

    def _with_ours(self, losses: Sequence[Loss | str]) -> list[Loss]:
        settings = self.settings
        ours: list[Loss] = [PropertyLoss(settings.property_weight), SpreadLoss()]
        ours.append(ReconstructionLoss(settings.reconstruction_weight))
        if settings.unlabelled and settings.seismic_weight:
            ours.append(SeismicLoss(settings.seismic_weight))
        if settings.teaches:
            ours.append(TeacherLoss(settings.teacher_weight))
        if is_trainable(self.modelling):
            ours.append(SynthesisLoss(settings.synthesis_weight))
        theirs = [build_loss(loss) if isinstance(loss, str) else loss for loss in losses]
        if not all(isinstance(loss, Loss) for loss in theirs):
            raise InputError("Each loss must be a name or an instance of seisnet.training.Loss.")
        replaced = {label_of(loss) for loss in theirs}
        return [loss for loss in ours if label_of(loss) not in replaced] + theirs

    def _step(self, batch: Batch) -> Step:
        network, settings, seismic = self.network, self.settings, batch["seismic"]
        output, reconstruction = network.with_reconstruction(seismic, batch["context"])
        rows, curves, samples = batch["logs"].shape
        if output.shape != (rows, curves * (1 + network.gives_spread), samples):
            raise InputError(
                f"model={self._setup.name} gave an output of shape {tuple(output.shape)}, "
                f"where (batch, outputs, samples x upsample) is {(rows, curves, samples)}."
            )
        unlabelled = slice(max(rows - settings.unlabelled, 0), None)
        return Step(
            estimate=output[:, :curves].float(),
            logs=batch["logs"],
            log_weights=batch["property_weights"],
            seismic=batch["recorded"],
            seismic_weights=batch["seismic_weights"],
            unlabelled=unlabelled,
            real=slice(max(rows - settings.unlabelled - settings.wells, 0), None),
            log_spread=output[:, curves:].float().clamp(-7, 3) if network.gives_spread else None,
            reconstruction=reconstruction,
            batch=batch,
            network=network,
            forward_model=self.modelling,
            scaling=self._setup.scaling,
            taught=self._taught(batch, unlabelled),
        )
