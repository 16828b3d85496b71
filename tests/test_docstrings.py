"""Every public name is documented, and the examples in docstrings are true."""

import ast
import doctest
import importlib
import inspect
import pkgutil

import pytest

import seisnet

_SUBPACKAGES = (found.name for found in pkgutil.iter_modules(seisnet.__path__) if found.ispkg)
_MODULES = [seisnet, *(importlib.import_module(f"seisnet.{name}") for name in _SUBPACKAGES)]
PACKAGES = [module for module in _MODULES if hasattr(module, "__all__")]


def definitions(package):
    """The functions and classes in `__all__`. Constants and aliases carry no docstring."""
    values = (getattr(package, name) for name in package.__all__)
    return [value for value in values if inspect.isfunction(value) or inspect.isclass(value)]


def undocumented(value):
    # From the source, since a dataclass invents a docstring for itself.
    node = ast.parse(inspect.getsource(value)).body[0]
    if not ast.get_docstring(node):
        yield node.name
    for member in node.body if inspect.isclass(value) else ():
        # An override may lean on the docstring that it inherits from one of our classes.
        if isinstance(member, ast.FunctionDef) and member.name[0] != "_":
            ours = [base for base in value.__mro__ if base.__module__.startswith("seisnet")]
            if not any(
                vars(base)[member.name].__doc__ for base in ours if member.name in vars(base)
            ):
                yield f"{node.name}.{member.name}"


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.__name__)
def test_every_public_name_has_a_docstring(package):
    assert package.__doc__
    assert [name for value in definitions(package) for name in undocumented(value)] == []


@pytest.mark.parametrize("name", ["core", "physics"])
def test_the_examples_are_true(name):
    runner = doctest.DocTestRunner()
    for value in definitions(importlib.import_module(f"seisnet.{name}")):
        for example in doctest.DocTestFinder().find(value):
            runner.run(example)
    assert runner.tries and not runner.failures
