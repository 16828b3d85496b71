"""Well ties: alternately estimating the wavelet and moving the wells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import NamedTuple

import numpy as np

from seisnet.core import Array, InputError, Survey, Tie, Wavelet, Well
from seisnet.wells.logs.curves import complete_curves
from seisnet.wells.ties.far_shifts import far_shift_notes
from seisnet.wells.ties.strays import stray_wells
from seisnet.wells.ties.synthetics import WellTrace, heard_in
from seisnet.wells.ties.warping import Aligner, Warp
from seisnet.wells.wavelets.choice import WaveletChoice

_ROUNDS = 4
_PHASES = {"least_squares": 5, "statistical": 5, "scaled": 180, "fixed": 360}  # scan step, degrees
_POLARITY_EVIDENCE = 3.0  # the log-likelihood by which reversed polarity must win
_LEAST_TABLES = 3  # for their scatter to be known
_TABLE_ERROR, _SHARED_ERROR = 0.004, 0.002  # s, usual for one table and for all of a survey's
_TABLE_WEIGHT = 6.0  # thrice a Student prior's, since a scan that cannot stretch is overconfident
_PHASE_FREEDOM = 60  # degrees; the tables have no say in the polarity


@dataclass(frozen=True)
class TieSettings:
    """How far a tie may move a well. Times are in milliseconds.

    Attributes:
        max_shift: the furthest that any sample moves; 0 leaves the wells where they are.
        max_stretch: the largest relative change of interval velocity; 0 allows bulk shifts only.
        knot_spacing: the length of the intervals that stretch or squeeze as one.
        wavelet_length: of an estimated wavelet; by default it follows the seismic's band.
        window: [start, end] to tie in; by default wherever there are logs.
        set_aside: keep a well from every method, if no move ties it nearly as well as the others.

    Example:
        >>> TieSettings(max_shift=20, max_stretch=0).knot_spacing  # bulk shifts only
        30.0
    """

    max_shift: float = 40.0
    max_stretch: float = 0.1
    knot_spacing: float = 30.0
    wavelet_length: float | None = None
    window: tuple[float, float] | None = None
    set_aside: bool = True

    def __post_init__(self) -> None:
        ranges = {"max_shift": (0, 1000), "max_stretch": (0, 0.5), "knot_spacing": (1, 10_000)}
        if self.wavelet_length is not None:
            ranges["wavelet_length"] = (1, 2000)
        for key, (low, high) in ranges.items():
            value = getattr(self, key)
            if not isinstance(value, Real) or not low <= float(value) <= high:
                unit = "a fraction" if key == "max_stretch" else "milliseconds"
                raise InputError(f"tie.{key}={value}: give {unit} from {low} to {high}.")
        if not isinstance(self.set_aside, bool):
            raise InputError(f"tie.set_aside={self.set_aside}: give true or false.")
        if self.window is not None:
            try:
                start, end = map(float, self.window)
            except (TypeError, ValueError):
                start = end = 0.0
            if not start < end:
                raise InputError(f"tie.window={self.window}: give [start,end] in milliseconds.")
            object.__setattr__(self, "window", (start, end))


DEFAULT_TIE = TieSettings()


class _Alignment(NamedTuple):
    """All of a survey's wells after a tie, and by index the traces and warps of those tied.

    `shapes` are the `wavelets` before any fit to the wells.
    """

    wells: list[Well]
    traces: dict[int, WellTrace]
    warps: dict[int, Warp]
    wavelets: tuple[Wavelet, ...]
    shapes: list[Wavelet]


def tie_wells(
    survey: Survey, choices: Sequence[WaveletChoice], settings: TieSettings
) -> tuple[Survey, list[WellTrace]]:
    """The survey with moved wells, ties and a wavelet for each of `choices`, and each tie's trace.

    With no well to tie, it is returned as it is.
    """
    found = [(k, _trace(well, survey, settings)) for k, well in enumerate(survey.wells)]
    unmoved = {k: trace for k, trace in found if trace}
    if not unmoved:
        return survey, []
    wells, traces, warps, wavelets, shapes = _aligned(survey, unmoved, choices, settings)
    free = {k for k in unmoved if _may_move(survey.wells[k], settings)}
    strays = stray_wells(survey, traces, wavelets, free) if settings.set_aside else []
    if strays:
        rest = {k: trace for k, trace in unmoved.items() if k not in strays}
        wells, traces, warps, wavelets, shapes = _aligned(survey, rest, choices, settings)
    # With nothing left to fit, it was prepared before: keep that record.
    earlier = {t.well: t for t in survey.ties if all(choice.kind == "fixed" for choice in choices)}
    traces, ties = unmoved | traces, []
    for k, trace in traces.items():
        tie = _record(wells[k].name, unmoved[k], trace, warps.get(k, Warp.bulk()), wavelets)
        tie = tie if k in free else earlier.get(tie.well, tie)
        ties.append(replace(tie, set_aside=k in strays))
    stacks = wavelets if survey.angles else wavelets[:1] * survey.channels
    tied = replace(survey, wells=tuple(wells), wavelets=stacks, ties=tuple(ties))
    if free:
        named = {wells[k].name: trace for k, trace in unmoved.items()}
        notes = far_shift_notes(named, shapes, _phases(choices[0].kind), settings.max_shift)
        held = {wells[k].name for k in unmoved if k not in free}
        tied = tied.noted(*(note for note in notes if note.well not in held))
    return tied, list(traces.values())


def _aligned(
    survey: Survey,
    unmoved: dict[int, WellTrace],
    choices: Sequence[WaveletChoice],
    settings: TieSettings,
) -> _Alignment:
    wells, traces = list(survey.wells), dict(unmoved)
    warps = {k: Warp.bulk() for k in unmoved}
    aligners = {
        k: Aligner(trace, settings.max_shift / 1e3)
        for k, trace in unmoved.items()
        if _may_move(wells[k], settings)
    }
    length = settings.wavelet_length and settings.wavelet_length / 1e3
    choices = WaveletChoice.with_shapes(choices, survey, list(traces.values()), length)
    shapes = [choice.shape for choice in choices if choice.shape]

    def fit(using: Sequence[WellTrace]) -> tuple[Wavelet, ...]:
        return tuple(
            choice.fit(heard_in(using, channel) or heard_in(traces.values(), channel), channel)
            for channel, choice in enumerate(choices)
        )

    def move(proposed: dict[int, Warp]) -> bool:
        changed = False
        for k, warp in proposed.items():
            if not np.array_equal(warp.shifts, warps[k].shifts):
                well = warp.apply(survey.wells[k])
                if trace := _trace(well, survey, settings):
                    wells[k], traces[k], warps[k], changed = well, trace, warp, True
        return changed

    fixed = [trace for k, trace in unmoved.items() if k not in aligners]
    if not fixed:
        shifts = _first_shifts(list(aligners.values()), shapes, choices[0].kind)
        move(dict(zip(aligners, map(Warp.bulk, shifts), strict=True)))
    wavelets = fit(fixed or list(traces.values()))
    for round_ in range(_ROUNDS if aligners else 0):
        limits = settings.max_stretch, settings.knot_spacing / 1e3
        if not move({k: one.align(wavelets, *limits) for k, one in aligners.items()}) and round_:
            break
        wavelets = fit(list(traces.values()))
    for k in aligners:  # or a second tie would stretch it past the bound
        wells[k] = replace(wells[k], aligned=True)
    return _Alignment(wells, traces, warps, wavelets, shapes)


def _may_move(well: Well, settings: TieSettings) -> bool:
    return bool(settings.max_shift) and not well.aligned


def tie_blind(well: Well, survey: Survey, tie: TieSettings = DEFAULT_TIE) -> Well:
    """A blind well moved to match a prepared survey's seismic, with that survey's wavelets.

    Its log then holds something of the seismic, so label any score against it as such.

    Args:
        well: in two-way time and on the survey's traces.
        survey: with its wavelets, as `prepare` returns it.
        tie: how far the well may move.

    Returns:
        The well on its new time axis, with the curves that the target calls for. One that is
        `aligned`, or has too little log beside live seismic, keeps its times.
    """
    if not survey.wavelets:
        raise InputError("The survey has no wavelet to tie with. Call seisnet.prepare first.")
    trace = None if well.aligned else _trace(well, survey, tie)
    if trace:
        aligner = Aligner(trace, tie.max_shift / 1e3)
        well = aligner.align(survey.wavelets, tie.max_stretch, tie.knot_spacing / 1e3).apply(well)
    return complete_curves(well, survey)


def _trace(well: Well, survey: Survey, settings: TieSettings) -> WellTrace | None:
    return WellTrace.of(well, survey, settings.window and [t / 1e3 for t in settings.window])


def _phases(kind: str) -> Array:
    return np.arange(0, 360, _PHASES[kind])


def _first_shifts(aligners: Sequence[Aligner], shapes: Sequence[Wavelet], kind: str) -> Array:
    """Each well's bulk shift, for the one constant phase that suits all the wells best.

    A free wavelet could absorb any shift that the wells share; constant phase settles that.
    """
    phases = _phases(kind)
    scans = np.stack([aligner.phase_scan(shapes, phases) for aligner in aligners])
    totals = scans.max(axis=2).sum(axis=0)
    if kind == "scaled":
        totals[1] -= _POLARITY_EVIDENCE
    each = aligners[0].lags[scans.argmax(axis=2)]
    shifts = each[:, _likeliest_phase(phases, totals, each)]
    # Less than a sample that most wells agree on is the wavelet's delay, not their error.
    common, interval = np.median(shifts), aligners[0].axis.interval
    agree = np.abs(shifts - common) <= 0.26 * interval
    if kind == "least_squares" and abs(common) < 0.8 * interval and agree.mean() > 0.5:
        return np.where(agree, 0, shifts - common)
    return shifts


def _likeliest_phase(phases: Array, evidence: Array, shifts: Array) -> int:
    """The index among `phases`, given each one's log-likelihood and (wells, phases) `shifts` in s.

    Short logs hardly tell a rotation from a delay. But the errors of several tables are about as
    often early as late, so a phase that moves them all one way is the less likely. The penalty
    grows slowly, since a wrong datum does move them all.
    """
    best, wells = int(evidence.argmax()), len(shifts)
    if wells < _LEAST_TABLES:
        return best
    scatter = (wells * shifts[:, best].var() + 2 * _TABLE_ERROR**2) / (wells + 1)
    variance = scatter / wells + _SHARED_ERROR**2
    penalty = _TABLE_WEIGHT * np.log1p(shifts.mean(axis=0) ** 2 / (3 * variance))
    near = np.abs((phases - phases[best] + 180) % 360 - 180) <= _PHASE_FREEDOM
    return int(np.where(near, evidence - penalty, -np.inf).argmax())


def _record(
    name: str, before: WellTrace, after: WellTrace, warp: Warp, wavelets: Sequence[Wavelet]
) -> Tie:
    shifts = np.where(after.used, warp.shifts_at(after.survey.axis.times), np.nan)
    return Tie(
        name,
        correlation_before=before.correlation(wavelets),
        correlation=after.correlation(wavelets),
        shift=float(np.nanmean(shifts)),
        max_stretch=warp.max_stretch,
        seismic=after.seismic[0],
        synthetic=np.where(after.used, after.synthetic(wavelets)[0], np.nan),
        shifts=shifts,
    )
