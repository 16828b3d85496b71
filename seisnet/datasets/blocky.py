"""What the solvers' cases share: linearised seismic over blocky models, with a given background."""

from collections.abc import Sequence

import numpy as np
import torch
from scipy.ndimage import gaussian_filter

from seisnet.core import Array, Case, Geometry, Survey, TimeAxis, Truth, Wavelet
from seisnet.datasets.common import add_noise
from seisnet.physics import convolve, reflectivity


def blocky_case(
    vintages: Sequence[Array],
    wavelet: Wavelet,
    seed: int,
    *,
    snr_db: float,
    noise_smoothing: tuple[float, ...] = (),
    background_smoothing: float,
    classes: Sequence[float] = (),
) -> Case:
    """A line without wells over one (traces, samples) impedance model for each vintage.

    The background is the first model's logarithm under a Gaussian of σ `background_smoothing`.
    """
    logs = np.log(np.stack(vintages).astype(np.float64))
    coefficients = reflectivity(torch.from_numpy(logs), exact=False)
    clean = convolve(coefficients, torch.from_numpy(wavelet.samples)).numpy()
    rng = np.random.default_rng(seed)
    seismic = np.stack([add_noise(one, snr_db, rng, noise_smoothing) for one in clean], axis=1)
    background = np.exp(gaussian_filter(logs[0], background_smoothing)).astype(np.float32)
    axis = TimeAxis(0.0, wavelet.interval, logs.shape[-1])
    survey = Survey(
        seismic,
        axis,
        Geometry.regular(1, len(seismic)),
        wavelets=(wavelet,) * len(vintages),
        background={"impedance": background},
    )
    models = [model.astype(np.float32) for model in vintages]
    volumes = {"impedance": models[0]}
    if len(models) > 1:
        volumes = {f"impedance_{k}": model for k, model in enumerate(models, 1)}
        volumes |= {f"change_{k}": 100 * (m / models[0] - 1) for k, m in enumerate(models[1:], 2)}
    elif len(classes):
        volumes["classes"] = nearest_class(models[0], classes)
    return Case(survey, Truth(volumes=volumes, axis=axis), tuple(map(float, classes)))


def nearest_class(impedance: Array, classes: Sequence[float]) -> Array:
    """The number, from 1, of the class nearest to each sample in ln(impedance)."""
    distance = np.abs(np.log(impedance[..., None] / np.asarray(classes, np.float32)))
    return (distance.argmin(-1) + 1).astype(np.float32)
