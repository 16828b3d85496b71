"""The built-in synthetic survey."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import torch

from seisnet.core import Array, Case, Geometry, InputError, Survey, TimeAxis, Truth, Well
from seisnet.core.target import ELASTIC_CURVES, Target
from seisnet.datasets.common import add_noise, drill
from seisnet.datasets.synthetic_geology import Basin
from seisnet.physics import ElasticReference, ForwardModel, elastic_impedance, ricker

_START, _INTERVAL, _PEAK_FREQUENCY = 0.8, 0.004, 28.0
_CHUNK = 128  # traces generated at a time


def synthetic(
    seed: int = 0,
    *,
    inlines: int = 1,
    traces: int = 320,
    samples: int = 256,
    wells: int = 6,
    blind_wells: int = 2,
    snr_db: float = 18.0,
    angles: Sequence[float] = (),
    upsample: int = 1,
    wavelet_given: bool = False,
) -> Case:
    """A line or cube over generated geology, sampled at 4 ms from 800 ms with a 28 Hz Ricker.

    The truth holds impedance, vp, vs and density on the output axis, and the blind wells. Logs
    start and end a little inside the section, as real ones do.

    Args:
        inlines, traces: rows of the grid, and traces in each, 25 m apart. One inline is a 2-D line.
        angles: degrees. Gives one stack for each, by exact Zoeppritz, sets the target to `elastic`
            and adds `elastic_impedance_K` to the truth and the logs.
        wavelet_given: put the true wavelet in the survey, so that none is estimated.
    """
    counts = {"inlines": inlines, "traces": traces, "samples": samples, "upsample": upsample}
    for key, count in (counts | {"seed": seed, "wells": wells, "blind_wells": blind_wells}).items():
        least = 8 if key == "samples" else int(key in counts)
        if not isinstance(count, int | np.integer) or count < least:
            raise InputError(f"{key}={count}: give a whole number, at least {least}.")
    if wells + blind_wells > inlines * traces:
        raise InputError(
            f"wells={wells} and blind_wells={blind_wells} need a trace each, and there are "
            f"{inlines * traces}. Ask for fewer wells or more traces."
        )
    geology_rng, noise_rng, well_rng = np.random.default_rng(seed).spawn(3)
    axis, angles = TimeAxis(_START, _INTERVAL, samples), tuple(map(float, angles))
    output_axis = axis.upsampled(upsample)
    row, column = np.divmod(np.arange(inlines * traces, dtype=np.int32), traces)
    x, y = 450_000.0 + 20 * column - 15 * row, 6_200_000.0 + 15 * column + 20 * row
    side = max(inlines, traces)
    places = 0.5 + np.stack([column - (traces - 1) / 2, row - (inlines - 1) / 2], -1) / side

    elastic = _sample(Basin(geology_rng, axis, side), places, output_axis)
    vp, vs, density = elastic
    volumes = {"impedance": vp * density, **dict(zip(ELASTIC_CURVES, elastic, strict=True))}
    if angles:
        reference = ElasticReference.mean_of(vp, vs, density)
        impedances = elastic_impedance(vp, vs, density, angles, reference).astype(np.float32)
        names = Target.named("elastic_impedance", angles).curves
        volumes |= dict(zip(names, impedances.swapaxes(0, 1), strict=True))

    channels = max(len(angles), 1)
    survey = Survey(
        np.zeros((len(row), channels, samples), np.float32),
        axis,
        Geometry.cube(row + 1, column + 1, x, y),
        wavelets=(ricker(_PEAK_FREQUENCY, output_axis.interval),) * channels,
        angles=angles,
        target_name="elastic" if angles else "impedance",
        upsample=upsample,
    )
    forward = ForwardModel.for_survey(survey)
    properties = np.log(np.stack([volumes[name] for name in survey.target.curves], axis=1))
    clean = torch.cat([forward(part) for part in torch.from_numpy(properties).split(_CHUNK)])
    stacks = [add_noise(stack, snr_db, noise_rng) for stack in clean.numpy().swapaxes(0, 1)]

    training, blind = _well_sites(inlines, traces, wells, blind_wells, well_rng)
    drilled = [_partly_logged(w, well_rng) for w in drill(volumes, output_axis, training + blind)]
    survey = replace(
        survey,
        seismic=np.stack(stacks, axis=1),
        wells=tuple(drilled[:wells]),
        wavelets=survey.wavelets if wavelet_given else (),
    )
    return Case(survey, Truth(tuple(drilled[wells:]), volumes, output_axis))


synthetic_3d = partial(synthetic, inlines=48, traces=48, samples=160)


def _sample(basin: Basin, places: Array, axis: TimeAxis) -> Array:
    """(3, traces, samples) properties, averaged over each sample so that thin beds do not alias."""
    fine = max(2, round(axis.interval / 0.001))
    times = (axis.times[:, None] + ((np.arange(fine) + 0.5) / fine - 0.5) * axis.interval).ravel()
    parts = [
        basin.properties(part[:, 0], part[:, 1], times).reshape(3, len(part), -1, fine).mean(-1)
        for part in np.array_split(places, -(-len(places) // _CHUNK))
    ]
    return np.concatenate(parts, axis=1, dtype=np.float32)


def _well_sites(
    inlines: int, traces: int, wells: int, blind_wells: int, rng: np.random.Generator
) -> tuple[list[int], list[int]]:
    """Distinct traces, spread evenly, for the training wells and for blind wells among them."""
    total = wells + blind_wells
    edges = np.arange(total + 1) * (inlines * traces) // max(total, 1)
    along = (edges[:-1] + rng.uniform(0.3, 0.7, total) * np.diff(edges)).astype(int)
    # Counted crossline by crossline; golden-ratio steps scatter the wells over the inlines.
    rows = (0.1 + 0.8 * ((0.5 + 0.618 * np.arange(total)) % 1)) * inlines
    sites = rows.astype(int) * traces + along // inlines
    if len(set(sites)) < total:
        sites = along % inlines * traces + along // inlines
    blind = np.isin(np.arange(total), np.arange(1, blind_wells + 1) * total // (blind_wells + 1))
    return sites[~blind].tolist(), sites[blind].tolist()


def _partly_logged(well: Well, rng: np.random.Generator) -> Well:
    top, base = rng.uniform(0.02, 0.1), rng.uniform(0.88, 0.98)
    fraction = np.linspace(0, 1, well.axis.count)
    logged = (fraction >= top) & (fraction <= base)
    curves = {name: np.where(logged, log, np.nan) for name, log in well.curves.items()}
    return replace(well, curves=curves)
