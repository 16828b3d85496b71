"""What users add: their plugins, and the losses, callbacks and logger that the keys describe."""

from collections.abc import Mapping
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import instantiate

from seisnet.core import InputError
from seisnet.core.plugins import load_plugins, look_in
from seisnet.workflows.config import Config, group_options, listed

_LOGGERS = ("tensorboard", "csv", "none")


def import_plugins(config: Config) -> None:
    """Import the installed plugins and those in `plugins=`, before any name is looked up."""
    load_plugins(listed(config.get("plugins")), config.folders)


def check_names(config: Config) -> None:
    """Refuse a model or solver that has neither a file nor a registered class."""
    for group in ("model", "solver"):
        if group in config and (name := config[group]["name"]) not in group_options(group):
            from seisnet.nets.network import name_of
            from seisnet.solvers import SOLVERS

            import_plugins(config)
            (name_of if group == "model" else SOLVERS.find)(name)


def losses(config: Config) -> list[Any]:
    """`losses.NAME` holds the options of the loss registered as NAME, or a `_target_`."""
    from seisnet.training import Loss, build_loss

    return [
        _built(config, f"losses.{name}", keys, Loss)
        if "_target_" in keys
        else build_loss(name, **keys)
        for name, keys in _entries(config, "losses", "weight=0.1").items()
    ]


def callbacks(config: Config) -> list[Any]:
    """`callbacks.NAME` holds a `_target_` and its arguments."""
    from pytorch_lightning import Callback

    entries = _entries(config, "callbacks", "_target_=module.Class")
    return [_built(config, f"callbacks.{name}", keys, Callback) for name, keys in entries.items()]


def logger(config: Config) -> Any:
    """The name of one of our loggers, the user's own, or None."""
    from pytorch_lightning.loggers import Logger

    given = config["logger"]
    keys = dict(given) if isinstance(given, Mapping) else {"kind": given or "none"}
    kind = keys.pop("kind", None)
    if "_target_" in keys:
        return _built(config, "logger", keys, Logger)
    if kind not in _LOGGERS:
        raise InputError(f"logger={kind}: give {', '.join(_LOGGERS)}, or logger._target_=.")
    if keys:
        raise InputError(f"logger.{min(keys)} is read only beside logger._target_=module.Class.")
    return None if kind == "none" else kind


def lightning(config: Config) -> dict[str, Any]:
    """The arguments for `pl.Trainer`, with any `_target_` among them built."""
    from seisnet.training.fitting import check_trainer_options

    options = {
        key: _built(config, f"lightning.{key}", value, object) if _is_target(value) else value
        for key, value in _group(config, "lightning", "KEY=VALUE").items()
    }
    check_trainer_options(options)
    return options


def _group(config: Config, group: str, example: str) -> dict[str, Any]:
    values = config[group] or {}
    if not isinstance(values, Mapping):
        raise InputError(f"{group}={values}: set its keys one by one, as in {group}.{example}.")
    return dict(values)


def _entries(config: Config, group: str, example: str) -> dict[str, dict[str, Any]]:
    """Each named entry's keys. A null or false takes an entry out, and true gives it no keys."""
    entries = {}
    for name, keys in _group(config, group, f"NAME.{example}").items():
        if keys is None or keys is False:
            continue
        if keys is not True and not isinstance(keys, Mapping):
            raise InputError(f"{group}.{name}={keys}: set its keys, as in {group}.NAME.{example}.")
        entries[name] = {} if keys is True else dict(keys)
    return entries


def _is_target(value: Any) -> bool:
    return isinstance(value, Mapping) and "_target_" in value


def _built(config: Config, key: str, keys: Mapping[str, Any], base: type) -> Any:
    if not _is_target(keys):
        raise InputError(f"{key}._target_= is missing. Give the class, as module.Class.")
    look_in(config.folders)
    try:
        built = instantiate(_literal(keys), _convert_="all")
    except InstantiationException as error:
        cause = error.__cause__ or error
        reason = str(cause).strip().splitlines()[0].rstrip(".")
        raise InputError(f"{key} cannot be built from {keys['_target_']}: {reason}.") from None
    if not isinstance(built, base):
        raise InputError(
            f"{key}._target_={keys['_target_']} is not a {base.__name__}. Derive it from "
            f"{base.__module__}.{base.__name__}."
        )
    return built


def _literal(value: Any) -> Any:
    """Interpolations are resolved already, so what looks like one is part of a path."""
    if isinstance(value, Mapping):
        return {key: _literal(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_literal(item) for item in value]
    return value.replace("${", "\\${") if isinstance(value, str) else value
