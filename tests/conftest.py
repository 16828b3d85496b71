import os
from pathlib import Path

import pytest
import torch
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# Test workers run side by side, one to a core.
torch.set_num_threads(1)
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


def pytest_runtest_setup(item):
    if item.get_closest_marker("cuda") and not torch.cuda.is_available():
        pytest.skip("needs a CUDA device")
