"""Generated surveys, each with its own wavelet, noise and dips, as the network would read them."""

import numpy as np
import torch
from scipy.spatial.distance import cdist
from torch import Generator, Tensor

from seisnet.core import Array
from seisnet.nets.layers import TraceFilter
from seisnet.training.pretraining.linear_inverse import FREQUENCIES, inverse_taps
from seisnet.training.pretraining.rocks import draw_rocks
from seisnet.training.simulation.noise_model import (
    NoiseModel,
    correlation_root,
    shape_errors,
    smooth_noise,
)

_SAMPLES = 256
_MARGIN = 32  # samples of rock above and below the traces, which the seismic still hears
_MOST_SHAPE_DOUBT = 2.0


def draw_survey(
    rows: int, offsets: Array, rng: np.random.Generator
) -> tuple[Tensor, Tensor, Tensor]:
    """Inverted patches (rows, 1, offsets, samples), context (rows, 3, samples) and logs."""
    random = Generator().manual_seed(int(rng.integers(2**62)))
    frequency = min(0.115 * np.exp(0.45 * rng.normal()), 0.24)
    wavelet = _wavelet(frequency, rng)
    whole = _SAMPLES + 2 * _MARGIN
    logs, carried = draw_rocks(rows, whole, 1 / frequency, rng, random)
    response = wavelet * (np.exp(2j * np.pi * FREQUENCIES) - 1)
    size, inside = 2 * (len(FREQUENCIES) - 1), slice(_MARGIN, -_MARGIN)
    clean = torch.fft.irfft(torch.fft.rfft(logs, size) * torch.tensor(response, dtype=torch.cfloat))
    clean, logs, carried = (each[..., :whole][..., inside] for each in (clean, logs, carried))
    rms = float(clean.square().mean().sqrt())
    inverse = TraceFilter(1)
    inverse.taps[:] = torch.tensor(inverse_taps(response[None] / rms, frequency))
    seismic = inverse(_noise(wavelet, frequency, offsets, rng).record(clean / rms, random))
    time = torch.linspace(-1, 1, _SAMPLES).expand(rows, -1)
    trend = 0.5 * smooth_noise(rows, _SAMPLES, 100, random) + rng.uniform(0, 1.5) * time
    return seismic, torch.cat([time[:, None], trend[:, None], carried], 1), logs


def _wavelet(frequency: float, rng: np.random.Generator) -> Array:
    """The amplitude spectrum on `FREQUENCIES`, from flat-topped to a Ricker's."""
    relative = FREQUENCIES / frequency
    low, high = rng.uniform(0.12, 0.45), rng.uniform(1.5, 2.3)
    rising = relative**3 / (relative**3 + low**3) * (relative + 0.2) ** rng.uniform(-0.5, 0.5)
    return np.asarray(rising * np.exp(-((relative / high) ** rng.uniform(2, 7))))


def _noise(
    wavelet: Array, frequency: float, offsets: Array, rng: np.random.Generator
) -> NoiseModel:
    shape = np.interp(np.fft.rfftfreq(_SAMPLES), FREQUENCIES, wavelet / wavelet.max())
    shape = shape ** rng.uniform(0.5, 1.5) + 0.5 * rng.uniform() ** 3
    level = np.exp(rng.uniform(np.log(0.08), np.log(0.9)))
    spectrum = level * shape * np.sqrt(_SAMPLES / np.mean(shape**2))
    shared, distances = rng.uniform(), cdist(offsets, offsets)
    lateral = shared * np.exp(-((distances / np.exp(rng.uniform(0, 3))) ** 2))
    lateral += (1 - shared) * (distances == 0)
    dips = np.outer(0.2 * np.exp(rng.normal(size=16)).clip(0, 6), (0, 1))
    errors = _MOST_SHAPE_DOUBT * rng.uniform() ** 2 * shape_errors(_SAMPLES, frequency)
    parts = offsets, spectrum[None], correlation_root(lateral), np.ones((1, 1)), dips, errors
    smear = rng.uniform(1, 2) * (rng.uniform() < 0.3)
    return NoiseModel(_SAMPLES, smear, *(torch.tensor(part).float() for part in parts))
