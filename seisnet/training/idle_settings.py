"""Training settings that were changed, and that nothing in the run reads."""

from torch import nn

from seisnet.core import Note
from seisnet.nets import Network
from seisnet.training.settings import TrainSettings
from seisnet.training.simulation.forward_models import PhysicalModelling, is_trainable


def idle_settings(
    asked: TrainSettings,
    applied: TrainSettings,
    model: str,
    network: Network,
    forward: str,
    modelling: nn.Module | None,
) -> list[Note]:
    """A warning for each one; `applied` is what the survey and the physics made of `asked`."""
    supervised = modelling is None and "forward=none has no physics"
    no_traces = supervised or (not applied.unlabelled and "trainer.unlabelled is 0")
    copies = type(network).with_reconstruction is not Network.with_reconstruction
    other_physics = not isinstance(modelling, PhysicalModelling)
    reasons = {
        "pseudo_wells": supervised,
        "unlabelled": supervised,
        "seismic_weight": no_traces,
        "teacher_weight": no_traces,
        "synthesis_weight": not is_trainable(modelling) and f"forward={forward} learns nothing",
        "reconstruction_weight": not copies and f"model={model} makes no copy of its input",
        "flip": (not applied.wells and "trainer.wells is 0")
        or (len(network.offsets) == 1 and f"model={model} reads no neighbours"),
        "refine_wavelet": asked.refine_wavelet
        and other_physics
        and f"forward={forward} has no wavelet to refine",
        "fit_seismic": asked.fit_seismic
        and other_physics
        and f"forward={forward} is not physics that a checkpoint can hold",
        "pretrained": asked.pretrained
        and not applied.pretrained
        and "only model=default has such weights",
        "pretrained_share": not applied.pretrained and "training starts from other weights",
    }
    defaults, notes = TrainSettings.for_model(model), []
    for key, reason in reasons.items():
        if reason and (value := getattr(asked, key)) != getattr(defaults, key):
            text = f"Warning: trainer.{key}={str(value).lower()} has no effect, as {reason}."
            notes.append(Note(text, "warning", "settings"))
    return notes
