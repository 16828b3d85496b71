"""Training networks, and storing and applying the trained model."""

import importlib
from typing import TYPE_CHECKING, Any

from seisnet.training.inference.checkpoint import load_checkpoint, save_checkpoint
from seisnet.training.inference.trained_model import TrainedModel
from seisnet.training.losses import (
    Loss,
    PropertyLoss,
    ReconstructionLoss,
    SeismicLoss,
    SpreadLoss,
    Step,
    SynthesisLoss,
    TeacherLoss,
    build_loss,
    register_loss,
)
from seisnet.training.settings import TrainSettings
from seisnet.training.simulation.forward_models import register_forward

if TYPE_CHECKING:
    from seisnet.training.data import InversionData
    from seisnet.training.module import InversionModule

__all__ = [
    "InversionData",
    "InversionModule",
    "Loss",
    "PropertyLoss",
    "ReconstructionLoss",
    "SeismicLoss",
    "SpreadLoss",
    "Step",
    "SynthesisLoss",
    "TeacherLoss",
    "TrainSettings",
    "TrainedModel",
    "build_loss",
    "load_checkpoint",
    "register_forward",
    "register_loss",
    "save_checkpoint",
]
_WITH_LIGHTNING = {"InversionData": "data", "InversionModule": "module"}


def __getattr__(name: str) -> Any:
    # Lightning takes seconds to import, and prediction does not need it.
    if name in _WITH_LIGHTNING:
        return getattr(importlib.import_module(f"{__name__}.{_WITH_LIGHTNING[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
