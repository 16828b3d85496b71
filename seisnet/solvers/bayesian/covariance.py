"""Stationary covariances of several series, and their estimate from series with gaps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.signal.windows import parzen

from seisnet.core import Array

_NEGLIGIBLE = 1e-7  # of the variance


@dataclass(frozen=True, eq=False)
class Stationary:
    """Gaussian series, each with its own spectrum, and equally coherent at every frequency.

    Attributes:
        autocovariance: (series, samples) from lag zero.
        correlation: (series, series), positive definite.
    """

    autocovariance: Array
    correlation: Array

    @property
    def deviations(self) -> Array:
        """(series,) standard deviations."""
        return np.sqrt(self.autocovariance[:, 0])

    @cached_property
    def size(self) -> int:
        """The length of a circle on which a trace's two ends do not feel each other."""
        felt = np.abs(self.autocovariance) > _NEGLIGIBLE * self.autocovariance[:, :1]
        return int(fft.next_fast_len(felt.shape[1] + felt.nonzero()[1].max() + 1, real=True))

    @cached_property
    def _amplitudes(self) -> Array:
        # A straight fall beyond the last lag keeps a long exponential's spectrum positive.
        lags = np.minimum(np.arange(self.size), self.size - np.arange(self.size))
        known, beyond = self.autocovariance, self.size // 2
        slope = np.diff(known[:, -2:]) if known.shape[1] > 1 else 0 * known
        tail = np.maximum(known[:, -1:] + np.minimum(slope, 0) * np.arange(1, beyond + 1), 0)
        return np.sqrt(np.maximum(fft.rfft(np.hstack([known, tail])[:, lags]).real, 0))

    def times(self, values: Array) -> Array:
        """The covariance matrix times each of (n, series, samples) `values`."""
        spectra = self._amplitudes * fft.rfft(values, self.size)
        spectra = self._amplitudes * (self.correlation @ spectra)
        return np.asarray(fft.irfft(spectra, self.size)[..., : values.shape[-1]])

    def coloured(self, white: Array) -> Array:
        """(n, series, `size`) unit white noise as (n, series, samples) with this covariance.

        The trace lies in the middle of the noise.
        """
        if len(self.correlation) > 1:
            white = np.linalg.cholesky(self.correlation).astype(np.float32) @ white
        series = fft.irfft(self._amplitudes.astype(np.float32) * fft.rfft(white), self.size)
        count = self.autocovariance.shape[1]
        return np.asarray(series[..., (self.size - count) // 2 :][..., :count])


def measured(series: Array, assumed: Stationary, worth: float, longest: int) -> Stationary:
    """The covariance about zero of (wells, series, samples), which are NaN where unknown.

    Args:
        series: what was observed.
        assumed: what is believed without them.
        worth: the number of samples that `assumed` counts for.
        longest: the lag at which the estimate is tapered to nothing.
    """
    count, known = series.shape[-1], np.isfinite(series)
    filled = np.where(known, series, 0)
    sums = fft.irfft((np.abs(fft.rfft(filled, 2 * count)) ** 2).sum(0))[:, :count]
    longest = min(longest, count)
    taper = np.pad(parzen(2 * longest - 1)[longest - 1 :], (0, count - longest))
    weight = known.sum((0, 2))[:, None] + worth
    autocovariance = (taper * sums + worth * assumed.autocovariance) / weight
    together = series.swapaxes(0, 1)[:, known.all(1)] / np.sqrt(autocovariance[:, :1])
    scatter = together @ together.T + worth * assumed.correlation
    scale = np.sqrt(np.diag(scatter))
    return Stationary(autocovariance, scatter / np.outer(scale, scale))
