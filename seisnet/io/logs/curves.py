"""A log file's curves, in the one shape that every format is read into."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError, Note
from seisnet.io.encodings import shown, undecoded
from seisnet.io.text import without_nulls
from seisnet.io.units import metres, seconds

MAX_LOG_VALUES = 2**26
MAX_RUNS = 200  # frames of DLIS, or logs of LAS 3
_LARGE_NULLS = (9999, 9999.25, 9999.99, 999.25, 99999)
_INCHES = re.compile(r"(0?\.1)?\s*in(ch(es)?)?", re.IGNORECASE)

Items = dict[str, tuple[str, str]]


@dataclass(frozen=True, eq=False)
class Curve:
    """`values` are in the file's `unit`, with NaN for nulls; `mnemonic` is in upper case.

    `description` is the file's own, or the column's whole heading; it may name a depth's datum.
    """

    mnemonic: str
    unit: str
    values: Array
    description: str = ""


@dataclass(frozen=True, eq=False)
class LasFile:
    """Curves on a strictly rising `index`, from a file of any format.

    Attributes:
        items: header mnemonics, each with a value and a unit.
        form: the format, such as `LAS 2.0`.
        title: the text above a table's headings.
        descriptions: what a LAS header says that each of the `items` is.
    """

    path: Path
    index: Curve
    curves: tuple[Curve, ...]
    items: Items
    notes: tuple[str, ...]
    form: str = "LAS"
    title: str = ""
    descriptions: dict[str, str] = field(default_factory=dict)

    @property
    def in_time(self) -> bool:
        if metres(self.index.unit):
            return False
        return bool(seconds(self.index.unit) or re.match(r"TIME|TWT|OWT", self.index.mnemonic))

    def number(self, mnemonic: str) -> float | None:
        return _header_number(self.items, mnemonic)


def log_of(path: Path, form: str, columns: Sequence[Curve], items: Items) -> LasFile:
    """A log from its columns as they stand in the file, the index first."""
    null, notes = _header_number(items, "NULL"), []
    curves = []
    for number, curve in enumerate(columns):
        raw = curve.values
        declared = np.where(raw == null, np.nan, raw) if number or null else raw
        values = without_nulls(declared)
        large = np.isin(values, _LARGE_NULLS)
        if number and large.any() and not (values[~large] > values[large].min() / 2).any():
            values[large] = np.nan
        if count := np.count_nonzero(np.isnan(values) & ~np.isnan(declared)):
            text = f"{shown(curve.mnemonic)} has {count} undeclared nulls, which are left out."
            notes.append(Note(text, topic="logs"))
        curves.append(
            Curve(shown(curve.mnemonic), shown(curve.unit), values, shown(curve.description))
        )
    kept = _rows_in_order(path, curves[0], _header_number(items, "STOP"), notes)
    names = [items.get("WELL", ("",))[0], *(curve.mnemonic for curve in columns)]
    if doubt := next(filter(None, map(undecoded, names)), None):
        notes.append(Note(f"Warning: a name in {path.name} {doubt}.", "warning", "logs"))
    index, *rest = (replace(curve, values=curve.values[kept]) for curve in curves)
    index = replace(index, unit=index.unit or items.get("STRT", ("", ""))[1])
    items = {key: (shown(value), unit) for key, (value, unit) in items.items()}
    if per_foot := _per_foot(index.unit):
        index = replace(index, unit="ft", values=index.values / per_foot)
        items = {key: _item_in_feet(items, key) for key in items}
    return LasFile(path, index, tuple(rest), items, tuple(notes), form)


def merged(logs: Sequence[LasFile], notes: Sequence[str] = ()) -> LasFile:
    """The runs of one file as one log: on the first's index, extended where others go beyond it.

    A mnemonic that several runs have is repeated, so the first fills its gaps from the others.
    """
    first = logs[0]
    notes = [*(note for log in logs for note in log.notes), *notes]
    index, runs = first.index.values, []
    for log in logs[1:]:
        own = _index_like(log, first)
        if own is None:
            text = f"Warning: the run indexed by {log.index.mnemonic} is left out."
            notes.append(Note(text, "warning", "logs"))
            continue
        index = np.concatenate([own[own < index[0]], index, own[own > index[-1]]])
        steps = np.diff(index, append=index[-1])
        for gap in np.flatnonzero(steps[:-1] > 100 * np.median(steps))[::-1][:100]:  # between runs
            index = np.insert(index, gap + 1, own[(own > index[gap]) & (own < index[gap + 1])])
        runs.append((own, log))
    if not runs:
        return replace(first, notes=tuple(notes))
    runs.insert(0, (first.index.values, first))
    if len(index) * sum(len(log.curves) for _, log in runs) > MAX_LOG_VALUES:
        raise InputError(
            f"{first.path} is past the limit of {MAX_LOG_VALUES} values. Export fewer curves."
        )
    curves = tuple(
        replace(curve, values=np.interp(index, own, curve.values, left=np.nan, right=np.nan))
        for own, log in runs
        for curve in log.curves
    )
    notes.append(Note(f"Its {len(runs)} runs are put on one index.", topic="logs"))
    return replace(
        first, index=replace(first.index, values=index), curves=curves, notes=tuple(notes)
    )


def _index_like(log: LasFile, first: LasFile) -> Array | None:
    """A run's index in the first run's unit; None unless both measure the same thing."""
    kinds = {re.sub(r"^(DEPTH?|MD|TDEP)\d*$", "MD", one.index.mnemonic) for one in (log, first)}
    own, wanted = (metres(one.index.unit) or seconds(one.index.unit) for one in (log, first))
    if len(kinds) > 1 or log.in_time != first.in_time:
        return None
    if own and wanted:
        return log.index.values * (own / wanted)
    return log.index.values if log.index.unit == first.index.unit else None


def _rows_in_order(path: Path, curve: Curve, stop: float | None, notes: list[Note]) -> Array:
    index = curve.values
    steps = np.diff(index[np.isfinite(index)])
    if (
        min((steps > 0).sum(), (steps < 0).sum()) > max(0.1 * len(steps), 2)
        or np.isnan(index).all()
    ):
        raise InputError(
            f"{path}: the first column, {curve.mnemonic}, does not run steadily up or down, so "
            "the columns are out of step. Export it again with depth or time first."
        )
    kept = np.unique(index, return_index=True)[1]
    kept = kept[np.isfinite(index[kept])]
    if len(kept) < len(index):
        text = f"{len(index) - len(kept)} rows with a repeated or null index are left out."
        notes.append(Note(text, topic="logs"))
    last = index[np.isfinite(index)][-1]
    if stop and len(steps) and abs(stop - last) > 10 * np.abs(steps).max():
        text = f"Warning: the data end at {last:g}, but STOP is {stop:g}; is the file whole?"
        notes.append(Note(text, "warning", "logs"))
    return kept


def _per_foot(unit: str) -> int | None:
    """How many of a unit make a foot, if it is the inch or its tenth."""
    inches = _INCHES.fullmatch(unit.strip())
    return (120 if inches[1] else 12) if inches else None


def _item_in_feet(items: Items, key: str) -> tuple[str, str]:
    per_foot, value = _per_foot(items[key][1]), _header_number(items, key)
    return (f"{value / per_foot:.10g}", "ft") if per_foot and value is not None else items[key]


def _header_number(items: Items, mnemonic: str) -> float | None:
    try:
        value = float(items[mnemonic][0].replace(",", "."))
    except (KeyError, ValueError):
        return None
    return value if np.isfinite(value) else None
