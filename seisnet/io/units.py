"""The spellings of units."""

import re

FOOT = 0.3048
_LENGTHS = {
    r"m|met(er|re)s?|mtrs?|м|米": 1.0,
    r"(us|int|intl|international)?(survey)?(f|ft|feet|foot)(us)?": FOOT,
    r"(0?\.1|1/10|tenths?(ofan)?)(in|inch|inches)": FOOT / 120,
    r"in|inch|inches": FOOT / 12,
    r"km|kilomet(er|re)s?": 1e3,
    r"cm": 0.01,
    r"mm": 0.001,
}
_TIMES = {
    r"s|secs?|seconds?|с": 1.0,
    r"ms|msecs?|millisec(ond)?s?|мс": 1e-3,
    r"[uµμ]s(ec)?|microseconds?": 1e-6,
}


def metres(unit: str | None) -> float | None:
    """Metres in a unit of length, or None if it is not one."""
    return _size(unit, _LENGTHS)


def seconds(unit: str | None) -> float | None:
    """Seconds in a unit of time, or None if it is not one."""
    return _size(unit, _TIMES)


def length_name(size: float) -> str:
    """What to call the unit of `size` metres."""
    return {1.0: "m", FOOT: "ft", FOOT / 120: "0.1 in"}.get(size, f"{size:g} m")


def _size(unit: str | None, sizes: dict[str, float]) -> float | None:
    unit = re.sub(r"[\s()\[\]_\-]|\.(?!1)", "", (unit or "")[:100].lower())
    return next((size for spelling, size in sizes.items() if re.fullmatch(spelling, unit)), None)
