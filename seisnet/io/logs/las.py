"""LAS 1.2, 2.0 and 3.0. The data are read here, not by lasio, to check every row."""

import csv
import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError, Note, Well
from seisnet.io.logs.curves import MAX_LOG_VALUES, MAX_RUNS, Curve, LasFile, log_of, merged
from seisnet.io.logs.las_header import Header
from seisnet.io.safe import atomic_path
from seisnet.io.text import first_lines, read_lines

MAX_LAS_BYTES = 2**29
_TOKEN = re.compile(r'"[^"]*"|\S+')
_RUN_ON = re.compile(r"(?<=\d)-(?=\d+[.,])")  # fixed-width columns that touch
_WRITTEN = {
    "vp": ("VP", "m/s"),
    "vs": ("VS", "m/s"),
    "density": ("RHOB", "g/cm3"),
    "impedance": ("AI", "m/s*g/cm3"),
}
PATH_CURVE, ALIGNED = "SEISMIC_TRACE", "ALIGNED"


def is_las(path: str | Path) -> bool:
    """Whether a file is text that opens with the sections of a LAS file, whatever its name."""
    head = first_lines(Path(path))
    return any(re.match(r"\s*~\s*(V|W|C|LOG_)", line.upper()) for line in head)


def read_las(path: str | Path) -> LasFile:
    """Read a file that has at least one row of data. Several logs of LAS 3 become one."""
    path = Path(path)
    lines = read_lines(path, MAX_LAS_BYTES, "a LAS file")
    header, room = Header(path), MAX_LOG_VALUES
    tables: list[list[Curve]] = []
    for _, line in lines:
        while names := header.add(line):
            table, line = _read_data(header, lines, len(names), room)
            room -= table.size
            if len(tables) == MAX_RUNS:
                raise InputError(
                    f"{path} is past the limit of {MAX_RUNS} logs. Export the main ones."
                )
            if len(table):
                columns = zip(names, table.T, strict=True)
                tables.append([Curve(name, unit, v, text) for (name, unit, text), v in columns])
    if not header.has_curves:
        raise InputError(f"{path} is not a LAS file: it has no ~Curve section. Check the path.")
    if not tables:
        raise InputError(f"{path} has a header but no data rows. Export it again with its curves.")
    items = header.items()
    form = f"LAS {items.get('VERS', ('',))[0]}".strip()
    if len(tables) > 1:  # it is the last log's at best
        items.pop("STOP", None)
    notes = [Note(f"Its {', '.join(header.skipped)} are not read.", topic="logs")]
    log = merged([log_of(path, form, t, items) for t in tables], notes if header.skipped else [])
    return replace(log, descriptions=header.descriptions())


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


def _read_data(
    header: Header, lines: Iterator[tuple[int, str]], width: int, room: int
) -> tuple[Array, str]:
    """The (rows, width) values of a data section, and the title of the next section, if any."""
    path, items = header.path, header.items()
    wrapped = items.get("WRAP", ("",))[0].upper().startswith("Y")
    delimiter = {"COMMA": ",", "TAB": "\t"}.get(items.get("DLM", ("",))[0].upper())
    values, number, following = array("d"), 0, ""
    for number, whole in lines:
        line = whole.strip()
        if line.startswith("~"):
            following = line
            break
        if line.startswith("#"):
            continue
        cells = _delimited(whole, delimiter, width) or _split(line, width, wrapped)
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
        if len(values) > room:
            raise InputError(
                f"{path} is past the limit of {MAX_LOG_VALUES} values. Export fewer curves."
            )
    if len(values) % width:
        raise InputError(
            f"{path} is truncated: its last row ends early, at line {number}. Copy it again."
        )
    return np.frombuffer(values).reshape(-1, width), following


def _delimited(line: str, delimiter: str | None, width: int) -> list[str]:
    """The cells between declared delimiters, which may be empty or quoted, if they fit."""
    if delimiter is None:
        return []
    cells = line.split(delimiter)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return cells if len(cells) == width else []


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
