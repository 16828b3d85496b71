import os
import subprocess
import sys

import numpy as np
import pytest

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
from seisnet import io
from seisnet.core import InputError
for reader, path in zip(sys.argv[1::2], sys.argv[2::2]):
    try:
        result = getattr(io, reader)(path)
        print("read", result.seismic[[0, -1]].shape)
    except InputError as error:
        print(error)
print(sorted({"torch", "scipy", "numba", "lasio"} & set(sys.modules)))
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space cap")


def capped(*arguments):
    command = [sys.executable, "-c", CAPPED, *map(str, arguments)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, capture_output=True, text=True, check=True, env=environment)
    return done.stdout.splitlines()


def sparse(path, size):
    path.touch()
    os.truncate(path, size)
    return path


def test_a_file_larger_than_memory_is_read_without_heavy_imports(tmp_path, make_segy):
    path = make_segy(tmp_path / "a.sgy", np.ones((1, 60_000)))
    sparse(path, 3600 + 5000 * 240_240)
    assert capped("read_seismic", path) == ["read (2, 1, 60000)", "[]"]


def test_past_the_limits_is_a_refusal_that_names_the_file(tmp_path, make_segy):
    ones, far = np.ones((4, 1)), [1, 1, 30_000, 30_001]
    modern = {(3501, "B"): 2, (3269, "I"): 2**31}
    (tmp_path / "line.csv").write_text("1," * 2**20)
    files = [
        ("read_seismic", make_segy(tmp_path / "samples.sgy", ones, binary=modern)),
        ("read_seismic", sparse(make_segy(tmp_path / "traces.sgy", ones), 3600 + 244 * 2**31)),
        (
            "read_seismic",
            make_segy(tmp_path / "grid.sgy", ones, {(189, "i"): far, (193, "i"): far[::-1]}),
        ),
        ("read_table", sparse(tmp_path / "size.csv", 2**30)),
        ("read_table", tmp_path / "line.csv"),
    ]
    messages = capped(*(argument for pair in files for argument in pair))
    messages[-1:] = capped("describe_las", sparse(tmp_path / "size.las", 2**30))[:1]
    names = [path.name for _, path in files] + ["size.las"]
    for name, message in zip(names, messages, strict=True):
        assert name in message
        assert "limit" in message
