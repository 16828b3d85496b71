"""How much of the seismic is noise, judged from the data alone."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import next_fast_len
from scipy.ndimage import uniform_filter1d
from scipy.signal import fftconvolve, resample

from seisnet.core import Array, InputError, Survey, Wavelet

_TRACES = 80
# Migration smears noise over a few traces, so the neighbours that judge it move outward until the
# error stops growing quickly.
_REACHES, _QUICK_GROWTH = (1, 2, 4, 6), 2.0
_SUBSAMPLES = 4
_WINDOW_PERIODS = 4
# Keeping the best of many dips flatters pure noise: this share of its power is left.
_BEST_DIP_BIAS = 0.8
_ASSUMED_SHARE, _LEAST_SHARE, _GREATEST_SHARE = 0.05, 1e-4, 0.8


@dataclass(frozen=True)
class NoiseLevel:
    """Noise and signal in the wavelet's band, with the wavelet scaled to a peak of 1.

    Attributes:
        noise: standard deviation of the white noise that is as harmful as the real noise: as
            strong in that band, and stronger if neighbouring traces share it.
        contrast: RMS of the white reflectivity, at the seismic's interval, that gives the signal.
    """

    noise: float
    contrast: float


def estimate_noise(survey: Survey) -> NoiseLevel:
    """The level of a prepared survey, pooled over its channels, from a bounded sample of traces.

    Noise is what two neighbours cannot predict along the best local dip.
    """
    traces = survey.sample_traces(_TRACES)
    middle = survey.seismic[traces]
    require_finite(middle)
    triples = {reach: _triples(survey, traces, reach) for reach in _REACHES}
    noise, signal = [], []
    for channel, given in enumerate(survey.wavelets):
        scale = 1 / np.abs(given.samples).max()
        wavelet = given.resampled(survey.axis.interval).scaled(scale)
        live = middle[middle[:, channel].any(-1), channel]
        if not len(live):
            continue
        power = np.mean(_matched(live * scale, wavelet)[live != 0] ** 2)
        share, shared_by = _ASSUMED_SHARE, 0
        for reach, triple in triples.items():
            usable = triple[:, triple[:, :, channel].any(-1).all(0), channel]
            if usable.shape[1] <= len(live) // 8:
                continue
            farther = _incoherent_power(usable * scale, wavelet, reach) / power
            if shared_by and farther < _QUICK_GROWTH * share:
                break
            share, shared_by = farther, reach
        share = min(max(share, _LEAST_SHARE), _GREATEST_SHARE)
        autocorrelation = np.correlate(wavelet.samples, wavelet.samples, "full")
        noise.append(share * max(shared_by, 1) ** 0.5 * power / autocorrelation.max())
        signal.append((1 - share) * power / np.sum(autocorrelation**2))
    return NoiseLevel(float(np.sqrt(np.mean(noise))), float(np.sqrt(np.mean(signal))))


def require_finite(seismic: Array) -> None:
    if not np.isfinite(seismic).all():
        raise InputError("The seismic holds NaN or infinite samples. Set them to zero.")


def dominant_period(wavelet: Wavelet) -> float:
    """The period, in the wavelet's samples, of the centre of its power spectrum."""
    size = 8 * len(wavelet.samples)
    power = np.abs(np.fft.rfft(wavelet.samples, size)) ** 2
    return float(power.sum() / (power @ np.fft.rfftfreq(size)))


def _matched(traces: Array, wavelet: Wavelet) -> Array:
    kernel = wavelet.samples[::-1].reshape((1,) * (traces.ndim - 1) + (-1,))
    return fftconvolve(traces, kernel, "same", axes=-1).astype(np.float32)


def _triples(survey: Survey, traces: Array, reach: int) -> Array:
    """(3, n, channels, samples): `traces` between neighbours `reach` away on the longer side."""
    geometry = survey.geometry
    rows, columns = geometry.grid.shape
    direction, stride = ((0, 1), 1) if columns >= rows else ((1, 0), columns)
    found = geometry.neighbours(traces, np.outer([-reach, 0, reach], direction))
    span = geometry.cells[found[:, 2]] - geometry.cells[found[:, 0]]
    found = found[(found >= 0).all(1) & (span == 2 * reach * stride)]
    if not len(found):
        return np.zeros((3, 0, *survey.seismic.shape[1:]), np.float32)
    return np.stack([survey.seismic[side] for side in found.T])


def _incoherent_power(triples: Array, wavelet: Wavelet, reach: int) -> float:
    """The median power, after matched filtering, that the outer traces fail to predict."""
    before, middle, after = _matched(triples, wavelet)
    count, period = middle.shape[-1], dominant_period(wavelet)
    steepest = round(_SUBSAMPLES * period * max(reach / 8, 0.5))
    size = next_fast_len(count, real=True)
    sides = np.pad([before, after], ((0, 0), (0, 0), (0, size - count)))
    sides = resample(sides, _SUBSAMPLES * size, axis=-1)
    before, after = np.pad(sides, ((0, 0), (0, 0), (steepest, steepest)))
    least = np.full_like(middle, np.inf)
    for dip in np.unique(np.linspace(0, 2 * steepest, 25).round().astype(int)):
        up, down = before[:, dip::_SUBSAMPLES], after[:, 2 * steepest - dip :: _SUBSAMPLES]
        error = (middle - (up[:, :count] + down[:, :count]) / 2) ** 2
        np.minimum(least, uniform_filter1d(error, round(_WINDOW_PERIODS * period)), out=least)
    # The error holds the middle trace's noise and a quarter of each neighbour's.
    return float(np.median(least[triples[1] != 0])) / 1.5 / _BEST_DIP_BIAS
