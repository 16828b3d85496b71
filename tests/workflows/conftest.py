import json

import pytest

from seisnet.cli import main


@pytest.fixture(scope="session")
def run():
    """Gives a function that runs a command, which must succeed, and returns its metrics."""

    def run_command(command, out, *keys, report=False):
        assert main([command, f"out={out}", f"report={report}", *keys]) == 0
        return json.loads((out / "metrics.json").read_text("utf-8"))

    return run_command


@pytest.fixture(scope="session")
def line(tmp_path_factory, small_case, write_case):
    """The keys of a small line on disk, in a folder whose name is syntax to Hydra."""
    folder = tmp_path_factory.mktemp("survey") / "Bjørn's data (v=2), [final] ${x}"
    seismic, wells = write_case(small_case(traces=200), folder)
    return f"seismic={seismic}", f"wells={wells}"


@pytest.fixture(scope="session")
def cube(tmp_path_factory, small_case, write_case):
    case = small_case(inlines=40, traces=60, samples=64)
    seismic, wells = write_case(case, tmp_path_factory.mktemp("cube"), "cube.sgy")
    return f"seismic={seismic}", f"wells={wells}"


@pytest.fixture(scope="session")
def trained(tmp_path_factory, run, line):
    out = tmp_path_factory.mktemp("trained")
    run("train", out, *line, "trainer.max_steps=20", "window=[840,1160]", "upsample=2", report=True)
    return out
