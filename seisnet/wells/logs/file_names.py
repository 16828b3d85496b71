"""Files as the wells list spells them, and wells' names as file names."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from seisnet.core import InputError, Well
from seisnet.io import Table
from seisnet.io.tables.workbook import split_sheet

_DEVICES = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")  # no file on Windows has such a stem
_STEM_BYTES = 100


def find_file(folder: Path, cell: str) -> Path | None:
    """A path as any system spells it: either slash, and any letter case if unambiguous."""
    try:
        wanted, sheet = split_sheet(folder / Path(cell.replace("\\", "/")).expanduser())
        path = Path()
        for part in wanted.parts:
            alike = [] if (path / part).exists() or not path.is_dir() else list(path.iterdir())
            alike = [other for other in alike if _folded(other.name) == _folded(part)]
            path = alike[0] if len(alike) == 1 else path / part
        if path.is_file():
            return path.with_name(f"{path.name}#{sheet}") if sheet else path
    except (OSError, RuntimeError, ValueError):
        pass
    return None


def listed_files(table: Table, row: int, cell: str, most: int = 1000) -> list[Path]:
    """The file that a cell names, or up to `most` between semicolons, bars or commas."""
    folder = table.path.parent
    if whole := find_file(folder, cell):
        return [whole]
    files = []
    for name in filter(None, map(str.strip, re.split(r"[;|,]", cell, maxsplit=most))):
        if (file := find_file(folder, name)) is None:
            raise InputError(
                f"{table.where(row)}: {name[:200]} does not exist. Give paths relative to "
                f"{table.path.name}."
            )
        files.append(file)
    if not 0 < len(files) <= most:
        raise InputError(f"{table.where(row)}: {cell[:200]} must name one file. Merge them.")
    return files


def file_stems(wells: Sequence[Well], others: Sequence[str] = ()) -> list[str]:
    """A name for each well's files that any system allows, and tells from all `others`."""
    plain = []
    for well in wells:
        stem = re.sub(r"[^\w\-]+", "_", unicodedata.normalize("NFC", well.name))
        stem = stem.encode()[:_STEM_BYTES].decode(errors="ignore").strip("_-") or "well"
        plain.append(stem + "_" * bool(_DEVICES.fullmatch(stem)))
    # A well whose name needed no change keeps it.
    order = sorted(range(len(wells)), key=lambda k: plain[k] != wells[k].name)
    stems, taken, counts = list(plain), set(map(_folded, others)), dict[str, int]()
    for k in order:
        while _folded(stems[k]) in taken:
            counts[plain[k]] = counts.get(plain[k], 1) + 1
            stems[k] = f"{plain[k]}_{counts[plain[k]]}"
        taken.add(_folded(stems[k]))
    return stems


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).upper().casefold()
