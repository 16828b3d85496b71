"""Further volumes, maps, and results that outlive their report."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import seisnet
from seisnet import io
from seisnet.cli import main
from seisnet.core import Horizon, TimeAxis
from seisnet.interpretation import horizon_map
from seisnet.solvers import LeastSquares, TVFlow
from seisnet.wells import with_geological_time
from seisnet.workflows.config import load_config

MODELLED = ["background", "residual", "synthetic", "relative"]


def read(folder, name):
    return io.read_seismic(folder / f"{name}.sgy").seismic[:][:, 0]


def rms(values):
    return np.sqrt(np.mean(np.square(values, dtype=float)))


def test_a_solvers_further_volumes_are_tiled_and_mean_what_they_say(run, line, tmp_path):
    keys = (*line, "solver=least_squares", "memory=1MB", "upsample=2")
    metrics = run("invert", tmp_path, *keys, f"write=[{','.join(MODELLED)}]")
    assert metrics["tiles"] > 1
    survey = seisnet.prepare(seisnet.load(*(k.partition("=")[2] for k in line), upsample=2).survey)
    seismic, impedance = survey.seismic[:][:, 0], read(tmp_path, "impedance")
    background, residual, synthetic, relative = (read(tmp_path, name) for name in MODELLED)
    np.testing.assert_allclose(background[:, ::2], survey.background["impedance"][:], rtol=1e-5)
    np.testing.assert_allclose((synthetic + residual)[:, ::2], seismic, atol=1e-5)
    contrasts = np.diff(impedance[7]) / (impedance[7, 1:] + impedance[7, :-1])
    wavelet = survey.wavelets[0]
    by_hand = np.convolve(contrasts, wavelet.samples)[wavelet.centre :][: impedance.shape[1]]
    np.testing.assert_allclose(synthetic[7], by_hand, atol=0.01 * rms(seismic))
    assert rms(residual[:, ::2]) / rms(seismic) == pytest.approx(metrics["data_misfit"], rel=0.01)
    assert abs(relative.mean()) < 0.1 * relative.std()
    assert np.corrcoef(relative.ravel(), (impedance - background).ravel())[0, 1] > 0.8


def test_a_networks_percentiles_and_a_synthetic_in_the_inputs_amplitudes(trained, line):
    model = seisnet.load_checkpoint(trained / "model.ckpt")
    survey = io.read_seismic(line[0].partition("=")[2], window=(0.84, 1.16))
    louder = replace(survey, seismic=1000 * survey.seismic[:], source=None)
    volumes = seisnet.predict(model, louder, write=["p10", "p90", "synthetic", "residual"]).volumes
    middle, sigma = volumes["impedance"], volumes["impedance_std"] / volumes["impedance"]
    np.testing.assert_allclose(np.log(volumes["p90"] / middle), 1.2816 * sigma, atol=1e-5)
    np.testing.assert_allclose(volumes["p10"] * volumes["p90"], middle**2, rtol=1e-5)
    both = (volumes["synthetic"] + volumes["residual"])[:, ::2]
    np.testing.assert_allclose(both, louder.seismic[:, 0], atol=1e-2)


def test_geological_time_is_the_same_from_every_command_and_tile(run, trained, line, tmp_path):
    keys = (line[0], "write=geological_time", "window=[840,1160]", "memory=1MB")
    run("predict", tmp_path / "a", f"checkpoint={trained / 'model.ckpt'}", *keys)
    run("invert", tmp_path / "b", "solver=least_squares", "solver.iterations=1", *keys)
    survey = io.read_seismic(line[0].partition("=")[2], window=(0.84, 1.16))
    expected = 1e3 * with_geological_time(survey).geological_time[:]
    np.testing.assert_allclose(read(tmp_path / "b", "geological_time"), expected, rtol=1e-6)
    np.testing.assert_allclose(read(tmp_path / "a", "geological_time")[:, ::2], expected, atol=0.5)


def test_several_stacks_and_curves_get_a_volume_each():
    case = seisnet.load_case("synthetic", traces=20, samples=64, angles=[5, 30])
    names = set(seisnet.invert(case, LeastSquares(iterations=2), write=MODELLED).volumes)
    assert names >= {"background_vs", "relative_density", "synthetic_2", "residual_1"}
    solver = TVFlow(iterations=2, rounds=1)
    names = set(seisnet.invert(seisnet.load_case("moving_body"), solver, write=MODELLED).volumes)
    assert names >= {"background", "relative_3", "synthetic_3"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("invert write=[p10]", "no uncertainty"),
        ("invert realisations=2", "Use solver=bayesian"),
        ("invert write=noise", "Choose from background"),
        ("invert solver=segment write=[residual]", "gives no impedance"),
        ("train model=gru write=[p90]", "no uncertainty"),
        ("train target=density write=[synthetic]", "from density alone"),
    ],
)
def test_what_a_method_cannot_give_is_refused_first(line, tmp_path, capsys, arguments, message):
    assert main([*arguments.split(), *line, "validate=leave_one_out", f"out={tmp_path / 'a'}"]) == 2
    said = capsys.readouterr().err
    assert message in said and said.count("\n") == 1 and not (tmp_path / "a").exists()


def test_a_map_is_the_integral_of_the_trace_over_its_window():
    axis, generator = TimeAxis(0.5, 0.004, 50), np.random.default_rng(0)
    volume, top = generator.normal(size=(40, 50)), generator.uniform(0.48, 0.68, 40)
    base = top + generator.uniform(0.021, 0.05, 40)
    top[0], base[1], (top[2], base[2]) = np.nan, top[1] - 0.01, (0.9, 1.0)
    found = horizon_map(volume, axis, Horizon("a", top), Horizon("b", base))
    assert np.isnan(found.values[:3]).all()
    for k in range(3, 40):
        times = np.linspace(max(top[k], axis.start), min(base[k], axis.end), 20001)
        expected = np.interp(times, axis.times, volume[k]).mean()
        assert found.values[k] == pytest.approx(expected, abs=2e-4)
    on_last = horizon_map(volume, axis, Horizon("a", np.full(40, axis.end))).values
    np.testing.assert_allclose(on_last, volume[:, -1], atol=1e-3)


def test_maps_of_a_finished_run(run, cube, tmp_path, capsys):
    geometry = io.read_seismic(cube[0].partition("=")[2]).geometry
    top = np.where(np.arange(geometry.count) < 5, np.nan, 0.9)
    surfaces = [Horizon("Top/A", top), Horizon("top a", top + 0.02), Horizon("Base", top + 0.1)]
    io.write_horizons(tmp_path / "h.csv", surfaces, geometry)
    out, keys = tmp_path / "run", [f"horizons={tmp_path / 'h.csv'}"]
    run("invert", out, *cube, *keys, "solver=least_squares", "solver.iterations=2")
    assert main(["map", str(out)]) == 0
    assert len({path.name.lower() for path in (out / "maps").iterdir()}) == 3
    assert main(["map", str(out), "between=[Top/A,Base]", "window=[4,0]"]) == 0
    with (out / "maps" / "impedance_Top_A_to_Base.csv").open() as file:
        first, *others = csv.DictReader(file)
    assert (first["trace"], first["top"], first["base"]) == ("6", "904.0", "1000.0")
    assert int(first["crossline"]) == geometry.crossline[5] and len(others) == geometry.count - 6
    expected = np.trapezoid(read(out, "impedance")[5, 26:51]) / 24
    assert float(first["impedance"]) == pytest.approx(expected, rel=1e-5)
    for wrong, message in (
        ("along=Base", "overwrite=true"),
        ("along=Middle", "Choose from"),
        ("between=[Base,Top/A]", "upper horizon first"),
        ("volume=p10", "has no volume p10"),
    ):
        assert main(["map", str(out), wrong]) == 2
        assert message in capsys.readouterr().err


def test_a_failing_report_costs_nothing_else(run, line, tmp_path, monkeypatch, capsys):
    def broken(*arguments, **options):
        raise OSError("no font")

    monkeypatch.setattr("seisnet.evaluation.write_report", broken)
    metrics = run("invert", tmp_path, *line, "solver=least_squares", report=True)
    assert "impedance.sgy" in metrics["files"] and "report.html" not in metrics["files"]
    assert "no font" in metrics["notes"][-1] and metrics["note_records"][-1]["level"] == "warning"
    assert "report.html could not be made" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("logs.sonic_unit", "µs/m"),
        ("logs.density_unit", "g/cm³"),
        ("logs.sonic", "DT(ED)"),
        ("logs.sonic", "DT[1]"),
        ("logs.shear", "INF"),
        ("logs.impedance", "{AI}"),
        ("logs.density", "RHOB #2; a=b"),
        ("target", "Vp/Vs (QC), 1"),
    ],
)
def test_text_needs_no_quotes(capsys, key, text):
    config = load_config("tie", [f"{key}={text}"])
    group, _, name = key.rpartition(".")
    assert (config[group] if group else config)[name] == text
    assert capsys.readouterr() == ("", "")


def test_a_tie_does_not_need_the_targets_log(run, small_case, write_case, tmp_path):
    case = small_case()
    wells = [replace(w, curves={"vp": w.curves["vp"]}) for w in case.survey.wells]
    seismic, table = write_case(type(case)(replace(case.survey, wells=tuple(wells))), tmp_path)
    keys = (f"seismic={seismic}", f"wells={table}")
    ties = run("tie", tmp_path / "a", *keys, "target=density")["ties"]
    assert len(ties) == len(wells) and ties == run("tie", tmp_path / "b", *keys)["ties"]
