"""Models from the wells: the logs carried along the layers, with what burial and velocities add."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.fft import dct, idct

from seisnet.core import Array, Horizon, Survey, TimeAxis, Traces
from seisnet.core.numerics import line_through
from seisnet.core.survey import along_path
from seisnet.core.time_axis import interpolate
from seisnet.wells.background.baseline import logs_of
from seisnet.wells.background.checks import drift_gains, follow_share
from seisnet.wells.lazy_volume import LazyVolume, bridge_gaps
from seisnet.wells.structure.geological_time import structure_of
from seisnet.wells.structure.model import Structure
from seisnet.wells.structure.nodes import mean_spectrum

_CUTOFFS = (6.0, 15.0)  # Hz
_SAMPLES_PER_CYCLE = 8  # of the cut-off, on the axis that the logs are spread on
# What is expected before the wells have spoken, each as a mean and a standard deviation:
_BURIAL = (0.6, 0.4)  # the share of the logs' rise with time that is due to compaction
_BURIAL_BESIDE_VELOCITY = (0.0, 0.3)
_POWERS_OF_VELOCITY = {"vp": 1.0, "vs": 1.6, "density": 0.25}  # by Gardner and the mudrock line
_POWER_FOR_IMPEDANCE = 1.25


@dataclass(frozen=True, eq=False)
class WellModel:
    """One curve of the wells, carried through the survey.

    Attributes:
        volume: lazy (traces, samples) on the survey's axis, in the curve's units.
        left_out: (wells, samples) the same along each well, from the other wells alone. It has no
            gaps: where they are not logged, or with one well, it is the trend.
        follow: 0 to 1, the share that is carried along the layers; the rest is at constant time.
        burial: 0 to 1, the share of the logs' rise with time that is kept at constant time.
        velocity_power: the curve is taken to vary as this power of the processing velocity.
        cutoff: Hz; infinite for the logs' whole band.
    """

    volume: Traces
    left_out: Array
    follow: float
    burial: float
    velocity_power: float
    cutoff: float


def build_background(
    survey: Survey,
    horizons: Sequence[Horizon] = (),
    *,
    cutoff: float | None = None,
    structure: Structure | None = None,
) -> dict[str, Traces]:
    """A lazy (traces, samples) low-frequency model on `survey.axis` for each target curve.

    Args:
        survey: with wells that have the target's curves, best after they are tied. Its processing
            velocities are used if it has any.
        horizons: surfaces that constrain the layers; by default the survey's own.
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
    models = well_models(survey, horizons, cutoff=cutoff, structure=structure)
    return {curve: model.volume for curve, model in models.items()}


def well_models(
    survey: Survey,
    horizons: Sequence[Horizon] = (),
    *,
    cutoff: float | None = None,
    structure: Structure | None = None,
) -> dict[str, WellModel]:
    """The backgrounds of `build_background`, each with its estimate at left-out wells.

    Args:
        survey: as for `build_background`.
        horizons: surfaces that constrain the layers; by default the survey's own.
        cutoff: Hz; by default where the seismic's own band begins. `math.inf` keeps the logs whole.
        structure: this survey's, if it has been built already.

    Returns:
        Curve name to `WellModel`, for each of the target's curves.
    """
    logs = {curve: logs_of(survey, curve, survey.axis) for curve in survey.target.curves}
    if structure is None:
        structure = Structure.of(survey, horizons) if horizons else structure_of(survey)
    band = _band_start(survey)
    return {
        curve: _model(survey, structure, curve, values, cutoff or band, band)
        for curve, values in logs.items()
    }


def is_from_wells(model: Traces) -> bool:
    """Whether `build_background` made `model`, which then cannot be tested at those wells."""
    return isinstance(model, LazyVolume) and isinstance(model.compute, _Background)


def background_record(survey: Survey) -> dict[str, dict[str, float]]:
    """For each curve whose background was built from the wells, how: plain numbers for metrics."""
    return {
        curve: {
            "follows_layers": made.follow,
            "joined_to_a_well": made.joined,
            "trend_at_constant_time": made.burial,
            "velocity_power": made.velocity_power,
        }
        for curve, model in survey.background.items()
        if isinstance(made := getattr(model, "compute", None), _Background)
    }


def _model(
    survey: Survey, structure: Structure, curve: str, logs: Array, cutoff: float, band: float
) -> WellModel:
    axis, logarithmic, velocity = (
        survey.axis,
        survey.target.logarithmic,
        survey.velocity,
    )
    if logarithmic:
        logs = np.log(np.where(logs > 0, logs, np.nan))
    line = line_through(logs, room=1 / 3)
    drifts, priors = [np.broadcast_to(line, logs.shape)], [_BURIAL]
    if velocity is not None:
        drifts.append(np.log([along_path(velocity, well.traces_on(axis)) for well in survey.wells]))
        power = _POWERS_OF_VELOCITY.get(curve, _POWER_FOR_IMPEDANCE)
        unknown = (0.0, float(np.nanstd(logs) / (np.std(drifts[1]) + 1e-3)))
        priors = [_BURIAL_BESIDE_VELOCITY, (0.8 * power, 0.3 * power) if logarithmic else unknown]

    # The wells are asked in the band of a background, whatever band is to be carried.
    slow, coarse = _filtered(logs - line, axis, band)
    slow += interpolate(line, axis, coarse)
    slow_drifts = interpolate(np.array(drifts), axis, coarse)
    gains = drift_gains(structure, slow, slow_drifts, np.array(priors), coarse)
    gains[0] = np.clip(gains[0], 0, 1)
    slow -= np.tensordot(gains, slow_drifts, 1)
    follow = follow_share(structure, slow, coarse)

    explained = np.tensordot(gains, drifts, 1)
    ages = follow * structure.ages(axis) + (1 - follow) * axis.times
    trend = _trend_with_age(logs - explained, ages)
    explained += np.interp(ages, *trend)
    departures, coarse = _filtered(logs - explained, axis, cutoff)
    held = np.nan_to_num(structure.left_out(departures, coarse, follow=follow))
    left_out = explained + interpolate(held, coarse, axis)
    compute = _Background(
        structure.spread(departures, coarse, follow=follow),
        structure.geological_time(coarse),
        coarse,
        axis,
        follow,
        trend,
        gains[0] * line,
        velocity,
        float(gains[1:].sum()),
        logarithmic,
        float(gains[0]),
        structure.joined_share(),
    )
    names = tuple(sorted({name for w in survey.wells for name in (w.name, *w.derived_from)}))
    volume = LazyVolume((survey.geometry.count, axis.count), compute, names)
    left_out = np.exp(left_out) if logarithmic else left_out
    return WellModel(volume, left_out, follow, float(gains[0]), compute.velocity_power, cutoff)


@dataclass(frozen=True, eq=False)
class _Background:
    departures: Traces
    ages: Traces
    coarse: TimeAxis
    axis: TimeAxis
    follow: float
    trend: tuple[Array, Array]
    compaction: Array
    velocity: Traces | None
    velocity_power: float
    logarithmic: bool
    burial: float
    joined: float

    def __call__(self, traces: Array) -> Array:
        ages = self.follow * self.ages[traces] + (1 - self.follow) * self.coarse.times
        layered = np.interp(ages, *self.trend) + self.departures[traces]
        values = self.compaction + interpolate(layered, self.coarse, self.axis)
        if self.velocity is not None:
            values = values + self.velocity_power * np.log(self.velocity[traces])
        return np.exp(values) if self.logarithmic else values


def _trend_with_age(logs: Array, ages: Array) -> tuple[Array, Array]:
    """A line through (wells, samples) `logs` against their `ages`, as a table that levels off."""
    length = np.ptp(ages) + 1e-3
    table = np.linspace(ages.min() - length, ages.max() + length, 6 * logs.shape[1])
    placed = np.full((len(logs), len(table)), np.nan)
    wells, samples = np.nonzero(np.isfinite(logs))
    placed[wells, np.searchsorted(table, ages[wells, samples])] = logs[wells, samples]
    return table, line_through(placed, room=1 / 3)


def _band_start(survey: Survey) -> float:
    """The lowest frequency at which the seismic reaches half of its peak amplitude, in Hz."""
    frequencies, amplitudes = mean_spectrum(survey)
    return float(np.clip(frequencies[np.argmax(amplitudes >= 0.5)], *_CUTOFFS))


def _filtered(logs: Array, axis: TimeAxis, cutoff: float) -> tuple[Array, TimeAxis]:
    """(wells, samples) `logs` below `cutoff` Hz, on an axis that is just fine enough for that."""
    if np.isinf(cutoff):
        return logs, axis
    step = max(1, int(1 / (_SAMPLES_PER_CYCLE * cutoff * axis.interval)))
    coarse = TimeAxis(axis.start, axis.interval * step, -(-(axis.count - 1) // step) + 1)
    decimated = np.full((len(logs), coarse.count), np.nan)
    for log, target in zip(logs, decimated, strict=True):
        if len(known := np.flatnonzero(np.isfinite(log))):
            kept = np.unique(np.rint(known / step)).astype(int)  # even a log shorter than a step
            smooth = bridge_gaps(_low_pass(log, cutoff * axis.interval))
            target[kept] = interpolate(smooth, axis, coarse)[kept]
    return decimated, coarse


def _low_pass(log: Array, cutoff: float) -> Array:
    """Zero-phase Butterworth, mirrored at the ends of the log; `cutoff` in cycles a sample."""
    known = np.flatnonzero(np.isfinite(log))
    smooth = np.full(len(log), np.nan)
    span = bridge_gaps(log[known[0] : known[-1] + 1])
    response = 1 / (1 + (np.arange(len(span)) / (2 * len(span) * cutoff)) ** 6)
    smooth[known] = idct(dct(span) * response)[known - known[0]]
    return smooth
