"""Surveys from files and from arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from seisnet import io
from seisnet.core import (
    Array,
    Case,
    Geometry,
    InputError,
    Note,
    Survey,
    TimeAxis,
    Truth,
    Wavelet,
    Well,
)
from seisnet.io.segy.headers import DETECTED
from seisnet.training import TrainedModel
from seisnet.wells import LogSettings, read_wells

PathLike = str | Path


def load(
    seismic: PathLike | Sequence[PathLike],
    wells: PathLike | None = None,
    *,
    angles: Sequence[float] = (),
    target: str = "impedance",
    window: Sequence[float] | None = None,
    upsample: int = 1,
    headers: io.Headers = DETECTED,
    logs: LogSettings | None = None,
    crs: str | int | None = None,
) -> Case:
    """Read SEG-Y and a wells.csv. The seismic stays on the disk until it is indexed.

    Args:
        seismic: a SEG-Y; or several, which are angle stacks with `angles` and vintages without.
        wells: a wells.csv.
        angles: of each stack, in degrees.
        target: what to estimate: `impedance`, `elastic_impedance`, `elastic`, `density` or a
            curve's mnemonic.
        window: start and end in seconds; by default all.
        upsample: output samples for each seismic sample.
        headers: how to read the SEG-Y headers, where detection is not enough.
        logs: how to read and condition the logs.
        crs: the seismic's coordinate system, such as `EPSG:32631`, for wells that are given in
            latitude and longitude or in another projection.

    Returns:
        The survey, and apart from it, as its truth, the wells marked blind.

    Example:
        >>> case = seisnet.load("line.sgy", "wells.csv", window=(0.6, 1.2))
    """
    survey = io.read_seismic(seismic, angles=angles, window=window, headers=headers)
    survey = replace(survey, target_name=target, upsample=upsample)
    training, blind = read_wells(wells, survey, logs or LogSettings(), crs) if wells else ((), ())
    return Case(replace(survey, wells=tuple(training)), Truth(wells=tuple(blind)))


def from_arrays(
    seismic: Array,
    interval: float,
    wells: Mapping[Any, Array | Mapping[str, Array]] | None = None,
    *,
    start: float = 0.0,
    wavelet: Wavelet | None = None,
    angles: Sequence[float] = (),
    target: str = "impedance",
    upsample: int = 1,
) -> Survey:
    """A survey from NumPy arrays.

    Args:
        seismic: (traces, samples) or (inlines, crosslines, samples). With `angles`, a further
            first axis holds the stacks.
        interval: between samples, in seconds.
        wells: index of a trace, or (inline, crossline) indices, to the target's log or to a
            mapping of curves. Logs have `upsample` samples for each seismic sample, with NaN in
            their gaps, and are taken to be tied already.
        start: the time of the first sample, in seconds.
        wavelet: of every stack; by default it is estimated.
        angles: of each stack, in degrees.
        target: what to estimate, as for `load`.
        upsample: output samples for each seismic sample.

    Returns:
        A survey whose traces are in the array's own order, inline by inline.

    Example:
        >>> survey = seisnet.from_arrays(section, 0.004, {20: impedance_log})
    """
    stacks = np.nan_to_num(np.asarray(seismic, dtype=np.float32), posinf=0, neginf=0)
    stacks = stacks if len(angles) else stacks[None]
    if stacks.ndim not in (3, 4) or not stacks.size:
        raise InputError(
            f"The seismic has shape {np.shape(seismic)}. Give (traces, samples) or (inlines, "
            "crosslines, samples), after an axis of stacks if there are angles."
        )
    if interval >= 0.1:
        raise InputError(f"interval={interval}: give it in seconds, such as 0.004.")
    shape, axis = stacks.shape[1:-1], TimeAxis(start, interval, stacks.shape[-1])
    drilled = []
    for number, (place, log) in enumerate((wells or {}).items(), 1):
        try:
            trace = int(np.ravel_multi_index(tuple(np.atleast_1d(place)), shape))
        except (TypeError, ValueError):
            raise InputError(f"The well at {place} is not on a grid of {shape} traces.") from None
        curves = log if isinstance(log, Mapping) else {target: log}
        curves = {name.lower(): np.asarray(values, float) for name, values in curves.items()}
        drilled.append(Well(f"W{number}", axis.upsampled(upsample), curves, trace, aligned=True))
    return Survey(
        np.ascontiguousarray(stacks.reshape(len(stacks), -1, axis.count).swapaxes(0, 1)),
        axis,
        Geometry.regular(*(shape if len(shape) == 2 else (1, *shape))),
        tuple(drilled),
        wavelets=(wavelet,) * len(stacks) if wavelet else (),
        angles=tuple(map(float, angles)),
        target_name=target,
        upsample=upsample,
    )


def load_for_model(
    model: TrainedModel,
    seismic: PathLike | Sequence[PathLike],
    *,
    angles: Sequence[float] = (),
    window: Sequence[float] | None = None,
    headers: io.Headers = DETECTED,
) -> Survey:
    """The seismic, by default within the times of training and read as the training file was."""
    single = isinstance(seismic, str | Path)
    first = Path(seismic if isinstance(seismic, str | Path) else str(seismic[0]))
    if first.is_file() and model.headers.get("bytes") == first.stat().st_size:
        unset = (key for key, value in asdict(headers).items() if value == getattr(DETECTED, key))
        known = {key: model.headers[key] for key in unset if model.headers.get(key) is not None}
        headers = replace(headers, **known)
    angles = angles or (model.angles if single else ())

    def read(times: Sequence[float] | None) -> Survey:
        return io.read_seismic(seismic, angles=angles, window=times, headers=headers)

    survey, trained = read(window), model.scaling.axis
    axis, slack = survey.axis, trained.interval / 2
    longer = axis.start < trained.start - slack or axis.end > trained.end + slack
    if window or not longer or axis.start >= trained.end or axis.end <= trained.start:
        return survey
    text = (
        f"The seismic runs from {axis.start * 1e3:g} to {axis.end * 1e3:g} ms. Only the "
        f"{trained.start * 1e3:g} to {trained.end * 1e3:g} ms of training is used; "
        "window= widens it."
    )
    return read([trained.start, trained.end]).noted(Note(text, "warning", "seismic"))


def as_case(source: Survey | Case) -> Case:
    """`source`, with an empty truth if it is only a survey."""
    return source if isinstance(source, Case) else Case(source)


def survey_for(
    model: TrainedModel, source: Survey | Case | PathLike | Sequence[PathLike]
) -> Survey:
    """The survey that `source` is or holds, or the files that it names, read for `model`."""
    if isinstance(source, Survey | Case):
        return as_case(source).survey
    return load_for_model(model, source)
