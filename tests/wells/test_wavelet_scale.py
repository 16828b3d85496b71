import json
from dataclasses import replace

import numpy as np
import pytest

from seisnet import io
from seisnet.cli import main
from seisnet.core import Horizon
from seisnet.datasets.synthetic import synthetic
from seisnet.physics import ricker
from seisnet.wells import prepare, write_wells

SHAPE = ricker(28, 0.004)


@pytest.fixture(scope="module")
def loud():
    """Seismic that is 3000 times its reflectivity under a Ricker wavelet of peak 1."""
    survey = synthetic(traces=24, wells=2, blind_wells=0, snr_db=20).survey
    return replace(survey, seismic=survey.seismic[:] * 3000, wavelets=())


@pytest.mark.parametrize("route", ["file", "argument", "survey"])
@pytest.mark.parametrize("peak", [1, 1e6])
def test_an_arbitrary_scale_is_replaced_by_the_wells(loud, tmp_path, route, peak):
    given = SHAPE.scaled(peak)
    io.write_wavelet(tmp_path / "w.txt", given)
    spec = {"file": tmp_path / "w.txt", "argument": given, "survey": "auto"}[route]
    survey = replace(loud, wavelets=(given,) * (route == "survey"))
    prepared = prepare(survey, wavelet=spec, background="none")
    np.testing.assert_allclose(prepared.wavelets[0].samples / 3000, SHAPE.samples, atol=0.05)
    assert sum("arbitrary scale" in note for note in prepared.notes) == 1
    assert prepared.wavelet_from_file == (route == "file")
    assert prepared.wavelets[0].derived_from == tuple(sorted(well.name for well in loud.wells))


def test_a_true_peak_of_one_is_kept(loud):
    survey = replace(loud, seismic=loud.seismic / 3000)
    assert prepare(survey, wavelet=SHAPE, background="none").wavelets[0].samples.max() == 1


def test_without_wells_the_scale_is_typical_and_results_relative(loud):
    prepared = prepare(replace(loud, wells=()), wavelet=SHAPE, background="none")
    assert 1000 < prepared.wavelets[0].samples.max() < 9000
    assert prepared.relative


def test_the_command_scales_it_and_reports_on_every_horizon_file(loud, tmp_path):
    io.write_segy(tmp_path / "s.sgy", loud.seismic[:, 0], loud, loud.axis)
    wells = write_wells(tmp_path, loud.wells)
    io.write_wavelet(tmp_path / "w.txt", SHAPE)
    middle = np.full(24, (loud.axis.start + loud.axis.end) / 2)
    io.write_horizons(tmp_path / "a.csv", [Horizon("A", middle)], loud.geometry)
    (tmp_path / "b, 2.txt").write_text(f"trace,OWT\n1,{middle[0] * 550}\n24,{middle[0] * 550}\n")
    files = {"seismic": "s.sgy", "wells": wells, "wavelet": "w.txt", "out": "out"}
    keys = [f"{key}={tmp_path / name}" for key, name in files.items()]
    horizons = f"horizons=[{tmp_path / 'a.csv'},'{tmp_path / 'b, 2.txt'}']"
    assert main(["invert", "solver=least_squares", *keys, horizons, "report=false"]) == 0
    impedance = io.read_seismic(tmp_path / "out/impedance.sgy").seismic[:]
    logs = np.concatenate([well.curves["impedance"] for well in loud.wells])
    assert 0.7 * np.nanmin(logs) < impedance.min() < impedance.max() < 1.3 * np.nanmax(logs)
    notes = str(json.loads((tmp_path / "out/metrics.json").read_text())["notes"])
    assert all(text in notes for text in ("arbitrary scale", "a.csv", "one-way time in ms"))
