"""`seisnet train`."""

from dataclasses import asdict, replace

from seisnet.api.further_volumes import checked_names
from seisnet.api.methods import NetworkMethod
from seisnet.api.runs import run_training
from seisnet.nets.network import complete_options
from seisnet.training import TrainSettings
from seisnet.workflows import extensions
from seisnet.workflows.config import Config
from seisnet.workflows.inputs import is_validated, preparation, read_case
from seisnet.workflows.session import begin, session

# A value in config.yaml would fix these.
_LEFT_TO_THE_SURVEY = ("wells", "refine_wavelet", "learning_rate")


def run(config: Config) -> None:
    method, validated = _method(config), is_validated(config)
    write = checked_names(config["write"])
    with session("train", config) as run:
        case = read_case(config)
        if begin(run, config, case):
            method = replace(method, device=run.team.device, preparation=preparation(config, case))
            run_training(run, case, method, validated, write)


def _method(config: Config) -> NetworkMethod:
    options, forward_options = dict(config["model"]), dict(config["forward"])
    model, forward = options.pop("name"), forward_options.pop("name")
    chosen = {key: value for key, value in config.chosen_in("trainer").items() if key != "devices"}
    complete_options(model, options)  # refuses an unknown one before the slow work
    config["trainer"] |= asdict(TrainSettings.for_model(model, **chosen))
    if model == "default":
        config["trainer"] |= {key: chosen.get(key) for key in _LEFT_TO_THE_SURVEY}
    return NetworkMethod(
        model=model,
        forward=forward,
        options=options,
        forward_options=forward_options,
        settings=chosen,
        losses=extensions.losses(config),
        callbacks=extensions.callbacks(config),
        logger=extensions.logger(config),
        lightning=extensions.lightning(config),
        seed=config["seed"],
    )
