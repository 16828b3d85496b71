"""What the seismic alone says about its wavelet: the spectrum, and how vintages differ."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal.windows import tukey

from seisnet.core import Array, InputError, Survey, Wavelet
from seisnet.wells.ties.synthetics import WellTrace, unit_rows

_SAMPLED_TRACES = 400
_TYPICAL_REFLECTIVITY = 0.03  # RMS at 4 ms; it sets the scale when no well does
_MATCH_WINDOW = 64  # samples


def statistical_wavelets(
    survey: Survey, traces: Sequence[WellTrace], length: float | None = None
) -> list[Wavelet]:
    """A zero-phase wavelet of peak 1 and `length` seconds for each stack, at the seismic interval.

    Its spectrum is the seismic's in the logged interval, less the noise floor and the colour of
    the wells' reflectivity.
    """
    axis = survey.axis
    logged = np.flatnonzero(np.any([trace.used for trace in traces], axis=0))
    span = slice(logged[0], logged[-1] + 1) if len(logged) >= 64 else slice(None)
    stacks = sampled_seismic(survey)[:, : max(len(survey.angles), 1), span].swapaxes(0, 1)
    size = max(1024, 2 * stacks.shape[-1])
    frequencies = np.fft.rfftfreq(size, axis.interval)
    powers = [_power(stack, size) for stack in stacks]
    if length is None:
        typical = frequencies @ powers[0] ** 2 / np.sum(powers[0] ** 2)
        length = max(6 / typical, min(0.24, 120 * axis.interval))
    half = int(np.clip(round(length / 2 / axis.interval), 2, min(max(axis.count // 2, 2), 200)))
    wavelets = []
    for power in powers:
        power = gaussian_filter1d(power, size / half / 12, mode="mirror")
        signal = np.maximum(power - min(power[size // 4 :].min(), 0.3 * power.max()), 0)
        peak = max(frequencies[signal.argmax()], frequencies[1])
        colour = np.maximum(frequencies / peak, 0.3) ** _blueness(traces, peak)
        taper = tukey(2 * half + 3, 0.7)[1:-1]
        samples = np.roll(np.fft.irfft(np.sqrt(signal / colour), size), half)[: len(taper)] * taper
        samples -= taper * samples.sum() / taper.sum()  # seismic holds nothing at 0 Hz
        wavelets.append(Wavelet(samples / samples.max(), axis.interval))
    return wavelets


def sampled_seismic(survey: Survey) -> Array:
    """(n, channels, samples) float64 live traces, spread over the survey."""
    seismic = survey.seismic[survey.sample_traces(_SAMPLED_TRACES)].astype(np.float64)
    flat = np.flatnonzero(~np.ptp(seismic, axis=-1).any(axis=0))
    if len(flat):
        raise InputError(
            f"Stack {flat[0] + 1} of the seismic is dead or constant. Check seismic= and window=."
        )
    return seismic


def scaled_without_wells(wavelet: Wavelet, seismic: Array, interval: float) -> Wavelet:
    """Scaled so that white reflectivity of typical strength gives the RMS of `seismic`."""
    response = np.linalg.norm(wavelet.resampled(interval).samples)
    expected = _TYPICAL_REFLECTIVITY * np.sqrt(interval / 0.004) * response
    return wavelet.scaled(float(np.std(seismic[seismic != 0]) / expected))


def matched_to_vintage(wavelet: Wavelet, survey: Survey, vintage: int, reshape: bool) -> Wavelet:
    """The first vintage's `wavelet` with a later one's gain, and its spectrum if `reshape`.

    The two are compared where they are most alike, so that real change stays out of the wavelet.
    """
    seismic = sampled_seismic(survey)[:, [0, vintage]]
    length = min(_MATCH_WINDOW, survey.axis.count)
    pieces = np.lib.stride_tricks.sliding_window_view(seismic, length, axis=-1)[:, :, ::length]
    pairs = pieces.swapaxes(0, 1).reshape(2, -1, length)
    likeness = np.abs(unit_rows(pairs).prod(axis=0).sum(axis=-1))
    pairs = pairs[:, likeness >= np.median(likeness)]
    first, later = np.fft.rfft(pairs * np.hanning(length + 2)[1:-1], axis=-1)
    before, after = (np.sum(np.abs(spectrum) ** 2, axis=0) for spectrum in (first, later))
    cross = np.sum(later * first.conj(), axis=0)
    # Weighted by coherent power, since the vintages' noise levels may differ.
    gain = np.sqrt(np.abs(cross) @ after / (np.abs(cross) @ before))
    if not reshape:
        return wavelet.scaled(float(gain * np.sign(cross.real.sum())))
    coherence = np.abs(cross) ** 2 / np.maximum(before * after, 1e-300)
    measured = np.sqrt(after / np.maximum(before, 1e-300)) * np.exp(1j * np.angle(cross))
    response = gain + (measured - gain) * np.clip(2 * coherence, 0, 1)
    size = 4 * len(wavelet.samples)
    response = np.interp(
        np.fft.rfftfreq(size, wavelet.interval),
        np.fft.rfftfreq(length, survey.axis.interval),
        response,
    )
    shaped = np.fft.irfft(np.fft.rfft(wavelet.samples, size) * response, size)
    return Wavelet(shaped[: len(wavelet.samples)], wavelet.interval)


def _power(stack: Array, size: int) -> Array:
    centred = unit_rows(stack - stack.mean(axis=-1, keepdims=True))
    tapered = centred * tukey(stack.shape[-1] + 2, 0.2)[1:-1]
    return np.mean(np.abs(np.fft.rfft(tapered, size)) ** 2, axis=0) + 1e-30


def _blueness(traces: Sequence[WellTrace], peak: float) -> float:
    """The exponent of the power law that the wells' reflectivity follows around `peak` Hz."""
    slopes = []
    for trace in traces:
        series = trace.reflectivity[0]
        frequencies = np.fft.rfftfreq(len(series), trace.survey.output_axis.interval)
        power = np.abs(np.fft.rfft(series)) ** 2
        low = power[(frequencies > peak / 3) & (frequencies <= peak)]
        high = power[(frequencies > peak) & (frequencies <= 2 * peak)]
        if low.any() and high.any():
            slopes.append(np.log(high.mean() / low.mean()) / np.log(1.5 / (2 / 3)))
    return float(np.clip(np.mean(slopes), 0, 2)) if slopes else 0.0
