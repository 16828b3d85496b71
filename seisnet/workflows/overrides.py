"""From arguments as a user types them to overrides that Hydra will take."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from seisnet.core import InputError
from seisnet.workflows.composition import Composer
from seisnet.workflows.keys import list_items

FILE_KEYS = (
    "seismic", "wells", "checkpoint", "exemplars", "horizons", "wavelet", "background", "velocity",
)  # fmt: skip
OPEN_GROUPS = (
    "data", "model", "forward", "solver", "losses", "callbacks", "logger", "lightning",
)  # fmt: skip
"""Their keys are the arguments of some class or function, which refuses those that it lacks."""

_GROUPS = (*OPEN_GROUPS, "trainer", "experiment", "suite")
_PATH_KEYS = (*FILE_KEYS, "out", "query.seismic")
_LIST_KEYS = ("seismic", "wavelet", "background", "horizons")
_CURVE_KEYS = ("logs.sonic", "logs.shear", "logs.density", "logs.impedance")
_TEXT_KEYS = ("target", "crs", "logs.crs", *_CURVE_KEYS)
# Nothing, null, a quote, a dictionary, an interpolation or an escape: the user means these.
_HYDRA_SYNTAX = re.compile(r"""^$|^null$|^['"]|^\{(\}|.*:)|\$\{|\\[][(){}:=, ]""")
_SWEEP_CALL = re.compile(r"(range|choice|glob|interval|sort|shuffle|tag|int|float|str|bool)\(")
_KEY_OF_SUFFIX = {".sgy": "seismic", ".segy": "seismic", ".csv": "wells", ".ckpt": "checkpoint"}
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
    if not equals or key.startswith("-"):
        raise InputError(f"'{argument}' is not key=value. {_remedy(argument)}")
    name = key.lstrip("+")
    if name.isidentifier() and composer.options(name) and not value.startswith("{"):
        return f"{name if name in _GROUPS else key}={_option(name, value)}"
    if key != name or name.partition(".")[0] in OPEN_GROUPS:
        key = f"++{name}"
    if name not in _PATH_KEYS or value == "null":
        return f"{key}={_value(name, value, sweep)}"
    if not value:
        raise InputError(f"{name}= is empty. Give a path, or leave the key out.")
    if name in _LIST_KEYS and value[0] + value[-1] == "[]" and not Path(value).exists():
        return f"{key}=[{','.join(map(quoted, list_items(value[1:-1])))}]"
    if sweep and name != "out" and not Path(value).exists():
        return f"{key}={','.join(map(quoted, list_items(value)))}"
    return f"{key}={quoted(value)}"


def quoted(path: str) -> str:
    """Text that Hydra takes as it is, but for a leading ~."""
    if len(path) > 1 and path[0] == path[-1] and path[0] in "'\"":
        path = path[1:-1]
    path = os.path.expanduser(path)  # noqa: PTH111 - Path would also rewrite the separators
    path = re.sub(r"(\\*)\$\{", r"\1\1\\${", path)
    return "'" + re.sub(r"(\\*)('|$)", lambda m: 2 * m[1] + m[2].replace("'", "\\'"), path) + "'"


def _remedy(argument: str) -> str:
    """What was probably meant by an argument that is not key=value."""
    if argument.startswith("-"):
        return "Keys take no dashes, as in seismic=line.sgy."
    if key := _KEY_OF_SUFFIX.get(Path(argument).suffix.lower()):
        return f"Write {key}={argument}."
    return "Put no spaces round = or inside [a,b], and quote a path that has any."


def _option(group: str, value: str) -> str:
    if group == "logger" and value.lower() in ("null", "false"):
        return "none"
    return value.removesuffix(".yaml")


def _value(name: str, value: str, sweep: bool) -> str:
    """The value, quoted where it is text that Hydra would refuse or take for something else."""
    if _HYDRA_SYNTAX.search(value):
        return value
    if value[0] + value[-1] == "[]":
        items = value[1:-1]
        if _is_plain(value) or re.search(r"[][{}]", items):
            return value
        return f"[{','.join(i if _is_plain(i) else quoted(i) for i in list_items(items))}]"
    if sweep and not _SWEEP_CALL.match(value) and value[0] != "[":
        return ",".join(_value(name, item, False) for item in list_items(value))
    if name in _TEXT_KEYS and not sweep:
        return quoted(value)
    # A comma that is left is a sweep without --multirun, or a list without its brackets.
    return value if sweep or value[0] == "[" or "," in value or _is_plain(value) else quoted(value)


def _is_plain(value: str) -> bool:
    if not re.fullmatch(r"[\w .,:/+\-\[\]{}'\"]*", value, re.ASCII):
        return False  # not by the parser, whose lexer prints what it cannot read
    try:
        OverridesParser.create().parse_override(f"key={value}")
    except HydraException:
        return False
    return True
