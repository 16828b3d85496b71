"""What the `background` key asks for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from seisnet import io
from seisnet.core import Array, Horizon, InputError, Note, Survey, Traces
from seisnet.physics import gardner_density, mudrock_vs
from seisnet.wells.background.baseline import logs_of
from seisnet.wells.background.build import background_record, build_background
from seisnet.wells.background.given_velocity import check_velocity, velocity_at
from seisnet.wells.background.odd_level import odd_level_notes
from seisnet.wells.lazy_volume import LazyVolume, bridge_gaps
from seisnet.wells.ties.strays import wells_in_use

BackgroundSpec = str | Path | float

_NOMINAL = {"vp": 2500.0, "vs": 1000.0, "density": 2.0}
_NOMINAL_IMPEDANCE = 5000.0
_MOSTLY_LOGGED = 0.7  # of the window
_WITHOUT_VELOCITY = Note(
    "Warning: the background is given, so velocity= has no part in it.", "warning", "background"
)


def with_background(
    survey: Survey, spec: BackgroundSpec | Sequence[BackgroundSpec], horizons: Sequence[Horizon]
) -> Survey:
    """The survey with the background that `spec` names; see `prepare`."""
    curves = survey.target.curves
    specs = list(spec) if isinstance(spec, Sequence) and not isinstance(spec, str) else [spec]
    keyword = str(specs[0]).lower() if len(specs) == 1 else ""
    if keyword == "none":
        return survey
    if keyword == "auto" and set(curves) <= set(survey.background):
        read = survey.velocity is None or any(
            getattr(getattr(model, "compute", None), "velocity", None) is survey.velocity
            for model in survey.background.values()
        )
        return survey if read else survey.noted(_WITHOUT_VELOCITY)
    if keyword == "auto" and survey.wells:
        built = replace(
            survey, background={**build_background(survey, horizons), **survey.background}
        )
        used = wells_in_use(built)
        return built.noted(*how_it_was_built(used), *odd_level_notes(used))
    if keyword == "auto" and survey.velocity is not None:
        check_velocity(survey, survey.velocity)
        shape = (survey.geometry.count, survey.axis.count)
        rocks = {c: LazyVolume(shape, _FromVelocity(survey.velocity, c)) for c in curves}
        return replace(survey, background=rocks).noted(
            _note(
                "With no well, the background is the processing velocities as they are, with "
                "density by Gardner's relation and Vs by the mudrock line."
            )
        )
    if survey.velocity is not None and keyword != "auto":
        survey = survey.noted(_WITHOUT_VELOCITY)
    if keyword == "auto":
        specs = [_NOMINAL.get(curve, _NOMINAL_IMPEDANCE) for curve in curves]
    if len(specs) == 1 and survey.target.name == "elastic_impedance":
        specs *= len(curves)
    if len(specs) != len(curves):
        raise InputError(f"background= needs a file or a number for each of {', '.join(curves)}.")
    models = {}
    for curve, one in zip(curves, specs, strict=True):
        try:
            level = float(str(one))
        except ValueError:
            models[curve] = _from_file(str(one), curve, survey)
            survey = survey.noted(
                _note(f"The background {curve} is read from {Path(str(one)).name}.")
            )
            continue
        if not np.isfinite(level) or (survey.target.logarithmic and level <= 0):
            raise InputError(f"background={one}: give a positive {curve}, a SEG-Y file or auto.")
        shape = (survey.geometry.count, survey.axis.count)
        models[curve] = LazyVolume(shape, _Constant(level, assumed=keyword == "auto"))
        survey = replace(survey, relative=survey.relative or not survey.wells)
        survey = survey.noted(_note(f"The background {curve} is a constant {level:g}."))
    return replace(survey, background=models)


def is_automatic(model: Traces) -> bool:
    """Whether `background=auto` made `model` for want of wells."""
    made = getattr(model, "compute", None)
    return isinstance(made, _FromVelocity) or (isinstance(made, _Constant) and made.assumed)


def _note(text: str) -> Note:
    return Note(text, topic="background")


def how_it_was_built(
    survey: Survey, subject: str = "The background {} is the low-passed logs"
) -> list[Note]:
    """A note on each background from the wells; its curve's name goes into `subject`."""
    notes = []
    for curve, record in background_record(survey).items():
        follow, share = record["share_that_the_wells_favour"], record["follows_layers"]
        text = f"{subject.format(curve)}; {share:.0%} of it follows the layers"
        text += ", which one well cannot check." if len(survey.wells) < 2 else "."
        if follow < 0.995:
            text += f" The left-out wells favour constant time for {1 - follow:.0%}."
        if record["layers_lost"] >= 0.005:
            text += (
                f" In {record['layers_lost']:.0%} of the volume no unbroken reflection leads to a "
                "well, and it is blurred."
            )
        text += (
            f" {record['trend_at_constant_time']:.0%} of the logs' trend is taken as compaction."
        )
        if survey.velocity is not None:
            power = record["velocity_power"]
            text += f" Fitted at the wells, it varies as the velocities to the power {power:.2f}."
        text += _beyond_the_logs(survey, curve)
        notes.append(Note(text, "warning" if share < 0.5 else "info", "background"))
    return notes


def _beyond_the_logs(survey: Survey, curve: str) -> str:
    """A sentence on what is assumed, if much of the window lies above or below every log."""
    logged = np.isfinite(logs_of(survey, curve, survey.axis)).any(axis=0)
    top, base = survey.axis.times[logged][[0, -1]]
    if base - top >= _MOSTLY_LOGGED * (survey.axis.end - survey.axis.start):
        return ""
    text = f" The logs reach from {top * 1e3:.0f} to {base * 1e3:.0f} ms; beyond that the level is "
    if not survey.target.logarithmic:
        return text + "a guess."
    if survey.velocity is None:
        return text + "a guess from the usual compaction, which velocity= would improve."
    return text + "that of the velocities, as far as they agree with the logs."


def _from_file(path: str, curve: str, survey: Survey) -> Traces:
    """A model in the curve's own units; its dead traces and samples take the typical profile."""
    volume = io.read_volume(path, survey)
    if not survey.target.logarithmic:
        return volume
    sample = volume[survey.sample_traces(400)]
    if not (sample > 0).any() or (sample < 0).mean() > 0.01:
        raise InputError(
            f"{path} holds zero or negative values, so it is not a model of absolute {curve}. "
            "Give another file, a constant or background=auto."
        )
    typical = np.ma.median(np.ma.masked_less_equal(sample, 0), axis=0).filled(np.nan)
    ratio = np.nanmedian(typical) / _NOMINAL.get(curve, _NOMINAL_IMPEDANCE)
    scale = 1e-3 if ratio > 100 else 1e3 if ratio < 0.01 else 1.0  # kg/m³ or km/s
    return LazyVolume(
        (volume.shape[0], volume.shape[1]), _Model(volume, bridge_gaps(typical), scale)
    )


@dataclass(frozen=True, eq=False)
class _FromVelocity:
    velocity: Traces
    curve: str

    def __call__(self, traces: Array) -> Array:
        vp = velocity_at(self.velocity, traces)
        rock = {"vp": vp, "vs": mudrock_vs(vp), "density": gardner_density(vp)}
        return rock.get(self.curve, vp * rock["density"])


@dataclass(frozen=True)
class _Constant:
    level: float
    assumed: bool

    def __call__(self, traces: Array) -> Array:
        return np.full((len(traces), 1), self.level)


@dataclass(frozen=True, eq=False)
class _Model:
    volume: Traces
    typical: Array
    scale: float

    def __call__(self, traces: Array) -> Array:
        values = self.volume[traces]
        return np.where(values > 0, values, self.typical) * self.scale
