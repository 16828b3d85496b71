"""The wells list, splicing, coordinate systems, workbooks, and what `info` says of them."""

import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from seisnet.core import InputError
from seisnet.io import read_table
from seisnet.io.tables import workbook
from seisnet.wells import read_wells, write_wells
from seisnet.wells.logs.describe import describe_well_table, describe_wells
from seisnet.wells.logs.projection import degrees

FT = 0.3048
HEADER = "name,las,x,y,kb,time_depth,track,tops"
REST = "500100,6000100,30,td.txt,track.txt,tops.txt"
NO_XY = {"x": None, "y": None}


def part(well, top, base, scale=1.0):
    return np.where((well.md >= top) & (well.md <= base), scale * 1e6 / well.vp(well.md), np.nan)


def test_a_log_index_in_any_depth(drilled):
    w = drilled
    subsea = w.tvd(w.md) - w.kb
    for index, header in (
        (("SSTVD.M :", subsea), ""),
        (("TVDSS.M :", -subsea), ""),
        (("DEPT.FT : True vertical depth below sea level", subsea / FT), ""),
        (("DEPT.mTVDSS :", subsea), ""),
        (("DEPT..1IN :", w.md / FT * 120), ""),
        (("DEPT.M :", w.md - 0.9), "LMF. DF :\nEKB.M 30 :\nEDF.M 29.1 :"),
    ):
        w.check(w.read({"a.las": w.las(index=index, header=header)}))
    on_land = w.las(index=("DEPT.M :", w.md - 7), header="LMF. G.L. :\nEGL.M 23 :")
    w.check(w.read({"a.las": on_land}), "measured from the ground")
    for index in (("DEPT.M :", -subsea), ("TVDNAP.M :", subsea)):
        with pytest.raises(InputError, match=r"a\.las.*logs\.index_depth"):
            w.read({"a.las": w.las(index=index)})
        w.check(w.read({"a.las": w.las(index=index)}, index_depth="tvdss"))


@pytest.mark.parametrize(
    "names", [("DT_1", "DT_2"), ("DT", "DT"), ("DTCO", "DT"), ("DT_R1", "DT_R2")]
)
def test_runs_are_spliced(drilled, names):
    w = drilled
    runs = {f"{names[0]}.US/M": part(w, 0, 900), f"{names[1]}.US/F": part(w, 850, 2000, FT)}
    well = w.read({"a.las": w.las(runs | {"RHOB.G/CC": 2.3})})
    w.check(well)
    assert any("spliced" in note for note in well.notes)


def test_a_run_of_another_rock_is_not_spliced(drilled):
    w = drilled
    well = w.read(
        {"a.las": w.las({"DT_1.US/M": part(w, 0, 1000), "DT_2.US/M": part(w, 900, 2000, 0.8)})}
    )
    assert any(note.level == "warning" and "1.25 times" in note for note in well.notes)
    assert well.curves["measured_depth"][np.isfinite(well.curves["vp"])].max() < 1001


def test_files_are_spliced(drilled):
    w = drilled
    upper, lower = np.arange(500.0, 901, 5), np.arange(880.0, 1200.1, 0.25)
    files = {
        "u.las": w.las({"DT.US/M": 1e6 / w.vp(upper)}, ("DEPT.M :", upper)),
        "l.csv": "MD (ft),VP (m/s)\n" + w.rows(lower / FT, w.vp(lower)),
        "d.las": w.las({"RHOB.KG/M3": 2300}),
    }
    w.check(w.read(files, {"las": "u.las; l.csv", "las2": "d.las"}))
    listed = f"{HEADER}\nA-1,d.las,{REST}\nA-1,u.las\nA-1,l.csv,{REST}\n"
    w.check(w.read(files, listed=listed))
    with pytest.raises(InputError, match="line 3 repeats the name A-1"):
        w.read(files, listed=f"{HEADER}\nA-1,d.las,{REST}\nA-1,u.las,7,7\n")


def test_curve_names_for_each_well(drilled):
    w = drilled
    files = {"b.las": w.las({"BATC.US/M": part(w, 0, 2000), "RHOB.G/CC": 2.3})}
    rest = REST.replace("td.txt,track.txt,tops.txt", "td.txt,{0}.txt,{0}.top")
    w.write()
    for name in "ab":
        files |= {
            f"{name}.txt": (w.folder / "track.txt").read_text(),
            f"{name}.top": (w.folder / "tops.txt").read_text(),
        }
    listed = f"{HEADER},sonic\nA,a.las,{rest.format('a')}\nB,b.las,{rest.format('b')},NAMED\n"
    for column, keys, warnings in (
        ("BATC", {}, (None, None)),
        ("", {"sonic": ["DT", "BATC"]}, (None, None)),
        ("", {"sonic": "BATC"}, ("usual names", None)),
        ("", {}, (None, "by its unit")),
    ):
        wells = w.read_all(files, listed=listed.replace("NAMED", column), **keys)
        for well, warning in zip(wells, warnings, strict=True):
            w.check(well, warning)
    with pytest.raises(InputError, match=r"no curve DT4P.*logs\.sonic"):
        w.read_all(files, listed=listed.replace("NAMED", ""), sonic="DT4P")


def test_no_column_of_the_list_is_passed_over(drilled):
    w = drilled
    for heading in ("survey", "track_path", "Deviation file"):
        w.check(w.read(row={"track": None, heading: "track.txt"}))
    w.check(w.read(row={"extra": "track.txt"}), '"extra" of wells.csv names files')
    w.check(w.read(row={"Elevation": 12}), '"Elevation" of wells.csv is not used')
    w.check(w.read(row={"kb": None, "RT (ft)": 30 / FT}))
    assert any("operator" in note for note in w.read(row={"operator": "N"}).notes)
    with pytest.raises(InputError, match=r'unit of "kb \(fathoms\)"'):
        w.read(row={"kb": None, "kb (fathoms)": 16})


def test_latitude_and_longitude_and_other_projections(drilled):
    w = drilled
    # On zone 31's central meridian, 3° east, northing 6,000,000 is at 54.14810° north.
    east, north = 3 + 100 / 65_320, 54.14810 + 100 / 111_260
    row = NO_XY | {"latitude": north, "longitude": east}
    with pytest.raises(InputError, match=r"line 2.*Set crs="):
        w.read(row=row)
    w.check(w.read(row=row, crs="EPSG:32631"))
    w.check(w.read(row={"x": east, "y": north}, crs=32631))
    shifted = "+proj=tmerc +lon_0=3 +k=0.9996 +x_0=0 +datum=WGS84 +units=ft"
    w.check(w.read(row={"x": 100 / FT, "y": 6_000_100 / FT, "crs": shifted}, crs="EPSG:32631"))
    for crs, cause in (("EPSG:4326", "not a map projection"), ("Mars", "not a known")):
        with pytest.raises(InputError, match=f"^crs={crs} is {cause}"):
            w.read(row=row, crs=crs)


def test_azimuths_from_true_north_are_turned_to_the_grid(drilled):
    w, md = drilled, drilled.stations
    # 3° west of its central meridian, at 54°, a meridian leans 3 sin 54° = 2.43° to the east.
    crs = "+proj=tmerc +lon_0=6 +k=0.9996 +x_0=696000 +datum=WGS84"
    track = "md,inc,azimuth (true)\n" + w.rows(md, np.degrees(w.inclination(md)), 60 - 2.43)
    w.check(w.read({"track.txt": track}, crs=crs))


@pytest.mark.parametrize(
    ("text", "angle"),
    [
        ("-13/39/24.872", -13.656909),
        ("13°39'24.872\"S", -13.656909),
        ("N54 30", 54.5),
        ("3,25 W", -3.25),
        ("122d 17m 52.8s E", 122.298),
        ("54 61", None),
        ("unknown", None),
    ],
)
def test_degrees(text, angle):
    assert degrees(text) == (angle and pytest.approx(angle))


def test_one_workbook_holds_the_list_and_every_table(drilled):
    w, md = drilled, drilled.stations
    w.write()
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    book.active.append(["Wells of the 2019 campaign"])
    tables = ["book.xlsx", "book.xlsx#Paths", "book.xlsx#tops"]
    sheets = {
        "Wells": [HEADER.split(","), ["A-1", "a.las", 500100, 6000100, 30, *tables]],
        "B-2": [["MD", "TWT"], *zip(w.shots, w.twt(w.shots) + 40, strict=True)],
        "A-1": [[], [None, "MD", "OWT"], [None, "ft", "s"]]
        + [[None, d / FT, w.twt(d) / 2e3] for d in w.shots],
        "Paths": [["Well", "MD", "Incl", "Azim"]]
        + [["A-1", d, np.degrees(w.inclination(d)), 60] for d in md],
        "Tops": [["Formation", "MD"], ["Top Chalk", 600.001], ["MFS \uff12", 1000]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(w.folder / "book.xlsx")
    w.check(read_wells(w.folder / "book.xlsx", w.survey)[0][0])
    with pytest.raises(InputError, match=r"several sheets.*book\.xlsx#B-2"):
        read_table(w.folder / "book.xlsx", ["md"])
    with pytest.raises(InputError, match="no sheet Logs"):
        read_table(w.folder / "book.xlsx#Logs")


def test_a_workbook_that_is_too_large_or_damaged_is_refused(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("xl/workbook.xml", " " * 2**21)
    with pytest.raises(InputError, match="damaged workbook"):
        read_table(tmp_path / "a.xlsx")
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to 2 MB, past the limit of 1 MB"):
        read_table(tmp_path / "a.xlsx")


def test_written_wells_keep_their_tops_and_any_name(drilled):
    well = replace(drilled.read(), name="#A, 1")
    (again,), _ = read_wells(write_wells(drilled.folder / "out", [well]), drilled.survey)
    assert (again.name, again.tops) == (well.name, pytest.approx(well.tops))
    np.testing.assert_allclose(np.interp(1000, *again.time_depth.T), well.tops["MFS 2"], atol=1e-5)


def test_info_shows_each_well_and_each_table(drilled):
    w = drilled
    listed = f"{HEADER}\nA-1,a.las,{REST}\nB-2,a.las,{REST.replace('td.txt', 'tops.txt')}\n"
    rows = describe_wells(w.write(listed=listed))
    assert ("  vp", f"{w.twt(500):.0f} to {w.twt(1200):.0f} ms") in [
        (a, b.split(",")[0]) for a, b in rows
    ]
    assert ("  Note", "The time-depth table td.txt is read as MD in m and TWT.") in rows
    assert rows[-1][0] == "  Refused" and "tops.txt" in rows[-1][1]
    track = dict(describe_well_table(w.folder / "track.txt"))
    assert track["Path"] == f"1500 m long, {w.tvd(1500):.0f} m deep, 408 m sideways"
    assert dict(describe_well_table(w.folder / "tops.txt"))["Tops"] == "Top Chalk, MFS 2"
    assert dict(describe_well_table(w.folder / "td.txt"))["Format"] == "time-depth table"
    assert describe_well_table(w.folder / "a.las") is describe_wells(w.folder / "td.txt") is None


@pytest.mark.parametrize("name", ["#1 Smith", "Smith #1", "Lee # 2", "**A-1**", '"#A"'])
def test_a_comment_mark_in_a_name(drilled, name):
    shots = drilled.rows(name.strip('"'), drilled.shots, drilled.twt(drilled.shots))
    listed = f"{HEADER}\n#15/9-1,b.las,{REST}\n{name},a.las,{REST}\n"
    well = drilled.read({"td.txt": f"well,md,twt\nB,1,1\n{shots}"}, listed=listed)
    assert well.name == name.strip('"') and any("line 2" in note for note in well.notes)
    drilled.check(well)


@pytest.mark.parametrize(
    "header",
    [
        "EKB. 98.425 : Kelly bushing elevation (ft)",
        "ELEV.M 12 : Ground level\nKB.M 18 : KB above ground",
        "PDAT. GL :\nEPD.M 12 :\nAPD.M 18 :",
    ],
)
def test_the_kb_in_a_header(drilled, header):
    log = drilled.las(index=("TVDSS.M :", drilled.tvd(drilled.md) - 30), header=header)
    drilled.check(drilled.read({"a.las": log}, {"kb": None}))


def test_line_and_trace_are_the_numbers_of_a_cube(drilled):
    drilled.check(drilled.read(row=NO_XY | {"Line": 5, "Trace": 5}))
