"""The case that a command's keys describe."""

from dataclasses import replace
from typing import Any

from seisnet import api, io
from seisnet.core import Case, Horizon, InputError
from seisnet.datasets import case_options, load_case
from seisnet.io.encodings import assumed_encoding
from seisnet.io.tables.horizons.read import record_of
from seisnet.wells import LogSettings, TieSettings
from seisnet.workflows.config import Config, listed, numbers, settings, window_seconds


def read_case(config: Config) -> Case:
    """The user's files, or else the named case; not yet prepared."""
    angles, window = numbers(config, "angles", "degrees, as in [10,30]"), window_seconds(config)
    target, upsample = config["target"] and str(config["target"]), config["upsample"]
    if config["seismic"]:
        return api.load(
            config["seismic"],
            config["wells"],
            angles=angles,
            target=target or "impedance",
            window=window,
            upsample=1 if upsample is None else upsample,
            headers=settings(io.Headers, config["headers"], "headers"),
            logs=settings(LogSettings, config["logs"], "logs"),
            crs=config["crs"],
        )
    if config["wells"]:
        raise InputError("wells= needs seismic=, the SEG-Y that they lie on.")
    options = dict(config["data"])
    name = options.pop("name")
    wanted = {"target": target, "angles": angles or None, "upsample": upsample}
    options |= {k: v for k, v in wanted.items() if v is not None and k in case_options(name)}
    if angles and "angles" not in options:
        raise InputError(f"data={name} has its own stacks, so angles= does not apply.")
    case = load_case(name, **options)
    survey = replace(
        case.survey,
        target_name=target or case.survey.target_name,
        upsample=case.survey.upsample if upsample is None else upsample,
    )
    return windowed(replace(case, survey=survey), window)


def windowed(case: Case, window: list[float] | None) -> Case:
    """A named case between two times in seconds."""
    if not window:
        return case
    survey = case.survey
    axis, cut = survey.axis.window(*window)
    background = {curve: model[:][..., cut] for curve, model in survey.background.items()}
    survey = replace(survey, seismic=survey.seismic[:][..., cut], axis=axis, background=background)
    return replace(case, survey=survey)


def preparation(config: Config, case: Case) -> dict[str, Any]:
    """The arguments of `prepare` that the keys give."""
    return {
        "wavelet": config["wavelet"] or "auto",
        "background": "auto" if config.get("background") is None else config["background"],
        "horizons": _horizons(config, case),
        "tie": settings(TieSettings, config["tie"], "tie"),
        "velocity": config.get("velocity") and str(config["velocity"]),
        "velocity_kind": config.get("velocity_kind") or "interval",
    }


def _horizons(config: Config, case: Case) -> tuple[Horizon, ...]:
    paths, survey = [str(path) for path in listed(config.get("horizons"))], case.survey
    picks = settings(io.PickSettings, config["picks"], "picks")
    # A named case that is cut to a window no longer knows its whole record.
    record = record_of(survey) or (None if config["window"] else survey.axis)
    with assumed_encoding(config["logs"].get("encoding")):
        return io.read_horizons(paths, survey.geometry, record, picks)


def is_validated(config: Config) -> bool:
    """Whether `validate=` asks for each well to be left out."""
    kind = config["validate"]
    if kind not in (None, "none", False, "leave_one_out"):
        raise InputError(f"validate={kind} is unknown. Choose leave_one_out or none.")
    return bool(kind == "leave_one_out")
