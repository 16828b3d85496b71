"""Importing the modules that register a user's networks, losses, forward models and solvers."""

import importlib
import sys
from collections.abc import Iterable
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

from seisnet.core.errors import InputError

ENTRY_POINT = "seisnet.plugins"


def load_plugins(modules: Iterable[str] = (), folders: Iterable[str | Path] = ()) -> None:
    """Import the installed plugins, then `modules`.

    Args:
        modules: importable names. They are also looked for in the working folder.
        folders: further places to look in.
    """
    load_installed_plugins()
    for name in modules:
        look_in(folders)
        _import(str(name).removesuffix(".py"), f"plugins=[{name}]")


def look_in(folders: Iterable[str | Path]) -> None:
    """Let imports find the modules in the working folder and in `folders`."""
    # A console script, unlike `python`, does not have the working folder on its path.
    places = (str(Path(folder).resolve()) for folder in (Path.cwd(), *folders))
    sys.path += [place for place in places if place not in sys.path]
    importlib.invalidate_caches()


@cache
def load_installed_plugins() -> None:
    """Import, once, what installed packages list under the `seisnet.plugins` entry point."""
    for entry in entry_points(group=ENTRY_POINT):
        _import(entry.module, f"The installed plugin {entry.name}")


def _import(module: str, subject: str) -> None:
    if not all(part.isidentifier() for part in module.split(".")):
        raise InputError(f"{subject}: give a module's name, such as my_networks, and not a path.")
    try:
        importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{subject} cannot be imported: {error}. Install it, or run from its folder."
        ) from None
