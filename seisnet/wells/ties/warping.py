"""Finding and applying the time shifts that match a synthetic to the seismic."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import resample_poly

from seisnet.core import Array, TimeAxis, Wavelet, Well
from seisnet.physics import rotate_phase
from seisnet.wells.ties.synthetics import WellTrace, independent_share, unit_rows

_STEPS = 16  # trial shifts in a seismic sample
_MAX_LAGS = 320  # on each side
_SHIFT_EVIDENCE = 4.0  # the gain in log-likelihood that a bulk shift must bring
_STRETCH_EVIDENCE = 12.0  # and that a stretch must bring for each second of log
_STRETCH_COST = 3.0  # log-likelihood for each second of log at the greatest stretch
# The least gains in correlation. A wavelet that changes with time can pass for a small stretch.
_SHIFT_GAIN, _STRETCH_GAIN, _STRETCH_GAIN_IN_TIME = 0.005, 0.03, 0.08


@dataclass(frozen=True, eq=False)
class Warp:
    """A log's sample at time t moves to t + shift; linear between `times`, constant outside."""

    times: Array
    shifts: Array

    @classmethod
    def bulk(cls, shift: float = 0.0) -> "Warp":
        return cls(np.zeros(1), np.array([shift]))

    @property
    def max_stretch(self) -> float:
        """The largest relative change of interval velocity."""
        slopes = np.diff(self.shifts) / np.diff(self.times)
        return float(np.abs(1 / (1 + slopes) - 1).max(initial=0))

    def shifts_at(self, moved_times: Array) -> Array:
        return np.interp(moved_times, self.times + self.shifts, self.shifts)

    def moved(self, times: Array) -> Array:
        return times + np.interp(times, self.times, self.shifts)

    def apply(self, well: Well) -> Well:
        """`well` with its logs, path, tops and time-depth relation moved."""
        if not self.shifts.any():
            return well
        axis, table = well.axis, well.time_depth
        if table is not None:
            table = np.stack([table[:, 0], self.moved(table[:, 1])], axis=1)
        times = self.moved(np.array(list(well.tops.values()))).tolist()
        well = replace(well, tops=dict(zip(well.tops, times, strict=True)), time_depth=table)
        start, end = self.moved(np.array([axis.start, axis.end]))
        if not np.ptp(self.shifts):
            return replace(well, axis=replace(axis, start=float(start)))
        interval = min(axis.interval, 0.001)
        moved = TimeAxis(float(start), interval, int((end - start) / interval) + 1)
        position = (moved.times - self.shifts_at(moved.times) - axis.start) / axis.interval
        samples = np.arange(axis.count)
        curves = {name: np.interp(position, samples, log) for name, log in well.curves.items()}
        nearest = np.rint(position).astype(int).clip(0, axis.count - 1)
        path = None if well.path is None else well.path[nearest]
        return replace(well, axis=moved, curves=curves, path=path)


class Aligner:
    """One well's seismic at every trial shift up to `max_shift` seconds."""

    def __init__(self, trace: WellTrace, max_shift: float) -> None:
        self.trace, self.axis = trace, trace.survey.axis
        reach = int(min(max_shift / self.axis.interval, self.axis.count) * _STEPS + 1e-6)
        stride = max(1, -(-reach // _MAX_LAGS))
        self.zero = reach // stride
        offsets = np.arange(-self.zero, self.zero + 1) * stride
        self.step = stride * self.axis.interval / _STEPS
        self.lags = offsets * self.axis.interval / _STEPS
        self.samples = np.flatnonzero(trace.used)
        seismic = trace.seismic - trace.seismic[:, trace.used].mean(axis=1, keepdims=True)
        sinc = np.sinc(np.arange(-16 * _STEPS, 16 * _STEPS + 1) / _STEPS)
        kernel = sinc * np.kaiser(len(sinc), 5) / _STEPS
        fine = resample_poly(seismic, _STEPS, 1, axis=1, window=kernel)
        fine /= np.linalg.norm(seismic[:, trace.used], axis=1, keepdims=True) + 1e-300
        padded = np.pad(fine, ((0, 0), (reach, reach)))
        self.shifted = padded[:, reach + _STEPS * self.samples[:, None] + offsets]
        self.freedom = len(self.samples) * independent_share(seismic[:, trace.used])
        self.prior = -2 * (self.lags / max(max_shift, 1e-9)) ** 2

    def phase_scan(self, wavelets: Sequence[Wavelet], phases: Array) -> Array:
        """(phases, lags) log-probability of each rotation (degrees) of `wavelets` and shift."""
        quadrature = [rotate_phase(wavelet, 90) for wavelet in wavelets]
        weights = self.trace.weights(self.trace.synthetic(wavelets))
        (real, power), (imaginary, _) = (self._products(w, weights) for w in (wavelets, quadrature))
        turn = np.radians(phases)[:, None]
        products = np.cos(turn) * real.sum(axis=0) + np.sin(turn) * imaginary.sum(axis=0)
        return self._likelihood(products / np.sqrt(power.sum(axis=0))) + self.prior

    def align(self, wavelets: Sequence[Wavelet], max_stretch: float, spacing: float) -> Warp:
        """No move, a bulk shift or a stretch: the simplest that the data do not reject."""
        weights = self.trace.weights(self.trace.synthetic(wavelets))
        products, power = self._products(wavelets, weights)
        scores = products.sum(axis=0) / np.sqrt(power.sum(axis=0))
        best = int(np.argmax(self._likelihood(scores) + self.prior))
        if not self._better(scores[best], scores[self.zero], _SHIFT_EVIDENCE, _SHIFT_GAIN):
            best = self.zero
        span = self.samples[-1] - self.samples[0]
        segments = min(int(span * self.axis.interval / spacing + 0.5), span // 2)
        if max_stretch > 0 and segments and self.zero:
            knots = np.rint(np.linspace(self.samples[0], self.samples[-1], segments + 1))
            # The log-likelihood, linearised about the best bulk shift.
            score = np.clip(scores.max(), 0.5, 0.98)
            gains = self.freedom * score / (1 - score**2) * (products - score * power / 2)
            path = self._best_path(gains, knots, max_stretch)
            lags = np.rint(np.interp(self.samples, knots, path)).astype(int)
            at = np.arange(len(lags)), lags
            stretched = products[at].sum() / np.sqrt(power[at].sum())
            evidence = (
                _SHIFT_EVIDENCE * (best == self.zero)
                + _STRETCH_EVIDENCE * span * self.axis.interval
            )
            gain = _STRETCH_GAIN if self.trace.converted else _STRETCH_GAIN_IN_TIME
            if self._better(stretched, scores[best], evidence, gain):
                return Warp(self.axis.start + knots * self.axis.interval, self.lags[path])
        return Warp.bulk(self.lags[best])

    def _products(self, wavelets: Sequence[Wavelet], weights: Array) -> tuple[Array, Array]:
        """(samples, lags) terms of the correlation's numerator and of its squared denominator."""
        root = np.sqrt(weights[self.samples])
        live = self.trace.live_channels
        synthetic = unit_rows(self.trace.synthetic(wavelets)[live][:, self.samples] * root)
        seismic = self.shifted[live] * root[:, None]
        return (synthetic[..., None] * seismic).mean(axis=0), (seismic**2).mean(axis=0) + 1e-30

    def _likelihood(self, correlation: Array) -> Array:
        return -self.freedom / 2 * np.log1p(-(np.clip(correlation, 0, 0.9999) ** 2))

    def _better(self, new: Array, old: Array, evidence: float, gain: float) -> bool:
        """Logs that came in time keep their times unless the gain is also beyond chance."""
        significant = self._likelihood(new) - self._likelihood(old) > evidence
        return bool(new - old > gain and (significant or self.trace.converted))

    def _best_path(self, gains: Array, knots: Array, max_stretch: float) -> Array:
        """The lag index at each knot that collects the most gain, by dynamic programming."""
        count = len(self.lags)
        ends = np.arange(count)
        gains = gains + self.prior / len(gains)
        segment = np.searchsorted(knots[1:-1], self.samples, side="right")
        widening = (1 + max_stretch) / (1 - max_stretch)  # slowing by a share adds more time
        total, origins = np.zeros(count), []
        for number, length in enumerate(np.diff(knots)):
            limit = max_stretch / (1 + max_stretch) * length * self.axis.interval / self.step
            squeeze, stretch = (min(int(n), count - 1) for n in (limit, limit * widening))
            changes = np.arange(-squeeze, stretch + 1)[:, None]
            starts = ends - changes
            options = np.where((starts >= 0) & (starts < count), total[starts % count], -np.inf)
            options -= _STRETCH_COST * length * self.axis.interval * (changes / limit) ** 2
            for row in np.flatnonzero(segment == number):
                remaining = (knots[number + 1] - self.samples[row]) / length
                options += gains[row].take(
                    ends - np.rint(changes * remaining).astype(int), mode="clip"
                )
            total = options.max(axis=0)
            origins.append(starts[options.argmax(axis=0), ends])
        path = [int(total.argmax())]
        for origin in reversed(origins):
            path.append(origin[path[-1]])
        return np.array(path[::-1])
