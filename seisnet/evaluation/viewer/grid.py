"""The viewer's grid: its rulers, its place on the map, and the course of each section over it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from seisnet.core import Array, Geometry, TimeAxis
from seisnet.evaluation.viewer.layers import sampled_traces

_MAP_POINTS = 2000


@dataclass(frozen=True)
class Ruler:
    """`count` positions, `step` apart from `first`: line numbers, traces or milliseconds."""

    first: float
    step: float
    count: int

    @classmethod
    def of(cls, axis: TimeAxis) -> "Ruler":
        return cls(round(1e3 * axis.start, 6), round(1e3 * axis.interval, 9), axis.count)

    def at(self, index: Any) -> Any:
        return self.first + self.step * index

    def index(self, value: float) -> int:
        return round((value - self.first) / self.step)

    def picks(self, limits: tuple[float, float] | None, most: int) -> range:
        """At most `most` evenly spaced indices, covering `limits` with a margin to pan into."""
        first, stop = 0, self.count
        if limits and self.count > most:
            low, high = (int(np.clip(self.index(end), 0, self.count - 1)) for end in limits)
            margin = max((most - (high - low + 1)) // 2, 0)
            first, stop = max(low - margin, 0), min(max(high, low) + margin + 1, self.count)
        return range(first, stop, -(-(stop - first) // most))

    def part(self, picks: range) -> "Ruler":
        return Ruler(self.at(picks.start), self.step * picks.step, len(picks))


@dataclass(frozen=True, eq=False)
class Course:
    """The (n,) grid `rows` and `columns` of a section, and the ruler and label of its axis."""

    rows: Array
    columns: Array
    ruler: Ruler
    label: str


class Grid:
    """A survey's geometry as the page sees it. A line is one row, counted from 1."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry, self.is_cube = geometry, geometry.is_cube
        self.shape: tuple[int, int] = (geometry.grid.shape[0], geometry.grid.shape[1])
        self._sampled = np.union1d(sampled_traces(geometry), [0, geometry.count - 1])
        rows, columns = self.cells_of(self._sampled)
        self.inline = self._ruler(geometry.inline, rows, self.shape[0])
        self.crossline = self._ruler(geometry.crossline, columns, self.shape[1])
        in_order = np.array_equal(columns, self._sampled)
        self._line_label = "Trace" if in_order else "Position along the line"
        # A cube's bins are regular, so a plane through a sample of them places every cell.
        self._to_map = np.array([[0, self.inline.step], [self.crossline.step, 0], self._origin])
        self._labels = ["Crossline", "Inline"] if self.is_cube else [self._line_label, ""]
        if geometry.x is not None and geometry.y is not None:
            design = np.column_stack([rows, columns, np.ones(len(rows))])
            plane = np.linalg.lstsq(design, geometry.positions(self._sampled))[0]
            if not self.is_cube or abs(np.linalg.det(plane[:2])) > 1e-6:
                self._to_map, self._labels = plane, ["X (m)", "Y (m)"]

    def cells_of(self, traces: Array) -> tuple[Array, Array]:
        """The rows and columns of `traces`."""
        return np.divmod(self.geometry.cells[traces], self.shape[1])

    def on_map(self, rows: Array, columns: Array) -> dict[str, Array]:
        """The `x` and `y` of cells, which need not be whole, on the base map."""
        if self.is_cube:
            x, y = (np.column_stack([rows, columns, np.ones(len(rows))]) @ self._to_map).T
        else:
            known, points = self._line_on_map
            x, y = (np.interp(columns, known, side) for side in points.T)
        return {"x": x, "y": y}

    def nearest(self, x: float, y: float) -> tuple[int, int]:
        """The row and column nearest to a point on the base map."""
        if not self.is_cube:
            line = self.on_map(np.zeros(self.shape[1]), np.arange(self.shape[1]))
            return 0, int(np.hypot(line["x"] - x, line["y"] - y).argmin())
        cell = np.linalg.solve(self._to_map[:2].T, np.array([x, y]) - self._to_map[2])
        row, column = np.rint(cell).clip(0, np.subtract(self.shape, 1))
        return int(row), int(column)

    def base_map(self) -> dict[str, Any]:
        """The survey's outline, and its `aspect`: an inline number's length in crossline ones."""
        to_scale = self._labels[0] == "X (m)"
        bins = np.hypot(*self._to_map[:2].T) if to_scale and self.is_cube else np.ones(2)
        if self.is_cube:
            rows, columns = (
                np.array([[0, 0, 1, 1, 0], [0, 1, 1, 0, 0]]) * np.c_[list(self.shape)] - 0.5
            )
        else:
            rows = columns = self._line_on_map[0]
        return {
            "outline": self.on_map(rows, columns),
            "labels": self._labels,
            "closed": self.is_cube,
            "to_scale": to_scale,
            "aspect": bins[0] / bins[1] * self.crossline.step / self.inline.step,
        }

    def straight(self, kind: str, index: int) -> Course:
        """An inline, a crossline or the line."""
        rows, columns = self.shape
        if kind == "crossline":
            return Course(np.arange(rows), np.full(rows, index), self.inline, "Inline")
        label = "Crossline" if self.is_cube else self._line_label
        return Course(np.full(columns, index), np.arange(columns), self.crossline, label)

    def along(self, rows: Array, columns: Array) -> Course:
        """A section that follows a well's cells, and runs straight on beyond them to the edges."""
        cells = np.column_stack([rows, columns]).astype(float)
        heading = cells[-1] - cells[0]
        heading = heading / np.abs(heading).max() if np.abs(heading).max() > 2 else np.array([0, 1])
        beyond = np.arange(1, max(self.shape) + 1)[:, None] * heading
        corners = [cells[0]]
        for cell in cells:  # a wandering vertical hole would repeat the same few traces
            if np.abs(cell - corners[-1]).max() >= 3:
                corners.append(cell)
        lengths = np.append(0, np.cumsum(np.abs(np.diff(corners, axis=0)).max(axis=1)))
        steps = np.arange(round(lengths[-1]) + 1)
        middle = np.column_stack(
            [np.interp(steps, lengths, side) for side in np.transpose(corners)]
        )
        course = np.rint(np.vstack([corners[0] - beyond[::-1], middle, corners[-1] + beyond]))
        course = course[((course >= 0) & (course < self.shape)).all(axis=1)].astype(int)
        return Course(
            course[:, 0], course[:, 1], Ruler(1, 1, len(course)), "Trace along the section"
        )

    def describe(self, row: int, column: int) -> list[str]:
        """A cell's position, as its trace's headers give it."""
        geometry = self.geometry
        trace = int(geometry.grid[row, column])
        if trace < 0:
            return ["No trace"]
        parts = [f"Trace {trace + 1}"]
        for key, unit in (("inline", ""), ("crossline", ""), ("x", " m"), ("y", " m")):
            if (values := getattr(geometry, key)) is not None:
                parts.append(f"{key.title()} {round(float(values[trace]), 1):.10g}{unit}")
        return parts

    @property
    def _origin(self) -> list[float]:
        return [self.crossline.first, self.inline.first]

    @cached_property
    def _line_on_map(self) -> tuple[Array, Array]:
        """Some of a line's columns, and their (n, 2) places."""
        columns = np.unique(np.linspace(0, self.shape[1] - 1, _MAP_POINTS).astype(int))
        traces = self.geometry.grid[np.zeros_like(columns), columns]
        columns, traces = columns[traces >= 0], traces[traces >= 0]
        if self._labels[1]:
            return columns, self.geometry.positions(traces)
        return columns, np.column_stack([columns + 1, np.zeros(len(columns))])

    def _ruler(self, numbers: Array | None, indices: Array, count: int) -> Ruler:
        if not self.is_cube or numbers is None:
            return Ruler(1, 1, count)
        known, first, last = numbers[self._sampled], indices.argmin(), indices.argmax()
        step = (int(known[last]) - int(known[first])) // max(indices[last] - indices[first], 1) or 1
        return Ruler(int(known[first] - step * indices[first]), int(step), count)
