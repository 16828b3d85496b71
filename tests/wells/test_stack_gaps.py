"""Angle stacks that are dead or muted where the others are not, and doubtful amplitudes."""

from dataclasses import replace

import numpy as np
import pytest
import torch

from seisnet.core import InputError
from seisnet.physics import ricker
from seisnet.physics.mutes import is_lacking
from seisnet.training.data import InversionData
from seisnet.wells import prepare


@pytest.fixture(scope="module")
def stacks(small_case):
    return small_case(angles=(8, 20, 32), samples=128, snr_db=20).survey


def without_far(survey, traces=slice(None), samples=slice(None)):
    seismic = survey.seismic.copy()
    seismic[traces, 2, samples] = 0
    return replace(survey, seismic=seismic)


def test_a_gap_is_a_run_of_zeros_beside_data():
    near = [0, 0, 0, 0, 0, 0, 1, 2, 1, 2, 1, 2, 1, 2]
    far = [0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 3]
    lacking = is_lacking(np.array([near, far]))
    assert np.argwhere(lacking).tolist() == [[1, 6], [1, 7]]


@pytest.mark.parametrize("wavelet", ["auto", "statistical", "ricker:28", ricker(28, 0.004)])
@pytest.mark.parametrize("gap", [{"traces": slice(35)}, {"samples": slice(60)}])
def test_a_gap_weakens_neither_the_wavelet_nor_the_ties(stacks, gap, wavelet):
    whole, prepared = (
        prepare(survey, wavelet=wavelet, background="none")
        for survey in (stacks, without_far(stacks, **gap))
    )
    sizes = [np.linalg.norm(survey.wavelets[2].samples) for survey in (whole, prepared)]
    assert sizes[1] == pytest.approx(sizes[0], rel=0.06)
    assert min(tie.correlation for tie in prepared.ties) > 0.93
    assert not [note for note in prepared.notes if note.level == "warning"]


def test_a_stack_that_no_well_hears_is_refused(stacks):
    with pytest.raises(InputError, match="Stack 3 is dead at every well"):
        prepare(without_far(stacks, [well.trace for well in stacks.wells]))


def test_pseudo_wells_get_the_surveys_gaps_and_gaps_are_no_noise(stacks):
    whole, muted = (
        InversionData(prepare(survey), "default", "auto", {"pseudo_wells": 8, "unlabelled": 0})
        for survey in (stacks, without_far(stacks, samples=slice(60)))
    )
    seismic = muted._batches.batch(0)["seismic"]
    assert not seismic[:, 2, :, :60].any() and seismic[:, 2, :, 60:].all() and seismic[:, :2].all()
    assert whole._batches.batch(0)["seismic"].all()
    noise = [
        data._setup.noise.draw(64, torch.Generator().manual_seed(0))[:, 2].std().item()
        * data._setup.scaling.rms[2]
        for data in (whole, muted)
    ]
    assert noise[1] == pytest.approx(noise[0], rel=0.3)


def test_a_gap_that_no_well_meets_is_learned_too(stacks):
    trace = stacks.wells[0].trace + 6
    survey = prepare(without_far(stacks, [trace]))
    batches = InversionData(survey, "gru", "auto", {"pseudo_wells": 200})._batches
    dead = ~batches.batch(0)["seismic"][:200, 2].flatten(1).any(1)
    assert dead.numpy().mean() == pytest.approx(0.25, abs=0.1)


def test_an_offset_and_a_spike_are_warned_of(small_case):
    survey = small_case().survey
    size, spiked = survey.seismic.std(), survey.seismic.copy()
    spiked[6, 0, 40] = 100 * size

    def warnings(seismic):
        notes = prepare(replace(survey, seismic=seismic), background="none").notes
        return " ".join(note for note in notes if note.topic == "seismic")

    assert not warnings(survey.seismic)
    assert "mean of the seismic is 128" in warnings(np.rint(128 + 30 * survey.seismic / size))
    assert "trace 7 of the seismic peaks" in warnings(spiked)


@pytest.mark.parametrize(("traces", "warned"), [(slice(30, 31), True), (slice(30, 33), False)])
def test_a_burst_in_one_trace_is_told_from_a_bright_spot(small_case, traces, warned):
    survey = small_case().survey
    seismic = survey.seismic.copy()
    seismic[traces, 0, 40:45] = 5 * np.abs(seismic).max() * np.array([-0.3, 0.4, 1, 0.4, -0.3])
    notes = prepare(replace(survey, seismic=seismic), background="none").notes
    assert any("trace 31 of the seismic peaks" in note for note in notes) == warned
