"""The case that a command's keys describe."""

from dataclasses import replace

from seisnet import api, io
from seisnet.core import Case, Horizon, InputError, Survey
from seisnet.datasets import case_options, load_case
from seisnet.wells import LogSettings, TieSettings, prepare
from seisnet.workflows.config import Config, numbers, settings, window_seconds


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


def prepared(survey: Survey, config: Config, build_background: bool = True) -> Survey:
    """`survey` with its ties, wavelets and background, as the keys ask."""
    background = config.get("background", "auto")
    return prepare(
        survey,
        wavelet=config["wavelet"] or "auto",
        background="none" if background == "auto" and not build_background else background,
        horizons=guide_horizons(survey, config),
        tie=tie_settings(config),
    )


def guide_horizons(survey: Survey, config: Config) -> tuple[Horizon, ...]:
    path = config.get("horizons")
    return tuple(io.read_horizons(path, survey.geometry)) if path else ()


def tie_settings(config: Config) -> TieSettings:
    return settings(TieSettings, config["tie"], "tie")


def sources(case: Case, config: Config) -> dict[str, str]:
    """Where the wavelet and the background come from, before the survey is prepared."""
    survey = case.survey
    wavelet = survey.wavelets or config["wavelet"] not in (None, "auto")
    background = survey.background or config["background"] not in ("auto", "none")
    return {
        "wavelet": "given" if wavelet else "estimated",
        "background": "given" if background else "from the wells" if survey.wells else "none",
    }
