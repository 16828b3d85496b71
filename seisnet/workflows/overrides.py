"""From arguments as a user types them to overrides that Hydra will take."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from seisnet.core import InputError
from seisnet.workflows.composition import Composer

FILE_KEYS = ("seismic", "wells", "checkpoint", "exemplars", "horizons", "wavelet", "background")
OPEN_GROUPS = (
    "data", "model", "forward", "solver", "losses", "callbacks", "logger", "lightning",
)  # fmt: skip
"""Their keys are the arguments of some class or function, which refuses those that it lacks."""

_GROUPS = (*OPEN_GROUPS, "trainer", "experiment", "suite")
_PATH_KEYS = (*FILE_KEYS, "out", "query.seismic")
_LIST_KEYS = ("seismic", "wavelet", "background", "horizons")
_FOLDER_FLAGS = ("--config-dir", "-cd")


def split_folders(arguments: Sequence[str]) -> tuple[list[Path], list[str]]:
    """The folders given with --config-dir, and the other arguments."""
    folders, others, remaining = [], [], iter(arguments)
    for argument in remaining:
        flag, equals, text = argument.partition("=")
        if flag not in _FOLDER_FLAGS:
            others.append(argument)
            continue
        text = text if equals else next(remaining, "")
        if not text or not Path(text).expanduser().is_dir():
            raise InputError(
                f"--config-dir {text} is not a folder. Give the one that holds your experiment/, "
                "model/ or other groups."
            )
        folders.append(Path(text).expanduser().resolve())
    return folders, others


def checked_override(argument: str, composer: Composer, sweep: bool = False) -> str:
    """An override that works with or without `+`, and with any path in it quoted.

    Users' paths hold spaces, brackets, commas and accents, which are syntax to Hydra.
    """
    key, equals, value = argument.partition("=")
    if key.startswith(("~", "hydra.", "hydra/", "+hydra.")):
        return argument
    if not equals:
        raise InputError(f"'{argument}' is not key=value. For a SEG-Y, write seismic={argument}.")
    name = key.lstrip("+")
    if name.isidentifier() and composer.options(name) and not value.startswith("{"):
        return f"{name if name in _GROUPS else key}={_option(name, value)}"
    if key != name or name.partition(".")[0] in OPEN_GROUPS:
        key = f"++{name}"
    if name not in _PATH_KEYS or value == "null":
        return f"{key}={value}"
    if not value:
        raise InputError(f"{name}= is empty. Give a path, or leave the key out.")
    if name in _LIST_KEYS and value[0] + value[-1] == "[]" and not Path(value).exists():
        return f"{key}=[{','.join(map(quoted, _items(value[1:-1])))}]"
    if sweep and name != "out" and not Path(value).exists():
        return f"{key}={','.join(map(quoted, _items(value)))}"
    return f"{key}={quoted(value)}"


def quoted(path: str) -> str:
    """Text that Hydra takes as it is, but for a leading ~."""
    if len(path) > 1 and path[0] == path[-1] and path[0] in "'\"":
        path = path[1:-1]
    path = os.path.expanduser(path)  # noqa: PTH111 - Path would also rewrite the separators
    path = re.sub(r"(\\*)\$\{", r"\1\1\\${", path)
    return "'" + re.sub(r"(\\*)('|$)", lambda m: 2 * m[1] + m[2].replace("'", "\\'"), path) + "'"


def _option(group: str, value: str) -> str:
    if group == "logger" and value.lower() in ("null", "false"):
        return "none"
    return value.removesuffix(".yaml")


def _items(text: str) -> list[str]:
    return [item.strip() for item in re.findall(r"""\s*'[^']*'\s*|\s*"[^"]*"\s*|[^,]+""", text)]
