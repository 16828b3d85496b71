"""A table that has been read, and its columns by meaning."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.encodings import undecoded
from seisnet.io.text import decimal_marks, is_number, parse_number, without_nulls


@dataclass(frozen=True, eq=False)
class Table:
    """Text cells, with the columns that were asked for known by name.

    Attributes:
        path: the file that it came from.
        cells: (rows, columns) trimmed strings.
        lines: (rows,) line numbers in the file.
        header: the headings as written; empty if there are none.
        columns: name to index, for the columns that were found.
        units: each column's unit in lower case, or "".
        title: the text above the table.
        separator: what stood between the cells; a tab for a workbook.
        commented: the line numbers of whole rows that were skipped for their comment mark.
    """

    path: Path
    cells: Array
    lines: Array
    header: tuple[str, ...]
    columns: dict[str, int]
    units: tuple[str, ...]
    title: str
    separator: str = ","
    commented: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def width(self) -> int:
        """The number of columns."""
        return self.cells.shape[1]

    def has(self, *names: str) -> bool:
        """Whether all of these columns were found."""
        return all(name in self.columns for name in names)

    def require(self, *names: str) -> None:
        """Refuse a table that lacks any of these columns."""
        if missing := [name for name in names if name not in self.columns]:
            found = f"its headings are {', '.join(self.header)[:200]}"
            raise InputError(
                f"{self.path} has no column called {' or '.join(missing)}; "
                f"{found if self.header else 'it has no header row'}. Add or rename it."
            )

    def unit(self, name: str) -> str:
        """A column's unit in lower case; "" if it has none, or the table lacks the column."""
        return self.units[self.columns[name]] if name in self.columns else ""

    def texts(self, name: str) -> list[str]:
        """A column as text; blank if the table lacks it."""
        if name not in self.columns:
            return [""] * len(self)
        cells = self.cells[:, self.columns[name]].tolist()
        for cell in dict.fromkeys(cells):
            if doubt := undecoded(cell):
                raise InputError(f"{self.where(cells.index(cell))}: {name} {doubt}.")
        return cells

    def numbers(self, name: str) -> Array:
        """(rows,) float64; NaN for blanks and nulls, and if the table lacks the column."""
        if name not in self.columns:
            return np.full(len(self), np.nan)
        cells = self.cells[:, self.columns[name]]
        marks = decimal_marks(cells) or decimal_marks(self.cells[:200].ravel())
        decimal = marks.pop() if len(marks) == 1 else None
        if decimal != ",":
            try:
                return without_nulls(cells.astype(np.float64))
            except ValueError:
                pass
        values = np.empty(len(self))
        for row, cell in enumerate(cells):
            try:
                values[row] = parse_number(cell, decimal)
            except ValueError as error:
                raise InputError(f'{self.where(row)}: {name} "{cell[:40]}" {error}.') from None
        return without_nulls(values)

    def where(self, row: int) -> str:
        """The file and line of a row, for messages."""
        return f"{self.path}, line {self.lines[row]}"

    def named(self, *names: str) -> "Table":
        """This table with its columns named by position."""
        return replace(self, columns={name: index for index, name in enumerate(names)})

    def rows(self, chosen: Array) -> "Table":
        """This table with only the rows that a (rows,) mask, or an array of indices, picks."""
        return replace(self, cells=self.cells[chosen], lines=self.lines[chosen])

    def without(self, columns: Iterable[int]) -> "Table":
        """This table without the columns at these indices."""
        kept = sorted(set(range(self.width)) - set(columns))
        return replace(
            self,
            cells=self.cells[:, kept],
            header=tuple(self.header[k] for k in kept if self.header),
            columns={name: kept.index(k) for name, k in self.columns.items() if k in kept},
            units=tuple(self.units[k] for k in kept),
        )

    def unused(self) -> list[str]:
        """The headings of the columns that hold something, and are not known by a name."""
        others = (k for k in range(len(self.header)) if k not in self.columns.values())
        return [
            self.header[k] or f"column {k + 1}" for k in others if (self.cells[:, k] != "").any()
        ]

    def numeric(self) -> "Table":
        """This table without its closing rows of words, such as END."""
        stop = len(self)
        while stop > 1 and not any(map(is_number, self.cells[stop - 1])):
            stop -= 1
        return replace(self, cells=self.cells[:stop], lines=self.lines[:stop])
