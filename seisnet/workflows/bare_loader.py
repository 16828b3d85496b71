"""A Hydra loader that leaves out Hydra's own settings, which take half the time of composing."""

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import ConfigRepository
from hydra.core.config_search_path import ConfigSearchPath
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf, StringNode

# The keys that the loader itself reads and fills.
_SETTINGS = {
    "overrides": {"task": []},
    "runtime": {
        "choices": {},
        "version": "",
        "version_base": StringNode(""),  # is given a Version, which only a typed node converts
        "cwd": "",
        "config_sources": [],
    },
    "job": {
        "name": "",
        "config_name": "",
        "override_dirname": "",
        "env_copy": [],
        "config": {"override_dirname": {"kv_sep": "=", "item_sep": ",", "exclude_keys": []}},
    },
}


def bare_loader(search: ConfigSearchPath) -> ConfigLoaderImpl:
    """For files and overrides that say nothing to Hydra itself."""
    loader = ConfigLoaderImpl(search)
    loader.repository = _Repository(search)
    return loader


class _Repository(ConfigRepository):
    def load_config(self, config_path: str) -> ConfigResult | None:
        if config_path != "hydra/config":
            return super().load_config(config_path)
        settings = OmegaConf.create(_SETTINGS)
        return ConfigResult("hydra", "structured://", settings, {"package": None}, [], True)
