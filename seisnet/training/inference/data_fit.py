"""The last step of a prediction: bringing its synthetic to the seismic, within the seismic's band.

With m the estimate, G the physics and d the trace, m gains K (g d - G m). The filter K is a damped
inverse of G that passes nothing below the band. The gain g is the share of the amplitude that m
already explains nearby, or a floor that the ties set: so the waveforms come from the seismic, and
weak ties scale them down.
"""

from dataclasses import dataclass

import numpy as np
import torch
from scipy.fft import next_fast_len
from torch import Tensor

from seisnet.core import Array, TimeAxis
from seisnet.core.time_axis import interpolate
from seisnet.physics import ForwardModel, convolve
from seisnet.training.scaling import Scaling
from seisnet.training.spikes import has_spike

_GAIN_PERIODS = 6  # of the seismic's mean frequency, between the times at which g is measured


@dataclass(frozen=True, eq=False)
class DataFit:
    """What the step needs, in the network's units.

    Attributes:
        drivers: how many of the first curves the physics reads.
        wavelets, envelopes: (channels, terms, lags) and (terms, output samples); the wavelet at
            time t is the sum over j of `envelopes[j, t]` x `wavelets[channel, j]`.
        filters: (curves, channels, lags) K, at the seismic's interval and centred.
        least_gain: the floor of g.
        frequency: the seismic's mean frequency in Hz.
    """

    drivers: int
    wavelets: Array
    envelopes: Array
    filters: Array
    least_gain: float
    frequency: float


class DataFitter:
    """A `DataFit` set up for traces on one seismic `axis`."""

    def __init__(
        self, fit: DataFit, scaling: Scaling, kind: str, angles: tuple[float, ...], axis: TimeAxis
    ) -> None:
        self.fit, self.axis, self.upsample = fit, axis, scaling.upsample
        fine, trained = axis.upsampled(self.upsample), scaling.axis.upsampled(self.upsample)
        self.physics = ForwardModel(torch.zeros(1, 1), self.upsample, kind, angles)
        self.wavelets = torch.tensor(fit.wavelets).float()
        self.envelopes = torch.tensor(interpolate(fit.envelopes, trained, fine)).float()
        self.trend = torch.tensor(scaling.trend_on(fine)[: fit.drivers]).float()
        self.spread = torch.tensor(scaling.spread[: fit.drivers, None]).float()
        knots = int(axis.count * axis.interval * fit.frequency / _GAIN_PERIODS) + 2
        self.windows = torch.tensor(hat_basis(axis.count, knots)).float()
        self.size = next_fast_len(axis.count + fit.filters.shape[-1], real=True)
        centred = np.zeros((*fit.filters.shape[:2], self.size))
        half = fit.filters.shape[-1] // 2
        centred[..., np.arange(-half, half + 1)] = fit.filters
        self.response = torch.fft.rfft(torch.tensor(centred).float()) * self.upsample

    def synthetic(self, values: Tensor) -> Tensor:
        """(n, curves, output samples) to (n, channels, samples)."""
        logs = torch.addcmul(self.trend, self.spread, values[:, : self.fit.drivers])
        parts = self.physics.reflectivity(logs)[:, :, None] * self.envelopes
        return convolve(parts, self.wavelets)[..., :: self.upsample].sum(2)

    def wanted(self, synthetic: Tensor, seismic: Tensor) -> Tensor:
        """g d, like (n, channels, samples) `seismic`."""
        shared, energy = ((each * seismic).sum(1) @ self.windows.T for each in (synthetic, seismic))
        gain = (shared / (energy + 1e-6)).clamp(self.fit.least_gain, 1) @ self.windows
        return gain[:, None] * seismic

    def step(self, values: Array, seismic: Array) -> Array:
        """The change of (n, curves, output samples) `values`, given their normalised traces."""
        seismic = seismic * ~has_spike(seismic, np.ones(1))[:, None, None]
        traces = torch.from_numpy(np.ascontiguousarray(seismic, np.float32))
        synthetic = self.synthetic(torch.from_numpy(np.ascontiguousarray(values, np.float32)))
        recorded = _not_muted(traces)
        residual = torch.fft.rfft(
            (self.wanted(synthetic, traces) - synthetic) * recorded, self.size
        )
        change = (self.response * residual[:, None]).sum(2)
        return torch.fft.irfft(change, self.size * self.upsample)[..., : values.shape[-1]].numpy()


def hat_basis(samples: int, knots: int) -> Array:
    """(knots, samples) linear interpolation weights."""
    return np.maximum(0, 1 - np.abs(np.linspace(0, knots - 1, samples) - np.arange(knots)[:, None]))


def _not_muted(traces: Tensor) -> Tensor:
    """False in runs of three zeros or more; a lone zero is data, in a file of few bits."""
    heard = torch.nn.functional.pad(traces != 0, (1, 1))
    return heard[..., :-2] | heard[..., 1:-1] | heard[..., 2:]
