import errno
import importlib.util
import sys

import pytest
from numba.core import caching

SOURCE = "from seisnet.kernels.compiled import jit\n@jit()\ndef twice(x):\n    return 2 * x\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Gives a function that imports a kernel afresh, as a new process would."""
    (tmp_path / "kernel.py").write_text(SOURCE)
    monkeypatch.setattr(caching.config, "CACHE_DIR", "")
    monkeypatch.setattr(caching.AppDirs, "user_cache_dir", str(tmp_path / "home" / "cache"))

    def fresh():
        spec = importlib.util.spec_from_file_location("kernel", tmp_path / "kernel.py")
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        monkeypatch.setitem(sys.modules, "kernel", module)
        assert module.twice(21) == 42
        return bool(module.twice.stats.cache_hits)

    return fresh


def test_a_read_only_install_compiles_once_into_the_users_cache(tmp_path, load):
    (tmp_path / "__pycache__").touch()  # a file in the way stops even root
    assert (load(), load()) == (False, True)
    for entry in (tmp_path / "home").rglob("*.nb?"):
        entry.write_bytes(b"damaged")
    assert (load(), load()) == (False, True)


def test_no_writable_folder_is_no_error(tmp_path, load):
    (tmp_path / "__pycache__").touch()
    (tmp_path / "home").touch()
    assert (load(), load()) == (False, False)


def test_a_full_disk_is_no_error(load, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", full)
    assert not load()
