"""OpendTect's .wvlt: Length, Index First Sample and Sample Rate (ms), a `!`, then amplitudes."""

import re
from pathlib import Path

from seisnet.core import InputError
from seisnet.io.tables.wavelets.samples import Lines, Samples, keyed, regular, rows_of
from seisnet.io.units import seconds


def recognises(head: list[str]) -> bool:
    return any(line.startswith("Index First Sample") for line in head)


def read(path: Path, lines: Lines) -> Samples:
    first, step, count = (
        keyed(path, lines, key) for key in ("Index First Sample", "Sample Rate", "Length")
    )
    stated = (re.match(r"Sample Rate\.Unit\W+(\w+)", line) for _, line in lines)
    unit = next((found[1] for found in stated if found), "ms")
    scale = seconds(unit)
    if scale is None:
        raise InputError(f"{path} is sampled in {unit}. Give a wavelet in time.")
    start = max(k for k, (_, line) in enumerate(lines) if ":" in line) + 1
    values = rows_of(path, [row for row in lines[start:] if row[1].strip() != "!"])
    return regular(path, "OpendTect wavelet", first * step * scale, step * scale, count, values)
