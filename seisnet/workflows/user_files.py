"""The YAML files in a user's --config-dir, in whatever encoding their editor saved them."""

from pathlib import Path

import yaml
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.sources_registry import SourcesRegistry
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf

from seisnet.core import InputError
from seisnet.io.encodings import encoding_of, settled
from seisnet.io.safe import opened


def search_path(folder: Path) -> str:
    """What Hydra's search path calls `folder`."""
    SourcesRegistry.instance().register(_UserFiles)
    return f"{_UserFiles.scheme()}://{folder}"


class _UserFiles(FileConfigSource):
    """Hydra's own reader takes only UTF-8, and misses `# @package` after a byte-order mark."""

    @staticmethod
    def scheme() -> str:
        return "user"

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path) / self._normalize_file_name(config_path)
        with opened(path) as raw:
            codec, western = encoding_of(path, raw, "YAML file")
            raw.seek(0)
            lines = raw.read().decode(codec, "surrogateescape").lstrip("\ufeff").splitlines()
        text = "".join(f"{settled(line, western)}\n" for line in lines)
        try:
            config = OmegaConf.create(text if text.strip() else "{}")
        except (yaml.YAMLError, AssertionError) as error:  # OmegaConf asserts a mapping or a list
            reason = " ".join(str(error).replace('in "<unicode string>", ', "at ").split())
            raise InputError(f"{path} is not valid YAML: {reason[:300]}") from None
        header = self._get_header_dict(text.lstrip().removeprefix("---"))
        if config_path.startswith("experiment/"):  # no key lives under `experiment`
            header["package"] = header["package"] or "_global_"
        return ConfigResult(self.provider, self.full_path(), config, header)
