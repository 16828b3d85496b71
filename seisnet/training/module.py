"""The Lightning module that trains every network."""

from typing import Any

import pytorch_lightning as pl
import torch
from torch import Tensor, nn

from seisnet.nets import Network
from seisnet.nets.learned_forward import LearnedForward
from seisnet.training.data import Batch
from seisnet.training.optimizers import Muon, hidden_matrices
from seisnet.training.settings import TrainSettings

_SPREAD_WEIGHT = 0.003  # small, so that learning its error costs the estimate nothing
_WARM_UP = 0.05


class InversionModule(pl.LightningModule):
    """Minimises the weighted sum of whichever of these losses apply.

    - property: the estimate against the logs, where they were measured.
    - seismic: the forward model of the estimate against the unlabelled trace.
    - synthesis: a learned forward model of the logs against the trace at the well.
    - reconstruction: a network's copy of its input.
    - spread: the Laplace likelihood of the error that a network expects of itself.

    Args:
        modelling: a physical or learned forward model, or None for supervised training.
        steps: the length of the learning-rate schedule.
    """

    def __init__(
        self, network: Network, modelling: nn.Module | None, settings: TrainSettings, steps: int
    ) -> None:
        super().__init__()
        self.network, self.modelling, self.settings, self.steps = (
            network,
            modelling,
            settings,
            steps,
        )
        self.steps_done = 0
        self.optimizer_state: dict[str, Any] | None = None

    def losses(self, batch: Batch) -> dict[str, Tensor]:
        """The terms of the loss and their weighted sum, `total`."""
        settings, seismic, weights = self.settings, batch["seismic"], batch["property_weights"]
        output, copy = self.network.with_reconstruction(seismic, batch["context"])
        curves = self.network.layout.outputs
        estimate, traces = output[:, :curves].float(), seismic[:, :, self.network.centre]
        error = estimate - batch["logs"]
        terms = {"property": (settings.property_weight, (weights * error.square()).sum())}
        if self.network.gives_spread:
            log_spread = output[:, curves:].float().clamp(-7, 3)
            likelihood = log_spread + error.detach().abs() * torch.exp(-log_spread)
            terms["spread"] = (_SPREAD_WEIGHT, (weights * likelihood).sum())
        if copy is not None:
            terms["reconstruction"] = (
                settings.reconstruction_weight,
                (copy - seismic).square().mean(),
            )

        def misfit(logs: Tensor, name: str, rows: slice) -> Tensor:
            assert self.modelling is not None
            with torch.autocast(self.device.type if self.on_gpu else "cpu", enabled=False):
                residual = self.modelling(logs[rows]) - traces[rows]
            return (batch[f"{name}_weights"][rows] * residual.square()).sum() / traces.shape[1]

        last = slice(-settings.unlabelled, None)
        if self.modelling is not None and settings.unlabelled:
            terms["seismic"] = (settings.seismic_weight, misfit(estimate, "seismic", last))
        if isinstance(self.modelling, LearnedForward):
            real = slice(-settings.unlabelled - settings.wells, None)
            terms["synthesis"] = (
                settings.synthesis_weight,
                misfit(batch["logs"], "synthesis", real),
            )
        total = torch.stack([weight * value for weight, value in terms.values()]).sum()
        return {"total": total} | {name: value.detach() for name, (_, value) in terms.items()}

    def training_step(self, batch: Batch, _: int) -> dict[str, Tensor]:
        share = 1.0
        if self.settings.schedule == "one_cycle":
            rising = (self.steps_done + 1) / (_WARM_UP * self.steps)
            share = min(rising, 1.0, 1.5 * (1 - self.steps_done / self.steps))
        for group in self.trainer.optimizers[0].param_groups:
            group["lr"] = share * self.settings.learning_rate
        self.steps_done += 1
        losses = self.losses(batch)
        return {"loss": losses.pop("total")} | losses

    def configure_optimizers(self) -> torch.optim.Optimizer:
        rate, decay = self.settings.learning_rate, self.settings.weight_decay
        optimizer: torch.optim.Optimizer
        if self.settings.optimizer == "adam":
            optimizer = torch.optim.Adam(self.parameters(), rate, weight_decay=decay, foreach=True)
        else:
            matrices = hidden_matrices(self.network, self.network.inputs)
            others = [p for p in self.parameters() if not any(p is m for m in matrices)]
            optimizer = Muon(matrices, others, rate, decay)
        if self.optimizer_state:
            optimizer.load_state_dict(self.optimizer_state)
        return optimizer
