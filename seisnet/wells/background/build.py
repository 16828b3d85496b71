"""Models from the wells: the logs carried along the layers, with what burial and velocities add."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import dct, idct

from seisnet.core import Array, Horizon, Survey, TimeAxis, Traces
from seisnet.core.numerics import line_through
from seisnet.core.time_axis import interpolate
from seisnet.wells.background.baseline import logs_of
from seisnet.wells.background.checks import (
    drift_gains,
    follow_share,
    local_variance,
    need_of_help,
    share_beyond_error,
)
from seisnet.wells.background.compaction import Compaction
from seisnet.wells.background.given_velocity import log_velocity_at_wells, velocity_at
from seisnet.wells.lazy_volume import LazyVolume, blurred_rows, bridge_gaps, look_up, resampled_rows
from seisnet.wells.structure.geological_time import structure_of
from seisnet.wells.structure.model import Structure
from seisnet.wells.structure.nodes import mean_spectrum
from seisnet.wells.ties.strays import wells_in_use

_CUTOFFS = (6.0, 15.0)  # Hz
_OVERLAP = 0.75  # of the seismic's mean frequency, up to which the wells still know more than it
_SAMPLES_PER_CYCLE = 8  # of the cut-off, on the axis that the logs are spread on
_MEMORY = 0.015  # seconds over which a log remembers its level; a trend must show beyond that
_BLUR = 0.15  # seconds, where the layers are lost
_WIDE = (0.4, 0.8)  # the shares of that span that must be lost for the blur to begin, and be whole
_LEVEL_WHERE_LOST = 0.5  # the share of the logs at constant time there
_LEVEL_BOUND = 0.5  # of the logs' scatter: how much of a difference from the layers' model counts
# What is expected before the wells have spoken, each as a mean and a standard deviation:
_BURIAL = (0.45, 0.2)  # the share of the logs' rise with time that is due to compaction
_VELOCITY_ERROR = 0.04  # relative; usual in interval velocities from processing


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
        survey: with wells that have the target's curves, best after they are tied; those that the
            tie set aside are left out. Its processing velocities are used if it has any.
        horizons: surfaces that constrain the layers; by default the survey's own.
        cutoff: Hz; by default a little way into the seismic's own band, and at most 15.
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
    survey = survey if structure else wells_in_use(survey)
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
        cutoff: Hz, as for `build_background`. `math.inf` keeps the logs whole.
        structure: this survey's, if it has been built already.

    Returns:
        Curve name to `WellModel`, for each of the target's curves.
    """
    logs = {curve: logs_of(survey, curve, survey.axis) for curve in survey.target.curves}
    if structure is None:
        structure = Structure.of(survey, horizons) if horizons else structure_of(survey)
    band, usual = _corners(survey)
    return {
        curve: _model(survey, structure, curve, values, cutoff or usual, band)
        for curve, values in logs.items()
    }


def is_from_wells(model: Traces) -> bool:
    """Whether `build_background` made `model`, which then cannot be tested at those wells."""
    return isinstance(model, LazyVolume) and isinstance(model.compute, _Background)


def background_record(survey: Survey) -> dict[str, dict[str, float]]:
    """For each curve whose background was built from the wells, how: plain numbers for metrics."""
    record, traces = {}, np.unique(np.linspace(0, survey.geometry.count - 1, 1009).astype(int))
    for curve, model in survey.background.items():
        if isinstance(made := getattr(model, "compute", None), _Background):
            lost = float(made.blurred_share(made.lost[traces]).mean())
            record[curve] = {
                "follows_layers": made.follow * (1 - lost),
                "share_that_the_wells_favour": made.follow,
                "layers_lost": lost,
                "trend_at_constant_time": made.burial,
                "velocity_power": made.velocity_power,
            }
    return record


def _model(
    survey: Survey, structure: Structure, curve: str, logs: Array, cutoff: float, band: float
) -> WellModel:
    axis, logarithmic, velocity = survey.axis, survey.target.logarithmic, survey.velocity
    if logarithmic:
        logs = np.log(np.where(logs > 0, logs, np.nan))
    usual = Compaction.of(survey, curve)
    line = _trend(logs, axis.times, usual)
    # The wells are asked in the band of a background, whatever band is to be carried.
    slow, coarse = _filtered(logs - line, axis, band)
    slow += interpolate(line, axis, coarse)
    drifts, priors = [np.broadcast_to(line, logs.shape)], [_BURIAL]
    if velocity is not None:
        drifts.append(log_velocity_at_wells(survey, velocity))
        priors = [_BURIAL, (0.0, float(np.nanstd(logs) / (np.std(drifts[1]) + 1e-3)))]
        if power := usual.power:
            need = max(
                need_of_help(structure, slow, coarse, power * _VELOCITY_ERROR),
                share_beyond_error(structure, velocity, drifts[1], axis, _VELOCITY_ERROR),
            )
            # A few wells can match the velocities' smooth error by chance. So the less the need,
            # the further the start falls short of it, and the more evidence it takes to move.
            priors = [
                (_BURIAL[0] * (1 - need), _BURIAL[1] + 0.1 * need),
                (need**1.5 * power, (0.1 + 0.3 * need) * power),
            ]
    slow_drifts = interpolate(np.array(drifts), axis, coarse)
    gains = drift_gains(structure, slow, slow_drifts, np.array(priors), coarse)
    gains[0] = np.clip(gains[0], 0, 1)
    slow -= np.tensordot(gains, slow_drifts, 1)
    structure = replace(structure, local=local_variance(structure, slow, coarse))
    follow = follow_share(structure, slow, coarse)

    rest, ages = logs - np.tensordot(gains, drifts, 1), structure.ages(axis)
    left = replace(usual, share=1 - gains[0] - gains[1:].sum() / (usual.power or 1))
    with_age, with_time = _trend_with_age(rest, ages, left), _trend(rest, axis.times, left)
    trends = np.interp(ages, *with_age), with_time
    (along, coarse), (level, _) = (_filtered(rest - trend, axis, cutoff) for trend in trends)
    compute = _Background(
        along=structure.spread(along, coarse),
        level=structure.spread(level, coarse, follow=0.0),
        ages=structure.geological_time(coarse),
        lost=structure.lost(coarse),
        coarse=coarse,
        axis=axis,
        with_age=with_age,
        with_time=interpolate(with_time, axis, coarse),
        compaction=gains[0] * line,
        velocity=velocity,
        logarithmic=logarithmic,
        follow=follow,
        scatter=float(np.nanstd(logs - line)),
        burial=float(gains[0]),
        velocity_power=float(gains[1:].sum()),
    )
    held = compute.mixed(
        np.nan_to_num(structure.left_out(along, coarse)),
        np.nan_to_num(structure.left_out(level, coarse, follow=0.0)),
        structure.ages(coarse),
        structure.lost_without(coarse),
    )
    held = held + np.tensordot(gains, drifts, 1)
    names = tuple(sorted({name for w in survey.wells for name in (w.name, *w.derived_from)}))
    volume = LazyVolume((survey.geometry.count, axis.count), compute, names)
    left_out = np.exp(held) if logarithmic else held
    return WellModel(volume, left_out, follow, compute.burial, compute.velocity_power, cutoff)


@dataclass(frozen=True, eq=False)
class _Background:
    """The logs' departures from a trend, carried `along` the layers and `level`, on `coarse`."""

    along: Traces
    level: Traces
    ages: Traces
    lost: Traces
    coarse: TimeAxis
    axis: TimeAxis
    with_age: tuple[Array, Array]
    with_time: Array
    compaction: Array
    velocity: Traces | None
    logarithmic: bool
    follow: float
    scatter: float
    burial: float
    velocity_power: float

    def __call__(self, traces: Array) -> Array:
        parts = (part[traces] for part in (self.along, self.level, self.ages, self.lost))
        values = self.compaction + self.mixed(*parts)
        if self.velocity is not None:
            values = values + self.velocity_power * np.log(velocity_at(self.velocity, traces))
        return np.exp(values) if self.logarithmic else values

    def mixed(self, along: Array, level: Array, ages: Array, lost: Array) -> Array:
        """Where the layers are lost, a bed from a well would stand in the wrong place: blur it."""
        along, level = along + look_up(ages, *self.with_age), level + self.with_time
        values = self.follow * along + (1 - self.follow) * level
        # Bounded, or a thick hard unit would leave a flat step wherever it dips.
        bound = _LEVEL_BOUND * self.scatter + 1e-12
        vague = values + _LEVEL_WHERE_LOST * bound * np.tanh((level - values) / bound)
        vague, share = self._blurred(vague), self.blurred_share(lost)
        return resampled_rows(values + share * (vague - values), self.coarse, self.axis)

    def blurred_share(self, lost: Array) -> Array:
        """A thin lost zone is spared: the layers above and below say what rock lies between."""
        return lost * np.interp(self._blurred(lost), _WIDE, (0, 1))

    def _blurred(self, rows: Array) -> Array:
        return blurred_rows(rows, _BLUR / self.coarse.interval, truncate=2.5)


def _trend(logs: Array, times: Array, compaction: Compaction) -> Array:
    """A line through (wells, samples) `logs` at even `times`, and its continuation."""
    line = line_through(logs, 1 / 3, _MEMORY / (times[1] - times[0]))
    return compaction.continued(line, logs, times)


def _trend_with_age(logs: Array, ages: Array, compaction: Compaction) -> tuple[Array, Array]:
    """The `_trend` of (wells, samples) `logs` against their `ages`, as a table."""
    length = np.ptp(ages) + 1e-3
    table = np.linspace(ages.min() - length, ages.max() + length, 6 * logs.shape[1])
    placed = np.full((len(logs), len(table)), np.nan)
    wells, samples = np.nonzero(np.isfinite(logs))
    placed[wells, np.searchsorted(table, ages[wells, samples])] = logs[wells, samples]
    return table, _trend(placed, table, compaction)


def _corners(survey: Survey) -> tuple[float, float]:
    """In Hz: where the seismic first reaches half of its peak amplitude, and the usual cut-off."""
    frequencies, amplitudes = mean_spectrum(survey)
    start = frequencies[np.argmax(amplitudes >= 0.5)]
    overlap = _OVERLAP * np.average(frequencies, weights=amplitudes**2)
    return float(np.clip(start, *_CUTOFFS)), float(np.clip(max(start, overlap), *_CUTOFFS))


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
            smooth = bridge_gaps(low_pass(log, cutoff * axis.interval))
            target[kept] = interpolate(smooth, axis, coarse)[kept]
    return decimated, coarse


def low_pass(log: Array, cutoff: float) -> Array:
    """Zero-phase Butterworth, mirrored at the ends of the log; `cutoff` in cycles a sample."""
    known = np.flatnonzero(np.isfinite(log))
    smooth = np.full(len(log), np.nan)
    span = bridge_gaps(log[known[0] : known[-1] + 1])
    response = 1 / (1 + (np.arange(len(span)) / (2 * len(span) * cutoff)) ** 6)
    smooth[known] = idct(dct(span) * response)[known - known[0]]
    return smooth
