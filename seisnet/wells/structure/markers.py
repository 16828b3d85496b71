"""Horizons and well tops, checked against the logs before they move the layers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array, Horizon, Note, Survey, Well
from seisnet.wells.lazy_volume import bridge_gaps
from seisnet.wells.structure.horizons import crossing
from seisnet.wells.structure.layers import Layers

# In dominant periods of the seismic:
_AGREED = 0.25  # a mistie that a tie's own error explains, and that is left alone
_DISPUTED = 1.0  # a mistie that the logs are asked about
_WINDOW = 3.0  # above and below a marker, over which logs are compared
_REACH = 6.0  # above the first top and below the last, over which their correction dies out
_WORSE = 2.0  # times the squared misfit, by which the logs must speak against a marker

Picks = Mapping[int, float]
"""A marker's time in seconds, by the index of the well."""


@dataclass(frozen=True, eq=False)
class _Logs:
    """Each well's smoothed log and its ages by the seismic, (wells, samples) at `times`."""

    times: Array
    values: Array
    ages: Array
    period: float

    @classmethod
    def of(cls, survey: Survey, layers: Layers) -> "_Logs":
        axis, cells = survey.axis, survey.geometry.cells
        has_impedance = all("impedance" in well.curves for well in survey.wells)
        curve = "impedance" if has_impedance else survey.target.curves[0]
        values = np.array([well.log(curve, axis) for well in survey.wells])
        if not (values <= 0).any():
            values = np.log(values)
        for log in values:
            if (known := np.isfinite(log)).any():
                smooth = gaussian_filter1d(bridge_gaps(log), layers.period / axis.interval / 4)
                log[known] = smooth[known]
        ages = [layers.along(cells[well.traces_on(axis)], axis) for well in survey.wells]
        return cls(axis.times, values, np.maximum.accumulate(ages, axis=1), layers.period)

    def age(self, well: int, time: float) -> float:
        return float(np.interp(time, self.times, self.ages[well]))

    def misfits(self, picks: Picks) -> Array:
        """(2, wells, wells) squared differences of logs lined up by a marker, and by the seismic.

        They are zero for two wells where marker and seismic agree, or that are not both logged.
        At an unconformity only one side of a true marker matches, so its better side is taken.
        """
        found = np.zeros((2, len(self.values), len(self.values)))
        for i, j in ((i, j) for i in picks for j in picks if i != j):
            seismic = np.interp(self.age(i, picks[i]), self.ages[j], self.times)
            near = np.abs(self.times - picks[i]) <= _WINDOW * self.period
            offsets = self.times[near] - picks[i]
            errors = [
                self.values[i, near] - np.interp(at, self.times, self.values[j], np.nan, np.nan)
                for at in (
                    picks[j] + offsets,
                    np.interp(self.ages[i, near], self.ages[j], self.times),
                )
            ]
            both = np.isfinite(errors).all(axis=0)
            sides = [both & side for side in (offsets < 0, offsets >= 0)]
            squares = [
                np.mean(np.array(errors)[:, s] ** 2, axis=1) for s in sides if s.mean() > 0.2
            ]
            if abs(seismic - picks[j]) > _DISPUTED * self.period and len(squares) == 2:
                found[:, i, j] = min(squares, key=lambda pair: pair[0] / (pair[1] + 1e-12))
        return found + found.swapaxes(1, 2)


def checked_horizons(
    survey: Survey, horizons: Sequence[Horizon]
) -> tuple[list[Horizon], tuple[Note, ...]]:
    """The horizons that the logs do not speak against, and a note on each."""
    axis, geometry, kept, notes = survey.axis, survey.geometry, [], []
    logs = _Logs.of(survey, Layers.of(survey)) if horizons and survey.wells else None
    paths = [geometry.cells[well.traces_on(axis)] for well in survey.wells]
    for horizon in horizons:
        times = [crossing(horizon, geometry, path, axis) for path in paths]
        if not ((horizon.times >= axis.start) & (horizon.times <= axis.end)).any():
            text = f"Horizon {horizon.name} lies outside the seismic's times, and is not used."
            notes.append(_warning(text + " Check its units and window=."))
            continue
        if logs is not None:
            picks = {k: time for k, time in enumerate(times) if np.isfinite(time)}
            notes += _against_tops(horizon, picks, survey.wells, logs.period)
            by_horizon, by_seismic = logs.misfits(picks).sum(axis=(1, 2))
            if by_horizon > _WORSE * by_seismic:
                notes.append(
                    _warning(
                        f"The wells contradict horizon {horizon.name}: their logs differ "
                        f"{np.sqrt(by_horizon / (by_seismic + 1e-12)):.1f} times as much along it "
                        "as along the reflections, so it is not used. Check its picks and the ties."
                    )
                )
                continue
        kept.append(horizon)
    if kept:
        names = ", ".join(horizon.name for horizon in kept)
        notes.append(Note(f"The layers are held to these horizons: {names}.", topic="structure"))
    return kept, tuple(notes)


def top_misties(survey: Survey, layers: Layers) -> tuple[Array, tuple[Note, ...]]:
    """(wells, knots) by how much the tops say that the ages are too high, and notes on them.

    A well without a top that another well shares is NaN.
    """
    knots, wells, axis = layers.grid.knots, survey.wells, survey.axis
    misties = np.full((len(wells), knots.count), np.nan)
    markers: dict[str, dict[int, float]] = {}
    titles: dict[str, str] = {}
    for k, well in enumerate(wells):
        for name, time in well.tops.items():
            if axis.start <= time <= axis.end:
                markers.setdefault(_key(name), {})[k] = time
                titles.setdefault(_key(name), name)
    markers = {titles[key]: picks for key, picks in markers.items() if len(picks) > 1}
    if not markers:
        return misties, ()
    logs, notes = _Logs.of(survey, layers), []
    for name, k, cause in [*_out_of_order(markers, logs), *_against_logs(markers, logs)]:
        text = f"The other wells contradict top {name} in well {wells[k].name}: {cause}. "
        notes.append(_warning(text + "It is not used. Check its depth and the tie.", wells[k].name))
    errors: list[list[tuple[float, float]]] = [[] for _ in wells]
    used = {name: picks for name, picks in markers.items() if len(picks) > 1}
    for picks in used.values():
        common = np.median([logs.age(k, time) for k, time in picks.items()])
        for k, time in picks.items():
            error = logs.age(k, time) - common
            errors[k].append(
                (time, error - np.clip(error, *_AGREED * layers.period * np.array([-1, 1])))
            )
    for mistie, pairs in zip(misties, errors, strict=True):
        if pairs:
            times, sizes = np.array(sorted(pairs)).T
            beyond = np.abs(knots.times - np.clip(knots.times, times[0], times[-1]))
            reach = max(_REACH * layers.period, 3 * np.abs(sizes[[0, -1]]).max())
            mistie[:] = np.interp(knots.times, times, sizes) * np.exp(-((beyond / reach) ** 2))
    if used:
        most = np.nanmax(abs(misties)) * 1e3
        text = f"{len(used)} well tops move the layers by up to {most:.0f} ms."
        notes.append(Note(text, topic="structure"))
    return misties, tuple(notes)


def _out_of_order(markers: dict[str, dict[int, float]], logs: _Logs) -> list[tuple[str, int, str]]:
    """Take out the tops that lie above another in one well, and below it in a second."""

    def stray(name: str, k: int) -> float:
        ages = {well: logs.age(well, time) for well, time in markers[name].items()}
        return abs(ages.pop(k) - float(np.median(list(ages.values()))))

    dropped, slack = [], _AGREED * logs.period
    for a, b in combinations(markers, 2):
        while True:
            gaps = {k: markers[a][k] - time for k, time in markers[b].items() if k in markers[a]}
            if not gaps or min(gaps.values()) > -slack or max(gaps.values()) < slack:
                break
            name, k = max(((name, k) for name in (a, b) for k in gaps), key=lambda at: stray(*at))
            del markers[name][k]
            dropped.append((name, k, f"it is on the wrong side of {b if name == a else a}"))
    return dropped


def _against_logs(markers: dict[str, dict[int, float]], logs: _Logs) -> list[tuple[str, int, str]]:
    """Take out the tops that line a well's log up much worse than the reflections do."""
    dropped = []
    for name, picks in markers.items():
        while len(picks) > 1:
            by_top, by_seismic = logs.misfits(picks).sum(axis=2)
            k = int(np.argmax(by_top - _WORSE * by_seismic))
            if by_top[k] <= _WORSE * by_seismic[k]:
                break
            del picks[k]
            dropped.append((name, k, "the logs around it match better along the reflections"))
    return dropped


def _against_tops(
    horizon: Horizon, picks: Picks, wells: Sequence[Well], period: float
) -> list[Note]:
    """A warning for each well whose top of the horizon's name is far from it."""
    return [
        _warning(
            f"Well {wells[k].name} contradicts horizon {horizon.name}: its top is at "
            f"{top * 1e3:.0f} ms and the horizon at {time * 1e3:.0f} ms. Check both, and the tie.",
            wells[k].name,
        )
        for k, time in picks.items()
        for name, top in wells[k].tops.items()
        if _key(name) == _key(horizon.name) and abs(top - time) > _DISPUTED * period
    ]


def _key(name: str) -> str:
    """`Top_Hugin`, `hugin` and `Hugin Fm. Top` are one marker, as are `FS 3` and `FS3`."""
    words = "".join(c if c.isalnum() else " " for c in name.lower()).split()
    return "".join(word for word in words if word not in ("top", "fm")) or name


def _warning(text: str, well: str | None = None) -> Note:
    return Note(f"Warning: {text[0].lower()}{text[1:]}", "warning", "structure", well)
