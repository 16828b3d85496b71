"""The forward model as training sees it: from the network's units to normalised seismic."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from seisnet.core import InputError, Survey, Target
from seisnet.core.registry import Registry
from seisnet.core.target import ELASTIC_CURVES
from seisnet.nets.learned_forward import LearnedForward
from seisnet.physics import ForwardModel, convolve
from seisnet.physics.forward import PHYSICAL_FORWARDS
from seisnet.training.scaling import Scaling
from seisnet.training.well_data import WellData

FORWARDS = ("auto", *PHYSICAL_FORWARDS, "learned", "none")
_PRETRAINING_STEPS = 200
_OWN: Registry[nn.Module] = Registry("forward")


def register_forward(name: str) -> Any:
    """Class decorator that makes a forward model available as `forward=name`.

    The class is an `nn.Module` built as `Class(survey, **options)`, or a subclass of
    `seisnet.physics.ForwardModel`. It maps ln(properties), (batch, curves, samples x upsample), to
    (batch, channels, samples) in the survey's amplitudes. Its attribute `curves` may name the
    properties; by default they are the target's, or impedance. Parameters are fitted at the wells.

    Args:
        name: what commands call it.
    """
    return _OWN.register(name)


def own_forward(
    survey: Survey, forward: str | type[nn.Module] | nn.Module, options: Mapping[str, Any]
) -> tuple[str, nn.Module | None]:
    """The forward model's name, and the model itself if it is a user's."""
    if isinstance(forward, str) and forward in FORWARDS:
        if options:
            raise InputError(f"forward={forward} has no option {next(iter(options))}.")
        return forward, None
    if isinstance(forward, nn.Module):
        return _OWN.name_of(type(forward)) or type(forward).__name__, forward
    try:
        kind = _OWN.find(forward) if isinstance(forward, str) else forward
    except InputError:
        raise InputError(
            f"forward={forward} is unknown. Choose from {', '.join((*FORWARDS, *_OWN))}, or name "
            "the module that registers it with plugins=[module]."
        ) from None
    name, signature = _OWN.name_of(kind) or kind.__name__, inspect.signature(kind)
    arguments: tuple[Any, ...] = (survey,)
    if issubclass(kind, ForwardModel) and next(iter(signature.parameters)) == "wavelets":
        ours = ForwardModel.for_survey(survey)
        arguments = (ours.wavelets, ours.upsample, ours.kind, ours.angles)
    try:
        signature.bind(*arguments, **options)
    except TypeError as error:
        raise InputError(f"forward={name} cannot be built: {error}.") from None
    return name, kind(*arguments, **options)


def choose_forward(
    survey: Survey, forward: str, own: nn.Module | None = None
) -> tuple[str, tuple[str, ...]]:
    """The forward model's name, and the curves that it is driven by.

    These need not be the target: a network for density also estimates impedance, which can be
    checked against the seismic.
    """
    target = survey.target

    def logged(curves: tuple[str, ...]) -> bool:
        masks = ([well.valid(curve, survey.axis) for curve in curves] for well in survey.wells)
        return any(np.all(mask, axis=0).any() for mask in masks)

    if forward == "auto":
        by_angle = survey.angles and target.name != "elastic_impedance" and logged(ELASTIC_CURVES)
        acoustic = target.reflects or logged(("impedance",))
        forward = "zoeppritz" if by_angle else "convolution" if acoustic else "none"
    if forward in ("none", "learned"):
        return forward, target.curves if forward == "learned" else ()
    drivers = (target if target.reflects else Target.named("impedance")).curves
    if own is not None:
        elastic = isinstance(own, ForwardModel) and own.kind != "convolution"
        drivers = tuple(getattr(own, "curves", ELASTIC_CURVES if elastic else drivers))
    elif forward == "convolution":
        if target.name == "elastic":
            raise InputError("target=elastic needs forward=zoeppritz, aki_richards or learned.")
    elif survey.angles:
        drivers = ELASTIC_CURVES
    else:
        raise InputError(
            f"forward={forward} models angle stacks: give angles=[...], or use forward=convolution."
        )
    if not logged(drivers):
        raise InputError(
            f"forward={forward} needs {', '.join(drivers)}, which no training well has inside the "
            "time window. Check wells= and window=, or use forward=learned or forward=none."
        )
    return forward, drivers


class PhysicalModelling(nn.Module):
    """(batch, curves, output samples) to (batch, channels, samples).

    The wavelet at time t is the sum over j of `envelopes[j, t]` x `wavelets[channel, j]`.
    """

    trend: Tensor
    spread: Tensor
    wavelets: Tensor
    envelopes: Tensor

    def __init__(self, survey: Survey, scaling: Scaling, kind: str, drivers: int) -> None:
        super().__init__()
        self.physics = ForwardModel.for_survey(survey, kind)
        wavelets = self.physics.wavelets / torch.tensor(scaling.rms).float()[:, None]
        self.register_buffer("wavelets", wavelets[:, None])
        self.register_buffer("envelopes", torch.ones(1, survey.output_axis.count))
        self.register_buffer("trend", torch.tensor(scaling.trend[:drivers]).float())
        self.register_buffer("spread", torch.tensor(scaling.spread[:drivers, None]).float())

    def reflectivity(self, curves: Tensor) -> Tensor:
        return self.physics.reflectivity(self.trend + self.spread * curves[:, : len(self.trend)])

    def forward(self, curves: Tensor) -> Tensor:
        parts = self.reflectivity(curves)[:, :, None] * self.envelopes
        return convolve(parts, self.wavelets)[..., :: self.physics.upsample].sum(2)


class OwnModelling(nn.Module):
    """A user's forward model, between the network's units and normalised seismic."""

    trend: Tensor
    spread: Tensor
    rms: Tensor

    def __init__(self, physics: nn.Module, scaling: Scaling, drivers: int) -> None:
        super().__init__()
        self.physics = physics
        self.register_buffer("trend", torch.tensor(scaling.trend[:drivers]).float())
        self.register_buffer("spread", torch.tensor(scaling.spread[:drivers, None]).float())
        self.register_buffer("rms", torch.tensor(scaling.rms[:, None]).float())

    def forward(self, curves: Tensor) -> Tensor:
        return self.physics(self.trend + self.spread * curves[:, : len(self.trend)]) / self.rms


def is_trainable(modelling: nn.Module | None) -> bool:
    return modelling is not None and any(p.requires_grad for p in modelling.parameters())


def pretrain_forward(wells: WellData, upsample: int) -> LearnedForward:
    """A learned forward model, fitted at the wells so that it can render pseudo-wells."""
    coarse = wells.logs[..., ::upsample]
    contrast = torch.diff(coarse).square().mean((0, 2)).sqrt().clamp_min(1e-6)
    model = LearnedForward(contrast, wells.patches.shape[1], upsample)
    optimizer = torch.optim.Adam(model.parameters(), 0.02)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, _PRETRAINING_STEPS)
    for _ in range(_PRETRAINING_STEPS):
        optimizer.zero_grad()
        ((model(wells.logs) - wells.traces) * wells.modelled[:, None]).square().mean().backward()
        optimizer.step()
        schedule.step()
    return model
