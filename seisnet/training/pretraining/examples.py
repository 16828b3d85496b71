"""What the network would be shown on generated surveys, and what it should answer."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Generator, Tensor
from torch.nn.functional import grid_sample

from seisnet.nets.unet import UNet
from seisnet.training.calibration.held_out import NO_WELLS
from seisnet.training.patches import gather_patches
from seisnet.training.pretraining.surveys import draw_survey
from seisnet.training.setup import Setup
from seisnet.training.simulation.backgrounds import ABSENT_SHARE
from seisnet.wells.preparation import prepare

_EVERY = 5  # traces; nearer ones would add little
_UNTRENDED_SHARE = 0.04  # are shown as with `trainer.trend=false`
_SHOWN = 0.75  # of a trace's samples
_MOST_CHANGE = 0.2  # in the logarithm of a row's stretch, and of its gain


class Examples(NamedTuple):
    """In the network's units.

    Attributes:
        inverted: (rows, 1, offsets, samples) the linear inversion of a trace and its neighbours.
        context: (rows, 3, samples) time, the trend and the carried logs.
        logs: (rows, 1, samples) the truth.
    """

    inverted: Tensor
    context: Tensor
    logs: Tensor

    @classmethod
    def of_survey(cls, seed: int) -> "Examples":
        """The survey is tied and its logs carried as a user's are, so they err in the same ways."""
        raw, truth = draw_survey(np.random.default_rng(seed))
        survey = prepare(raw, background="none")
        setup = Setup(survey, "default", "auto", {"pretrained": False}, None, None, 0)
        network, scaling, traces = setup.network, setup.scaling, np.arange(0, len(truth), _EVERY)
        assert isinstance(network, UNet)
        patches = gather_patches(survey, traces, network.offsets)[0] / scaling.rms[:, None, None]
        shared = np.tile(scaling.context(survey.axis), (len(traces), 1, 1))
        parts = (
            network.inverse(torch.from_numpy(patches).float()),
            np.concatenate([shared, setup.carried(NO_WELLS)(traces)], 1),
            scaling.encode(truth[traces, None], survey.axis),
        )
        return cls(*(torch.as_tensor(part).half() for part in parts))

    def batch(self, rows: int, mirror: Tensor, random: Generator) -> "Examples":
        """Some rows, varied. `mirror` is the order of the offsets that turns a line around."""
        chosen = torch.randint(len(self.logs), (rows,), generator=random)
        inverted, context, logs = (part[chosen].float() for part in self)
        time, trend, carried = context.split(1, 1)
        turned, sign, absent, untrended = torch.rand(4, rows, 1, 1, generator=random)
        inverted = torch.where(turned[..., None] < 0.5, inverted[:, :, mirror], inverted)
        kept, sign = untrended > _UNTRENDED_SHARE, torch.where(sign < 0.5, -1, 1)
        logs, carried = logs + ~kept * trend, (carried + ~kept * trend) * (absent > ABSENT_SHARE)
        context = torch.cat([kept * time, kept * sign * trend, sign * carried], 1)
        return Examples(sign[..., None] * inverted, context, sign * logs)

    def warped(self, random: Generator) -> "Examples":
        """A part of each row, stretched and scaled, and half the time upside down.

        Otherwise the network knows each survey by its trend, and learns its errors by heart.
        """
        time, others = self.context.tensor_split([1], 1)
        series = torch.cat([self.inverted[:, 0], others, self.logs], 1)
        stretch, gain, place, way = 2 * torch.rand(4, len(series), 1, generator=random) - 1
        times = torch.linspace(-1, 1, round(_SHOWN * series.shape[-1]))
        reach = _SHOWN * torch.exp(_MOST_CHANGE * stretch)
        # A third of the parts reach an end of the trace, where the linear inversion is poorer.
        read = (1 - reach) * (1.5 * place).clamp(-1, 1) + reach * way.sign() * times
        grid = torch.stack([read, 0 * read], -1)[:, None]
        series = grid_sample(series[:, :, None], grid, "bicubic", "border", align_corners=True)
        series = series[:, :, 0] * torch.exp(_MOST_CHANGE * gain)[..., None]
        inverted, others, logs = series.tensor_split([self.inverted.shape[2], -1], 1)
        return Examples(inverted[:, None], torch.cat([time[..., -1:] * times, others], 1), logs)
