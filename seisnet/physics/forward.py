"""Forward models: from the logarithm of rock properties to seismic traces."""

from collections.abc import Sequence

import numpy as np
import torch
from scipy.fft import next_fast_len
from torch import Tensor, nn

from seisnet.core import Array, InputError, Survey, Wavelet
from seisnet.physics.reflectivity import aki_richards, reflectivity, zoeppritz

PHYSICAL_FORWARDS = ("convolution", "zoeppritz", "aki_richards")


def convolve(series: Tensor, wavelet: Tensor) -> Tensor:
    """Centred convolution along time, with zeros beyond the ends.

    Args:
        series: (..., samples).
        wavelet: (..., odd length) at the same interval. The leading axes broadcast.

    Returns:
        (..., samples), differentiable in both arguments.
    """
    count, length = series.shape[-1], wavelet.shape[-1]
    size = next_fast_len(max(count + length // 2, length), real=True)
    spectrum = torch.fft.rfft(series, size) * torch.fft.rfft(wavelet, size)
    return torch.fft.irfft(spectrum, size)[..., length // 2 : length // 2 + count]


def stack_wavelets(wavelets: Sequence[Wavelet], interval: float) -> Array:
    """(wavelets, odd length) samples at `interval` seconds, padded to one length."""
    resampled = [wavelet.resampled(interval) for wavelet in wavelets]
    half = max(wavelet.centre for wavelet in resampled)
    return np.stack([np.pad(wavelet.samples, half - wavelet.centre) for wavelet in resampled])


class ForwardModel(nn.Module):
    """Seismic = wavelet * reflectivity, keeping every `upsample`-th sample.

    Args:
        wavelets: (channels, odd length), at the properties' sample interval.
        upsample: samples of the properties for each sample of the seismic.
        kind: `convolution` takes one impedance for each channel, or one for all; `zoeppritz` and
            `aki_richards` take Vp, Vs and density.
        angles: incidence of each channel in degrees, for the last two.

    Example:
        >>> import torch
        >>> from seisnet.physics import ricker
        >>> model = ForwardModel(torch.tensor(ricker(25, 0.004).samples)[None])
        >>> impedance = torch.tensor([[4000.0] * 20 + [6000.0] * 20])
        >>> round(model(impedance.log())[0, 19].item(), 3)
        0.2
    """

    wavelets: Tensor

    def __init__(
        self,
        wavelets: Tensor,
        upsample: int = 1,
        kind: str = "convolution",
        angles: Sequence[float] = (),
    ) -> None:
        super().__init__()
        if kind not in PHYSICAL_FORWARDS:
            raise InputError(f"forward={kind} is unknown. Choose from {PHYSICAL_FORWARDS}.")
        self.register_buffer("wavelets", wavelets)
        self.upsample, self.kind, self.angles = upsample, kind, tuple(angles)

    @classmethod
    def for_survey(cls, survey: Survey, kind: str | None = None) -> "ForwardModel":
        """The float32 model of a survey's wavelets, angles, target and output sampling.

        Args:
            survey: one that has wavelets, as after `seisnet.prepare`.
            kind: by default `zoeppritz` for the `elastic` target, else `convolution`.

        Returns:
            A model from properties on `survey.output_axis` to seismic on `survey.axis`.
        """
        if not survey.wavelets:
            raise InputError("The survey has no wavelet. Give one, or call seisnet.prepare first.")
        wavelets = stack_wavelets(survey.wavelets, survey.output_axis.interval)
        kind = kind or ("zoeppritz" if survey.target.name == "elastic" else "convolution")
        return cls(torch.tensor(wavelets).float(), survey.upsample, kind, survey.angles)

    def reflectivity(self, log_properties: Tensor) -> Tensor:
        """The reflection coefficients that `forward` convolves.

        Args:
            log_properties: (..., properties, samples x upsample) natural logarithms.

        Returns:
            (..., channels or 1, samples x upsample).
        """
        if self.kind == "convolution":
            return reflectivity(log_properties)
        vp, vs, density = log_properties.exp().unbind(-2)
        return (zoeppritz if self.kind == "zoeppritz" else aki_richards)(
            vp, vs, density, self.angles
        )

    def forward(self, log_properties: Tensor) -> Tensor:
        """Synthetic seismic.

        Args:
            log_properties: (..., properties, samples x upsample) natural logarithms.

        Returns:
            (..., channels, samples) in the wavelets' units.
        """
        return convolve(self.reflectivity(log_properties), self.wavelets)[..., :: self.upsample]
