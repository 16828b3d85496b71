import numpy as np
import pytest

from seisnet.core import InputError
from seisnet.io.logs import dlis
from seisnet.io.logs.kinds import KINDS
from seisnet.io.logs.read import read_log

LAS_3 = """~Version
VERS. 3.0 : CWLS LOG ASCII STANDARD
WRAP. NO :
DLM . COMMA :
~Well
NULL. -999.25 :
WELL. A-1 :
~Core_Definition
CORT.M : Core top {F}
~Core_Data | Core_Definition
7
~Log_Parameter
EKB.M 30 : Kelly bushing {F} | RUN[1]
~Log_Definition
DEPT.M : Depth {F}
LITH. : Rock {S}
DT.US/F : Sonic {F} | RUN[1]
RHOB.G/C3 : Density {F}
~Log_Data | Log_Definition
500,"sand, fine",100,2
501,shale,80,
502,,-999.25,2.5
~Tops_Definition
TOPN. : Name {S}
~Tops_Data | Tops_Definition
Top A
"""
TWO_RUNS = """~V
VERS. 3.0 :
~Log_Definition[1]
DEPT.M :
DT.US/F :
~Log_Definition[2]
DEPT.M :
RHOB.G/C3 :
~Log_Data[1] | Log_Definition[1]
500 100
501 80
~Log_Data[2] | Log_Definition[2]
500 2
501 -999.25
502 2.5
"""
ROWS = "500,100,2\n501,80,\n502,-999.25,2.5\n"


def standard(log):
    """The index, and Vp and density in m/s and g/cm³."""
    curves = [(KINDS[name], KINDS[name].find(log)) for name in ("vp", "density")]
    return [log.index.values, *(k.convert(c.values, k.unit_of(c, log)) for k, c in curves)]


@pytest.mark.parametrize(
    "text",
    [
        LAS_3,
        TWO_RUNS,
        "DEPTH (m),DT (us/ft),RHOB (g/cc)\n" + ROWS,
        "DEPT.M,DT.US/F,RHOB.G/C3\n" + ROWS,
        "Exported logs\n\nDepth,Sonic,Density\nm,us/ft,g/cm3\n" + ROWS,
        "DEPTH (m),DT (edited) (us/ft),RHOB (g/cc)\nm,-,-\n" + ROWS,
        "Depth SS (m),Depth KB (m),P-wave velocity (m/s),Bulk density\n"
        "470,500,3048,2\n471,501,3810,\n472,502,,2.5",
        "md_m,dt_us_ft,rhob_g/cc\n" + ROWS,
        "TVD [m];RHOB [kg/m3];DT [µs/ft];MD [m];Rock\n"
        "9;2500;;502;a\n8;;80,0;501;b\n7;2000;100;500;c",
        "Well,MD (m),DT,RHOB\nB,500,70,2\nA-1,500,100,2\nA-1,501,80,\nA-1,502,,2.5\nB,501,71,2",
        "Depth(m)\tDT(us/ft)\tRHOB(g/cc)\n500\t100\t2\n501\t80\t1e30\n502\t1e30\t2.5",
    ],
)
def test_every_text_form_gives_the_same_log(tmp_path, text):
    (tmp_path / "a.las").write_text(text, "utf-8")
    log = read_log(tmp_path / "a.las", "A-1")
    assert log.index.unit.lower() == "m"
    expected = [[500, 501, 502], [3048, 3810, np.nan], [2, np.nan, 2.5]]
    np.testing.assert_allclose(standard(log), expected)


def test_las_3_keeps_its_parameters_and_reports_other_data(tmp_path):
    (tmp_path / "a.txt").write_text(LAS_3)
    log = read_log(tmp_path / "a.txt")
    assert (log.number("EKB"), log.index.description) == (30, "Depth")
    assert log.notes == ("Its core data, tops data are not read.",)


@pytest.mark.parametrize("unit", [".1IN", "0.1IN", "0.1 in"])
def test_tenths_of_an_inch_become_feet(tmp_path, unit):
    header = f"~V\nVERS. 2.0 :\n~W\nSTRT.{unit} 120000 :\n~C\nDEPT.{unit} :\nDT.US/F :\n~A\n"
    (tmp_path / "a.las").write_text(header + "120000 100\n120060 90\n")
    log = read_log(tmp_path / "a.las")
    assert (log.index.mnemonic, log.index.unit, log.items["STRT"]) == ("DEPT", "ft", ("1000", "ft"))
    assert log.index.values.tolist() == [1000, 1000.5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ROWS, "column of depth or time"),
        ("Well,MD,DT\nB,1,70\nC,1,70\n", "wells B, C"),
        ("MD,DT\n1,70\n2,7O\n3,70\n", "line 3.*not a number"),
    ],
)
def test_doubtful_tables_are_refused(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=f"a.csv.*{cause}"):
        read_log(tmp_path / "a.csv", "A-1")


@pytest.fixture(scope="module")
def dlis_file(tmp_path_factory):
    """Logged upward in tenths of an inch: a short repeat, the main pass, density, and a clock."""
    from dliswriter import AttrSetup, DLISFile

    file = DLISFile()
    logical = file.add_logical_file()
    logical.add_origin("ORIGIN", well_name="A-1")
    logical.add_parameter("EKB", values=AttrSetup([100.0], units="ft"))
    feet = np.arange(1010, 999.9, -0.5)
    frames = {
        "REPEAT": {"TDEP": (feet[:3] * 120, "0.1 in"), "DT": (np.full(3, 77.0), "us/ft")},
        "MAIN": {
            "TDEP": (feet * 120, "0.1 in"),
            "DT": (np.where(feet == 1010, -999.25, feet - 900), "us/ft"),
            "WAVE": (np.zeros((len(feet), 4)), None),
        },
        "FINE": {"TDEP": (np.arange(304, 309, 0.1), "m"), "RHOB": (np.full(50, 2.25), "g/cm3")},
        "CLOCK": {"TIME": (np.arange(3.0), "s"), "DT": (np.full(3, 50.0), "us/ft")},
    }
    for name, channels in frames.items():
        added = [
            logical.add_channel(key, data=values, units=unit, dataset_name=name + key)
            for key, (values, unit) in channels.items()
        ]
        logical.add_frame(name, added, index_type="TIME" if name == "CLOCK" else "BOREHOLE-DEPTH")
    path = tmp_path_factory.mktemp("dlis") / "a.dlis"
    file.write(path, output_chunk_size=2**16)
    return path


def test_dlis_frames_become_one_log(dlis_file):
    log = read_log(dlis_file)
    feet, vp, density = standard(log)
    assert (log.index.unit, log.items["WELL"][0]) == ("ft", "A-1")
    assert (log.number("EKB"), log.items["EKB"][1]) == (100, "ft")
    sonic = np.isfinite(vp)
    np.testing.assert_allclose(feet[sonic], np.arange(1000, 1010.1, 0.5))
    np.testing.assert_allclose(304800 / vp[sonic], [*np.arange(100, 110, 0.5), 77])
    np.testing.assert_allclose(density, 2.25)
    assert feet[0] * 0.3048 == pytest.approx(304)
    assert all(word in " ".join(log.notes) for word in ("WAVE", "CLOCK"))


def test_a_damaged_or_huge_dlis_is_refused(dlis_file, tmp_path, monkeypatch):
    (tmp_path / "cut.dlis").write_bytes(dlis_file.read_bytes()[:-37])
    with pytest.raises(InputError, match=r"cut.dlis is a damaged"):
        read_log(tmp_path / "cut.dlis")
    monkeypatch.setattr(dlis, "MAX_DLIS_BYTES", 1000)
    with pytest.raises(InputError, match=r"a.dlis is past the limit"):
        read_log(dlis_file)


def test_a_log_on_a_sheet_of_a_workbook(tmp_path):
    from openpyxl import Workbook

    book = Workbook()
    book.active.append(["Delivered by the operator"])
    sheet = book.create_sheet("Logs")
    rows = [["Depth", "DT", "RHOB"], ["m", "us/m", "kg/m3"], [500, 400, 2000], [501, 250, None]]
    for row in rows:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    for name in ("a.xlsx", "a.xlsx#Logs"):
        expected = [[500, 501], [2500, 4000], [2, np.nan]]
        np.testing.assert_allclose(standard(read_log(tmp_path / name)), expected)


@pytest.mark.parametrize("line", ["EKB.FT 98.5", "EKB. 98.5 FT", "EKB. 98.5'", "EKB.M 98,5 ft"])
def test_a_unit_may_follow_a_header_value(tmp_path, line):
    text = f"~W\nWELL. 12M :\n{line} : Kelly bushing\n~C\nDEPT.M :\nDT. :\n~A\n1 90\n2 91\n"
    (tmp_path / "a.las").write_text(text)
    log = read_log(tmp_path / "a.las")
    assert (log.number("EKB"), log.items["EKB"][1].lower()) == (98.5, "ft")
    assert (log.items["WELL"][0], log.descriptions["EKB"]) == ("12M", "Kelly bushing")
