import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisnet.core import Geometry, Horizon, InputError
from seisnet.io import (
    read_horizons,
    read_table,
    read_wavelet,
    write_csv,
    write_horizons,
    write_wavelet,
)
from seisnet.physics import ricker, rotate_phase


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "a.txt").write_bytes(text.encode(encoding))
        return tmp_path / "a.txt"

    return save


@given(
    values=st.lists(st.tuples(*[st.integers(0, 10**8)] * 2), min_size=1, max_size=8),
    style=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from([[], ["Survey of 2019, well Å 3"], ["# depth and time", "---"]]),
    header=st.sampled_from(
        [None, ("depth", "time"), ("DEPTH (m)", "Time [ms]"), ("Depth_m", "TIME")]
    ),
    quoted=st.booleans(),
)
def test_any_way_of_saving_gives_the_same_numbers(
    tmp_path_factory, values, style, encoding, line_end, title, header, quoted
):
    separator, decimal = style
    rows = [[f"{value / 100:.2f}".replace(".", decimal) for value in pair] for pair in values]
    rows = [
        [f'"{cell}"' if quoted else cell for cell in row] for row in [header] * bool(header) + rows
    ]
    path = tmp_path_factory.mktemp("table") / "a.txt"
    path.write_bytes(line_end.join(title + [separator.join(row) for row in rows]).encode(encoding))
    table = read_table(path, ["depth", "time"])
    table = table if header else table.named("depth", "time")
    found = np.stack([table.numbers("depth"), table.numbers("time")], axis=1)
    np.testing.assert_array_equal(found, np.array(values) / 100)


@pytest.mark.parametrize(
    "text",
    [
        'depth,time\n"1,234.5",2\n7,8',
        "depth;time\n1.234,5;2\n7;8\n;;\n",
        "depth;time\n1\xa0234,5;2\n7;8",
        "sep=;\nDepth;Time\nm;ms\n1234.5;2\ndepth;time\n7;8".replace("depth;time", "Depth;Time"),
        "# Depth Time Depth Time\n# 1234.5 2 7 8",
        'time,note,depth\n2,"two\nlines",１２３４．５\n8,,7\nEND',
        "depth\ttime\n1234.5  2\n7\t8",
    ],
)
def test_messy_tables(saved, text):
    table = read_table(saved(text), ["depth", "time"]).numeric()
    assert (table.numbers("depth").tolist(), table.numbers("time").tolist()) == (
        [1234.5, 7],
        [2, 8],
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("depth;time\n1,234;2", "line 2.*decimal comma"),
        ("depth,time\n1,2\nabout 3,4", "line 3.*not a number"),
        ("depth,time\n1,5,2\n3,4", "line 2 has 3 cells"),
        ("depth,time,depth\n1,2,3", "two different depth"),
        ("depth,time\n", "no rows"),
        ("", "no rows"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_ambiguous_tables_are_refused(saved, text, cause):
    with pytest.raises(InputError, match=f"a.txt.*{cause}"):
        read_table(saved(text), ["depth", "time"]).numbers("depth")


def test_formulas_stay_text_and_read_back(tmp_path):
    names = ["=1+1", "@a", "-x, y", "plain", "#1"]
    write_csv(tmp_path / "a.csv", ["name", "x"], [(name, -1.5) for name in names])
    assert (tmp_path / "a.csv").read_text().splitlines()[1:3] == ["'=1+1,-1.5", "'@a,-1.5"]
    assert read_table(tmp_path / "a.csv", ["name", "x"]).texts("name") == names


def test_wavelet_round_trip(tmp_path):
    wavelet = rotate_phase(ricker(25, 0.004 / 3), 30)
    write_wavelet(tmp_path / "w.txt", wavelet)
    again = read_wavelet(tmp_path / "w.txt")
    np.testing.assert_allclose(again.samples, wavelet.samples, rtol=1e-8)
    assert again.interval == pytest.approx(wavelet.interval)


@pytest.mark.parametrize(("first", "scale"), [(-60, 1), (-61, 1), (-80, 1e-3)])
def test_wavelet_keeps_its_time_zero(saved, first, scale):
    times = np.arange(first, 63, 2)
    argument = (np.pi * 25e-3 * times) ** 2
    rows = zip(times * scale, (1 - 2 * argument) * np.exp(-argument), strict=True)
    wavelet = read_wavelet(saved("\n".join(f"{t} {a}" for t, a in rows)))
    np.testing.assert_allclose(
        wavelet.samples, ricker(25, 0.002, len(wavelet.samples)).samples, atol=1e-4
    )


def test_a_wavelet_without_its_centre_is_refused(saved):
    with pytest.raises(InputError, match="centre"):
        read_wavelet(saved("0 0\n4 -1\n8 2\n12 -1\n16 0"))


def test_horizon_round_trip(tmp_path):
    geometry, times = Geometry.regular(2, 2, 25), np.array([1.0, np.nan, 0.5, 0.012])
    write_horizons(tmp_path / "h.csv", [Horizon("=top", times), Horizon("b", times + 1)], geometry)
    first, second = read_horizons(tmp_path / "h.csv", geometry)
    assert (first.name, second.name) == ("=top", "b")
    np.testing.assert_allclose([first.times, second.times], [times, times + 1])


@pytest.mark.parametrize(
    "text",
    [
        "1 2 800\n2 1 900\n9 9 100",
        "Top Salt 1 2 0.8\nTop Salt 2 1 0.9",
        "X;Y;Z\n1026;1001;-800\n999;1024;-900\n5000;0;-1",
        "1025 1000 800\n1000 1025 900\n1000 1000 -999.25",
        "trace,top\n2,800\n3,900",
    ],
)
def test_horizon_layouts(saved, text):
    grid = Geometry.regular(2, 2, 25)
    geometry = Geometry.cube(grid.inline, grid.crossline, grid.x + 1000, grid.y + 1000)
    (horizon,) = read_horizons(saved(text), geometry)
    np.testing.assert_allclose(horizon.times, [np.nan, 0.8, 0.9, np.nan])
