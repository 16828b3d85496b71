import numpy as np
import pytest
import segyio
from hypothesis import given
from hypothesis import strategies as st

from seisnet.core import Geometry, Survey, TimeAxis
from seisnet.io import Headers, SegyWriter, atomic_path, read_seismic, write_segy

TIME_FIELDS = {109, 115, 117}


@given(
    rows=st.integers(1, 4),
    columns=st.integers(2, 5),
    samples=st.integers(4, 30),
    microseconds=st.sampled_from([250, 500, 2000, 4000]),
    delay=st.integers(-200, 3000),
    upsample=st.integers(1, 7),
    order=st.sampled_from("<>"),
    seed=st.integers(0, 100),
)
def test_round_trip(
    tmp_path_factory, make_segy, rows, columns, samples, microseconds, delay, upsample, order, seed
):
    folder, rng = tmp_path_factory.mktemp("segy"), np.random.default_rng(seed)
    row, column = np.divmod(rng.permutation(rows * columns), columns)
    data = rng.standard_normal((len(row), samples)).astype(np.float32)
    words = {(189, "i"): row + 7, (193, "i"): 2 * column, (109, "h"): delay, (71, "h"): -10}
    words |= {(byte, "i"): rng.integers(1, 2**30, len(row)) for byte in (1, 41, 181, 185, 197)}
    source = make_segy(folder / "a.sgy", data, words, {(3217, "H"): microseconds}, order, "MINE")
    survey = read_seismic(source, window=(delay / 1e3 + 2 * microseconds / 1e6, 9))
    np.testing.assert_array_equal(survey.seismic[:][:, 0], data[:, 2:])
    axis, volume = survey.axis.upsampled(upsample), data[:, 2:].repeat(upsample, axis=1)

    write_segy(folder / "b.sgy", volume, survey, axis)
    again = read_seismic(folder / "b.sgy")
    assert again.axis.matches(axis)
    np.testing.assert_array_equal(again.seismic[:][:, 0], volume)
    with segyio.open(folder / "b.sgy", ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[:], volume)
        assert file.samples[0] == pytest.approx(axis.start * 1e3)
        assert file.bin[segyio.BinField.Interval] == round(microseconds / upsample)
        assert file.text[0].startswith(b"MINE")
        for (byte, _), values in words.items():
            if byte not in TIME_FIELDS:
                np.testing.assert_array_equal(file.attributes(byte)[:], values)


def test_little_endian_headers_equal_their_big_endian_twins(public_data, tmp_path):
    survey = read_seismic(public_data("segy_forms/f3-lsb.sgy"))
    write_segy(tmp_path / "a.sgy", survey.seismic[:][:, 0], survey, survey.axis)
    with (
        segyio.open(tmp_path / "a.sgy") as ours,
        segyio.open(public_data("segy_forms/f3.sgy")) as twin,
    ):
        assert dict(ours.header[100]) == dict(twin.header[100]) | {115: 75}


def test_little_endian_numbers_at_unusual_bytes_survive(tmp_path, make_segy):
    words = {(221, "i"): [70000, 70000, 70001, 70001], (21, "i"): [1, 2, 1, 2]}
    survey = read_seismic(make_segy(tmp_path / "a.sgy", np.ones((4, 3)), words, order="<"))
    write_segy(tmp_path / "b.sgy", np.ones((4, 3)), survey, survey.axis)
    again = read_seismic(tmp_path / "b.sgy", headers=Headers(inline=221, crossline=21))
    assert again.geometry.inline.tolist() == words[221, "i"]


def test_separate_writers_fill_one_file_in_any_order(tmp_path):
    geometry = Geometry.cube(
        np.array([1, 1, 2, 2, 1]), np.array([1, 2, 1, 2, 2]), np.arange(5) + 6e6, np.arange(5) / 4
    )
    volume, axis = np.arange(15, dtype=np.float32).reshape(5, 3), TimeAxis(0.1, 0.002, 3)
    survey, path = Survey(volume[:, None], axis, geometry), tmp_path / "a.sgy"
    for traces in ([3, 1], [0, 2]):
        writer = SegyWriter(path, survey, axis)
        writer.create()
        writer.write(np.array(traces), volume[traces], duplicates=True)
        writer.sync()
    with segyio.open(path, ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[:], volume[[0, 1, 2, 3, 1]])
    np.testing.assert_allclose(read_seismic(path).geometry.y, geometry.y)


def test_gathers_give_one_trace_a_position(public_data, tmp_path):
    survey = read_seismic(public_data("segy_forms/small-ps.sgy"))
    write_segy(tmp_path / "a.sgy", survey.seismic[:][:, 1], survey, survey.axis)
    with segyio.open(tmp_path / "a.sgy") as file:
        assert (list(file.ilines), list(file.xlines), file.tracecount) == (
            [1, 2, 3, 4],
            [1, 2, 3],
            12,
        )


def test_a_failed_write_keeps_the_earlier_file(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("earlier")
    with pytest.raises(KeyboardInterrupt), atomic_path(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.txt", "earlier")]


def written(tmp_path, source, name="impedance", **keys):
    survey = read_seismic(source, window=(0.108, 0.14), headers=Headers(**keys))
    volume = np.ones((survey.geometry.count, survey.axis.count))
    write_segy(tmp_path / f"{name}.sgy", volume, survey, survey.axis, method="TV inversion")
    return segyio.open(tmp_path / f"{name}.sgy", ignore_geometry=True)


@pytest.mark.parametrize(("lag", "expected"), [(100, 108), (-100, -108), (7, 0)])
def test_no_word_about_the_inputs_samples_survives(tmp_path, make_segy, lag, expected):
    words = {(109, "h"): 100, (105, "h"): lag, (169, "h"): 3, (203, "h"): 2, (29, "h"): [11, 2]}
    with written(tmp_path, make_segy(tmp_path / "a.sgy", np.ones((2, 20)), words)) as file:
        found = {byte: file.attributes(byte)[:].tolist() for byte, _ in words}
    assert found == {109: [108] * 2, 105: [expected] * 2, 169: [0, 0], 203: [0, 0], 29: [1, 1]}


@pytest.mark.parametrize("taken", [0, 77])
def test_line_numbers_also_go_to_the_standard_bytes_if_those_are_free(tmp_path, make_segy, taken):
    numbers = [5, 5, 6, 6], [1, 2, 1, 2]
    words = {(205, "h"): numbers[0], (203, "h"): numbers[1], (189, "i"): taken, (109, "h"): 100}
    source = make_segy(tmp_path / "a.sgy", np.ones((4, 20)), words)
    with written(tmp_path, source, inline=205, crossline=203, number_bytes=2) as file:
        found = [file.attributes(byte)[:].tolist() for byte in (189, 193, 203)]
        assert found == [*(([77] * 4, [0] * 4) if taken else numbers), numbers[1]]
        assert (b"INLINE: BYTES 205-206" if taken else b"INLINE: BYTES 189-192") in file.text[0]
        assert file.bin[segyio.BinField.SEGYRevision] == (0 if taken else 1)
    geometry = read_seismic(tmp_path / "impedance.sgy").geometry
    assert (geometry.inline.tolist(), geometry.crossline.tolist()) == numbers


@pytest.mark.parametrize("filler", [0, 37])
def test_the_text_header_describes_the_volume_and_the_survey(tmp_path, make_segy, filler):
    lines = ["CLIENT: Bjørn Oil", "Time min: -176.00 max: -100.00", "Trace sample format: IBM"]
    lines += [f"STEP {k}: FILTER" for k in range(filler)]
    text = "".join(f"C{k:2d} {line}".ljust(80) for k, line in enumerate(lines, 1))
    source = make_segy(tmp_path / "a.sgy", np.ones((2, 20)), {(109, "h"): 100}, text=text)
    written(tmp_path, source).close()
    written(tmp_path, tmp_path / "impedance.sgy", "residual").close()
    first, second = (
        (tmp_path / f"{name}.sgy").read_bytes()[:3200].decode("cp037")
        for name in ("impedance", "residual")
    )
    for wanted in ("acoustic impedance", "(m/s)(g/cm3)", "108 TO 140 MS", "TV inversion"):
        assert wanted in first
    assert all(line in text for line in (lines[0], *lines[3:]) for text in (first, second))
    assert "Time min" not in first and "IBM" not in first and "impedance" not in second
    assert [first[k * 80 : k * 80 + 3] for k in range(40)] == [f"C{k:2d}" for k in range(1, 41)]
