"""Which columns of a file without headings are positions.

Kingdom writes x y line trace z, SeisWorks line trace x y z, and OpendTect either pair or both,
then z. Attributes may follow. The survey tells line numbers from coordinates.
"""

from dataclasses import replace

import numpy as np

from seisnet.core import Array, Geometry, InputError
from seisnet.io.tables.horizons.picks import Column, Picks
from seisnet.io.tables.horizons.placement import coordinate_unit, traces_by_numbers
from seisnet.io.tables.positions import numbers_of

_NUMBERS, _COORDINATES = ("inline", "crossline"), ("x", "y")
_LARGEST_NUMBER = 30_000  # beyond this, neither a usual line number nor a time in ms


def with_positions(picks: Picks, geometry: Geometry | None) -> Picks:
    """`picks` with their positions named. Without a survey, the sizes of the values decide."""
    columns = picks.columns
    if picks.positions:
        return picks
    found: dict[str, Column] = {}
    if len(columns) == 2 and not any(column.heading for column in columns):
        found = {"trace": columns[0]}
    elif len(columns) > 2 and not any(column.heading for column in columns):
        found = _pairs(picks, geometry)
    if not found:
        headings = ", ".join(column.heading for column in columns if column.heading)[:200]
        cause = "has no headings, and its columns do not fit the survey"
        raise InputError(
            f"{picks.path} {f'has no position among {headings}' if headings else cause}. Add a "
            "header such as horizon,inline,crossline,time or x,y,time."
        )
    rest = tuple(column for column in columns if column not in found.values())
    return replace(picks, positions=found, columns=rest)


def _pairs(picks: Picks, geometry: Geometry | None) -> dict[str, Column]:
    columns = picks.columns
    for start in range(min(3, len(columns) - 2)):
        a, b = columns[start : start + 2]
        numbered = _numbered(a, b, geometry) if start == 0 else 0.0
        mapped = _mapped(a, b, geometry)
        if numbered or mapped:
            break
    else:
        return {}
    first, second = (_NUMBERS, _COORDINATES) if numbered >= mapped else (_COORDINATES, _NUMBERS)
    found = dict(zip(first, (a, b), strict=True))
    following = columns[start + 2 : start + 4]
    if start == 2:
        return found | dict(zip(second, columns[:2], strict=True))
    if len(columns) > start + 4 and _is_other_pair((a, b), following, second, geometry):
        return found | dict(zip(second, following, strict=True))
    if first == _NUMBERS and geometry and numbered + 0.05 < _numbered(b, a, geometry) == 1:
        raise InputError(
            f"{picks.path} has no headings, and fits the survey better with the crossline first. "
            "Add a header such as inline,crossline,time or crossline,inline,time."
        )
    return found


def _numbered(a: Column, b: Column, geometry: Geometry | None) -> float:
    """The share of rows that are on the survey as inline and crossline."""
    if not (_is_whole(a.values) and _is_whole(b.values)):
        return 0.0
    if geometry is None:
        return float(not _is_large(a, b))
    numbers = numbers_of(geometry)
    return float(np.mean(traces_by_numbers(a, b, numbers) >= 0)) if numbers else 0.0


def _mapped(a: Column, b: Column, geometry: Geometry | None) -> float:
    """The share of rows that are within the survey's bounds as x and y."""
    return 0.5 if geometry is None else coordinate_unit(a, b, geometry)[1]


def _is_other_pair(
    known: tuple[Column, Column],
    pair: tuple[Column, ...],
    keys: tuple[str, str],
    geometry: Geometry | None,
) -> bool:
    """Whether two more columns give the positions again, even in another survey's terms."""
    a, b = pair
    if keys == _COORDINATES and _is_large(a, b):
        return True
    if keys == _NUMBERS and not (_is_whole(a.values) and _is_whole(b.values)):
        return False
    if geometry and (_numbered if keys == _NUMBERS else _mapped)(a, b, geometry) > 0.5:
        return True
    rows = np.stack(
        [column.values[:: max(1, len(a.values) // 2000)] for column in (*known, a, b)], 1
    )
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) < 4:
        return False
    rows -= rows.mean(axis=0)
    if keys == _NUMBERS and not np.ptp(rows[:, 2:], axis=0).all():  # along one line
        return not np.ptp(rows[:, 2]) or np.linalg.matrix_rank(rows[:, :2], 0.5 * len(rows)) < 2
    numbers, places = (rows[:, 2:], rows[:, :2]) if keys == _NUMBERS else (rows[:, :2], rows[:, 2:])
    steps = np.linalg.lstsq(numbers, places)[0]  # on the map, of an inline and of a crossline
    lengths = np.linalg.norm(steps, axis=1)
    square = abs(steps[0] @ steps[1]) < 0.05 * lengths.prod()
    return bool(square and np.abs(numbers @ steps - places).std() < 0.5 * lengths.min())


def _is_whole(values: Array) -> bool:
    return not (np.abs(values - np.rint(values)) > 0.01).any()


def _is_large(*columns: Column) -> bool:
    return all(np.mean(np.abs(column.values) > _LARGEST_NUMBER) > 0.5 for column in columns)
