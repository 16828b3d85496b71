"""Each kind of run, from its inputs to a published folder. The session has begun already."""

from dataclasses import replace
from typing import Any

from seisnet.api.further_volumes import check_training, with_further_volumes
from seisnet.api.methods import (
    NetworkMethod,
    Preparation,
    SolverMethod,
    network_job,
    prepared,
    with_horizons,
)
from seisnet.api.validation import validate
from seisnet.core import Case, InputError, Note, Survey
from seisnet.runtime.outputs import finish
from seisnet.runtime.session import Session
from seisnet.runtime.tiles import run_job
from seisnet.solvers import Solver
from seisnet.training import TrainedModel, TrainSettings, load_checkpoint, save_checkpoint

_NOTABLE_BYTES = 2**27


def run_training(
    session: Session,
    case: Case,
    method: NetworkMethod,
    validated: bool,
    write: tuple[str, ...] = (),
) -> None:
    """Train, keep the checkpoint, and predict the survey with it."""
    folder, team = session.folder, session.team
    blended = TrainSettings.for_model(method.model, **method.settings).holdout_folds > 0
    check_training(write, case.survey, blended)
    metrics, blind_logs = validate(session, case, method) if validated else ({}, {})
    metrics["sources"] = _sources(case.survey, method.preparation)
    survey, checkpoint = method.prepared(case.survey), folder.staged("model.ckpt")
    if not team.from_leader(checkpoint.exists):
        with session.progress("Training", "steps") as progress:
            logs = folder.logs if team.leads else None
            model = method.train(survey, progress, logs, folder.saved / "training")
        team.from_leader(lambda: save_checkpoint(checkpoint, model))
    # From the file, so that `seisnet predict` is sure to repeat this result.
    stored = load_checkpoint(checkpoint)
    job = network_job(stored, survey, device=team.device)
    if write:
        with session.expendable("the volumes in write="):
            job = network_job(stored, survey, device=team.device, write=write)
    result = run_job(session, job, "Predicting", "traces")
    finish(session, replace(case, survey=job.survey), result, metrics, blind_logs)


def run_prediction(
    session: Session,
    case: Case,
    model: TrainedModel,
    amplitude_scale: float | None,
    write: tuple[str, ...] = (),
) -> None:
    """Apply a trained model, tile by tile."""
    job = network_job(model, case.survey, amplitude_scale, session.team.device, write)
    for note in job.survey.notes:
        if note not in case.survey.notes or Note.of(note).level == "warning":
            session.tell(note)
    result = run_job(session, job, "Predicting", "traces")
    finish(session, replace(case, survey=job.survey), result)


def run_inversion(
    session: Session, case: Case, method: SolverMethod, validated: bool, write: tuple[str, ...] = ()
) -> None:
    """Run a solver, tile by tile."""
    method = method.for_case(case)
    _check_memory(session, case.survey, method.solver)
    job = with_further_volumes(method.trial(case.survey), write)
    metrics, blind_logs = validate(session, case, method) if validated else ({}, {})
    metrics["sources"] = _sources(case.survey, method.preparation)
    if getattr(method.solver, "classes", None):
        metrics["sources"]["classes"] = "given"
    if result := run_job(session, job, "Inverting", "iterations"):
        with session.expendable("horizons.csv"):
            result = with_horizons(result, job.survey, method.extraction)
    finish(session, replace(case, survey=job.survey), result, metrics, blind_logs)


def run_ties(session: Session, case: Case, preparation: Preparation) -> None:
    """Tie the wells and estimate the wavelet."""
    survey = case.survey
    if not survey.target.reflects:  # a tie is of impedance, whatever is to be estimated later
        survey = replace(survey, target_name="impedance")
    survey = prepared(survey, preparation, needs_background=False)
    if not survey.ties:
        raise InputError(" ".join(n for n in survey.notes if Note.of(n).topic == "tie"))
    rows: list[dict[str, Any]] = [
        {
            "well": tie.well + " (set aside)" * tie.set_aside,
            "correlation before": tie.correlation_before,
            "after": tie.correlation,
            "shift (ms)": 1e3 * tie.shift,
            "largest stretch (%)": 100 * tie.max_stretch,
        }
        for tie in survey.ties
    ]
    session.show([("Ties", rows)])
    finish(session, replace(case, survey=survey), None)


def _check_memory(session: Session, survey: Survey, solver: Solver) -> None:
    """Tell of matrices that no tiling can fit, before the system may kill the run for them."""
    if (needed := solver.fixed_bytes(survey)) > max(session.working_memory(), _NOTABLE_BYTES):
        text = (
            f"Traces of {survey.axis.count} samples need up to {needed / 2**30:.1f} GB for this "
            f"solver's matrices alone, so memory={session.options.memory} may not be kept. With a "
            "window= half as long they need a quarter of that."
        )
        session.note(Note(text, topic="settings"))


def _sources(survey: Survey, preparation: Preparation) -> dict[str, str]:
    """Where the wavelet and the background come from."""
    raw = survey.unprepared()
    chosen = preparation.get("wavelet", raw.preparation.wavelet if raw.preparation else "auto")
    background = raw.background or preparation.get("background", "auto") not in ("auto", "none")
    return {
        "wavelet": "given" if raw.wavelets or chosen != "auto" else "estimated",
        "background": "given" if background else "from the wells" if raw.wells else "none",
    }
