"""What every network has in common, and how one is found by name."""

import importlib
import inspect
import pkgutil
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
import torch
from torch import Tensor, nn

from seisnet.core import Array, InputError
from seisnet.core.plugins import load_installed_plugins
from seisnet.core.registry import Registry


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


class _Rebuildable(nn.Module):
    """Keeps its arguments, so that a network passed as an object can be stored."""

    _built_with: tuple[tuple[Any, ...], dict[str, Any]]

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        network = super().__new__(cls)
        network.__dict__["_built_with"] = (arguments, keywords)
        return network


class Network(_Rebuildable):
    """Seismic to properties, both normalised, for any trace length.

    `forward(seismic, context)` takes (batch, channels, traces, samples) and (batch, context,
    samples), and returns (batch, outputs, samples x upsample). `offsets` is (traces, 2): the row
    and column of each input trace relative to the one being inverted.

    Args:
        layout: the sizes that the survey sets. A subclass takes it first, then its own options,
            which must be plain values so that a checkpoint can store them.
        offsets: by default the trace alone.

    Example:
        ```python
        class Linear(Network):
            def __init__(self, layout, kernel=31):
                super().__init__(layout)
                self.filter = nn.Conv1d(self.inputs, layout.outputs, kernel, padding="same")

            def forward(self, seismic, context):
                filtered = self.filter(self.stacked(seismic, context))
                return filtered.repeat_interleave(self.layout.upsample, -1)
        ```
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


_REGISTRY: Registry[Network] = Registry("model")


def register(name: str) -> Any:
    """Class decorator that makes a `Network` available as `model=name`.

    Args:
        name: what commands and checkpoints call it.

    Example:
        ```python
        @register("linear")
        class Linear(Network): ...
        ```
    """
    return _REGISTRY.register(name)


def networks() -> dict[str, type[Network]]:
    """Every registered network class by name: ours, and those of the plugins loaded so far."""
    package = importlib.import_module(__package__)
    for module in pkgutil.iter_modules(package.__path__):
        importlib.import_module(f"{__package__}.{module.name}")
    load_installed_plugins()
    return dict(_REGISTRY)


def name_of(model: "str | type[Network] | Network") -> str:
    """The name of a network. A class without one is registered under its own."""
    networks()
    if isinstance(model, str):
        _REGISTRY.find(model)
        return model
    kind = model if isinstance(model, type) else type(model)
    if not issubclass(kind, Network):
        raise InputError(f"{kind.__name__} must derive from seisnet.nets.Network to be trained.")
    return _REGISTRY.name_of(kind) or register(kind.__name__)(kind).__name__


def complete_options(name: str, options: dict[str, Any]) -> dict[str, Any]:
    """`options` with the network's defaults filled in, so that a checkpoint outlives them."""
    _, _, *parameters = inspect.signature(_REGISTRY[name_of(name)].__init__).parameters.values()
    named = [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    names = [parameter.name for parameter in named]
    open_ended = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)
    if (unknown := sorted(set(options) - set(names))) and not open_ended:
        raise InputError(f"model={name} has no option {unknown[0]}; it has {', '.join(names)}.")
    if awkward := [key for key, value in options.items() if not _is_plain(value)]:
        raise InputError(
            f"model={name}: a checkpoint cannot store the option {awkward[0]}. Give numbers, text "
            "or lists of them, and build objects inside the network."
        )
    return {p.name: p.default for p in named if _is_plain(p.default)} | options


def options_of(network: Network) -> dict[str, Any]:
    """The options that `network` was built with, its layout apart."""
    signature = inspect.signature(type(network).__init__)
    arguments, keywords = network._built_with
    _, _, *given = signature.bind(network, *arguments, **keywords).arguments.items()
    options: dict[str, Any] = {}
    for name, value in given:
        spread = signature.parameters[name].kind is inspect.Parameter.VAR_KEYWORD
        options |= value if spread else {name: value}
    return options


def build_network(name: str, layout: Layout, **options: Any) -> Network:
    """A freshly initialised network.

    Args:
        name: as registered.
        layout: the sizes that the survey sets.
        **options: further arguments of its constructor.
    """
    options = complete_options(name, options)
    try:
        return _REGISTRY[name](layout, **options)
    except InputError:
        raise
    except (TypeError, ValueError, RuntimeError, IndexError) as error:
        raise InputError(f"model={name} cannot be built with {options}: {error}") from None


def _is_plain(value: Any) -> bool:
    if isinstance(value, list | tuple | dict):
        return all(map(_is_plain, value.values() if isinstance(value, dict) else value))
    return value is None or isinstance(value, str | int | float | np.number)
