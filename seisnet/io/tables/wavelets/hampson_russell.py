"""Hampson-Russell's wavelet: ~SR (ms), ~TZ (the sample at time zero, from 1), ~NS, amplitudes."""

from dataclasses import replace
from pathlib import Path

from seisnet.io.tables.wavelets.samples import Lines, Samples, keyed, regular, rows_of


def recognises(head: list[str]) -> bool:
    return any(line.lstrip().startswith(("#STRATA_WPARAMS", "~SR ")) for line in head)


def read(path: Path, lines: Lines) -> Samples:
    step, zero, count = (keyed(path, lines, key) for key in ("~SR", "~TZ", "~NS"))
    start = max(k for k, (_, line) in enumerate(lines) if line.lstrip().startswith("~")) + 1
    values = rows_of(path, [row for row in lines[start:] if not row[1].startswith("#")])
    form = "Hampson-Russell wavelet"
    samples = regular(path, form, (1 - zero) * step / 1e3, step / 1e3, count, values)
    if rotation := keyed(path, lines, "~PR", 0):
        return replace(samples, remark=f"its phase rotation, ~PR {rotation:g}, is not applied")
    return samples
