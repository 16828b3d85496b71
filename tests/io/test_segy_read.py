import pickle

import numpy as np
import pytest
import segyio

from seisnet.core import InputError
from seisnet.io import Headers, describe_segy, read_seismic, read_volume

INLINE, CROSSLINE, DELAY, OFFSET = (189, "i"), (193, "i"), (109, "h"), (37, "i")
DATA = np.random.default_rng(0).standard_normal((12, 20)).astype(np.float32)
ROW, COLUMN = np.divmod(np.arange(12), 4)
GRID = {INLINE: 100 + ROW, CROSSLINE: 10 + COLUMN}
F3 = ((23, 18), 1, 75, 4, 4)
FORMS = {
    **{f"Format{code}{order}": F3 for code in (1, 3, 5, 6, 8) for order in ("lsb", "msb")},
    **dict.fromkeys(("Format7msb", "f3", "f3-lsb", "f3-withdead"), F3),
    "1x1": ((1, 1), 4, 10, 0, 4),
    "1xN": ((1, 6), 4, 10, 0, 4),
    "small-ps": ((4, 3), 2, 10, 0, 4),
    "small": ((5, 5), 1, 50, 0, 4),
    "delay-scalar": ((1, 1), 1, 251, 1000, 4),
    "multi-text": ((1, 1), 1, 1, 0, 4),
    "interval-neg-bin-pos-trace": ((1, 1), 1, 1, 0, 4),
    "interval-pos-bin-neg-trace": ((1, 1), 1, 1, 0, 2),
}


@pytest.mark.parametrize("name", FORMS)
def test_public_forms(public_data, name):
    survey = read_seismic(public_data(f"segy_forms/{name}.sgy"))
    axis = survey.axis
    assert (survey.geometry.grid.shape, *survey.seismic.shape[1:]) == FORMS[name][:3]
    assert (axis.start * 1e3, axis.interval * 1e3) == pytest.approx(FORMS[name][3:])
    peer = "f3" if name == "Format7msb" else name  # segyio cannot read 24-bit samples
    endian = "little" if "lsb" in name else "big"
    with segyio.open(
        public_data(f"segy_forms/{peer}.sgy"), ignore_geometry=True, endian=endian
    ) as f:
        np.testing.assert_array_equal(survey.seismic[:].reshape(-1, axis.count), f.trace.raw[:])


@pytest.mark.parametrize(
    ("name", "cause"), [("broken", "truncated"), ("interval-neg-bin-neg-trace", "headers.interval")]
)
def test_public_forms_that_are_refused(public_data, name, cause):
    with pytest.raises(InputError, match=f"{name}.sgy.*{cause}"):
        read_seismic(public_data(f"segy_forms/{name}.sgy"))


def test_an_arbitrary_line_is_not_a_cube(public_data):
    rows = dict(describe_segy(public_data("f3/arbitrary_line.sgy")))
    assert rows["Geometry"] == "2-D line of 1019 traces"
    assert "single line" not in str(describe_segy(public_data("f3/arbitrary_line.sgy")))
    assert rows["X"].startswith("606552.3 to 623264.9")


@pytest.mark.parametrize("places", [(189, 193), (9, 21), (221, 21), (17, 13)])
def test_usual_bytes_any_order_and_step(tmp_path, make_segy, places):
    order = np.random.default_rng(1).permutation(12)[:-1]
    words = {(places[0], "i"): 500 - 2 * ROW[order], (places[1], "i"): 5 * COLUMN[order] + 5}
    survey = read_seismic(make_segy(tmp_path / "a.sgy", DATA[order], words))
    expected = DATA * np.isin(np.arange(12), order)[:, None]
    gridded = survey.geometry.to_grid(survey.seismic[:][:, 0])
    np.testing.assert_array_equal(gridded, expected.reshape(3, 4, -1)[::-1])


def test_unusual_bytes_and_scalars(tmp_path, make_segy):
    words = {(203, "i"): ROW + 1, (231, "i"): COLUMN + 1, (71, "h"): -100}
    words |= {(73, "i"): 1000 * COLUMN + 50, (77, "i"): 2000 * ROW + 50}
    path = make_segy(tmp_path / "a.sgy", DATA, words, {(3255, "h"): 2})
    assert not read_seismic(path).geometry.is_cube
    geometry = read_seismic(path, headers=Headers(inline=203, crossline=231)).geometry
    assert geometry.grid.shape == (3, 4)
    np.testing.assert_allclose(geometry.x, (10 * COLUMN + 0.5) * 0.3048)
    with pytest.raises(InputError, match=r"headers.inline=101"):
        read_seismic(path, headers=Headers(inline=101, crossline=231))


def test_dead_duplicate_blank_and_null_traces(tmp_path, make_segy):
    data = np.vstack([DATA, DATA[:2] + 1])
    data[3, 4], data[5, 6] = np.nan, 1e30
    words = {INLINE: [*GRID[INLINE], 100, 0], CROSSLINE: [*GRID[CROSSLINE], 10, 0]}
    words[29, "h"] = [2, *[1] * 12, 2]
    survey = read_seismic(make_segy(tmp_path / "a.sgy", data, words))
    expected = np.where(np.abs(data) < 10, data, 0)
    expected[[0, 13]] = 0
    np.testing.assert_array_equal(survey.seismic[:][:, 0], expected)
    assert survey.geometry.grid.shape == (3, 4)
    assert survey.geometry.grid[0, 0] == 12
    assert any("2 samples" in note for note in survey.notes)


def test_delays_that_vary_are_put_on_one_axis(tmp_path, make_segy):
    delays = np.array([100, 108, 102])
    waves = np.sin(2 * np.pi * 0.02 * (delays[:, None] + 4 * np.arange(60)))
    survey = read_seismic(make_segy(tmp_path / "a.sgy", waves, {DELAY: delays}))
    assert (survey.axis.start, survey.axis.count) == (0.1, 62)
    expected = np.tile(np.sin(2 * np.pi * 20 * survey.axis.times), (3, 1))
    np.testing.assert_allclose(survey.seismic[:][:, 0, 6:-6], expected[:, 6:-6], atol=0.01)
    assert not survey.seismic[1][0, :2].any()


@pytest.mark.parametrize(("scalar", "start"), [(-10, 0.0105), (8224, 0.105), (0, 0.105)])
def test_time_scalar_unless_it_is_junk(tmp_path, make_segy, scalar, start):
    path = make_segy(tmp_path / "a.sgy", DATA, {DELAY: 105, (215, "h"): scalar})
    assert read_seismic(path).axis.start == pytest.approx(start)


def test_the_interval_is_never_guessed(tmp_path, make_segy):
    def interval(binary, trace, **keys):
        path = make_segy(tmp_path / "a.sgy", DATA, {(117, "H"): trace}, {(3217, "H"): binary})
        return read_seismic(path, headers=Headers(**keys)).axis.interval

    assert (interval(0, 2000), interval(40000, 40000)) == (0.002, 0.04)
    assert interval(0, 0, interval=3) == 0.003
    for words in ((0, 0), (2000, 4000)):
        with pytest.raises(InputError, match=r"headers.interval"):
            interval(*words)


def test_extended_texts_and_a_sample_count_only_in_the_traces(tmp_path, make_segy):
    texts = b" " * 3200 + b"((SEG: EndText))".ljust(3200)
    binary = {(3505, "h"): -1, (3221, "H"): 0}
    path = make_segy(tmp_path / "a.sgy", DATA, {(115, "H"): 20}, binary, extended=texts)
    np.testing.assert_array_equal(read_seismic(path).seismic[:][:, 0], DATA)


@pytest.mark.parametrize("text", ["DOMAIN: DEPTH", "SAMPLE INTERVAL: 5 M", "KIRCHHOFF PSDM STACK"])
def test_depth_is_named(tmp_path, make_segy, text):
    path = make_segy(tmp_path / "a.sgy", DATA, text=text)
    with pytest.raises(InputError, match="depth domain"):
        read_seismic(path)
    assert read_seismic(path, headers=Headers(domain="time")).axis.count == 20


@pytest.mark.parametrize("text", ["PSDM CONVERTED TO TIME", "SOURCE DEPTH 6 M, SAMPLE RATE 4 MS"])
def test_time_is_not_taken_for_depth(tmp_path, make_segy, text):
    assert read_seismic(make_segy(tmp_path / "a.sgy", DATA, text=text)).axis.count == 20


def test_gathers_become_stacks(tmp_path, make_segy):
    path = make_segy(tmp_path / "a.sgy", DATA, {(21, "i"): COLUMN + 1, OFFSET: 30 - 10 * ROW})
    survey = read_seismic(path)
    assert survey.angles == (10, 20, 30)
    np.testing.assert_array_equal(survey.seismic[:], DATA.reshape(3, 4, -1)[::-1].swapaxes(0, 1))
    np.testing.assert_array_equal(read_seismic(path, angles=[30]).seismic[:][:, 0], DATA[:4])
    make_segy(path, DATA, {(21, "i"): COLUMN + 1, OFFSET: 500 * ROW})
    with pytest.raises(InputError, match="angles="):
        read_seismic(path)


def test_files_are_matched_by_their_headers(tmp_path, make_segy):
    first = make_segy(tmp_path / "near.sgy", DATA, GRID)
    backward = {key: values[::-1] for key, values in GRID.items()}
    second = make_segy(tmp_path / "far.sgy", 2 * DATA[::-1, 1:], backward | {DELAY: 4})
    survey = read_seismic([first, second], angles=[10, 30])
    np.testing.assert_array_equal(survey.seismic[:], np.stack([DATA, 2 * DATA], 1)[..., 1:])
    make_segy(second, DATA, GRID | {INLINE: 101 + ROW})
    with pytest.raises(InputError, match=r"far.sgy.*inline 100, crossline 10"):
        read_seismic([first, second])


def test_a_volume_is_interpolated_onto_the_survey(tmp_path, make_segy):
    survey = read_seismic(make_segy(tmp_path / "a.sgy", DATA, GRID), window=(0.008, 0.06))
    ramps = np.arange(12)[:, None] + 8.0 * np.arange(10)
    path = make_segy(tmp_path / "b.sgy", ramps, GRID, {(3217, "H"): 8000})
    np.testing.assert_allclose(read_volume(path, survey)[5], 5 + survey.axis.times * 1e3)
    with pytest.raises(InputError, match=r"b.sgy.*covers"):
        read_volume(make_segy(path, DATA[:, :5], GRID), survey)


@pytest.mark.parametrize(
    "index",
    [3, -1, slice(2, 9, 3), slice(4, 4), [7, 1, 7], [[0, 5], [5, 2]], ([4, 2], 0), (..., 3)],
)
def test_indexing_like_an_array_after_pickling(tmp_path, make_segy, index):
    seismic = pickle.loads(pickle.dumps(read_seismic(make_segy(tmp_path / "a.sgy", DATA)))).seismic
    np.testing.assert_array_equal(seismic[index], DATA[:, None][index], strict=True)


@pytest.mark.parametrize(("keep", "cause"), [(0, "empty"), (3600, "no trace"), (-7, "truncated")])
def test_incomplete_files(tmp_path, make_segy, keep, cause):
    path = make_segy(tmp_path / "a.sgy", DATA)
    path.write_bytes(path.read_bytes()[:keep])
    with pytest.raises(InputError, match=f"a.sgy.*{cause}"):
        read_seismic(path)


def test_foreign_and_missing_files(tmp_path):
    (tmp_path / "a.sgy").write_text("not seismic\n" * 1000)
    for name, cause in (("a.sgy", "not a SEG-Y"), ("b.sgy", "does not exist"), ("", "folder")):
        with pytest.raises(InputError, match=cause):
            read_seismic(tmp_path / name)
