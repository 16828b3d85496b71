"""What the viewer serves, for which runs, and what it refuses."""

import hashlib
import http.client
import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlencode

import numpy as np
import pytest
import yaml

import seisnet
from seisnet.cli import main
from seisnet.core import Geometry, Survey, TimeAxis
from seisnet.evaluation.viewer import scene
from seisnet.evaluation.viewer.record import write_record
from seisnet.io import write_segy


def ask(server, path, method="GET", headers=()):
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    connection.request(method, path, headers=dict(headers))
    response = connection.getresponse()
    response.body = response.read()
    connection.close()
    return response


def api(server, name, /, **query):
    response = ask(server, f"/api/{name}?{urlencode(query)}")
    assert response.status == 200, response.body
    return json.loads(response.body)


def cut(server, volume, kind="line", index=0, **query):
    """(x, y) values, and their layout."""
    query = {"run": 0, "volume": volume, "kind": kind, "index": index, **query}
    response = ask(server, f"/api/slice?{urlencode(query)}")
    assert response.status == 200, response.body
    layout = json.loads(response.headers["X-Slice"])
    return np.frombuffer(response.body, "<f4").reshape(layout["y"]["count"], -1).T, layout


def lines(server, well, track=0):
    return {line["kind"]: line for line in api(server, "well", name=well)["tracks"][track]["lines"]}


def made_run(folder, survey, volumes):
    folder.mkdir()
    for name, values in volumes.items():
        write_segy(folder / f"{name}.sgy", values, survey, survey.axis)
    write_record(folder / "view.npz", folder, seisnet.Case(survey), None)
    (folder / "metrics.json").write_text(json.dumps({"files": [f"{n}.sgy" for n in volumes]}))
    return folder


def test_it_is_private_and_changes_nothing(serve, cube_runs):
    def state():
        return {path: path.stat().st_mtime_ns for path in cube_runs.rglob("*")}

    before, server = state(), serve(cube_runs / "plain")
    assert server.socket.getsockname()[0] == "127.0.0.1"
    for host, status in (("localhost:9", 200), ("example.test", 400), ("localhost.test", 400)):
        for path in ("/", "/api/survey", "/static/main.js", "/plotly.js"):
            assert ask(server, path, "HEAD", {"Host": host}).status == status
    assert ask(server, "/api/survey", headers={"Sec-Fetch-Site": "cross-site"}).status == 403
    assert ask(server, "/api/survey", "POST").status == 405
    slice_of = "/api/slice?kind=inline&run=0&index="
    for path in (
        "/config.yaml", "/static/../server.py", "/static/%2e%2e/server.py", "/api/well?name=x",
        f"{slice_of}0&volume=../cube", f"{slice_of}9&volume=impedance",
        f"{slice_of}-1&volume=impedance", f"{slice_of}0&volume=impedance&minus=1",
        f"{slice_of}0&volume=impedance&window=nan,1,2,3", "/api/nearest?x=1",
    ):  # fmt: skip
        assert ask(server, path).status in (400, 404), path
    api(server, "wells"), cut(server, "impedance", "time", 3), cut(server, "input 1", "well")
    assert state() == before


def test_only_files_inside_a_run_are_volumes_and_only_while_they_stay(serve, cube_runs, tmp_path):
    run = shutil.copytree(cube_runs / "plain", tmp_path / "run")
    shutil.copy(cube_runs / "cube.sgy", tmp_path)
    (run / "metrics.json").write_text(json.dumps({"files": ["impedance.sgy", "../cube.sgy"]}))
    server = serve(run)
    (described,) = api(server, "survey")["runs"]
    assert [volume["name"] for volume in described["volumes"]] == ["impedance", "input 1"]
    shutil.copy(cube_runs / "other/impedance.sgy", run)
    response = ask(server, "/api/slice?kind=inline&run=0&index=0&volume=impedance")
    assert response.status == 409 and b"has changed" in response.body


def test_seismic_is_found_after_a_move_and_never_mistaken(serve, tmp_path, small_case, write_case):
    case, old = small_case(), tmp_path / "old"
    old.mkdir()
    survey = seisnet.load(write_case(case, old)[0]).survey
    made_run(old / "run", survey, {"impedance": np.ones(survey.seismic.shape[::2])})
    new = old.rename(tmp_path / "new")
    assert np.array_equal(cut(serve(new / "run"), "input 1")[0], case.survey.seismic[:, 0])

    (new / "line.sgy").rename(tmp_path / "renamed.sgy")
    write_segy(new / "line.sgy", -case.survey.seismic[:, 0], case.survey, survey.axis)
    (note,) = api(serve(new / "run"), "survey")["notes"]
    assert "not the seismic that it was made from" in note and "seismic=" in note
    server = serve(new / "run", f"seismic={tmp_path / 'renamed.sgy'}")
    assert np.array_equal(cut(server, "input 1")[0], case.survey.seismic[:, 0])


def test_a_run_of_the_first_release_opens_from_another_folder(
    serve, cube_runs, tmp_path, peer_cube
):
    """It has no record, its paths are as they were typed, and its job holds the file's digest."""
    project = shutil.copytree(cube_runs, tmp_path / "project")
    run = project / "plain"
    (run / "view.npz").unlink()
    typed = {"out": "plain", "seismic": "cube.sgy", "wells": "wells.csv", "horizons": "top.csv"}
    (run / "config.yaml").write_text(yaml.safe_dump(typed | {"plugins": ["not_imported"]}))
    digests = json.dumps([hashlib.sha256((project / "cube.sgy").read_bytes()).hexdigest()])
    job = {"seismic": hashlib.sha256(digests.encode()).hexdigest()[:16]}
    metrics = {"files": ["impedance.sgy"], "given": {"wells": ["A"]}, "job": job}
    (run / "metrics.json").write_text(json.dumps(metrics))
    server, recorded = serve(run), api(serve(cube_runs / "plain"), "wells")
    assert np.array_equal(
        cut(server, "input 1", "inline", 2)[0], peer_cube(project / "cube.sgy")[0][2]
    )
    found = api(server, "wells")
    assert (found["wells"], found["horizons"]) == (recorded["wells"], recorded["horizons"])
    shutil.copy(run / "impedance.sgy", project / "cube.sgy")
    assert "not the seismic" in api(serve(run), "survey")["notes"][0]


def test_a_named_case_of_angle_stacks(serve, tmp_path, invert, small_case):
    keys = ["data.traces=60", "data.samples=96", "data.wells=4", "data.blind_wells=1"]
    server = serve(invert(tmp_path / "run", *keys, "angles=[10,30]", "target=elastic"))
    case = small_case(angles=(10, 30))
    (run,) = api(server, "survey")["runs"]
    assert run["main"] == "vp" and run["volumes"][-1]["title"] == "Seismic at 30°"
    assert np.array_equal(cut(server, "input 2")[0], case.survey.seismic[:, 1])
    (blind,) = case.truth.wells
    assert api(server, "well", name=blind.name)["roles"] == [[0, "blind"]]
    vs, logged = lines(server, blind.name, 1), blind.valid("vs", case.survey.axis)
    assert vs["log"]["times"] == pytest.approx(1e3 * case.survey.axis.times[logged])
    assert vs["log"]["values"] == pytest.approx(blind.log("vs", case.survey.axis)[logged], 1e-6)
    assert vs["estimate"]["values"] == pytest.approx(cut(server, "vs")[0][blind.trace, logged])


def test_a_prediction_shows_the_seismic_as_it_is_in_the_file(serve, tmp_path, small_case):
    survey, path = small_case().survey, tmp_path / "fine.sgy"
    values = np.repeat(survey.seismic[:, 0], 2, axis=-1)
    write_segy(path, values, survey, survey.axis.upsampled(2))
    checkpoint = Path(__file__).parents[2] / "training/format_1/cnn.ckpt"
    keys = [f"checkpoint={checkpoint}", f"seismic={path}", "amplitude_scale=3", "window=[820,980]"]
    assert main(["predict", *keys, f"out={tmp_path / 'run'}", "report=false"]) == 0
    server = serve(tmp_path / "run")
    assert np.array_equal(cut(server, "input 1")[0], values[:, 10:91])
    assert "was resampled" in (tmp_path / "run/metrics.json").read_text("utf-8")


def test_a_packed_geometry_gives_the_same_answers(serve, cube_runs, monkeypatch):
    """As a cube of over a million traces has."""

    def answers():
        server = serve(cube_runs / "plain", cube_runs / "other")
        kinds = ("inline", "crossline", "time", "horizon", "well")
        return [
            [cut(server, "impedance", kind, minus=1)[0].tobytes() for kind in kinds],
            [api(server, "marks", kind=kind, index=0, run=0) for kind in kinds],
            [api(server, "place", kind=kind, index=0, x=33, y=104) for kind in kinds],
            [api(server, name) for name in ("survey", "wells")],
        ]

    plain = answers()
    monkeypatch.setattr("seisnet.core.columns.PLAIN_LIMIT", 0)
    assert answers() == plain


def test_a_deviated_well_and_its_interval(serve, tmp_path, small_case):
    survey = small_case(inlines=8, traces=20, samples=64).survey
    k = np.arange(64)
    row, column = k // 8, 2 + k // 4
    well = replace(survey.wells[0], axis=survey.axis, curves={"impedance": k + 1.0}, trace=0)
    survey = replace(survey, wells=(replace(well, path=20 * row + column),))
    estimate = 1000.0 * np.arange(1, 161)[:, None] + k
    volumes = {"impedance": estimate, "impedance_std": estimate}
    server = serve(made_run(tmp_path / "run", survey, volumes))
    found, along = lines(server, well.name), 1000.0 * (20 * row + column + 1) + k
    assert found["estimate"]["values"] == along.tolist()
    assert found["90% interval"]["low"] == pytest.approx(along * np.exp(-1.645), 1e-3)

    (mark,) = api(server, "marks", kind="inline", index=0, run=0)["wells"]
    assert mark["x"] == pytest.approx(column + 1, abs=1) and (np.diff(mark["x"]) >= 0).all()
    assert mark["curves"]["impedance"][10] == 11 and mark["curves"]["impedance"][40] is None
    (mark,) = api(server, "marks", kind="well", index=0, run=0)["wells"]
    assert None not in mark["curves"]["impedance"]
    (mark,) = api(server, "marks", kind="time", index=42, run=0)["wells"]
    assert mark["dot"] == pytest.approx([13, 6], abs=0.5) and mark["curves"] == {"impedance": 43}


def test_ragged_cubes_are_matched_by_position_and_thinned_until_zoomed(
    serve, tmp_path, monkeypatch
):
    def run(name, cells):
        inline, crossline = np.divmod(cells, 30)
        values = (100.0 * inline + crossline + 1)[:, None] + np.zeros(5)
        survey = Survey(
            values[:, None], TimeAxis(0, 0.004, 5), Geometry.cube(inline + 1, crossline + 1)
        )
        return made_run(tmp_path / name, survey, {"impedance": values})

    shuffled = np.random.default_rng(0).permutation(np.delete(np.arange(600), 35))
    server = serve(run("whole", shuffled), run("part", np.arange(150, 450)))
    expected = 100.0 * np.arange(20) + np.arange(1, 31)[:, None]
    expected[5, 1] = np.nan
    np.testing.assert_array_equal(cut(server, "impedance", "time", 2)[0], expected)
    difference = cut(server, "impedance", "crossline", 3, minus=1)[0][:, 0]
    np.testing.assert_array_equal(difference, [np.nan] * 5 + [0] * 10 + [np.nan] * 5)

    monkeypatch.setattr(scene, "_MAP_SIDE", 10)
    np.testing.assert_array_equal(cut(server, "impedance", "time", 2)[0], expected[::3, ::2])
    values, layout = cut(server, "impedance", "time", 2, window="21,30,11,20")
    np.testing.assert_array_equal(values, expected[20:, 10:])
    assert layout["x"] == {"first": 21, "step": 1, "count": 10} and not layout["whole"]

    with pytest.raises(seisnet.InputError, match="no trace in common"):
        serve(tmp_path / "part", run("elsewhere", np.arange(450, 600)))


def test_a_damaged_record_costs_only_what_it_held(serve, cube_runs, tmp_path):
    run = shutil.copytree(cube_runs / "other", tmp_path / "run")
    (run / "view.npz").write_bytes((run / "view.npz").read_bytes()[:200])
    described = api(serve(run), "survey")
    assert described["runs"][0]["main"] == "impedance"
    assert "view.npz cannot be read" in described["notes"][0]


def test_bad_arguments_are_explained(cube_runs, serve, capsys):
    run = str(cube_runs / "plain")
    for arguments, words in (
        ([], "Give the folder"),
        ([str(cube_runs / "absent")], "is not a folder"),
        ([str(cube_runs)], "Give a run inside it"),
        ([run, "port=x"], "whole number"),
        ([run, f"port={serve(run).port}"], "Choose another"),
        ([run, "host=elsewhere"], "has no key host"),
        ([run, "seismic=absent.sgy"], "is not a file"),
    ):
        assert main(["view", *arguments]) == 2
        assert words in capsys.readouterr().err


def test_the_command_starts_without_torch_and_stops_cleanly(cube_runs):
    code = "import sys; sys.modules['torch'] = None; from seisnet.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", code, "view", str(cube_runs / "plain"), "browser=false"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            port = int(process.stdout.readline().split("127.0.0.1:")[1].split("/")[0])
            assert len(api(SimpleNamespace(port=port), "wells")["wells"]) == 4
        finally:
            process.terminate()
    assert process.returncode == 0 or sys.platform == "win32"
