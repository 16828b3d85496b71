"""A command on a small cube whose index is packed as a huge one's is."""

import traceback

from seisnet.core import columns, lazy_array
from seisnet.io import read_seismic

TRACES = 40 * 60


def test_inverting_never_unpacks_the_whole_index(run, cube, tmp_path, monkeypatch):
    unpack, unpacked = lazy_array.LazyArray.__array__, []

    def watched(array, *arguments, **options):
        unpacked.append("".join(traceback.format_stack(limit=5)))
        return unpack(array, *arguments, **options)

    monkeypatch.setattr(columns, "PLAIN_LIMIT", TRACES - 1)
    monkeypatch.setattr(lazy_array.LazyArray, "__array__", watched)
    monkeypatch.setattr("seisnet.io.segy.scan.TESTED", 500)
    assert isinstance(read_seismic(cube[0].partition("=")[2]).geometry.grid, lazy_array.LazyArray)
    keys = ("solver=least_squares", "solver.iterations=3", "memory=30MB")
    assert run("invert", tmp_path, *cube, *keys)["tiles"] > 1
    assert not unpacked, "\n".join(set(unpacked))
