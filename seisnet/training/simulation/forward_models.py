"""The forward model as training sees it: from the network's units to normalised seismic."""

import numpy as np
import torch
from torch import Tensor, nn

from seisnet.core import InputError, Survey, Target
from seisnet.core.target import ELASTIC_CURVES
from seisnet.nets.learned_forward import LearnedForward
from seisnet.physics import ForwardModel, convolve
from seisnet.physics.forward import PHYSICAL_FORWARDS
from seisnet.training.scaling import Scaling
from seisnet.training.well_data import WellData

FORWARDS = ("auto", *PHYSICAL_FORWARDS, "learned", "none")
_PRETRAINING_STEPS = 200


def choose_forward(survey: Survey, forward: str) -> tuple[str, tuple[str, ...]]:
    """The forward model's name, and the curves that it is driven by.

    These need not be the target: a network for density also estimates impedance, which can be
    checked against the seismic.
    """
    if forward not in FORWARDS:
        raise InputError(f"forward={forward} is unknown. Choose from {', '.join(FORWARDS)}.")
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
    if forward == "convolution":
        if target.name == "elastic":
            raise InputError("target=elastic needs forward=zoeppritz, aki_richards or learned.")
        drivers = (target if target.reflects else Target.named("impedance")).curves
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
