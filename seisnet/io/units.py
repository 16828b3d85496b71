"""The spellings of units."""

import re

FOOT = 0.3048


def metres(unit: str | None) -> float | None:
    """Metres in a unit of length, or None if it is not one."""
    unit = (unit or "").strip("()[]. ").lower()
    if re.fullmatch(r"m|met(er|re)s?", unit):
        return 1.0
    return (
        FOOT if re.fullmatch(r"f|ft|feet|foot|usft|ftus", unit) else {"0.1in": FOOT / 120}.get(unit)
    )


def seconds(unit: str | None) -> float | None:
    """Seconds in a unit of time, or None if it is not one."""
    unit = (unit or "").strip("()[]. ").lower()
    if re.fullmatch(r"s|secs?|seconds?", unit):
        return 1.0
    return 1e-3 if re.fullmatch(r"ms|msecs?|milliseconds?", unit) else None
