"""Finding a well's rows in its tables. A file that serves several wells is read once."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from seisnet.core import InputError
from seisnet.io import Table
from seisnet.io.logs.las import is_las
from seisnet.io.logs.read import read_log
from seisnet.io.tables.by_well import WellRows, WellsInTable, name_key, read_by_well
from seisnet.io.tables.read import Line, parse_table
from seisnet.io.tables.workbook import is_workbook
from seisnet.wells.logs.checkshots import CHECKSHOT_HEADINGS
from seisnet.wells.logs.datums import header_heights
from seisnet.wells.logs.depth_columns import depth_columns
from seisnet.wells.logs.log_index import is_travel_time, time_kind
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.tops import TOPS_HEADINGS
from seisnet.wells.logs.track_table import TRACK_HEADINGS

_HEADINGS = {"time_depth": CHECKSHOT_HEADINGS, "track": TRACK_HEADINGS, "tops": TOPS_HEADINGS}


class WellTables:
    """The tables of the `listed` wells. `uses` has a (kind, file) for each well that names one."""

    def __init__(self, listed: Collection[str], uses: Sequence[tuple[str, Path]] = ()) -> None:
        self._listed, self._keys = set(listed), {name_key(name) for name in listed}
        self._users, self._waiting = Counter(uses), Counter(uses)
        self._read: dict[tuple[str, Path], WellsInTable] = {}

    def is_another(self, name: str, well: str) -> bool:
        """Whether `name` is that of a listed well other than `well`."""
        return name_key(name) in self._keys and name_key(name) != name_key(well)

    def rows(self, kind: str, path: Path, names: Sequence[str], notes: Notes) -> Table | None:
        """The rows of the well that goes by `names`, its own first. Only tops may lack it."""
        use, well = (kind, path), names[0]
        wells = self._read.pop(use, None) or wells_in(path, kind, self._listed)
        self._waiting[use] -= 1
        if self._waiting[use] > 0:
            self._read[use] = wells
        shared = self._users[use] > 1
        found = next(filter(None, map(wells.find, names)), [])
        if not found:
            loose = wells.find_loosely(well)
            found = [
                rows for rows in loose if not any(self.is_another(n, well) for n in rows.names)
            ]
        if len(found) > 1:
            raise InputError(
                f"{path} has several wells that could be {well}: {_names(found)}. Give it one of "
                "these names in the wells list."
            )
        if found:
            if len(wells.wells) > 1 and well not in found[0].names:
                notes.info(f"It is {_names(found)} in {path.name}.")
            return found[0].table
        only = wells.wells[0] if len(wells.wells) == 1 else None
        if only and not only.names:
            if self.is_another(path.stem, well) and not self._may_serve(kind, only, well):
                notes.warn(f"{path.name} is used, but is named after well {path.stem}.")
            elif shared and kind != "time_depth":
                notes.warn(f"{path.name} names no well, and is given for several.")
            return only.table
        if only and not (shared and kind == "tops"):
            if not self._may_serve(kind, only, well):
                raise InputError(
                    f"{path} is that of well {_names([only])}, not {well}. If these are one well, "
                    "put that name in a uwi column of the wells list. Only checkshots in depth "
                    "below sea level or the seismic datum can serve another well."
                )
            notes.warn(f"{path.name} is used, but is that of well {_names([only])}.")
            return only.table
        lacks = f"has no rows for well {well}; it has {_names(wells.wells)}"
        if kind != "tops":
            raise InputError(f"{path} {lacks}. Use one of these names in the wells list.")
        notes.warn(f"{path.name} {lacks}.", "structure")
        return None

    def _may_serve(self, kind: str, rows: WellRows, well: str) -> bool:
        """Whether a table under another name is the well's own, or holds for any well nearby."""
        own = f" {' '.join(name_key(well))} "
        for name in rows.names:  # as in "A-1, final survey"
            if own in f" {' '.join(name_key(name))} " and not self.is_another(name, well):
                return True
        depths = depth_columns(rows.table.numeric()) if kind == "time_depth" else []
        return bool(depths and depths[0].meaning.vertical and not depths[0].from_rig)


def wells_in(
    path: Path, kind: str, listed: Collection[str], more: Mapping[str, str] | None = None
) -> WellsInTable:
    """A table in any form, LAS among them, parted by well. `more` are further headings."""
    headings = {**_HEADINGS[kind], **(more or {})}
    if is_workbook(path) or not is_las(path):
        return read_by_well(path, headings, listed, only_numbers=kind != "tops")
    return WellsInTable([WellRows((), parse_table(path, _las_lines(path), headings, (), "\t"))])


def _las_lines(path: Path) -> Iterator[Line]:
    log = read_log(path)
    curves = (log.index, *log.curves)
    if log.index.description and not log.in_time:
        yield 0, f"# {log.index.description}"
    if datum := header_heights(log, 1.0).get("seismic"):
        yield 0, f"# Seismic datum: {datum:.3f} m"
    names = (time_kind(c) if is_travel_time(c) else c.mnemonic for c in curves)
    yield (
        0,
        "\t".join(
            f"{name} ({c.unit})".removesuffix(" ()") for name, c in zip(names, curves, strict=True)
        ),
    )
    for number, row in enumerate(np.stack([curve.values for curve in curves], axis=1), 1):
        yield number, "\t".join(f"{value:.6f}" for value in row.tolist())


def _names(wells: Sequence[WellRows]) -> str:
    return ", ".join(max(rows.names, key=len, default="one unnamed") for rows in wells[:20])[:200]
