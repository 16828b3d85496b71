"""LAS 1.2 and 2.0. lasio reads the headers; the data are read here, to check every row."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from io import StringIO
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError, Note, Well
from seisnet.io.safe import atomic_path
from seisnet.io.text import read_lines, without_nulls
from seisnet.io.units import metres, seconds

MAX_LAS_BYTES = 2**29
MAX_LAS_VALUES = 2**26
_MAX_HEADER_LINES = 5000
_TOKEN = re.compile(r'"[^"]*"|\S+')
_RUN_ON = re.compile(r"(?<=\d)-(?=\d+[.,])")  # fixed-width columns that touch
_LARGE_NULLS = (9999, 9999.25, 9999.99, 999.25, 99999)
_WRITTEN = {
    "vp": ("VP", "m/s"),
    "vs": ("VS", "m/s"),
    "density": ("RHOB", "g/cm3"),
    "impedance": ("AI", "m/s*g/cm3"),
}
PATH_CURVE, ALIGNED = "SEISMIC_TRACE", "ALIGNED"


@dataclass(frozen=True, eq=False)
class Curve:
    """`values` are in the file's `unit`, with NaN for nulls; `mnemonic` is in upper case."""

    mnemonic: str
    unit: str
    values: Array


@dataclass(frozen=True, eq=False)
class LasFile:
    """Curves on a strictly rising `index`; `items` maps header mnemonics to a value and a unit."""

    path: Path
    index: Curve
    curves: tuple[Curve, ...]
    items: dict[str, tuple[str, str]]
    notes: tuple[str, ...]

    @property
    def in_time(self) -> bool:
        if metres(self.index.unit):
            return False
        return bool(seconds(self.index.unit) or re.match(r"TIME|TWT|OWT", self.index.mnemonic))

    def number(self, mnemonic: str) -> float | None:
        return _header_number(self.items, mnemonic)


def read_las(path: str | Path) -> LasFile:
    """Read a file that has at least one row of data."""
    path = Path(path)
    lines = read_lines(path, MAX_LAS_BYTES, "a LAS file")
    items, names = _read_header(path, lines)
    wrapped = items.get("WRAP", ("",))[0].upper().startswith("Y")
    table = _read_data(path, lines, len(names), wrapped)
    null, notes = _header_number(items, "NULL"), []
    curves = []
    for number, ((mnemonic, unit), raw) in enumerate(zip(names, table.T, strict=True)):
        declared = np.where(raw == null, np.nan, raw) if number or null else raw
        values = without_nulls(declared)
        large = np.isin(values, _LARGE_NULLS)
        if number and large.any() and not (values[~large] > values[large].min() / 2).any():
            values[large] = np.nan
        if count := np.count_nonzero(np.isnan(values) & ~np.isnan(declared)):
            text = f"{mnemonic} has {count} undeclared nulls, which are left out."
            notes.append(Note(text, topic="logs"))
        curves.append(Curve(mnemonic, unit, values))
    index = curves[0].values
    steps = np.diff(index[np.isfinite(index)])
    if (
        min((steps > 0).sum(), (steps < 0).sum()) > max(0.1 * len(steps), 2)
        or np.isnan(index).all()
    ):
        raise InputError(
            f"{path}: the first column, {curves[0].mnemonic}, does not run steadily up or down, so "
            "the columns are out of step. Export it again with depth or time first."
        )
    kept = np.unique(index, return_index=True)[1]
    kept = kept[np.isfinite(index[kept])]
    if len(kept) < len(index):
        text = f"{len(index) - len(kept)} rows with a repeated or null index are left out."
        notes.append(Note(text, topic="logs"))
    stop, last = _header_number(items, "STOP"), index[np.isfinite(index)][-1]
    if stop and len(steps) and abs(stop - last) > 10 * np.abs(steps).max():
        text = f"Warning: the data end at {last:g}, but STOP is {stop:g}; is the file whole?"
        notes.append(Note(text, "warning", "logs"))
    first, *rest = (Curve(c.mnemonic, c.unit, c.values[kept]) for c in curves)
    unit = first.unit or items.get("STRT", ("", ""))[1]
    return LasFile(
        path, Curve(first.mnemonic, unit, first.values), tuple(rest), items, tuple(notes)
    )


def write_las(path: str | Path, well: Well) -> None:
    """Write a well as LAS 2.0, indexed in two-way time in milliseconds.

    Args:
        path: the file, which appears only once it is whole.
        well: its curves become VP and VS (m/s), RHOB (g/cm³), AI, or their own name in upper
            case. A deviated well also gets SEISMIC_TRACE, the trace at each sample, from 1.
    """
    columns = {("TIME", "ms"): well.axis.times * 1e3}
    for name, values in well.curves.items():
        unit = _WRITTEN["impedance"][1] if name.startswith("elastic_impedance") else ""
        columns[_WRITTEN.get(name, (re.sub(r"[\s.:]", "_", name.upper()), unit))] = values
    if well.path is not None:
        columns[PATH_CURVE, ""] = well.path + 1
    header = [
        "~Version",
        "VERS. 2.0 : CWLS log ASCII standard",
        "WRAP. NO : One line a sample",
        "~Well",
        f"STRT.ms {well.axis.start * 1e3:.10g} : Start",
        f"STOP.ms {well.axis.end * 1e3:.10g} : Stop",
        f"STEP.ms {well.axis.interval * 1e3:.10g} : Step",
        "NULL. -999.25 : Null value",
        f"WELL. {' '.join(well.name.split())} : Well",
        "~Curve",
        *(f"{mnemonic}.{unit} : {mnemonic}" for mnemonic, unit in columns),
        "~Parameter",
        f"{ALIGNED}. {'YES' if well.aligned else 'NO'} : The times are known to match the seismic",
        "~ASCII",
    ]
    table = np.stack(list(columns.values()), axis=1)
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8") as file:
        file.write("\n".join(header) + "\n")
        np.savetxt(file, np.where(np.isfinite(table), table, -999.25), fmt="%.10g")


def _header_number(items: dict[str, tuple[str, str]], mnemonic: str) -> float | None:
    try:
        value = float(items[mnemonic][0].replace(",", "."))
    except (KeyError, ValueError):
        return None
    return value if np.isfinite(value) else None


def _read_header(
    path: Path, lines: Iterator[tuple[int, str]]
) -> tuple[dict[str, tuple[str, str]], list[tuple[str, str]]]:
    import lasio  # slow to import

    kept: list[str] = []
    section = ""
    for _, line in lines:
        line = line.strip()
        if line.startswith("~"):
            section = line[1:].lstrip()[:1].upper()
            if section == "A":
                break
            if section in ("V", "W", "C", "P"):
                kept.append(f"~{section}")
        elif section in ("V", "W", "C", "P") and not line.startswith("#"):
            # lasio would skip a curve without a dot, and shift the columns after it.
            kept.append(
                line[:500]
                if "." in line.partition(":")[0]
                else re.sub(r"\s|:|$", ". ", line[:500], count=1)
            )
        if len(kept) > _MAX_HEADER_LINES:
            raise InputError(
                f"{path} is past the limit of {_MAX_HEADER_LINES} header lines. Trim it."
            )
    if "~C" not in kept:
        raise InputError(f"{path} is not a LAS file: it has no ~Curve section. Check the path.")
    try:
        las = lasio.read(StringIO("\n".join(kept)), ignore_data=True, ignore_header_errors=True)
    except Exception as error:  # lasio raises many kinds
        raise InputError(
            f"{path} has a LAS header that cannot be read ({error}). Mend it."
        ) from None
    sections = {"~P": las.params, "~W": las.well, "~V": las.version}
    items = {
        item.original_mnemonic.upper(): (str(item.value), item.unit)
        for title, found in sections.items()
        for item in found
        if title in kept
    }
    if (_header_number(items, "VERS") or 0) >= 3 and section != "A":
        raise InputError(f"{path} is LAS 3. Export it as LAS 2.0.")
    if not len(las.curves):
        raise InputError(f"{path} lists no curves. Export it again.")
    return items, [(curve.original_mnemonic.upper(), curve.unit) for curve in las.curves]


def _read_data(path: Path, lines: Iterator[tuple[int, str]], width: int, wrapped: bool) -> Array:
    values, number = array("d"), 0
    for number, line in lines:
        line = line.strip()
        if line.startswith("~"):
            break
        if line.startswith("#"):
            continue
        cells = _split(line, width, wrapped)
        wrapped = wrapped or (not values and len(cells) == 1)
        if len(values) % width + len(cells) > width or (len(cells) < width and not wrapped):
            raise InputError(
                f"{path}, line {number} does not fit the {width} curves of the ~Curve section: it "
                f"has {len(cells)} values. The file is truncated or damaged; export it again."
            )
        try:
            values.extend([float(cell) for cell in cells])
        except ValueError:
            values.extend(map(_number, cells))
        if len(values) > MAX_LAS_VALUES:
            raise InputError(
                f"{path} is past the limit of {MAX_LAS_VALUES} values. Export fewer curves."
            )
    if not values:
        raise InputError(f"{path} has a header but no data rows. Export it again with its curves.")
    if len(values) % width:
        raise InputError(
            f"{path} is truncated: its last row ends early, at line {number}. Copy it again."
        )
    return np.frombuffer(values).reshape(-1, width)


def _split(line: str, width: int, wrapped: bool) -> list[str]:
    cells = line.split()
    if len(cells) == width:
        return [cell.rstrip(",;") for cell in cells] if "," in line or ";" in line else cells
    for separator in ";\t,":
        if line.count(separator) == width - 1 and not (
            wrapped and separator == "," and " " in line
        ):
            return line.split(separator)
    return _TOKEN.findall(_RUN_ON.sub(" -", line))


def _number(cell: str) -> float:
    """Words, dates and overflow stars become NaN."""
    try:
        return float(cell.replace(",", ".").upper().replace("D", "E"))
    except ValueError:
        return np.nan
