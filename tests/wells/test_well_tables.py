"""Checkshots, tracks and tops as other programs write them."""

import numpy as np
import pytest

from seisnet.core import InputError

FT = 0.3048
PETREL = (
    "# Petrel {}\n# Unit in X and Y direction: m\n# Unit in depth: {}\nVERSION 2\nBEGIN HEADER\n"
)
TRACE = """# WELL TRACE FROM PETREL
# WELL NAME:              {}
# WELL HEAD X-COORDINATE: 500100.00 (m)
# WELL HEAD Y-COORDINATE: 6000100.00 (m)
# WELL DATUM (KB, Kelly bushing, from MSL): 98.43 (ft)
# MD AND TVD ARE REFERENCED (=0) AT WELL DATUM AND INCREASE DOWNWARDS
# ANGLES ARE GIVEN IN DEGREES
# DX DY ARE GIVEN IN GRID NORTH IN m-UNITS
# DEPTH (Z, tvd_z) GIVEN IN ft-UNITS
#==========
      MD      X      Y      Z      TVD      DX      DY      AZIM_TN      INCL      AZIM_GN
#==========
"""


def checkshot_forms(w):
    md, t = w.shots, w.twt(w.shots)
    tvd, ss = w.tvd(md), w.tvd(md) - w.kb
    spaced = {"separator": " "}
    return [
        "# Depths are TVDSS (below mean sea level)\nTVD,TWT\n" + w.rows(ss, t),
        "Checkshots, North Sea well SD-1\nDepth,Time\n" + w.rows(md, t),
        "Depth reference:,MSL\nUnits:,feet\nDepth,TWT\n" + w.rows(ss / FT, t),
        "MD from KB and TVD from sea level\nTVD;OWT [s]\n" + w.rows(ss, t / 2e3, separator=";"),
        "TVD,TWT\nm MSL,ms\n" + w.rows(ss, t),
        "TVD MSL TWT\n" + w.rows(ss, t, **spaced),
        "TVD (m KB),TVD (m MSL),TWT\n" + w.rows(tvd, ss, t),
        PETREL.format("checkshots format", "ft")
        + "X\nY\nZ\nTWT picked\nMD\nWell\nAverage velocity\nEND HEADER\n"
        + w.rows(*w.xy(md), -ss / FT, -t, md / FT, '"A 1"', 2000, **spaced)
        + w.rows(0, 0, -ss, -t, md, '"A 11"', 2000, **spaced)
        + '0 0 48.4 -999 50.0 "A 1" -999\n',
        "MD(m)\tTVD(m)\tTVDSS(m)\tOWT(ms)\tVint(m/s)\n"  # OpendTect
        + w.rows(md, tvd, ss, t / 2, 2000, separator="\t"),
        "UWI,Well Name,Well Number,Subsea,Time (2 way)\n"  # Kingdom
        + w.rows("4201", "A", "2", -ss / FT, t / 900)
        + w.rows("4202", "A", "1", -ss / FT, t / 1e3),
        w.rows("B-2", md, t + 30, **spaced) + w.rows("A-1", md, t, **spaced),
        "Well: B-2\nMD TWT\n"
        + w.rows(md, t + 30, **spaced)
        + "Well: NO 15/9-A-1\n"
        + w.rows(md, t, **spaced),
        "Well,MD,TWT\nB-2,50,50\n,90,90\nA-1" + w.rows("", md, t),
        w.las({"TWT.ms": t}, ("DEPT.M :", md)),
        "# Checkshot (TVDSS vs TWT)\n" + w.rows(ss, t, **spaced),
        "Depth TWT\n" + w.rows(ss, t, **spaced) + "# depths are TVDSS\n",
        "Depth,TWT/2,Depth type\n" + w.rows(ss, t / 2, "TVDSS"),
        "WELLNAME B-2\n" + w.rows(md, t + 30, **spaced) + "[A-1]\n" + w.rows(md, t, **spaced),
    ]


def track_forms(w):
    md = w.stations
    tvd, ss, inc = w.tvd(md), w.tvd(md) - w.kb, np.degrees(w.inclination(md))
    (east, north), (x, y), spaced = w.offsets(md), w.xy(md), {"separator": " "}
    trace = w.rows(md / FT, x, y, -ss / FT, tvd / FT, east, north, 45, inc, 60, **spaced)
    other = w.rows(md, 1, 1, -md, md, 0, 0, 0, 0, 0, **spaced)
    deep = md >= 450
    return [
        TRACE.format("A-1") + trace,
        TRACE.format("B-2") + other + TRACE.format("A-1") + trace,
        "MD (ft),Inc,Azi,TVD,North,East\n"
        + w.rows(md / FT, inc, 60, tvd / FT, north / FT, east / FT),
        "MD,TVD,+N/-S,+E/-W\n" + w.rows(md, tvd, north / FT, east / FT),
        "MD,Inc,Azi,TVD,NS,EW,DLS\nm,deg,deg,m,m,m,deg/30m\n"
        + w.rows(md, inc, 60, tvd, north, east, 1),
        "WELLNAME: 'A-1'\n#  X  Y  TVDMSL  MDMSL\n" + w.rows(x, y, ss, md, **spaced) + "-999\n",
        "X,Y,TVDMSL,MDMSL\n" + w.rows(x, y, ss, md - w.kb),
        "X(m)\tY(m)\tZ(m)\tTVD(m)\tMD(m)\n" + w.rows(x, y, ss, tvd, md, separator="\t"),
        "md,tvdss,x,y\n" + w.rows(md[deep], ss[deep], x[deep], y[deep]),
        "md,tvd,X offset,Y offset\n" + w.rows(md[deep], tvd[deep], east[deep], north[deep]),
        "Measured Depth,INCL (rad),AZM (rad)\n" + w.rows(md, np.radians(inc), np.pi / 3),
        "Depths in feet\nDepth Dev Dir\n" + w.rows(md / FT, inc, 60, **spaced),
        w.rows("A-1", x, y, ss, md, **spaced) + w.rows("B-2", 5, 5, md, md, **spaced),
        w.las({"DEVI.DEG": inc, "HAZI.DEG": 60}, ("DEPT.M :", md)),
    ]


def tops_forms(w):
    md, names = np.array([600.0, 1000.0]), ["Top Chalk", "MFS 2"]
    quoted, ss, spaced = [f'"{name}"' for name in names], w.tvd(md) - w.kb, {"separator": " "}
    return [
        w.rows(md, names, separator="\t"),
        w.rows(md, names, **spaced),
        w.rows(names, md, **spaced),
        w.rows(md[::-1], names[::-1], **spaced),
        w.rows("A-1", md, names, **spaced) + "B-2 700.0 Salt\n",
        w.rows("A-1", names, md, **spaced) + "B-2 Salt 700.0\n",
        "Well Marker MD\nB-2 Salt 700.0\n" + w.rows("A-1", names, md, **spaced),
        "Formation,Top (ft)\n" + w.rows(names, md / FT),
        "UWI,Formation Top Name,Subsea (ft)\n" + w.rows("a1", names, -ss / FT),
        "MD(m)\tTVD(m)\tTVDSS(m)\tColor\n" + w.rows(md, w.tvd(md), ss, names, separator="\t"),
        "name,twt\n" + w.rows(names, w.twt(md)),
        "marker,md\nTop Chalk,600\nMFS 2,1000\nTop Chalk,1100\nBasement,5000\nEroded,\n",
        PETREL.format("well tops", "m")
        + "X\nY\nZ\nTWT picked\nMD\nType\nSurface\nWell\nFLOAT,Dip angle\nEND HEADER\n"
        + w.rows(1, 1, -ss, "-999", md, "Horizon", quoted, '"A-1"', "-999", **spaced)
        + '1 1 -9 -999 800.0 Fault "F 1" "A-1" -999\n',
    ]


@pytest.mark.parametrize("form", range(18))
def test_checkshots_in_every_form(drilled, form):
    drilled.check(drilled.read({"td.txt": checkshot_forms(drilled)[form]}))


@pytest.mark.parametrize("form", range(14))
def test_tracks_in_every_form(drilled, form):
    drilled.check(drilled.read({"track.txt": track_forms(drilled)[form]}))


@pytest.mark.parametrize("form", range(13))
def test_tops_in_every_form(drilled, form):
    drilled.check(drilled.read({"tops.txt": tops_forms(drilled)[form]}))


def test_a_petrel_track_gives_the_head_and_the_kb(drilled):
    files = {"track.txt": track_forms(drilled)[0], "td.txt": checkshot_forms(drilled)[0]}
    drilled.check(drilled.read(files, {"x": None, "y": None, "kb": None}))


def test_depth_below_the_seismic_datum(drilled):
    w = drilled
    w.kb, w.datum = 230.0, 200.0
    table = "TVD SRD (m),TWT (ms)\n" + w.rows(w.tvd(w.shots) - 30, w.twt(w.shots))
    w.check(w.read({"td.txt": table}))
    w.check(w.read({"td.txt": table}, {"srd": 200}, datum=0))
    w.check(w.read({"td.txt": f"Seismic datum: 656.17 ft\n{table}"}, datum=0), "taken to share")
    unsure = w.read({"td.txt": table}, datum=0)
    assert any(note.level == "warning" and "logs.datum" in note for note in unsure.notes)


def test_times_from_another_level_need_the_replacement_velocity(drilled):
    w = drilled
    files = {"td.txt": "MD,OWT from KB (ms)\n" + w.rows(w.shots, w.twt(w.shots) / 2 + 20)}
    with pytest.raises(InputError, match=r"logs\.replacement_velocity"):
        w.read(files)
    w.check(w.read(files, replacement_velocity=1500))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_land_well_lies_mostly_above_the_sea(drilled, sign):
    w = drilled
    w.kb, w.datum = 1000.0, 970.0
    shots, logged, tops = (
        sign * (w.tvd(md) - w.kb) for md in (w.shots, w.md, np.array([600, 1e3]))
    )
    files = {
        "td.txt": "TVDSS (m),TWT (ms)\n" + w.rows(shots, sign * w.twt(w.shots)),
        "a.las": w.las(index=("TVDSS.M :", logged)),
        "tops.txt": ("top,TVDSS\n" if sign > 0 else "top,Z\n")
        + w.rows(["Top Chalk", "MFS 2"], tops),
    }
    w.check(w.read(files))


def test_tops_that_could_be_depths_or_heights_are_refused(drilled):
    w = drilled
    w.kb, w.datum = 800.0, 770.0
    files = {
        "tops.txt": "top,TVDSS\n"
        + w.rows(["Top Chalk", "MFS 2"], w.kb - w.tvd(np.array([600, 1e3])))
    }
    with pytest.raises(InputError, match=r"logs\.tops_depth"):
        w.read(files)
    w.check(w.read(files, tops_depth="elevation"))


def test_what_could_move_a_well_and_is_not_understood_is_refused(drilled):
    w = drilled
    md, t, ss = w.shots, w.twt(w.shots), w.tvd(w.shots) - w.kb
    for header, column, key, value in (
        ("TVD (m NAP),TWT", ss, "table_depth", "tvdss"),
        ("Datum: MSL\nTVD,TWT", ss, "table_depth", "tvdss"),
        ("Syvyys,TWT", md, "table_depth", "md"),
        ("MD,Time (slant)", md, "table_time", "twt"),
    ):
        files = {"td.txt": f"{header}\n{w.rows(column, t)}"}
        with pytest.raises(InputError, match=rf"td\.txt.*logs\.{key}"):
            w.read(files)
        w.check(w.read(files, {key: value}))
    for text, cause in (
        (w.rows(-ss, -t), "depths are negative"),
        ("TVD (GL),TWT\n" + w.rows(ss, t), "ground column"),
        (
            "Well,MD,TWT\n" + w.rows("B", md, t) + w.rows("C", md, t),
            "no rows for well A-1; it has B, C",
        ),
        ("MD,TWT\n" + w.rows(md, t) + w.rows(md, t + 30), "several wells"),
    ):
        with pytest.raises(InputError, match=cause):
            w.read({"td.txt": text})


def test_files_are_checked_against_each_other(drilled):
    w = drilled
    md, shots = w.stations, w.shots
    inc, (x, y), (east, north) = np.degrees(w.inclination(md)), w.xy(md), w.offsets(md)
    for files, warning in (
        ({"a.las": w.las(header="EKB.M 45 :")}, "at 45 m"),
        ({"a.las": w.las(header="LOC. X = 500100 Y = 6000900 :")}, "800 m from the position"),
        ({"track.txt": "md,tvd,x,y\n" + w.rows(md, w.tvd(md), x + 400, y)}, "starts 400 m from"),
        ({"track.txt": "md,tvdss,x,y\n" + w.rows(md, w.tvd(md) - 20, x, y)}, "10.0 m below"),
        ({"track.txt": "md,inc,azi,tvd\n" + w.rows(md, inc, 60, md)}, "its inclinations give"),
        ({"td.txt": "md,tvdss,twt\n" + w.rows(shots, w.tvd(shots), w.twt(shots))}, "Check kb"),
    ):
        w.check(w.read(files), warning)
    with pytest.raises(InputError, match="more than its measured and vertical depths allow"):
        w.read(
            {"track.txt": "md,tvd,dx (m),dy (m)\n" + w.rows(md, w.tvd(md), east / FT, north / FT)}
        )
    slow = w.read({"td.txt": "md,twt\n" + w.rows(shots, 1.2 * w.twt(shots))})
    assert any("fits the sonic poorly" in note for note in slow.notes)
    cut = w.read({"track.txt": "md,inc,azi\n" + w.rows(md[12:], inc[12:], 60)})
    assert any("already inclined" in note for note in cut.notes)
