"""What every network has in common, and how one is found by name."""

import importlib
import inspect
import pkgutil
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor, nn

from seisnet.core import Array, InputError


@dataclass(frozen=True)
class Layout:
    """The sizes that a survey sets.

    Attributes:
        channels: seismic stacks.
        context: further input series, such as time and the wells' trend.
        outputs: properties to estimate.
        upsample: output samples for each input sample.
        cube: whether there are neighbours in both directions.
    """

    channels: int = 1
    context: int = 0
    outputs: int = 1
    upsample: int = 1
    cube: bool = False


class Network(nn.Module):
    """Seismic to properties, both normalised, for any trace length.

    `forward(seismic, context)` takes (batch, channels, traces, samples) and (batch, context,
    samples), and returns (batch, outputs, samples x upsample). `offsets` is (traces, 2): the row
    and column of each input trace relative to the one being inverted.
    """

    gives_spread = False
    """If set, `outputs` more channels follow the properties: the ln of their expected error."""
    recipe: ClassVar[dict[str, Any]] = {}
    """The training settings in which this network departs from the general defaults."""

    def __init__(self, layout: Layout, offsets: Array | None = None) -> None:
        super().__init__()
        self.layout = layout
        self.offsets = np.zeros((1, 2), dtype=int) if offsets is None else offsets
        self.centre = int(np.flatnonzero(~self.offsets.any(axis=1))[0])
        self.inputs = layout.channels * len(self.offsets) + layout.context

    def stacked(self, seismic: Tensor, context: Tensor) -> Tensor:
        """Every input series as a channel: (batch, inputs, samples)."""
        return torch.cat([seismic.flatten(1, 2), context], 1)

    def with_reconstruction(self, seismic: Tensor, context: Tensor) -> tuple[Tensor, Tensor | None]:
        """The output and, from a network with a head for it, its copy of `seismic`."""
        return self(seismic, context), None

    def section(self, seismic: Tensor, context: Tensor) -> Tensor | None:
        """The output for a row of adjacent traces, if that is cheaper than patch by patch.

        (channels, n + traces - 1, samples) and (context, samples) to (n, outputs, ...).
        """
        return None


def square_offsets(width: int, cube: bool) -> Array:
    """(traces, 2) offsets of a `width` x `width` neighbourhood, or `width` traces of a line."""
    if width % 2 == 0 or not 1 <= width <= 31:
        raise InputError(f"A neighbourhood of {width} traces: give an odd number from 1 to 31.")
    steps = range(-(width // 2), width // 2 + 1)
    return np.array([(row, column) for row in (steps if cube else [0]) for column in steps])


_REGISTRY: dict[str, type[Network]] = {}


def register(name: str) -> Any:
    """Class decorator: makes a network available as `model=name`."""

    def add(network: type[Network]) -> type[Network]:
        _REGISTRY[name] = network
        return network

    return add


def networks() -> dict[str, type[Network]]:
    """Every registered network, by name; a new file in this package is found by itself."""
    package = importlib.import_module(__package__)
    for module in pkgutil.iter_modules(package.__path__):
        importlib.import_module(f"{__package__}.{module.name}")
    return dict(_REGISTRY)


def complete_options(name: str, options: dict[str, Any]) -> dict[str, Any]:
    """`options` with the network's defaults filled in, so that a checkpoint outlives them."""
    known = networks()
    if name not in known:
        raise InputError(f"model={name} is unknown. Choose from {', '.join(sorted(known))}.")
    _, *parameters = inspect.signature(known[name]).parameters.values()
    defaults = {parameter.name: parameter.default for parameter in parameters}
    if unknown := sorted(set(options) - set(defaults)):
        raise InputError(f"model={name} has no option {unknown[0]}; it has {', '.join(defaults)}.")
    return defaults | options


def build_network(name: str, layout: Layout, **options: Any) -> Network:
    """A freshly initialised network; `options` are its constructor's."""
    options = complete_options(name, options)
    try:
        return _REGISTRY[name](layout, **options)
    except InputError:
        raise
    except (TypeError, ValueError, RuntimeError, IndexError) as error:
        raise InputError(f"model={name} cannot be built with {options}: {error}") from None
