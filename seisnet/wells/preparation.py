"""From a survey as it was read to one that every method can invert."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisnet.core import Horizon, InputError, Note, Survey, Wavelet
from seisnet.core.provenance import Preparation, as_read
from seisnet.wells.amplitude_checks import amplitude_warnings
from seisnet.wells.background.build import is_from_wells
from seisnet.wells.background.choice import BackgroundSpec, with_background
from seisnet.wells.background.origin import origin_notes
from seisnet.wells.background.renewal import without_outdated
from seisnet.wells.background.velocity import with_velocity
from seisnet.wells.logs.curves import complete_curves, has_curves, with_elastic
from seisnet.wells.structure.geological_time import with_geological_time
from seisnet.wells.ties.judgement import judged
from seisnet.wells.ties.strays import for_another_try, names_set_aside
from seisnet.wells.ties.synthetics import WellTrace
from seisnet.wells.ties.tie import DEFAULT_TIE, TieSettings, tie_wells
from seisnet.wells.wavelets.choice import WaveletChoice, WaveletSpec
from seisnet.wells.wavelets.fit import amplitude_ratio, gain_over, phase_of, restored_amplitude
from seisnet.wells.wavelets.scale import with_arbitrary_scales
from seisnet.wells.wavelets.spectra import matched_to_vintage, sampled_seismic, scaled_without_wells

_DESCRIPTIONS = {
    "fixed": "was given, and is used as it is",
    "scaled": "has the shape given, scaled to the wells",
    "statistical": "is statistical, with its phase and scale from the wells",
    "least_squares": "is a least-squares estimate from the wells",
}


def prepare(
    survey: Survey,
    *,
    wavelet: WaveletSpec | Sequence[WaveletSpec] = "auto",
    background: BackgroundSpec | Sequence[BackgroundSpec] = "auto",
    horizons: Sequence[Horizon] = (),
    tie: TieSettings = DEFAULT_TIE,
    velocity: str | Path | None = None,
    velocity_kind: str = "interval",
) -> Survey:
    """Complete the wells' curves, tie the wells, and set the wavelets and the background.

    A survey remembers how it was prepared, and an argument left at its default keeps that choice.
    Whatever derives from wells that the survey no longer has is dropped, and made again. So is
    a background that it built, once there are other horizons or velocities, or other wells.

    Args:
        survey: as it was read, or prepared before.
        wavelet: `auto`, `statistical`, `ricker:25`, `ormsby:5-10-60-80`, a file or a `Wavelet`;
            or one of these for each channel. `auto` keeps the survey's own, if it has any.
        background: `auto`, `none`, a SEG-Y file or a constant; or one for each of the target's
            curves. `auto` keeps the survey's own, or builds one from the wells.
        horizons: surfaces that constrain the layers; by default the survey's own.
        tie: how far the wells may be moved, and whether one that fails to tie is set aside.
        velocity: a SEG-Y of processing velocities, on any grid that covers the survey.
        velocity_kind: `interval` or `rms`.

    Returns:
        The survey with tied wells, a wavelet for each channel on the output axis' interval, the
        background and the geological time as lazy (traces, samples) volumes, and notes on all
        that was assumed.

    Example:
        >>> from seisnet.datasets import load_case
        >>> survey = prepare(load_case("synthetic").survey, wavelet="ricker:28")
        >>> survey.derived_from == {well.name for well in survey.wells}
        True
    """
    chosen = not (isinstance(background, str) and background.lower() in ("auto", "none"))
    survey = without_outdated(_without_lost_wells(survey), horizons, bool(velocity), chosen)
    before = survey.preparation or Preparation()
    if _is_auto(wavelet) and not (before.done and survey.wavelets):
        wavelet = before.wavelet
    if tie is DEFAULT_TIE:
        tie = before.tie or tie
    given = replace(for_another_try(survey), horizons=tuple(horizons) or survey.horizons)
    if velocity:
        given = with_velocity(given, velocity, velocity_kind)
    choices = WaveletChoice.parse(wavelet, given)
    _check_target(_completed(given))
    choices = with_arbitrary_scales(choices, given)
    given = given.noted(*(note for horizon in given.horizons for note in horizon.notes))
    given = given.noted(*(note for choice in choices for note in choice.notes))
    survey, traces = tie_wells(given, choices[: max(len(survey.angles), 1)], tie)
    if names_set_aside(survey) != names_set_aside(given):
        survey = without_outdated(survey, (), False, False)
    survey = _completed(survey).noted(*amplitude_warnings(survey))
    survey = survey.noted(*(Note.of(note).about(w.name) for w in survey.wells for note in w.notes))
    survey = judged(_with_wavelets(survey, choices, traces, tie), tie)
    survey = _recorded(survey, given, choices, wavelet, tie)
    if not survey.wells and any(choice.kind != "fixed" for choice in choices):
        survey = replace(survey, relative=True)
    survey = _with_recorded_background(survey, background)
    if survey.relative:
        text = "No well fixes the level and scale, so the results are relative."
        return survey.noted(Note(text, topic="background"))
    return survey


def _is_auto(wavelet: object) -> bool:
    return isinstance(wavelet, str) and wavelet.strip().lower() == "auto"


def _without_lost_wells(survey: Survey) -> Survey:
    lost = survey.lost_wells
    if not lost:
        return survey
    text = (
        f"What was derived from {', '.join(sorted(lost))} is dropped, since the survey no longer "
        "has those wells. To keep a wavelet of theirs, give it as wavelet=."
    )
    return survey.unprepared().noted(Note(text, topic="settings"))


def _recorded(
    survey: Survey, given: Survey, choices: list[WaveletChoice], spec: object, tie: TieSettings
) -> Survey:
    """`survey`, just made from `given`, with each part naming the wells that it came from."""
    before = given.preparation or Preparation()
    own = {well.name for well in survey.wells}
    inherited = {name for c in choices if c.shape for name in c.shape.derived_from}
    behind = inherited | (own if any(choice.kind != "fixed" for choice in choices) else set())
    wavelets = tuple(replace(w, derived_from=tuple(sorted(behind))) for w in survey.wavelets)
    wells = []
    for read, well in zip(given.wells, survey.wells, strict=True):
        if read.origin and read.origin[1].curves is well.curves and read.axis == well.axis:
            wells.append(well)
            continue
        sources = {*read.derived_from, *(() if read.aligned or not tie.max_shift else behind)}
        if survey.target.name == "elastic_impedance":
            sources |= own
        well = replace(well, derived_from=tuple(sorted(sources)), origin=None)
        wells.append(replace(well, origin=(as_read(read), well)))
    kept = before.done and _is_auto(spec) and given.wavelets == before.wavelets
    from_file = any(choice.from_file for choice in choices)
    record = replace(
        before,
        wavelet=before.wavelet if kept else spec,
        tie=tie,
        given_wavelets=before.given_wavelets
        if given.wavelets == before.wavelets
        else given.wavelets,
        relative=before.relative if before.done else given.relative,
        wavelets=wavelets,
        notes=(*before.notes, *(note for note in survey.notes if note not in given.notes)),
        borrowed=before.borrowed | (inherited - own),
        done=True,
    )
    return replace(
        survey,
        wells=tuple(wells),
        wavelets=wavelets,
        wavelet_from_file=from_file or (kept and given.wavelet_from_file),
        preparation=record,
    )


def _with_recorded_background(
    survey: Survey, spec: BackgroundSpec | Sequence[BackgroundSpec]
) -> Survey:
    layered, record = with_geological_time(survey), survey.preparation
    made = with_background(layered, spec, ())
    assert record is not None
    built = {curve: model for curve, model in made.background.items() if is_from_wells(model)}
    notes = [note for note in (made if built else layered).notes if note not in survey.notes]
    # A copy of a built model is known by the model, which must therefore stay on record.
    copies = set(made.background) - set(made.unprepared().background)
    given = {curve: model for curve, model in made.background.items() if curve not in copies}
    warnings = origin_notes(made)
    record = replace(
        record,
        background={**record.background, **given, **built},
        notes=(*record.notes, *notes, *warnings),
    )
    return replace(made, preparation=record).noted(*warnings)


def _completed(survey: Survey) -> Survey:
    wells = [complete_curves(well, survey) for well in survey.wells]
    if survey.target.name == "elastic":
        wells = [with_elastic(well) for well in wells]
    return replace(survey, wells=tuple(wells))


def _check_target(survey: Survey) -> None:
    target, axis = survey.target, survey.axis
    if not survey.wells and not target.reflects:
        raise InputError(f"target={target.name} can only be learned from logs. Give wells=.")
    for curve in target.curves if survey.wells else ():
        logged = [well for well in survey.wells if has_curves(well, (curve,))]
        if not logged:
            found = sorted({n for w in survey.wells for n in w.curves if has_curves(w, (n,))})
            raise InputError(
                f"No training well has {curve}; they have {', '.join(found) or 'no curves'}. "
                "Set target= to one of these, or name the curves with the logs. keys."
            )
        if not any(well.valid(curve, axis).any() for well in logged):
            times = np.concatenate([w.axis.times[np.isfinite(w.curves[curve])] for w in logged])
            raise InputError(
                f"The {curve} logs run from {times.min() * 1e3:.0f} to {times.max() * 1e3:.0f} ms "
                f"and the seismic from {axis.start * 1e3:g} to {axis.end * 1e3:g} ms. Check "
                "window= and the units of the time-depth tables."
            )


def _with_wavelets(
    survey: Survey, choices: list[WaveletChoice], traces: list[WellTrace], tie: TieSettings
) -> Survey:
    stacks = max(len(survey.angles), 1)
    length = tie.wavelet_length and tie.wavelet_length / 1e3
    wavelets: list[Wavelet] = []
    notes = []
    pairs = list(zip(survey.ties if traces else (), traces, strict=True))
    traces = [trace for record, trace in pairs if not record.set_aside]
    shaped = choices if traces else WaveletChoice.with_shapes(choices[:stacks], survey, (), length)
    for channel, choice in enumerate(choices):
        subject = "The wavelet" + f" of stack {channel + 1}" * (survey.channels > 1)
        note, doubtful = _DESCRIPTIONS[choice.kind], False
        if choice.kind == "fixed" and choice.shape:
            wavelet = choice.shape
            if traces and channel < stacks:
                ratio = amplitude_ratio(traces, channel, wavelet)
                if doubtful := not 0.4 < ratio < 2.5:
                    note += (
                        f". Warning: the seismic is {ratio:.3g} times as strong as its synthetic"
                    )
        elif channel >= stacks:
            wavelet = matched_to_vintage(wavelets[0], survey, channel, choice.shape is None)
            if choice.shape and choices[0].shape:
                wavelet = choice.shape.scaled(gain_over(wavelet, choices[0].shape))
            note = "is the first vintage's, matched to this one"
        elif traces:
            wavelet = restored_amplitude(traces, channel, survey.wavelets[channel])
            phase = phase_of(wavelet)
            note += f"; its phase is {round(phase)}°" + " (reversed polarity)" * (abs(phase) > 135)
        else:
            shape = shaped[channel].shape
            assert shape is not None
            seismic = sampled_seismic(survey)[:, channel]
            wavelet = scaled_without_wells(shape, seismic, survey.axis.interval)
            note = "is taken as zero-phase with normal polarity, scaled to typical reflectivity"
        if choice.arbitrary and choice.shape and channel < stacks:
            gain, to = gain_over(wavelet, choice.shape), "the wells" if traces else "typical rock"
            note = f"was given at an arbitrary scale, and is scaled to {to} by {gain:.3g}"
            note += " (reversed polarity)" * (gain < 0)
            doubtful = gain < 0
        wavelets.append(wavelet.resampled(survey.output_axis.interval))
        notes.append(Note(f"{subject} {note}.", "warning" if doubtful else "info", "wavelet"))
    ties = tuple(
        replace(record, synthetic=np.where(trace.used, trace.synthetic(wavelets)[0], np.nan))
        for record, trace in pairs
    )
    return replace(survey, wavelets=tuple(wavelets), ties=ties).noted(*notes)
