"""Analytic wavelets."""

from collections.abc import Sequence

import numpy as np

from seisnet.core import Array, InputError, Wavelet


def ricker(frequency: float, interval: float, count: int | None = None) -> Wavelet:
    """A zero-phase Ricker wavelet.

    Args:
        frequency: the peak of its spectrum in Hz.
        interval: seconds between samples.
        count: samples, rounded up to an odd number; by default three periods.

    Returns:
        The wavelet, with a peak of 1.

    Example:
        >>> wavelet = ricker(25, 0.004)
        >>> len(wavelet.samples), float(wavelet.samples[wavelet.centre])
        (31, 1.0)
    """
    if not 0 < frequency < 0.5 / interval:
        raise InputError(f"A Ricker's frequency must lie between 0 and {0.5 / interval:g} Hz.")
    argument = (np.pi * frequency * _times(interval, count, 1.5 / frequency)) ** 2
    return Wavelet((1 - 2 * argument) * np.exp(-argument), interval)


def ormsby(corners: Sequence[float], interval: float, count: int | None = None) -> Wavelet:
    """A zero-phase wavelet whose spectrum is a trapezium.

    Args:
        corners: four rising frequencies in Hz, such as (5, 10, 60, 80).
        interval: seconds between samples.
        count: samples, rounded up to an odd number; by default 200 ms.

    Returns:
        The wavelet, with a peak of 1.
    """
    if len(corners) != 4 or not 0 <= corners[0] < corners[1] <= corners[2] < corners[3]:
        raise InputError("An Ormsby wavelet needs four rising corners in Hz, as in 5-10-60-80.")
    if corners[3] > 0.5 / interval:
        raise InputError(f"An Ormsby's last corner must not pass {0.5 / interval:g} Hz.")
    times = _times(interval, count, 0.1)

    def ramp(low: float, high: float) -> Array:
        triangles = [(corner * np.sinc(corner * times)) ** 2 for corner in (low, high)]
        return (triangles[1] - triangles[0]) / (high - low)

    samples = ramp(corners[2], corners[3]) - ramp(corners[0], corners[1])
    return Wavelet(samples / samples.max(), interval)


def rotate_phase(wavelet: Wavelet, degrees: float) -> Wavelet:
    """A constant phase rotation.

    Args:
        wavelet: the wavelet to rotate.
        degrees: added to the phase at every positive frequency.

    Returns:
        A wavelet of the same length and interval.
    """
    count = len(wavelet.samples)
    spectrum = np.fft.rfft(wavelet.samples, 8 * count) * np.exp(1j * np.radians(degrees))
    return Wavelet(np.fft.irfft(spectrum, 8 * count)[:count], wavelet.interval)


def _times(interval: float, count: int | None, half_length: float) -> Array:
    half = round(half_length / interval) if count is None else count // 2
    return np.arange(-half, half + 1) * interval
