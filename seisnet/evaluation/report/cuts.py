"""The bounded part of a survey that a report shows: one section, and a time slice of a cube."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from seisnet.core import Array, Geometry, Survey, TimeAxis, Well

_SECTION_TRACES, _SLICE_SIDE, _SECTION_WELLS = 1400, 128, 12
_CHUNK = 1024


@dataclass(frozen=True, eq=False)
class Cut:
    """Values on a view: `section` is (n, axis.count), and `time_slice` (rows, columns) or None."""

    section: Array
    time_slice: Array | None
    axis: TimeAxis

    def mapped(self, function: Callable[..., Array], *others: "Cut") -> "Cut":
        """Apply an elementwise function to this cut and `others`."""
        cuts = (self, *others)
        section = function(*(cut.section for cut in cuts))
        if self.time_slice is None:
            return Cut(section, None, self.axis)
        return Cut(section, function(*(cut.time_slice for cut in cuts)), self.axis)


@dataclass(frozen=True, eq=False)
class View:
    """Which traces are drawn.

    Attributes:
        cells: (n, 2) grid row and column along the section, evenly spaced.
        along: (n,) their horizontal coordinate, described by `label`.
        wells: those that the section passes through.
        slice_traces: (rows, columns) traces of the time slice, -1 for none; None on a line.
        time: of the slice, in seconds.
    """

    geometry: Geometry
    cells: Array
    along: Array
    label: str
    wells: tuple[Well, ...]
    slice_traces: Array | None
    time: float

    @classmethod
    def through(cls, survey: Survey, wells: Sequence[Well]) -> "View":
        """The whole of a line, or a path across a cube through the first dozen `wells`."""
        geometry = survey.geometry
        rows, columns = geometry.grid.shape
        if min(rows, columns) == 1:
            along = _spaced(rows * columns, _SECTION_TRACES)
            cells = np.stack(np.divmod(along, columns), axis=-1)
            return cls(geometry, cells, along + 1.0, "Trace", tuple(wells), None, 0.0)
        shown = tuple(wells[:_SECTION_WELLS])
        corners = _route(cells_of(geometry, np.array([w.trace for w in shown], int)), geometry)
        lengths = np.append(0, np.cumsum(np.abs(np.diff(corners, axis=0)).max(axis=1)))
        along = _spaced(int(lengths[-1]) + 1, _SECTION_TRACES)
        cells = np.rint([np.interp(along, lengths, side) for side in corners.T]).astype(int).T
        lattice = geometry.grid[np.ix_(_spaced(rows, _SLICE_SIDE), _spaced(columns, _SLICE_SIDE))]
        time = _loudest_time(survey, wells)
        return cls(geometry, cells, along + 1.0, "Trace along the section", shown, lattice, time)

    @property
    def traces(self) -> Array:
        """(n,) traces of the section, -1 where the survey has none."""
        return self.geometry.grid[self.cells[:, 0], self.cells[:, 1]]

    def cut(self, read: Callable[[Array], Array], axis: TimeAxis, sliced: bool = True) -> Cut:
        """Call `read`, from (n,) traces to (n, axis.count), in chunks; NaN where there is none."""

        def gather(traces: Array, samples: slice) -> Array:
            values = np.full((len(traces), len(axis.times[samples])), np.nan, np.float32)
            present = np.flatnonzero(traces >= 0)
            for start in range(0, len(present), _CHUNK):
                part = present[start : start + _CHUNK]
                values[part] = read(traces[part])[:, samples]
            return values

        section = gather(self.traces, slice(None))
        if self.slice_traces is None or not sliced:
            return Cut(section, None, axis)
        sample = int(np.abs(axis.times - self.time).argmin())
        values = gather(self.slice_traces.ravel(), slice(sample, sample + 1))
        return Cut(section, values.reshape(self.slice_traces.shape), axis)

    def locate(self, traces: Array) -> Array:
        """The horizontal coordinate of the point of the section nearest to each of `traces`."""
        unique, which = np.unique(traces, return_inverse=True)
        distances = np.linalg.norm(cells_of(self.geometry, unique)[:, None] - self.cells, axis=-1)
        return self.along[distances.argmin(axis=1)][which]

    def numbered(self, cells: Array) -> Array:
        """(..., 2) grid cells of a cube as inline and crossline numbers."""
        if self.geometry.inline is None or self.geometry.crossline is None:
            return cells + 1.0
        headers = (self.geometry.inline, self.geometry.crossline)
        first, last = (np.array([end(h) for h in headers], float) for end in (np.min, np.max))
        return first + cells * (last - first) / (np.array(self.geometry.grid.shape) - 1)


def cells_of(geometry: Geometry, traces: Array) -> Array:
    """(n, 2) grid row and column of `traces`."""
    return np.stack(np.divmod(geometry.cells[traces], geometry.grid.shape[1]), axis=-1)


def _spaced(count: int, most: int) -> Array:
    return np.rint(np.linspace(0, count - 1, min(count, most))).astype(int)


def _loudest_time(survey: Survey, wells: Sequence[Well]) -> float:
    """Where the seismic is strongest, in the middle half of the logged times or of the window."""
    axis = survey.axis
    logged = np.any([w.valid(curve, axis) for w in wells for curve in w.curves], axis=0)
    samples = np.flatnonzero(logged) if logged.any() else np.arange(axis.count)
    samples = samples[len(samples) // 4 : len(samples) - len(samples) // 4]
    strength = np.abs(survey.seismic[survey.sample_traces(200)][:, 0]).mean(axis=0)
    return float(axis.times[samples[strength[samples].argmax()]])


def _route(sites: Array, geometry: Geometry) -> Array:
    """(k, 2) corners of a path from one side of the grid to the other, through `sites`."""
    shape = np.array(geometry.grid.shape)
    if not len(sites):
        filled = (geometry.grid >= 0).sum(axis=1) - np.abs(np.linspace(-0.5, 0.5, shape[0]))
        sites = np.array([[filled.argmax(), 0]])
    main = int(np.ptp(sites[:, 0]) > np.ptp(sites[:, 1]))
    direction = 1 - main  # the axis along which the wells are most spread
    ordered = sites[np.lexsort((sites[:, main], sites[:, direction]))]
    corners = np.vstack([ordered[0], ordered, ordered[-1]])
    corners[[0, -1], direction] = 0, shape[direction] - 1
    return corners
