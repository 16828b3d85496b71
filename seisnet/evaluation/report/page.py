"""Chapters of text, tables and pictures, written as one self-contained HTML file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined

from seisnet.evaluation.report.figures import Picture
from seisnet.io import atomic_path

Rows = Sequence[Mapping[str, Any]]
Tables = Sequence[tuple[str, Rows]]


@dataclass(frozen=True)
class Chapter:
    """One heading of a page. It is left out if it holds nothing.

    Attributes:
        verdict: lines with a `topic`, a `grade` and a `text`.
        folds: title to subheading to notes, each fold closed until it is clicked.
    """

    heading: str
    pictures: Sequence[Picture] = ()
    tables: Tables = ()
    facts: Mapping[str, Any] = field(default_factory=dict)
    notes: Sequence[str] = ()
    verbatim: str = ""
    verdict: Sequence[Mapping[str, str]] = ()
    folds: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        parts = self.pictures, self.facts, self.notes, self.verbatim, self.verdict, self.folds
        return any(parts) or any(rows for _, rows in self.tables)


def write_page(path: str | PathLike[str], title: str, chapters: Sequence[Chapter]) -> None:
    """Write the page atomically. Every string in it is escaped."""
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters.update(cell=_cell, columns=_columns)
    template = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    filled = [chapter for chapter in chapters if chapter]
    with atomic_path(Path(path)) as temporary:
        # File names need not be valid Unicode.
        temporary.write_text(template.render(title=title, chapters=filled), "utf-8", "replace")


def _columns(rows: Rows) -> dict[str, bool]:
    """Every column that any row has, and whether it holds numbers."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: any(isinstance(row.get(name), Real) for row in rows) for name in names}


def _cell(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_cell, value[:24])) + (", …" if len(value) > 24 else "")
    if value is None or isinstance(value, Integral) or not isinstance(value, Real):
        return "–" if value is None else str(value)
    number = float(value)
    if np.isnan(number):
        return "–"
    if 100 <= abs(number) < 1e9 or (number.is_integer() and 1 < abs(number) < 1e9):
        return f"{number:.0f}"
    if 0.001 <= abs(number) < 10:
        return f"{number:.3f}" if abs(number) >= 0.1 else f"{number:.4f}"
    return f"{number:.3g}"
