"""Making synthetic traces look as this survey's do: its noise, dips and lateral resolution."""

from dataclasses import dataclass

import numpy as np
import torch
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import cdist
from torch import Generator, Tensor
from torch.nn.functional import interpolate

from seisnet.core import Array, Survey
from seisnet.training.patches import gather_patches, well_patch
from seisnet.training.scaling import Scaling
from seisnet.training.well_data import WellData

_OVERSAMPLE = 8  # dips move samples by whole steps of this finer axis
_DIP_RANGE = 2.0  # measured dips are biased low, by noise and by smoothing
_NOISE_FLOOR = 0.01  # of the seismic RMS
# For noise as strong as the seismic: the σ of the phase in radians, and of ln(gain).
_PHASE_ERROR, _GAIN_ERROR, _MOST_DOUBT = 0.4, 0.5, 0.7
# A wavelet from short logs is least sure at the ends of its band: the σ of ln(amplitude) at some
# multiples of the mean frequency, and the σ of the phase in radians over that.
_SHAPE_ERRORS, _SHAPE_PHASE = {0.1: 0.8, 0.25: 0.5, 0.5: 0.2, 1: 0.05, 2: 0.25, 4: 0.5}, 0.7
_SHAPE_DOUBT = 1.3  # for noise as strong as the seismic, and next to no logs
_POOR_SHARE = 0.1  # of traces get much more noise, so that the network learns to notice it


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """Whatever the forward model leaves unexplained at the wells counts as noise.

    Attributes:
        spectrum: (channels, frequencies) noise amplitude.
        lateral, between: square roots of its correlation between offsets and between channels.
        dips: (n, 2) RMS dip of sampled traces along rows and columns, in samples a trace.
        smear: σ, in traces, of the lateral smoothing that the data show. It dims steep dips.
        shape_errors: (ways, frequencies) in which the wavelet may be wrong; see `shape_errors`.
    """

    samples: int
    smear: float
    offsets: Tensor
    spectrum: Tensor
    lateral: Tensor
    between: Tensor
    dips: Tensor
    shape_errors: Tensor

    @classmethod
    def of(
        cls,
        survey: Survey,
        scaling: Scaling,
        wells: WellData,
        synthetic: Tensor,
        offsets: Array,
        frequency: float,
        scarcity: float,
    ) -> "NoiseModel":
        """`frequency` is the seismic's mean in Hz, and `scarcity` that of the logs, up to 1."""
        mask = wells.modelled.numpy()[:, None]
        noise = (wells.traces - synthetic).numpy() * mask
        samples = survey.axis.count
        power = (np.abs(np.fft.rfft(noise)) ** 2).sum(0) * samples / max(mask.sum(), 1)
        power = gaussian_filter1d(power, max(samples / 64, 1)) + samples * _NOISE_FLOOR**2
        between = np.einsum("wct,wdt->cd", noise, noise) + 1e-9 * np.eye(survey.channels)
        separations = cdist(offsets, offsets)
        correlation = _lateral_correlation(survey, scaling, noise, int(np.ceil(separations.max())))
        lateral = np.interp(separations, np.arange(len(correlation)), correlation)
        doubt = _SHAPE_DOUBT * scarcity * _doubt(power, samples)
        parts = (
            offsets,
            np.sqrt(power),
            correlation_root(lateral),
            correlation_root(between),
            _dips(survey),
            doubt * shape_errors(samples, frequency * survey.axis.interval),
        )
        tensors = (torch.tensor(part).float() for part in parts)
        return cls(samples, _smear(survey), *tensors)

    def draw(self, batch: int, random: Generator) -> Tensor:
        """(batch, channels, offsets, samples) noise alone."""
        shape = (batch, len(self.between), len(self.offsets), 2 * self.spectrum.shape[1])
        white = torch.randn(shape, generator=random) / 2**0.5
        mixed = self.lateral @ (self.between @ white.flatten(2)).view(shape)
        level = torch.exp(0.1 * torch.randn(batch, generator=random))
        poor = torch.rand(batch, generator=random) < _POOR_SHARE
        level = level * (1 + 2 * poor * torch.rand(batch, generator=random))
        noise = torch.view_as_complex(mixed.unflatten(-1, (-1, 2))) * self.spectrum[:, None]
        return torch.fft.irfft(noise, self.samples) * level[:, None, None, None]

    def _distorted(self, clean: Tensor, random: Generator) -> Tensor:
        """With errors in the wavelet and the gain."""
        batch, samples = len(clean), self.samples
        doubt = _doubt(self.spectrum.square(), samples)
        phase = _PHASE_ERROR * doubt * torch.randn(batch, 1, 1, generator=random)
        gain = torch.exp(_GAIN_ERROR * doubt * smooth_noise(batch, samples, 60, random))
        ways = torch.randn(2, batch, 1, len(self.shape_errors), generator=random)
        size, turn = ways @ self.shape_errors
        error = torch.polar(size.exp(), phase + _SHAPE_PHASE * turn)
        return gain[:, None] * torch.fft.irfft(torch.fft.rfft(clean) * error, samples)

    def record(self, clean: Tensor, random: Generator) -> Tensor:
        """(batch, channels, samples) to a noisy, dipping (batch, channels, offsets, samples)."""
        batch, samples, noise = len(clean), self.samples, self.draw(len(clean), random)
        size = self.dips[torch.randint(len(self.dips), (batch,), generator=random), :, None]
        broad, fine = (smooth_noise(2 * batch, samples, span, random) for span in (60, 8))
        dips = _DIP_RANGE * size * (broad + 0.3 * fine).view(batch, 2, samples)
        signal = self._distorted(clean, random)[:, :, None]
        if self.smear:
            # The estimate comes from the roughest part of the data, so it is a lower bound.
            sigma = self.smear * (1 + torch.rand(batch, 1, 1, generator=random))
            taps = torch.linspace(-2.4, 2.4, 13)[:, None]
            copies = _shifted(signal, taps * sigma * dips.norm(dim=1, keepdim=True))
            signal = (copies * torch.softmax(-(taps**2) / 2, 0)).sum(2, keepdim=True)
        if len(self.offsets) == 1:
            return signal + noise
        drift = smooth_noise(2 * batch, samples, 8, random).view(batch, 1, 2, samples)
        return _shifted(signal * (1 + 0.03 * self.offsets @ drift) + noise, self.offsets @ dips)


def shape_errors(samples: int, frequency: float) -> Array:
    """(ways, frequencies) smooth errors of ln(amplitude); `frequency` is in cycles a sample."""
    places, knots = np.log(np.fft.rfftfreq(samples) / frequency + 0.05), np.log([*_SHAPE_ERRORS])
    return np.array([np.interp(places, knots, row) for row in np.diag([*_SHAPE_ERRORS.values()])])


def _doubt(power: Array | Tensor, samples: int) -> float:
    """The noise's RMS, bounded: the worse the ties, the less is known of wavelet and gain."""
    return min(float(np.sqrt(float(power.mean()) / samples)), _MOST_DOUBT)


def _shifted(traces: Tensor, shifts: Tensor) -> Tensor:
    """(batch, channels, k or 1, samples), read (batch, k, samples) samples later."""
    channels, samples = traces.shape[1], traces.shape[-1]
    times = (torch.arange(samples) + shifts).clamp(0, samples - 1)
    index = (times * _OVERSAMPLE).round().long()[:, None].expand(-1, channels, -1, -1)
    spectrum = torch.fft.rfft(traces)
    if samples % 2 == 0:  # the Nyquist term splits in two on the finer axis
        spectrum[..., -1] /= 2
    fine = torch.fft.irfft(spectrum, samples * _OVERSAMPLE).expand(-1, -1, shifts.shape[1], -1)
    return fine.gather(-1, index) * _OVERSAMPLE


def smooth_noise(count: int, samples: int, span: float, random: Generator) -> Tensor:
    """(count, samples): unit normal values about `span` samples apart, joined by straight lines."""
    knots = torch.randn(count, 1, int(samples / span) + 2, generator=random)
    return interpolate(knots, samples, mode="linear", align_corners=True)[:, 0]


def _lateral_correlation(survey: Survey, scaling: Scaling, noise: Array, reach: int) -> Array:
    """The noise's correlation at 0 to `reach` traces.

    It is known only at the wells. But the signal is independent of it and changes slowly, so its
    product with the change of the data away from a well measures how much of it is lost there.
    """
    steps = np.arange(reach + 1)
    directions = [(0, 1), (0, -1), (1, 0), (-1, 0)][: 4 if survey.geometry.is_cube else 2]
    lost, total = np.zeros((2, reach + 1))
    for well, at_well in zip(survey.wells, noise, strict=True):
        for direction in directions:
            patch = (
                well_patch(survey, well, np.outer(steps, direction)) / scaling.rms[:, None, None]
            )
            change = patch[:, :1] - patch
            lost += np.einsum("ct,ckt->k", at_well, change)
            total += change.any(axis=(0, 2)) * np.sum(at_well**2)
    correlation = np.where(total > 0, 1 - lost / np.maximum(total, 1e-30), 1.0)
    return np.minimum.accumulate(correlation.clip(0, 1))


def correlation_root(covariance: Array) -> Array:
    """A matrix that gives white noise this correlation, at unit variance."""
    scale = np.sqrt(covariance.diagonal())
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    # The symmetric root, because the signs of eigenvectors hang on rounding.
    root = (vectors * np.sqrt(values.clip(1e-4))) @ vectors.T
    return root / np.linalg.norm(root, axis=1, keepdims=True)


def _smear(survey: Survey) -> float:
    """The σ of the Gaussian that would make white noise as smooth sideways as the data are.

    Smoothness is the energy of third differences over that of second ones. Faults and noise keep
    it near that of white noise unless processing has smoothed them.
    """
    row = np.outer(np.arange(-1, 3), (0, 1))
    patches, live = gather_patches(survey, survey.sample_traces(256), row)
    if not live.all(axis=1).any():
        return 0.0
    patches = patches[live.all(axis=1)].astype(np.float64)
    second, third = (np.mean(np.diff(patches, order, axis=2) ** 2) for order in (2, 3))
    if not second:
        return 0.0
    sigmas, wavenumbers = np.linspace(0, 6, 61), np.linspace(0, np.pi, 200)
    power, gain = np.exp(-(np.outer(sigmas, wavenumbers) ** 2)), 2 - 2 * np.cos(wavenumbers)
    expected = (power @ gain**3) / (power @ gain**2)
    sigma = float(sigmas[np.abs(expected - third / second).argmin()])
    return sigma if sigma >= 1 else 0.0  # geology alone gives less


def _dips(survey: Survey) -> Array:
    cross = np.array([(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)])
    patches = gather_patches(survey, survey.sample_traces(256), cross)[0][:, 0].astype(np.float64)
    patches = gaussian_filter1d(patches, 1.0)
    sideways, down = (patches[:, 2::2] - patches[:, 1::2]) / 2, np.gradient(patches[:, :1], axis=-1)
    energy = gaussian_filter1d(down**2, 10.0)
    dips = gaussian_filter1d(sideways * down, 10.0) / (energy + 0.1 * energy.mean() + 1e-300)
    return np.sqrt(np.mean(dips**2, axis=-1))
