"""What makes pseudo-wells differ from the few logs that they are made of."""

from dataclasses import replace

import numpy as np
import pytest
import torch

from seisnet.training import InversionData
from seisnet.training.simulation.noise_model import shape_errors
from seisnet.training.simulation.pseudo_wells import PseudoWells


def test_generic_rock_keeps_the_logs_sizes_and_correlations(small_case, monkeypatch):
    setup = InversionData(replace(small_case(angles=(5, 30)).survey, target_name="elastic"))._setup
    real = setup.scaling.logs(setup.survey, setup.survey.output_axis).swapaxes(0, 1).reshape(3, -1)
    real = real[:, np.isfinite(real).all(axis=0)]
    wells = PseudoWells(setup.survey, setup.scaling, 1.0, setup.frequency)
    monkeypatch.setattr(wells, "_varied", lambda batch, _: tuple(torch.zeros(2, batch, 3, 96)))
    logs = wells.draw(1000, torch.Generator().manual_seed(0))[0]
    generic = logs[logs.flatten(1).any(1)].swapaxes(0, 1).numpy()
    assert generic.shape[1] == pytest.approx(800, abs=40)
    np.testing.assert_allclose(np.corrcoef(generic.reshape(3, -1)), np.corrcoef(real), atol=0.1)
    np.testing.assert_allclose(generic.std(axis=(1, 2)), real.std(axis=1), rtol=0.4)


def test_a_wavelet_errs_least_in_the_middle_of_its_band(small_case):
    noise = InversionData(small_case())._setup.noise
    errors = torch.tensor(shape_errors(200, 0.1)).float()
    noise = replace(noise, samples=200, spectrum=torch.zeros(1, 101), shape_errors=errors)
    spike = torch.zeros(2000, 1, 200).index_fill(2, torch.tensor(100), 1)
    heard = noise._distorted(spike, torch.Generator().manual_seed(0))
    scatter = torch.fft.rfft(heard).abs().log().std(0)[0]
    np.testing.assert_allclose(scatter[[1, 4, 19, 39]], [0.8, 0.5, 0.05, 0.25], rtol=0.1)


@pytest.mark.parametrize("samples", [96, 700])
def test_a_batch_is_the_same_whichever_came_before(small_case, samples):
    data = InversionData(small_case(samples=samples))
    running, resumed = (data._setup.batches(data._held, 0) for _ in range(2))
    in_order = [running.batch(step) for step in range(20)]
    for step in (19, 3, 16, 15, 0):
        torch.testing.assert_close(resumed.batch(step), in_order[step], rtol=0, atol=0)


def test_no_pseudo_well_serves_twice(small_case):
    batches = InversionData(small_case(), settings={"unlabelled": 0, "pseudo_wells": 5})._batches
    logs = torch.cat([batches.batch(step)["logs"] for step in range(40)])
    assert len(logs.unique(dim=0)) == len(logs) == 200
