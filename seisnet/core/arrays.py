"""Array types shared by every layer."""

from typing import Any, Protocol

from numpy.typing import NDArray

Array = NDArray[Any]
"""A NumPy array of any type; docstrings give its shape and unit."""


class Traces(Protocol):
    """Traces along the first axis and time along the last, in memory or read on demand.

    A NumPy array qualifies. Code that must work on surveys larger than memory indexes it with a
    slice or an integer array and never asks for the whole.
    """

    @property
    def shape(self) -> tuple[int, ...]:
        """(traces, ..., samples)."""

    def __getitem__(self, index: Any, /) -> Array:
        """The traces at a slice or an integer array, (n, ..., samples)."""
