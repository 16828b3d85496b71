"""Fitting a wavelet to several wells at once."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import hilbert
from scipy.signal.windows import tukey

from seisnet.core import Array, Wavelet
from seisnet.core.numerics import sinc_basis
from seisnet.physics import rotate_phase
from seisnet.wells.ties.synthetics import WellTrace, heard_in, independent_share, unit_rows

_DECAYS = (0.1, 0.2, 0.4, 0.8)  # of the half length
_DEPARTURES = (1e-3, 1e-2, 0.1, 1.0, 10.0)  # energy, relative to the statistical wavelet's
_EXPLAINED = 0.9  # the least share of the coherent seismic amplitude that synthetics must have


def least_squares_wavelet(
    traces: Sequence[WellTrace], channel: int, statistical: Wavelet
) -> Wavelet:
    """The most probable wavelet at the output interval, given all the wells.

    The prior is the `statistical` wavelet at any phase and scale, plus a departure in the same
    band that decays away from time zero. The data's evidence picks its size and decay, so good
    ties give a free wavelet and poor ones a wavelet of constant phase.
    """
    step, half = traces[0].survey.upsample, statistical.centre
    lags = np.arange(-half, half + 1)
    basis = sinc_basis(half, step)
    shapes = unit_rows(np.stack([statistical.samples, rotate_phase(statistical, 90).samples]))
    band = np.correlate(shapes[0], shapes[0], "full")[2 * half :]
    band = toeplitz(band * np.exp(-((4 * np.arange(len(band)) / half) ** 2)))
    band += 1e-3 * np.eye(len(band))
    designs = [trace.convolved(basis, channel) for trace in traces]
    data = [trace.seismic[channel] for trace in traces]
    pairs = [(x[:, t.used], d[t.used]) for t, x, d in zip(traces, designs, data, strict=True)]
    energy = sum(d @ d for _, d in pairs) / sum(np.sum((shapes[0] @ x) ** 2) for x, _ in pairs)

    samples = np.zeros(len(lags))
    for _ in range(3):
        normal, projected = np.zeros_like(band), np.zeros(len(lags))
        for trace, design, seismic in zip(traces, designs, data, strict=True):
            weights = trace.weights(shapes[:1] @ design)
            residual = (seismic - samples @ design)[trace.used]
            noise = np.mean(residual**2) + 1e-5 * np.mean(seismic[trace.used] ** 2) + 1e-300
            weighted = design * weights * independent_share(residual) / noise
            normal += weighted @ design.T
            projected += weighted @ seismic
        fits = []
        for decay in _DECAYS:
            envelope = np.exp(-np.abs(lags) / (decay * half)) * tukey(len(lags) + 2, 0.3)[1:-1]
            departure = band * np.outer(envelope, envelope) / (envelope @ envelope)
            priors = (energy * (shapes.T @ shapes + size * departure) for size in _DEPARTURES)
            fits += [_posterior(prior, normal, projected) for prior in priors]
        samples = max(fits, key=lambda fit: fit[0])[1]
    return Wavelet(samples @ basis, statistical.interval / step)


def scaled_wavelet(
    traces: Sequence[WellTrace], channel: int, shape: Wavelet, rotate: bool = False
) -> Wavelet:
    """`shape` at the output interval with the least-squares scale, and phase if `rotate`."""
    shape = shape.resampled(traces[0].survey.output_axis.interval)
    basis = np.stack([shape.samples, rotate_phase(shape, 90).samples][: 1 + rotate])
    rows, data = [], []
    for trace in traces:
        design = trace.convolved(basis, channel)
        root = np.sqrt(trace.weights(design[:1]))
        rows.append(design * root)
        data.append(trace.seismic[channel] * root)
    factors = np.linalg.lstsq(np.hstack(rows).T, np.concatenate(data))[0]
    return Wavelet(factors @ basis, shape.interval)


def amplitude_ratio(traces: Sequence[WellTrace], channel: int, wavelet: Wavelet) -> float:
    """RMS of the seismic over RMS of the synthetic, the median over the wells; 1 with none."""
    samples = wavelet.resampled(traces[0].survey.output_axis.interval).samples[None]
    ratios = [
        np.std(t.seismic[channel, t.used]) / (np.std(t.convolved(samples, channel)[0, t.used]))
        for t in heard_in(traces, channel)
    ]
    return float(np.median(ratios or 1))


def gain_over(wavelet: Wavelet, shape: Wavelet) -> float:
    """The factor that takes `shape` closest to `wavelet`."""
    own, other = wavelet.samples, shape.resampled(wavelet.interval).samples
    half = min(len(own), len(other)) // 2
    own, other = (s[len(s) // 2 - half : len(s) // 2 + half + 1] for s in (own, other))
    return float(own @ other / (other @ other))


def restored_amplitude(traces: Sequence[WellTrace], channel: int, wavelet: Wavelet) -> Wavelet:
    """Undo the shrinkage that errors in the logs cause in a least-squares wavelet.

    A wavelet that is too weak makes an inversion exaggerate contrasts, so the synthetics must
    carry most of the amplitude that neighbouring traces share.
    """
    survey = traces[0].survey
    sampled = survey.sample_traces(64)
    beside = survey.geometry.neighbours(sampled, np.array([[0, 1]]))[:, 0]
    pairs = (beside >= 0) & (beside != sampled)
    if not pairs.any():
        return wavelet
    used = np.any([trace.used for trace in traces], axis=0)
    a, b = (survey.seismic[i[pairs]][:, channel, used].astype(float) for i in (sampled, beside))
    coherence = max(np.median((unit_rows(a) * unit_rows(b)).sum(axis=1)), 0)
    gain = _EXPLAINED * np.sqrt(coherence) * amplitude_ratio(traces, channel, wavelet)
    return wavelet.scaled(max(float(gain), 1))


def phase_of(wavelet: Wavelet) -> float:
    """The phase at the peak of the envelope, in degrees from -180 to 180."""
    fine = wavelet.resampled(wavelet.interval / 8).samples
    analytic = hilbert(fine, 4 * len(fine))
    return float(np.degrees(np.angle(analytic[np.abs(analytic).argmax()])))


def _posterior(prior: Array, normal: Array, projected: Array) -> tuple[float, Array]:
    """Twice the log evidence, up to a constant, and the mean."""
    level = prior.sum(axis=1)
    prior = prior - np.outer(level, level) / level.sum()  # seismic holds nothing at 0 Hz
    system = np.eye(len(prior)) + prior @ normal
    mean = np.linalg.solve(system, prior @ projected)
    return float(projected @ mean - np.linalg.slogdet(system)[1]), mean
