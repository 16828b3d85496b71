"""What every form of horizon file is read into: rows of picks, or a grid."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.tables.read import MAX_CELLS, MAX_TABLE_BYTES
from seisnet.io.text import parse_number, read_lines

MAX_HORIZONS = 1000
MAX_NODES = 2**25
_HUGE = 1e39  # beyond every null, and safe to multiply
Lines = Iterator[tuple[int, str]]


@dataclass(frozen=True, eq=False)
class Column:
    """(rows,) `values` under a `heading`, which may be blank; `number` counts from 1."""

    heading: str
    unit: str
    values: Array
    number: int

    def __str__(self) -> str:
        return f'column "{self.heading}"' if self.heading else f"column {self.number}"


@dataclass(frozen=True, eq=False)
class Picks:
    """Rows of numbers.

    Attributes:
        form: the exporter's name for the layout.
        columns: those that are not known to be positions.
        positions: by the keys of `POSITION_COLUMNS`; empty if the file does not say.
        names: of the horizons, if the file gives any.
        labels: (rows,) index of each row's name.
        title: any text above the rows.
    """

    path: Path
    form: str
    columns: tuple[Column, ...]
    positions: dict[str, Column] = field(default_factory=dict)
    names: tuple[str, ...] = ()
    labels: Array | None = None
    title: str = ""


@dataclass(frozen=True, eq=False)
class Grid:
    """A surface on regular nodes.

    Attributes:
        values: (nodes along y, nodes along x), with NaN where the file declares a null.
        origin: x and y of the first node.
        steps: between nodes, along the grid's own x and y.
        rotation: of the grid about its origin, in degrees anticlockwise.
    """

    path: Path
    form: str
    values: Array
    origin: tuple[float, float]
    steps: tuple[float, float]
    rotation: float = 0.0
    name: str = ""
    title: str = ""

    def __post_init__(self) -> None:
        if not (np.isfinite([*self.origin, *self.steps, self.rotation]).all() and all(self.steps)):
            raise InputError(f"{self.path}: its header gives the grid no extent. Export it again.")

    def sampled(self, values: Array, x: Array, y: Array) -> Array:
        """Node `values` at (n,) points: bilinear, and NaN where the nearest node has none."""
        turn = np.radians(self.rotation)
        east, north = x - self.origin[0], y - self.origin[1]
        along = (east * np.cos(turn) + north * np.sin(turn)) / self.steps[0]
        across = (north * np.cos(turn) - east * np.sin(turn)) / self.steps[1]
        rows, columns = values.shape
        inside = (abs(along - (columns - 1) / 2) < columns / 2) & (
            abs(across - (rows - 1) / 2) < rows / 2
        )
        along, across = along[inside].clip(0, columns - 1), across[inside].clip(0, rows - 1)
        total, weight = np.zeros((2, len(along)))
        for row in (np.floor(across), np.floor(across) + 1):
            for column in (np.floor(along), np.floor(along) + 1):
                node = values[row.astype(int) % rows, column.astype(int) % columns]
                share = (1 - abs(across - row)) * (1 - abs(along - column)) * np.isfinite(node)
                total += share * np.nan_to_num(node)
                weight += share
        nearest = values[np.rint(across).astype(int), np.rint(along).astype(int)]
        sampled = np.full(len(x), np.nan)
        sampled[inside] = total / np.where(np.isfinite(nearest), weight, np.nan)
        return sampled


class Rows:
    """Collects a file's rows of numbers, and the horizon that each belongs to."""

    def __init__(self, path: Path, headings: Sequence[str]) -> None:
        self.path, self.headings = path, headings
        self._values, self._labels = array("d"), array("i")
        self._names: dict[str, int] = {}

    def add(self, line: int, cells: Sequence[str], name: str = "") -> None:
        if len(cells) != len(self.headings):
            raise InputError(
                f"{self.path}, line {line} has {len(cells)} values where {len(self.headings)} "
                "belong. The file is truncated or damaged; export it again."
            )
        self._values.extend(numbers(self.path, line, cells))
        self._labels.append(self._names.setdefault(name, len(self._names)))
        if len(self._values) > MAX_CELLS:
            raise InputError(f"{self.path} is past the limit of {MAX_CELLS} cells. Thin it.")

    def picks(
        self, form: str, positions: dict[str, int], units: Sequence[str] = (), title: str = ""
    ) -> Picks:
        """The rows so far. `positions` gives the index of each column that is one."""
        if not self._values:
            raise InputError(f"{self.path} holds no picks. Export it again.")
        values = np.frombuffer(self._values).reshape(-1, len(self.headings))
        values.clip(-_HUGE, _HUGE, out=values)
        columns = [
            Column(heading, units[k] if units else "", values[:, k], k + 1)
            for k, heading in enumerate(self.headings)
        ]
        return Picks(
            self.path,
            form,
            tuple(column for k, column in enumerate(columns) if k not in positions.values()),
            {key: columns[k] for key, k in positions.items()},
            tuple(self._names),
            np.frombuffer(self._labels, np.intc),
            title,
        )


def lines_of(path: Path) -> Lines:
    return read_lines(path, MAX_TABLE_BYTES, "a horizon")


def numbers(path: Path, line: int, cells: Iterable[str]) -> list[float]:
    values = []
    for cell in cells:
        try:
            values.append(float(cell))
        except ValueError:
            try:
                values.append(parse_number(cell, ","))
            except ValueError as error:
                raise InputError(f'{path}, line {line}: "{cell[:40]}" {error}.') from None
    return values


def node_count(path: Path, rows: float, columns: float) -> int:
    """How many nodes a grid's header promises, if that is within the limit."""
    if not (min(rows, columns) >= 2 and rows % 1 == columns % 1 == 0):
        raise InputError(f"{path}: a grid cannot have {rows:g} x {columns:g} nodes. Mend it.")
    if rows * columns > MAX_NODES:
        raise InputError(f"{path} is past the limit of {MAX_NODES} nodes. Export a coarser grid.")
    return int(rows * columns)


def node_values(path: Path, rows: Iterable[tuple[int, list[str]]], count: int) -> Array:
    """Exactly `count` values from the cells of numbered lines."""
    values = array("d")
    for line, cells in rows:
        values.extend(numbers(path, line, cells))
        if len(values) > count:
            break
    if len(values) != count:
        raise InputError(
            f"{path} has {'more' if len(values) > count else 'fewer'} values than the {count} "
            "nodes in its header. The file is truncated or damaged; export it again."
        )
    return np.frombuffer(values)
