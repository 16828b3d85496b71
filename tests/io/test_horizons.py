import numpy as np
import pytest

from seisnet.core import Geometry, Horizon, InputError, TimeAxis
from seisnet.io import PickSettings, read_horizons, write_horizons
from seisnet.io.tables.horizons.read import describe_horizons

# Five inlines of six traces, so that a transposed grid cannot pass.
ROW, COLUMN = np.divmod(np.arange(30), 6)
IL, XL, X, Y = ROW + 100, COLUMN + 20, 500_000 + 25.0 * COLUMN, 6_000_000 + 25.0 * ROW
SURVEY, T = Geometry.cube(IL, XL, X, Y), 800.0 + 10 * ROW + 2 * COLUMN
RECORD = TimeAxis(0.5, 0.004, 200)


def rows(layout, head="", tail="", t=T):
    names = ("i", "j", "x", "y", "t", "owt", "s", "xf", "yf", "a")
    columns = IL, XL, X, Y, t, t / 2, t / 1e3, X / 0.3048, Y / 0.3048, 1000 + 37 * np.arange(30)
    picks = (dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True))
    return head + "".join(layout.format(**pick) + "\n" for pick in picks) + tail


def zmap(values, field="{:15.4f}", null="1e30"):
    """Each column from north to south, four values to a line."""
    header = f"! Top A\n@Top A HEADER, GRID, 4\n15, {null}, , 4, 1\n"
    header += "5, 6, 500000, 500125, 6000000, 6000100\n0.0, 0.0, 0.0\n@\n"
    columns = [[field.format(v) for v in column] for column in values.reshape(5, 6)[::-1].T]
    return header + "".join("".join(c[:4]) + "\n" + "".join(c[4:]) + "\n" for c in columns)


def irap(values, columns=6, step=25, rotation=0, x=500000):
    count = len(values) // columns
    header = f"-996 {count} {step} {step}\n{x} {x + step * (columns - 1)} 6000000 "
    header += f"{6000000 + step * (count - 1)}\n{columns} {rotation} {x} 6000000\n0 0 0 0 0 0 0\n"
    return header + " ".join(map(str, values))


PROFILE = "PROFILE Top A            TYPE 1  4 comment      3d_ci7m.ifdf     {} {}\nSNAPPING 5 0 1\n"
IESX = "{x:16.8E}{y:16.8E}101 14{t:9.2f}{j:10.2f}{j:10.2f}{j:5d} 3.4028235E+38 I{i:7d} survey"
PETREL = "# Unit in depth: {}\nVERSION 1\nBEGIN HEADER\nX\nY\nZ\nEND HEADER\n"
FORMS = {
    "charisma": rows("INLINE :  {i} XLINE :  {j}  {x}  {y}  {t}"),
    "charisma with attributes": rows("INLINE : {i} XLINE : {j} {x} {y} -{t} {a}"),
    "iesx": rows(IESX, PROFILE.format("m ", "ms"), "EOD"),
    "iesx, spaced": rows("{xf} {yf} 1 14 {t} {j} {j} {i} 2 s", PROFILE.format("ft", "ms"), "EOD A"),
    "zmap": zmap(T),
    "zmap with implied points": zmap(T * 1e4, "{:15.0f}"),
    "zmap with full fields": zmap(-T, "{:15.10f}"),
    "irap grid": irap(T),
    "irap grid, turned": irap(T.reshape(5, 6)[:, ::-1].T.ravel(), 5, rotation=90, x=500125),
    "irap grid, coarser": irap([800, 810, 850, 860], 2, 125),
    "irap points": rows("{x} {y} -{t}", tail="999.00 999.00 999.00"),
    "opendtect": rows("{i}\t{j}\t{t}\t{a}"),
    "opendtect attributes": rows("{i}.00\t{j}.00\t{t}\t{a}\t0.85"),
    "opendtect, both pairs": rows("{x}\t{y}\t{i}\t{j}\t{t}\t{a}"),
    "opendtect header": rows('"Top A"\t{i}\t{j}\t{t}', '# "Inline"\t"Crossline"\t"Z"\n# - - -\n'),
    "opendtect list": rows(
        "{x}\t{y}\t{a}\t{s}", "# 1: X\n# 2: Y\n# 3: Energy\n# 4: Z (s)\n# - -\n"
    ),
    "opendtect, saved again": rows("Top A\t{i}\t{j}\t{t}", "# Inline\tCrossline\tZ\n# - - -\n"),
    "kingdom": rows("{x},{y},{i}.0,{j}.0,{s},{a}"),
    "kingdom, another numbering": rows("{x} {y} 1{i} 1{j} {s}"),
    "kingdom headings": rows("{i},{j},{s},{a}", "Line,Trace,Time,Amplitude\n"),
    "kingdom 2-d": rows("{x},{y},L-{i},{j},{s}", "X,Y,Line,Trace,Time\n"),
    "seisworks": rows("{i} {j} {x} {y} {t}"),
    "another projection": rows("{i} {j} 1{x} 1{y} {t}"),
    "numbers last": rows("{x} {y} {t} {i} {j}"),
    "feet": rows("{xf},{yf},{t}", "x (ft),y (ft),twt\n"),
    "unmarked feet": rows("{xf} {yf} {t}"),
    "one-way": rows("{i},{j},{owt}", "inline,xline,OWT\n"),
    "one-way title": rows("{i},{j},{owt}", "# One-way time\ninline,xline,Z\n"),
    "petrel points": rows("{x} {y} -{t}", PETREL.format("ms")),
    "a name like a position": rows("{x},{y},{j},{t}", "X,Y,Shot no,Top X sand\n"),
    "cdp": rows("{j},{x},{y},{t},0.9", "CDP,X,Y,Top A,Correlation\n"),
    "depth beside time": rows("{x},{y},{a},{t}", "X,Y,Top A depth,Top A\n"),
    "z beside twt": rows("{x},{y},-{a},-{t}", "X,Y,Z,TWT\n"),
}


@pytest.fixture
def read(tmp_path):
    def read(text, name="h.dat", **settings):
        (tmp_path / name).write_text(text)
        return read_horizons(tmp_path / name, SURVEY, RECORD, PickSettings(**settings))

    return read


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_picks(read, tmp_path, form):
    (horizon,) = read(FORMS[form])
    np.testing.assert_allclose(horizon.times, T / 1e3, atol=1e-9)
    assert " from 800 to 8" in str(describe_horizons(tmp_path / "h.dat"))  # without the survey


@pytest.mark.parametrize("null", [9999900, -1, 0, -99999, 1e30, -999.25, -999, 9999, 999.25])
@pytest.mark.parametrize("scale", [1, -1, 1e-3])
def test_nulls_are_no_picks(read, null, scale):
    (horizon,) = read(rows("{i} {j} {x} {y} {t}", t=np.where(COLUMN == 2, null, T * scale)))
    np.testing.assert_allclose(horizon.times, np.where(COLUMN == 2, np.nan, T / 1e3))


def test_a_pick_may_equal_a_null(read):
    for times in (T + 189, -T - 189):
        np.testing.assert_allclose(read(rows("{i} {j} {t}", t=times))[0].times, abs(times) / 1e3)


@pytest.mark.parametrize(("write", "null"), [(irap, 9999900), (lambda t: zmap(t, null=777), 777)])
def test_a_grid_keeps_its_holes(read, write, null):
    (horizon,) = read(write(np.where(COLUMN == 2, null, T)))
    np.testing.assert_allclose(horizon.times, np.where(COLUMN == 2, np.nan, T / 1e3))


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (rows("{x},{y},{t}", "X,Y,Depth\n"), "h", "is a depth"),
        (rows("{x},{y},{t}", "X,Y,Z (m)\n"), "h", "is a depth"),
        (rows("{x} {y} {t}", "# vertical_dimension=TVDSS\n"), "h", "suggests depth"),
        (rows("{x} {y} -{t}", PETREL.format("m")), "h", "is a depth"),
        (rows("{x} {y} {t}"), "top_depth", "suggests depth.*picks.time"),
        (rows(IESX, PROFILE.format("m ", "m")), "h", "is a depth"),
        (rows("{i} {j} {a}0 {t}"), "h", "seismic runs from 500.*picks.column"),
        (rows("{i} {j} {owt}"), "h", "400 to 425 ms.*picks.time=owt"),
        (rows("{i},{j},{a}", "inline,xline,amplitude\n"), "h", "no column called time"),
        (rows("{i} 20 {x} {y} {t}").replace("5000", "5001"), "h", "apart.*picks.position"),
        (rows("{j} {i} {t}"), "h", "do not fit the survey"),
        (zmap(T)[:-20], "h", "truncated"),
        (irap(T).replace("-996 5", "-996 99999999"), "h", "limit"),
        (rows("INLINE : {i} XLINE : {j} {x} {y} {t}")[:-8], "h", "line 30.*truncated"),
    ],
)
def test_doubtful_files_are_refused(read, text, name, cause):
    with pytest.raises(InputError, match=f"{name}.dat.*{cause}"):
        read(text, f"{name}.dat")


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (rows("{i} {j} {a}0 {t}"), {"column": 4}),
        (rows("{i},{j},{a},{t}", "il,xl,old,new\n"), {"column": "New"}),
        (rows("{i} {j} {owt}"), {"time": "owt"}),
        (rows("{x},{y},{t}", "X,Y,Depth (m)\n"), {"time": "twt"}),
        (rows("{i} 20 {x} {y} {t}"), {"position": "coordinates"}),
    ],
)
def test_the_keys_settle_them(read, text, settings):
    np.testing.assert_allclose(read(text, **settings)[0].times, T / 1e3)


def test_several_files_with_several_horizons(tmp_path):
    deep = rows(IESX, PROFILE.format("m ", "ms").replace("Top A", "Deep "), "EOD\n", T + 1000)
    (tmp_path / "a.dat").write_text(FORMS["iesx"] + "\n" + deep)
    (tmp_path / "b.dat").write_text(zmap(T + 50))
    horizons = read_horizons([tmp_path / "a.dat", tmp_path / "b.dat"], SURVEY, RECORD)
    firsts = {horizon.name: round(horizon.times[0], 6) for horizon in horizons}
    assert firsts == {"Top A": 0.8, "Deep": 1.8, "Top A (b.dat)": 0.85}
    (warning,) = (note for note in horizons[1].notes if note.level == "warning")
    assert "100% of Deep lies outside" in warning


def test_unused_columns_are_reported(read):
    assert "column 4, column 5 are not used" in read(FORMS["opendtect attributes"])[0].notes[0]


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
def test_horizon_layouts(tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    grid = Geometry.regular(2, 2, 25)
    geometry = Geometry.cube(grid.inline, grid.crossline, grid.x + 1000, grid.y + 1000)
    (horizon,) = read_horizons(tmp_path / "a.txt", geometry)
    np.testing.assert_allclose(horizon.times, [np.nan, 0.8, 0.9, np.nan])
