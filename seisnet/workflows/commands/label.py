"""`seisnet label`."""

from typing import Any

from seisnet import io
from seisnet.core import Case, InputError, Survey
from seisnet.core.job import Job
from seisnet.datasets import load_case
from seisnet.datasets.f3_structures import exemplars_file
from seisnet.evaluation.report.contact_sheet import write_contact_sheet
from seisnet.interpretation import (
    Exemplar,
    LabelSettings,
    find_similar,
    fit_labeller,
    read_exemplars,
)
from seisnet.runtime.outputs import finish
from seisnet.runtime.session import Session
from seisnet.runtime.tiles import run_job
from seisnet.workflows.config import Config, numbers, required, settings, window_seconds
from seisnet.workflows.inputs import windowed
from seisnet.workflows.session import begin, session


def run(config: Config) -> None:
    named = config.get("data") if not config["seismic"] else None
    if named and named["name"] == "f3_structures":
        config["exemplars"] = config["exemplars"] or str(exemplars_file())
    elif not named:
        required(config, "seismic", "the SEG-Y to label")
    querying = config["query"]["trace"] is not None or config["query"]["time"] is not None
    if not querying:
        required(
            config, "exemplars", "a CSV of class, trace and time; or query.trace and query.time"
        )
    headers = settings(io.Headers, config["headers"], "headers")
    texture = settings(LabelSettings, {**config["label"], "seed": config["seed"]}, "label")
    with session("label", config) as run:
        window = window_seconds(config)
        if named:
            case = windowed(load_case(**named), window)
        else:
            case = Case(io.read_seismic(config["seismic"], window=window, headers=headers))
        survey = case.survey
        exemplars = (
            read_exemplars(config["exemplars"], survey, headers) if config["exemplars"] else ()
        )
        if not begin(run, config):
            return
        if querying and run.team.leads:
            _retrieve(run, config["query"], survey, texture, headers)
        if not exemplars:
            finish(run, case, None)
            return
        labeller = fit_labeller(survey, exemplars, texture, device=run.team.device)
        job = Job(
            survey,
            lambda block, progress, first, _: labeller.label(block, progress, first_column=first),
            (0, labeller.halo),
            labeller.bytes_per_trace(survey),
        )
        finish(run, case, run_job(run, job, "Labelling", "sections"))


def _retrieve(
    run: Session, query: dict[str, Any], survey: Survey, texture: LabelSettings, headers: io.Headers
) -> None:
    """Stage matches.csv and matches.png."""
    geometry = survey.geometry
    time = numbers({"query.time": query["time"]}, "query.time", "milliseconds", 1)
    if type(query["trace"]) is not int or not time:
        raise InputError("A query needs query.trace, counted from 1, and query.time in ms.")
    source = io.read_seismic(query["seismic"], headers=headers) if query["seismic"] else survey
    point = Exemplar("query", source, query["trace"] - 1, time[0] / 1e3)
    with run.progress("Searching", "sections") as progress:
        found = find_similar(
            survey, point, query["count"], texture, progress, device=run.team.device
        )
    places = (geometry.inline, geometry.crossline, geometry.x, geometry.y)
    rows = [
        [
            rank,
            round(match.similarity, 4),
            match.trace + 1,
            *("" if values is None else values[match.trace] for values in places),
            round(match.time * 1e3, 3),
        ]
        for rank, match in enumerate(found.matches, 1)
    ]
    header = ("rank", "similarity", "trace", "inline", "crossline", "x", "y", "time")
    io.write_csv(run.folder.staged("matches.csv"), header, rows)
    write_contact_sheet(run.folder.staged("matches.png"), found, geometry)
