"""The linear inversion that the default network reads in place of the seismic.

It takes out the wavelet's scale, phase and polarity, so that all surveys look alike.
"""

import numpy as np
from scipy.signal.windows import tukey

from seisnet.core import Array
from seisnet.nets.layers import TraceFilter

FREQUENCIES = np.fft.rfftfreq(4 * TraceFilter.REACH)  # cycles a sample
_DAMPING = 0.02  # of the seismic's peak power
_HALF_LENGTH_PERIODS = 5
_GAIN = 2.5  # the seismic band holds only part of a log's unit variance
_TILT = 0.5


def inverse_taps(responses: Array, frequency: float) -> Array:
    """(channels, lags) taps of a `TraceFilter` that turns each stack into a band-limited log.

    Args:
        responses: (channels, FREQUENCIES) the stacks' answer to a log in the network's units.
        frequency: the seismic's mean, in cycles a sample.
    """
    prior = 1 / (FREQUENCIES**2 + (frequency / 2) ** 2)
    power = prior * np.abs(responses) ** 2
    inverse = prior * responses.conj() / (power + _DAMPING * power.max(1, keepdims=True) + 1e-30)
    inverse *= _GAIN * (FREQUENCIES / frequency) ** _TILT
    reach = TraceFilter.REACH
    half = min(round(_HALF_LENGTH_PERIODS / frequency), reach)
    taps = np.fft.irfft(inverse)[:, np.arange(-half, half + 1)] * tukey(2 * half + 1)
    return np.pad(taps, ((0, 0), (reach - half, reach - half)))
