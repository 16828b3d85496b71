"""`seisnet train`."""

from dataclasses import asdict, replace
from pathlib import Path

from seisnet.api import network_job
from seisnet.core import Survey
from seisnet.core.job import Job
from seisnet.training import TrainedModel, TrainSettings, load_checkpoint, save_checkpoint
from seisnet.workflows.config import Config
from seisnet.workflows.identity import files_of, first_file_size
from seisnet.workflows.inputs import guide_horizons, prepared, read_case, sources
from seisnet.workflows.runtime.tiles import run_job
from seisnet.workflows.session import Session, session
from seisnet.workflows.validation import validate


def run(config: Config) -> None:
    trainer = {key: value for key, value in config["trainer"].items() if key != "devices"}
    if trainer["refine_wavelet"] is None and files_of(config, "wavelet"):
        trainer["refine_wavelet"] = False  # a file is used as it is
    settings = TrainSettings.for_model(config["model"]["name"], **trainer)
    config["trainer"] |= asdict(settings)
    with session("train", config) as run:
        case = read_case(config)
        if not run.begin(case):
            return

        def left_out(others: Survey, name: str) -> Job:
            survey = prepared(others, config, build_background=False)
            model = _train(run, survey, settings, name, log_folder=None)
            return network_job(model, survey, device=run.team.device)

        metrics, blind_logs = validate(run, case, left_out)
        metrics |= {"sources": sources(case, config)}
        survey = prepared(case.survey, config, build_background=False)
        checkpoint = run.folder.staged("model.ckpt")
        if not run.team.from_leader(checkpoint.exists):
            model = _train(run, survey, settings, "training", run.folder.staged("tensorboard"))
            if config["seismic"]:
                headers = {**config["headers"], "bytes": first_file_size(config)}
                model = replace(model, headers=headers)
            run.team.from_leader(lambda: save_checkpoint(checkpoint, model))
        # From the file, so that `seisnet predict` is sure to repeat this result.
        job = network_job(load_checkpoint(checkpoint), survey, device=run.team.device)
        result = run_job(run, job, "Predicting", "traces")
        run.finish(replace(case, survey=job.survey), result, metrics, blind_logs=blind_logs)


def _train(
    run: Session, survey: Survey, settings: TrainSettings, name: str, log_folder: Path | None
) -> TrainedModel:
    from seisnet.training.train import train_model  # Lightning takes seconds to import

    options = dict(run.config["model"])
    with run.progress(name.replace("_", " ").capitalize(), "steps") as progress:
        return train_model(
            survey,
            options.pop("name"),
            run.config["forward"]["name"],
            settings,
            options=options,
            horizons=guide_horizons(survey, run.config),
            seed=run.config["seed"],
            device=run.team.device,
            log_folder=log_folder if run.team.leads else None,
            snapshot_folder=run.folder.saved / name,
            progress=progress,
        )
