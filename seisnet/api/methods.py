"""What a network and a solver each do with a survey, whether Python or a command asks."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass, field, is_dataclass, replace
from pathlib import Path
from typing import Any, Self

from seisnet.api.further_volumes import with_further_volumes
from seisnet.api.network_background import with_background_record
from seisnet.core import Case, Progress, Result, Survey
from seisnet.core.job import Job
from seisnet.interpretation.horizons import HorizonSettings, extract_horizons
from seisnet.solvers import SOLVERS, Segmentation, Solver
from seisnet.training import TrainedModel
from seisnet.training.inference.predictor import Predictor
from seisnet.wells import prepare
from seisnet.wells.lazy_volume import LazyVolume

Preparation = Mapping[str, Any]
"""Keyword arguments of `prepare`."""


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkMethod:
    """A network and how to train it; the fields are the arguments of `seisnet.train`."""

    model: Any = "default"
    forward: Any = "auto"
    options: Mapping[str, Any] | None = None
    forward_options: Mapping[str, Any] | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    losses: Sequence[Any] = ()
    callbacks: Sequence[Any] = ()
    logger: Any = None
    lightning: Mapping[str, Any] | None = None
    seed: int = 0
    device: str = "auto"
    preparation: Preparation = field(default_factory=dict)

    def prepared(self, survey: Survey) -> Survey:
        """Training builds its own background, fold by fold."""
        return prepared(survey, self.preparation, needs_background=False)

    def train(
        self,
        survey: Survey,
        progress: Progress | None = None,
        log_folder: Path | None = None,
        snapshot_folder: Path | None = None,
    ) -> TrainedModel:
        """Train on a prepared survey, and record what a later prediction should know of it."""
        model = self._fitted(survey, progress, log_folder, snapshot_folder)
        model = with_background_record(model, survey)
        if (source := survey.source) is None:
            return model
        size = source.file.path.stat().st_size  # tells `predict` that a file is laid out alike
        return replace(model, headers={**asdict(source.headers), "bytes": size})

    def _fitted(
        self,
        survey: Survey,
        progress: Progress | None,
        log_folder: Path | None,
        snapshot_folder: Path | None,
    ) -> TrainedModel:
        from seisnet.training.train import train_model  # Lightning takes seconds to import

        return train_model(
            survey,
            self.model,
            self.forward,
            self.settings,
            options=self.options,
            forward_options=self.forward_options,
            seed=self.seed,
            device=self.device,
            losses=self.losses,
            callbacks=self.callbacks,
            logger=self.logger,
            lightning=self.lightning,
            log_folder=log_folder,
            snapshot_folder=snapshot_folder,
            progress=progress,
        )

    def trial(
        self, others: Survey, progress: Progress | None = None, snapshot_folder: Path | None = None
    ) -> Job:
        """The job that a survey without one well gives. It leaves no trace in the next trial."""
        survey = self.prepared(others)
        model, forward, losses = deepcopy((self.model, self.forward, self.losses))
        callbacks = [deepcopy(each) if each.state_dict() else each for each in self.callbacks]
        fresh = replace(self, model=model, forward=forward, losses=losses, callbacks=callbacks)
        logs = snapshot_folder and snapshot_folder.with_suffix(".logs")
        trained = fresh._fitted(survey, progress, logs, snapshot_folder)
        return network_job(trained, survey, device=self.device)


@dataclass(frozen=True, eq=False)
class SolverMethod:
    """A solver, and what comes before and after it."""

    solver: Solver
    device: str = "auto"
    extraction: HorizonSettings = field(default_factory=HorizonSettings)
    preparation: Preparation = field(default_factory=dict)

    @classmethod
    def of(
        cls, solver: str | Solver, device: str = "auto", extraction: HorizonSettings | None = None
    ) -> Self:
        chosen = solver if isinstance(solver, Solver) else SOLVERS.find(solver)()
        return cls(chosen, device, extraction or HorizonSettings())

    def for_case(self, case: Case) -> Self:
        """With the case's classes, if the solver takes some and was told nothing about them."""
        solver: Any = self.solver
        wanted = is_dataclass(solver) and getattr(solver, "classes", ()) is None
        if not (case.classes and wanted) or getattr(solver, "class_count", None):
            return self
        return replace(self, solver=replace(self.solver, classes=case.classes))  # type: ignore[type-var]

    def prepared(self, survey: Survey) -> Survey:
        """Segmentation reads its volume from the background, which may come as the seismic."""
        unchosen = self.preparation.get("background", "auto") == "auto" and not survey.background
        if isinstance(self.solver, Segmentation) and unchosen and _is_property(survey):
            seismic, shape = survey.seismic, (survey.geometry.count, survey.axis.count)
            volume = LazyVolume(shape, lambda traces: seismic[traces][:, 0])
            return replace(survey, background={survey.target.curves[0]: volume})
        return prepared(survey, self.preparation, needs_background=True)

    def trial(
        self, others: Survey, progress: Progress | None = None, snapshot_folder: Path | None = None
    ) -> Job:
        """The job that a survey gives, with or without all of its wells."""
        return solver_job(self.solver, self.prepared(others), self.device)


def prepared(survey: Survey, preparation: Preparation, needs_background: bool) -> Survey:
    """`survey` after `prepare`, unless that was done and nothing else is asked for."""
    lacking = needs_background and not set(survey.target.curves) <= set(survey.background)
    if survey.is_prepared and not preparation and not lacking:
        return survey
    background = preparation.get("background", "auto")
    skipped = background == "auto" and not needs_background
    return prepare(survey, **{**preparation, "background": "none" if skipped else background})


def network_job(
    model: TrainedModel,
    survey: Survey,
    amplitude_scale: float | None = None,
    device: str = "auto",
    write: tuple[str, ...] = (),
) -> Job:
    """A trained `model`, matched to `survey` and ready to run on any block of it.

    Its results also hold the further volumes in `write`.
    """
    predictor = Predictor(model, survey, amplitude_scale, device)
    more = {"with_background": True} if "background" in write else {}
    job = Job(
        predictor.survey,
        lambda block, progress, _, kept: predictor.run(block, progress, kept, **more),
        (predictor.halo, predictor.halo),
        predictor.bytes_per_trace(predictor.survey),
    )
    return with_further_volumes(job, write, getattr(predictor.survey.seismic, "gain", 1.0))


def solver_job(solver: Solver, survey: Survey, device: str = "auto") -> Job:
    """A `solver`, calibrated on a prepared `survey` and ready to run on any block of it."""
    solver = solver.calibrated(survey)
    name = SOLVERS.name_of(type(solver)) or type(solver).__name__

    def run(block: Survey, progress: Progress | None, *_: object) -> Result:
        result = solver.solve(block, device=device, progress=progress)
        return replace(result, diagnostics={**result.diagnostics, "solver_name": name})

    halo = (solver.halo, solver.halo)
    return Job(survey, run, halo, solver.bytes_per_trace(survey), solver.fixed_bytes(survey))


def with_horizons(
    result: Result, survey: Survey, settings: HorizonSettings | None = None
) -> Result:
    """`result` with the boundaries of its classes as horizons, if it has any classes."""
    if "classes" not in result.volumes:
        return result
    classes, settings = result.volumes["classes"], settings or HorizonSettings()
    return replace(
        result, horizons=extract_horizons(classes, survey.geometry, result.axis, settings)
    )


def _is_property(survey: Survey) -> bool:
    return survey.channels == 1 and bool((survey.seismic[survey.sample_traces(64)] >= 0).all())
