"""The bounded grid of traces on which the layers are worked out, and the seismic on it."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import resample_poly

from seisnet.core import Array, Geometry, Survey, TimeAxis
from seisnet.core.survey import is_live

FINE = 2  # values of a node's trace for each sample of the nodes' axis
KNOT_STEP = 2  # samples of the nodes' axis between those at which the layers are solved for
_SAMPLES_PER_PERIOD = 5
_MAX_SAMPLES = 1024
_LINE_NODES, _CUBE_NODES, _MIN_STRIDE = 700, 6000, 2
_MAX_VALUES = 1_200_000  # nodes times samples, which bounds both time and memory


@dataclass(frozen=True, eq=False)
class NodeGrid:
    """Every few rows and columns of a survey's grid, with the first and last.

    Attributes:
        rows, columns: their indices in the survey's grid, ascending.
        axis: about five samples to a dominant period.
        period: the dominant period, in samples of `axis`.
    """

    geometry: Geometry
    rows: Array
    columns: Array
    axis: TimeAxis
    period: float

    @classmethod
    def of(cls, survey: Survey) -> "NodeGrid":
        """The finest grid that the bounds allow."""
        frequencies, amplitudes = mean_spectrum(survey)
        power = np.maximum(amplitudes**2 - np.median(amplitudes**2), 0) + 1e-6 * amplitudes**2
        source, shape = survey.axis, survey.geometry.grid.shape
        period = min(power.sum() / max(power @ frequencies, 1e-30) / source.interval, source.count)
        step = max(int(period / _SAMPLES_PER_PERIOD), -(-source.count // _MAX_SAMPLES))
        axis = TimeAxis(source.start, source.interval * step, -(-source.count // step))
        stride = max(_MIN_STRIDE, max(shape) / _LINE_NODES)
        most = min(_CUBE_NODES, _MAX_VALUES / axis.count)
        while (shape[0] / stride + 1) * (shape[1] / stride + 1) > most:
            stride *= 1.05
        rows, columns = (
            np.rint(np.linspace(0, n - 1, int(np.ceil((n - 1) / stride)) + 1)).astype(int)
            for n in shape
        )
        return cls(survey.geometry, rows, columns, axis, max(period / step, 3.0))

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns of nodes."""
        return len(self.rows), len(self.columns)

    @property
    def knots(self) -> TimeAxis:
        """The times at which the layers are solved for. They reach past the end of `axis`."""
        axis = self.axis
        return TimeAxis(axis.start, axis.interval * KNOT_STEP, -(-axis.count // KNOT_STEP) + 1)

    @property
    def cells(self) -> Array:
        """(nodes,) flat index of each in the survey's grid."""
        return (self.rows[:, None] * self.geometry.grid.shape[1] + self.columns).ravel()

    def corners(self, cells: Array) -> list[tuple[Array, Array]]:
        """The flat index and bilinear share of each node around (n,) `cells` of the grid."""
        row, column = np.divmod(cells, self.geometry.grid.shape[1])
        return [
            (i * len(self.columns) + j, row_share * column_share)
            for i, row_share in _bracket(row, self.rows)
            for j, column_share in _bracket(column, self.columns)
        ]

    def at(self, field: Array, cells: Array) -> Array:
        """(n, ...) values at `cells` of a (nodes, ...) `field`."""
        return np.sum([(field[node].T * share).T for node, share in self.corners(cells)], axis=0)

    def seismic(self, survey: Survey) -> Array:
        """(rows, columns, axis.count x FINE) stack at the nodes, with its gain evened out."""
        step = round(self.axis.interval / survey.axis.interval)
        return np.stack([self._balanced(self._live(survey, row), step) for row in self.rows])

    def _live(self, survey: Survey, row: int) -> Array:
        """(columns, channels, samples); a live neighbour, or zeros, stands in for a dead trace."""
        grid = self.geometry.grid
        seismic = np.zeros((len(self.columns), *survey.seismic.shape[1:]), np.float32)
        for down, across in ((0, 0), (0, 1), (0, -1), (1, 0), (-1, 0)):
            traces = grid[
                np.clip(row + down, 0, grid.shape[0] - 1),
                np.clip(self.columns + across, 0, grid.shape[1] - 1),
            ]
            wanted = ~is_live(seismic) & (traces >= 0)
            if wanted.any():
                seismic[wanted] = survey.seismic[traces[wanted]]
        return seismic

    def _balanced(self, seismic: Array, step: int) -> Array:
        traces = seismic[:, 0].astype(np.float64)
        live = traces != 0
        traces -= live * traces.sum(1, keepdims=True) / np.maximum(live.sum(1, keepdims=True), 1)
        traces = resample_poly(traces, FINE, step, axis=1)
        size = self.axis.count * FINE
        traces = np.pad(traces, ((0, 0), (0, max(size - traces.shape[1], 0))))[:, :size]
        power = gaussian_filter1d(traces**2, 2 * self.period * FINE, truncate=2.5)
        power += 0.1 * power.mean(axis=1, keepdims=True) + np.finfo(np.float64).tiny
        return (traces / np.sqrt(power)).astype(np.float32)


def mean_spectrum(survey: Survey) -> tuple[Array, Array]:
    """Frequencies in Hz, and the first channel's smoothed amplitude spectrum with a peak of 1."""
    traces = survey.seismic[survey.sample_traces(256)][:, 0].astype(np.float64)
    traces = (traces - traces.mean(axis=1, keepdims=True)) * np.hanning(traces.shape[1] + 2)[1:-1]
    frequencies = np.fft.rfftfreq(survey.axis.count, survey.axis.interval)
    power = np.mean(np.abs(np.fft.rfft(traces)) ** 2, axis=0)
    power = gaussian_filter1d(power, survey.axis.count * survey.axis.interval)  # σ of 1 Hz
    return frequencies, np.sqrt(power / power.max()) if power.any() else np.ones_like(power)


def _bracket(positions: Array, nodes: Array) -> list[tuple[Array, Array]]:
    """The node on each side of `positions`, with its share."""
    index = np.interp(positions, nodes, np.arange(len(nodes)))
    below = index.astype(int)
    share = (index - below).astype(np.float32)
    sides = [(below, 1 - share), (np.minimum(below + 1, len(nodes) - 1), share)]
    return sides[: len(nodes)]
