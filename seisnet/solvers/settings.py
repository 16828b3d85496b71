"""Checks of a solver's settings, whose errors name the key."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from seisnet.core import InputError


class CheckedSettings:
    """For a frozen dataclass to call from `__post_init__`. None passes where it is the default."""

    def _check_numbers(self, *keys: str, above: float | None = None) -> None:
        for key in keys:
            value = getattr(self, key)
            if value is None and self.__dataclass_fields__[key].default is None:  # type: ignore[attr-defined]
                continue
            valid = isinstance(value, Real) and math.isfinite(value)
            if not (valid and (value >= 0 if above is None else value > above)):
                wanted = "of zero or more" if above is None else f"above {above:g}"
                raise InputError(f"solver.{key}={value}: give a number {wanted}.")

    def _check_between(self, key: str, least: float, most: float) -> None:
        value = getattr(self, key)
        if value is not None and not (isinstance(value, Real) and least <= float(value) <= most):
            raise InputError(f"solver.{key}={value}: give a number from {least:g} to {most:g}.")

    def _check_counts(self, *keys: str) -> None:
        for key in keys:
            value = getattr(self, key)
            if value is None and self.__dataclass_fields__[key].default is None:  # type: ignore[attr-defined]
                continue
            if not isinstance(value, Integral) or value < 1:
                raise InputError(f"solver.{key}={value}: give a whole number, at least 1.")

    def _check_choice(self, key: str, choices: Collection[Any]) -> None:
        if (value := getattr(self, key)) not in list(choices):
            listed = ", ".join(str(choice).lower() for choice in choices)
            raise InputError(f"solver.{key}={value} is unknown. Choose from {listed}.")

    def _check_list(self, key: str, wanted: str, least: float = 0.0) -> None:
        """Store a list of numbers above `least`, or of rows of them, as tuples."""
        if (value := getattr(self, key)) is None:
            return
        try:
            array = np.array(value, dtype=np.float64)
        except (TypeError, ValueError):
            array = np.array(np.nan)
        if array.ndim not in (1, 2) or not (np.isfinite(array) & (array > least)).all():
            raise InputError(f"solver.{key}={value}: give {wanted}.")
        object.__setattr__(self, key, as_tuples(array) or None)


def as_tuples(array: Any) -> tuple[Any, ...]:
    """A vector or matrix as plain, hashable values."""
    return tuple(tuple(row) if isinstance(row, list) else row for row in np.asarray(array).tolist())
