"""Applying the coloured operator to blocks of traces."""

import numpy as np
import torch
from scipy.fft import next_fast_len
from torch import Tensor

from seisnet.core import Array
from seisnet.kernels.banded_product import BandedMatrix

_LONGEST_BANDED = 2**12  # output samples; beyond this, finding the band costs more than it saves


class TraceFilter:
    """Convolves (n, `count`) traces with centred `taps`, which are `upsample` times finer."""

    def __init__(self, taps: Array, count: int, upsample: int, device: torch.device) -> None:
        self._upsample, self._outputs, reach = upsample, count * upsample, len(taps) // 2
        self._matrix = None
        if device.type == "cpu" and self._outputs <= _LONGEST_BANDED:
            padded = np.pad(taps.astype(np.float32), self._outputs)
            windows = np.lib.stride_tricks.sliding_window_view(padded, self._outputs)
            rows = windows[self._outputs + reach - upsample * np.arange(count)]
            self._matrix = BandedMatrix(torch.from_numpy(rows))
            return
        self._size = next_fast_len(count + reach + 1, real=True) * upsample
        circle = np.roll(np.pad(taps, (0, self._size - len(taps))), -reach)
        self._response = torch.from_numpy(np.fft.rfft(circle).astype(np.complex64)).to(device)

    @staticmethod
    def bytes_for(count: int, upsample: int) -> int:
        """The memory that making the filter takes."""
        return 4 * 5 * count**2 * upsample if count * upsample <= _LONGEST_BANDED else 0

    def __call__(self, traces: Tensor) -> Tensor:
        """(n, `count` x `upsample`)."""
        if self._matrix is not None:
            return self._matrix(traces)
        spaced = traces.new_zeros(len(traces), self._size)
        spaced[:, : self._outputs : self._upsample] = traces
        spectrum = torch.fft.rfft(spaced).mul_(self._response)
        return torch.fft.irfft(spectrum, self._size)[:, : self._outputs]
