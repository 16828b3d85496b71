"""From command-line overrides to plain settings."""

import dataclasses
from collections.abc import Mapping, Sequence
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from seisnet.core import InputError
from seisnet.workflows.composition import REGISTERED_GROUPS, Composer, dotted, unknown_key
from seisnet.workflows.overrides import OPEN_GROUPS, checked_override, split_folders

Settings = TypeVar("Settings")

_GROUPS_OF_KEYS = ("headers", "logs", "tie", "picks", "trainer", "extraction", "label", "query")
_ALSO_OPEN = {"benchmark": ("trainer",), "label": ("data",)}


class Config(dict[str, Any]):
    """A command's keys as nested dictionaries, and where they came from.

    Attributes:
        folders: those of --config-dir.
        typed: the dotted keys that the user set, on the command line or in their own files.
        chosen: those, and the keys that one of our experiments set.
    """

    folders: tuple[Path, ...] = ()
    typed: frozenset[str] = frozenset()
    chosen: frozenset[str] = frozenset()

    def chosen_in(self, group: str) -> dict[str, Any]:
        """The values of a group that are not just its defaults."""
        names = {key.split(".")[1] for key in self.chosen if key.startswith(f"{group}.")}
        values = self.get(group) if isinstance(self.get(group), Mapping) else {}
        return {k: v for k, v in (values or {}).items() if k in names and v is not None}


def load_config(command: str, arguments: Sequence[str], default_out: str | None = None) -> Config:
    """The command's configuration with `key=value` overrides and --config-dir applied."""
    folders, keys = split_folders(arguments)
    composer = Composer(command, folders)
    return resolve(composer, [checked_override(key, composer) for key in keys], default_out)


def resolve(composer: Composer, overrides: Sequence[str], default_out: str | None = None) -> Config:
    """The configuration that overrides in Hydra's own syntax give, with the shared keys checked."""
    composed = composer.compose(overrides)
    in_files, in_experiments = composer.set_in_files(overrides)
    if in_files or any(override.startswith("+") for override in overrides):
        _refuse_unread(composer, composed)
    try:
        if default_out and not composed.out:
            if composed.resume is True:
                raise InputError("resume=true needs the out= of the run to continue.")
            composed.out = default_out  # before anything that refers to ${out} is resolved
        values: Any = OmegaConf.to_container(composed, resolve=True, throw_on_missing=True)
    except OmegaConfBaseException as error:
        reason = str(error).strip().splitlines()[0].rstrip(".")
        raise InputError(f"{error.full_key}: {reason}. Give that key a value.") from None
    config = Config(values)
    config.folders = composer.folders
    config.typed = frozenset(in_files.union(*map(composer.keys_of, overrides)))
    config.chosen = config.typed | in_experiments
    _check_groups(composer.command, config)
    for key in ("overwrite", "resume", "report", "progress"):
        if not isinstance(config[key], bool):
            raise InputError(f"{key}={config[key]}: give true or false.")
    if type(config["seed"]) is not int or not 0 <= config["seed"] < 2**63:
        raise InputError(f"seed={config['seed']}: give a whole number, 0 or more.")
    for group in (group for group in ("data", *REGISTERED_GROUPS) if group in config):
        if not isinstance(config[group], dict) or "name" not in config[group]:
            raise InputError(f"The file chosen for {group}= needs a line `name: NAME`.")
    return config


def group_options(group: str) -> list[str]:
    """The names of our own files in a group."""
    return Composer("train").options(group)


def settings(kind: type[Settings], values: Mapping[str, Any], group: str) -> Settings:
    """The dataclass `kind` from a group of keys; a null leaves its default."""
    if not isinstance(values, Mapping):
        raise InputError(f"{group}={values}: set its keys one by one, as in {group}.KEY=VALUE.")
    given = {key: value for key, value in values.items() if value is not None and key != "name"}
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    known = [field.name for field in fields if field.init]
    if unknown := sorted(set(given) - set(known)):
        others = f"There are {', '.join(known)}." if known else f"{kind.__name__} has none."
        raise InputError(f"{group}.{unknown[0]} is not a key. {others}")
    for field in fields:
        defaultless = field.default is field.default_factory  # both are MISSING
        if field.init and defaultless and field.name not in given:
            raise InputError(f"{group}.{field.name}= is missing. {kind.__name__} has no default.")
    return kind(**given)


def required(config: Mapping[str, Any], key: str, what: str) -> Any:
    if not config[key]:
        raise InputError(f"{key}= is missing. Give {what}.")
    return config[key]


def numbers(
    config: Mapping[str, Any], key: str, wanted: str, count: int | None = None
) -> list[float]:
    """A list of numbers, empty for null."""
    values = listed(config[key])
    valid = all(type(value) in (int, float) and abs(value) < float("inf") for value in values)
    if not valid or (values and count not in (None, len(values))):
        raise InputError(f"{key}={config[key]}: give {wanted}.")
    return [float(value) for value in values]


def listed(value: Any) -> list[Any]:
    """A key that takes a list, also when it is given one item or null."""
    return [] if value is None else value if isinstance(value, list) else [value]


def window_seconds(config: Config) -> list[float] | None:
    return [ms / 1e3 for ms in numbers(config, "window", "[start,end] in ms", 2)] or None


def _check_groups(command: str, config: Config) -> None:
    """A group that is left empty, as under a heading in a file, keeps its defaults."""
    for key in sorted(key for key in config.typed if not isinstance(config.get(key, {}), dict)):
        if key in _GROUPS_OF_KEYS and isinstance(default := _defaults(command).get(key), dict):
            if config[key] is not None:
                raise InputError(
                    f"{key}={config[key]}: set its keys one by one, as in {key}.KEY=VALUE."
                )
            config[key] = deepcopy(default)


@cache
def _defaults(command: str) -> Any:
    return OmegaConf.to_container(Composer(command).compose([]))


def _refuse_unread(composer: Composer, composed: DictConfig) -> None:
    """Hydra takes any key from a file or after a +, whether or not the command reads it."""
    known = _defaults(composer.command)
    given = dict(dotted(OmegaConf.to_container(composed)))
    leaves = {key for key, _ in dotted(known)}
    open_groups = {*OPEN_GROUPS, "suite"} & set(known) | {*_ALSO_OPEN.get(composer.command, ())}
    referred = " ".join(map(str, given.values()))
    for key in given:
        parents = [key.rsplit(".", depth)[0] for depth in range(key.count(".") + 1)]
        if key in known or parents[-1] in open_groups or leaves.intersection(parents):
            continue
        if any(f"${{{parent}}}" in referred for parent in parents):
            continue
        raise InputError(unknown_key(composer.command, key, known))
