"""What a verdict is made of: graded findings, and advice on what to do next."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

Grade = Literal["good", "mixed", "poor", "untested", "advice"]
Metrics = Mapping[str, Any]

_NAMED = 4  # wells in one sentence


@dataclass(frozen=True)
class Finding:
    """One line of a verdict."""

    topic: str
    grade: Grade
    text: str


@dataclass(frozen=True)
class Advice:
    urgency: int  # 0 comes first
    text: str


Parts = Iterator[Finding | Advice]


def listed(names: Sequence[str]) -> str:
    if len(names) > _NAMED:
        names = [*names[: _NAMED - 1], f"{len(names) - _NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
