"""What every form of wavelet file is read into."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.text import NUMBER, is_number, parse_number

Lines = Sequence[tuple[int, str]]


@dataclass(frozen=True, eq=False)
class Samples:
    """(n,) `amplitudes` at `times` in seconds from the wavelet's time zero, and what to report."""

    form: str
    times: Array
    amplitudes: Array
    remark: str = ""


def keyed(path: Path, lines: Lines, key: str, default: float | None = None) -> float:
    """The number that follows `key` at the start of a line."""
    pattern = re.compile(rf"\s*{re.escape(key)}[\s:=,;]*({NUMBER.pattern})", re.IGNORECASE)
    for _, line in lines:
        if found := pattern.match(line):
            return parse_number(found[1], "," if "," in found[1] else ".")
    if default is None:
        raise InputError(f"{path} gives no number for {key}. Export the wavelet again.")
    return default


def rows_of(path: Path, lines: Lines, width: int | None = None) -> Array:
    """(rows, width) numbers; or all of them in a row if `width` is None."""
    values = []
    for number, line in lines:
        cells = re.split(r",?[\s;]+", line.strip(" \t,;"))
        if width and len(cells) < width:
            cells = line.strip().split(",")
        if not all(map(is_number, cells)) or len(cells) != (width or len(cells)):
            raise InputError(f"{path}, line {number} is not a sample of a wavelet. Mend it.")
        values += [parse_number(cell, "," if "," in cell else ".") for cell in cells]
    return np.reshape(values, (-1, width) if width else -1)


def regular(
    path: Path, form: str, first: float, step: float, count: float, values: Array
) -> Samples:
    """`count` values from `first`, `step` apart, both in seconds."""
    if len(values) != count:
        raise InputError(
            f"{path} has {len(values)} samples, but its header says {count:g}. The file is "
            "truncated or damaged; export it again."
        )
    return Samples(form, first + step * np.arange(len(values)), values)
