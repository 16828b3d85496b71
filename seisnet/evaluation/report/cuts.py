"""The bounded part of a survey that a report shows: one section, and a time slice of a cube."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array, Geometry, Survey, TimeAxis, Well
from seisnet.core.time_axis import interpolate

_SECTION_TRACES, _SLICE_SIDE, _SECTION_WELLS = 1400, 128, 12
_CHUNK = 1024
_TRACK_SMOOTHING = 0.03  # s: a well's path steps from trace to trace, and the hole does not
_TRACK_CORNERS = 8


@dataclass(frozen=True, eq=False)
class Cut:
    """Values on a view: `section` is (n, axis.count), and `time_slice` (rows, columns) or None."""

    section: Array
    time_slice: Array | None
    axis: TimeAxis

    def without_slice(self) -> "Cut":
        return Cut(self.section, None, self.axis)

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
        courses: (wells, axis.count) the horizontal coordinate of each at every time.
        slice_traces: (rows, columns) traces of the time slice, -1 for none; None on a line.
        time: of the slice, in seconds.
    """

    geometry: Geometry
    cells: Array
    along: Array
    label: str
    wells: tuple[Well, ...]
    courses: Array
    axis: TimeAxis
    slice_traces: Array | None
    time: float

    @classmethod
    def through(cls, survey: Survey, wells: Sequence[Well]) -> "View":
        """The whole of a line, or a path across a cube along the first dozen `wells`."""
        geometry, axis = survey.geometry, survey.axis
        rows, columns = geometry.grid.shape
        if min(rows, columns) == 1:
            along = _spaced(rows * columns, _SECTION_TRACES)
            cells = np.stack(np.divmod(along, columns), axis=-1)
            courses = np.array([_track(well, survey).sum(axis=1) + 1 for well in wells])
            return cls(
                geometry, cells, along + 1.0, "Trace", tuple(wells), courses, axis, None, 0.0
            )
        shown = tuple(wells[:_SECTION_WELLS])
        corners, courses = _route([_track(well, survey) for well in shown], geometry)
        lengths = _lengths(corners)
        along = _spaced(round(lengths[-1]) + 1, _SECTION_TRACES)
        cells = np.rint([np.interp(along, lengths, side) for side in corners.T]).astype(int).T
        lattice = geometry.grid[np.ix_(_spaced(rows, _SLICE_SIDE), _spaced(columns, _SLICE_SIDE))]
        label, time = "Trace along the section", _loudest_time(survey, wells)
        return cls(geometry, cells, along + 1.0, label, shown, courses + 1, axis, lattice, time)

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

    def courses_on(self, axis: TimeAxis) -> Array:
        """`courses` on another time axis."""
        return interpolate(self.courses.reshape(-1, self.axis.count), self.axis, axis)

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
    """Where the seismic varies most, in the middle half of the logged times or of the window."""
    axis = survey.axis
    logged = np.any([w.valid(curve, axis) for w in wells for curve in w.curves], axis=0)
    samples = np.flatnonzero(logged) if logged.any() else np.arange(axis.count)
    samples = samples[len(samples) // 4 : len(samples) - len(samples) // 4]
    strength = survey.seismic[survey.sample_traces(200)][:, 0].std(axis=0)
    return float(axis.times[samples[strength[samples].argmax()]])


def _track(well: Well, survey: Survey) -> Array:
    """(samples, 2) grid row and column of a well at each time, as a smooth curve."""
    cells = cells_of(survey.geometry, well.traces_on(survey.axis)).astype(np.float64)
    if well.path is None:
        return cells
    return gaussian_filter1d(cells, _TRACK_SMOOTHING / survey.axis.interval, 0, mode="nearest")


def _lengths(points: Array) -> Array:
    """(n,) the number of traces from the first of (n, 2) grid `points` to each."""
    return np.append(0, np.cumsum(np.abs(np.diff(points, axis=0)).max(axis=1)))


def _route(tracks: Sequence[Array], geometry: Geometry) -> tuple[Array, Array]:
    """A path from one side of the grid to the other that runs along each of `tracks`.

    Returns its (k, 2) corners, and (tracks, samples) how far along it each sample of a track lies.
    """
    shape = np.array(geometry.grid.shape)
    if not tracks:
        filled = geometry.row_counts - np.abs(np.linspace(-0.5, 0.5, shape[0]))
        return np.array([[filled.argmax(), 0], [filled.argmax(), shape[1] - 1]]), np.empty(0)
    spread = np.ptp(np.concatenate(tracks), axis=0)
    direction = int(spread[1] >= spread[0])  # the axis along which the wells are most spread
    corners, courses = np.empty((0, 2)), np.empty((len(tracks), len(tracks[0])))
    for well, way in _tour(np.array([track[[0, -1]] for track in tracks]), direction):
        track = tracks[well]
        run = _lengths(track[::way])
        knots = np.linspace(0, run[-1], _TRACK_CORNERS)
        own = np.column_stack([np.interp(knots, run, side) for side in track[::way].T])
        if not len(corners):
            corners = own[:1].copy()
            corners[0, direction] = 0
        corners = np.vstack([corners, own])
        courses[well] = np.interp(run, knots, _lengths(corners)[-_TRACK_CORNERS:])[::way]
    corners = np.vstack([corners, corners[-1]])
    corners[-1, direction] = shape[direction] - 1
    return corners, courses


def _tour(ends: Array, direction: int) -> list[tuple[int, int]]:
    """A short way along tracks with (n, 2, 2) `ends` that advances in a `direction` of the grid.

    Each stop is a track's index, with 1 to follow it downward or -1 to follow it upward.
    """
    tours = []
    for well, entry in np.ndindex(ends.shape[:2]):
        stops, length = [(well, entry)], ends[well, entry, direction]
        for _ in range(len(ends) - 1):
            distances = np.linalg.norm(ends - ends[well, 1 - entry], axis=-1)
            distances[[visited for visited, _ in stops]] = np.inf
            well, entry = divmod(int(distances.argmin()), 2)
            stops.append((well, entry))
            length += distances.min()
        tours.append((length - ends[well, 1 - entry, direction], stops))
    return [(well, 1 - 2 * entry) for well, entry in min(tours)[1]]
