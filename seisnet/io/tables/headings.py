"""A table's headings: their names and units, and which columns they are."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

UNIT = (
    r"ms|msecs?|milliseconds?|s|secs?|seconds?|m|met(?:er|re)s?|ft|feet|usft|ftus|km"
    r"|deg|dega|degrees?|°|rad|radians?"
)
_BRACKETED = re.compile(r"[(\[]([^)\]]*)[)\]]")
_SUFFIXED = re.compile(rf"(.+?)[\s_/,.\-]+(?:in[\s_])?({UNIT})")
_NORTH_SOUTH = re.compile(r"\bn\W{1,3}s$")
Patterns = Mapping[str, tuple[str, str]]


@lru_cache(4096)
def split_heading(cell: str) -> tuple[str, str]:
    """A heading's name, reduced to lower-case letters and digits, and its unit."""
    text, unit = unicodedata.normalize("NFKC", cell[:200]).lower().strip(" #*:"), ""
    if bracketed := _BRACKETED.search(text):
        inner = bracketed[1].strip()
        if inner in ("md", "tvd", "tvdss", "twt", "owt"):
            return inner, ""
        units = re.search(rf"(?<![\w/])({UNIT})(?![\w/])", " ".join(_BRACKETED.findall(text)))
        text, unit = _BRACKETED.sub("", text), units[1] if units else inner
    elif (suffixed := _SUFFIXED.fullmatch(text)) and not _NORTH_SOUTH.search(text):
        text, unit = suffixed[1], suffixed[2]
    return re.sub(r"[\W_]", "", text), unit


def same_heading(first: str, second: str) -> bool:
    """Whether two headings say the same, down to the words in their brackets."""

    def remarks(cell: str) -> list[str]:
        words = re.findall(r"\w+", " ".join(_BRACKETED.findall(cell.lower())))
        return [word for word in words if not re.fullmatch(UNIT, word)]

    return split_heading(first) == split_heading(second) and remarks(first) == remarks(second)


def find_columns(header: Sequence[str], patterns: Patterns) -> dict[str, int]:
    """Each name's column: its own spelling if that is there, else the first other spelling."""
    names = [split_heading(cell)[0] for cell in header]
    found = {key: names.index(own) for key, (own, _) in patterns.items() if own in names}
    for key, (_, others) in patterns.items():
        for spelling in others.split("|") if others and key not in found else ():
            free = [k for k, n in enumerate(names) if re.fullmatch(spelling, n)]
            if free := [k for k in free if k not in found.values()]:
                found[key] = free[0]
                break
    return found


def with_second_row(
    header: Sequence[str], known: Sequence[str], row: Sequence[str]
) -> tuple[list[str], list[str]]:
    """The headings and their `known` units, with a further row of units or words added."""
    headings, units = [], []
    for heading, unit, cell in zip(header, known, [*row, *[""] * len(header)], strict=False):
        cell = cell.strip("()[]- ")
        if cell and (unit or not re.fullmatch(rf"{UNIT}|\S+/\S+", cell.lower())):
            heading = f"{heading} ({cell})"
            unit = unit if re.fullmatch(UNIT, unit) else split_heading(heading)[1]
        headings.append(heading)
        units.append(unit or cell.lower())
    return headings, units
