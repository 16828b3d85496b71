"""Making vintages comparable: amplitude balance, time shifts and their repeatability."""

import numpy as np
from scipy.ndimage import gaussian_filter, uniform_filter1d
from scipy.signal import resample

from seisnet.core import Array, Geometry, Survey
from seisnet.physics.noise import dominant_period

_LAGS_PER_PERIOD = 32
_KNOTS_PER_PERIOD = 2
_LARGEST_STRAIN = 0.2
# What a period of shift must gain, in knots of unrelated data made equal. Gas and stretching slow
# rock far more than anything speeds it up, so of two shifts a cycle apart the delay is likelier.
_DELAY_COST, _ADVANCE_COST = 0.6, 4.0
_MEMORY, _DRIFT_COST = 0.9, 0.015
_SMOOTHING = 2.0  # traces
_OVERSAMPLING = 8
# Shifts are real if they leave this share of the mismatch, or less, on that share of the traces.
_LEFT_OVER, _SHIFTED_SHARE = 0.94, 0.02


def vintage_gains(survey: Survey) -> tuple[float, ...]:
    """Factors that bring each vintage, beside its wavelet, to the strength of the first.

    They are medians over the strongest windows in the upper third of a sample of traces, so that
    neither the reservoir's changes nor unequal noise move them.
    """
    seismic = survey.seismic[survey.sample_traces(256)].astype(np.float64)
    power = uniform_filter1d(
        (seismic / strengths(survey)[:, None]) ** 2, round(2 * period_of(survey))
    )
    gains = [1.0]
    for k in range(1, survey.channels):
        both = (seismic[:, 0] != 0) & (seismic[:, k] != 0) & (power[:, k] > 0)
        both &= 3 * both.cumsum(1) <= both.sum(1, keepdims=True)
        if not both.any():
            gains.append(1.0)
            continue
        first, later = power[:, 0][both], power[:, k][both]
        strong = first * later >= np.quantile(first * later, 0.75)
        gains.append(float(np.sqrt(np.median(first[strong] / later[strong]))))
    return tuple(gains)


def strengths(survey: Survey) -> Array:
    """(channels,) the norm of each wavelet at the seismic's interval."""
    wavelets = [wavelet.resampled(survey.axis.interval) for wavelet in survey.wavelets]
    return np.array([np.linalg.norm(wavelet.samples) for wavelet in wavelets], np.float32)


def period_of(survey: Survey) -> float:
    """The first wavelet's dominant period in seismic samples."""
    return dominant_period(survey.wavelets[0].resampled(survey.axis.interval))


def shows_shifts(survey: Survey, largest: float) -> bool:
    """Whether shifts of up to `largest` samples clearly improve the match of the deepest quarter.

    A change of velocity delays everything below it. A body that has moved leaves the deeper events
    in place, and aligning it would erase its motion.
    """
    seismic, period = survey.seismic[:], period_of(survey)
    for k in range(1, survey.channels):
        errors, _, _ = _errors(seismic[:, 0], seismic[:, k], survey.geometry, period, largest)
        deep = errors[..., 3 * errors.shape[-1] // 4 :].mean(-1)
        if np.mean(deep.min(0) + 1e-3 < _LEFT_OVER * deep[len(deep) // 2]) > _SHIFTED_SHARE:
            return True
    return False


def time_shifts(
    baseline: Array, monitor: Array, geometry: Geometry, period: float, largest: float
) -> Array:
    """How much later each event of `baseline` comes in `monitor`, both (traces, samples).

    Dynamic warping with a price on every change of shift, so that neither noise nor a local change
    of amplitude is taken for one. The wavelet's `period`, `largest` and the result are in samples.
    """
    errors, lags, knots = _errors(baseline, monitor, geometry, period, largest)
    jump = round(_LARGEST_STRAIN * _LAGS_PER_PERIOD / _KNOTS_PER_PERIOD)
    present = gaussian_filter((geometry.grid >= 0) * 1.0, _SMOOTHING)[..., None]
    shifts = geometry.to_grid(lags[_cheapest_path(errors, jump)])
    shifts = gaussian_filter(shifts, (_SMOOTHING, _SMOOTHING, 1)) / (present + 1e-12)
    samples = np.arange(baseline.shape[1])
    spread = np.stack([np.interp(samples, knots, row) for row in np.eye(len(knots))])
    return (geometry.from_grid(shifts) @ spread).astype(np.float32)


def shifted(traces: Array, shifts: Array) -> Array:
    """(traces, samples) read `shifts` samples later. Muted samples stay zero."""
    moved = _at(_oversampled(traces), np.arange(traces.shape[1]) + shifts)
    return np.where(traces != 0, moved, 0)


def nrms(first: Array, second: Array) -> float:
    """200 RMS(a - b) / (RMS(a) + RMS(b)), in per cent, over the traces that are live in both."""
    live = first.any(1) & second.any(1)
    first, second = first[live].astype(np.float64), second[live].astype(np.float64)
    size = np.linalg.norm(first) + np.linalg.norm(second)
    return float(200 * np.linalg.norm(first - second) / size) if size else 0.0


def _errors(
    baseline: Array, monitor: Array, geometry: Geometry, period: float, largest: float
) -> tuple[Array, Array, Array]:
    """The (lags, traces, knots) mismatch, about 1 for unrelated data, and the lags and knots."""
    count, spacing = baseline.shape[1], max(round(period / _KNOTS_PER_PERIOD), 1)
    step = period / _LAGS_PER_PERIOD
    reach = int(min(largest, count) / step)
    lags, edges = step * np.arange(-reach, reach + 1), np.arange(0, count, spacing)
    live = np.asarray(baseline.any(1) & monitor.any(1))[:, None]
    baseline, fine = _levelled(baseline, period), _oversampled(_levelled(monitor, period))
    errors = np.empty((len(lags), *geometry.grid.shape, len(edges)), np.float32)
    for error, lag in zip(errors, lags, strict=True):
        squares = (baseline - _at(fine, np.arange(count) + lag)) ** 2
        error[:] = geometry.to_grid(np.add.reduceat(squares, edges, axis=1) * live / (2 * spacing))
    for axis in (2, 1):
        _carry_sideways(np.moveaxis(errors, axis, 0))
    errors = errors.reshape(len(lags), -1, len(edges))[:, geometry.cells]
    return errors, lags, edges + (spacing - 1) / 2


def _levelled(traces: Array, period: float) -> Array:
    """Even amplitudes give each event one vote, so a bright new one cannot outvote the rest."""
    power = uniform_filter1d(traces.astype(np.float64) ** 2, round(2 * period)).clip(0)
    floor = 0.3 * np.median(power, axis=1, keepdims=True) + 1e-3 * power.mean(1, keepdims=True)
    return (traces / np.sqrt(power + floor + 1e-300)).astype(np.float32)


def _carry_sideways(errors: Array) -> None:
    """Blend (positions, lags, ...) errors in place with those met on the way from either side.

    The way may drift by one lag at each trace. A shift that grows from its flanks is then cheaper
    than one a cycle away from it.
    """
    if len(errors) == 1:
        return
    total = np.zeros_like(errors)
    for order in (range(len(errors)), range(len(errors) - 1, -1, -1)):
        carried = errors[order[0]]
        for position in order:
            reached = carried.copy()
            np.minimum(reached[1:], carried[:-1] + _DRIFT_COST, out=reached[1:])
            np.minimum(reached[:-1], carried[1:] + _DRIFT_COST, out=reached[:-1])
            carried = _MEMORY * reached + (1 - _MEMORY) * errors[position]
            total[position] += carried
    np.multiply(total, 0.5, out=errors)


def _cheapest_path(errors: Array, largest_jump: int) -> Array:
    """(traces, knots) indices into the lags of `errors`, for paths that set out from zero shift."""
    count, traces, knots = errors.shape
    jumps = np.array(sorted(range(-largest_jump, largest_jump + 1), key=abs))
    prices = np.where(jumps < 0, _DELAY_COST, _ADVANCE_COST) * np.abs(jumps) / _LAGS_PER_PERIOD
    static = _DELAY_COST / _LAGS_PER_PERIOD * np.abs(np.arange(count) - count // 2)
    total = static[:, None].astype(np.float32) + errors[:, :, 0]
    came_by = np.zeros((knots, count, traces), np.int8)
    for knot in range(1, knots):
        padded = np.pad(total, ((largest_jump,) * 2, (0, 0)), constant_values=np.inf)
        options = np.stack([padded[largest_jump + jump :][:count] for jump in jumps])
        options += prices[:, None, None]
        came_by[knot] = jumps[options.argmin(0)]
        total = options.min(0) + errors[:, :, knot]
    path = np.empty((traces, knots), int)
    path[:, -1] = total.argmin(0)
    for knot in range(knots - 1, 0, -1):
        path[:, knot - 1] = path[:, knot] + came_by[knot, path[:, knot], np.arange(traces)]
    return path


def _oversampled(traces: Array) -> Array:
    mirrored = np.concatenate([traces, traces[:, ::-1]], axis=1)
    fine = resample(mirrored, _OVERSAMPLING * mirrored.shape[1], axis=1)
    return fine[:, : _OVERSAMPLING * (traces.shape[1] - 1) + 2].copy()


def _at(fine: Array, samples: Array) -> Array:
    """Oversampled traces at fractional `samples`: (samples,) for all, or one row for each."""
    position = np.clip(_OVERSAMPLING * samples, 0, fine.shape[1] - 2)
    below = position.astype(int)
    weight = (position - below).astype(np.float32)
    rows = slice(None) if samples.ndim == 1 else np.arange(len(fine))[:, None]
    return fine[rows, below] * (1 - weight) + fine[rows, below + 1] * weight
