"""A large survey's packed index, made to serve small ones, against plain arrays."""

import pickle

import numpy as np
import pytest

from seisnet.core import Geometry, columns, lazy_array
from seisnet.core.lazy_array import LazyArray
from seisnet.io import read_seismic, read_volume, write_segy

ROW, COLUMN = np.divmod(np.arange(20 * 30), 30)
ORDERS = {
    "by inline": np.arange(600),
    "by crossline, descending": np.lexsort((ROW, COLUMN))[::-1],
    "ragged, with repeats": np.flatnonzero((ROW + COLUMN > 9) & (ROW != 7))
    .repeat(2)[::3]
    .repeat(2),
    "shuffled": np.random.default_rng(0).permutation(600),
}
NAMES = ("grid", "cells", "inline", "crossline", "x", "y", "on_grid", "row_counts")


@pytest.fixture
def pack_indices(monkeypatch):
    def pack():
        monkeypatch.setattr(columns, "PLAIN_LIMIT", 100)
        monkeypatch.setattr(columns, "_BLOCK", 32)
        monkeypatch.setattr(lazy_array, "CHUNK", 12)

    return pack


@pytest.mark.parametrize("order", ORDERS)
def test_a_packed_index_equals_a_plain_one(tmp_path, make_segy, pack_indices, order):
    kept = ORDERS[order]
    turned, number = 1250 * (COLUMN + 1j * ROW)[kept] * np.exp(0.4j), np.arange(len(kept))
    words = {(189, "i"): 100 + 2 * ROW[kept], (193, "i"): 5 + COLUMN[kept]}
    words |= {(181, "i"): 5e7 + turned.real, (185, "i"): 6e8 + turned.imag}
    words = {key: values * (number % 97 > 0) for key, values in words.items()}  # blank headers
    words |= {(71, "h"): -100, (29, "h"): 1 + (number % 7 == 0), (109, "h"): 4 * (number > 300)}
    path = make_segy(tmp_path / "a.sgy", number[:, None] * np.ones(3), words)
    plain = read_seismic(path)
    write_segy(tmp_path / "plain.sgy", plain.seismic[:][:, 0], plain, plain.axis, name="a")
    pack_indices()
    lazy = pickle.loads(pickle.dumps(read_seismic(path)))
    assert isinstance(lazy.geometry.x, LazyArray) and lazy.notes == plain.notes
    assert isinstance(lazy.geometry.grid, LazyArray) or order == "shuffled"
    for name in NAMES:
        ours, theirs = (getattr(survey.geometry, name) for survey in (lazy, plain))
        np.testing.assert_array_equal(np.asarray(ours), theirs, strict=True)
        assert (ours.min(), ours.max()) == (theirs.min(), theirs.max())
    write_segy(tmp_path / "lazy.sgy", lazy.seismic[:][:, 0], lazy, lazy.axis, name="a")
    assert (tmp_path / "lazy.sgy").read_bytes() == (tmp_path / "plain.sgy").read_bytes()
    words = {(189, "i"): np.arange(1200) // 30 + 100, (193, "i"): np.arange(1200) % 30 + 5}
    larger = make_segy(tmp_path / "b.sgy", words[189, "i"][:, None] * np.ones(4), words)
    np.testing.assert_array_equal(read_volume(larger, lazy)[:][:, 0], plain.geometry.inline)


@pytest.mark.parametrize(
    "use",
    [
        lambda g: g.grid[3],
        lambda g: g.grid[-1, ::-4],
        lambda g: g.grid[2:9, 5],
        lambda g: g.grid[np.ix_([1, 0], [4, 2])],
        lambda g: g.grid[g.grid >= 590],
        lambda g: g.grid.T[2],
        lambda g: (g.grid.ravel().__setitem__(31, -1), g.grid[1] + g.grid.ravel()[31])[1],
        lambda g: g.grid.max(axis=0),
        lambda g: g.x[[[-1, 4], [4, 0]]],
        lambda g: g.x[5].item(),
        lambda g: g.x[9:3],
        lambda g: g.x[[]],
        lambda g: g.y[g.inline == 3, None],
        lambda g: (g.x - 2 * g.y).mean(),
        lambda g: np.unique(g.crossline),
        lambda g: np.stack([g.inline, g.cells]),
        lambda g: np.arange(600)[g.grid],
        lambda g: list(g.inline) + g.cells.tolist(),
        lambda g: g.from_grid(g.to_grid(g.x.astype(np.float32))),
        lambda g: g.neighbours(np.array([0, 45]), np.array([[1, -1]])),
        lambda g: g.crop(slice(2, 5), slice(3, 40))[0].y,
        lambda g: (g.x.__setitem__(3, 9.0), np.add(g.x, 1, out=g.x), g.x[:5], g.x.max())[2],
    ],
)
def test_lazy_attributes_work_as_arrays_do(pack_indices, use):
    expected = use(Geometry.regular(20, 30, 25))
    pack_indices()
    np.testing.assert_array_equal(use(Geometry.regular(20, 30, 25)), expected, strict=True)


def test_packing_is_exact_at_the_ends_of_the_range(pack_indices):
    pack_indices()
    values = np.random.default_rng(0).choice([-(2**31), 2**31 - 1, 0], 500).astype(np.int32)
    column = columns.packed(np.array_split(values, 7), 500)
    np.testing.assert_array_equal(column[::-1], values[::-1])
    with pytest.raises(IndexError):
        column[500]
