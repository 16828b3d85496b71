"""The settings that a user gave, and what the survey makes of those that were left open."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from seisnet.core import Survey
from seisnet.nets import Layout
from seisnet.training.settings import TrainSettings

SettingsSpec = TrainSettings | Mapping[str, Any] | None


def asked_settings(name: str, settings: SettingsSpec, survey: Survey) -> TrainSettings:
    if isinstance(settings, TrainSettings):
        return settings
    overrides = dict(settings or {})
    if leaves_open(settings, "refine_wavelet") and survey.wavelet_from_file:
        overrides["refine_wavelet"] = False
    return TrainSettings.for_model(name, **overrides)


def from_pretrained(
    asked: TrainSettings, settings: SettingsSpec, layout: Layout, scarcity: float
) -> TrainSettings:
    """Short logs have little to teach, and large changes would erase what is known."""
    if not leaves_open(settings, "learning_rate"):
        return asked
    # Only training teaches what further stacks, curves or samples add, so that is never undone.
    as_pretrained = layout.channels == layout.outputs == layout.upsample == 1
    if as_pretrained and leaves_open(settings, "pretrained_share"):
        asked = replace(asked, pretrained_share=1 / (1 + (1 / scarcity - 1) ** 2))
    return replace(asked, learning_rate=asked.learning_rate * (1 - scarcity) ** 2)


def leaves_open(settings: SettingsSpec, key: str) -> bool:
    return not isinstance(settings, TrainSettings) and (settings or {}).get(key) is None
