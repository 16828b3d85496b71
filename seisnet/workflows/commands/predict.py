"""`seisnet predict`."""

from seisnet import io
from seisnet.api import network_job
from seisnet.core import Case, Survey
from seisnet.training import TrainedModel, load_checkpoint
from seisnet.workflows.config import Config, numbers, required, settings, window_seconds
from seisnet.workflows.identity import first_file_size
from seisnet.workflows.runtime.tiles import run_job
from seisnet.workflows.session import session


def run(config: Config) -> None:
    checkpoint = required(config, "checkpoint", "the model.ckpt of a training run")
    required(config, "seismic", "the SEG-Y to apply it to")
    scale = numbers(config, "amplitude_scale", "one number", 1)
    with session("predict", config) as run:
        model = load_checkpoint(checkpoint)
        survey = _read(config, model)
        job = network_job(model, survey, scale[0] if scale else None, run.team.device)
        if not run.begin():
            return
        for note in job.survey.notes:
            if note not in survey.notes or "window=" in note:
                run.say(note)
        run.finish(Case(job.survey), run_job(run, job, "Predicting", "traces"))


def _read(config: Config, model: TrainedModel) -> Survey:
    """The seismic, by default within the times of training and read as the training file was."""
    keys = config["headers"]
    if model.headers.get("bytes") == first_file_size(config):
        keys = {
            key: model.headers.get(key) if value is None else value for key, value in keys.items()
        }
    angles = numbers(config, "angles", "degrees, as in [10,30]")
    if not angles and not isinstance(config["seismic"], list):
        angles = list(model.angles)

    def read(window: list[float] | None) -> Survey:
        headers = settings(io.Headers, keys, "headers")
        return io.read_seismic(config["seismic"], angles=angles, window=window, headers=headers)

    survey, trained = read(window_seconds(config)), model.scaling.axis
    axis, slack = survey.axis, trained.interval / 2
    longer = axis.start < trained.start - slack or axis.end > trained.end + slack
    if config["window"] or not longer or axis.start >= trained.end or axis.end <= trained.start:
        return survey
    return read([trained.start, trained.end]).noted(
        f"The seismic runs from {axis.start * 1e3:g} to {axis.end * 1e3:g} ms. Only the "
        f"{trained.start * 1e3:g} to {trained.end * 1e3:g} ms of training is used; "
        "window= widens it."
    )
