"""Files that leave something open: read rightly where they allow, and else refused."""

import numpy as np
import pytest

from seisnet.core import InputError

FT = 0.3048


def refused_until(w, files, cause, **keys):
    with pytest.raises(InputError, match=cause):
        w.read(files)
    w.check(w.read(files, **keys))


def angles(w, heading="md,inc,azi", unit=1.0, azimuth=60):
    md = w.stations
    return f"{heading}\n" + w.rows(md / unit, np.degrees(w.inclination(md)), azimuth)


def subsea(w, md):
    return w.tvd(md) - w.kb


def test_unheaded_checkshots_that_the_sonic_shows_to_be_vertical(drilled):
    w = drilled
    files = {"td.txt": w.rows(subsea(w, w.shots), w.twt(w.shots))}
    refused_until(w, files, r"as vertical depths.*logs\.table_depth", table_depth="tvdss")
    w.check(w.read({"td.txt": w.rows(w.shots, w.twt(w.shots))}))


def test_unheaded_checkshots_that_start_above_the_sea(drilled):
    w = drilled
    w.kb, w.datum = 230.0, 200.0
    files = {"td.txt": w.rows(subsea(w, w.shots), w.twt(w.shots))}
    refused_until(w, files, "depths are negative", table_depth="tvdss")


def test_time_zero_at_the_rig_draws_a_warning(drilled):
    w = drilled
    rows = w.rows(w.shots, w.twt(w.shots))
    w.check(w.read({"td.txt": f"0,0\n{rows}"}), "time zero at depth zero")
    w.check(w.read({"td.txt": f"30,0\n{rows}"}))


def test_a_track_in_feet_that_does_not_say_so(drilled):
    w, md = drilled, drilled.stations
    placed = "md,tvd,x,y\n" + w.rows(md / FT, w.tvd(md) / FT, *w.xy(md))
    vertical = "tvdss (m),twt\n" + w.rows(subsea(w, w.shots), w.twt(w.shots))
    for files in ({"track.txt": placed}, {"track.txt": angles(w, unit=FT)}):
        w.check(w.read(files))
    # With checkshots in vertical depth, the sonic fits about as well either way.
    files = {"track.txt": angles(w, unit=FT), "td.txt": vertical}
    refused_until(w, files, r"track\.txt states no unit.*logs\.track_unit", track_unit="ft")


def test_a_track_in_metres_beside_a_log_in_feet(drilled):
    w = drilled
    w.check(w.read({"a.las": w.las(index=("DEPT.FT :", w.md / FT)), "track.txt": angles(w)}))


@pytest.mark.parametrize(
    "heading",
    [
        "md,inc,azimuth (magnetic)",
        "MD,Inc,Mag Azi",
        "North reference: Magnetic\nGrid convergence: 1.2\nmd,inc,azi",
        "Declination: -12 (applied)\nmd,inc,azi (mag)",
    ],
)
def test_magnetic_azimuths_need_their_declination(drilled, heading):
    files = {"track.txt": angles(drilled, heading, azimuth=72)}
    refused_until(drilled, files, r"magnetic.*logs\.declination", declination=-12)
    drilled.check(drilled.read(files, {"declination": -12}))


@pytest.mark.parametrize(
    ("heading", "azimuth"),
    [
        ("Magnetic declination: 12.0° W\nmd,inc,azi (mag)", 72),
        ("Azimuths from magnetic north\nDeclination = 12\nmd,inc,azi", 48),
        ("North reference: Grid\nMagnetic north: 12 deg\nDeclination: 12\nmd,inc,azi", 60),
    ],
)
def test_a_title_gives_the_north_and_the_declination(drilled, heading, azimuth):
    drilled.check(drilled.read({"track.txt": angles(drilled, heading, azimuth=azimuth)}))


def test_a_true_azimuth_is_preferred_to_a_magnetic_one(drilled):
    w, md = drilled, drilled.stations
    rows = w.rows(md, np.degrees(w.inclination(md)), 72, 60)
    w.check(w.read({"track.txt": f"md,inc,mag azi,true azi\n{rows}"}))


@pytest.mark.parametrize(("zero", "kind"), [(30, "elevation"), (0, "tvd")])
def test_a_negative_tvd_that_names_no_level(drilled, zero, kind):
    w, md, tops = drilled, drilled.stations, np.array([600.0, 1000.0])
    shots = "TVD,TWT\n" + w.rows(zero - w.tvd(w.shots), w.twt(w.shots))
    track = "md,tvd,x,y\n" + w.rows(md, zero - w.tvd(md), *w.xy(md))
    deep = md[md >= 800]
    for keys, files in {
        "index": {"a.las": w.las(index=("TVD.M :", zero - w.tvd(w.md)))},
        "table": {"td.txt": shots},
        "tops": {"tops.txt": "top,TVD\n" + w.rows(["Top Chalk", "MFS 2"], zero - w.tvd(tops))},
    }.items():
        cause = rf"TVD is negative.*logs\.{keys}_depth"
        refused_until(w, files, cause, **{f"{keys}_depth": kind})
    w.check(w.read({"track.txt": track}))  # its first station tells
    with pytest.raises(InputError, match=r"logs\.track_depth"):
        w.read({"track.txt": "md,tvd,x,y\n" + w.rows(deep, zero - w.tvd(deep), *w.xy(deep))})


def test_time_zero_shows_that_a_negative_tvd_counts_from_the_rig(drilled):
    w = drilled
    w.check(w.read({"td.txt": "TVD,TWT\n-30,0\n" + w.rows(-w.tvd(w.shots), w.twt(w.shots))}))


def test_a_negative_kb_needs_a_witness(drilled):
    w, md = drilled, drilled.stations

    def files():
        return {"td.txt": "tvdss,twt\n" + w.rows(subsea(w, w.shots), w.twt(w.shots))}

    with pytest.raises(InputError, match=r"30 m below sea level.*ground column"):
        w.read(files(), {"kb": -30})
    track = "md,tvdss,x,y\n" + w.rows(md, subsea(w, md), *w.xy(md))
    for more in ({"a.las": w.las(header="EKB.M 30 :")}, {"track.txt": track}):
        w.check(w.read(files() | more, {"kb": -30}), "it is not used")
    w.kb, w.datum = -20.0, -28.0  # by the Caspian
    w.check(w.read(files(), {"ground": -26}))
    w.check(w.read(files() | {"a.las": w.las(header="EKB.M -20 :")}))


def test_the_table_of_another_well(drilled):
    w = drilled
    measured = "md,twt\n" + w.rows(w.shots, w.twt(w.shots))
    for name, text in (("td.txt", measured), ("track.txt", angles(w))):
        files = {name: f"Well: B-2\n{text}"}
        with pytest.raises(InputError, match=r"that of well B-2, not A-1.*uwi"):
            w.read(files)
        w.check(w.read(files, {"uwi": "B-2"}))
    w.check(w.read({"td.txt": f"Well: A-1 final\n{measured}"}), "that of well A-1 final")
    borrowed = "Well: B-2\ntvdss,twt\n" + w.rows(subsea(w, w.shots), w.twt(w.shots))
    w.check(w.read({"td.txt": borrowed}), "that of well B-2")


def test_a_datum_that_only_a_title_gives(drilled):
    w = drilled
    w.kb, w.datum = 230.0, 200.0
    times = w.twt(w.shots)
    below, measured = w.rows(w.tvd(w.shots) - 30, times), w.rows(w.shots, times)
    for title in ("Datum: 200 m\nTVD,TWT\n", "Seismic datum: 200 m\nTVD,TWT\n0,0\n"):
        cause = r"datum of 200 m.*logs\.table_depth"
        refused_until(w, {"td.txt": title + below}, cause, table_depth="tvdsrd")
    titled = "Datum elevation (ft): 656.17\nTVD SRD (m),TWT\n"
    w.check(w.read({"td.txt": titled + below}, datum=0), "taken to share")
    w.check(w.read({"td.txt": f"Datum: 230 m\nDepth,TWT\n{measured}"}))  # the rig's
    # Times from a datum that is 15 m lower than the seismic's.
    files = {"td.txt": "Datum: 185 m\nMD,TWT\n" + w.rows(w.shots, times - 20)}
    refused_until(w, files, r"logs\.replacement_velocity", replacement_velocity=1500)


def test_titles_that_give_different_datums(drilled):
    rows = drilled.rows(drilled.shots, drilled.twt(drilled.shots))
    files = {f"{datum}.txt": f"SRD: {datum} m\nmd,twt\n{rows}" for datum in (10, 25)}
    listed = "name,las,trace,time_depth\nA,a.las,1,10.txt\nB,a.las,2,25.txt\n"
    with pytest.raises(InputError, match="datum of 25 m, and those of A give 10 m"):
        drilled.read_all(files, listed=listed)


def test_a_table_that_is_named_after_another_listed_well(drilled):
    w = drilled
    listed = "name,las,trace,kb,time_depth,track\n" + "".join(
        f"{name},a.las,1,30,B.txt,{name}.dev\n" for name in "AB"
    )
    files = {"A.dev": angles(w), "B.dev": angles(w)}
    for heading, depths, warned in (("md", w.shots, [1, 0]), ("tvdss", subsea(w, w.shots), [0, 0])):
        files["B.txt"] = f"{heading},twt\n" + w.rows(depths, w.twt(w.shots))
        wells = w.read_all(files, listed=listed)
        assert [sum("named after well B" in note for note in x.notes) for x in wells] == warned


def test_a_track_that_lacks_azimuths(drilled):
    w = drilled
    with pytest.raises(InputError, match="inclinations but no azimuths"):
        w.read({"track.txt": angles(w, azimuth="")})
    for last, level in ((1450, "info"), (1300, "warning")):
        azimuths = [60 if md <= last else "" for md in w.stations]
        rows = w.rows(w.stations, np.degrees(w.inclination(w.stations)), np.array(azimuths, str))
        well = w.read({"track.txt": f"md (m),inc,azi\n{rows}"})
        (note,) = (note for note in well.notes if "lacks a value" in note)
        assert f"in {(1500 - last) // 50} of its stations" in note and note.level == level


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("tops.txt", "marker,md\nA,600 m\nB,700 m", 'line 2: md "600 m" is not a number'),
        ("track.txt", "md,inc,azi\n0 m,0,0\n900 m,9,60", 'line 2: md "0 m" is not a number'),
        ("td.txt", "md,tvd,twt\n9,9,8 ms\n99,99,90 ms", 'line 2: twt "8 ms" is not a number'),
        ("td.txt", "md,twt\n100,80\n#REF!,170\n300,260", 'line 3: md "#REF!" is not a number'),
        ("td.txt", "md,twt\n100,\n200,", "only one column of numbers"),
    ],
)
def test_spoilt_numbers_are_named(drilled, name, text, cause):
    with pytest.raises(InputError, match=cause):
        drilled.read({name: text})


def test_a_top_without_a_name_is_reported(drilled):
    tops = "marker,md\nTop Chalk,600\n,800\nMFS 2,1000\n"
    drilled.check(drilled.read({"tops.txt": tops}), "no name for 1 of its tops")


def test_a_deviated_well_without_its_track_is_told_so(drilled):
    w = drilled
    slanted = "md (m),twt (ms)\n" + w.rows(w.shots, 0.6 * w.twt(w.shots))  # 53° from the vertical
    with pytest.raises(InputError, match="If the well is deviated, give it a track"):
        w.read({"td.txt": slanted}, {"track": None})
