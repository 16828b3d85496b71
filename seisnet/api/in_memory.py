"""Training, predicting and inverting with the result in memory."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seisnet import evaluation, io
from seisnet.api.further_volumes import checked_names, with_further_volumes
from seisnet.api.methods import NetworkMethod, SolverMethod, network_job, prepared, with_horizons
from seisnet.api.surveys import PathLike, as_case, survey_for
from seisnet.api.validation import leave_each_out
from seisnet.core import Case, InputError, Progress, Result, Survey
from seisnet.core.plugins import load_installed_plugins
from seisnet.evaluation import judge, score
from seisnet.evaluation.scoring import Row
from seisnet.evaluation.tables import score_tables
from seisnet.interpretation import HorizonSettings
from seisnet.io.safe import check_replaceable, volume_file
from seisnet.io.segy.description import method_of
from seisnet.runtime.run_folder import WELLS
from seisnet.solvers import SOLVERS, Solver
from seisnet.training import TrainedModel
from seisnet.wells.ties.export import well_file_names, write_well_files

if TYPE_CHECKING:
    from pytorch_lightning import Callback
    from pytorch_lightning.loggers import Logger
    from torch import nn

    from seisnet.nets import Network
    from seisnet.training import Loss


def train(
    survey: Survey | Case,
    model: "str | type[Network] | Network" = "default",
    forward: "str | type[nn.Module] | nn.Module" = "auto",
    *,
    options: Mapping[str, Any] | None = None,
    seed: int = 0,
    device: str = "auto",
    progress: Progress | None = None,
    forward_options: Mapping[str, Any] | None = None,
    losses: "Sequence[Loss | str]" = (),
    callbacks: "Sequence[Callback]" = (),
    logger: "Logger | str | None" = None,
    log_folder: PathLike | None = None,
    lightning: Mapping[str, Any] | None = None,
    **settings: Any,
) -> TrainedModel:
    """Train a network, after `prepare` unless that was done.

    Args:
        survey: with at least one well. Call `prepare` first to choose the wavelet, the horizons
            or how far the ties may move the wells.
        model: a registered name, or a `Network` class or instance.
        forward: the forward model: `auto`, `none`, a registered name, a class or a module.
        options: the network's sizes.
        seed: the same seed, inputs and thread count give the same model.
        device: `auto`, `cpu` or `cuda:N`.
        progress: called with the steps done, the steps in all, and the current losses.
        forward_options: arguments for the forward model's class.
        losses: further losses, as objects or registered names.
        callbacks: Lightning callbacks.
        logger: `tensorboard`, `csv` or a Lightning logger; by default nothing is logged.
        log_folder: receives `tensorboard/` or `metrics.csv` for a logger given by name.
        lightning: arguments of `pl.Trainer`, such as `accumulate_grad_batches`.
        settings: fields of `TrainSettings`, such as `max_steps`.

    Returns:
        The model, for `predict` and `save_checkpoint`.

    Example:
        >>> case = seisnet.load_case("synthetic")
        >>> model = seisnet.train(case, "gru", max_steps=200)
    """
    method = NetworkMethod(
        model=model,
        forward=forward,
        options=options,
        forward_options=forward_options,
        settings=settings,
        losses=losses,
        callbacks=callbacks,
        logger=logger,
        lightning=lightning,
        seed=seed,
        device=device,
    )
    logs = Path(log_folder) if log_folder else None
    return method.train(method.prepared(as_case(survey).survey), progress, logs)


def predict(
    model: TrainedModel,
    survey: Survey | Case | PathLike | Sequence[PathLike],
    *,
    amplitude_scale: float | None = None,
    device: str = "auto",
    progress: Progress | None = None,
    write: Sequence[str] = (),
) -> Result:
    """Apply a trained model to a whole survey, in memory. See `predict_to_files` for a large one.

    Args:
        model: from `train` or `load_checkpoint`.
        survey: or its SEG-Y files, which are then read as `seisnet predict` reads them: within the
            times of training, and with the training file's header settings.
        amplitude_scale: brings the amplitudes to those of training; by default from the data.
        device: `auto`, `cpu` or `cuda:N`.
        progress: called with the traces done and the traces in all.
        write: further volumes: `background`, `residual`, `synthetic`, `relative`, `p10`, `p90` or
            `geological_time` (in ms). One that the method cannot give is refused at once.

    Returns:
        A (traces, samples) volume for each of the target's curves, in its units, and `X_std` if
        the model's uncertainty is calibrated.

    Example:
        >>> impedance = seisnet.predict(model, case).volumes["impedance"]
    """
    given = survey_for(model, survey)
    job = network_job(model, given, amplitude_scale, device, checked_names(write))
    result = job.run(job.survey, progress, 0, None)
    known = given.notes if isinstance(survey, Survey | Case) else ()
    changes = (note for note in job.survey.notes if note not in known)
    return replace(result, notes=(*result.notes, *changes))


def invert(
    survey: Survey | Case,
    solver: str | Solver = "tv",
    *,
    device: str = "auto",
    progress: Progress | None = None,
    extraction: HorizonSettings | None = None,
    write: Sequence[str] = (),
) -> Result:
    """Run a classical solver in memory, after `prepare` unless that was done.

    See `invert_to_files` for a large survey.

    Args:
        survey: a case also gives its classes to a solver that takes some and has none. For
            `segment`, the seismic may itself be the positive volume to segment.
        solver: a registered name, or one of `seisnet.solvers` with its settings.
        device: `auto`, `cpu` or `cuda:N`.
        progress: called with the iterations done, the most there can be, and the misfit.
        extraction: how the boundaries of classes become horizons.
        write: further volumes: `background`, `residual`, `synthetic`, `relative`, `p10`, `p90` or
            `geological_time` (in ms). One that the method cannot give is refused at once.

    Returns:
        A (traces, samples) volume for each of the target's curves, in its units, with whatever
        else the solver gives, such as `classes` and their horizons.

    Example:
        >>> result = seisnet.invert(seisnet.load_case("faulted"), "joint")
    """
    case, names = as_case(survey), checked_names(write)
    method = SolverMethod.of(solver, device, extraction).for_case(case)
    job = with_further_volumes(method.trial(case.survey), names)
    return with_horizons(job.run(job.survey, progress, 0, None), job.survey, method.extraction)


def leave_one_out(
    survey: Survey | Case,
    method: "str | Solver | type[Network] | Network" = "default",
    *,
    seed: int = 0,
    forward: "str | type[nn.Module] | nn.Module" = "auto",
    options: Mapping[str, Any] | None = None,
    device: str = "auto",
    progress: Progress | None = None,
    forward_options: Mapping[str, Any] | None = None,
    losses: "Sequence[Loss | str]" = (),
    callbacks: "Sequence[Callback]" = (),
    logger: "Logger | None" = None,
    lightning: Mapping[str, Any] | None = None,
    **settings: Any,
) -> list[Row]:
    """Score each well when it is left out of the ties, wavelet, background and training.

    Args:
        survey: with at least two wells. One that is prepared is prepared again for each turn, with
            the same choices.
        method: a network, as the `model` of `train`; or a solver, as for `invert`.
        settings: these and the other keywords are as for `train`. A solver takes only `device`.

    Returns:
        A row of scores for each well and curve, with those of the wells alone; then their means.

    Example:
        >>> *wells, mean = seisnet.leave_one_out(seisnet.load_case("synthetic"), "least_squares")
    """
    load_installed_plugins()
    case = as_case(survey)
    if isinstance(method, Solver) or (isinstance(method, str) and method in SOLVERS):
        if any((settings, options, forward_options, losses, callbacks, logger, lightning)) or (
            forward != "auto"
        ):
            raise InputError("Give a solver's settings to the solver itself.")
        return leave_each_out(case, SolverMethod.of(method, device).for_case(case))
    network = NetworkMethod(
        model=method,
        forward=forward,
        options=options,
        forward_options=forward_options,
        settings=settings,
        losses=losses,
        callbacks=callbacks,
        logger=logger,
        lightning=lightning,
        seed=seed,
        device=device,
    )
    return leave_each_out(case, network, progress)


def save(folder: PathLike, result: Result, survey: Survey | Case, overwrite: bool = False) -> None:
    """Write each volume as NAME.sgy with the survey's headers, any horizons, and report.html.

    Each tied well gets wells/NAME.las, with its logs beside the result and the seismic, and
    wells/NAME_time_depth.csv.

    Args:
        folder: is made if need be.
        result: from `predict` or `invert`.
        survey: the one that `result` is of. Given a case, the report also scores the result.
        overwrite: replace files of the same names.

    Example:
        >>> seisnet.save("runs/tv", seisnet.invert(case), case)
    """
    folder, case = Path(folder), as_case(survey)
    names = [volume_file(name) for name in result.volumes]
    names += ["report.html", *["horizons.csv"] * bool(result.horizons)]
    if not overwrite and (taken := [name for name in names if (folder / name).exists()]):
        raise InputError(f"{folder / taken[0]} exists. Choose another folder, or overwrite=True.")
    check_replaceable(folder / name for name in names)
    for name, volume in result.volumes.items():
        path, method = folder / volume_file(name), method_of(result)
        io.write_segy(path, volume, case.survey, result.axis, name=name, method=method)
    if result.horizons:
        io.write_horizons(folder / "horizons.csv", result.horizons, case.survey.geometry)
    shown = case.survey
    if shown.wells and shown.output_axis.matches(result.axis):
        shown = prepared(shown, {}, needs_background=False)
        of_wells = well_file_names(shown, folder / WELLS)
        write_well_files(folder / WELLS, of_wells, shown, result)
    scores = score(result, replace(case, survey=shown))
    evaluation.write_report(  # only now is Matplotlib imported
        folder / "report.html",
        shown,
        result,
        title="seisnet",
        truth=case.truth,
        tables=score_tables(scores),
        verdict=judge(scores, shown, result).get("verdict", ()),
    )
