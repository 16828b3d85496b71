"""What all the fits of one training run share: the network, the units and the physics."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import torch
from torch import nn

from seisnet.core import Array, InputError, Note, Survey, Wavelet
from seisnet.nets import Layout, Network, build_network
from seisnet.nets.network import complete_options, name_of, options_of
from seisnet.training.asked_settings import (
    SettingsSpec,
    asked_settings,
    from_pretrained,
    leaves_open,
)
from seisnet.training.batches import Batches, Simulator
from seisnet.training.carried_logs import CarriedLogs
from seisnet.training.idle_settings import idle_settings
from seisnet.training.inference.survey_match import Nodes
from seisnet.training.pretraining.start import start_network
from seisnet.training.scaling import Scaling
from seisnet.training.settings import TrainSettings
from seisnet.training.simulation.backgrounds import Backgrounds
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
from seisnet.training.simulation.stack_gaps import StackGaps
from seisnet.training.simulation.wavelet_refinement import refine_wavelets
from seisnet.training.well_data import WellData
from seisnet.training.well_sites import WellSites
from seisnet.wells.ties.strays import wells_in_use

ModelSpec = str | type[Network] | Network
ForwardSpec = str | type[nn.Module] | nn.Module

_MOST_REAL_WELLS = 16
_AMPLE_PERIODS = 60
_TEACHING_WELLS = 0.7
_TAUGHT_NODES = 1100
_LEAST_STRETCH = 16  # samples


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
        self._carried: dict[tuple[int, ...], CarriedLogs] = {}
        given = options_of(model) if isinstance(model, Network) else dict(options or {})
        self.options = complete_options(self.name, given)
        self.survey = survey = with_usable_wells(survey)
        self.sites = WellSites.of(survey)
        asked = asked_settings(self.name, settings, survey)
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(seed)
            name, own = own_forward(survey, forward, forward_options or {})
            self.forward, drivers = choose_forward(survey, name, own)
            self._drivers = len(drivers)
            curves = tuple(dict.fromkeys(drivers + survey.target.curves))
            self.scaling = Scaling.of(survey, curves, asked.trend, asked.background_input)
            self.network = self._network(model, asked.background_input)
            self.wells = WellData.of(survey, self.scaling, self.network.offsets, len(drivers))
            if not self.wells.known.any():
                raise InputError(
                    "Every training well is on a dead trace. Check the wells' positions."
                )
            self.wavelets, self.restored = survey.wavelets, np.ones(survey.channels, np.float32)
            self.modelling = self._modelling(own, len(drivers), asked.refine_wavelet)
        pretrained = not isinstance(model, Network) and start_network(
            self.network, self.modelling, survey, self.scaling, self.frequency, asked.pretrained
        )
        self._chose_share = leaves_open(settings, "pretrained_share")
        if pretrained:
            asked = from_pretrained(asked, settings, self.network.layout, self.scarcity)
        if self.name == "default" and leaves_open(settings, "wells") and self._wells_can_teach:
            asked = replace(asked, wells=min(TrainSettings.wells, len(survey.wells)))
        self.settings = replace(self._applied(asked), pretrained=pretrained)
        self.notes += idle_settings(
            asked, self.settings, self.name, self.network, self.forward, self.modelling
        )
        if self.modelling is not None:
            self.noise = self._noise_model(self.modelling)
            self._gaps = StackGaps.of(survey, self.network.offsets)

    def batches(self, held: Array, first_step: int) -> Batches:
        """The batches of a fit that must not see the `held` wells."""
        survey, settings, simulator = self.survey, self.settings, None
        kept = np.setdiff1d(np.arange(len(survey.wells)), held)
        complete = self.wells.known.any(2).all(1)
        if complete[held].any() and not complete[kept].any():
            # Pseudo-wells need a well with every curve, so this fit learns from real ones.
            settings = replace(settings, wells=min(len(kept), _MOST_REAL_WELLS), pseudo_wells=0)
        wells, carried = self.wells.subset(kept), None
        if settings.background_input:
            carried = self.carried(held)
            wells = replace(wells, backgrounds=torch.from_numpy(carried.left_out))
        if self.modelling is not None and settings.pseudo_wells:
            others = replace(survey, wells=tuple(survey.wells[k] for k in kept))
            logs = PseudoWells(others, self.scaling, self.scarcity, self.frequency)
            backgrounds = Backgrounds.of(others, carried) if carried else None
            simulator = Simulator(logs, self.modelling, self.noise, backgrounds, self._gaps)
        return Batches(
            survey,
            self.scaling,
            self.network.offsets,
            wells,
            simulator,
            settings,
            seed=(self.seed, first_step),
            whole_traces=not isinstance(self.modelling, PhysicalModelling | None),
            carried=carried,
            taught=self.taught_nodes.traces if settings.teaches else None,
        )

    def for_own_losses(self) -> "Setup":
        """This setup for a user's losses, whose effect is not taken back unless they ask."""
        other = copy.copy(self)
        if self._chose_share:
            other.settings = replace(self.settings, pretrained_share=0.0)
        return other

    def tempered(self, trained: Network) -> Network:
        """A copy of `trained`, with its weights taken part of the way back to the pretrained ones.

        Those know how ties and carried logs err, and pseudo-wells know this survey's rock and
        noise. The two networks make different errors, so one between them beats both.
        """
        network, share = copy.deepcopy(trained), self.settings.pretrained_share
        if self.settings.pretrained:
            for weight, start in zip(network.parameters(), self.network.parameters(), strict=True):
                weight.data.lerp_(start.data.to(weight), share)
        return network

    @cached_property
    def frequency(self) -> float:
        """The seismic's mean frequency in Hz."""
        survey = self.survey
        spectra = np.abs(np.fft.rfft(survey.seismic[survey.sample_traces(256)]))
        frequencies = np.fft.rfftfreq(survey.axis.count, survey.axis.interval)
        return float(np.average(frequencies[1:], weights=spectra.mean((0, 1))[1:] ** 2 + 1e-30))

    @cached_property
    def scarcity(self) -> float:
        """From 0 with plenty of logs to 1 with none, counted in periods of the seismic."""
        logged = float(self.wells.known.any(1).sum()) * self.survey.output_axis.interval
        return 1 / (1 + logged * self.frequency / _AMPLE_PERIODS)

    @property
    def _wells_can_teach(self) -> bool:
        """A network would learn short logs by heart, and the errors of poor ties with them."""
        return self.survey.physics_trust * (1 - self.scarcity) > _TEACHING_WELLS

    @cached_property
    def taught_nodes(self) -> Nodes:
        """The unlabelled traces that a teacher labels."""
        return Nodes.of(self.survey, _TAUGHT_NODES)

    def for_folds(self) -> "Setup":
        """This setup, with a lone well cut into stretches that can be held out in turn."""
        survey, count = self.survey, self.settings.holdout_folds
        if len(survey.wells) > 1 or not count:
            return self
        well, other = survey.wells[0], copy.copy(self)
        logged = survey.output_axis.times[self.wells.known[0].all(0).numpy()]
        if len(logged) < _LEAST_STRETCH * survey.upsample * count:
            return self
        stretch = np.searchsorted(np.quantile(logged, np.arange(1, count) / count), well.axis.times)
        pieces = tuple(
            replace(
                well,
                curves={n: np.where(stretch == k, log, np.nan) for n, log in well.curves.items()},
                tops={},
            )
            for k in range(count)
        )
        other.survey, other._carried = replace(survey, wells=pieces), {}
        other.sites = WellSites.of(other.survey)
        other.wells = WellData.of(other.survey, self.scaling, self.network.offsets, self._drivers)
        return other

    def carried(self, held: Array) -> CarriedLogs:
        """The logs of all wells but the `held` ones, carried along the layers."""
        kept = np.setdiff1d(np.arange(len(self.survey.wells)), held)
        if (key := tuple(kept)) not in self._carried:
            self._carried[key] = CarriedLogs.of(self.survey, self.scaling, kept)
        return self._carried[key]

    def _network(self, model: ModelSpec, background_input: bool) -> Network:
        survey, scaling = self.survey, self.scaling
        context = len(scaling.context(survey.axis)) + background_input * len(scaling.curves)
        sizes = (context, len(scaling.curves), survey.upsample)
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
        before = self._strength(modelling)
        if refine and (left := refine_wavelets(modelling, self.wells)) < 1:
            # Errors in the logs shrink a fitted wavelet, which would exaggerate every contrast.
            self.restored = np.maximum(before / self._strength(modelling), 1)
            mean = modelling.wavelets[:, 0].numpy() * (self.scaling.rms * self.restored)[:, None]
            self.wavelets = tuple(Wavelet(w, self.survey.output_axis.interval) for w in mean)
            how = "to vary with time" if len(modelling.envelopes) > 1 else "at the wells"
            text = (
                f"For training, the wavelet was refined {how}, which cut the misfit on held-out "
                f"log intervals by {1 - left:.0%}. trainer.refine_wavelet=false keeps it as it is."
            )
            self.notes.append(Note(text, "info", "wavelet"))
        return modelling

    def _strength(self, modelling: nn.Module) -> Array:
        """(channels,) of the synthetics at the wells."""
        synthetic = modelling(self.wells.logs) * self.wells.modelled[:, None]
        return np.asarray(synthetic.square().sum((0, 2)).sqrt().numpy() + 1e-12)

    @torch.no_grad()
    def _noise_model(self, modelling: nn.Module) -> NoiseModel:
        synthetic = modelling(self.wells.logs)
        if synthetic.shape != self.wells.traces.shape:
            raise InputError(
                f"forward={self.forward} gave seismic of shape {tuple(synthetic.shape)}, where "
                f"(wells, channels, samples) is {tuple(self.wells.traces.shape)}."
            )
        at_wells = self.survey, self.scaling, self.wells, synthetic
        return NoiseModel.of(*at_wells, self.network.offsets, self.frequency, self.scarcity)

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
        folds = min(settings.holdout_folds, count) if count > 1 else settings.holdout_folds
        return replace(settings, wells=min(settings.wells, count), holdout_folds=folds)


def with_usable_wells(survey: Survey) -> Survey:
    if survey.channels > 1 and not survey.angles:
        raise InputError(
            "Several seismic files need angles=[...] to be trained on. For vintages, train on one "
            "and predict the others, or use `seisnet invert solver=tvflow`."
        )
    survey, curves, axis = wells_in_use(survey), survey.target.curves, survey.axis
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
