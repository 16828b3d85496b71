"""Designing the step that makes a prediction fit the seismic."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from scipy.signal.windows import tukey

from seisnet.core import Array, Survey, Tie
from seisnet.training.inference.data_fit import DataFit, DataFitter
from seisnet.training.setup import Setup
from seisnet.training.simulation.forward_models import PhysicalModelling
from seisnet.training.simulation.linear_response import (
    contrast_spectra,
    sensitivities,
    step_covariance,
)

_DAMPING = 0.25  # at full gain, relative to the peak power of the physics' response, for one stack
_TRUSTS, _GAINS = (0.4, 1.0), (0.25, 0.9)  # shares of the amplitude, with weak and perfect ties
_HALF_LENGTH_PERIODS = 5
_LOW_CORNER = 0.25  # of the mean frequency: below it, the step leaves the estimate alone
_LEFT = 0.3  # of the variance that the wells' own logs leave unexplained; less is fitted noise
_SHARES = np.linspace(0.5, 1, 11)


def design_data_fit(setup: Setup) -> DataFit | None:
    """The step, if the settings ask for one and the physics is ours."""
    modelling, scaling, axis = setup.modelling, setup.scaling, setup.survey.axis
    if not (setup.settings.fit_seismic and isinstance(modelling, PhysicalModelling)):
        return None
    least_gain = float(np.interp(setup.survey.physics_trust, _TRUSTS, _GAINS))
    # A band that is scaled down brings less noise, so more of it can be let through. Stacks
    # add to the peak, and what tells them apart lies far below it.
    frequency, damping = setup.frequency, least_gain * _DAMPING / setup.survey.channels**1.5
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
    spectra = contrast_spectra(wavelets[:, 0], setup.survey.output_axis.interval, frequencies)
    response = spectra[..., None] * sensitivities(modelling, scaling.spread)
    corner = _LOW_CORNER * frequency
    prior = frequencies**4 / (frequencies**4 + corner**4) / (frequencies**2 + (2 * corner) ** 2)
    covariance = step_covariance(scaling.logs(setup.survey, axis))
    spread = prior[:, None, None] * covariance @ response.conj().mT
    power = response @ spread
    floor = damping * np.linalg.eigvalsh(power).max() * np.eye(power.shape[-1])
    filters = np.fft.irfft(spread @ np.linalg.inv(power + floor), size, axis=0)
    filters = np.moveaxis(filters[np.arange(-half, half + 1)], 0, -1) * tukey(2 * half + 1)
    return replace(fit, filters=filters.astype(np.float32))


def can_stop_short(survey: Survey) -> bool:
    """It takes ties to know the noise, and what tells stacks apart is as faint as their noise."""
    return bool(survey.ties) and survey.channels == 1


def needed_share(fitter: DataFitter, values: Array, seismic: Array, ties: Sequence[Tie]) -> float:
    """The least share of the step, from a half, that fits the seismic as closely as is useful.

    Args:
        values: (n, curves, output samples) estimates before the step.
        seismic: (n, channels, samples) their normalised traces.
    """
    stepped = values + fitter.step(values, seismic)
    before, after = (
        fitter.synthetic(torch.tensor(each).float()).numpy()[seismic != 0]
        for each in (values, stepped)
    )
    heard = seismic[seismic != 0].astype(np.float64)
    allowed = _LEFT * np.mean([1 - max(tie.correlation, 0) ** 2 for tie in ties])
    for share in _SHARES:
        synthetic = before + share * (after - before)
        scale = np.linalg.norm(synthetic) * np.linalg.norm(heard)
        if synthetic @ heard > np.sqrt(1 - allowed) * scale:
            return float(share)
    return 1.0
