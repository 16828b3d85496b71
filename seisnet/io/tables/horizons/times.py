"""Which columns hold a horizon, and their values as two-way time in seconds."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.tables.headings import split_heading
from seisnet.io.tables.horizons.picks import Column, Picks
from seisnet.io.tables.horizons.settings import PickSettings
from seisnet.io.units import metres, seconds

_LATEST = 20.0  # times that all lie below this are in seconds
_NO_TIME = 30_000  # ms; anything beyond is a null
_STAND_INS: tuple[float, ...] = (0, -1, -99, 999, -999, 999.25, -999.25, 999.99, -999.99)
_STAND_INS += (9999, -9999, 9999.25, -9999.25, 9999.99, -9999.99)
_DOMAINS = {
    "owt": re.compile(r"\bowt+\b|\bone ?way"),
    "twt": re.compile(r"\btwt+\b|\btwo ?way"),
    "depth": re.compile(r"\bdepths?\b|\b(ss)?tvd\w*|\bsub ?sea\b|\bmd\b|глубин|深度"),
}
_TIME = re.compile(
    r"(elevation|horizon|seismic|pick)?(time|twtt?|owt|(one|two)way(travel)?(time)?)"
)
_BARE = ("z", "t", "value", "zvalue", "elevation", "elev", "pick")
# An attribute's word may stand anywhere in a heading; the rest count only if nothing else does.
_NO_HORIZON = re.compile(
    r"\b(c[dm]p|shot ?point|amp|ampl|amplitude|corr|correlation|confidence|quality|similarity|"
    r"coheren\w+|semblance|vel|velocity|vint|vrms|vavg|azimuth|frequency|energy|rms|attribute|"
    r"thickness|isochron|isopach|latitude|longitude)\b|^( ?\b(sp|shot|line|trace|row|col|column|"
    r"index|id|no|nr|number|segment|dip|phase|seed|lat|lon|long|offset|fold|inline|crossline|"
    r"point|utm|x|y|m|ft|deg)\b)+ ?$"
)
_DECLARED_UNIT = re.compile(
    r"(?:unit in (?:depth|z|time)|\b(?:z|vertical|depth|time)[ _-]?units?)\W+(\w+)", re.IGNORECASE
)
_DECLARED_NULL = re.compile(
    r"(?:null|undef|missing|no ?data)[a-z_ ]*[:=]?\s*(-?\d+\.?\d*(?:e[+-]?\d+)?)", re.IGNORECASE
)


def time_columns(picks: Picks, settings: PickSettings, remarks: list[str]) -> list[Column]:
    """One column of times; or, if the headings are the horizons' names, one for each."""
    columns = list(picks.columns)
    if not columns:
        raise InputError(f"{picks.path} has positions but no column of times. Add one.")
    if settings.column is not None:
        wanted = str(settings.column).lower()
        chosen = [c for c in columns if wanted in (str(c.number), c.heading.lower())][:1]
        chosen = chosen or [c for c in columns if wanted == split_heading(c.heading)[0]][:1]
        if not chosen:
            raise InputError(
                f"picks.column={settings.column}: {picks.path} has only {_listed(columns)} beside "
                "its positions."
            )
    elif any(column.heading for column in columns):
        chosen = _by_heading(picks, columns)
    else:
        last = min(column.number for column in picks.positions.values())
        later = [c for c in columns if c.number > last] or columns
        chosen = [next((c for c in later if not _is_counter(c.values)), later[0])]
    if unused := [column for column in columns if column not in chosen]:
        remarks.append(f"{_listed(unused)} {'are' if len(unused) > 1 else 'is'} not used")
    return chosen


def names_a_horizon(column: Column) -> bool:
    name = split_heading(column.heading)[0]
    return bool(name) and name not in _BARE and not _TIME.fullmatch(name)


def two_way_times(
    path: Path, column: Column, title: str, settings: PickSettings, remarks: list[str]
) -> tuple[Array, str]:
    """A column in two-way seconds with NaN for its nulls, and how it was understood.

    Args:
        title: the file's other text. It and the file's name speak if the heading does not.
    """
    title = "\n".join(line[:300] for line in title.splitlines()[:300])
    declared = _DECLARED_UNIT.search(title)
    if declared and not column.unit and (metres(declared[1]) or seconds(declared[1])):
        column = replace(column, unit=declared[1])
    domain = settings.time or _domain(path, column, _DECLARED_UNIT.sub("", title))
    if column.unit and not (seconds(column.unit) or settings.unit or settings.time):
        raise InputError(f"{path}: {column} is in {column.unit}. Set picks.unit=ms or s.")
    null = _DECLARED_NULL.search(title)
    times = _without_nulls(column.values, [settings.missing, null and float(null[1])])
    if count := np.count_nonzero(np.isnan(times) & ~np.isnan(column.values)):
        example = column.values[np.isnan(times) & ~np.isnan(column.values)][0]
        remarks.append(f"{count} null values such as {example:.10g} are left out")
    negative = np.count_nonzero(times < 0) > np.count_nonzero(times > 0)  # exported as elevation
    unit = seconds(settings.unit or column.unit)
    unit = unit or (1e-3 if (np.abs(times) > _LATEST).any() else 1.0)
    reading = f"{'one' if domain == 'owt' else 'two'}-way time in {'s' if unit == 1 else 'ms'}"
    factor = unit * (2 if domain == "owt" else 1) * (-1 if negative else 1)
    return times * factor, reading + ", negative downward" * bool(negative)


def _by_heading(picks: Picks, columns: list[Column]) -> list[Column]:
    headed = [column for column in columns if column.heading]
    timed = [c for c in headed if not _is_depth(c)]
    plain = [c for c in timed if _TIME.fullmatch(split_heading(c.heading)[0])]
    two_way = [c for c in plain if "owt" not in _domains(c.heading)]
    bare = [c for c in timed if split_heading(c.heading)[0] in _BARE]
    if named := two_way or plain or bare:
        return named[:1]
    others = [c for c in timed if not _NO_HORIZON.search(_words(c.heading))]
    if not others:
        if depth := next(filter(_is_depth, headed), None):
            return [depth]  # to be refused as depth
        raise InputError(
            f"{picks.path} has no column called time; it has {_listed(columns)}. Rename it, or "
            "set picks.column=."
        )
    marked = [c for c in others if re.search(r"\b(time|twt|owt)\b", _words(c.heading))]
    # Beside milliseconds, small values are not seconds unless they say so.
    large = [c for c in others if seconds(c.unit) or (np.abs(c.values) > _LATEST).any()]
    chosen = marked or large or others
    if len(chosen) > 1 and len(picks.names) > 1:
        raise InputError(
            f"{picks.path} names its horizons in a column, but any of {_listed(chosen)} could "
            "hold their times. Set picks.column=."
        )
    return chosen


def _domain(path: Path, column: Column, title: str) -> str:
    own = _domains(column.heading)
    if _is_depth(column):
        raise InputError(
            f"{path}: {column} is a depth{f' in {column.unit}' * bool(column.unit)}, and horizons "
            "must be in time. Export it in two-way time; if it is in time, set picks.time=twt."
        )
    if own & {"twt", "owt"}:
        return "owt" if "owt" in own else "twt"
    in_time = bool(seconds(column.unit)) or "time" in column.heading.lower()
    for source, text in (("header", title), ("name", path.stem)):
        said = _domains(text) - ({"depth"} if in_time else set())
        if said == {"twt"} or (said == {"owt"} and source == "header"):
            return said.pop()
        if said:
            meaning = "depth" if "depth" in said else "one-way time"
            raise InputError(
                f"{path}: its {source} suggests {meaning}, and {column} does not say. Horizons "
                "must be in time; if this one is, set picks.time=twt or picks.time=owt."
            )
    return "twt"


def _is_depth(column: Column) -> bool:
    if column.unit and (metres(column.unit) or seconds(column.unit)):
        return bool(metres(column.unit))
    return _domains(column.heading) == {"depth"}


def _words(text: str) -> str:
    return re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)).lower()


def _domains(text: str) -> set[str]:
    return {name for name, pattern in _DOMAINS.items() if pattern.search(_words(text))}


def _is_counter(values: Array) -> bool:
    """Whether a column counts traces or shots."""
    return len(values) > 3 and bool(np.mean(np.abs(np.diff(values)) == 1) > 0.9)


def _without_nulls(values: Array, declared: list[float | None]) -> Array:
    """A customary stand-in is a null only if it lies apart from the picks, which it may equal."""
    known = [value for value in declared if value is not None]
    values = np.where((np.abs(values) < _NO_TIME) & ~np.isin(values, known), values, np.nan)
    suspect = np.isin(values, _STAND_INS)
    picks = values[~suspect & np.isfinite(values)]
    if not len(picks):
        return np.where(np.isin(values, (999, -999)), values, np.nan)
    gap = 50.0 if np.abs(picks).max() > _LATEST else 0.05
    for value in np.unique(values[suspect]):
        places = values == value
        # Among a few scattered picks, every one lies apart.
        possible = len(picks) < 10 and places.sum() == 1 and 0.5 < value / np.median(picks) < 2
        if np.abs(picks - value).min() > gap and not possible:
            values[places] = np.nan
    return values


def _listed(columns: list[Column]) -> str:
    return ", ".join(map(str, columns[:12])) + " and others" * (len(columns) > 12)
