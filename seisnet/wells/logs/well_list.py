"""The wells' CSV: a row for each well, with paths relative to itself."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from seisnet.core import InputError, Survey, Well
from seisnet.io import Table, read_table, write_csv, write_las
from seisnet.io.segy.read import metres_per_unit
from seisnet.io.tables.positions import POSITION_COLUMNS
from seisnet.io.text import MISSING
from seisnet.io.units import metres
from seisnet.wells.logs.standard import LogSettings
from seisnet.wells.logs.well_files import WellFiles

MAX_WELLS = 10_000
_COLUMNS = {
    "name": "well|wellname|wellid|uwi",
    "las": "lasfile|laspath|logs?|logfile|file|path",
    "time_depth": "timedepth.*|td[rt]|tdfile|tdtable|checkshots?|checkshotfile|tz",
    "track": "trackfile|deviation.*|dev|trajectory|wellpath",
    "tops": "markers?|welltops",
    "kb": "ekb|rkb|kbelev.*|kellybushing",
    "role": "use|split",
    **POSITION_COLUMNS,
}
_BLIND = {"": False, "train": False, "training": False, "blind": True, "test": True}
_DETECTED = LogSettings()


def read_wells(
    csv: str | Path, survey: Survey, logs: LogSettings = _DETECTED
) -> tuple[tuple[Well, ...], tuple[Well, ...]]:
    """Read the wells that a list names, convert them to time and place them on the traces.

    Args:
        csv: the wells list: a row for each well, with paths relative to itself.
        survey: the seismic that the wells lie on.
        logs: overrides for what is otherwise detected.

    Returns:
        The training wells and the blind wells. Curves are in m/s and g/cm³, on a two-way time
        axis in seconds that is finer than the seismic's. They are not yet tied.

    Example:
        ```python
        survey = seisnet.io.read_seismic("line.sgy")
        training, blind = read_wells("wells.csv", survey)
        ```
    """
    if Path(csv).suffix.lower() == ".las":
        raise InputError(f"{csv} is a log. Give wells= a CSV with the columns name,las,x,y.")
    table = read_table(csv, _COLUMNS)
    table.require("name", "las")
    if len(table) > MAX_WELLS:
        raise InputError(
            f"{csv} lists {len(table)} wells, past the limit of {MAX_WELLS}. Split it."
        )
    _refuse_misspelt_columns(table)
    units = dict.fromkeys("xy", metres_per_unit(survey))
    numbers = {
        key: table.numbers(key) * (metres(table.unit(key)) or units.get(key, 1))
        for key in (*POSITION_COLUMNS, "kb")
    }
    texts = {
        key: table.texts(key) for key in ("name", "las", "time_depth", "track", "tops", "role")
    }
    listed: dict[str, tuple[WellFiles, bool]] = {}
    for row, name in enumerate(texts["name"]):
        where, role = table.where(row), texts["role"][row].lower()
        if not name:
            raise InputError(f"{where} lacks a name. Fill it in, or remove the row.")
        if role not in _BLIND and role not in MISSING:
            raise InputError(f'{where}: the role "{role}" is unknown. Give train or blind.')
        las, time_depth, track, tops = (
            _file(table, row, texts[key][row]) for key in ("las", "time_depth", "track", "tops")
        )
        if las is None:
            raise InputError(f"{where} lacks a las file. Fill it in, or remove the row.")
        given = {
            key: float(values[row]) for key, values in numbers.items() if np.isfinite(values[row])
        }
        kb = given.pop("kb", None)
        entry = WellFiles(name, las, given, time_depth, track, kb, tops), _BLIND.get(role, False)
        if listed.setdefault(name, entry) != entry:
            raise InputError(f"{where} repeats the name {name}. Give each well its own.")
    wells = []
    for files, blind in listed.values():
        try:
            wells.append((files.read(survey, logs), blind))
        except InputError as error:
            if str(error).startswith("Well "):
                raise InputError(f"{csv}: {error}") from None
            raise
    return tuple(w for w, blind in wells if not blind), tuple(w for w, blind in wells if blind)


def write_wells(folder: str | Path, wells: Sequence[Well], blind: Sequence[Well] = ()) -> Path:
    """Write a LAS file in time for each well, and the wells.csv that lists them.

    Args:
        folder: where to write; it is made if need be.
        wells: those with the role `train`.
        blind: those with the role `blind`.

    Returns:
        The path of wells.csv, which `read_wells` reads back to the same wells.
    """
    rows, taken = [], set()
    for role, group in (("train", wells), ("blind", blind)):
        for well in group:
            stem = re.sub(r"[^\w\-]+", "_", well.name)[:100].strip("_-") or "well"
            while stem.lower() in taken:
                stem += "_"
            taken.add(stem.lower())
            write_las(Path(folder) / f"{stem}.las", well)
            rows.append((well.name, f"{stem}.las", well.trace + 1, role))
    path = Path(folder) / "wells.csv"
    write_csv(path, ("name", "las", "trace", "role"), rows)
    return path


def _refuse_misspelt_columns(table: Table) -> None:
    """An ignored role column would put a blind well into training."""
    for index, heading in enumerate(table.header if not table.has("role") else ()):
        if index not in table.columns.values() and "blind" in (
            cell.lower() for cell in (heading, *table.cells[:, index])
        ):
            raise InputError(
                f'{table.path}: the column "{heading}" seems to mark blind wells. '
                "Call it role, and give train or blind in it."
            )


def _file(table: Table, row: int, cell: str) -> Path | None:
    """A path as any system spells it: either slash, and any letter case if unambiguous."""
    if cell.lower() in MISSING:
        return None

    def folded(name: str) -> str:
        return unicodedata.normalize("NFKC", name).casefold()

    path = table.path.parent
    try:
        for part in Path(cell.replace("\\", "/")).expanduser().parts:
            alike = [] if (path / part).exists() or not path.is_dir() else list(path.iterdir())
            alike = [other for other in alike if folded(other.name) == folded(part)]
            path = alike[0] if len(alike) == 1 else path / part
        if path.exists():
            return path
    except (OSError, RuntimeError):
        pass
    raise InputError(
        f"{table.where(row)}: {cell[:200]} does not exist. Give paths relative to "
        f"{table.path.name}."
    )
