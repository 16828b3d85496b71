"""Layers that several networks share. Features are (batch, channels, time)."""

import torch
from scipy.fft import next_fast_len
from torch import Tensor, nn

from seisnet.kernels.gru import fused_gru


class FusedGRU(nn.Module):
    """An `nn.GRU` over (batch, channels, time) that takes a fused kernel for float32 on the CPU.

    Both paths use the parameters of `gru`. Set `fused` to False to force PyTorch's own.

    Args:
        inputs: channels read.
        hidden: channels written in each direction.
        layers: stacked GRUs.
        bidirectional: also run up the trace, which doubles the output's channels.
    """

    fused = True

    def __init__(self, inputs: int, hidden: int, layers: int = 1, bidirectional: bool = True):
        super().__init__()
        self.gru = nn.GRU(inputs, hidden, layers, batch_first=True, bidirectional=bidirectional)

    def forward(self, series: Tensor) -> Tensor:
        """(batch, inputs, time) to (batch, hidden x directions, time)."""
        series = series.to(self.gru.weight_ih_l0.dtype)  # type: ignore[arg-type]
        if not (self.fused and series.device.type == "cpu" and series.dtype == torch.float32):
            return self.gru(series.mT)[0].mT
        weights, sides = self.gru.all_weights, 1 + self.gru.bidirectional
        layers = [weights[first : first + sides] for first in range(0, len(weights), sides)]
        return fused_gru(series, layers)  # type: ignore[arg-type]


class SubPixel(nn.Module):
    """A linear map from each sample's features to `upsample` samples of each output."""

    def __init__(self, inputs: int, outputs: int, upsample: int) -> None:
        super().__init__()
        self.linear, self.upsample = nn.Linear(inputs, outputs * upsample), upsample

    def forward(self, features: Tensor) -> Tensor:
        phases = self.linear(features.mT).unflatten(-1, (-1, self.upsample))
        return phases.transpose(1, 2).flatten(2)


class TraceFilter(nn.Module):
    """A fixed filter for each channel of (batch, channels, traces, samples); at first, none.

    Attributes:
        taps: (channels, 2 x REACH + 1), centred.
    """

    REACH = 128
    taps: Tensor

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.register_buffer("taps", torch.zeros(channels, 2 * self.REACH + 1))
        self.taps[:, self.REACH] = 1

    def forward(self, seismic: Tensor) -> Tensor:
        samples = seismic.shape[-1]
        size = next_fast_len(max(samples + self.REACH, self.taps.shape[-1]), real=True)
        spectrum = torch.fft.rfft(seismic, size) * torch.fft.rfft(self.taps, size)[:, None]
        return torch.fft.irfft(spectrum, size)[..., self.REACH : self.REACH + samples]


def batch_norm_block(inputs: int, outputs: int, kernel: int) -> nn.Sequential:
    """Convolution, batch normalisation and ReLU."""
    return nn.Sequential(
        nn.Conv1d(inputs, outputs, kernel, padding=kernel // 2), nn.BatchNorm1d(outputs), nn.ReLU()
    )
