"""From header numbers to a geometry: cube or line, gathers, and matching one file to another."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from seisnet.core import Array, Geometry, InputError
from seisnet.core.columns import mapped, packed
from seisnet.core.geometry import MAX_GRID_CELLS
from seisnet.core.grid import Numbering, cells_of
from seisnet.core.lazy_array import LazyArray, chunks

Pair = tuple[Array, Array]

MAX_FOLD = 128
_CELLS_PER_TRACE, _SMALL_GRID = 100, 2**24
_LONGEST_STEP = 10_000  # line numbers between neighbours on an arbitrary line
TESTED = 2**16  # traces


def is_grid(inline: Array, crossline: Array) -> bool:
    """Whether the traces cover an area. An arbitrary line has next to no full 2 x 2 blocks."""
    for tested in (TESTED // 16, TESTED):  # the first settles most cubes
        row, column = (
            np.unique(_middle(numbers, tested), return_inverse=True)[1]
            for numbers in (inline, crossline)
        )
        width = int(column.max()) + 2
        cells = np.unique(row * width + column, return_counts=True)[0]  # sorts; beats hashing
        beside = [np.isin(cells + k, cells, assume_unique=True) for k in (1, width, width + 1)]
        blocks = np.all(beside, axis=0).mean()
        if blocks > 0.4 or len(inline) <= tested:
            break
    filled = len(cells) / ((row.max() + 1) * (width - 1))
    return bool(blocks > 0.05 or (filled > 0.1 and _is_broad(row, column, cells)))


def follows_a_line(numbers: Pair, coordinates: Pair, strict: bool) -> bool:
    """Whether traces that are numbered like a grid lie on a line, as shots and channels do.

    Where a cube starts its next row the coordinates fly back; on a line they carry on. With
    `strict`, coordinates that cover no area for any other reason count too.
    """
    points = np.array([_middle(values, 4096) for values in coordinates], np.float64)
    changed = np.diff([_middle(values, 4096) for values in numbers]) != 0
    steps = np.diff(points)
    lengths, turns = np.hypot(*steps), np.flatnonzero(changed.all(axis=0)[1:]) + 1
    onward = (steps[:, turns] * steps[:, turns - 1]).sum(axis=0)
    onward = onward > 0.5 * lengths[turns] * lengths[turns - 1]
    if 0 < len(turns) < 0.6 * len(lengths) and onward.mean() > 0.8:
        return True
    if not (strict and changed.any(axis=1).all() and points.any(axis=1).all()):
        return False
    across, along = np.linalg.eigvalsh(np.cov(points))
    return bool(across < 1e-7 * along or np.mean(lengths[changed.any(axis=0)] == 0) > 0.5)


def build_geometry(
    path: Path, count: int, numbers: Pair | None, coordinates: Pair | None, kind: str | None
) -> Geometry:
    """A cube if the numbers cover an area or `kind` says so; else a line."""
    x, y = coordinates or (None, None)
    if numbers is None:
        if kind == "cube":
            raise InputError(
                f"{path} has no line numbers. Set headers.inline and headers.crossline."
            )
        return Geometry.line(count, x=x, y=y)
    inline, crossline = map(_as_numbers, numbers)
    line = partial(Geometry.line, count, inline, crossline, x, y)
    if kind == "line":
        return line()
    rows, columns = Numbering.of(inline).count, Numbering.of(crossline).count
    if min(rows, columns) == 1:
        if not count / 2 < rows * columns <= 2 * count:
            return line()
        ordered = Geometry.cube(*((inline, crossline) if rows == 1 else (crossline, inline)))
        return replace(line(), grid=ordered.grid, cells=ordered.cells)
    cube = kind == "cube" or is_grid(inline, crossline)
    limit = min(max(_CELLS_PER_TRACE * count, _SMALL_GRID), MAX_GRID_CELLS)
    if rows * columns > limit and (cube or _longest_step(inline, crossline) > _LONGEST_STEP):
        raise InputError(
            f"{path}: the inline and crossline numbers imply a grid of {rows} x {columns} for "
            f"{count} traces, past the limit of {limit} cells. Set headers.inline and "
            "headers.crossline to the right bytes, or headers.geometry=line."
        )
    return Geometry.cube(inline, crossline, x, y) if cube else line()


def find_gathers(path: Path, position: Pair | None, offsets: Array) -> tuple[Array, Array] | None:
    """If positions repeat with different offsets: (positions, fold) records, and the offsets.

    Positions keep the order of the file, and a missing trace is -1.
    """
    values, channel = np.unique(offsets, return_inverse=True)
    if position is None:  # the n-th trace of each offset belongs to the n-th gather
        counts = np.bincount(channel)
        if np.ptp(counts) or (counts[0] == 1 and not 0 <= values[0] < values[-1] <= 60):
            return None
        keys = np.empty(len(offsets), np.int64)
        keys[np.argsort(channel, kind="stable")] = np.arange(len(offsets)) % counts[0]
    else:
        keys = pair_keys(*position)
    _, first, gather = np.unique(keys, return_index=True, return_inverse=True)
    if len(np.unique(gather * len(values) + channel)) < 1.4 * len(first):
        return None
    if len(values) > MAX_FOLD:
        raise InputError(
            f"{path} holds pre-stack gathers with {len(values)} different offsets, past the limit "
            f"of {MAX_FOLD}. Stack them, or set headers.angle to the byte that holds the angle."
        )
    records = np.full((len(first), len(values)), -1, np.int32)
    records[gather[::-1], channel[::-1]] = np.arange(len(offsets))[::-1]
    return records[np.argsort(first)], values


def match_traces(wanted: Geometry, found: Geometry, path: Path) -> Array | None:
    """The trace of `found` (the file at `path`) for each of `wanted`; None if they are in step."""
    for names, scale in ((("inline", "crossline"), 1), (("x", "y"), 10)):
        columns = [getattr(geometry, name) for geometry in (wanted, found) for name in names]
        if any(column is None for column in columns):
            continue
        a, b, c, d = columns
        parts = list(chunks(len(a)))
        gaps = (np.abs(p[part] - q[part]).max() for part in parts for p, q in ((a, c), (b, d)))
        if len(a) == len(c) and all(gap < 1 for gap in gaps):
            return None
        if scale == 1 and found.is_cube:
            sides = Numbering.of(c), Numbering.of(d)
            traces = packed((_on_grid(found.grid, *sides, a[k], b[k]) for k in parts), len(a))
        else:
            pairs = ((np.rint(p * scale), np.rint(q * scale)) for p, q in ((a, b), (c, d)))
            traces = look_up(*pairs)
        if traces.min() >= 0:
            return traces
        k = int(traces.argmin())
        raise InputError(
            f"{path} does not match the seismic's geometry: it lacks {(traces < 0).sum()} of the "
            f"{len(a)} traces, such as {names[0]} {a[k]:.10g}, {names[1]} {b[k]:.10g}. Export the "
            "files on one grid, or check the headers. keys."
        )
    if wanted.count != found.count:
        raise InputError(
            f"{path} has {found.count} traces and the seismic {wanted.count}, with no headers to "
            "match them by. Export the files on one grid."
        )
    return None


def look_up(wanted: Pair, among: Pair) -> Array:
    """The first index in `among` of each `wanted` pair of whole numbers, or -1."""
    keys, first = np.unique(pair_keys(*among), return_index=True)
    sought = pair_keys(*wanted)
    place = np.searchsorted(keys, sought).clip(max=len(keys) - 1)
    return np.where(keys[place] == sought, first[place], -1).astype(np.int32)


def pair_keys(first: Array, second: Array) -> Array:
    return first.astype(np.int64) * 2**32 + second.astype(np.int64)


def _is_broad(row: Array, column: Array, cells: Array) -> bool:
    """Whether rows and columns both hold several traces each, as in a heavily decimated cube."""
    return len(cells) >= 3 * (max(row.max(), column.max()) + 1)


def _on_grid(
    grid: Array, rows: Numbering, columns: Numbering, inline: Array, crossline: Array
) -> Array:
    inside = rows.holds(inline) & columns.holds(crossline)
    cells = np.where(inside, cells_of(rows, columns, inline, crossline), 0)
    return np.where(inside, grid.ravel()[cells], -1)


def _as_numbers(values: Array) -> Array:
    if isinstance(values, LazyArray):
        return values if values.dtype == np.int32 else mapped(np.int32, values)
    return np.ascontiguousarray(values, dtype=np.int32)


def _middle(values: Array, count: int = TESTED) -> Array:
    return values[max(len(values) - count, 0) // 2 : (len(values) + count) // 2]


def _longest_step(inline: Array, crossline: Array) -> int:
    return max(int(np.abs(np.diff(n.astype(np.int64))).max()) for n in (inline, crossline))
