"""The terms of the training loss. Ours are written as a user's would be."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import torch
from torch import Tensor, nn

from seisnet.core import InputError
from seisnet.core.registry import Registry
from seisnet.nets import Network
from seisnet.training.scaling import Scaling


@dataclass(frozen=True, eq=False)
class Step:
    """What a loss may see of one batch, in the network's units.

    Seismic is divided by its RMS. A curve is (ln(value) - trend) / spread. Rows are pseudo-wells,
    then real wells, then unlabelled traces, and each kind of weight sums to one over the batch.

    Attributes:
        estimate: (rows, curves, output samples) the network's answer.
        logs, log_weights: like `estimate`; the weight is 0 where nothing was measured.
        seismic: (rows, channels, samples) the traces being inverted.
        seismic_weights: (rows, 1, samples), 0 but where a live unlabelled trace lacks no stack.
        unlabelled, real: rows that hold every unlabelled trace, and every real well.
        log_spread: like `estimate`, the ln of the error that the network expects; or None.
        reconstruction: the network's copy of `batch["seismic"]`, or None.
        batch: also the network's inputs, `seismic` (rows, channels, offsets, samples), `context`.
        forward_model: from curves to seismic, or None with `forward=none`.
        taught: like `estimate[unlabelled]`, a teacher's labels; None until there are any.
    """

    estimate: Tensor
    logs: Tensor
    log_weights: Tensor
    seismic: Tensor
    seismic_weights: Tensor
    unlabelled: slice
    real: slice
    log_spread: Tensor | None
    reconstruction: Tensor | None
    batch: Mapping[str, Tensor]
    network: Network
    forward_model: nn.Module | None
    scaling: Scaling
    taught: Tensor | None = None

    def residual(self, curves: Tensor, rows: slice) -> Tensor:
        """(n, channels, samples) synthetic less recorded seismic, for `rows` of `curves`."""
        assert self.forward_model is not None
        with torch.autocast("cuda" if curves.is_cuda else "cpu", enabled=False):
            if "starts" not in self.batch:
                return self.forward_model(curves[rows]) - self.seismic[rows]
            # Long traces come as windows, and the forward model takes them whole.
            starts, rate, seismic = (
                self.batch["starts"][rows],
                self.scaling.upsample,
                self.seismic[rows],
            )
            samples = torch.arange(self.scaling.axis.count * rate, device=curves.device)
            inside = (samples - rate * starts).clamp(0, curves.shape[-1] - 1)
            synthetic = self.forward_model(curves[rows].take_along_dim(inside, -1))
            return synthetic.take_along_dim(starts + samples[: seismic.shape[-1]], -1) - seismic


class Loss(nn.Module):
    """One term of the loss: `forward(step)` gives a scalar, or None where it does not apply.

    Args:
        weight: its factor in the total.

    Example:
        ```python
        @register_loss("blocky")
        class Blocky(Loss):
            def forward(self, step):
                return step.estimate.diff().abs().mean()
        ```
    """

    name: ClassVar[str] = ""
    """What it is logged as; by default its registered name, or its class's."""

    def __init__(self, weight: float = 1.0) -> None:
        super().__init__()
        if isinstance(weight, bool) or not isinstance(weight, int | float) or not weight >= 0:
            raise InputError(f"The loss {label_of(self)} has weight={weight}: give 0 or more.")
        self.weight = weight

    def forward(self, step: Step) -> Tensor | None:
        """The term for one batch, before its weight."""
        raise NotImplementedError


_LOSSES: Registry[Loss] = Registry("losses")


def register_loss(name: str) -> Any:
    """Class decorator that makes a `Loss` available as `losses.NAME.weight=...`.

    Args:
        name: what commands and logs call it. One of ours replaces that term.
    """
    return _LOSSES.register(name)


def build_loss(name: str, **options: Any) -> Loss:
    """A registered loss.

    Args:
        name: as registered.
        **options: arguments of its constructor, such as `weight`.
    """
    kind = _LOSSES.find(name)
    try:
        inspect.signature(kind).bind(**options)
    except TypeError as error:
        raise InputError(f"losses.{name} cannot be built: {error}.") from None
    return kind(**options)


def label_of(loss: Loss) -> str:
    return loss.name or _LOSSES.name_of(type(loss)) or type(loss).__name__


@register_loss("property")
class PropertyLoss(Loss):
    """The mean squared error of the estimate, where the logs were measured."""

    def forward(self, step: Step) -> Tensor:
        """Over real wells and pseudo-wells alike."""
        return (step.log_weights * (step.estimate - step.logs).square()).sum()


@register_loss("seismic")
class SeismicLoss(Loss):
    """The mean squared misfit of the estimate's synthetic, at the unlabelled traces."""

    def forward(self, step: Step) -> Tensor | None:
        """None without a forward model."""
        if step.forward_model is None:
            return None
        residual = step.residual(step.estimate, step.unlabelled)
        return (step.seismic_weights[step.unlabelled] * residual.square()).mean(1).sum()


@register_loss("teacher")
class TeacherLoss(Loss):
    """The mean squared error of the estimate against a teacher's, at the unlabelled traces."""

    def forward(self, step: Step) -> Tensor | None:
        """None until the teacher has given labels."""
        if step.taught is None:
            return None
        squares = (step.estimate[step.unlabelled] - step.taught).square().mean(1, keepdim=True)
        coarse = squares.unflatten(-1, (-1, step.scaling.upsample)).mean(-1)
        return (step.seismic_weights[step.unlabelled] * coarse).sum()


@register_loss("synthesis")
class SynthesisLoss(Loss):
    """The mean squared misfit of the logs' synthetic, which trains a learned forward model."""

    def forward(self, step: Step) -> Tensor | None:
        """None without a forward model."""
        if step.forward_model is None:
            return None
        residual = step.residual(step.logs, step.real)
        return (step.batch["synthesis_weights"][step.real] * residual.square()).mean(1).sum()


@register_loss("reconstruction")
class ReconstructionLoss(Loss):
    """The mean squared error of a network's copy of its input."""

    def forward(self, step: Step) -> Tensor | None:
        """None for a network without a head for it."""
        if step.reconstruction is None:
            return None
        return (step.reconstruction - step.batch["seismic"]).square().mean()


@register_loss("spread")
class SpreadLoss(Loss):
    """The Laplace likelihood of the error that a network expects of itself.

    Args:
        weight: small, so that learning its error costs the estimate nothing.
    """

    def __init__(self, weight: float = 0.003) -> None:
        super().__init__(weight)

    def forward(self, step: Step) -> Tensor | None:
        """None for a network that gives no spread."""
        if step.log_spread is None:
            return None
        return (step.log_weights * spread_misfit(step.estimate - step.logs, step.log_spread)).sum()


def spread_misfit(errors: Tensor, log_spread: Tensor) -> Tensor:
    """Each error's negative log-likelihood, up to a constant. It trains the spread alone."""
    return log_spread + errors.detach().abs() * torch.exp(-log_spread)
