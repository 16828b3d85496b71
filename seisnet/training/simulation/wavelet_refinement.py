"""Letting the wavelet vary with time, as far as the wells can show that it does."""

import torch
from torch import Tensor
from torch.nn.functional import pad

from seisnet.core.numerics import sinc_basis
from seisnet.physics import convolve
from seisnet.training.simulation.forward_models import PhysicalModelling
from seisnet.training.well_data import WellData

_FOLDS = 5
_DAMPINGS = (1e-3, 1e-2, 0.1, 1.0)
_WORTHWHILE = 0.98  # each further term must cut the held-out misfit to this share
_MAX_LAGS = 25  # seismic samples to each side


def refine_wavelets(modelling: PhysicalModelling, wells: WellData) -> float:
    """Add a damped least-squares correction that is constant, linear or quadratic in time.

    Its order and damping are chosen on held-out stretches of the logs, and no correction at all
    is one of the choices. Returns the share of the held-out misfit that is left.
    """
    mask, upsample = wells.modelled, modelling.physics.upsample
    if mask.sum() < 20 * _FOLDS:
        return 1.0
    channels, _, length = modelling.wavelets.shape
    half = _MAX_LAGS * upsample
    basis = torch.tensor(sinc_basis(_MAX_LAGS, upsample)[1:-1]).float()
    basis = basis * torch.hann_window(2 * half + 1, periodic=False)

    logged = mask.any(0).nonzero()[[0, -1], 0] * upsample
    time = (torch.arange(wells.logs.shape[-1]) - logged[0]) / (logged[1] - logged[0]).clamp_min(1)
    time = 2 * time.clamp(0, 1) - 1
    envelopes = torch.stack([torch.ones_like(time), time, 1.5 * time**2 - 0.5])

    coefficients = modelling.reflectivity(wells.logs).expand(-1, channels, -1)
    residuals = wells.traces - modelling(wells.logs)
    corrections, left = torch.zeros(channels, len(envelopes), 2 * half + 1), 0.0
    for channel in range(channels):
        design = torch.cat(
            [
                convolve((series * envelopes)[:, None], basis)[..., ::upsample][..., used]
                for series, used in zip(coefficients[:, channel], mask, strict=True)
            ],
            -1,
        )
        weights, share = _best_fit(design.double(), residuals[:, channel][mask].double())
        corrections[channel, : len(weights)] = weights.float() @ basis
        left += share / channels
    if left < 1:
        grow = half - length // 2
        corrections = pad(corrections, (max(-grow, 0),) * 2)
        corrections[:, :1] += pad(modelling.wavelets, (max(grow, 0),) * 2)
        terms = int(corrections.any(2).any(0).sum())
        modelling.wavelets, modelling.envelopes = corrections[:, :terms], envelopes[:terms]
    return min(left, 1.0)


def _best_fit(design: Tensor, residual: Tensor) -> tuple[Tensor, float]:
    """From (terms, lags, rows) and (rows,): (terms used, lags) weights and the misfit's share."""
    best, left, to_beat = design.new_zeros(0, design.shape[1]), 1.0, 1.0
    if not (residual.any() and design.any()):
        return best, left
    folds = torch.arange(len(residual)).tensor_split(_FOLDS)
    for terms in range(1, len(design) + 1):
        matrix = design[:terms].flatten(0, 1)
        normal, right = matrix @ matrix.T, matrix @ residual
        unit = normal.diagonal().mean() * torch.eye(len(normal), dtype=normal.dtype)
        shares = []
        for damping in _DAMPINGS:
            misfit = 0.0
            for rows in folds:
                part = matrix[:, rows]
                weights = torch.linalg.solve(
                    normal - part @ part.T + damping * unit, right - part @ residual[rows]
                )
                misfit += float((residual[rows] - weights @ part).square().sum())
            shares.append(misfit / float(residual.square().sum()))
        lowest = min(shares)
        if lowest < _WORTHWHILE * to_beat:
            left, to_beat = left * lowest / to_beat, lowest
            damped = normal + _DAMPINGS[shares.index(lowest)] * unit
            best = torch.linalg.solve(damped, right).view(terms, -1)
        elif terms == 1:
            # A wavelet from these wells has seen the held-out rows, so it is no fair rival.
            to_beat = max(lowest, 1.0)
    return best, left
