"""Jason's wavelet: comments, a line of kinds and units, then start, step, count and amplitudes."""

import re
from pathlib import Path

from seisnet.core import InputError
from seisnet.io.tables.wavelets.samples import Lines, Samples, regular, rows_of
from seisnet.io.units import seconds

_UNITS = re.compile(r'\s*"wavelet"\s*,\s*"[^"]*"\s*,\s*"(\w+)"\s*,\s*"(\w+)"', re.IGNORECASE)


def recognises(head: list[str]) -> bool:
    return any(map(_UNITS.match, head))


def read(path: Path, lines: Lines) -> Samples:
    start, units = next((k, u) for k, (_, line) in enumerate(lines) if (u := _UNITS.match(line)))
    scale = seconds(units[2])
    values = rows_of(path, [row for row in lines[start + 1 :] if not row[1].startswith('"*')])
    if scale is None or len(values) < 3:
        raise InputError(f"{path} is not a whole wavelet in time. Export it again in ms.")
    return regular(
        path, "Jason wavelet", values[0] * scale, values[1] * scale, values[2], values[3:]
    )
