"""Horizons from a volume of classes."""

from collections import Counter
from dataclasses import dataclass, field, fields
from numbers import Real

import numpy as np
from scipy.ndimage import distance_transform_edt

from seisnet.core import Array, Geometry, Horizon, InputError, TimeAxis, Traces
from seisnet.interpretation.horizons_tracing import (
    Line,
    cleaned,
    combined,
    connected,
    distinct,
    edge_strength,
    labelled,
    regridded,
    separation,
)

_LABEL_SPAN = 3  # samples
_LABELS = ("both", "above", "below")
_MAY_BE_ZERO = ("longest_gap", "join_traces")


@dataclass(frozen=True)
class HorizonSettings:
    """How boundaries become horizons. Lengths are in traces and times in milliseconds.

    Attributes:
        label_by: tell horizons apart by the class `above`, the class `below`, or `both`.
        least_area: smaller bodies, in samples, are ignored.
        cleaning_window: the side, in samples, of the majority filter.
        steepest: the largest step between neighbouring traces; None is 3 samples.
        join_traces: how far apart two pieces of one horizon may end and start, as at a fault.
        join_time: the same in time; None is 20 samples.
        longest_gap: gaps up to this are filled.
        least_length: shorter horizons are dropped, unless they span half the section.
        duplicate_time: horizons closer than this on average are one; None is 2 samples.
        most: only this many are kept, the largest first.
    """

    label_by: str = "both"
    least_area: int = 50
    cleaning_window: int = 3
    steepest: float | None = None
    join_traces: int = 15
    join_time: float | None = None
    longest_gap: int = 5
    least_length: int = 30
    duplicate_time: float | None = None
    most: int = 40

    def __post_init__(self) -> None:
        if self.label_by not in _LABELS:
            raise InputError(f"label_by={self.label_by} is unknown. Choose from {_LABELS}.")
        for each in fields(self)[1:]:
            value, least = getattr(self, each.name), int(each.name not in _MAY_BE_ZERO)
            if each.default is None:
                if value is not None and not (
                    isinstance(value, Real) and 0 < float(value) < np.inf
                ):
                    raise InputError(f"{each.name}={value}: give a positive time in milliseconds.")
            elif not isinstance(value, int) or value < least:
                raise InputError(f"{each.name}={value}: give a whole number, at least {least}.")


def extract_horizons(
    classes: Traces,
    geometry: Geometry,
    axis: TimeAxis,
    settings: HorizonSettings = HorizonSettings(),
) -> tuple[Horizon, ...]:
    """Trace the boundaries between classes.

    A cube is read one section at a time, and each section's lines extend the surfaces that they
    touch.

    Args:
        classes: (traces, samples) numbered from 1; 0 is no class.
        geometry: where the traces are.
        axis: the samples' times.
        settings: which boundaries are kept and joined.

    Returns:
        The horizons from the shallowest down, in seconds. Each is named after its classes, as in
            `2_over_3`, `base_2` or `top_3`.
    """
    if classes.shape != (geometry.count, axis.count):
        raise InputError(
            f"The classes have shape {classes.shape}; their geometry and time axis call for "
            f"({geometry.count}, {axis.count})."
        )
    grid = geometry.grid if geometry.grid.shape[1] >= geometry.grid.shape[0] else geometry.grid.T
    tracer = _Tracer(settings, axis)
    growing: list[_Surface] = []
    finished: list[_Surface] = []
    for row, traces in enumerate(grid):
        if (present := traces >= 0).any():
            nearest = distance_transform_edt(~present, return_distances=False, return_indices=True)
            values = np.nan_to_num(classes[traces[present]]).round().astype(np.int32)
            lines = tracer.lines(values[(present.cumsum() - 1)[nearest[0]]])
            growing = tracer.extended(growing, lines, row)
        finished += [
            surface for surface in growing if row - surface.last_row > settings.longest_gap
        ]
        growing = [surface for surface in growing if row - surface.last_row <= settings.longest_gap]
        finished = _largest(finished, settings.most)

    seen: Counter[str] = Counter()
    horizons = []
    for surface in _largest(finished + growing, settings.most):
        depths = surface.depths(grid.shape)
        depths = geometry.from_grid(depths if grid is geometry.grid else depths.T)
        if np.isfinite(depths).any():
            seen[surface.name] += 1
            part = f"_part_{seen[surface.name]}" if seen[surface.name] > 1 else ""
            horizons.append(Horizon(surface.name + part, axis.start + axis.interval * depths))
    return tuple(sorted(horizons, key=lambda horizon: np.nanmean(horizon.times)))


@dataclass(eq=False)
class _Surface:
    """Lines with the same classes, by row of the grid. No two in a row share a trace."""

    classes: tuple[int, int]
    rows: dict[int, list[Line]] = field(default_factory=dict)
    last_row: int = 0
    size: int = 0

    @property
    def name(self) -> str:
        above, below = self.classes
        if above and below:
            return f"{above}_over_{below}"
        return f"base_{above}" if above else f"top_{below}"

    def add(self, row: int, line: Line) -> None:
        self.rows.setdefault(row, []).append(line)
        self.last_row, self.size = max(row, self.last_row), self.size + len(line.traces)

    def fits(self, row: int, line: Line) -> bool:
        return not any(separation(line, other)[0] for other in self.rows.get(row, ()))

    def depths(self, shape: tuple[int, ...]) -> Array:
        depths = np.full(shape, np.nan)
        for row, lines in self.rows.items():
            for line in lines:
                depths[row, line.traces] = line.depths
        return depths


class _Tracer:
    """The settings in samples, and the steps that use them."""

    def __init__(self, settings: HorizonSettings, axis: TimeAxis) -> None:
        def samples(milliseconds: float | None, otherwise: float) -> float:
            return otherwise if milliseconds is None else milliseconds / (1e3 * axis.interval)

        self._settings = settings
        self._steepest = max(round(samples(settings.steepest, 3)), 1)
        self._throw = samples(settings.join_time, 20)
        self._duplicate = samples(settings.duplicate_time, 2)

    def lines(self, section: Array) -> list[Line]:
        settings, found = self._settings, []
        shortest = min(settings.least_length, (len(section) + 1) // 2)
        least_area = min(settings.least_area, len(section))
        for number in np.unique(section[section > 0]):
            edges = edge_strength(cleaned(section == number, least_area, settings.cleaning_window))
            for side in (edges, -edges):
                pieces = [
                    piece
                    for chain in connected(side, self._steepest)
                    for piece in labelled(*chain, section, settings.label_by, _LABEL_SPAN)
                    # The steps of a fault plane or a steep flank are a trace or two long.
                    if len(piece.traces) >= min(3, shortest)
                ]
                joined = combined(pieces, settings.join_traces, self._throw)
                found += [line for line in joined if len(line.traces) >= shortest]
        filled = [regridded(line, self._steepest, settings.longest_gap) for line in found]
        return distinct(filled, self._duplicate)

    def extended(self, surfaces: list[_Surface], lines: list[Line], row: int) -> list[_Surface]:
        """Add each line to the nearest surface that it continues, merging those that it bridges."""
        surfaces = list(surfaces)
        for line in lines:
            alike = [surface for surface in surfaces if surface.classes == line.classes]
            gaps = {surface: self._gap(surface, line, row) for surface in alike}
            near = [s for s in sorted(alike, key=gaps.__getitem__) if gaps[s] <= self._throw]
            if not near:
                surfaces.append(_Surface(line.classes))
            home = near[0] if near else surfaces[-1]
            home.add(row, line)
            for other in near[1:]:
                held = [(at, each) for at, group in other.rows.items() for each in group]
                if gaps[other] <= self._steepest and all(home.fits(*pair) for pair in held):
                    surfaces.remove(other)
                    for pair in held:
                        home.add(*pair)
        return surfaces

    def _gap(self, surface: _Surface, line: Line, row: int) -> float:
        """The mean distance from `line` to the surface's last row before this one."""
        earlier = [at for at in surface.rows if at < row]
        if not earlier or not surface.fits(row, line):
            return np.inf
        return min(separation(line, other)[1] for other in surface.rows[max(earlier)])


def _largest(surfaces: list[_Surface], most: int) -> list[_Surface]:
    return sorted(surfaces, key=lambda surface: -surface.size)[:most]
