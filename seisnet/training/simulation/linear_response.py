"""The physics for small changes of the rock, in the network's units."""

import numpy as np
import torch

from seisnet.core import Array
from seisnet.training.simulation.forward_models import PhysicalModelling


def sensitivities(modelling: PhysicalModelling, spread: Array) -> Array:
    """(channels, curves) reflectivity of a unit step in each curve, given their `spread`."""
    drivers = len(modelling.trend)
    steps = modelling.trend.mean(1)[None, :, None].repeat(drivers, 1, 2)
    steps[..., 1] += 0.01 * torch.eye(drivers)
    weights = np.zeros((len(modelling.wavelets), len(spread)))
    weights[:, :drivers] = modelling.physics.reflectivity(steps)[..., 0].numpy().T / 0.01
    return np.asarray(weights * spread)


def contrast_spectra(wavelets: Array, interval: float, frequencies: Array) -> Array:
    """(frequencies, channels) of differencing, then (channels, lags) `wavelets` at `interval` s."""
    lags = (np.arange(wavelets.shape[-1]) - wavelets.shape[-1] // 2) * interval
    spectra = np.exp(-2j * np.pi * np.outer(frequencies, lags)) @ wavelets.T
    return np.asarray((np.exp(2j * np.pi * frequencies * interval) - 1)[:, None] * spectra)


def step_covariance(logs: Array) -> Array:
    """(curves, curves) of the changes over two samples of (wells, curves, samples) `logs`.

    It is drawn a little to its diagonal.
    """
    steps = np.moveaxis(logs[..., 2:] - logs[..., :-2], 1, 0).reshape(logs.shape[1], -1)
    known, steps = np.isfinite(steps).astype(float), np.nan_to_num(steps).astype(float)
    values, vectors = np.linalg.eigh(steps @ steps.T / np.maximum(known @ known.T, 1))
    covariance = (vectors * values.clip(0)) @ vectors.T
    return np.asarray(0.9 * covariance + np.diag(0.1 * covariance.diagonal() + 1e-12))
