"""A command and the same call in Python give the same result."""

import json

import numpy as np
import pytest

import seisnet
from seisnet import io
from seisnet.core import Horizon, Note
from seisnet.physics import ricker
from seisnet.solvers import SOLVERS, LeastSquares, Segmentation
from seisnet.wells import TieSettings

SMALL = {"traces": 30, "samples": 64}
CASES = {"joint": "faulted", "segment": "faulted", "tvflow": "moving_body"}
BRIEF = {"iterations": 5, "rounds": 1}


def assert_same(result, folder):
    assert {f"{name}.sgy" for name in result.volumes} == {p.name for p in folder.glob("*.sgy")}
    for name, volume in result.volumes.items():
        written = io.read_seismic(folder / f"{name}.sgy").seismic[:][:, 0]
        np.testing.assert_array_equal(written, np.asarray(volume[:], np.float32), name)


def paths(keys):
    return [key.partition("=")[2] for key in keys]


@pytest.mark.parametrize("name", sorted(SOLVERS))
def test_every_solver(run, tmp_path, name):
    data, options = CASES.get(name, "synthetic"), {} if name in CASES else SMALL
    brief = {key: value for key, value in BRIEF.items() if hasattr(SOLVERS[name], key)}
    keys = [f"data.{k}={v}" for k, v in options.items()] + [
        f"solver.{k}={v}" for k, v in brief.items()
    ]
    run("invert", tmp_path, f"solver={name}", f"data={data}", *keys)
    case = seisnet.load_case(data, **options)
    result = seisnet.invert(case, SOLVERS[name](**brief))
    assert_same(result, tmp_path)
    if case.classes:
        assert len(result.class_names) == len(case.classes)
    if result.horizons:
        assert len(io.read_horizons(tmp_path / "horizons.csv", case.survey.geometry)) == len(
            result.horizons
        )


def test_a_volume_to_segment_may_come_as_the_seismic(run, trained, tmp_path):
    path = trained / "impedance.sgy"
    run("invert", tmp_path, f"seismic={path}", "solver=segment", "solver.classes=[6800,5400]")
    result = seisnet.invert(seisnet.load(path), Segmentation(classes=(6800, 5400)))
    assert_same(result, tmp_path)
    assert set(np.unique(result.volumes["classes"])) == {1, 2}


@pytest.fixture(scope="module")
def guided(tmp_path_factory, small_case, write_case):
    """The keys of a survey with a wavelet file, a horizon and tie settings; the same, prepared."""
    folder = tmp_path_factory.mktemp("guided")
    seismic, wells = write_case(small_case(), folder)
    case = seisnet.load(seismic, wells)
    geometry, wavelet, horizons = case.survey.geometry, folder / "w.txt", folder / "h.csv"
    io.write_wavelet(wavelet, ricker(24, 0.004).scaled(float(case.survey.seismic[:].std()) * 10))
    io.write_horizons(horizons, [Horizon("top", np.linspace(0.9, 1.05, geometry.count))], geometry)
    survey = seisnet.prepare(
        case.survey,
        wavelet=str(wavelet),
        horizons=io.read_horizons(horizons, geometry),
        tie=TieSettings(max_shift=6),
    )
    keys = {"seismic": seismic, "wells": wells, "wavelet": wavelet, "horizons": horizons}
    return [f"{key}={value}" for key, value in keys.items()] + ["tie.max_shift=6"], survey


@pytest.mark.parametrize("model", ["default", "gru"])
def test_networks(run, guided, tmp_path, model):
    keys, survey = guided
    run("train", tmp_path, *keys, f"model={model}", "trainer.max_steps=8", "logger=none")
    assert_same(seisnet.predict(seisnet.train(survey, model, max_steps=8), survey), tmp_path)


def test_leaving_wells_out(run, guided, tmp_path):
    keys, survey = guided
    rows = run("invert", tmp_path, *keys, "solver=least_squares", "validate=leave_one_out")
    ours = seisnet.leave_one_out(survey, "least_squares")
    for key in ("r2", "wells_only_r2"):
        assert [r[key] for r in rows["leave_one_out"]] == pytest.approx([r[key] for r in ours])


def test_tiled_prediction_is_one_call(run, trained, line, tmp_path):
    checkpoint, (seismic, _) = trained / "model.ckpt", paths(line)
    run("predict", tmp_path / "command", f"checkpoint={checkpoint}", line[0], "memory=1MB")
    result = seisnet.predict_to_files(
        checkpoint, seismic, tmp_path / "call", memory="1MB", report=False
    )
    assert result.diagnostics["tiles"] > 1
    assert_same(result, tmp_path / "command")
    assert_same(seisnet.predict(seisnet.load_checkpoint(checkpoint), seismic), trained)


def test_tiled_inversion_is_one_call_that_resumes(run, line, tmp_path, capsys):
    class Noting(LeastSquares):
        def run(self, *arguments):
            result = super().run(*arguments)
            return type(result)(**vars(result) | {"notes": (Note("Mind.", "warning", "solver"),)})

    def interrupt(done, total, figures):
        if done > total / 2:
            raise KeyboardInterrupt

    case, out, options = seisnet.load(*paths(line)), tmp_path / "call", {"memory": "1MB"}
    with pytest.raises(KeyboardInterrupt):
        seisnet.invert_to_files(case, Noting(), out, progress=interrupt, **options)
    with pytest.raises(seisnet.InputError, match="solver changed"):
        seisnet.invert_to_files(case, Noting(iterations=3), out, resume=True, **options)
    result = seisnet.invert_to_files(case, Noting(), out, resume=True, report=False, **options)
    assert not capsys.readouterr().out
    assert [note.level for note in result.notes if note == "Mind."] == ["warning"]
    assert "Mind." in json.loads((out / "metrics.json").read_text("utf-8"))["notes"]
    run("invert", tmp_path / "command", *line, "solver=least_squares", "memory=1MB")
    assert_same(result, tmp_path / "command")
