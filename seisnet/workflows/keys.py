"""Keys for the commands that must answer before Hydra could be imported."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from seisnet.core import InputError


def split_arguments(
    arguments: Sequence[str], keys: Sequence[str], command: str
) -> tuple[list[str], dict[str, Any]]:
    """The plain arguments, and the values of `keys`: numbers, true, false, null or text."""
    plain, values = [], {}
    for argument in arguments:
        key, equals, text = argument.partition("=")
        if equals and key in keys:
            values[key] = _value(text)
        elif equals and not Path(argument).exists() and re.fullmatch(r"[\w.]+", key):
            raise InputError(f"`seisnet {command}` has no key {key}. It has {', '.join(keys)}.")
        else:
            plain.append(argument)
    return plain, values


def list_items(text: str) -> list[str]:
    """The items of `[a,b]` or `a,b`, without the quotes that may guard a comma."""
    inside = text[1:-1] if text[:1] + text[-1:] == "[]" else text
    items = (item.strip() for item in re.findall(r"""\s*'[^']*'\s*|\s*"[^"]*"\s*|[^,]+""", inside))
    return [item[1:-1] if re.fullmatch(r"'.*'|\".*\"", item) else item for item in items if item]


def _value(text: str) -> Any:
    try:
        return json.loads(text.lower())
    except ValueError:
        return text
