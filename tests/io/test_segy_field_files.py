"""SEG-Y as other programs write it, faults included."""

import numpy as np
import pytest
import segyio
from scipy.ndimage import gaussian_filter1d

from seisnet.core import InputError
from seisnet.io import Headers, read_seismic, read_volume, write_segy

ROW, COLUMN = np.divmod(np.arange(12), 4)
NOISE = np.random.default_rng(0).standard_normal((12, 100)).astype(np.float32)
DATA = gaussian_filter1d(NOISE, 1.5)
SAMPLING = {(115, "H"): 100, (117, "H"): 4000, (29, "h"): 1}
GRID = {(189, "i"): 100 + ROW, (193, "i"): 20 + COLUMN} | SAMPLING
IBM, REVISION_2 = {(3225, "h"): 1}, {(3501, "B"): 2, (3502, "B"): 1}


def traces(path, **keys):
    return read_seismic(path, headers=Headers(**keys)).seismic[:][:, 0]


def warnings(path, **keys):
    notes = read_seismic(path, headers=Headers(**keys)).notes
    return " ".join(note for note in notes if note.level == "warning")


def cards(*lines):
    return "".join(f"C{k:2d} {line}".ljust(80) for k, line in enumerate(lines, 1))


def at(first, second, values):
    return {(first, "i"): values[0], (second, "i"): values[1]}


def map_positions(degrees, origin=(500_000, 6_000_000)):
    turned = 25 * (COLUMN + 1j * ROW) * np.exp(1j * np.radians(degrees))
    return np.rint(origin[0] + turned.real), np.rint(origin[1] + turned.imag)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("extra", "binary"),
    [
        (1, {(3507, "H"): 1}),
        (2, {(3507, "H"): 2, (3509, "H"): 9}),
        (1, {(3507, "I"): 1}),
        (0, {(3509, "H"): 1}),
    ],
)
def test_extra_trace_headers(tmp_path, make_segy, order, extra, binary):
    padded = np.hstack([np.zeros((12, 60 * extra)), DATA])
    binary = REVISION_2 | binary | {(3221, "H"): 100}
    survey = read_seismic(make_segy(tmp_path / "a.sgy", padded, GRID, binary, order))
    np.testing.assert_array_equal(survey.seismic[:][:, 0], DATA)
    write_segy(tmp_path / "b.sgy", DATA, survey, survey.axis)
    with segyio.open(tmp_path / "b.sgy") as file:
        np.testing.assert_array_equal(file.trace.raw[:], DATA)


def test_coordinates_only_in_the_extension_header(tmp_path, make_segy):
    extension, (x, y) = np.zeros((12, 30), ">f8"), map_positions(20)
    extension[:, 20], extension[:, 21] = x + 0.25, y
    extension.view("S8")[:, 29] = b"SEG00001"
    data = np.hstack([extension.view(">f4"), DATA], dtype=">f4")
    binary = REVISION_2 | {(3507, "H"): 1, (3221, "H"): 100}
    survey = read_seismic(make_segy(tmp_path / "a.sgy", data, GRID, binary))
    write_segy(tmp_path / "b.sgy", DATA, survey, survey.axis)
    for geometry in (survey.geometry, read_seismic(tmp_path / "b.sgy").geometry):
        np.testing.assert_array_equal((geometry.x, geometry.y), (x + 0.25, y))


@pytest.mark.parametrize(
    "tail",
    [b"\x1a", b"\r\n", bytes(400), bytes(4096), b"@" * 640, "END".ljust(3200).encode("cp037")]
    + [NOISE.tobytes()[:n] for n in (17, 300)],
    ids=len,
)
def test_trailing_bytes_are_noted(tmp_path, make_segy, tail):
    path = make_segy(tmp_path / "a.sgy", DATA, GRID)
    path.write_bytes(path.read_bytes() + tail)
    np.testing.assert_array_equal(traces(path), DATA)
    assert any(f"{len(tail)} byte" in note for note in read_seismic(path).notes)


@pytest.mark.parametrize("kept", [32, 120, 240, 400, 636])
@pytest.mark.parametrize("dead", [False, True])
def test_part_of_a_trace_is_not_taken_for_trailing_bytes(tmp_path, make_segy, kept, dead):
    path = make_segy(tmp_path / "a.sgy", DATA * (not dead), GRID | {(1, "i"): 1 + np.arange(12)})
    path.write_bytes(path.read_bytes()[: kept - 640])
    with pytest.raises(InputError, match="truncated"):
        read_seismic(path)


def test_traces_that_vary_in_length_are_refused(tmp_path, make_segy):
    longer = make_segy(tmp_path / "b.sgy", np.ones((3, 110)), {(115, "H"): 110}).read_bytes()
    path = make_segy(tmp_path / "a.sgy", DATA, GRID)
    path.write_bytes(path.read_bytes() + longer[3600:])
    with pytest.raises(InputError, match="vary in length"):
        read_seismic(path)


@pytest.mark.parametrize("scale", [1e-6, 1, 3000])
@pytest.mark.parametrize("data", [DATA, NOISE], ids=["smooth", "white"])
def test_floats_flagged_as_the_other_kind(tmp_path, make_segy, scale, data):
    data = data * np.float32(scale)
    path = make_segy(tmp_path / "a.sgy", data, GRID, IBM)
    np.testing.assert_array_equal(traces(path), data)
    np.testing.assert_array_equal(traces(path, format=5), data)
    assert "headers.format=5" in warnings(path) and not warnings(path, format=5)
    assert not np.allclose(traces(path, format=1), data, atol=0)

    segyio.tools.from_array2D(str(path), data.copy(), format=1)
    assert not warnings(path)
    content = bytearray(path.read_bytes())
    content[3225] = 5
    path.write_bytes(content)
    np.testing.assert_allclose(traces(path), data, rtol=1e-5)
    assert "headers.format=1" in warnings(path)


def test_unnormalised_ibm_floats_stay_ibm(tmp_path, make_segy):
    whole = np.rint(1000 * DATA)
    words = (whole < 0) << 31 | 70 << 24 | np.abs(whole).astype(int)
    path = make_segy(tmp_path / "a.sgy", words.astype(np.uint32).view(np.float32), GRID, IBM)
    np.testing.assert_array_equal(traces(path), whole)


@pytest.mark.parametrize("order", "<>")
def test_a_missing_format_can_be_given(tmp_path, make_segy, order):
    path = make_segy(tmp_path / "a.sgy", DATA, GRID, {(3225, "h"): 0}, order)
    with pytest.raises(InputError, match=r"headers.format"):
        read_seismic(path)
    np.testing.assert_array_equal(traces(path, format=5), DATA)


@pytest.mark.parametrize(
    ("line", "depth"),
    [
        ("Depth min: -158.00 max: 2.00 delta: 160.00", True),
        ("First sample depth (m): 0", True),
        ("FIRST SAMPLE: 0 M, LAST SAMPLE: 500 M", True),
        ("Time min: -158.00 max: 2.00 delta: 160.00", False),
        ("WATER DEPTH MIN: 80 MAX: 120", False),
    ],
)
def test_exporters_words_for_depth(tmp_path, make_segy, line, depth):
    text = cards("SEGY OUTPUT FROM Petrel", line, "Trace start time/depth      : bytes 109-110")
    path = make_segy(tmp_path / "a.sgy", DATA, GRID, text=text)
    if depth:
        with pytest.raises(InputError, match="depth domain"):
            read_seismic(path)
    survey = read_seismic(path, headers=Headers(domain="time" if depth else None))
    write_segy(tmp_path / "b.sgy", DATA, survey, survey.axis)
    assert not warnings(tmp_path / "b.sgy")


@pytest.mark.parametrize(
    ("numbers", "coordinates"),
    [
        ((181, 185), (189, 193)),
        ((5, 21), (73, 77)),
        ((9, 21), (189, 193)),
        ((181, 185), (73, 77)),
        ((73, 77), (181, 185)),
        ((189, 193), (181, 185)),
    ],
)
@pytest.mark.parametrize("degrees", [0, 20])
def test_numbers_and_coordinates_in_each_others_words(
    tmp_path, make_segy, numbers, coordinates, degrees
):
    expected = 100 + ROW, 20 + COLUMN, *map_positions(degrees)
    words = at(*numbers, expected[:2]) | at(*coordinates, expected[2:])
    path = make_segy(tmp_path / "a.sgy", DATA, words)
    survey = read_seismic(path)
    write_segy(tmp_path / "b.sgy", DATA, survey, survey.axis)
    told = read_seismic(path, headers=Headers(*numbers, *coordinates))
    for found in (survey.geometry, told.geometry, read_seismic(tmp_path / "b.sgy").geometry):
        np.testing.assert_array_equal((found.inline, found.crossline, found.x, found.y), expected)
        assert found.grid.shape == (3, 4)


def test_small_coordinates_are_not_taken_for_numbers(tmp_path, make_segy):
    words = at(189, 193, (1000 + 2 * ROW, 2000 + 2 * COLUMN)) | at(181, 185, (COLUMN, ROW))
    assert read_seismic(make_segy(tmp_path / "a.sgy", DATA, words)).geometry.inline[0] == 1000


def test_bytes_that_the_text_header_names(tmp_path, make_segy):
    text = cards("INLINE NUMBER: BYTES 205-208", "XLINE NUMBER: BYTES 209-212")
    path = make_segy(tmp_path / "a.sgy", DATA, at(205, 209, (ROW + 1, COLUMN + 1)), text=text)
    assert read_seismic(path).geometry.grid.shape == (3, 4)


@pytest.mark.parametrize("bend", [0, 0.05])
@pytest.mark.parametrize("places", [(9, 13), (17, 13), (9, 21)])
def test_shots_along_a_line_make_no_cube(tmp_path, make_segy, bend, places):
    path = np.cumsum(25 * np.exp(1j * bend * np.arange(12))) + 500_000 + 6e6j
    shots = at(*places, (100 + ROW, 1 + COLUMN))
    line = make_segy(tmp_path / "a.sgy", DATA, shots | at(181, 185, (path.real, path.imag)))
    assert read_seismic(line).geometry.grid.shape == (1, 12)
    assert read_seismic(line, headers=Headers(geometry="cube")).geometry.grid.shape == (3, 4)
    assert "geometry=line" in warnings(line, inline=places[0], crossline=places[1])
    cube = make_segy(tmp_path / "b.sgy", DATA, shots | at(181, 185, map_positions(20)))
    assert read_seismic(cube).geometry.grid.shape == (3, 4) and not warnings(cube)


def test_trace_weighting(tmp_path, make_segy):
    powers = np.arange(12) % 5
    words, stored = GRID | {(169, "h"): powers}, np.rint(DATA * 1000) * 2.0 ** powers[:, None]
    integers = stored.astype(np.int32).view(np.float32)
    for data, code in ((integers, 2), (stored, 5)):
        path = make_segy(tmp_path / "a.sgy", data, words, {(3225, "h"): code})
        np.testing.assert_array_equal(traces(path), np.rint(DATA * 1000))
        np.testing.assert_array_equal(traces(path, weighting=False), stored)
    stale = make_segy(tmp_path / "b.sgy", DATA, words)
    np.testing.assert_array_equal(traces(stale), DATA)
    assert "headers.weighting=true" in warnings(stale)


def test_a_start_that_only_the_lag_holds_is_reported(tmp_path, make_segy):
    path = make_segy(tmp_path / "a.sgy", DATA, GRID | {(105, "h"): -800})
    assert "800 ms" in warnings(path) and not warnings(path, start=800)


@pytest.mark.parametrize(
    "keys",
    [
        {"start": 500},
        {"interval": 2},
        {"format": 1},
        {"domain": "time"},
        {"coordinate_scalar": 0.3048},
        {"geometry": "line"},
        {"inline": 203, "crossline": 169},
    ],
    ids=str,
)
def test_overrides_reach_a_sister_file_but_not_our_results(tmp_path, make_segy, keys):
    words = GRID | at(181, 185, map_positions(20)) | at(203, 169, (7 + ROW, 9 + COLUMN))
    words |= {} if "inline" in keys else at(203, 169, (0, 0))
    text = "DOMAIN: DEPTH" * ("domain" in keys)
    paths = [make_segy(tmp_path / name, DATA, words, text=text) for name in ("a.sgy", "b.sgy")]
    start = keys.get("start", 0) / 1e3
    survey = read_seismic(paths[0], headers=Headers(**keys), window=(start + 0.02, start + 0.1))
    seismic = survey.seismic[:][:, 0]
    np.testing.assert_array_equal(read_volume(paths[1], survey)[:], seismic)
    write_segy(tmp_path / "c.sgy", seismic, survey, survey.axis)
    np.testing.assert_array_equal(read_volume(tmp_path / "c.sgy", survey)[:], seismic)
    alone = read_seismic(tmp_path / "c.sgy")
    assert alone.axis.matches(survey.axis)
    np.testing.assert_array_equal(alone.geometry.inline, survey.geometry.inline)
    np.testing.assert_allclose(alone.geometry.x, survey.geometry.x, atol=0.01)


def test_a_velocity_in_depth_is_refused_though_the_seismic_needed_its_domain(tmp_path, make_segy):
    seismic = make_segy(tmp_path / "a.sgy", DATA, GRID, text="KIRCHHOFF PSDM")
    other = make_segy(tmp_path / "b.sgy", DATA, GRID, text="Depth min: -9 max: 0 delta: 9")
    with pytest.raises(InputError, match="depth domain"):
        read_volume(other, read_seismic(seismic, headers=Headers(domain="time")))
