import threading
from dataclasses import replace

import numpy as np
import pytest
import segyio

import seisnet
from seisnet.cli import main
from seisnet.core import Geometry, Horizon
from seisnet.io import write_horizons
from seisnet.workflows.commands.view import start

QUIET = ["report=false", "progress=false"]


@pytest.fixture(scope="session")
def invert():
    def run(out, *keys):
        assert main(["invert", "solver=least_squares", *keys, f"out={out}", *QUIET]) == 0
        return out

    return run


@pytest.fixture(scope="session")
def cube_runs(tmp_path_factory, write_case, invert):
    """A turned cube with inlines 100, 102, ... and crosslines 31, 32, ..., and two runs on it.

    `plain` has a horizon and is validated; `other` has a shorter window at twice the sampling.
    """
    folder = tmp_path_factory.mktemp("cube")
    case = seisnet.load_case("synthetic", inlines=9, traces=14, samples=64, wells=3, blind_wells=1)
    row, column = np.divmod(np.arange(9 * 14), 14)
    x, y = 5e5 + 20.0 * column - 15.0 * row, 6e6 + 15.0 * column + 20.0 * row
    geometry = Geometry.cube(100 + 2 * row, 31 + column, x, y)
    hostile = replace(case.survey.wells[0], name="<b>A</b>&amp;$x$")
    survey = replace(case.survey, geometry=geometry, wells=(hostile, *case.survey.wells[1:]))
    seismic, wells = write_case(replace(case, survey=survey), folder, "cube.sgy")
    times = survey.axis.times
    top = Horizon("<img src=x>", times[20 + column])
    write_horizons(folder / "top.csv", [top], geometry)
    keys = [f"seismic={seismic}", f"wells={wells}"]
    invert(folder / "plain", *keys, f"horizons={folder / 'top.csv'}", "validate=leave_one_out")
    invert(folder / "other", *keys, "upsample=2", f"window=[{1e3 * times[4]},{1e3 * times[-5]}]")
    return folder


@pytest.fixture(scope="session")
def peer_cube():
    """Gives a file's (inlines, crosslines, samples) values and times in ms, read by segyio."""

    def read(path):
        with segyio.open(path) as file:
            return segyio.tools.cube(file), file.samples

    return read


@pytest.fixture
def serve():
    """Gives a function that starts `seisnet view` with its arguments, and returns the server."""
    servers = []

    def begin(*arguments):
        server, _ = start([str(argument) for argument in arguments])
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return server

    yield begin
    for server in servers:
        server.shutdown()
