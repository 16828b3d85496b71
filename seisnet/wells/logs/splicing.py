"""Joining the runs of a log, and the files of a well."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import find_objects, label

from seisnet.core import Array
from seisnet.wells.logs.notes import Notes

_MAX_SAMPLES = 2**22
_SAME_ROCK = 0.1  # |ln| of the ratio of two runs where they overlap
_MIN_OVERLAP = 10  # samples
Run = tuple[str, Array]


def spliced(runs: Sequence[Run], index: Array, unit: str, notes: Notes, longer: float = 0) -> Array:
    """The first of these named (n,) curves, with its gaps filled from the others in turn.

    A gap within it that is not `longer` is left open: an editor may have cut it out. `unit` is
    the index's, `m` or `s`.
    """
    first, values = runs[0]
    for name, other in runs[1:]:
        gaps = np.isnan(values)
        for (gap,) in find_objects(label(gaps)[0]) if longer else ():
            inside = gap.start > 0 and gap.stop < len(index)
            gaps[gap] = not inside or index[gap.stop] - index[gap.start - 1] > longer
        gaps &= np.isfinite(other)
        if not gaps.any():
            continue
        where = span(index[gaps], unit)
        both = (values > 0) & (other > 0)
        ratio = np.median(other[both] / values[both]) if both.sum() >= _MIN_OVERLAP else 1.0
        if abs(np.log(ratio)) > _SAME_ROCK:
            notes.warn(
                f"{name} is not spliced to {first} {where}, since it is {ratio:.2f} times that "
                "where both exist."
            )
            continue
        values = np.where(gaps, other, values)
        notes.info(f"{name} is spliced to {first}, {where}.")
    return values


def span(index: Array, unit: str) -> str:
    top, base = index[[0, -1]] * (1e3 if unit == "s" else 1)
    where = f"at {top:.0f}" if round(top) == round(base) else f"between {top:.0f} and {base:.0f}"
    return f"{where} {'ms' if unit == 's' else unit}"


def joined_files(
    files: Sequence[tuple[str, Array, dict[str, Array]]],
    unit: str,
    standard: Sequence[str],
    notes: Notes,
) -> tuple[Array, dict[str, Array]]:
    """One index and its curves, from each file's name, index and curves; the first is preferred."""
    if len(files) == 1:
        return files[0][1:]
    index = _common_index([own for _, own, _ in files])
    runs: dict[str, list[Run]] = {}
    for source, own, curves in files:
        for name, values in curves.items():
            runs.setdefault(name, []).append(
                (f"{name} of {source}", _resampled(index, own, values))
            )
    notes.info(f"Its logs are spliced from {', '.join(name for name, *_ in files)[:300]}.")
    return index, {
        name: spliced(found, index, unit, notes if name in standard else Notes())
        for name, found in runs.items()
    }


def _common_index(indices: list[Array]) -> Array:
    """The finest file's samples, and beyond them the others', filled in to a like step."""
    finest, *others = sorted(indices, key=lambda index: np.median(np.diff(index)))
    reach = max(index[-1] for index in indices) - min(index[0] for index in indices)
    step = max(float(np.median(np.diff(finest))), reach / _MAX_SAMPLES)
    for own in others:
        parts = max(1, int(np.median(np.diff(own)) / step / 2))
        own = np.interp(np.arange((len(own) - 1) * parts + 1) / parts, np.arange(len(own)), own)
        finest = np.union1d(finest, own[~_covered(own, finest)])
    return finest


def _covered(points: Array, index: Array) -> Array:
    """Which points lie on `index` or between two of its rows; rows that are absent are a gap."""
    steps = np.diff(index)
    after = np.searchsorted(index, points).clip(1, len(index) - 1)
    nearest = np.minimum(np.abs(index[after] - points), np.abs(points - index[after - 1]))
    between = (points >= index[0]) & (points <= index[-1])
    usual = np.median(steps)
    return (between & (steps[after - 1] <= 10 * usual)) | (nearest < usual / 100)


def _resampled(index: Array, own: Array, values: Array) -> Array:
    position = np.interp(index, own, np.arange(len(own)))
    nearest = np.rint(position).astype(int)
    between = np.interp(position, np.arange(len(own)), values)
    moved = np.where(np.abs(position - nearest) < 0.01, values[nearest], between)
    return np.where(_covered(index, own), moved, np.nan)
