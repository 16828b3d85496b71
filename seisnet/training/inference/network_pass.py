"""Running a network over traces, and the lateral smoothing that removes its stripes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from scipy.fft import dct, idct
from scipy.ndimage import gaussian_filter

from seisnet.core import Array, Geometry, Progress, Survey
from seisnet.nets import Network
from seisnet.training.patches import gather_patches
from seisnet.training.scaling import Scaling

_BATCH_SAMPLES = 2**15  # a batch's features then stay in the processor's cache
_GPU_BATCHES = 16
STRIPE_RADIUS = 4  # traces


@dataclass(frozen=True, eq=False)
class Estimate:
    """In the network's units.

    Attributes:
        values: (traces, curves, output samples); zero, the trend, where nothing is live.
        spread: like `values`, the error that the network expects; None if it gives none.
        live: (traces,) whether the network had any data there.
    """

    values: Array
    spread: Array | None
    live: Array


@torch.no_grad()
def run_network(
    network: Network,
    scaling: Scaling,
    survey: Survey,
    traces: Array,
    progress: Progress | None = None,
) -> Estimate:
    """The network's estimate at `traces`, on the device that it is on."""
    device, curves = next(network.parameters()).device, network.layout.outputs
    network.eval()
    context = torch.from_numpy(scaling.context(survey.axis)).to(device)
    gain = torch.tensor(1 / scaling.rms[:, None, None], dtype=torch.float32, device=device)
    width = curves * (2 if network.gives_spread else 1)
    output = np.zeros((len(traces), width, survey.axis.count * scaling.upsample), np.float32)
    live = np.zeros(len(traces), bool)
    size = max(_BATCH_SAMPLES // survey.axis.count // 16, 1) * 16
    size *= 1 if device.type == "cpu" else _GPU_BATCHES
    for start in range(0, len(traces), size):
        rows = slice(start, start + size)
        patches, present = gather_patches(survey, traces[rows], network.offsets)
        live[rows] = present.any(axis=1)
        if present.any():
            seismic = torch.from_numpy(patches).to(device, torch.float32) * gain
            output[rows] = apply_network(network, seismic, context).cpu().numpy()
        if progress:
            progress(min(start + size, len(traces)), len(traces), {})
    output[~live] = 0
    spread = np.exp(output[:, curves:].clip(-7, 3)) if network.gives_spread else None
    return Estimate(output[:, :curves], spread, live)


def apply_network(network: Network, seismic: torch.Tensor, context: torch.Tensor) -> torch.Tensor:
    """The output for (batch, channels, offsets, samples) patches and one (context, samples).

    Where the network can, each run of patches that slide along a row is done in one pass.
    """
    if type(network).section is Network.section:
        return network(seismic, context.expand(len(seismic), -1, -1))
    slides = (seismic[1:, :, :-1] == seismic[:-1, :, 1:]).flatten(1).all(1)
    outputs: list[Any] = []
    for run in seismic.tensor_split(((~slides).nonzero()[:, 0] + 1).tolist()):
        row = torch.cat([run[0], run[1:, :, -1].transpose(0, 1)], 1)
        outputs.append(network.section(row, context))
    return torch.cat(outputs)


def remove_stripes(values: Array, live: Array, geometry: Geometry, terms: int) -> Array:
    """(traces, curves, samples) with the first `terms` cosine terms smoothed sideways.

    The network infers them anew at each trace, from data that barely hold them.
    """
    spectrum = dct(values, norm="ortho")
    low, weight = spectrum[..., :terms], live.astype(np.float32)[:, None, None]
    total, count = (
        geometry.from_grid(smooth_sideways(geometry.to_grid(field), STRIPE_RADIUS))
        for field in (low * weight, weight)
    )
    taper = np.minimum(2 * (1 - np.arange(low.shape[-1]) / terms), 1).astype(np.float32)
    low += weight * taper * (total / np.maximum(count, 1e-9) - low)
    return idct(spectrum, norm="ortho", overwrite_x=True)


def smooth_sideways(gridded: Array, radius: int) -> Array:
    """A Gaussian over the first two axes that reaches `radius` cells, with zeros outside."""
    return gaussian_filter(gridded, radius / 2.5, mode="constant", radius=radius, axes=(0, 1))
