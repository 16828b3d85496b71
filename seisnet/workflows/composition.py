"""Composing the YAML files, ours and the user's, with the overrides."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.utils import setup_globals
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import OmegaConfBaseException

from seisnet.core import InputError
from seisnet.workflows.bare_loader import bare_loader
from seisnet.workflows.user_files import search_path

CONFIG_MODULE = "seisnet.conf"
OUR_FOLDER = Path(__file__).parents[1] / "conf"
REGISTERED_GROUPS = ("model", "forward", "solver")
"""An option of these needs no file if a class is registered under its name."""

_MEANT_FOR = {
    "solver": "It is for `seisnet invert`.",
    "model": "It is for `seisnet train`; `seisnet predict` takes checkpoint=.",
}


class Composer:
    """A command's configuration, from our files and those in the user's `folders`.

    It has a loader of its own, since Hydra's global one is taken while a sweep runs.
    """

    def __init__(self, command: str, folders: Sequence[Path] = ()) -> None:
        self.command, self.folders = command, tuple(folders)
        setup_globals()
        search = create_config_search_path(f"pkg://{CONFIG_MODULE}")
        for folder in reversed(self.folders):
            search.append("user", search_path(folder), anchor=SearchPathQuery("main"))
        self.loader = ConfigLoaderImpl(search)
        self._bare = bare_loader(search)

    def options(self, group: str) -> list[str]:
        """The names of the files in a group."""
        places = (folder / group for folder in (OUR_FOLDER, *self.folders))
        files = (path.relative_to(place) for place in places for path in place.rglob("*.yaml"))
        return sorted({path.with_suffix("").as_posix() for path in files})

    def compose(self, overrides: Sequence[str]) -> DictConfig:
        """The configuration, with its interpolations still unresolved."""
        try:
            return self._composed(overrides)
        except (HydraException, OmegaConfBaseException) as error:
            raise InputError(self._explained(overrides, error)) from None
        except InputError:
            raise
        except ValueError as error:  # a defaults list that Hydra cannot follow
            reason = " ".join(str(error).split())
            raise InputError(f"Could not read the configuration: {reason}") from None

    def set_in_files(self, overrides: Sequence[str]) -> tuple[set[str], set[str]]:
        """The dotted keys that the user's own files set, and those that our experiments set."""
        users, experiments = set[str](), set[str]()
        if not self.folders and not any(each.startswith("experiment=") for each in overrides):
            return users, experiments
        loader = self._loader_for(overrides)
        found = loader.compute_defaults_list(self.command, list(overrides), RunMode.RUN)
        for default in found.defaults:
            path = str(default.config_path).removesuffix(".yaml")
            loaded = loader.repository.load_config(path)
            assert loaded is not None
            prefix = f"{default.package}." if default.package else ""
            keys = {key for key, _ in dotted(OmegaConf.to_container(loaded.config), prefix)}
            keys.discard(f"{prefix}defaults")
            if loaded.provider == "user":
                users |= keys
            elif "/" in path and loaded.provider == "main":
                self._refuse_hidden(path)
                experiments |= keys if path.startswith("experiment/") else set()
        return users, experiments

    def keys_of(self, override: str) -> set[str]:
        """The dotted keys that one override sets."""
        parsed = OverridesParser.create().parse_override(override)
        value = parsed.value()
        if isinstance(value, dict):
            return {key for key, _ in dotted(value, f"{parsed.key_or_group}.")}
        return {parsed.key_or_group}

    def jobs_of(self, overrides: Sequence[str]) -> list[list[str]]:
        """The overrides of each job of a sweep, without those for Hydra itself."""
        own = [each for each in overrides if not each.lstrip("+~").startswith("hydra")]
        try:
            parsed = OverridesParser.create(self.loader).parse_overrides(own)
            return BasicSweeper.split_arguments(parsed, None)[0]
        except HydraException as error:
            raise InputError(self._explained(own, error)) from None

    def _loader_for(self, overrides: Sequence[str]) -> ConfigLoaderImpl:
        named = any("hydra" in each.partition("=")[0] for each in overrides)
        return self.loader if named or self.folders else self._bare

    def _composed(self, overrides: Sequence[str]) -> DictConfig:
        try:
            config = self._loader_for(overrides).load_configuration(
                self.command, list(overrides), RunMode.RUN, from_shell=False
            )
        except MissingConfigException as error:
            group, _, name = str(error.missing_cfg_file).strip("/").partition("/")
            if group not in REGISTERED_GROUPS or self._is_stored(group, name):
                raise
            # The plugins that may register it are not known until the files are composed.
            ConfigStore.instance().store(name, {"name": name}, group)
            return self._composed(overrides)
        with open_dict(config):
            del config["hydra"]
        return config

    def _is_stored(self, group: str, name: str) -> bool:
        return self.loader.repository.config_exists(f"{group}/{name}")

    def _refuse_hidden(self, path: str) -> None:
        ours = OUR_FOLDER / f"{path}.yaml"
        for theirs in (folder / f"{path}.yaml" for folder in self.folders):
            if theirs.is_file() and theirs.read_bytes() != ours.read_bytes():
                raise InputError(f"{theirs} has the name of one of seisnet's own. Rename it.")

    def _explained(self, overrides: Sequence[str], error: Exception) -> str:
        if isinstance(error, MissingConfigException) and error.missing_cfg_file:
            group, _, name = error.missing_cfg_file.strip("/").partition("/")
            return unknown_option(group, name, self.options(group))
        if unknown := re.search(r"Could not override '([^']+)'", str(error)):
            groups = [each for each in overrides if self.options(each.partition("=")[0])]
            try:
                base = self._composed(groups)
            except HydraException:
                base = self._composed([])
            return unknown_key(self.command, unknown[1], OmegaConf.to_container(base))
        reason = (str(error) or str(error.__cause__)).strip().splitlines()[0].rstrip(".")
        return f"Could not read the keys: {reason}. Write key=value, and lists as [a,b]."


def unknown_option(group: str, name: str, options: Sequence[str]) -> str:
    """The message for a group's option that has no file."""
    choices = f"Choose from {', '.join(options)}, or add" if options else "Add"
    return f"{group}={name} is unknown. {choices} --config-dir DIR for DIR/{group}/{name}.yaml."


def unknown_key(command: str, key: str, known: Any) -> str:
    """The message for a key that is not among the nested `known` ones."""
    keys = [name for name, _ in dotted(known)]
    close = [other for other in keys if other.endswith(f".{key}")]
    close = close or difflib.get_close_matches(key, keys, 1)
    advice = f"Did you mean {close[0]}?" if close else f"`seisnet {command} --cfg` lists them."
    if key in _MEANT_FOR:
        advice = _MEANT_FOR[key]
    return f"`seisnet {command}` has no key {key}. {advice}"


def dotted(values: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each leaf of nested dictionaries, with its dotted key."""
    for key, value in values.items():
        if isinstance(value, Mapping) and value:
            yield from dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
