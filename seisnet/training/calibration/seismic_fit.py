"""Designing the step that makes a prediction fit the seismic."""

from dataclasses import replace

import numpy as np
import torch
from scipy.signal.windows import tukey

from seisnet.core import Array
from seisnet.training.inference.data_fit import DataFit
from seisnet.training.setup import Setup
from seisnet.training.simulation.forward_models import PhysicalModelling

_DAMPING = 0.25  # at full gain, relative to the peak power of the physics' response, for each stack
_TRUSTS, _GAINS = (0.4, 1.0), (0.25, 0.9)  # shares of the amplitude, with weak and perfect ties
_HALF_LENGTH_PERIODS = 5
_LOW_CORNER = 0.25  # of the mean frequency: below it, the step leaves the estimate alone


def design_data_fit(setup: Setup) -> DataFit | None:
    """The step, if the settings ask for one and the physics is ours."""
    modelling, scaling, axis = setup.modelling, setup.scaling, setup.survey.axis
    if not (setup.settings.fit_seismic and isinstance(modelling, PhysicalModelling)):
        return None
    least_gain = float(np.interp(setup.survey.physics_trust, _TRUSTS, _GAINS))
    # A band that is scaled down brings less noise, so more of it can be let through.
    frequency, damping = setup.frequency, least_gain * _DAMPING / setup.survey.channels
    wavelets = modelling.wavelets.numpy() * setup.restored[:, None, None]
    fit = DataFit(
        len(modelling.trend),
        wavelets,
        modelling.envelopes.numpy(),
        np.zeros(0),
        least_gain,
        frequency,
    )
    half = min(round(_HALF_LENGTH_PERIODS / (frequency * axis.interval)), axis.count // 2)
    size = 8 * half
    frequencies = np.fft.rfftfreq(size, axis.interval)
    response = _response(modelling, wavelets[:, 0], frequencies, scaling.spread, axis.interval)
    corner = _LOW_CORNER * frequency
    prior = frequencies**4 / (frequencies**4 + corner**4) / (frequencies**2 + (2 * corner) ** 2)
    spread = prior[:, None, None] * _covariance(setup) @ response.conj().mT
    power = response @ spread
    floor = damping * np.linalg.eigvalsh(power).max() * np.eye(power.shape[-1])
    filters = np.fft.irfft(spread @ np.linalg.inv(power + floor), size, axis=0)
    filters = np.moveaxis(filters[np.arange(-half, half + 1)], 0, -1) * tukey(2 * half + 1)
    return replace(fit, filters=filters.astype(np.float32))


def _response(
    modelling: PhysicalModelling,
    wavelets: Array,
    frequencies: Array,
    spread: Array,
    interval: float,
) -> Array:
    """(frequencies, channels, curves) the seismic's answer to a small change of each curve."""
    drivers, fine = len(modelling.trend), interval / modelling.physics.upsample
    steps = modelling.trend.mean(1)[None, :, None].repeat(drivers, 1, 2)
    steps[..., 1] += 0.01 * torch.eye(drivers)
    weights = np.zeros((len(wavelets), len(spread)))
    weights[:, :drivers] = modelling.physics.reflectivity(steps)[..., 0].numpy().T / 0.01
    lags = (np.arange(wavelets.shape[-1]) - wavelets.shape[-1] // 2) * fine
    spectra = np.exp(-2j * np.pi * np.outer(frequencies, lags)) @ wavelets.T
    contrast = np.exp(2j * np.pi * frequencies * fine) - 1
    return np.asarray((contrast[:, None] * spectra)[..., None] * weights * spread)


def _covariance(setup: Setup) -> Array:
    """(curves, curves) of the logs' changes over two samples, drawn a little to its diagonal."""
    logs = setup.scaling.logs(setup.survey, setup.survey.axis)
    steps = np.moveaxis(logs[..., 2:] - logs[..., :-2], 1, 0).reshape(logs.shape[1], -1)
    known, steps = np.isfinite(steps).astype(float), np.nan_to_num(steps).astype(float)
    values, vectors = np.linalg.eigh(steps @ steps.T / np.maximum(known @ known.T, 1))
    covariance = (vectors * values.clip(0)) @ vectors.T
    return np.asarray(0.9 * covariance + np.diag(0.1 * covariance.diagonal() + 1e-12))
