import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# The second file starts with tests that compile nothing, so only one worker compiles each kernel.
SLOW_FILES = (
    "test_scaling",
    "test_benchmark",
    "test_training",
    "test_faults",
    "test_docs",
    "test_commands",
    "test_browser",
    "test_notebooks",
)

# Test workers run side by side, one to a core.
os.environ["OMP_NUM_THREADS"] = os.environ["NUMBA_NUM_THREADS"] = "1"
if os.environ.get("SEISNET_DATA"):
    os.environ["SEISNET_DATA"] = str(Path(os.environ["SEISNET_DATA"]).resolve())


@pytest.fixture(scope="session")
def public_data():
    """Gives the path of a public file or folder, or skips the test."""

    def find(name):
        path = Path(os.environ.get("SEISNET_DATA") or "data") / name
        if not path.exists():
            pytest.skip(f"needs the public data set {name}: set SEISNET_DATA")
        return path

    return find


@pytest.fixture(autouse=True, scope="module")
def _forget_registered_methods():
    from seisnet.nets import network
    from seisnet.solvers import SOLVERS

    before = [(network._REGISTRY, network.networks()), (SOLVERS, dict(SOLVERS))]
    yield
    for registry, ours in before:
        registry.clear()
        registry.update(ours)


def pytest_collection_modifyitems(items):
    """The slow files go first, so that no worker is left alone with one at the end."""
    places = {name: place for place, name in enumerate(SLOW_FILES)}
    items.sort(key=lambda item: places.get(item.path.stem, len(places)))


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What the imports make lasts, so the garbage collector need never search it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def pytest_runtest_setup(item):
    import torch  # which the process that only hands out the tests need not wait for

    torch.set_num_threads(1)
    if item.get_closest_marker("cuda") and not torch.cuda.is_available():
        pytest.skip("needs a CUDA device")


@pytest.fixture(scope="session")
def small_case():
    """Gives a tiny built-in case; keywords change it."""
    from seisnet.datasets import load_case

    sizes = {"traces": 60, "samples": 96, "wells": 4, "blind_wells": 1}
    return lambda **options: load_case("synthetic", **(sizes | options))


@pytest.fixture(scope="session")
def write_case():
    """Gives a function that writes a case's first stack and its wells as a user's files."""
    from seisnet.io import write_segy
    from seisnet.wells import write_wells

    def write(case, folder, name="line.sgy"):
        survey = case.survey
        write_segy(folder / name, survey.seismic[:, 0], survey, survey.axis)
        return folder / name, write_wells(folder, survey.wells, case.truth.wells)

    return write
