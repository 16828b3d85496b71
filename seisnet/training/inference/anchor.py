"""What the wells add to a network's answer, as it is stored with the model."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import dct, idct

from seisnet.core import Array, TimeAxis
from seisnet.core.time_axis import interpolate

FARTHEST = 4.0  # remoteness stops growing at this many well spacings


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
        weights = (self.weights if weights is None else weights).astype(np.float32)
        bands, spectra = band_shapes(self.frequencies, axis), dct(estimates)
        if (weights == weights[..., :1]).all():
            gains = weights[..., 0] @ bands
            return np.asarray(idct((spectra * gains[:, None]).sum(axis=0), overwrite_x=True))
        mixed = np.zeros(estimates.shape[1:], np.float32)
        for spectrum, gains in zip(spectra, interpolate(weights, self.knots, axis), strict=True):
            for band, gain in zip(bands, gains.swapaxes(0, 1), strict=True):
                if gain.any():
                    mixed += gain * idct(spectrum * band, overwrite_x=True)
        return mixed

    def result(self, network: Array, background: Array, beyond: Array, axis: TimeAxis) -> Array:
        """The `mix` of (n, curves, axis.count) estimates; `beyond` is the anchor's, or empty."""
        if beyond.size:
            background = background + beyond * (network - background)
        return self.mix(np.stack([network, background]), axis)

    def std(
        self, spread: Array | None, remoteness: Array, axis: TimeAxis, widening: Array | float = 0.0
    ) -> Array:
        """(n, curves, axis.count) standard deviation, in the network's units.

        `remoteness`, (n,), is the distance to the nearest well over the wells' spacing.
        `widening`, (n, 1, axis.count), is a share of the variance to add.
        """
        own = np.float32(0) if spread is None else spread**2
        growth = (0.7 + 0.3 * np.minimum(remoteness, FARTHEST))[:, None, None].astype(np.float32)
        scale = interpolate(self.error_scale.astype(np.float32), self.knots, axis)
        floor = self.error_floor[:, None].astype(np.float32)
        return scale * np.sqrt(growth * (1 + widening) * (own + floor**2))


@dataclass(frozen=True, eq=False)
class Anchor:
    """Fields on the footprint's nodes and the seismic axis, in the network's units.

    The curves are all those that the network gives; in format 1, only the target's.

    Attributes:
        correction, background: (nodes, curves, samples). The background is empty without `blend`.
        remoteness: (nodes,) distance to the nearest well, in well spacings.
        unlogged: (curves, samples) further standard deviation at times that no well logged.
        scatter: (curves,) standard deviation of the logs about their trend.
        low_frequency: Hz; stripes are removed below it. 0 leaves them.
        foreign: (curves,) further standard deviation on a survey that the wells do not reach.
        widening: (nodes, 1, samples) share of the variance to add in lost or unlogged layers.
        beyond: like `background`, the share of it that the network replaces, for want of logs.
        widest: (curves,) the standard deviation of knowing nothing, which no other exceeds.
    """

    correction: Array
    background: Array
    remoteness: Array
    unlogged: Array
    scatter: Array
    low_frequency: float
    blend: Blend | None
    foreign: Array | None = None
    widening: Array | None = None
    beyond: Array | None = None
    widest: Array | None = None


def band_shapes(frequencies: Array, axis: TimeAxis) -> Array:
    """(bands, axis.count) triangles in log frequency over the cosine terms, which sum to one."""
    terms = np.maximum(np.arange(axis.count), 1e-3) / (2 * axis.count * axis.interval)
    corners = np.eye(len(frequencies))
    return np.array([np.interp(np.log(terms), np.log(frequencies), row) for row in corners], "f4")
