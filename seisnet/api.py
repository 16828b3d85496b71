"""The main job in a few calls, without Hydra. Times here are in seconds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from seisnet import io
from seisnet.core import (
    Array,
    Case,
    Geometry,
    InputError,
    Progress,
    Result,
    Survey,
    TimeAxis,
    Truth,
    Wavelet,
    Well,
)
from seisnet.core.job import Job
from seisnet.evaluation import score, write_report
from seisnet.evaluation.scoring import Row, with_means
from seisnet.evaluation.tables import score_tables
from seisnet.evaluation.validation import leave_out
from seisnet.interpretation.horizons import extract_horizons
from seisnet.io.safe import volume_file
from seisnet.io.segy.headers import DETECTED
from seisnet.solvers import SOLVERS, Solver
from seisnet.training import TrainedModel, TrainSettings
from seisnet.training.inference.predictor import Predictor
from seisnet.wells import LogSettings, prepare, read_wells
from seisnet.wells.background.choice import with_background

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
) -> Case:
    """SEG-Y and a wells.csv as a case: the survey, and apart from it the wells marked blind."""
    survey = io.read_seismic(seismic, angles=angles, window=window, headers=headers)
    survey = replace(survey, target_name=target, upsample=upsample)
    training, blind = read_wells(wells, survey, logs or LogSettings()) if wells else ((), ())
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
        wells: index of a trace, or (inline, crossline) indices, to the target's log or to a
            mapping of curves. Logs have `upsample` samples for each seismic sample, with NaN in
            their gaps, and are taken to be tied already.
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


def train(
    survey: Survey | Case,
    model: str = "default",
    forward: str = "auto",
    *,
    options: Mapping[str, Any] | None = None,
    seed: int = 0,
    device: str = "auto",
    progress: Progress | None = None,
    **settings: Any,
) -> TrainedModel:
    """Train a network, after `prepare` unless that was done.

    Args:
        options: the network's sizes.
        settings: fields of `TrainSettings`, such as `max_steps`.
    """
    from seisnet.training.train import train_model  # Lightning takes seconds to import

    return train_model(
        _prepared(survey, background="none"),
        model,
        forward,
        TrainSettings.for_model(model, **settings),
        options=options,
        seed=seed,
        device=device,
        progress=progress,
    )


def predict(
    model: TrainedModel,
    survey: Survey | Case,
    *,
    amplitude_scale: float | None = None,
    device: str = "auto",
    progress: Progress | None = None,
) -> Result:
    """Apply a trained model to a whole survey, in memory."""
    job = network_job(model, _survey_of(survey), amplitude_scale, device)
    result = job.run(job.survey, progress, 0, None)
    changes = (note for note in job.survey.notes if note not in _survey_of(survey).notes)
    return replace(result, notes=(*result.notes, *changes))


def invert(
    survey: Survey | Case,
    solver: str | Solver = "tv",
    *,
    device: str = "auto",
    progress: Progress | None = None,
) -> Result:
    """Run a classical solver in memory, after `prepare` unless that was done.

    `solver` is a name, or one of `seisnet.solvers` with its settings.
    """
    prepared = _prepared(survey, background="auto")
    return with_horizons(
        _solver(solver).solve(prepared, device=device, progress=progress), prepared
    )


def leave_one_out(
    survey: Survey | Case, method: str | Solver = "default", *, seed: int = 0, **settings: Any
) -> list[Row]:
    """Scores of each well when it is left out of everything, then their mean.

    `method` is a network's name, with `settings` as for `train`, or a solver as for `invert`.
    """
    case = survey if isinstance(survey, Case) else Case(survey)

    def job(others: Survey) -> Job:
        if isinstance(method, Solver) or method in SOLVERS:
            if settings:
                raise InputError("Give a solver's settings to the solver itself.")
            return solver_job(_solver(method), prepare(others))
        prepared = prepare(others, background="none")
        return network_job(train(prepared, method, seed=seed, **settings), prepared)

    turns = [leave_out(case, index, job) for index in range(max(len(case.survey.wells), 1))]
    return with_means([row for turn in turns for row in turn.rows])


def save(folder: PathLike, result: Result, survey: Survey | Case, overwrite: bool = False) -> None:
    """Write each volume as SEG-Y with the survey's headers, and report.html.

    Given a case, the report also scores the result against its truth.
    """
    folder, case = Path(folder), survey if isinstance(survey, Case) else Case(survey)
    names = [volume_file(name) for name in result.volumes]
    names += ["report.html", *["horizons.csv"] * bool(result.horizons)]
    if not overwrite and (taken := [name for name in names if (folder / name).exists()]):
        raise InputError(f"{folder / taken[0]} exists. Choose another folder, or overwrite=True.")
    for name, volume in result.volumes.items():
        io.write_segy(folder / volume_file(name), volume, case.survey, result.axis)
    if result.horizons:
        io.write_horizons(folder / "horizons.csv", result.horizons, case.survey.geometry)
    shown = case.survey
    if shown.wells and shown.output_axis.matches(result.axis):
        shown = _prepared(shown, background="none")
    tables = score_tables(score(result, replace(case, survey=shown)))
    write_report(
        folder / "report.html", shown, result, title="seisnet", truth=case.truth, tables=tables
    )


def network_job(
    model: TrainedModel, survey: Survey, amplitude_scale: float | None = None, device: str = "auto"
) -> Job:
    predictor = Predictor(model, survey, amplitude_scale, device)
    return Job(
        predictor.survey,
        lambda block, progress, _, kept: predictor.run(block, progress, kept),
        (predictor.halo, predictor.halo),
        predictor.bytes_per_trace(predictor.survey),
    )


def solver_job(solver: Solver, survey: Survey, device: str = "auto") -> Job:
    solver = solver.calibrated(survey)
    return Job(
        survey,
        lambda block, progress, *_: solver.solve(block, device=device, progress=progress),
        (solver.halo, solver.halo),
        solver.bytes_per_trace(survey),
    )


def with_horizons(result: Result, survey: Survey, *settings: Any) -> Result:
    """`result` with the boundaries of its classes, if it has any."""
    if "classes" not in result.volumes:
        return result
    horizons = extract_horizons(result.volumes["classes"], survey.geometry, result.axis, *settings)
    return replace(result, horizons=horizons)


def _survey_of(source: Survey | Case) -> Survey:
    return source.survey if isinstance(source, Case) else source


def _prepared(source: Survey | Case, background: str) -> Survey:
    survey = _survey_of(source)
    if survey.ties:
        return with_background(survey, background, ())
    return prepare(survey, background=background)


def _solver(solver: str | Solver) -> Solver:
    if isinstance(solver, Solver):
        return solver
    if solver not in SOLVERS:
        raise InputError(f"solver={solver} is unknown. Choose from {', '.join(SOLVERS)}.")
    return SOLVERS[solver]()
