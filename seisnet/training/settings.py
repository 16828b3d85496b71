"""How a network is trained: the `trainer.` keys."""

from dataclasses import dataclass, fields
from typing import Any

from seisnet.core import InputError
from seisnet.nets.network import name_of, networks

CHOICES = {
    "optimizer": ("muon", "adam"),
    "schedule": ("one_cycle", "constant"),
    "precision": ("32-true", "bf16-mixed", "16-mixed"),
}


@dataclass(frozen=True)
class TrainSettings:
    """General defaults, which a network's `recipe` and then the user may override.

    Attributes:
        max_steps: optimiser steps in all, those of the held-out folds included.
        pseudo_wells, wells, unlabelled: how many of each are in a step's batch. `wells` are real
            traces with their logs.
        learning_rate, weight_decay, schedule: the schedule is `one_cycle` or `constant`.
        precision: `32-true`, `bf16-mixed` or `16-mixed`.
        optimizer: `muon` orthogonalises the updates of hidden weights, and uses Adam for the rest.
        property_weight, seismic_weight, synthesis_weight, reconstruction_weight: of the losses on
            the logs, on the unlabelled traces, on a learned forward model at the wells, and on a
            network's own copy of its input.
        trend: give the network time and the wells' mean trend, and let it estimate the departure.
        flip: mirror and rotate the neighbourhoods of the wells.
        refine_wavelet: let the wavelet vary with time, as far as held-out log intervals support.
        level: correct the lowest frequencies for lateral continuity and the wells.
        holdout_folds: short runs without some wells, to weigh the network against the background
            and to calibrate its uncertainty; 0 for neither.
        stop_at_correlation: stop once the estimate correlates this well with the logs; 0 is never.
        snapshot_seconds: how often the state is saved for `resume`.
        validation_wells: wells kept out of the last fit to give `val_loss`. With 0, a fifth are
            kept out if a callback monitors it, and otherwise none.
        background_input: give the network the logs carried along the layers, to correct.
        fit_seismic: end each prediction with a step that fits the seismic, within its band.
        teacher_weight: of the loss against a teacher's labels at the unlabelled traces.
        pretrained: start the default network from weights learned on generated geology.
        pretrained_share: from 0 to 1, how far the trained weights are taken back to those.
    """

    max_steps: int = 1000
    pseudo_wells: int = 24
    wells: int = 2
    unlabelled: int = 6
    optimizer: str = "muon"
    learning_rate: float = 0.006
    weight_decay: float = 0.01
    schedule: str = "one_cycle"
    property_weight: float = 1.0
    seismic_weight: float = 0.05
    synthesis_weight: float = 1.0
    reconstruction_weight: float = 0.5
    trend: bool = True
    flip: bool = True
    refine_wavelet: bool = False
    level: bool = False
    holdout_folds: int = 0
    stop_at_correlation: float = 0.0
    precision: str = "32-true"
    snapshot_seconds: float = 10.0
    validation_wells: int = 0
    background_input: bool = False
    fit_seismic: bool = False
    teacher_weight: float = 0.0
    pretrained: bool = False
    pretrained_share: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            kind = type(getattr(TrainSettings, name))
            if name in CHOICES:
                valid, wanted = value in CHOICES[name], " or ".join(CHOICES[name])
            elif kind is bool:
                valid, wanted = isinstance(value, bool), "true or false"
            else:
                least = 1 if name == "max_steps" else 0
                valid = type(value) in (int, kind) and least <= value < float("inf")
                wanted = f"a {'whole ' if kind is int else ''}number of {least} or more"
            if not valid:
                raise InputError(f"trainer.{name}={value}: give {wanted}.")
        if self.pretrained_share > 1:
            raise InputError(f"trainer.pretrained_share={self.pretrained_share}: give 0 to 1.")
        if self.wells + self.pseudo_wells == 0:
            raise InputError("trainer.wells and trainer.pseudo_wells cannot both be 0.")
        if self.holdout_folds == 1:
            raise InputError(
                "trainer.holdout_folds=1 would hold out every well: give 0, 2 or more."
            )

    @property
    def teaches(self) -> bool:
        """Whether unlabelled traces get a teacher's labels."""
        return bool(self.teacher_weight and self.unlabelled)

    @classmethod
    def for_model(cls, model: str, **overrides: Any) -> "TrainSettings":
        """The network's own settings, with those of `overrides` that are not None.

        Args:
            model: a registered network's name.
            **overrides: fields of this class.
        """
        model = name_of(model)
        if unknown := sorted(set(overrides) - {field.name for field in fields(cls)}):
            raise InputError(f"trainer.{unknown[0]} is not a training setting.")
        given = {name: value for name, value in overrides.items() if value is not None}
        recipe = networks()[model].recipe
        if given.get("pseudo_wells") == 0 == recipe.get("wells"):  # real wells take their place
            recipe = recipe | {"wells": cls.wells}
        return cls(**(recipe | given))
