"""Generated surveys as a user would bring them: flawed seismic, and a few flawed wells."""

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d, zoom

from seisnet.core import Array, Geometry, Survey, TimeAxis, Well
from seisnet.physics.multiples import layer_response
from seisnet.training.pretraining.basins import FINE, draw_basin, wander

SAMPLES, _TRACES = 256, 160
_AXIS = TimeAxis(1.0, 0.004, SAMPLES)
_MARGIN = 32  # samples of rock above and below the traces, which the seismic still hears
_TRANSFORM = 640  # samples
_FREQUENCIES = np.fft.rfftfreq(_TRANSFORM)  # cycles a sample
_MEAN_LOG = 8.6
_WELL_COUNTS = (1, 2, 2, 2, 3, 3, 3, 4, 4, 5)
_TARGETED_SHARE = 0.3  # of the surveys, whose wells are logged only around one reservoir


def draw_survey(rng: np.random.Generator) -> tuple[Survey, Array]:
    """A line with its wells, not yet tied, and its true ln(impedance), (traces, SAMPLES)."""
    frequency = float(np.clip(0.11 * np.exp(0.4 * rng.normal()), 0.05, 0.22))
    rock = draw_basin(_TRACES, SAMPLES + 2 * _MARGIN, 1 / frequency, rng)
    flaws = rng.uniform(0.05, 1.1)  # from a synthetic's to those of old field data
    seismic = _recorded(rock, frequency, flaws, rng).astype(np.float32)
    logs = _MEAN_LOG + rock[0, :, _MARGIN * FINE : -_MARGIN * FINE]
    wells = _wells(logs, 1 / frequency, flaws, rng)
    survey = Survey(seismic[:, None], _AXIS, Geometry.regular(1, _TRACES, 25.0), wells=wells)
    return survey, gaussian_filter1d(logs, 0.3 * FINE)[:, ::FINE]


def _recorded(rock: Array, frequency: float, flaws: float, rng: np.random.Generator) -> Array:
    """(traces, SAMPLES), from the two properties of `draw_basin` and a mean `frequency`."""

    def flaw(most: float) -> float:
        return most * flaws * rng.uniform()

    def band_limited(spectra: Array) -> Array:
        series = np.fft.irfft(spectra * wavelet, _TRANSFORM)[:, _MARGIN : _MARGIN + SAMPLES]
        return np.asarray(series / series.std())

    def patches(traces: int, samples: int) -> Array:
        knots = rng.standard_normal((_TRACES // traces + 2, SAMPLES // samples + 2))
        return np.asarray(zoom(knots, np.divide((_TRACES, SAMPLES), knots.shape), order=1))

    wavelet = _wavelet(frequency, rng)
    # A stack holds far angles too, so it answers to more than the impedance that is logged.
    heard = gaussian_filter1d(rock[0] + flaw(0.9) * rock[1], 0.8)[:, :: FINE // 2]
    coefficients = np.tanh(np.diff(heard, prepend=heard[:, :1]) / 2)
    delay = np.exp(-np.pi * _FREQUENCIES / 2 * (2j + flaw(1 / 80)))
    response = layer_response(coefficients, delay) * np.exp(0.5j * np.pi * _FREQUENCIES)
    water = np.exp(-2j * np.pi * _FREQUENCIES * rng.uniform(15, 60))
    seismic = band_limited(response * (1 - flaw(0.3) * water))
    seismic = gaussian_filter1d(seismic, rng.uniform(0.2, 2.2), axis=0)
    seismic /= gaussian_filter(seismic**2, (_TRACES / 4, rng.uniform(30, 90))) ** flaw(0.5)
    seismic *= np.exp(flaw(0.4) * patches(40, 50)) / seismic.std()

    # Multiples from far above cut across the layers, and are as continuous as those.
    elsewhere = np.roll(seismic[::-1, ::-1], rng.integers(SAMPLES), axis=1)
    noise = flaw(0.5) * np.tanh(elsewhere)
    for smoothing, level in ((rng.uniform(0.1, 1.5), 0.08 + flaw(0.7)), (8.0, flaw(0.7))):
        white = gaussian_filter1d(rng.standard_normal((_TRACES, _TRANSFORM)), smoothing, axis=0)
        noise += level * band_limited(np.fft.rfft(white)) * np.exp(0.4 * patches(30, 60))
    return np.asarray(seismic + noise + 0.2 * rng.uniform() ** 3 * rng.normal(size=noise.shape))


def _wavelet(frequency: float, rng: np.random.Generator) -> Array:
    """The spectrum on `_FREQUENCIES`, from flat-topped to a Ricker's, and not quite zero-phase."""
    relative = _FREQUENCIES / frequency
    low, high = rng.uniform(0.12, 0.45), rng.uniform(1.5, 2.3)
    rising = relative**3 / (relative**3 + low**3) * (relative + 0.2) ** rng.uniform(-0.5, 0.5)
    phase = 0.4 * rng.normal() + 0.15 * rng.normal() * np.log(relative + 0.1)
    return np.asarray(rising * np.exp(1j * phase - (relative / high) ** rng.uniform(2, 7)))


def _wells(logs: Array, period: float, flaws: float, rng: np.random.Generator) -> tuple[Well, ...]:
    """Through (traces, SAMPLES x FINE) `logs`: cut short, mistied, noisy and miscalibrated."""
    count, samples = rng.choice(_WELL_COUNTS), logs.shape[1]
    times, drilled, short = np.arange(samples), {}, rng.uniform(0.1, 1.1)
    shifts = 0.2 * period * flaws * rng.normal(size=count)
    # What all the wells share of a mistie is a matter of datum, and nothing could reveal it.
    for number, shift in enumerate(shifts - shifts.mean()):
        trace = int((number + rng.uniform(0.05, 0.95)) * _TRACES / count)
        mistie = FINE * (shift + 0.15 * period * flaws * wander(samples, samples / 6, rng))
        log = np.interp(times + mistie, times, logs[trace])
        log += 0.02 * flaws * (rng.normal(size=samples) + wander(samples, 20 * FINE, rng))
        log += 0.015 * flaws * rng.normal()
        top, base = samples * short * rng.uniform(-0.05, [0.42, 0.36])
        log[(times < top) | (times > samples - base)] = np.nan
        drilled[trace] = log
    if rng.uniform() < _TARGETED_SHARE:
        target, reach = samples * rng.uniform(0.4, 0.6), samples * rng.uniform(0.1, 0.25)
        for log in drilled.values():
            top, base = target + reach * np.exp(0.4 * rng.normal(size=2)) * (-1, 1)
            log[(times < top) | (times > base)] = np.nan
    return tuple(
        Well(f"W{number}", _AXIS.upsampled(FINE), {"impedance": np.exp(log)}, trace)
        for number, (trace, log) in enumerate(drilled.items())
    )
