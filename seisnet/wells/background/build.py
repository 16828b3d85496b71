"""The low-frequency model: low-passed logs interpolated along the structure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.fft import dct, idct

from seisnet.core import Array, Horizon, Survey, TimeAxis, Traces
from seisnet.core.numerics import line_through
from seisnet.core.time_axis import interpolate
from seisnet.wells.background.baseline import logs_of
from seisnet.wells.lazy_volume import LazyVolume, bridge_gaps
from seisnet.wells.structure.correlation import mean_spectrum
from seisnet.wells.structure.model import Structure

_CUTOFFS = (6.0, 15.0)  # Hz
_SAMPLES_PER_CYCLE = 8  # of the cut-off, on the axis that the logs are spread on


def build_background(
    survey: Survey,
    horizons: Sequence[Horizon] = (),
    *,
    cutoff: float | None = None,
    structure: Structure | None = None,
) -> dict[str, Traces]:
    """A lazy (traces, samples) model on `survey.axis` for each of the target's curves.

    Args:
        survey: with wells that have the target's curves, best after they are tied.
        horizons: surfaces to follow instead of the seismic reflections.
        cutoff: Hz; by default where the seismic's own band begins.
        structure: this survey's, if it has been built already.

    Returns:
        Curve name to model, in the curve's units. Each model knows its wells, so `prepare` and
        `Survey.without_well` drop it from a survey that lacks one of them.

    Example:
        >>> from seisnet.datasets import load_case
        >>> survey = load_case("synthetic").survey
        >>> build_background(survey, cutoff=8.0)["impedance"][:2].shape == (2, survey.axis.count)
        True
    """
    axis, logarithmic = survey.axis, survey.target.logarithmic
    logs = {curve: logs_of(survey, curve, axis) for curve in survey.target.curves}
    structure = structure or Structure.of(survey, horizons)
    cutoff = cutoff or _band_start(survey)
    step = max(1, int(1 / (_SAMPLES_PER_CYCLE * cutoff * axis.interval)))
    coarse = TimeAxis(axis.start, axis.interval * step, -(-(axis.count - 1) // step) + 1)
    models: dict[str, Traces] = {}
    names = tuple(sorted({name for w in survey.wells for name in (w.name, *w.derived_from)}))
    for curve, values in logs.items():
        if logarithmic:
            values = np.log(np.where(values > 0, values, np.nan))
        # Compaction depends on burial and not on age, so this part stays at constant time.
        trend = line_through(values, room=1 / 3)
        smooth = np.array([_low_pass(log - trend, cutoff * axis.interval) for log in values])
        departures = _decimated(smooth, axis, coarse)
        follow = 1.0 if horizons else _trust(structure, departures, coarse)
        spread = structure.spread(departures, coarse, follow=follow)
        model = _Background(spread, coarse, axis, trend, logarithmic)
        models[curve] = LazyVolume((survey.geometry.count, axis.count), model, names)
    return models


def is_from_wells(model: Traces) -> bool:
    """Whether `build_background` made `model`, which then cannot be tested at those wells."""
    return isinstance(model, LazyVolume) and isinstance(model.compute, _Background)


@dataclass(frozen=True, eq=False)
class _Background:
    departures: Traces
    coarse: TimeAxis
    axis: TimeAxis
    trend: Array
    logarithmic: bool

    def __call__(self, traces: Array) -> Array:
        values = self.trend + interpolate(self.departures[traces], self.coarse, self.axis)
        return np.exp(values) if self.logarithmic else values


def _band_start(survey: Survey) -> float:
    """The lowest frequency at which the seismic reaches half of its peak amplitude, in Hz."""
    frequencies, amplitudes = mean_spectrum(survey)
    return float(np.clip(frequencies[np.argmax(amplitudes >= 0.5)], *_CUTOFFS))


def _low_pass(log: Array, cutoff: float) -> Array:
    """Zero-phase Butterworth, mirrored at the ends of the log; `cutoff` in cycles a sample."""
    known = np.flatnonzero(np.isfinite(log))
    smooth = np.full(len(log), np.nan)
    if len(known):
        span = bridge_gaps(log[known[0] : known[-1] + 1])
        response = 1 / (1 + (np.arange(len(span)) / (2 * len(span) * cutoff)) ** 6)
        smooth[known] = idct(dct(span) * response)[known - known[0]]
    return smooth


def _decimated(logs: Array, axis: TimeAxis, coarse: TimeAxis) -> Array:
    """Low-passed logs on the `coarse` axis, which keeps even a log shorter than its interval."""
    decimated = np.full((len(logs), coarse.count), np.nan)
    for log, target in zip(logs, decimated, strict=True):
        if np.isfinite(log).any():
            known = np.rint(np.flatnonzero(np.isfinite(log)) * axis.interval / coarse.interval)
            kept = np.unique(known).astype(int)
            target[kept] = interpolate(bridge_gaps(log), axis, coarse)[kept]
    return decimated


def _trust(structure: Structure, logs: Array, axis: TimeAxis) -> float:
    """How far to follow the structure: fully, unless constant time predicts left-out wells better.

    The two predict equally well when the best blend is half of each.
    """
    along, level = (structure.left_out(logs, axis, follow=follow) for follow in (1.0, 0.0))
    gain, wanted = along - level, logs - level
    known = np.isfinite(gain + wanted)
    gain, wanted = gain[known], wanted[known]
    if not gain.any():
        return 1.0
    # One hard bed that is tracked wrongly must not decide for the whole section.
    size = gain**2 + wanted**2
    weighted = gain / (size + np.median(size[size > 0]))
    return float(np.clip(2 * weighted @ wanted / (weighted @ gain), 0, 1))
