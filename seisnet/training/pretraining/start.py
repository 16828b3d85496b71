"""Starting the default network. The weights are of one stack and one curve, on a line."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from seisnet.core import Array, Survey
from seisnet.nets.layers import TraceFilter
from seisnet.nets.network import Network, complete_options, options_of
from seisnet.nets.unet import UNet
from seisnet.training.pretraining.linear_inverse import FREQUENCIES, inverse_taps
from seisnet.training.scaling import Scaling
from seisnet.training.simulation.forward_models import PhysicalModelling
from seisnet.training.simulation.linear_response import (
    contrast_spectra,
    sensitivities,
    step_covariance,
)

WEIGHTS = Path(__file__).with_name("weights.npz")
_TREND_INPUTS = 2


def start_network(
    network: Network,
    modelling: nn.Module | None,
    survey: Survey,
    scaling: Scaling,
    frequency: float,
    pretrained: bool,
) -> bool:
    """Set a new default network's linear input, and say whether it took the pretrained weights.

    Both need our own physics. `frequency` is the seismic's mean, in Hz.
    """
    if not (isinstance(network, UNet) and isinstance(network.inverse, TraceFilter)):
        return False
    if not isinstance(modelling, PhysicalModelling):
        return False
    shares = _set_linear_input(network.inverse, modelling, survey, scaling, frequency)
    if pretrained := pretrained and _is_usual(network):
        _load_pretrained(network, shares, scaling.trended)
    return pretrained


def _is_usual(network: UNet) -> bool:
    usual, options = complete_options("default", {}), options_of(network)
    return type(network) is UNet and all(np.array_equal(options[k], usual[k]) for k in options)


def _set_linear_input(
    inverse: TraceFilter,
    modelling: PhysicalModelling,
    survey: Survey,
    scaling: Scaling,
    frequency: float,
) -> Array:
    """Make `inverse` turn each stack into the log that it sees.

    Returns:
        (curves,) the correlation of each curve with the mean of those logs.
    """
    covariance, axis = step_covariance(scaling.logs(survey, survey.axis)), survey.axis
    correlation = covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
    weights = sensitivities(modelling, scaling.spread)
    strengths = np.sqrt(np.einsum("ck,kl,cl->c", weights, correlation, weights)) + 1e-12
    wavelets = modelling.wavelets[:, 0].numpy()
    spectra = contrast_spectra(wavelets, survey.output_axis.interval, FREQUENCIES / axis.interval)
    taps = inverse_taps((spectra * strengths).T, frequency * axis.interval)
    inverse.taps.copy_(torch.from_numpy(taps))
    mean = (weights / strengths[:, None]).mean(0)
    return np.asarray(correlation @ mean / np.sqrt(mean @ correlation @ mean + 1e-12))


def _load_pretrained(network: UNet, shares: Array, trended: bool) -> None:
    """Start `network`, which has the pretrained sizes, as one that inverts the mean of its stacks.

    Each curve is that log times its entry in (curves,) `shares`. The first inputs of the context
    are time and the trend, if `trended`.
    """
    with np.load(WEIGHTS) as stored:
        weights = {name: torch.from_numpy(values).float() for name, values in stored.items()}
    layout, curves = network.layout, torch.from_numpy(shares).float()
    weights["stem.weight"] = _stem(weights["stem.weight"], network, curves, trended)
    for layer, scales in (("head", curves), ("spread.2", torch.ones_like(curves))):
        for name in (f"{layer}.linear.weight", f"{layer}.linear.bias"):
            phases = weights[name].repeat_interleave(layout.upsample, 0)
            weights[name] = torch.cat([scale * phases for scale in scales])
    network.load_state_dict(network.state_dict() | weights)


def _stem(weight: Tensor, network: UNet, shares: Tensor, trended: bool) -> Tensor:
    """The first layer's weight, whose second axis is in the order of `Network.stacked`."""
    layout = network.layout
    centre, sides, trend, carried = weight.tensor_split([1, -_TREND_INPUTS - 1, -1], 1)
    traces = torch.cat([centre, *([sides / 2] * 2 if layout.cube else [sides])], 1)
    parts = [traces / layout.channels] * layout.channels + [trend] * trended
    if layout.context > _TREND_INPUTS * trended:
        parts += [carried * share / shares.square().sum().clamp_min(1) for share in shares]
    return torch.cat(parts, 1)
