"""The `picks.` keys."""

from dataclasses import dataclass
from numbers import Real

from seisnet.core import InputError

_CHOICES = {"time": ("twt", "owt"), "unit": ("ms", "s"), "position": ("numbers", "coordinates")}


@dataclass(frozen=True)
class PickSettings:
    """How to read horizon files. Whatever is left as None is detected.

    Attributes:
        column: the heading of the column of times, or its number from 1.
        time: `twt` or `owt`.
        unit: `ms` or `s`.
        missing: a value that stands for no pick.
        position: `numbers` (inline and crossline, or trace) or `coordinates`, if a file has both.

    Example:
        >>> PickSettings(column=4, time="owt").time
        'owt'
    """

    column: str | int | None = None
    time: str | None = None
    unit: str | None = None
    missing: float | None = None
    position: str | None = None

    def __post_init__(self) -> None:
        for key, allowed in _CHOICES.items():
            if getattr(self, key) not in (None, *allowed):
                raise InputError(f"picks.{key}={getattr(self, key)}: give {' or '.join(allowed)}.")
        if not isinstance(self.missing, Real | None):
            raise InputError(f"picks.missing={self.missing}: give a number.")


DETECTED = PickSettings()
