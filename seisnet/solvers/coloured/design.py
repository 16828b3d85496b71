"""The coloured operator: its band and slope from spectra, its phase and scale from the wells."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import dct, idct, next_fast_len
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal.windows import tukey

from seisnet.core import Array, Survey, TimeAxis
from seisnet.core.survey import along_path
from seisnet.core.time_axis import interpolate
from seisnet.physics.noise import require_finite
from seisnet.solvers.problem import checked_background
from seisnet.wells.background.build import well_models
from seisnet.wells.background.origin import derives_from_wells

USUAL_SLOPE = -0.75  # between white reflectivity's -1 and the bluest logs' -0.5
LEAST_LOGGED = 32  # seismic samples
_SLOPES = (-1.5, -0.2)
_TRACES, _MOST_FREQUENCIES = 400, 500
_SMOOTHING = 1 / 16  # of the dominant frequency
# Shares of the peak amplitude at which the band ends. Low frequencies are boosted most.
_LOW_LEVEL, _HIGH_LEVEL, _WATER_LEVEL = 0.2, 0.1, 0.05
_REWEIGHTINGS, _NOISE_PERIODS = 3, 1.5
_SHARE_PRIOR = 0.01  # of the logs' energy in the band
_USUAL_RELATIVE = 0.05  # RMS of ln(impedance) in a seismic band


@dataclass(frozen=True, eq=False)
class Shaping:
    """What turns seismic with a `spectrum`, at `frequencies` in Hz, into band-limited ln(Z)."""

    frequencies: Array
    spectrum: Array
    low_cut: float
    high_cut: float
    slope: float

    def rise(self, frequencies: Array) -> Array:
        """The low side of the band: a half at the cut, and all from one and a half times it."""
        return _ramp(frequencies / self.low_cut - 0.5)

    def band(self, frequencies: Array) -> Array:
        return self.rise(frequencies) * _ramp(3 - 2.5 * frequencies / self.high_cut)

    def target(self, frequencies: Array) -> Array:
        power_law = np.maximum(frequencies / self.low_cut, 0.5) ** self.slope
        return self.band(frequencies) * power_law

    def response(self, survey: Survey, size: int) -> Array:
        """The operator at the frequencies of a real FFT of `size`, for zero-phase seismic."""
        frequencies = np.fft.rfftfreq(size, survey.axis.interval)
        floored = np.hypot(self.spectrum / self.spectrum.max(), _WATER_LEVEL)
        gain = self.target(frequencies) / np.interp(frequencies, self.frequencies, floored)
        # A reflection at one sample steps the impedance between it and the next.
        delay = np.exp(-1j * np.pi * frequencies * survey.output_axis.interval)
        response = -1j * gain * delay
        response[-1] *= size % 2  # a wave at the Nyquist frequency has no phase to turn
        return response

    def reach(self, axis: TimeAxis) -> int:
        """Samples on each side of its centre within which the operator has faded."""
        return min(round(1.5 / (self.low_cut * axis.interval)) + 1, axis.count)

    def size(self, axis: TimeAxis) -> int:
        """The length of an FFT that keeps a trace's ends apart."""
        return int(2 * next_fast_len((axis.count + self.reach(axis) + 1) // 2, real=True))


@dataclass(frozen=True, eq=False)
class AtWell:
    """ln(log), NaN in its gaps, and ln(background) on the output axis, and the seismic."""

    log: Array
    background: Array
    trace: Array


def usable_wells(survey: Survey) -> list[AtWell]:
    """Those with enough log beside live seismic. No background holds its own well's log."""
    curve, found = survey.target.curves[0], []
    checked_background(survey, survey.sample_traces(8))
    model, blind = survey.background[curve], None
    if survey.wells and derives_from_wells(survey, curve):
        blind = well_models(survey)[curve].left_out
    for index, well in enumerate(survey.wells):
        log, trace = well.log(curve, survey.output_axis), survey.seismic_at(well)[0]
        if (
            np.sum((log > 0) & np.repeat(trace != 0, survey.upsample))
            >= LEAST_LOGGED * survey.upsample
        ):
            level = (
                along_path(model, well.traces_on(survey.axis)) if blind is None else blind[index]
            )
            level = interpolate(np.log(level), survey.axis, survey.output_axis)
            found.append(AtWell(np.log(np.where(log > 0, log, np.nan)), level, trace.astype(float)))
    return found


def measured_spectra(survey: Survey, logs: list[Array]) -> Array:
    """Rows of Hz, the seismic's amplitude where the logs are, and theirs if there are any."""
    nyquist = 0.5 / survey.axis.interval
    frequencies = np.linspace(0, nyquist, int(np.clip(nyquist, 125, _MOST_FREQUENCIES)) + 1)
    seismic = survey.seismic[survey.sample_traces(_TRACES)][:, 0].astype(np.float64)
    require_finite(seismic)
    if logs:
        logged = np.flatnonzero(np.isfinite(logs).any(0)) // survey.upsample
        beside = seismic[:, logged[0] : logged[-1] + 1]
        seismic = beside if beside.any() else seismic
    powers = [_power(seismic, survey.axis.interval, frequencies)]
    if logs:
        pieces = [_detrended(log) for log in logs]
        each = [_power(piece[None], survey.output_axis.interval, frequencies) for piece in pieces]
        powers.append(np.average(each, axis=0, weights=[len(piece) for piece in pieces]))
    dominant = np.average(np.arange(len(frequencies)), weights=powers[0] ** 2 + 1e-300)
    smooth = gaussian_filter1d(np.array(powers), max(_SMOOTHING * dominant, 0.5), mode="mirror")
    return np.vstack([frequencies, np.sqrt(smooth)])


def seismic_band(frequencies: Array, amplitude: Array) -> tuple[float, float]:
    """Where the seismic rises out of its noise and sinks into it again, in Hz."""
    peak = max(int(amplitude.argmax()), 2)
    floor = min(1.5 * amplitude[peak:].min(), 0.4 * amplitude[peak])
    low = int(np.argmax(amplitude >= max(_LOW_LEVEL * amplitude[peak], floor)))
    high = np.flatnonzero(amplitude >= max(_HIGH_LEVEL * amplitude[peak], floor))[-1]
    dominant = np.average(frequencies, weights=amplitude**4)
    low_cut = float(np.clip(frequencies[low], dominant / 10, dominant / 2))
    return low_cut, float(max(frequencies[high], 2 * low_cut))


def fitted_slope(frequencies: Array, amplitude: Array, low_cut: float, high_cut: float) -> float:
    """The exponent of the power law through a spectrum, with each octave counting alike."""
    points = np.geomspace(low_cut, high_cut, 64)
    values = np.log(np.interp(points, frequencies, amplitude) + 1e-30)
    return float(np.clip(np.polyfit(np.log(points), values, 1)[0], *_SLOPES))


def fit_at_wells(
    survey: Survey, shaping: Shaping, wells: list[AtWell], phase: float | None
) -> tuple[complex, float, float]:
    """The operator's factor, its correlation and the background's share that best give the logs.

    All are within the band. Stretches that fit badly count for less, so that one washout or
    mis-tied bed does not set them.
    """
    size, step, axis = shaping.size(survey.axis), survey.upsample, survey.output_axis
    response = shaping.response(survey, size) * np.array([[1], [1j]])
    band = shaping.band(np.arange(axis.count) / (2 * axis.count * axis.interval))
    parts = []
    for well in wells:
        limited = idct(dct([_bridged(well.log), well.background]) * band)
        shaped = step * np.fft.irfft(np.fft.rfft(well.trace, size) * response, step * size)
        known = np.isfinite(well.log) & np.repeat(well.trace != 0, step)
        parts.append(np.vstack([limited, shaped[:, : axis.count]])[:, known])
    table = np.hstack(parts).T
    logs, background, design = table[:, 0], table[:, 1], table[:, 2:]
    ways = np.eye(2)
    if phase is not None:
        ways = np.array([[np.cos(np.radians(phase))], [-np.sin(np.radians(phase))]])
    window = _NOISE_PERIODS / (shaping.low_cut * survey.output_axis.interval)
    misfit = np.ones(len(logs))
    for _ in range(_REWEIGHTINGS):
        weights = (misfit + 0.25 * np.median(misfit) + 1e-12) ** -0.5
        rows, values = design * weights[:, None], logs * weights
        factor = ways @ np.linalg.lstsq(rows @ ways, values)[0]
        misfit = uniform_filter1d((logs - design @ factor) ** 2, max(round(window), 1)).clip(0)
    energy, missed, background = (
        values @ values + 1e-30,
        values - rows @ factor,
        background * weights,
    )
    unexplained, doubt = min(missed @ missed / energy, 1), _SHARE_PRIOR * energy
    # Where the wells cannot judge the background, it stands in for what the seismic misses.
    share = (background @ missed + doubt * unexplained) / (background @ background + doubt)
    return complex(*factor), float(np.sqrt(1 - unexplained)), float(np.clip(share, 0, 1))


def fit_without_wells(survey: Survey, shaping: Shaping) -> complex:
    """The factor that undoes the survey's wavelet, or else that gives a usual contrast."""
    size, interval = shaping.size(survey.axis), survey.axis.interval
    response = shaping.response(survey, size)
    if not survey.wavelets:
        seismic = survey.seismic[survey.sample_traces(_TRACES)][:, 0]
        shaped = np.fft.irfft(np.fft.rfft(seismic, size) * response)[:, : survey.axis.count]
        return complex(_USUAL_RELATIVE / np.sqrt(np.mean(shaped[seismic != 0] ** 2)))
    wavelet, frequencies = survey.wavelets[0].resampled(interval), np.fft.rfftfreq(size, interval)
    spectrum = np.exp(-2j * np.pi * frequencies[:, None] * wavelet.times) @ wavelet.samples
    fine = survey.output_axis.interval
    half_step = survey.upsample * (np.exp(2j * np.pi * frequencies * fine) - 1) / 2
    passed, weights = response * spectrum * half_step, shaping.target(frequencies) ** 2
    wanted = weights @ (passed.conj() * shaping.band(frequencies))
    return complex(wanted / (weights @ np.abs(passed) ** 2))


def _ramp(position: Array) -> Array:
    return np.asarray(np.sin(np.pi / 2 * np.clip(position, 0, 1)) ** 2)


def _bridged(log: Array) -> Array:
    known = np.flatnonzero(np.isfinite(log))
    return np.asarray(np.interp(np.arange(len(log)), known, log[known]))


def _detrended(log: Array) -> Array:
    known = np.flatnonzero(np.isfinite(log))
    piece = _bridged(log)[known[0] : known[-1] + 1]
    samples = np.arange(len(piece))
    return np.asarray(piece - np.polyval(np.polyfit(samples, piece, 1), samples))


def _power(series: Array, interval: float, frequencies: Array) -> Array:
    """The mean power density of (n, samples) `series`, averaged into bins at `frequencies`."""
    count, spacing = series.shape[1], frequencies[1]
    tapered = (series - series.mean(1, keepdims=True)) * tukey(count + 2, 0.3)[1:-1]
    size = next_fast_len(max(count, int(2 / (spacing * interval)) + 1), real=True)
    power = np.mean(np.abs(np.fft.rfft(tapered, size)) ** 2, axis=0) * interval / count
    bins = np.rint(np.fft.rfftfreq(size, interval) / spacing).astype(int)
    kept = slice(len(frequencies))
    return np.asarray(np.bincount(bins, power)[kept] / np.bincount(bins)[kept])
