"""Running a network over traces, and the lateral smoothing that removes its stripes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from scipy.fft import idct
from scipy.ndimage import gaussian_filter

from seisnet.core import Array, Geometry, Progress, Survey, TimeAxis
from seisnet.nets import Network
from seisnet.training.inference.workers import in_parallel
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


def run_network(
    network: Network,
    scaling: Scaling,
    survey: Survey,
    traces: Array,
    progress: Progress | None = None,
    carried: Callable[[Array], Array] | None = None,
    bfloat16: bool = False,
) -> Estimate:
    """The network's estimate at `traces`, on the device that it is on.

    `carried` gives the (n, curves, samples) logs carried to n traces, if the network reads them.
    """
    device, curves = next(network.parameters()).device, network.layout.outputs
    network.eval()
    context = torch.from_numpy(scaling.context(survey.axis)).to(device)
    gain = torch.tensor(1 / scaling.rms[:, None, None], dtype=torch.float32, device=device)
    values = np.zeros((len(traces), curves, survey.axis.count * scaling.upsample), np.float32)
    spread = np.ones_like(values) if network.gives_spread else None
    live = np.zeros(len(traces), bool)
    size = max(_BATCH_SAMPLES // survey.axis.count // 16, 1) * 16
    size *= 1 if device.type == "cpu" else _GPU_BATCHES

    @torch.no_grad()
    def run(start: int) -> int:
        rows = slice(start, start + size)
        patches, present = gather_patches(survey, traces[rows], network.offsets)
        live[rows] = present.any(axis=1)
        if present.any():
            seismic, own = torch.from_numpy(patches).to(device, torch.float32) * gain, context
            if carried:
                logs = torch.from_numpy(carried(traces[rows])).to(device)
                own = torch.cat([context.expand(len(logs), -1, -1), logs], 1)
            with torch.autocast("cpu", torch.bfloat16, enabled=bfloat16):
                output = apply_network(network, seismic, own).float().cpu().numpy()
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


def has_fast_bfloat16() -> bool:
    """Whether the processor multiplies bfloat16 itself, and does not merely convert it."""
    checks = ("_is_avx512_bf16_supported", "_is_amx_tile_supported")
    return any(getattr(torch.cpu, check, bool)() for check in checks)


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


def remove_stripes(values: Array, live: Array, geometry: Geometry, terms: int) -> Array:
    """Smooth the first `terms` cosine terms of (traces, curves, samples) sideways, in place.

    The network infers them anew at each trace, from data that barely hold them.
    """
    basis = idct(np.eye(terms, values.shape[-1], dtype=np.float32), norm="ortho")
    rows = values.reshape(-1, values.shape[-1])
    low = (rows @ basis.T).reshape(*values.shape[:2], terms)
    weight = live.astype(np.float32)[:, None, None]
    total, count = (
        geometry.from_grid(smooth_sideways(geometry.to_grid(field), STRIPE_RADIUS))
        for field in (low * weight, weight)
    )
    taper = np.minimum(2 * (1 - np.arange(terms) / terms), 1).astype(np.float32)
    change = weight * taper * (total / np.maximum(count, 1e-9) - low)
    values += (change.reshape(-1, terms) @ basis).reshape(values.shape)
    return values


def smooth_sideways(gridded: Array, radius: int) -> Array:
    """A Gaussian over the first two axes that reaches `radius` cells, with zeros outside."""
    return gaussian_filter(gridded, radius / 2.5, mode="constant", radius=radius, axes=(0, 1))
