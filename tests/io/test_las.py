import numpy as np
import pytest

from seisnet.core import InputError
from seisnet.io import describe_las
from seisnet.io.logs.kinds import KINDS, numbered_curves, standard_unit
from seisnet.io.logs.las import read_las

HEAD = (
    "~V\nVERS. 2.0 :\nWRAP. {} :\n~W\nNULL. -999.25 :\n~C\nDEPT.M :\nDT.US/F :\nRHOB.G/CC :\n~A\n"
)
# Rows, and one curve's value at the shallowest depth, read off the files.
FORMS = {
    "autodepthindex_FEET": (101, "DD", 0.730568506467),
    "comma_decimal_mark": (3, "SFLU", 123.45),
    "encodings_cp1252": (3, "DT", 123.45),
    "encodings_utf16lebom": (3, "ºᶟᵌᴬŃ", 2550),
    "encodings_utf8wbom": (3, "ºᶟᵌᴬŃ", 2550),
    "missing_null": (3, "DT", 123.45),
    "mnemonic_case": (3, "SFLU:5", 110.2),
    "mnemonic_duplicate": (3, "SFLU:2", 125.45),
    "null_policy_9999": (3, "SFLA", np.nan),
    "sample_2.0": (3, "RHOB", 2550),
    "sample_2.0_tab_dlm": (3, "ILD", 105.6),
    "sample_2.0_wrapped": (2, "RHOB", 2712.646),
    "sample_bracketed_units": (3, "NPHI", 0.45),
    "sample_rev": (11, "DT", 133.45),
    "sample_wrapped": (5, "RHOB", 2586.2822),
}


@pytest.mark.parametrize("name", FORMS)
def test_public_forms(public_data, name):
    rows, mnemonic, value = FORMS[name]
    las = read_las(public_data(f"las_forms/{name}.las"))
    assert len(las.index.values) == rows
    np.testing.assert_equal(numbered_curves(las)[mnemonic].values[0], value)


@pytest.mark.parametrize(
    ("name", "cause"), [("header_only", "no data"), ("not_a_las_file", "not a LAS")]
)
def test_public_forms_that_are_refused(public_data, name, cause):
    with pytest.raises(InputError, match=f"{name}.las.*{cause}"):
        describe_las(public_data(f"las_forms/{name}.las"))


@pytest.mark.parametrize(
    ("wrap", "rows"),
    [
        ("NO", "1 100.5 -999.25\r2 90 2.5\r"),
        ("NO", "2,0 90,0 2,5\n1,0 100,5 -999,0\n"),
        ("NO", "1,100.5,\n2,90,2.5\n\x1a"),
        ("NO", "1 100.5-999.25\n# a remark\n2 90 2.5\n2 90 2.5\n"),
        ("NO", "1 100.5 9999\n2 90 2.5\n"),
        ("YES", "1\n100.5\n-9999\n2\n90 2.5\n"),
    ],
)
def test_data_as_they_come(tmp_path, wrap, rows):
    (tmp_path / "a.las").write_text(HEAD.format(wrap) + rows)
    las = read_las(tmp_path / "a.las")
    table = [curve.values for curve in (las.index, *las.curves)]
    np.testing.assert_array_equal(table, [[1, 2], [100.5, 90], [np.nan, 2.5]])


@pytest.mark.parametrize(
    ("wrap", "rows"),
    [("NO", "1 9 2\n2 9\n3 9 2"), ("YES", "1\n9\n2\n9 2\n3\n9 2"), ("YES", "1\n9 2\n2\n9")],
)
def test_columns_out_of_step_are_refused(tmp_path, wrap, rows):
    (tmp_path / "a.las").write_text(HEAD.format(wrap) + rows)
    with pytest.raises(InputError, match=r"a.las.*truncated"):
        read_las(tmp_path / "a.las")


@pytest.mark.parametrize(
    ("kind", "units", "value", "expected"),
    [
        ("vp", "US/F usec/ft µs/ft uspf [us/ft]", 100, 3048),
        ("vp", "US/M usec/m", 400, 2500),
        ("vp", "ft/s F/S ft/sec", 10_000, 3048),
        ("vs", "KM/S", 1.5, 1500),
        ("density", "G/C3 g/cc gm/cc g/cm³ G/CM3", 2.3, 2.3),
        ("density", "K/M3 kg/m3 kg/m^3", 2300, 2.3),
        ("impedance", "(m/s)*(kg/m3) kg/m2s Pa.s/m", 5e6, 5000),
        ("impedance", "(m/s)(g/cc) g/cc*m/s kPa.s/m m/s*g/cm3", 5000, 5000),
        ("impedance", "ft/s*g/cc", 10_000, 3048),
    ],
)
def test_unit_spellings(kind, units, value, expected):
    for unit in units.split():
        assert KINDS[kind].convert(np.array(value), standard_unit(unit)) == pytest.approx(expected)
