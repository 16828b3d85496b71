"""What the cases share: finding public data, adding noise and drilling wells."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

from seisnet.core import Array, InputError, TimeAxis, Well


def data_root() -> Path:
    """The folder of public data sets: $SEISNET_DATA, else ./data."""
    return Path(os.environ.get("SEISNET_DATA") or "data")


def data_file(name: str, remedy: str = "See data/README.md for where to get it") -> Path:
    """The path of `name` under `data_root`, which must exist."""
    path = data_root() / name
    if not path.exists():
        raise InputError(f"{path} is missing. {remedy}, or set SEISNET_DATA to the data folder.")
    return path


def add_noise(
    clean: Array, snr_db: float, rng: np.random.Generator, smoothing: tuple[float, ...] = ()
) -> Array:
    """Add Gaussian noise at exactly `snr_db` over the whole array, as float32.

    `smoothing` colours it: a Gaussian σ in samples for each axis.
    """
    noise = rng.standard_normal(clean.shape)
    if smoothing:
        noise = gaussian_filter(noise, smoothing)
    noise *= np.sqrt(np.mean(clean**2) / np.mean(noise**2) / 10 ** (snr_db / 10))
    return (clean + noise).astype(np.float32)


def drill(volumes: Mapping[str, Array], axis: TimeAxis, traces: Iterable[int]) -> tuple[Well, ...]:
    """Vertical wells W1, W2, ... that log each (traces, samples) volume at `traces`."""
    return tuple(
        Well(
            f"W{number}",
            axis,
            {name: volume[trace].astype(np.float64) for name, volume in volumes.items()},
            int(trace),
            aligned=True,
        )
        for number, trace in enumerate(traces, 1)
    )
