"""Following the layers outward from a well, on a decimated grid of seismic traces."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d
from scipy.signal import resample_poly

from seisnet.core import Array, Survey, TimeAxis
from seisnet.kernels.layer_matching import match_layers
from seisnet.wells.lazy_volume import sample_rows

_MAX_LAYERS = 768
_FINE = 2  # lags tried for each layer interval
# Lengths in time are in dominant periods, and costs in units of a trace's mean square.
_LAYERS_PER_PERIOD = 5
_MAX_LAG = 2.0  # from one node to the next
_LAG_COST = 0.15  # for each layer and period of lag
_BEND_COST = 4.0  # for each layer interval by which the lag changes
_WINDOW = 0.7  # over which the fraction of a sample is fitted
_MEMORY = 0.15  # the share of each new trace in the running reference
_RELAX = 0.3  # over which whole lags are smoothed


@dataclass(frozen=True)
class Tracker:
    """Tracks layers that lie `axis.interval` apart; `period` is the dominant one, in layers."""

    source: TimeAxis
    axis: TimeAxis
    period: float

    @classmethod
    def for_survey(cls, survey: Survey) -> "Tracker":
        frequencies, amplitudes = mean_spectrum(survey)
        power = np.maximum(amplitudes**2 - np.median(amplitudes**2), 0) + 1e-6 * amplitudes**2
        source = survey.axis
        period = min(power.sum() / max(power @ frequencies, 1e-30) / source.interval, source.count)
        step = max(int(period / _LAYERS_PER_PERIOD), -(-source.count // _MAX_LAYERS))
        axis = TimeAxis(source.start, source.interval * step, -(-source.count // step))
        return cls(source, axis, max(period / step, 3.0))

    def balanced(self, seismic: Array) -> Array:
        """(n, channels, samples) to (n, layers x _FINE), with the gain evened out down each."""
        traces = seismic[:, 0].astype(np.float64)
        live = traces != 0
        traces -= live * traces.sum(1, keepdims=True) / np.maximum(live.sum(1, keepdims=True), 1)
        step = round(self.axis.interval / self.source.interval)
        traces = resample_poly(traces, _FINE, step, axis=1)
        power = gaussian_filter1d(traces**2, 2 * self.period * _FINE, truncate=2.5)
        power += 0.1 * power.mean(axis=1, keepdims=True) + np.finfo(np.float64).tiny
        return (traces / np.sqrt(power)).astype(np.float32)

    def follow(self, traces: Array, start: Array, origin: tuple[int, int]) -> Array:
        """(rows, columns, layers) position, in layers, at which each layer of `start` lies.

        `traces` are `balanced` ones on a (rows, columns) grid, and `start` is the well's own, which
        lies nearest to the node `origin`. A front moves outward. Each trace is matched to a running
        mean of those flattened before it, which still remembers the layers after a fault or a hole.
        """
        rows, columns = traces.shape[:2]
        layers = np.arange(self.axis.count, dtype=np.float32)
        traces = traces.reshape(rows * columns, -1)
        shifts, references = np.zeros((2, rows * columns, len(layers)), np.float32)
        row, column = np.divmod(np.arange(rows * columns), columns)
        down, across = row - origin[0], column - origin[1]
        rings = np.abs(down) + np.abs(across)
        share = (np.abs(down) / np.maximum(rings, 1)).astype(np.float32)[:, None]
        references[rings == 0] = sample_rows(start[None], _FINE * layers[None])
        for ring in range(rings.max() + 1):
            nodes = np.flatnonzero(rings == ring)
            above, beside = nodes - columns * np.sign(down[nodes]), nodes - np.sign(across[nodes])
            shift, reference = (
                known[beside] + share[nodes] * (known[above] - known[beside])
                for known in (shifts, references)
            )
            found = self._match(reference, traces[nodes], layers + shift)
            flattened = sample_rows(traces[nodes], _FINE * found)
            seen = (found >= 0) & (found <= layers[-1]) & (flattened != 0)
            shifts[nodes] = found - layers
            references[nodes] = reference + _MEMORY * seen * (flattened - reference)
        smooth = gaussian_filter(shifts.reshape(rows, columns, -1), (0.7, 0.7, 0), mode="nearest")
        return layers + smooth

    def _match(self, references: Array, traces: Array, guesses: Array) -> Array:
        half = int(_MAX_LAG * self.period * _FINE)
        periods = np.abs(np.arange(-half, half + 1, dtype=np.float32)) / (self.period * _FINE)
        nearest = np.rint(_FINE * guesses).astype(np.int64)
        costs = (_LAG_COST * periods).astype(np.float32)
        lags = match_layers(references, traces, nearest, costs, _BEND_COST / _FINE)
        found = guesses + gaussian_filter1d(lags / _FINE, _RELAX * self.period, mode="nearest")

        # One Gauss-Newton step finds the fraction of a sample.
        early, here, late = (sample_rows(traces, _FINE * found + k) for k in (-1, 0, 1))
        slope = (late - early) * (_FINE / 2)
        pull, stiffness = gaussian_filter1d(
            np.stack([slope * (references - here), slope**2]), _WINDOW * self.period, truncate=2.5
        )
        found += np.clip(pull / (stiffness + 0.1 * (2 * np.pi / self.period) ** 2), -0.5, 0.5)
        # Layers may pinch out but never cross.
        downward = np.maximum.accumulate(found, axis=1)
        upward = np.minimum.accumulate(found[:, ::-1], axis=1)[:, ::-1]
        return (downward + upward) / 2


def mean_spectrum(survey: Survey) -> tuple[Array, Array]:
    """Frequencies in Hz, and the first channel's smoothed amplitude spectrum with a peak of 1."""
    traces = survey.seismic[survey.sample_traces(256)][:, 0].astype(np.float64)
    traces = (traces - traces.mean(axis=1, keepdims=True)) * np.hanning(traces.shape[1] + 2)[1:-1]
    frequencies = np.fft.rfftfreq(survey.axis.count, survey.axis.interval)
    power = np.mean(np.abs(np.fft.rfft(traces)) ** 2, axis=0)
    power = gaussian_filter1d(power, survey.axis.count * survey.axis.interval)  # σ of 1 Hz
    return frequencies, np.sqrt(power / power.max()) if power.any() else np.ones_like(power)
