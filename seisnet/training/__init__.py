"""Training networks, and storing and applying the trained model."""

from seisnet.training.inference.checkpoint import load_checkpoint, save_checkpoint
from seisnet.training.inference.trained_model import TrainedModel
from seisnet.training.settings import TrainSettings

__all__ = ["TrainSettings", "TrainedModel", "load_checkpoint", "save_checkpoint"]
