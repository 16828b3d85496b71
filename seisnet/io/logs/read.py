"""A log file of any format, told by its content."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from seisnet.core import InputError
from seisnet.io.logs.curves import LasFile
from seisnet.io.logs.dlis import is_dlis, read_dlis
from seisnet.io.logs.kinds import KINDS
from seisnet.io.logs.las import is_las, read_las
from seisnet.io.logs.table import read_log_table
from seisnet.io.safe import opened
from seisnet.io.tables.workbook import split_sheet


def read_log(path: str | Path, well: str | None = None) -> LasFile:
    """The curves of a LAS or DLIS file, or of a table in text or a workbook.

    Args:
        path: the file.
        well: the well's name, for a file that holds several.
    """
    path = Path(path)
    with opened(split_sheet(path)[0]) as raw:
        head = raw.read(200)
    if is_dlis(head):
        return read_dlis(path, well)
    if is_las(path):
        return read_las(path)
    if path.suffix.lower() in (".lis", ".lti"):
        raise InputError(f"{path} is in LIS, which is not read. Export it as LAS or DLIS.")
    try:
        return read_log_table(path, well)
    except InputError as error:
        if path.suffix.lower() != ".las" or "not a LAS file" in str(error):
            raise
        cause = str(error).removeprefix(str(path)).lstrip(",: ")
        raise InputError(f"{path} is not a LAS file. As a table: {cause}") from None


def describe_las(path: str | Path) -> list[tuple[str, str]]:
    """What a log file holds and how it will be read.

    Args:
        path: a LAS or DLIS file, or a table of logs.

    Returns:
        The (label, text) rows that `seisnet info` prints: the index, each curve's range, and the
        curves and units that will be taken as sonic, shear, density and impedance.
    """
    return describe_log(read_log(path), {})


def describe_log(log: LasFile, keys: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The rows of `describe_las`, under the `logs.` keys that name curves and their units."""
    index = log.index.values
    rows = [
        ("Format", log.form),
        ("Well", log.items.get("WELL", ("",))[0] or "not named"),
        (
            "Index",
            f"{log.index.mnemonic} ({'time' if log.in_time else 'depth'}), {len(index)} samples "
            f"from {index[0]:g} to {index[-1]:g} {log.index.unit}",
        ),
    ]
    for curve in log.curves:
        known = curve.values[np.isfinite(curve.values)]
        spread = f"{known.min():.6g} to {known.max():.6g} {curve.unit}" if len(known) else "empty"
        rows.append((curve.mnemonic, f"{spread.strip()}, {len(known)} values"))
    for kind in KINDS.values():
        named = keys.get(kind.key) and str(keys[kind.key])
        if named and not kind.find(log, named):
            rows.append((f"Read as {kind.key}", f"nothing: there is no curve {named}"))
        elif found := kind.find(log, named):
            try:
                unit = kind.unit_of(found, log, keys.get(f"{kind.key}_unit"))
                reading = f"{found.mnemonic}, in {unit}"
            except InputError as error:
                reading = str(error).removeprefix(f"{log.path}: ")
            rows.append((f"Read as {kind.key}", reading))
    return rows + [("Note", note) for note in log.notes]
