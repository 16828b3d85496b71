"""From command-line overrides to plain settings."""

import dataclasses
import difflib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

import yaml
from hydra import compose, initialize_config_module
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from seisnet.core import InputError

Config = dict[str, Any]
Settings = TypeVar("Settings")

CONFIG_MODULE = "seisnet.conf"
_GROUPS = ("data", "model", "forward", "solver", "trainer", "experiment", "suite")
_PATH_KEYS = (
    "seismic", "wells", "out", "checkpoint", "exemplars", "horizons", "wavelet", "background",
    "query.seismic",
)  # fmt: skip
_LIST_KEYS = ("seismic", "wavelet", "background")
_UNITS = {"": 2**30, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def load_config(command: str, arguments: Sequence[str]) -> Config:
    """The command's configuration with `key=value` overrides applied."""
    overrides = [checked_override(argument) for argument in arguments]
    with initialize_config_module(CONFIG_MODULE, version_base="1.3"):
        try:
            return plain(compose(command, overrides))
        except (HydraException, OmegaConfBaseException) as error:
            raise InputError(_explain(command, overrides, error)) from None


def plain(config: DictConfig) -> Config:
    """A composed configuration as dictionaries, with the keys that all commands share checked."""
    values: Any = OmegaConf.to_container(config, resolve=True)
    for key in ("overwrite", "resume", "report", "progress"):
        if not isinstance(values[key], bool):
            raise InputError(f"{key}={values[key]}: give true or false.")
    if type(values["seed"]) is not int or not 0 <= values["seed"] < 2**63:
        raise InputError(f"seed={values['seed']}: give a whole number, 0 or more.")
    memory_bytes(values)
    return dict(values)


def checked_override(argument: str, sweep: bool = False) -> str:
    """An override that Hydra will take, with any path in it quoted.

    Users' paths hold spaces, brackets, commas and accents, which are syntax to Hydra.
    """
    key, equals, value = argument.partition("=")
    if not equals and not key.startswith("~"):
        raise InputError(f"'{argument}' is not key=value. For a SEG-Y, write seismic={argument}.")
    name = key.lstrip("+")
    if name in _GROUPS and not sweep and value not in (*group_options(name), "null"):
        raise InputError(f"{argument} is unknown. Choose from {', '.join(group_options(name))}.")
    if name not in _PATH_KEYS or value == "null":
        return f"{name}={value}" if name == "experiment" else argument
    if not value:
        raise InputError(f"{name}= is empty. Give a path, or leave the key out.")
    if name in _LIST_KEYS and value[0] + value[-1] == "[]" and not Path(value).exists():
        return f"{key}=[{','.join(map(_quoted, _items(value[1:-1])))}]"
    if sweep and name != "out" and not Path(value).exists():
        return f"{key}={','.join(map(_quoted, _items(value)))}"
    return f"{key}={_quoted(value)}"


def group_options(group: str) -> list[str]:
    names = (entry.name for entry in (files(CONFIG_MODULE) / group).iterdir())
    return sorted(name.removesuffix(".yaml") for name in names if name.endswith(".yaml"))


def settings(kind: type[Settings], values: Mapping[str, Any], group: str) -> Settings:
    """The dataclass `kind` from a group of keys; a null leaves its default."""
    if not isinstance(values, Mapping):
        raise InputError(f"{group}={values}: set its keys one by one, as in {group}.KEY=VALUE.")
    given = {key: value for key, value in values.items() if value is not None and key != "name"}
    known = [field.name for field in dataclasses.fields(kind)]  # type: ignore[arg-type]
    if unknown := sorted(set(given) - set(known)):
        raise InputError(f"{group}.{unknown[0]} is not a key. There are {', '.join(known)}.")
    return kind(**given)


def required(config: Config, key: str, what: str) -> Any:
    if not config[key]:
        raise InputError(f"{key}= is missing. Give {what}.")
    return config[key]


def numbers(config: Config, key: str, wanted: str, count: int | None = None) -> list[float]:
    """A list of numbers, empty for null."""
    values = config[key] if config[key] is not None else []
    values = values if isinstance(values, list) else [values]
    valid = all(type(value) in (int, float) and abs(value) < float("inf") for value in values)
    if not valid or (values and count not in (None, len(values))):
        raise InputError(f"{key}={config[key]}: give {wanted}.")
    return [float(value) for value in values]


def window_seconds(config: Config) -> list[float] | None:
    return [ms / 1e3 for ms in numbers(config, "window", "[start,end] in ms", 2)] or None


def memory_bytes(config: Config) -> int:
    """`memory=` as in 4GB or 500MB. A bare number is gigabytes."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(?:([kmgt])i?b?)?", str(config["memory"]).lower())
    if not match or not float(match[1]):
        raise InputError(f"memory={config['memory']}: give a size such as 4GB or 500MB.")
    return int(float(match[1]) * _UNITS[match[2] or ""])


def as_yaml(config: Config) -> str:
    return yaml.safe_dump(config, allow_unicode=True, sort_keys=False)


def _items(text: str) -> list[str]:
    return [item.strip() for item in re.findall(r"""\s*'[^']*'\s*|\s*"[^"]*"\s*|[^,]+""", text)]


def _quoted(path: str) -> str:
    if len(path) > 1 and path[0] == path[-1] and path[0] in "'\"":
        path = path[1:-1]
    path = os.path.expanduser(path)  # noqa: PTH111 - Path would also rewrite the separators
    path = re.sub(r"(\\*)\$\{", r"\1\1\\${", path)
    return "'" + re.sub(r"(\\*)('|$)", lambda m: 2 * m[1] + m[2].replace("'", "\\'"), path) + "'"


def _explain(command: str, overrides: Sequence[str], error: Exception) -> str:
    unknown = re.search(r"Could not override '([^']+)'", str(error))
    if not unknown:
        reason = str(error).strip().splitlines()[0].rstrip(".")
        return f"Could not read the keys: {reason}. Write key=value, and lists as [a,b]."
    groups = [override for override in overrides if override.partition("=")[0] in _GROUPS]
    try:
        base = compose(command, groups)
    except HydraException:
        base = compose(command)
    key, keys = unknown[1], list(_dotted(OmegaConf.to_container(base)))
    close = [other for other in keys if other.endswith(f".{key}")]
    close = close or difflib.get_close_matches(key, keys, 1)
    advice = f"Did you mean {close[0]}?" if close else f"`seisnet {command} --cfg` lists them."
    return f"`seisnet {command}` has no key {key}. {advice}"


def _dotted(values: Any, prefix: str = "") -> Iterator[str]:
    for key, value in values.items():
        yield from _dotted(value, f"{prefix}{key}.") if isinstance(value, dict) else [prefix + key]
