"""What the neighbours' seismic says of a trace's own."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from seisnet.core import Array, Survey
from seisnet.kernels.layer_average import layer_average
from seisnet.kernels.threads import share_rows

LONGEST = 4.0  # traces; longer gains little, and widens the overlap of tiles
_LENGTHS = 2  # beyond this many, a neighbour does not count
_SAMPLED = 48
_MARGIN = 1.5  # the local power of pure noise seldom passes this multiple of its median
_ALL = 1e30  # a power that nothing passes


def coupling_length(survey: Survey, noise: float, contrast: float, reach: float) -> float:
    """In columns, of Wiener's filter for white noise on layers that stay alike over `reach`."""
    given = survey.wavelets[0]
    wavelet = given.resampled(survey.axis.interval).samples / np.abs(given.samples).max()
    length = noise / contrast * math.sqrt(reach / 2 / float(wavelet @ wavelet))
    # A cube has as many neighbours within half the distance.
    return min(length, LONGEST) / (2 if survey.geometry.is_cube else 1)


def coupling_halo(length: float) -> int:
    """The farthest neighbour that counts."""
    return round(_LENGTHS * length)


@dataclass(frozen=True, eq=False)
class Coupling:
    """A mean along the layers with weights exp(-distance / length), which removes only noise.

    Attributes:
        length: in columns.
        aspect: the distance between rows, in units of that between columns.
        noise: (channels,) the most power that is removed, so that faults stay sharp.
    """

    length: float
    aspect: float
    noise: Array

    @classmethod
    def of(cls, survey: Survey, length: float, aspect: float, level: float) -> Self:
        """With the noise of a sample of traces, up to `level` times the wavelets' peaks."""
        plain = cls(length, aspect, np.full(survey.channels, _ALL))
        traces = survey.sample_traces(_SAMPLED)
        removed = (survey.seismic[traces] - plain.seismic(survey, traces)).swapaxes(0, 1)
        # The median size of Gaussian noise is 0.6745 deviations.
        sizes = [np.median(np.abs(x[x != 0])) / 0.6745 if x.any() else 0 for x in removed]
        most = level * np.array([np.abs(wavelet.samples).max() for wavelet in survey.wavelets])
        return replace(plain, noise=_MARGIN * np.minimum(sizes, most) ** 2)

    def seismic(self, survey: Survey, traces: Array) -> Array:
        """(n, channels, samples) of `traces`, less their noise."""
        if not (halo := coupling_halo(self.length)) or survey.axis.count < 2:
            return survey.seismic[traces]
        steps = np.r_[1 : halo + 1, -halo:0]
        arms = [np.outer(steps, way) for way in ((0, 1), (1, 0))]
        offsets = np.vstack([[0, 0], *arms])
        distances = np.abs(offsets) @ (self.aspect, 1)
        kept = (distances <= halo) & (np.abs(offsets) < survey.geometry.grid.shape).all(1)
        neighbours = _neighbours(survey, traces, offsets[kept])
        used = np.zeros(survey.geometry.count + 1, bool)
        used[neighbours] = True
        read = np.flatnonzero(used[:-1])
        neighbours = np.where(neighbours < 0, -1, np.searchsorted(read, neighbours))
        ages = np.broadcast_to(survey.axis.times, (len(read), survey.axis.count))
        ages = ages if survey.geological_time is None else survey.geological_time[read]
        values, ages = (np.require(x, np.float32, ["C", "W"]) for x in (survey.seismic[read], ages))
        weights = np.exp(-distances[kept] / self.length).astype(np.float32)
        out = np.empty((len(traces), *values.shape[1:]), np.float32)
        work = partial(layer_average, values, ages, neighbours, weights, self.noise, out)
        share_rows(work, len(traces), len(weights) * values[0].size)
        return out


def _neighbours(survey: Survey, traces: Array, offsets: Array) -> Array:
    """(n, offsets), with -1 for empty cells and beyond the edge of the grid."""
    geometry = survey.geometry
    found = geometry.neighbours(traces, offsets)
    apart = geometry.cells[found] - geometry.cells[traces][:, None]
    found[apart != offsets @ (geometry.grid.shape[1], 1)] = -1
    found[:, 0] = traces
    return found
