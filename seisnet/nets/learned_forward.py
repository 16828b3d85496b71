"""The learned forward model of Alfarraj (2019), section 5.3.1."""

import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from seisnet.physics import convolve

_FEATURES, _WAVELET_SAMPLES = 4, 51


class LearnedForward(nn.Module):
    """Two short convolutions that can learn reflectivity, then a long one for the wavelet.

    Maps (batch, properties, samples x upsample) to (batch, channels, samples). It sees only the
    contrasts between samples: given the values too, it could pass the low frequencies to the
    inverse network by a route that real seismic data do not have.

    Args:
        contrast: (properties,) typical difference between neighbouring seismic samples.
    """

    contrast: Tensor
    anti_alias: Tensor

    def __init__(self, contrast: Tensor, channels: int, upsample: int) -> None:
        super().__init__()
        properties, features = len(contrast), _FEATURES * len(contrast)
        self.upsample = upsample
        self.local = nn.Sequential(
            nn.Conv1d(properties, features, 5, padding=2, bias=False),
            nn.PReLU(features, init=1.0),
            nn.Conv1d(features, properties, 5, padding=2, bias=False),
        )
        self.wavelet = nn.Conv1d(properties, channels, _WAVELET_SAMPLES, padding="same", bias=False)
        nn.init.zeros_(self.wavelet.weight)
        lags = torch.arange(-8 * upsample, 8 * upsample + 1)
        taper = torch.hann_window(len(lags), periodic=False)
        self.register_buffer("anti_alias", torch.sinc(lags / upsample) * taper)
        self.register_buffer("contrast", contrast[:, None])

    def forward(self, properties: Tensor) -> Tensor:
        contrasts = pad(torch.diff(properties), (0, 1)) / self.contrast
        contrasts = convolve(contrasts, self.anti_alias)[..., :: self.upsample]
        return self.wavelet(contrasts + self.local(contrasts))
