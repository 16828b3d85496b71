"""A trained model: all that a prediction needs."""

from dataclasses import dataclass, field
from typing import Any

import torch

from seisnet.core import Array, Note, Target, Wavelet
from seisnet.nets import Layout, Network, build_network
from seisnet.training.inference.anchor import Anchor
from seisnet.training.inference.data_fit import DataFit
from seisnet.training.inference.survey_match import Footprint
from seisnet.training.scaling import Scaling


@dataclass(frozen=True, eq=False)
class TrainedModel:
    """Plain values and arrays only, so that it can be stored without pickling.

    Attributes:
        name, options, layout, weights: the network.
        target_name, angles, forward: what it estimates, from which stacks, under which physics.
        wavelets: the mean wavelet of each channel, in the training data's amplitudes.
        headers: how the training file's headers were read, with its size under `bytes`.
        diagnostics, history, notes: of training, as in `Result`.
        carried_logs: (nodes, curves, samples) the logs carried along the layers, if the network
            reads them.
        lags: (nodes, samples) geological time less two-way time, in samples.
        data_fit: the last step of a prediction, which makes it fit the seismic.
    """

    name: str
    options: dict[str, Any]
    layout: Layout
    weights: dict[str, Array] = field(repr=False)
    target_name: str
    angles: tuple[float, ...]
    forward: str
    wavelets: tuple[Wavelet, ...] = field(repr=False)
    scaling: Scaling = field(repr=False)
    footprint: Footprint = field(repr=False)
    anchor: Anchor | None = field(repr=False)
    headers: dict[str, Any] = field(default_factory=dict)
    diagnostics: dict[str, Any] = field(default_factory=dict, repr=False)
    history: dict[str, list[float]] = field(default_factory=dict, repr=False)
    notes: tuple[Note, ...] = ()
    carried_logs: Array | None = field(default=None, repr=False)
    lags: Array | None = field(default=None, repr=False)
    data_fit: DataFit | None = field(default=None, repr=False)

    @property
    def target(self) -> Target:
        """The curves that it estimates."""
        return Target.named(self.target_name, self.angles)

    def network(self) -> Network:
        """The trained network, on the CPU."""
        with torch.random.fork_rng(devices=[]):
            network = build_network(self.name, self.layout, **self.options)
        network.load_state_dict({name: torch.from_numpy(w) for name, w in self.weights.items()})
        return network.eval()
