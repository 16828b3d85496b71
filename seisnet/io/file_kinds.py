"""What kind of file something is, by its content."""

from pathlib import Path
from typing import Literal

import numpy as np

from seisnet.core import InputError
from seisnet.io.logs.dlis import is_dlis
from seisnet.io.logs.kinds import KINDS
from seisnet.io.logs.las import is_las
from seisnet.io.safe import opened
from seisnet.io.tables.horizons.read import is_horizon_export
from seisnet.io.tables.horizons.table import position_columns
from seisnet.io.tables.read import read_table
from seisnet.io.tables.table import Table
from seisnet.io.tables.wavelets.read import is_wavelet_export
from seisnet.io.tables.workbook import is_workbook
from seisnet.io.text import first_lines

Kind = Literal["seismic", "checkpoint", "log", "horizons", "wavelet", "wells", "well table"]

_SUFFIXES: dict[str, Kind] = {
    **dict.fromkeys((".sgy", ".segy"), "seismic"),
    **dict.fromkeys((".ckpt", ".pt"), "checkpoint"),
    **dict.fromkeys((".las", ".dlis", ".lis"), "log"),
}
_TABLE_SUFFIXES = (".csv", ".txt", ".xls")
_SIGNS = {
    "las": "lasfile|laspath|logs?|logfile|file|path",
    "along_hole": "md.*|measureddepth|inc|incl.*|azi.*|well|wellname",
    "time": "twt.*|owt.*|t|lag",
    "amplitude": "amp|ampl",
    "x": "easting|inline|trace",
    **{kind.key: "|".join(kind.mnemonics).lower() for kind in KINDS.values()},
}


def kind_of(path: Path) -> tuple[Kind, bool]:
    """A file's kind, and whether it has neither headings nor a form, so that this is a guess."""
    suffix = path.suffix.lower()
    if not is_workbook(path):
        with opened(path) as raw:
            start = raw.read(200)
        if suffix in _SUFFIXES or is_dlis(start):
            return _SUFFIXES.get(suffix, "log"), False
        head = first_lines(path)
        if not head and suffix not in _TABLE_SUFFIXES:
            return "checkpoint" if start.startswith(b"PK\x03\x04") else "seismic", False
        if is_horizon_export(head):
            return "horizons", False
        if is_wavelet_export(head):
            return "wavelet", False
        if is_las(path):
            return "log", False
    table = read_table(path, _SIGNS).numeric()
    return (_by_headings(table), False) if table.header else (_by_values(table), True)


def _by_headings(table: Table) -> Kind:
    placed = bool(position_columns(table.header))
    if table.has("las"):
        return "wells"
    # A checkshot table may have a velocity beside its times.
    if any(table.has(key) for key in ("density", "shear", "impedance")) or (
        table.has("sonic") and not table.has("time")
    ):
        return "log"
    if placed and not table.has("along_hole"):
        return "horizons"
    return "wavelet" if table.has("amplitude") and not table.has("along_hole") else "well table"


def _by_values(table: Table) -> Kind:
    try:
        named = table.named(*map(str, range(table.width)))
        columns = [named.numbers(name) for name in named.columns]
    except InputError:  # words
        return "horizons" if table.width > 3 else "well table"
    if table.width <= 2:
        swings = (columns[-1] > 0).any() and (columns[-1] < 0).any()
        return "wavelet" if swings or table.width == 1 else "well table"
    deepening = any(
        np.mean(np.diff(np.abs(values)) > 0) > 0.9 and np.nanmax(np.abs(values)) < 40_000
        for values in (columns[0], columns[-1])[: 1 + (table.width == 4)]
        if len(values) > 1 and np.isfinite(values).any()
    )
    # Picks by inline and crossline may have an attribute that rises as steadily as a depth.
    gridded = len(np.unique(columns[0])) < len(table) / 2 and np.abs(columns[0]).max() < 40_000
    return "well table" if deepening and not gridded else "horizons"
