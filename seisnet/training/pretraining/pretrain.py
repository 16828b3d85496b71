"""Training the default network on generated surveys alone."""

from pathlib import Path

import numpy as np
import torch
from torch import nn

from seisnet.io.safe import atomic_path
from seisnet.nets import Layout
from seisnet.nets.unet import UNet
from seisnet.training.losses import spread_misfit
from seisnet.training.optimizers import Muon, one_cycle
from seisnet.training.patches import symmetries
from seisnet.training.pretraining.examples import Examples

_SURVEYS, _STEPS, _ROWS = 4000, 60_000, 24
_RATE, _DECAY, _SPREAD_WEIGHT = 0.003, 0.01, 0.01
_USUAL_ERROR = 0.5  # in the network's units


def draw_examples(surveys: int = _SURVEYS) -> Examples:
    return Examples(*map(torch.cat, zip(*map(Examples.of_survey, range(surveys)), strict=True)))


def pretrain(examples: Examples, steps: int = _STEPS) -> UNet:
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(0)
        network = UNet(Layout(context=3), linear_input=False)  # the examples come inverted
    optimizer, random = Muon.of(network, network, _RATE, _DECAY), torch.Generator().manual_seed(0)
    schedule = torch.optim.lr_scheduler.LambdaLR(optimizer, lambda step: one_cycle(step, steps))
    mirror = torch.from_numpy(symmetries(network.offsets)[-1])
    for _ in range(steps):
        inverted, context, logs = examples.batch(_ROWS, mirror, random).warped(random)
        estimate, log_spread = network(inverted, context).split(1, 1)
        errors = estimate - logs
        # A logarithm, or the few traces that no one could invert would outweigh the rest.
        loss = (errors.square().mean(-1).sqrt() + _USUAL_ERROR).log().mean()
        loss += _SPREAD_WEIGHT * spread_misfit(errors, log_spread).mean()
        optimizer.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimizer.step()
        schedule.step()
    return network


def save_weights(path: Path, network: UNet) -> None:
    weights = {name: weight.half().numpy() for name, weight in network.state_dict().items()}
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez_compressed(file, allow_pickle=False, **weights)
