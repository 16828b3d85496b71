import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisnet.core import InputError
from seisnet.io import (
    read_table,
    write_csv,
)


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


@pytest.mark.parametrize(
    "first",
    [
        "1O0.5,85",
        "100.5 8S.2",
        "100..5;85",
        "100\t#REF!",
        "???,85",
        "100,lost",
        "oops 85",
        "(4),85",
        "#REF!,85",
    ],
)
def test_a_damaged_first_row_is_no_title(saved, first):
    separator = next(mark for mark in ",;\t " if mark in first)
    rows = "200,170\n300,250\n400,325".replace(",", separator)
    with pytest.raises(InputError, match=r"a\.txt, line 2.*damaged number"):
        read_table(saved(f"Checkshots\n{first}\n{rows}"))
    assert len(read_table(saved(f"# {first}\n{rows}"))) == 3


@pytest.mark.parametrize(
    "title",
    ["Survey 2019", "KB 90", "Shots: 90", "15/9-19 2019", "2021-03-04 1", "F03 2", "3 rows"],
)
def test_a_title_may_hold_numbers(saved, title):
    table = read_table(saved(f"{title}\n200 170\n300 250\n400 325"))
    assert (table.title, len(table)) == (title, 3)


def test_formulas_stay_text_and_read_back(tmp_path):
    names = ["=1+1", "@a", "-x, y", "plain", "#1"]
    write_csv(tmp_path / "a.csv", ["name", "x"], [(name, -1.5) for name in names])
    assert (tmp_path / "a.csv").read_text().splitlines()[1:3] == ["'=1+1,-1.5", "'@a,-1.5"]
    assert read_table(tmp_path / "a.csv", ["name", "x"]).texts("name") == names
