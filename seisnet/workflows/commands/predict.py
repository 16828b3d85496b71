"""`seisnet predict`."""

from seisnet import io
from seisnet.api.further_volumes import checked_names
from seisnet.api.runs import run_prediction
from seisnet.api.surveys import load_for_model
from seisnet.core import Case
from seisnet.training import load_checkpoint
from seisnet.workflows.config import Config, numbers, required, settings, window_seconds
from seisnet.workflows.session import begin, session


def run(config: Config) -> None:
    checkpoint = required(config, "checkpoint", "the model.ckpt of a training run")
    seismic = required(config, "seismic", "the SEG-Y to apply it to")
    scale = numbers(config, "amplitude_scale", "one number", 1)
    write = checked_names(config["write"])
    with session("predict", config) as run:
        model = load_checkpoint(checkpoint)
        survey = load_for_model(
            model,
            seismic,
            angles=numbers(config, "angles", "degrees, as in [10,30]"),
            window=window_seconds(config),
            headers=settings(io.Headers, config["headers"], "headers"),
        )
        if begin(run, config):
            run_prediction(run, Case(survey), model, scale[0] if scale else None, write)
