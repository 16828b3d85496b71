"""Classes by name: ours, and those that plugins add."""

from collections.abc import Callable
from typing import Generic, TypeVar

from seisnet.core.errors import InputError
from seisnet.core.plugins import load_installed_plugins

Kind = TypeVar("Kind")
Registered = TypeVar("Registered", bound=type)


class Registry(dict[str, type[Kind]], Generic[Kind]):
    """A dictionary of classes that the command-line `key` chooses from."""

    def __init__(self, key: str, classes: dict[str, type[Kind]] | None = None) -> None:
        super().__init__(classes or {})
        self.key = key

    def register(self, name: str) -> Callable[[Registered], Registered]:
        """A class decorator that adds its class under `name`."""

        def add(kind: Registered) -> Registered:
            self[name] = kind
            return kind

        return add

    def find(self, name: str) -> type[Kind]:
        """The class called `name`, or an error that says how to add one."""
        load_installed_plugins()
        if name not in self:
            raise InputError(
                f"{self.key}={name} is unknown. Choose from {', '.join(sorted(self))}, or name the "
                "module that registers it with plugins=[module]."
            )
        return self[name]

    def name_of(self, kind: type) -> str | None:
        """The name that exactly this class is registered under, if any."""
        return next((name for name, other in self.items() if other is kind), None)
