"""Keeping corrupt samples from a network, which would turn them into infinite rock."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seisnet.core import Array, Note, Survey, Traces

LOUDEST = 100.0  # times the RMS; a lone reflection in a long silent trace stays well below it
SPIKE_NOTE = Note(
    f"Warning: some traces hold samples of over {LOUDEST:g} times the seismic's RMS. They were "
    "taken as dead, so their neighbours stand in for them.",
    "warning",
    "seismic",
)


def has_spike(seismic: Array, rms: Array) -> Array:
    """(..., channels, samples) to (...,), given the (channels,) `rms`."""
    peaks = np.maximum(seismic.max(axis=-1), -seismic.min(axis=-1))
    return np.asarray((peaks > LOUDEST * rms).any(axis=-1))


@dataclass(eq=False)
class WithoutSpikes:
    """Seismic whose traces with a spike read as dead. `found` says whether any has been read."""

    source: Traces
    rms: Array
    found: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return self.source.shape

    def __getitem__(self, index: Any, /) -> Array:
        seismic = self.source[index]
        if not (spiked := has_spike(seismic, self.rms)).any():
            return seismic
        self.found = True
        return np.where(spiked[..., None, None], 0, seismic)


def without_spikes(survey: Survey, rms: Array) -> Survey:
    """`survey` with its seismic read through `WithoutSpikes`."""
    if isinstance(survey.seismic, WithoutSpikes):
        return survey
    return replace(survey, seismic=WithoutSpikes(survey.seismic, rms))
