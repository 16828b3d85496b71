from dataclasses import replace

import numpy as np
import pytest

from seisnet.core import Geometry, InputError, Survey, TimeAxis
from seisnet.datasets.synthetic import synthetic
from seisnet.io import read_seismic
from seisnet.wells import LogSettings, prepare, read_wells, write_wells

AXIS = TimeAxis(0.0, 0.004, 300)
SURVEY = Survey(np.ones((400, 1, 300), np.float32), AXIS, Geometry.regular(20, 20, 25.0))
# 2000 m/s down to 630 m below a reference that is 30 m above the sea, then 3000 m/s.
DEPTH = np.arange(230, 1130, 0.5)
VP, DENSITY = np.where(DEPTH < 630, 2000.0, 3000.0), np.where(DEPTH < 630, 2.0, 2.4)
CLEAN = {"DEPT.M": DEPTH, "DT.US/M": 1e6 / VP, "RHOB.G/CC": DENSITY}
TABLE = "30 0\n330 0.3\n930 0.8\n1230 1.0"
ROUGH = 1 + 0.02 * np.random.default_rng(0).standard_normal(len(DEPTH))


@pytest.fixture
def read(tmp_path):
    def read(curves=CLEAN, table=TABLE, track=None, survey=SURVEY, row=None, **settings):
        header = "".join(f"{name} :\n" for name in curves)
        header = f"~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nNULL. -999.25 :\n~C\n{header}~A"
        values = np.stack(list(curves.values()), axis=1)
        np.savetxt(tmp_path / "a.las", values, "%.4f", header=header, comments="")
        cells = {"name": "A", "las": ".\\A.LAS", "kb": 30} | (row or {"x": 52, "y": 99})
        for key, text in (("time_depth", table), ("track", track)):
            if text:
                (tmp_path / key).write_text(text)
                cells[key] = key
        (tmp_path / "wells.csv").write_text(
            f"{','.join(cells)}\n{','.join(map(str, cells.values()))}"
        )
        return read_wells(tmp_path / "wells.csv", survey, LogSettings(**settings))[0][0]

    return read


def assert_two_layers(well):
    impedance = well.log("impedance", AXIS)
    np.testing.assert_allclose(impedance[[51, 149, 151, 232]], [4000, 4000, 7200, 7200], rtol=1e-3)
    assert impedance[150] == pytest.approx(5600, rel=0.06)  # the boundary, at 600 ms
    assert np.isnan(impedance[[48, 235]]).all()


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        "930 800\n30 0\n330 300\n330 300\n1230 1000\n1000 100",
        "30 0\n330 0.15\n930 0.4\n1230 0.5",
        "Well A\nTWT (ms);TVDSS (m)\n0;0\n300,0;300\n800;900\n1000;1200",
        "Z,OWT\n0,0\n-300,-150\n-900,-400\n-1200,-500",
        "MD TWT\n98.425 0\n1082.68 300\n3051.18 800\n4035.43 1000",
    ],
)
def test_every_kind_of_table_gives_the_same_well(read, table):
    well = read(table=table)
    assert_two_layers(well)
    assert well.trace == 4 * 20 + 2


@pytest.mark.parametrize(
    "curves",
    [
        {"DEPT.FT": DEPTH / 0.3048, "DTCO.US/F": 304_800 / VP, "RHOZ.KG/M3": DENSITY * 1e3},
        {"DEPT.M": DEPTH[::-1], "VP.KM/S": VP[::-1] / 1e3, "DEN.": DENSITY[::-1]},
        {"DEPT.M": DEPTH, "DT.US/M": 1e6 / VP, "AI.(m/s)*(kg/m3)": VP * DENSITY * 1e3},
        {"TVDSS.M": DEPTH - 30, "DT.US/M": 1e6 / VP, "RHOB.G/CC": DENSITY},
        {name: np.delete(values, np.s_[5::3]) for name, values in CLEAN.items()},
        CLEAN | {"DT.US/M": np.where(DEPTH < 500, 500, -999), "dt.US/M": 1e6 / VP},
    ],
)
def test_every_kind_of_log_gives_the_same_well(read, curves):
    assert_two_layers(read(curves))


def test_drift_honours_the_checkshots_and_the_sonic_shapes_the_rest(read):
    slow = CLEAN | {"DT.US/M": 1.1e6 / VP}
    for correct, boundary in ((True, 0.6), (False, 0.55)):
        well = read(slow, drift=correct)
        times = np.interp(
            [330, 630, 930], well.curves["measured_depth"][1:-1], well.axis.times[1:-1]
        )
        np.testing.assert_allclose(times, [0.3, boundary, 0.8], atol=5e-4)


def test_sonic_from_the_datum_when_there_is_no_table(read):
    with pytest.raises(InputError, match=r"logs.replacement_velocity"):
        read(table=None)
    assert_two_layers(read(table=None, replacement_velocity=2500, datum=50))


def test_wrong_units_are_caught_and_can_be_set(read):
    curves = {"DEPT.M": DEPTH, "DT.US/F": 1e6 / VP, "RHOB.G/CC": DENSITY}
    with pytest.raises(InputError, match=r"a.las.*logs.sonic_unit=us/m"):
        read(curves)
    assert_two_layers(read(curves, sonic_unit="us/m"))
    with pytest.raises(InputError, match="disagrees with the sonic"):
        read(table="md (m),twt (s)\n30,0\n330,0.15\n930,0.4")


def test_spikes_and_fill_are_masked_and_reported(read):
    sonic = 1e6 / VP * ROUGH
    sonic[:200], sonic[600] = np.linspace(520, 500, 200), 900
    well = read(CLEAN | {"DT.US/M": sonic})
    assert np.isnan(well.log("vp", AXIS)[:74]).all()
    assert np.nanmin(well.curves["vp"]) > 1800
    assert all(any(word in note for note in well.notes) for word in ("fill", "spikes"))
    assert np.isfinite(read(CLEAN | {"DT.US/M": sonic}, condition=False).log("vp", AXIS)[55])


def test_gardner_fills_impedance_but_is_never_a_density_label(read):
    well = read({"DEPT.M": DEPTH, "DT.US/M": 1e6 / VP})
    assert well.log("impedance", AXIS)[100] == pytest.approx(0.31 * 2000**1.25)
    assert "density" not in well.curves
    assert any("Gardner" in note for note in well.notes)


@pytest.mark.parametrize(
    "track", ["md,inc,azi\n0,20,90\n2000,20,90", "50 100 -30 0\n734.04 100 1849.39 2000"]
)
def test_a_deviated_well_crosses_traces(read, track):
    curves = CLEAN | {"DEPT.M": DEPTH / np.cos(np.radians(20))}
    well = read(curves, "tvdss,twt\n0,0\n300,300\n900,800", track)
    assert_two_layers(well)
    east = 52 + np.array([330, 630, 930]) * np.tan(np.radians(20))
    assert well.traces_on(AXIS)[[75, 150, 200]].tolist() == (80 + np.rint(east / 25)).tolist()


def test_positions(read):
    assert read(row={"inline": 3, "crossline": 4}).trace == 43
    assert read(row={"trace": 1}).trace == 0
    for row, cause in (
        ({"x": 1475, "y": 0}, "Well A is outside the survey, 1000 m"),
        ({"inline": 70, "crossline": 4}, "Well A.*50 lines"),
        ({"trace": 0}, "counted from 1"),
        ({"trace": 1, "role": "blond"}, "train or blind"),
        ({"trace": 1, "status": "Blind"}, "Call it role"),
        ({"y": 1}, "line 2: x is missing"),
        ({"x": "", "y": ""}, "Well A has no position"),
    ):
        with pytest.raises(InputError, match=cause):
            read(row=row)


def test_written_wells_read_back_the_same(tmp_path):
    case = synthetic(traces=30, wells=2, blind_wells=1, angles=(10, 30), upsample=3)
    wells = (replace(case.survey.wells[0], name="=15/9 Å"), case.survey.wells[1])
    training, blind = read_wells(write_wells(tmp_path, wells, case.truth.wells), case.survey)
    assert len(blind) == 1
    for ours, again in zip(wells + case.truth.wells, training + blind, strict=True):
        assert (again.name, again.trace, again.aligned) == (ours.name, ours.trace, True)
        assert again.axis.matches(ours.axis)
        for name, values in ours.curves.items():
            np.testing.assert_allclose(again.curves[name], values, rtol=1e-6)


def test_f3_reads_and_ties_with_no_keys(public_data):
    survey = read_seismic(public_data("f3/arbitrary_line.sgy"), window=(0.6, 1.15))
    wells, _ = read_wells(public_data("f3/wells.csv"), survey)
    assert [well.trace + 1 for well in wells] == [1, 1019, 739, 119]
    assert all(any("straight-line" in note for note in well.notes) for well in wells)
    tied = prepare(replace(survey, wells=wells), background="none")
    assert np.mean([tie.correlation for tie in tied.ties]) > 0.57
    assert max(tie.max_stretch for tie in tied.ties) <= 0.1
    assert tied.physics_trust < 0.6
