"""Bringing another survey to the sampling and amplitudes that a network was trained on."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seisnet.core import Array, InputError, Note, Survey, TimeAxis, Traces
from seisnet.core.numerics import sinc_resampling
from seisnet.training.inference.survey_match import Match
from seisnet.training.inference.trained_model import TrainedModel
from seisnet.training.scaling import seismic_rms

_SAME_SCALE = 2.0  # geology alone can change a survey's RMS by about this factor
_MUCH_OFF = 0.02  # of the traces; more than this off the training survey is worth a warning
_SINC_LOBES = 8
_MAX_RESAMPLING = 8


def conform(
    survey: Survey, model: TrainedModel, amplitude_scale: float | None = None
) -> tuple[Survey, Match | None]:
    """`survey` as the model needs it, with each change in its notes, and where it lies.

    Args:
        amplitude_scale: the factor that brings its amplitudes to the training survey's; by
            default it is found from the data.
    """
    trained, axis = model.scaling.axis, survey.axis
    if survey.channels != model.layout.channels or survey.angles not in ((), model.angles):
        raise InputError(
            f"The model was trained on {model.layout.channels} stack(s) at angles "
            f"{list(model.angles)}, and was given {survey.channels} at {list(survey.angles)}. Give "
            "seismic= the same stacks in the same order."
        )
    if axis.end <= trained.start or axis.start >= trained.end:
        raise InputError(
            f"The seismic runs from {_span(axis)}, and the model knows only {_span(trained)}. "
            "Train on wells that cover this time range."
        )
    if amplitude_scale is not None and not (np.isfinite(amplitude_scale) and amplitude_scale):
        raise InputError(f"amplitude_scale={amplitude_scale}: give a number other than 0.")
    notes: list[str] = []
    warnings: list[str] = []
    traces = _Conformed(survey.seismic, np.ones(survey.channels, np.float32))
    if not np.isclose(axis.interval, trained.interval, rtol=1e-4):
        axis, resampling = _resampling(axis, trained)
        traces = replace(traces, resampling=resampling)
        notes.append(
            f"The seismic was resampled from {survey.axis.interval * 1e3:g} ms to the "
            f"{trained.interval * 1e3:g} ms of training, and the result follows that sampling."
        )
    if axis.start < trained.start - axis.interval or axis.end > trained.end + axis.interval:
        warnings.append(
            f"The seismic runs from {_span(axis)}, beyond the {_span(trained)} of training. "
            "The trend is held constant there, so the level is not to be trusted."
        )
    elif not axis.matches(trained):
        notes.append(f"The seismic covers {_span(axis)} of the {_span(trained)} of training.")
    if survey.geometry.is_cube != model.layout.cube:
        notes.append("The model was trained on a " + ("cube." if model.layout.cube else "line."))
    survey = replace(
        survey,
        seismic=traces,
        axis=axis,
        angles=model.angles,
        target_name=model.target_name,
        upsample=model.layout.upsample,
        wavelets=model.wavelets,
        background={},
    )
    match = model.footprint.find_in(survey)
    gain = np.full(survey.channels, amplitude_scale or 1.0)
    if amplitude_scale is None:
        gain, note = _gain(survey, model, match)
        notes += [note] if note else []
    if model.anchor:
        warnings += _off_the_footprint(survey, match, widened=model.anchor.foreign is not None)
    traces = replace(traces, gain=gain.astype(np.float32))
    said = [Note(text, "warning", "seismic") for text in warnings]
    said += [Note(text, "info", "seismic") for text in notes]
    return replace(survey, seismic=traces).noted(*said), match


def _off_the_footprint(survey: Survey, match: Match | None, widened: bool) -> list[str]:
    intervals = "widened, but not tested" if widened else "not calibrated"
    if match is None:
        return [
            "Warning: this is not the survey that the model was trained on, so no well corrects "
            "the network here, and its lowest frequencies are a guess. Its intervals are "
            f"{intervals} for this survey. Train on wells that lie in it."
        ]
    if (share := match.share_off(survey)) < _MUCH_OFF:
        return []
    return [
        f"Warning: {share:.0%} of these traces lie off the survey that the model was trained on. "
        "The wells' correction fades there, so the lowest frequencies become a guess, and the "
        f"intervals are {intervals}. Train on wells that lie in this survey."
    ]


def _gain(survey: Survey, model: TrainedModel, match: Match | None) -> tuple[Array, str]:
    if match and match.gain is not None:
        ratio, basis = match.gain, "at the same traces"
        same = bool(np.allclose(ratio, 1, atol=1e-6))
    else:
        ratio = seismic_rms(survey.seismic[survey.sample_traces()]) / model.scaling.rms
        basis, same = "in RMS", bool(np.all(np.abs(np.log(ratio)) < np.log(_SAME_SCALE)))
    times = ", ".join(f"{value:.3g}" for value in ratio)
    action = "left as they are" if same else "scaled to match"
    note = (
        f"Amplitudes are {times} times those of training {basis}, and were {action}. "
        "amplitude_scale= sets the factor."
    )
    silent = same and bool(np.allclose(ratio, 1, atol=1e-3))
    return np.ones_like(ratio) if same else 1 / ratio, "" if silent else note


def _resampling(axis: TimeAxis, trained: TimeAxis) -> tuple[TimeAxis, Array]:
    """The samples of the training grid inside `axis`, and a windowed-sinc matrix onto them."""
    if not 1 / _MAX_RESAMPLING <= axis.interval / trained.interval <= _MAX_RESAMPLING:
        raise InputError(
            f"The seismic is sampled at {axis.interval * 1e3:g} ms and the model at "
            f"{trained.interval * 1e3:g} ms, too different to resample. Train on data like these."
        )
    first = np.ceil((axis.start - trained.start) / trained.interval - 1e-4)
    start = float(trained.start + first * trained.interval)
    target = TimeAxis(
        start, trained.interval, int((axis.end - start) / trained.interval + 1e-4) + 1
    )
    kernel = sinc_resampling(axis, target, _SINC_LOBES)
    return target, kernel.astype(np.float32)


@dataclass(frozen=True, eq=False)
class _Conformed:
    source: Traces
    gain: Array
    resampling: Array | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        shape = self.source.shape
        return shape if self.resampling is None else (*shape[:2], self.resampling.shape[1])

    def __getitem__(self, index: Any, /) -> Array:
        traces = self.source[index] * self.gain[:, None]
        return traces if self.resampling is None else traces @ self.resampling


def _span(axis: TimeAxis) -> str:
    return f"{axis.start * 1e3:g} to {axis.end * 1e3:g} ms"
