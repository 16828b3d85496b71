"""`seisnet invert`."""

from dataclasses import replace

from seisnet.api import solver_job, with_horizons
from seisnet.core import Case, Survey
from seisnet.core.job import Job
from seisnet.interpretation.horizons import HorizonSettings
from seisnet.io.segy.read import read_volume
from seisnet.solvers import SOLVERS, Segmentation, Solver
from seisnet.workflows.config import Config, settings
from seisnet.workflows.inputs import prepared, read_case, sources
from seisnet.workflows.runtime.tiles import run_job
from seisnet.workflows.session import session
from seisnet.workflows.validation import validate


def run(config: Config) -> None:
    extraction = settings(HorizonSettings, config["extraction"], "extraction")
    with session("invert", config) as run:
        case = read_case(config)
        solver = _solver(config, case)
        if not run.begin(case):
            return

        def job_for(survey: Survey, _: str = "") -> Job:
            return solver_job(solver, _ready(survey, solver, config), run.team.device)

        metrics, blind_logs = validate(run, case, job_for)
        metrics["sources"] = sources(case, config)
        if getattr(solver, "classes", None):
            metrics["sources"]["classes"] = "given"
        job = job_for(case.survey)
        result = run_job(run, job, "Inverting", "iterations")
        if result:
            result = with_horizons(result, job.survey, extraction)
        run.finish(replace(case, survey=job.survey), result, metrics, blind_logs=blind_logs)


def _solver(config: Config, case: Case) -> Solver:
    keys = dict(config["solver"])
    if "classes" in keys and keys["classes"] is None and case.classes:
        keys["classes"] = case.classes
    return settings(SOLVERS[keys["name"]], keys, "solver")


def _ready(survey: Survey, solver: Solver, config: Config) -> Survey:
    """Segmentation reads its volume from the background, which may be given as `seismic=`."""
    alone = config["seismic"] and config["background"] == "auto" and survey.channels == 1
    if isinstance(solver, Segmentation) and alone:
        path = config["seismic"][0] if isinstance(config["seismic"], list) else config["seismic"]
        volume = read_volume(path, survey, survey.source.headers)
        if (volume[survey.sample_traces(64)] >= 0).all():
            return replace(survey, background={survey.target.curves[0]: volume})
    return prepared(survey, config)
