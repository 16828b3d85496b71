"""Keys that the user set, and that this run has no use for."""

import os
from collections.abc import Iterator

from seisnet.core import Case, Note
from seisnet.workflows.composition import dotted
from seisnet.workflows.config import Config


def idle_keys(command: str, config: Config, case: Case | None) -> list[Note]:
    """A warning for each group of such keys."""
    unset = {key for key, value in dotted(config) if value is None}
    notes = []
    for prefixes, reason in _idle(command, config, case):
        keys = sorted(
            key
            for key in config.typed - unset
            if any(key == prefix or key.startswith(f"{prefix}.") for prefix in prefixes)
        )
        if keys:
            verb = "has" if len(keys) == 1 else "have"
            text = f"{', '.join(keys)} {verb} no effect: {reason}."
            notes.append(Note(text, "warning", "settings"))
    return notes


def _idle(command: str, config: Config, case: Case | None) -> Iterator[tuple[list[str], str]]:
    if config["seismic"]:
        yield ["data"], "seismic= takes the place of a named case"
    else:
        yield ["headers"], "no SEG-Y is given with seismic="
    if "wells" in config and not config["wells"]:
        read = [f"logs.{key}" for key in config["logs"] if key != "encoding"]
        yield [*read, "crs"], "no logs are given with wells="
    if not config.get("horizons"):
        yield ["picks"], "no files are given with horizons="
    if not config.get("velocity"):
        yield ["velocity_kind"], "no SEG-Y is given with velocity="
    elif reason := _why_no_velocity(command, config, case):
        yield ["velocity", "velocity_kind"], reason
    if case and "tie" in config and not case.survey.wells:
        moving = [f"tie.{key}" for key in config["tie"] if key != "wavelet_length"]
        yield moving, "there is no well to tie"
    if "solver" in config:
        yield from _idle_for_solver(config)
    if command in ("predict", "tie"):
        yield ["seed"], f"`seisnet {command}` draws no random numbers"
    if command == "label" and config["query"]["trace"] is None:
        yield ["query"], "there is no query.trace="
    processes = int(os.getenv("WORLD_SIZE", 1))
    if command == "train" and (config["trainer"]["devices"] or 1) != processes:
        yield ["trainer.devices"], "the sweep or torchrun has set the number of processes"


def _why_no_velocity(command: str, config: Config, case: Case | None) -> str | None:
    if command == "train":  # it carries the logs itself, whatever background is given
        carries = config["trainer"]["background_input"] or config["trainer"]["holdout_folds"]
        return None if carries else "this network neither reads a background nor is weighed on one"
    own = case and set(case.survey.target.curves) <= set(case.survey.background)
    built = config["background"] is None or str(config["background"]).lower() == "auto"
    return None if built and not own else "the background is given, not built"


def _idle_for_solver(config: Config) -> Iterator[tuple[list[str], str]]:
    from seisnet.solvers import SOLVERS

    kind = SOLVERS.find(config["solver"]["name"])
    if not kind.__module__.startswith("seisnet."):
        return  # the settings of a user's solver do not tell what it does
    if not hasattr(kind, "classes"):
        yield ["extraction"], "this solver gives no classes"
    if not hasattr(kind, "seed"):
        yield ["seed"], "this solver draws no random numbers"
