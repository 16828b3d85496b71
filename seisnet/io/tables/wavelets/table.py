"""A wavelet as a table: time or sample number, and amplitude."""

import re
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.tables.read import read_table
from seisnet.io.tables.table import Table
from seisnet.io.tables.wavelets.samples import Samples
from seisnet.io.text import NUMBER, parse_number
from seisnet.io.units import seconds

COLUMNS = {
    "time": "t|twt|lag|timems",
    "amplitude": "amp|ampl|amplitudes|value|wavelet|w|a",
    "sample": "samples|sampleno|samplenr|samplenumber|sampleindex|index|idx|no|n|i|k",
}
_FINEST = 0.02  # ms; a smaller step without a unit is in seconds
_STATED = rf"\W*?(?:[(\[](\w+)[)\]])?[\s:=]*({NUMBER.pattern})\s*([a-z]*)"
_STEP = re.compile(rf"(?:sampl(?:e|ing)[ _-]?(?:rate|interval|step)|\bdt){_STATED}")
_FIRST = re.compile(
    rf"(?:start[ _-]?time|time[ _-]of[ _-]first[ _-]sample|first[ _-]sample[ _-]time){_STATED}"
)


def read(path: Path, interval: float | None) -> Samples:
    """`interval`, in seconds, is the step of a table that only numbers its samples."""
    table = _named(read_table(path, COLUMNS).numeric())
    title = "\n".join((table.title, *table.header))  # over one column, a remark is the heading
    step, first = (_stated(pattern, title) for pattern in (_STEP, _FIRST))
    amplitudes, remarks = _filled(table, "amplitude"), []
    if table.has("time"):
        times, unit = _filled(table, "time"), table.unit("time")
        if unit and not seconds(unit):
            raise InputError(f"{path}: its times are in {unit}. Give them in ms.")
        fine = np.ptp(times) < _FINEST * (len(np.unique(times)) - 1)
        times = times * (seconds(unit) or (1.0 if fine else 1e-3))
    elif table.has("sample") and (step := step or interval):
        times = _filled(table, "sample") * step
        if step is interval:
            remarks.append(f"its samples are taken to be {step * 1e3:g} ms apart, as the seismic's")
    elif step and first is not None:
        times = np.arange(len(table)) * step
    else:
        raise InputError(
            f"{path} gives {'sample numbers' if table.has('sample') else 'amplitudes'} but no "
            "times. Give two columns, time in ms and amplitude; or lines above the table such as "
            "'sample interval: 4 ms' and 'start time: -64 ms'."
        )
    if first is not None and times.min() >= 0:
        times = times - times.min() + first
        remarks.append(f"its first sample is at {first * 1e3:g} ms, as its title says")
    known = table.columns.values()
    if unused := [heading for k, heading in enumerate(table.header) if heading and k not in known]:
        remarks.append(f"{', '.join(unused)[:200]} is not used")
    return Samples("table of a wavelet", times, amplitudes, "; ".join(remarks))


def _named(table: Table) -> Table:
    if table.has("amplitude") and (table.has("time") or table.has("sample")):
        return table
    if table.width == 1:
        return table.named("amplitude")
    if table.width != 2:
        raise InputError(f"{table.path} needs two columns: time in ms, and amplitude.")
    index = "sample" if table.has("sample") and not table.has("time") else "time"
    swapped = table.columns.get(index) == 1 or table.columns.get("amplitude") == 0
    heading = table.header[swapped].lower() if table.header else ""
    if index == "time" and re.search(r"freq|depth|owt|one.?way", heading):
        raise InputError(f'{table.path} is against "{heading}". Give two-way time in ms.')
    return table.named(*(index, "amplitude")[:: -1 if swapped else 1])


def _filled(table: Table, column: str) -> Array:
    values = table.numbers(column)
    if not np.isfinite(values).all():
        row = int(np.isfinite(values).argmin())
        raise InputError(f"{table.where(row)} lacks a time or an amplitude. Fill it in.")
    return values


def _stated(pattern: re.Pattern[str], title: str) -> float | None:
    """A time that the title gives, in seconds. Without a unit it is in ms, unless it is tiny."""
    found = pattern.search(re.sub(r"[ \t]+", " ", title[:5000].lower()))
    if not found or found[3] == "hz":
        return None
    value = parse_number(found[2], "," if "," in found[2] else ".")
    smallest = _FINEST if pattern is _STEP else 1
    return value * (seconds(found[1] or found[3]) or (1.0 if abs(value) < smallest else 1e-3))
