"""Weighing the network against the wells' own model, band by band."""

from itertools import combinations_with_replacement

import numpy as np
from scipy.fft import dct, idct
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array, TimeAxis
from seisnet.training.inference.anchor import band_shapes

BANDS = (1 / 24, 1 / 6, 1 / 2, 3 / 2)  # centres, as multiples of the seismic's mean frequency
_PRIOR_SAMPLES = 6  # how much evidence a correlation between errors needs to be believed
_FAR_OFF = 3.0  # times the best estimate's error
_STEPS = 20
_LOCAL_SECONDS = 0.05


def best_weights(errors: Array, frequencies: Array, axis: TimeAxis, doubt: float = 0.0) -> Array:
    """(estimates, bands) shares of least error, from (estimates, wells, samples) errors.

    NaN marks what is unknown. The last estimate is the trend. It has no share in the lowest band,
    where it has seen the held-out wells. With more `doubt`, the shares lean from the best mixture
    at these wells to the plain average by inverse variance.
    """
    known = np.isfinite(errors).all(axis=0)
    spectra = dct(np.where(known, errors, 0))
    cuts = np.array(list(combinations_with_replacement(range(_STEPS + 1), len(errors) - 1)))
    choices = np.diff(cuts, prepend=0, append=_STEPS)[::-1] / _STEPS  # the first wins a draw
    weights = []
    for number, band in enumerate(band_shapes(frequencies, axis)):
        passed = idct(spectra * band) * known
        # Errors count against the best one nearby, or one hard bed would decide for the survey.
        size = gaussian_filter1d(passed**2, _LOCAL_SECONDS / axis.interval).min(axis=0)
        passed /= np.sqrt(size + (np.median(size[known]) if known.any() else 0) + 1e-30)
        covariance = np.einsum("iwt,jwt->ij", passed, passed)
        unsure = doubt + _PRIOR_SAMPLES / (band.mean() * known.sum() + 1)
        covariance *= 1 + unsure * np.eye(len(errors))
        allowed = choices if number else choices[choices[:, -1] == 0]
        best = allowed[np.einsum("ci,ij,cj->c", allowed, covariance, allowed).argmin()]
        weights.append(best if number else _evened(best, covariance.diagonal(), doubt))
    return np.array(weights).T


def _evened(shares: Array, variances: Array, doubt: float) -> Array:
    """The lowest band's `shares`, drawn to equal ones among the estimates that are not far off.

    A well holds only a few independent values of that band, so even the variances are a guess.
    """
    fair = np.append(variances[:-1] <= _FAR_OFF**2 * variances[:-1].min(), False)
    return np.asarray(shares + doubt**2 / (1 + doubt**2) * (fair / fair.sum() - shares))


def retied(estimates: Array, logs: Array, reach: int) -> Array:
    """(wells, curves, samples) `estimates`, each well's moved by up to `reach` samples to fit best.

    Without this freedom, a small error of the tie makes any sharp estimate lose to a smooth one.
    """
    samples = np.arange(logs.shape[-1])
    shifts = sorted(range(-reach, reach + 1), key=abs)
    moved = np.stack([estimates[..., (samples + k).clip(0, samples[-1])] for k in shifts])
    best = np.nansum((moved - logs) ** 2, axis=(2, 3)).argmin(axis=0)
    return np.asarray(moved[best, np.arange(len(logs))])
