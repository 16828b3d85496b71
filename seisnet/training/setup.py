"""What all the fits of one training run share: the network, the units and the physics."""

import copy
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import torch
from torch import nn

from seisnet.core import Array, InputError, Note, Survey, Wavelet
from seisnet.nets import Layout, Network, build_network
from seisnet.nets.network import complete_options, name_of, options_of
from seisnet.training.batches import Batches, Simulator
from seisnet.training.scaling import Scaling
from seisnet.training.settings import TrainSettings
from seisnet.training.simulation.forward_models import (
    OwnModelling,
    PhysicalModelling,
    choose_forward,
    is_trainable,
    own_forward,
    pretrain_forward,
)
from seisnet.training.simulation.noise_model import NoiseModel
from seisnet.training.simulation.pseudo_wells import PseudoWells
from seisnet.training.simulation.wavelet_refinement import refine_wavelets
from seisnet.training.well_data import WellData

ModelSpec = str | type[Network] | Network
ForwardSpec = str | type[nn.Module] | nn.Module
SettingsSpec = TrainSettings | Mapping[str, Any] | None

_MOST_REAL_WELLS = 16


class Setup:
    """A prepared survey made ready for one network.

    Attributes:
        network: untrained, or as the user passed it.
        modelling: the forward model in the network's units, or None.
        settings: as they apply to this survey and forward model.
    """

    def __init__(
        self,
        survey: Survey,
        model: ModelSpec,
        forward: ForwardSpec,
        settings: SettingsSpec,
        options: Mapping[str, Any] | None,
        forward_options: Mapping[str, Any] | None,
        seed: int,
    ) -> None:
        self.name, self.seed, self.notes = name_of(model), seed, list[Note]()
        given = options_of(model) if isinstance(model, Network) else dict(options or {})
        self.options = complete_options(self.name, given)
        self.survey = survey = _with_usable_wells(survey)
        asked = _asked_settings(self.name, settings, survey)
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(seed)
            name, own = own_forward(survey, forward, forward_options or {})
            self.forward, drivers = choose_forward(survey, name, own)
            curves = tuple(dict.fromkeys(drivers + survey.target.curves))
            self.scaling = Scaling.of(survey, curves, asked.trend)
            self.network = self._network(model)
            self.wells = WellData.of(survey, self.scaling, self.network.offsets, len(drivers))
            if not self.wells.known.any():
                raise InputError(
                    "Every training well is on a dead trace. Check the wells' positions."
                )
            self.wavelets = survey.wavelets
            self.modelling = self._modelling(own, len(drivers), asked.refine_wavelet)
        self.settings = self._applied(asked)
        self._report_idle_settings(asked)
        if self.modelling is not None:
            self.noise = self._noise_model(self.modelling)

    def batches(self, held: Array, first_step: int) -> Batches:
        """The batches of a fit that must not see the `held` wells."""
        survey, settings, simulator = self.survey, self.settings, None
        kept = np.setdiff1d(np.arange(len(survey.wells)), held)
        complete = self.wells.known.any(2).all(1)
        if complete[held].any() and not complete[kept].any():
            # Pseudo-wells need a well with every curve, so this fit learns from real ones.
            settings = replace(settings, wells=min(len(kept), _MOST_REAL_WELLS), pseudo_wells=0)
        if self.modelling is not None and settings.pseudo_wells:
            others = replace(survey, wells=tuple(survey.wells[k] for k in kept))
            simulator = Simulator(PseudoWells(others, self.scaling), self.modelling, self.noise)
        return Batches(
            survey,
            self.scaling,
            self.network.offsets,
            self.wells.subset(kept),
            simulator,
            settings,
            seed=(self.seed, first_step),
            whole_traces=not isinstance(self.modelling, PhysicalModelling | None)
            or settings.unlabelled > 0,
        )

    def _network(self, model: ModelSpec) -> Network:
        survey, scaling = self.survey, self.scaling
        sizes = (len(scaling.context(survey.axis)), len(scaling.curves), survey.upsample)
        layout = Layout(survey.channels, *sizes, survey.geometry.is_cube)
        if not isinstance(model, Network):
            return build_network(self.name, layout, **self.options)
        if model.layout != layout:
            raise InputError(
                f"The network was built for {model.layout}, and this survey needs {layout}. Build "
                "it with that, or pass its class."
            )
        return copy.deepcopy(model).cpu()

    def _modelling(self, own: nn.Module | None, drivers: int, refine: bool) -> nn.Module | None:
        if own is not None:
            return OwnModelling(copy.deepcopy(own).cpu().float(), self.scaling, drivers)
        if self.forward == "learned":
            return pretrain_forward(self.wells, self.survey.upsample)
        if self.forward == "none":
            return None
        modelling = PhysicalModelling(self.survey, self.scaling, self.forward, drivers)
        if refine and (left := refine_wavelets(modelling, self.wells)) < 1:
            mean = modelling.wavelets[:, 0].numpy() * self.scaling.rms[:, None]
            self.wavelets = tuple(Wavelet(w, self.survey.output_axis.interval) for w in mean)
            how = "to vary with time" if len(modelling.envelopes) > 1 else "at the wells"
            text = (
                f"For training, the wavelet was refined {how}, which cut the misfit on held-out "
                f"log intervals by {1 - left:.0%}. trainer.refine_wavelet=false keeps it as it is."
            )
            self.notes.append(Note(text, "info", "wavelet"))
        return modelling

    @torch.no_grad()
    def _noise_model(self, modelling: nn.Module) -> NoiseModel:
        synthetic = modelling(self.wells.logs)
        if synthetic.shape != self.wells.traces.shape:
            raise InputError(
                f"forward={self.forward} gave seismic of shape {tuple(synthetic.shape)}, where "
                f"(wells, channels, samples) is {tuple(self.wells.traces.shape)}."
            )
        return NoiseModel.of(self.survey, self.scaling, self.wells, synthetic, self.network.offsets)

    def _applied(self, settings: TrainSettings) -> TrainSettings:
        count = len(self.survey.wells)
        if self.modelling is None:
            real = max(settings.wells, min(count, _MOST_REAL_WELLS))
            settings = replace(settings, wells=real, pseudo_wells=0, unlabelled=0)
        elif is_trainable(self.modelling):
            settings = replace(settings, wells=max(settings.wells, 1))
        else:
            trusted = settings.seismic_weight * self.survey.physics_trust
            settings = replace(settings, seismic_weight=trusted)
        folds = min(settings.holdout_folds, max(count, 2))
        return replace(settings, wells=min(settings.wells, count), holdout_folds=folds)

    def _report_idle_settings(self, asked: TrainSettings) -> None:
        """Warn of each setting that was changed and that nothing in this run reads."""
        applied, network = self.settings, self.network
        supervised = self.modelling is None and "forward=none has no physics"
        reasons = {
            "pseudo_wells": supervised,
            "unlabelled": supervised,
            "seismic_weight": supervised or (not applied.unlabelled and "trainer.unlabelled is 0"),
            "synthesis_weight": not is_trainable(self.modelling)
            and f"forward={self.forward} has nothing to learn",
            "reconstruction_weight": type(network).with_reconstruction
            is Network.with_reconstruction
            and f"model={self.name} makes no copy of its input",
            "flip": (not applied.wells and "trainer.wells is 0")
            or (len(network.offsets) == 1 and f"model={self.name} reads no neighbours"),
            "refine_wavelet": asked.refine_wavelet
            and not isinstance(self.modelling, PhysicalModelling)
            and f"forward={self.forward} has no wavelet to refine",
        }
        defaults = asdict(TrainSettings.for_model(self.name))
        for key, reason in reasons.items():
            if reason and (value := getattr(asked, key)) != defaults[key]:
                text = f"Warning: trainer.{key}={str(value).lower()} has no effect, as {reason}."
                self.notes.append(Note(text, "warning", "settings"))


def _asked_settings(name: str, settings: SettingsSpec, survey: Survey) -> TrainSettings:
    if isinstance(settings, TrainSettings):
        return settings
    overrides = dict(settings or {})
    if overrides.get("refine_wavelet") is None and survey.wavelet_from_file:
        overrides["refine_wavelet"] = False
    return TrainSettings.for_model(name, **overrides)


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
