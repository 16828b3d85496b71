"""Weighing the network against the wells' own model, band by band, and sizing its error."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.fft import dct, idct
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array, TimeAxis
from seisnet.core.numerics import Z_90
from seisnet.core.time_axis import interpolate

BANDS = (1 / 24, 1 / 6, 1 / 2, 3 / 2)  # centres, as multiples of the seismic's mean frequency
FARTHEST = 4.0  # remoteness stops growing at this many well spacings
_PRIOR_SAMPLES = 6  # how much evidence a correlation between errors needs to be believed
_STEPS = 20
_LOCAL_SECONDS, _WINDOW_SECONDS = 0.05, 0.2
_OVERALL_SHARE = 0.2  # of the whole trace's errors in each window's, so that a gap has weights


@dataclass(frozen=True, eq=False)
class Blend:
    """What the held-out wells taught.

    Attributes:
        frequencies: (bands,) centres in Hz.
        weights: (2, curves, bands, knots.count) of the network and of the background. The trend
            has the rest.
        error_scale, error_floor: (curves, knots.count) and (curves,). They turn the network's
            expected error into a standard deviation; see `std`.
    """

    frequencies: Array
    knots: TimeAxis
    weights: Array
    error_scale: Array
    error_floor: Array

    def mix(self, estimates: Array, axis: TimeAxis, weights: Array | None = None) -> Array:
        """Blend (2, n, curves, axis.count) departures from the trend, by default by `weights`."""
        weights = interpolate(self.weights if weights is None else weights, self.knots, axis)
        mixed = np.zeros(estimates.shape[1:], np.float32)
        for spectrum, gains in zip(dct(estimates), weights.astype(np.float32), strict=True):
            for band, gain in zip(
                _bands(self.frequencies, axis), gains.swapaxes(0, 1), strict=True
            ):
                if gain.any():
                    mixed += gain * idct(spectrum * band, overwrite_x=True)
        return mixed

    def std(self, spread: Array | None, remoteness: Array, axis: TimeAxis) -> Array:
        """(n, curves, axis.count) standard deviation, in the network's units.

        `remoteness`, (n,), is the distance to the nearest well over the wells' spacing.
        """
        own = np.float32(0) if spread is None else spread**2
        growth = (0.7 + 0.3 * np.minimum(remoteness, FARTHEST))[:, None, None].astype(np.float32)
        scale = interpolate(self.error_scale.astype(np.float32), self.knots, axis)
        floor = self.error_floor[:, None].astype(np.float32)
        return scale * np.sqrt(growth * (own + floor**2))


def weight_knots(axis: TimeAxis) -> TimeAxis:
    """The times at which weights are chosen."""
    count = int((axis.end - axis.start) / _WINDOW_SECONDS) + 2
    return TimeAxis(axis.start, (axis.end - axis.start) / (count - 1), count)


def best_weights(errors: Array, frequencies: Array, axis: TimeAxis) -> Array:
    """(estimates, bands, knots) shares of least error, from (estimates, wells, samples) errors.

    NaN marks what is unknown. The last estimate is the trend. It has no share in the lowest band,
    where it has seen the held-out wells.
    """
    known = np.isfinite(errors).all(axis=0)
    spectra = dct(np.where(known, errors, 0))
    steps = np.array(list(product(range(_STEPS + 1), repeat=len(errors))))
    choices = steps[steps.sum(axis=1) == _STEPS] / _STEPS
    windows = _windows(axis)
    weights = []
    for number, band in enumerate(_bands(frequencies, axis)):
        passed = idct(spectra * band) * known
        # Errors count against the best one nearby, or one hard bed would decide for its window.
        size = gaussian_filter1d(passed**2, _LOCAL_SECONDS / axis.interval).min(axis=0)
        passed /= np.sqrt(size + np.median(size[known]) + 1e-30)
        covariance = np.einsum("iwt,jwt->ijt", passed, passed) @ windows.T
        evidence = band.mean() * windows @ known.sum(axis=0)
        covariance *= 1 + np.eye(len(errors))[..., None] * _PRIOR_SAMPLES / (evidence + 1)
        allowed = choices if number else choices[choices[:, -1] == 0]
        weights.append(allowed[np.einsum("ci,ijk,cj->kc", allowed, covariance, allowed).argmin(1)])
    return np.moveaxis(np.array(weights), -1, 0)


def error_scale(errors: Array, std: Array, axis: TimeAxis) -> Array:
    """(knots,) factor on `std` that puts 90% of the (wells, samples) `errors` in its interval."""
    known = np.isfinite(errors)
    ratios, weights = np.abs(errors / std)[known], _windows(axis)[:, np.nonzero(known)[1]]
    return (
        np.array([np.quantile(ratios, 0.9, method="inverted_cdf", weights=w) for w in weights])
        / Z_90
    )


def _windows(axis: TimeAxis) -> Array:
    """(knots, axis.count) say of each sample at each knot."""
    windows = np.exp(
        -0.5 * ((axis.times - weight_knots(axis).times[:, None]) / _WINDOW_SECONDS) ** 2
    )
    return windows + _OVERALL_SHARE * windows.mean()


def _bands(frequencies: Array, axis: TimeAxis) -> Array:
    """(bands, axis.count) triangles in log frequency over the cosine terms, which sum to one."""
    terms = np.maximum(np.arange(axis.count), 1e-3) / (2 * axis.count * axis.interval)
    corners = np.eye(len(frequencies))
    return np.array([np.interp(np.log(terms), np.log(frequencies), row) for row in corners], "f4")
