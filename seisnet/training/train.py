"""From a prepared survey to a trained model."""

import copy
import time
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.utils.tensorboard import SummaryWriter

from seisnet.core import Array, Horizon, InputError, Progress, Survey, Wavelet
from seisnet.core.device import resolve_device
from seisnet.nets import Layout, Network, build_network
from seisnet.nets.network import complete_options
from seisnet.training.calibration.calibrate import Anchor, Anchoring, Fold
from seisnet.training.data import Batches, Simulator
from seisnet.training.fitting import Stage, fit
from seisnet.training.inference.network_pass import run_network
from seisnet.training.inference.survey_match import Footprint, Nodes
from seisnet.training.inference.trained_model import TrainedModel
from seisnet.training.module import InversionModule
from seisnet.training.scaling import Scaling
from seisnet.training.settings import TrainSettings
from seisnet.training.simulation.forward_models import (
    PhysicalModelling,
    choose_forward,
    pretrain_forward,
)
from seisnet.training.simulation.noise_model import Recording
from seisnet.training.simulation.pseudo_wells import PseudoWells
from seisnet.training.simulation.wavelet_refinement import refine_wavelets
from seisnet.training.well_data import WellData
from seisnet.wells.background.build import is_from_wells

_HOLDOUT_SHARE = 0.4  # of the steps; the last fold's network is trained on, so less is lost
_NODES, _NODE_VALUES = 8192, 2**22
_MOST_REAL_WELLS = 16


def train_model(
    survey: Survey,
    model: str = "default",
    forward: str = "auto",
    settings: TrainSettings | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    horizons: Sequence[Horizon] = (),
    seed: int = 0,
    device: str | torch.device = "auto",
    log_folder: Path | None = None,
    snapshot_folder: Path | None = None,
    progress: Progress | None = None,
) -> TrainedModel:
    """Train a network on a prepared survey. The same inputs and `seed` give the same model.

    Args:
        settings: by default `TrainSettings.for_model(model)`.
        options: the network's sizes.
        horizons: guide the background that the network is blended with.
        log_folder: receives TensorBoard curves and sections.
        snapshot_folder: receives the state of training, which continues from what is there.
    """
    started, options = time.perf_counter(), complete_options(model, dict(options or {}))
    survey = _with_usable_wells(survey)
    forward, drivers = choose_forward(survey, forward)
    settings = _settings_for(settings or TrainSettings.for_model(model), survey, forward)
    curves = tuple(dict.fromkeys(drivers + survey.target.curves))
    scaling = Scaling.of(survey, curves, settings.trend)
    context = len(scaling.context(survey.axis))
    layout = Layout(survey.channels, context, len(curves), survey.upsample, survey.geometry.is_cube)
    where = resolve_device(device)

    logs = SummaryWriter(str(log_folder)) if log_folder else nullcontext()
    with torch.random.fork_rng(devices=[]), logs as writer:
        torch.manual_seed(seed)
        untrained = build_network(model, layout, **options)
        run = _Run(survey, scaling, untrained.offsets, forward, len(drivers), settings, seed, where)
        stage = Stage("", 0, writer, snapshot_folder, progress)
        folds, network = [], untrained
        for number, held in enumerate(_folds(survey, settings), 1):
            steps = int(_HOLDOUT_SHARE * settings.max_steps / settings.holdout_folds)
            stage = replace(stage, name=f"fold_{number}", history={})
            network = run.fit(untrained, held, steps, stage)
            folds.append((held, network))
            stage.first_step += steps
        stage = replace(stage, name="train", history={})
        network = run.fit(network, np.array([], int), settings.max_steps - stage.first_step, stage)

    values = survey.axis.count * len(survey.target.curves)
    nodes = Nodes.of(survey, min(_NODES, max(_NODE_VALUES // values, 64)))
    diagnostics: dict[str, Any] = {"model": model, "forward": forward, "trainer": asdict(settings)}
    diagnostics["steps"] = stage.first_step + len(stage.history["property loss"])
    anchor, notes = None, run.notes
    if not settings.holdout_folds and not all(map(is_from_wells, survey.background.values())):
        notes.append("The background given is not used: only trainer.holdout_folds can weigh it.")
    if settings.level or settings.holdout_folds:
        anchoring, blended = Anchoring(survey, scaling, horizons), settings.holdout_folds > 0
        anchor, report = anchoring.anchor(network, nodes, folds, settings.level, blended)
        diagnostics |= report
        notes += _anchor_notes(anchor, folds, survey, diagnostics)
    diagnostics["seconds"] = {"train": time.perf_counter() - started}
    return TrainedModel(
        name=model,
        options=options,
        layout=layout,
        weights={name: weight.cpu().numpy() for name, weight in network.state_dict().items()},
        target_name=survey.target.name,
        angles=survey.angles,
        forward=forward,
        wavelets=run.wavelets,
        scaling=scaling,
        footprint=Footprint.of(survey, nodes),
        anchor=anchor,
        diagnostics=diagnostics,
        history=stage.history,
        notes=tuple(notes),
    )


class _Run:
    """What the fits of one training run share: the wells, the forward model and the noise."""

    def __init__(
        self,
        survey: Survey,
        scaling: Scaling,
        offsets: Array,
        forward: str,
        drivers: int,
        settings: TrainSettings,
        seed: int,
        device: torch.device,
    ) -> None:
        self.survey, self.scaling, self.offsets, self.settings = survey, scaling, offsets, settings
        self.seed, self.device, self.learned = seed, device, forward == "learned"
        self.wells = WellData.of(survey, scaling, offsets, drivers)
        if not self.wells.known.any():
            raise InputError("Every training well is on a dead trace. Check the wells' positions.")
        self.wavelets, self.notes = survey.wavelets, list[str]()
        self.modelling: nn.Module | None = None
        if self.learned:
            self.modelling = pretrain_forward(self.wells, survey.upsample)
        elif forward != "none":
            self.modelling = PhysicalModelling(survey, scaling, forward, drivers)
            if settings.refine_wavelet:
                self._refine(self.modelling)
        if self.modelling is not None:
            with torch.no_grad():
                synthetic = self.modelling(self.wells.logs)
            self.recording = Recording.of(survey, scaling, self.wells, synthetic, offsets)

    def _refine(self, modelling: PhysicalModelling) -> None:
        left = refine_wavelets(modelling, self.wells)
        if left < 1:
            mean = modelling.wavelets[:, 0].numpy() * self.scaling.rms[:, None]
            self.wavelets = tuple(Wavelet(w, self.survey.output_axis.interval) for w in mean)
            how = "to vary with time" if len(modelling.envelopes) > 1 else "at the wells"
            self.notes.append(
                f"For training, the wavelet was refined {how}, which cut the misfit on held-out "
                f"log intervals by {1 - left:.0%}. trainer.refine_wavelet=false keeps it as it is."
            )

    def fit(self, start: Network, held: Array, steps: int, stage: Stage) -> Network:
        """A copy of `start`, trained for `steps` without the `held` wells."""
        survey, settings, network = self.survey, self.settings, copy.deepcopy(start)
        kept = np.setdiff1d(np.arange(len(survey.wells)), held)
        simulator, complete = None, self.wells.known.any(2).all(1)
        if complete[held].any() and not complete[kept].any():
            # Pseudo-wells need a well with every curve, so this fold learns from real ones.
            settings = replace(settings, wells=min(len(kept), _MOST_REAL_WELLS), pseudo_wells=0)
        if self.modelling is not None and settings.pseudo_wells:
            logs = PseudoWells(
                replace(survey, wells=tuple(survey.wells[k] for k in kept)), self.scaling
            )
            simulator = Simulator(logs, self.modelling, self.recording)
        batches = Batches(
            survey,
            self.scaling,
            self.offsets,
            self.wells.subset(kept),
            simulator,
            settings,
            seed=(self.seed, stage.first_step),
            whole_traces=self.learned or settings.unlabelled > 0,
        )
        if not len(held):
            stage.picture = lambda: self._picture(network)
        module = InversionModule(network, copy.deepcopy(self.modelling), settings, steps)
        fit(module, batches, stage, self.device)
        return network.to(self.device)

    def _picture(self, network: Network) -> Tensor:
        grid, scaling = self.survey.geometry.grid, self.scaling
        row = grid[np.argmax((grid >= 0).sum(axis=1))]
        traces = row[row >= 0][:: max(len(row) // 200, 1)]
        values = run_network(network, scaling, self.survey, traces).values[:, 0]
        section = values + (scaling.trend[0] - scaling.trend[0].mean()) / scaling.spread[0]
        return torch.from_numpy(section[:, :: scaling.upsample].T / 5 + 0.5).clamp(0, 1)


def _with_usable_wells(survey: Survey) -> Survey:
    if survey.channels > 1 and not survey.angles:
        raise InputError(
            "Several seismic files need angles=[...] to be trained on. For vintages, train on one "
            "and predict the others, or use `seisnet invert solver=tvflow`."
        )
    curves, axis = survey.target.curves, survey.axis
    wells = tuple(w for w in survey.wells if any(w.valid(curve, axis).any() for curve in curves))
    if not wells:
        raise InputError(
            f"Training needs a well with {', '.join(curves)} between {axis.start * 1e3:g} and "
            f"{axis.end * 1e3:g} ms. Check wells=, target= and window=; without wells, "
            "`seisnet invert` gives relative impedance."
        )
    if axis.count < 8:
        raise InputError(
            f"Traces of {axis.count} samples are too short to train on. Check window=."
        )
    return replace(survey, wells=wells)


def _settings_for(settings: TrainSettings, survey: Survey, forward: str) -> TrainSettings:
    """The settings as they apply to this survey and forward model."""
    real = min(len(survey.wells), _MOST_REAL_WELLS)
    if forward == "none":
        settings = replace(settings, wells=max(settings.wells, real), pseudo_wells=0, unlabelled=0)
    elif forward == "learned":
        settings = replace(settings, wells=max(settings.wells, 1))
    else:
        settings = replace(settings, seismic_weight=settings.seismic_weight * survey.physics_trust)
    folds = min(settings.holdout_folds, max(len(survey.wells), 2))
    return replace(settings, wells=min(settings.wells, len(survey.wells)), holdout_folds=folds)


def _folds(survey: Survey, settings: TrainSettings) -> list[Array]:
    """The wells that each fold holds out. Neighbours go to different folds."""
    count = settings.holdout_folds
    if len(survey.wells) < 2 or _HOLDOUT_SHARE * settings.max_steps < count:
        return []
    order = np.argsort([survey.geometry.cells[well.trace] for well in survey.wells], kind="stable")
    return [order[first::count] for first in range(count)]


def _anchor_notes(
    anchor: Anchor, folds: Sequence[Fold], survey: Survey, diagnostics: dict[str, Any]
) -> list[str]:
    if anchor.blend is None:
        return []
    blend, weights, notes = anchor.blend, anchor.blend.weights.mean(axis=-1), []
    diagnostics["blend_frequencies_hz"] = blend.frequencies.tolist()
    diagnostics["network_weights"] = weights[0].tolist()
    diagnostics["background_weights"] = weights[1].tolist()
    if not folds:
        notes.append(
            "No well could be held out, so the result falls back toward the background by the "
            "quality of the tie alone, and its standard deviation is not calibrated."
        )
    for curve, bands in zip(survey.target.curves, weights[0], strict=True):
        share = float(bands[1:3].mean())
        if folds and share < 0.5:
            notes.append(
                f"Held-out wells give little support to the network for {curve}, so the result "
                f"falls back toward the background: the network has {share:.0%} of the weight in "
                "the seismic band. Check the ties, or add wells."
            )
    return notes
