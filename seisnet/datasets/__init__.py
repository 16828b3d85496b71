"""The built-in survey and the benchmark cases, by name."""

import importlib
import inspect
from collections.abc import Callable
from typing import Any

from seisnet.core import Case, InputError

__all__ = ["CASES", "load_case"]

_MODULES = {
    "synthetic": ("synthetic", "synthetic_3d"),
    "marmousi2": ("marmousi2", "marmousi2_few_wells", "marmousi2_mismatch", "marmousi2_elastic"),
    "rough": ("marmousi2_rough",),
    "field": ("f3", "volve", "poseidon"),
    "f3_structures": ("f3_structures",),
    "hess": ("hess", "hess_4d", "hess_fluctuating", "hess_missing_classes"),
    "layered": (
        "faulted",
        "faulted_fluctuating",
        "faulted_missing_classes",
        "six_segments",
        "moving_body",
    ),
    "sleipner": ("sleipner",),
}
CASES = tuple(name for names in _MODULES.values() for name in names)
"""The names that `load_case` and `data=` take."""


def load_case(name: str = "synthetic", **options: Any) -> Case:
    """Build the built-in survey or a benchmark case.

    Args:
        name: one of `CASES`. Public data are found under $SEISNET_DATA, or else ./data.
        **options: the keys of that case's file in `conf/data`, such as `seed`.

    Returns:
        The survey as it was read, not yet prepared, and apart from it the truth.

    Raises:
        InputError: if the name or an option is unknown, or the case's files are missing.

    Example:
        >>> load_case("synthetic", traces=60, samples=96).survey.seismic.shape
        (60, 1, 96)
    """
    if unknown := sorted(set(options) - set(case_options(name))):
        raise InputError(f"data={name} has no option {unknown[0]}.")
    return _builder(name)(**options)


def case_options(name: str) -> tuple[str, ...]:
    """The names of the options that `load_case` takes for the case `name`."""
    return tuple(inspect.signature(_builder(name)).parameters)


def _builder(name: str) -> Callable[..., Case]:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise InputError(f"data={name} is unknown. Choose from {', '.join(CASES)}.")
