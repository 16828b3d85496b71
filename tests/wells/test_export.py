"""The files of tied wells, from a command and from Python."""

import json
from dataclasses import replace

import lasio
import numpy as np
import pytest

import seisnet
from seisnet.cli import main
from seisnet.core import Result, Survey, TimeAxis, Well
from seisnet.io import write_segy
from seisnet.physics import ricker
from seisnet.wells import prepare
from seisnet.wells.logs.file_names import file_stems
from seisnet.wells.ties.warping import Warp

AXIS = TimeAxis(0.3, 0.004, 200)


@pytest.fixture
def project(drilled):
    """A deviated well whose reflections come 12 ms later in the seismic than by its table."""
    w = drilled
    density = 2.3 + 0.15 * np.random.default_rng(0).standard_normal(len(w.md))
    w.write({"a.las": w.las({"DT.US/M": 1e6 / w.vp(w.md), "RHOB.G/CC": density})})
    impedance = np.interp(AXIS.times, w.twt(w.md) / 1e3 + 0.012, density * w.vp(w.md))
    reflectivity = np.append(np.diff(np.log(impedance)) / 2, 0)
    trace = np.convolve(reflectivity, ricker(25, 0.004).samples, "same")
    seismic = np.tile(trace, (400, 1)) * np.linspace(1, 1.2, 400)[:, None]
    survey = Survey(seismic[:, None].astype(np.float32), AXIS, w.survey.geometry)
    write_segy(w.folder / "s.sgy", survey.seismic[:, 0], survey, AXIS)
    return w.folder


def tie(project, out, *keys, wells="wells.csv"):
    files = [f"seismic={project / 's.sgy'}", f"wells={project / wells}", f"out={out}"]
    assert not main(["tie", *files, "wavelet=ricker:25", "report=false", *keys])
    return json.loads((out / "metrics.json").read_text())


def test_the_tied_table_reads_back_to_the_same_tie(project, drilled):
    first = tie(project, project / "run")
    assert {"wells/A-1.las", "wells/A-1_time_depth.csv"} <= set(first["files"])
    md, twt = np.loadtxt(project / "run/wells/A-1_time_depth.csv", delimiter=",", skiprows=1).T
    assert md[[0, -1]] == pytest.approx([100, 1400])
    np.testing.assert_allclose(twt, drilled.twt(md) + 12, atol=1.5)

    listed = (project / "wells.csv").read_text().replace("td.txt", "run/wells/A-1_time_depth.csv")
    (project / "again.csv").write_text(listed)
    before = lasio.read(project / "run/wells/A-1.las")
    second = tie(project, project / "run", "overwrite=true", wells="again.csv")
    assert second["ties"][0]["shift_ms"] == 0
    assert second["ties"][0]["correlation"] == pytest.approx(
        first["ties"][0]["correlation"], abs=0.005
    )
    after = lasio.read(project / "run/wells/A-1.las")
    np.testing.assert_allclose(
        np.interp(before.index, after.index, after["TWT"])[4:-4], before["TWT"][4:-4], atol=0.01
    )


def test_a_wells_folder_keeps_the_files_that_are_not_results(project):
    (project / "wells").mkdir()
    (project / "wells/a-1.LAS").write_text("the user's own")
    tie(project, project)
    assert {p.name for p in (project / "wells").iterdir()} == {
        "a-1.LAS",
        "A-1_2.las",
        "A-1_2_time_depth.csv",
    }
    (project / "wells.csv").write_text((project / "wells.csv").read_text().replace("A-1", "B/2"))
    tie(project, project, "overwrite=true")
    assert {p.name for p in (project / "wells").iterdir()} == {
        "a-1.LAS",
        "B_2.las",
        "B_2_time_depth.csv",
    }
    assert (project / "wells/a-1.LAS").read_text() == "the user's own"


def test_the_log_holds_the_result_and_the_seismic_along_the_path(project, drilled, monkeypatch):
    monkeypatch.setattr("seisnet.evaluation.write_report", lambda *_, **__: None)
    survey = seisnet.load(project / "s.sgy", project / "wells.csv").survey
    survey = replace(survey, wells=(replace(survey.wells[0], name="Скв: 1"),))
    survey = prepare(survey, wavelet="ricker:25", background="none")
    volume = 5000 + 10 * np.arange(400)[:, None] + 100 * AXIS.times
    seisnet.save(project / "saved", Result({"impedance": volume}, AXIS), survey)
    las = lasio.read(project / "saved/wells/Скв_1.las")
    assert (las.well["WELL"].value, las.curves[0].unit, las.well["STEP"].value) == (
        "Скв: 1",
        "m",
        0.25,
    )
    np.testing.assert_allclose(las["TWT"], drilled.twt(las.index) + 12, atol=1.5)
    np.testing.assert_allclose(las["VP"][4:-4], drilled.vp(las.index)[4:-4], rtol=1e-3)
    expected = 5000 + 10 * (las["TRACE"] - 1) + las["TWT"] / 10
    assert np.ptp(las["TRACE"]) > 80
    assert np.median(np.abs(las["AI_RESULT"] - expected)) < 0.01
    tied = np.isfinite(las["SYNTHETIC"])
    assert np.corrcoef(las["SYNTHETIC"][tied], las["SEISMIC"][tied])[0, 1] > 0.9


def test_a_stretch_moves_tops_and_depths_with_the_logs(drilled):
    well = drilled.read()
    moved = Warp(np.array([0.5, 0.9]), np.array([0.02, -0.01])).apply(well)
    for top, md in (("Top Chalk", 600), ("MFS 2", 1000)):
        shift = np.interp(well.tops[top], [0.5, 0.9], [0.02, -0.01])
        assert moved.tops[top] == pytest.approx(well.tops[top] + shift)
        logged = np.interp(moved.tops[top], moved.axis.times, moved.curves["measured_depth"])
        tabled = np.interp(moved.tops[top], *moved.time_depth.T[::-1])
        assert (logged, tabled) == pytest.approx((md, md), abs=0.02)


def test_file_names_are_safe_and_distinct_on_any_system():
    names = ["15/9-A", "15_9-A", "15_9-a", "CON", "../..", "?", "ß", "SS", "井" * 99]
    stems = file_stems([Well(name, AXIS, {}, 0) for name in names])
    assert stems[:3] == ["15_9-A_3", "15_9-A", "15_9-a_2"]
    assert stems[3:] == ["CON_", "well", "well_2", "ß", "SS_2", "井" * 33]
    assert len({stem.casefold() for stem in stems}) == len(names)
