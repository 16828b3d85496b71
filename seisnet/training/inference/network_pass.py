"""Running a network over traces, and the lateral smoothing that removes its stripes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import torch
from scipy.fft import idct
from scipy.ndimage import gaussian_filter

from seisnet.core import Array, Geometry, Progress, Survey, TimeAxis
from seisnet.nets import Network
from seisnet.nets.fused_unet import FusedUNet
from seisnet.nets.unet import UNet
from seisnet.training.inference.workers import in_parallel
from seisnet.training.patches import patch_traces
from seisnet.training.scaling import Scaling
from seisnet.training.spikes import without_spikes

_BATCH_SAMPLES = 2**15  # a batch's features then stay in the processor's cache
_GPU_BATCHES, _FUSED_BATCHES = 16, 4
_STRIPE_BATCH = 256  # traces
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

    def part(self, rows: Array | slice, curves: list[int] | slice = slice(None)) -> "Estimate":
        """Some of its traces and curves."""
        spread = None if self.spread is None else self.spread[rows][:, curves]
        return Estimate(self.values[rows][:, curves], spread, self.live[rows])


def run_network(
    network: Network,
    scaling: Scaling,
    survey: Survey,
    traces: Array,
    progress: Progress | None = None,
    carried: Callable[[Array], Array] | None = None,
    rounded: bool = False,
) -> Estimate:
    """The network's estimate at `traces`, on the device that it is on.

    `carried` gives the (n, curves, samples) logs carried to n traces, if the network reads them.
    `rounded` lets the default network multiply in bfloat16, where that is faster.
    """
    device, curves = next(network.parameters()).device, network.layout.outputs
    network.eval()
    survey = without_spikes(survey, scaling.rms)
    context, gain = scaling.context(survey.axis), (1 / scaling.rms[:, None]).astype(np.float32)
    values = np.zeros((len(traces), curves, survey.axis.count * scaling.upsample), np.float32)
    spread = np.ones_like(values) if network.gives_spread else None
    live = np.zeros(len(traces), bool)
    size = max(_BATCH_SAMPLES // survey.axis.count // 16, 1) * 16
    if type(network) is UNet and device.type == "cpu":
        size *= _FUSED_BATCHES
        apply = partial(_apply_fused, FusedUNet(network, survey.axis.count, rounded), context)
    else:
        size *= 1 if device.type == "cpu" else _GPU_BATCHES
        apply = partial(_apply_to_patches, network, torch.from_numpy(context).to(device))

    def run(start: int) -> int:
        rows = slice(start, start + size)
        seismic, where, present = patch_traces(survey, traces[rows], network.offsets)
        live[rows] = present.any(axis=1)
        if present.any():
            logs = carried(traces[rows]) if carried else None
            output = apply(np.multiply(seismic, gain, dtype=np.float32), where, logs)
            output[~live[rows]] = 0
            values[rows] = output[:, :curves]
            if spread is not None:
                np.exp(output[:, curves:].clip(-7, 3), out=spread[rows])
        return min(start + size, len(traces))

    starts = range(0, len(traces), size)
    # Only our own networks are known to be safe on several threads.
    ours = type(network).__module__.startswith("seisnet.")
    for done in in_parallel(run, starts) if ours else map(run, starts):
        if progress:
            progress(done, len(traces), {})
    return Estimate(values, spread, live)


@torch.no_grad()
def _apply_to_patches(
    network: Network, context: torch.Tensor, seismic: Array, where: Array, logs: Array | None
) -> Array:
    """The output for the patches `seismic[where]`, with their own `logs` after the context."""
    patches = torch.from_numpy(seismic[where].swapaxes(1, 2)).to(context.device)
    if logs is not None:
        own = torch.from_numpy(logs).to(context.device)
        context = torch.cat([context.expand(len(own), -1, -1), own], 1)
    return apply_network(network, patches, context).float().cpu().numpy()


def _apply_fused(
    network: FusedUNet, context: Array, seismic: Array, where: Array, logs: Array | None
) -> Array:
    """As `_apply_to_patches`, but the kernel gathers the patches itself."""
    count, (_, channels, samples) = len(where), seismic.shape
    series = [network.filtered(seismic).reshape(-1, samples), context]
    chosen = [where * channels + channel for channel in range(channels)]
    chosen.append(np.tile(len(series[0]) + np.arange(len(context)), (count, 1)))
    if logs is not None:
        series.append(logs.reshape(-1, samples))
        chosen.append(sum(map(len, series[:2])) + np.arange(len(series[2])).reshape(count, -1))
    return network(np.concatenate(series, dtype=np.float32), np.hstack(chosen))


def apply_network(network: Network, seismic: torch.Tensor, context: torch.Tensor) -> torch.Tensor:
    """The output for (batch, channels, offsets, samples) patches and their context.

    The context is (batch, context, samples), or one (context, samples) for all.
    Where the network can, each run of patches that slide along a row is done in one pass.
    """
    if type(network).section is Network.section or context.ndim == 3:
        return network(seismic, context.expand(len(seismic), -1, -1))
    slides = (seismic[1:, :, :-1] == seismic[:-1, :, 1:]).flatten(1).all(1)
    outputs: list[Any] = []
    for run in seismic.tensor_split(((~slides).nonzero()[:, 0] + 1).tolist()):
        row = torch.cat([run[0], run[1:, :, -1].transpose(0, 1)], 1)
        outputs.append(network.section(row, context))
    return torch.cat(outputs)


def stripe_terms(low_frequency: float, axis: TimeAxis) -> int:
    """How many cosine terms lie below `low_frequency` Hz."""
    return min(max(round(2 * low_frequency * axis.count * axis.interval), 1), axis.count)


def remove_stripes(
    values: Array, live: Array, geometry: Geometry, terms: int, traces: Array | slice = slice(None)
) -> Array:
    """Smooth the first `terms` cosine terms of (traces, curves, samples) sideways, in place.

    The network infers them anew at each trace, from data that barely hold them. `traces` says
    which of the geometry's these are; the others count as dead.
    """
    basis = idct(np.eye(terms, values.shape[-1], dtype=np.float32), norm="ortho")
    rows = values.reshape(-1, values.shape[-1])
    low = (rows @ basis.T).reshape(*values.shape[:2], terms)
    weight = live.astype(np.float32)[:, None, None]

    def smoothed(field: Array) -> Array:
        whole = np.zeros((geometry.count, *field.shape[1:]), np.float32)
        whole[traces] = field
        return geometry.from_grid(smooth_sideways(geometry.to_grid(whole), STRIPE_RADIUS))[traces]

    total, count = smoothed(low * weight), smoothed(weight)
    taper = np.minimum(2 * (1 - np.arange(terms) / terms), 1).astype(np.float32)
    change = weight * taper * (total / np.maximum(count, 1e-9) - low)
    for start in range(0, len(values), _STRIPE_BATCH):  # so that no second volume is made
        part = values[start : start + _STRIPE_BATCH]
        part += (change[start : start + _STRIPE_BATCH].reshape(-1, terms) @ basis).reshape(
            part.shape
        )
    return values


def smooth_sideways(gridded: Array, radius: int) -> Array:
    """A Gaussian over the first two axes that reaches `radius` cells, with zeros outside."""
    return gaussian_filter(gridded, radius / 2.5, mode="constant", radius=radius, axes=(0, 1))
