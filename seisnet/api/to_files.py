"""Predicting and inverting tile by tile, in bounded memory, into a run folder."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any

from seisnet.api.further_volumes import checked_names
from seisnet.api.methods import SolverMethod
from seisnet.api.runs import run_inversion, run_prediction
from seisnet.api.surveys import PathLike, as_case, survey_for
from seisnet.core import Case, Progress, Result, Survey
from seisnet.interpretation import HorizonSettings
from seisnet.runtime.identity import Identity, contents_of, logs_of
from seisnet.runtime.outputs import read_result
from seisnet.runtime.session import RunOptions, Session, open_session
from seisnet.solvers import SOLVERS, Solver
from seisnet.training import TrainedModel, load_checkpoint


def predict_to_files(
    model: TrainedModel | PathLike,
    survey: Survey | Case | PathLike | Sequence[PathLike],
    out: PathLike,
    *,
    amplitude_scale: float | None = None,
    write: Sequence[str] = (),
    memory: str | float = "4GB",
    device: str = "auto",
    overwrite: bool = False,
    resume: bool = False,
    report: bool = True,
    progress: Progress | None = None,
) -> Result:
    """Apply a trained model to a survey of any size, as `seisnet predict` does.

    Args:
        model: or the path of its checkpoint.
        survey: or its SEG-Y files; see `predict`. A case is also scored against its truth.
        out: the run folder. It receives NAME.sgy for each volume, metrics.json and report.html,
            all at once when they are whole.
        amplitude_scale: brings the amplitudes to those of training; by default from the data.
        write: further volumes: `background`, `residual`, `synthetic`, `relative`, `p10`, `p90` or
            `geological_time` (in ms). One that the method cannot give is refused at once.
        memory: the most to use, such as "500MB"; a number is gigabytes.
        device: `auto`, `cpu` or `cuda:N`.
        overwrite: replace an earlier result in `out`.
        resume: keep the tiles that the same call finished before it was interrupted.
        report: write report.html.
        progress: called with the traces done and the traces in all.

    Returns:
        The result, whose (traces, samples) volumes are read from `out` when they are indexed.
        Its diagnostics are metrics.json.

    Example:
        >>> result = seisnet.predict_to_files(model, "cube.sgy", "runs/cube", memory="2GB")
        >>> first_traces = result.volumes["impedance"][:100]
    """
    names = checked_names(write)
    trained = model if isinstance(model, TrainedModel) else load_checkpoint(model)
    case = survey if isinstance(survey, Case) else Case(survey_for(trained, survey))
    options = RunOptions(
        out=out,
        overwrite=overwrite,
        resume=resume,
        memory=memory,
        device=device,
        report=report,
        progress=progress,
    )
    settings = {"model": {"name": trained.name}, "amplitude_scale": amplitude_scale, "write": names}
    weights = {"the model": (trained.options, trained.weights, trained.scaling, trained.anchor)}
    with _session("predict", case, options, settings, weights) as session:
        if session:
            run_prediction(session, case, trained, amplitude_scale, names)
    return read_result(Path(out), case.survey)


def invert_to_files(
    survey: Survey | Case,
    solver: str | Solver,
    out: PathLike,
    *,
    extraction: HorizonSettings | None = None,
    write: Sequence[str] = (),
    memory: str | float = "4GB",
    device: str = "auto",
    overwrite: bool = False,
    resume: bool = False,
    report: bool = True,
    progress: Progress | None = None,
) -> Result:
    """Run a classical solver on a survey of any size, as `seisnet invert` does.

    Args:
        survey: as for `invert`. A case is also scored against its truth.
        solver: a registered name, or one of `seisnet.solvers` with its settings.
        out: the run folder; see `predict_to_files`.
        extraction: how the boundaries of classes become horizons.
        write: further volumes: `background`, `residual`, `synthetic`, `relative`, `p10`, `p90` or
            `geological_time` (in ms). One that the method cannot give is refused at once.
        memory: the most to use, such as "500MB"; a number is gigabytes.
        device: `auto`, `cpu` or `cuda:N`.
        overwrite: replace an earlier result in `out`.
        resume: keep the tiles that the same call finished before it was interrupted.
        report: write report.html.
        progress: called with the work done, the work in all, and the misfit.

    Returns:
        The result, whose (traces, samples) volumes are read from `out` when they are indexed.
        Its diagnostics are metrics.json.

    Example:
        >>> case = seisnet.load("cube.sgy", "wells.csv")
        >>> result = seisnet.invert_to_files(case, "tv", "runs/tv", memory="2GB")
    """
    case, names = as_case(survey), checked_names(write)
    options = RunOptions(
        out=out,
        overwrite=overwrite,
        resume=resume,
        memory=memory,
        device=device,
        report=report,
        progress=progress,
    )
    method = SolverMethod.of(solver, device, extraction).for_case(case)
    chosen, kind = method.solver, type(method.solver)
    keys = asdict(chosen) if is_dataclass(chosen) else vars(chosen)
    settings = {
        "solver": {"name": SOLVERS.name_of(kind) or kind.__name__, **keys},
        "extraction": asdict(method.extraction),
        "write": names,
    }
    with _session("invert", case, options, settings, logs_of(case)) as session:
        if session:
            on_own_device = SolverMethod(chosen, session.team.device, method.extraction)
            run_inversion(session, case, on_own_device, validated=False, write=names)
    return read_result(Path(out), case.survey)


@contextmanager
def _session(
    command: str,
    case: Case,
    options: RunOptions,
    settings: Mapping[str, Any],
    inputs: Mapping[str, Any],
) -> Iterator[Session | None]:
    """The session, begun; None if it was finished before. All processes leave it together."""
    source = case.survey.source
    files = [source.file.path] if source else []
    described = {"seismic": str(files[0]) if files else None, **settings, "memory": options.memory}
    job = {**settings, "memory": options.memory, **contents_of(case.survey), **inputs}
    with open_session(command, options, files) as session:
        session.settings = json.loads(json.dumps(described, default=str))
        session.subject = files[0].name if files else ""
        yield session if session.begin(Identity.of(command, job)) else None
        session.team.wait()
