"""What has been released keeps working: names, parameters, fields, defaults and keys.

Additions pass; removals, renamings, reorderings and changed defaults fail. `released.json` is the
output of `python tests/test_released.py` on the last release, and is written only at a release.
"""

import dataclasses
import importlib
import inspect
import json
from pathlib import Path

import pytest

from seisnet.workflows.config import group_options, load_config

RECORD = Path(__file__).with_name("released.json")
PACKAGES = "core physics io wells datasets nets training solvers interpretation evaluation"
COMMANDS = {
    "train": ("model", "forward", "trainer", "experiment"),
    "invert": ("solver",),
    "tie": ("data",),
    "predict": (),
    "label": (),
    "benchmark": ("suite",),
}
# How the default network trains, and what the suites compare, follow the best that is known.
RETUNED = ("seisnet.training.TrainSettings", "train model=default", "train experiment=quick")
RETUNED_KEYS = ("trainer.", "model.")
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def shown(default):
    """A default as text that stays the same when its class gains a field."""
    if dataclasses.is_dataclass(default) and default == type(default)():
        return f"{type(default).__name__}()"
    return default.__name__ if callable(default) else repr(default)


def parameters(function):
    """[name, kind] of each parameter, and then its default if it has one."""
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [shown(p.default)])]
        for p in inspect.signature(function).parameters.values()
    ]


def interface():
    """Each public name, with its parameters if it is called, or the keys of a dictionary."""
    found = {}
    for package in ("seisnet", *(f"seisnet.{name}" for name in PACKAGES.split())):
        module = importlib.import_module(package)
        for name in module.__all__:
            value, path = getattr(module, name), f"{package}.{name}"
            found[path] = parameters(value) if inspect.isfunction(value) else None
            if isinstance(value, dict):
                found |= {f"{path}[{key}]": None for key in value}
            if inspect.isclass(value):
                found |= members(value, path)
    return found


def members(kind, path):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("seisnet")]
    built = any("__init__" in vars(base) or "__new__" in vars(base) for base in ours)
    found = {path: parameters(kind) if built and not vars(kind).get("_is_protocol") else None}
    for name in sorted({name for base in ours for name in vars(base) if name[0] != "_"}):
        value = getattr(kind, name, None)
        is_method = inspect.isroutine(value) and callable(value)  # a cached property is not
        found[f"{path}.{name}"] = parameters(value) if is_method else None
    return found


def keys(line):
    def flat(values, prefix):
        for key, value in values.items():
            if isinstance(value, dict):
                yield from flat(value, f"{prefix}{key}.")
            else:
                yield prefix + key, value

    command, *overrides = line.split()
    return {
        key: value
        for key, value in flat(load_config(command, overrides), "")
        if not key.startswith("suite.") or key in ("suite.name", "suite.seeds")
    }


def configuration():
    """Every key of each command, and what each option of its groups adds or changes."""
    found = {}
    for command, groups in COMMANDS.items():
        found[command] = base = keys(command)
        for line in (f"{command} {g}={option}" for g in groups for option in group_options(g)):
            found[line] = dict(item for item in keys(line).items() if item not in base.items())
    return found


def breaks(released, now, defaults=True):
    """The ways in which a call that suited the `released` parameters could fail `now`."""
    current = {name: (place, rest) for place, (name, *rest) in enumerate(now)}
    for place, (name, kind, *default) in enumerate(released):
        if kind.startswith("VAR_"):
            if kind not in [other[1] for other in now]:
                yield f"*{name} is gone"
        elif name not in current:
            yield f"{name} is gone"
        else:
            new_place, (new_kind, *new_default) = current[name]
            if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
                yield f"{name} is now {new_kind}"
            elif kind in BY_POSITION and new_place != place:
                yield f"{name} has moved"
            if default and (new_default != default if defaults else not new_default):
                yield f"{name} no longer defaults to {default[0]}"
    for name, kind, *default in now:
        if not (default or kind.startswith("VAR_") or name in [old[0] for old in released]):
            yield f"{name} is new and required"


@pytest.fixture(scope="module")
def record():
    return json.loads(RECORD.read_text("utf-8"))


def test_released_names_and_signatures_hold(record):
    now = interface()
    faults = [f"{name} is gone" for name in record["interface"] if name not in now]
    for name, released in record["interface"].items():
        if released is not None and name in now:
            faults += [f"{name}: {why}" for why in breaks(released, now[name], name not in RETUNED)]
    assert not faults, "\n".join(faults)


def test_released_keys_hold(record):
    faults = []
    for line, released in record["configuration"].items():
        now = keys(line)
        for key, value in released.items():
            retuned = line in RETUNED or (line == "train" and key.startswith(RETUNED_KEYS))
            if key not in now:
                faults.append(f"{line}: {key} is gone")
            # A null stood for the default in Python, which the signatures hold.
            elif value is not None and now[key] != value and not retuned:
                faults.append(f"{line}: {key} was {value}, and is {now[key]}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0: 0, None),
        (lambda a=0, b=1, c=2: 0, None),
        (lambda a, *, c=2: 0, "b is gone"),
        (lambda a, new=0, b=1, *, c=2: 0, "b has moved"),
        (lambda a, *, b=1, c=2: 0, "b is now KEYWORD_ONLY"),
        (lambda a, b=5, *, c=2: 0, "b no longer defaults to 1"),
        (lambda a, b=1, *, c=2, new: 0, "new is new and required"),
    ],
)
def test_only_breaking_changes_are_faults(changed, fault):
    released = parameters(lambda a, b=1, *, c=2: 0)
    assert list(breaks(released, parameters(changed))) == ([fault] if fault else [])


if __name__ == "__main__":
    parts = []
    for part, entries in (("interface", interface()), ("configuration", configuration())):
        lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        parts.append(f'"{part}": {{\n' + ",\n".join(lines) + "\n}")
    print("{" + ",\n".join(parts) + "}")
