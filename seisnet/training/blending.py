"""Weighing the network against the wells' own model, band by band, and sizing its error."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import dct, idct

from seisnet.core import Array, TimeAxis

BANDS = (1 / 24, 1 / 6, 1 / 2, 3 / 2)  # centres, as multiples of the seismic's mean frequency
FARTHEST = 4.0  # remoteness stops growing at this many well spacings
_PRIOR_SAMPLES = 10  # how much evidence a correlation between errors needs to be believed
_Z_90 = 1.6449


@dataclass(frozen=True, eq=False)
class Blend:
    """What the held-out wells taught.

    Attributes:
        frequencies: (bands,) centres in Hz.
        weights: (curves, bands, 2) of the network and the background. The trend has the rest.
        error_scale, error_floor: (curves,) turn the network's expected error into a standard
            deviation; see `std`.
    """

    frequencies: Array
    weights: Array
    error_scale: Array
    error_floor: Array

    def mix(self, network: Array, background: Array, axis: TimeAxis) -> Array:
        """Blend two (n, curves, axis.count) departures from the trend."""
        own, other = np.moveaxis(self.weights, -1, 0).astype("f4") @ band_shapes(
            self.frequencies, axis
        )
        return idct(own * dct(network) + other * dct(background), overwrite_x=True)

    def std(self, spread: Array | None, remoteness: Array) -> Array:
        """(n, curves, samples or 1) standard deviation, in the network's units.

        `remoteness`, (n,), is the distance to the nearest well over the wells' spacing.
        """
        own = np.float32(0) if spread is None else spread**2
        growth = 0.7 + 0.3 * np.minimum(remoteness, FARTHEST)[:, None, None]
        variance = growth.astype(np.float32) * (
            own + self.error_floor[:, None].astype(np.float32) ** 2
        )
        return self.error_scale[:, None].astype(np.float32) * np.sqrt(variance)


def band_shapes(frequencies: Array, axis: TimeAxis) -> Array:
    """(bands, axis.count) triangles in log frequency over the cosine terms, which sum to one."""
    terms = np.maximum(np.arange(axis.count), 1e-3) / (2 * axis.count * axis.interval)
    corners = np.eye(len(frequencies))
    return np.array([np.interp(np.log(terms), np.log(frequencies), row) for row in corners], "f4")


def best_weights(errors: Array, frequencies: Array, axis: TimeAxis) -> Array:
    """(bands, 2) weights of least error, from (3, wells, samples) errors with NaN where unknown.

    The three are of the network, the background and the trend.
    """
    known = np.isfinite(errors).all(axis=0)
    spectra, bands = dct(np.where(known, errors, 0), norm="ortho"), band_shapes(frequencies, axis)
    steps = np.linspace(0, 1, 41)
    choices = np.array([(a, b, 1 - a - b) for a in steps for b in steps if a + b <= 1 + 1e-9])
    weights = []
    for band in bands:
        covariance = np.einsum("iwf,jwf,f->ij", spectra, spectra, band)
        evidence = band.sum() * known.mean(axis=1).sum()
        covariance += np.diag(covariance.diagonal()) * _PRIOR_SAMPLES / (evidence + 1)
        weights.append(choices[np.einsum("ci,ij,cj->c", choices, covariance, choices).argmin(), :2])
    return np.array(weights)


def error_scale(errors: Array, std: Array) -> float:
    """The factor on `std` that puts 90% of the known `errors` inside the 90% interval."""
    ratios = np.abs(errors / std)[np.isfinite(errors)]
    return float(np.quantile(ratios, 0.9) / _Z_90) if len(ratios) else 1.0
