from dataclasses import replace

import numpy as np
import pytest
import torch

import seisnet
from seisnet.core import Wavelet
from seisnet.nets.layers import TraceFilter
from seisnet.training import InversionData
from seisnet.training.calibration.held_out import NO_WELLS, Trial
from seisnet.training.pretraining import start
from seisnet.training.pretraining.pretrain import pretrain, save_weights
from seisnet.training.pretraining.rocks import draw_rocks


def untrained_errors(case, **settings):
    """(curves,) the first network's error, over that of the wells' trend."""
    setup = InversionData(case, settings=settings)._setup
    truth = np.log([case.truth.volumes[curve] for curve in setup.scaling.curves]).swapaxes(0, 1)
    truth = setup.scaling.encode(truth, case.survey.output_axis)
    estimate = Trial(setup, setup.network, NO_WELLS).at(np.arange(len(truth))).values
    return np.sqrt(np.mean((estimate - truth) ** 2, (0, 2)) / np.mean(truth**2, (0, 2)))


@pytest.mark.parametrize("samples", [1, 9, 300])
def test_a_trace_filter_convolves_each_channel_with_its_taps(samples):
    random, layer = np.random.default_rng(0), TraceFilter(2)
    seismic = random.standard_normal((3, 2, 4, samples), np.float32)
    np.testing.assert_allclose(layer(torch.from_numpy(seismic)), seismic, atol=1e-5)
    layer.taps.copy_(torch.from_numpy(taps := random.standard_normal((2, 257))))
    expected = np.convolve(seismic[2, 1, 3], taps[1])[128 : 128 + samples]
    np.testing.assert_allclose(layer(torch.from_numpy(seismic))[2, 1, 3], expected, atol=1e-4)


def test_the_linear_input_is_the_same_whatever_the_scale_and_polarity(small_case):
    survey = seisnet.prepare(small_case().survey)
    wavelets = tuple(Wavelet(-50 * w.samples, w.interval) for w in survey.wavelets)
    inputs = []
    for each in (survey, replace(survey, seismic=-50 * survey.seismic, wavelets=wavelets)):
        setup = InversionData(each)._setup
        inputs.append(setup.network.inverse(setup.wells.patches))
    np.testing.assert_allclose(*inputs, atol=1e-3 * float(inputs[0].std()))


@pytest.mark.parametrize(
    ("options", "target", "settings"),
    [
        ({}, "impedance", {}),
        ({}, "impedance", {"background_input": False}),
        ({}, "impedance", {"trend": False}),
        ({"inlines": 10, "traces": 12}, "impedance", {}),
        ({"angles": (5, 15, 30), "upsample": 2}, "elastic", {}),
    ],
)
def test_the_pretrained_network_inverts_before_any_training(small_case, options, target, settings):
    case = small_case(**options)
    case = replace(case, survey=replace(case.survey, target_name=target))
    errors = untrained_errors(case, **settings)
    assert errors[:2].max() < 0.75  # density, the third, hardly shows in the seismic
    assert untrained_errors(case, **settings, pretrained=False).min() > 0.9


@pytest.mark.parametrize(
    ("arguments", "pretrained"),
    [
        ({}, True),
        ({"options": {"widths": [32, 48, 64]}}, True),
        ({"options": {"widths": [8, 8]}}, False),
        ({"options": {"linear_input": False}}, False),
        ({"forward": "none"}, False),
    ],
)
def test_a_start_from_nothing_is_recorded_and_takes_larger_steps(small_case, arguments, pretrained):
    settings = InversionData(small_case(), **arguments)._setup.settings
    assert settings.pretrained is pretrained
    assert (settings.learning_rate < 0.006) is pretrained


def test_short_logs_take_smaller_steps_unless_the_user_sets_them(small_case):
    short, long = (InversionData(small_case(samples=n))._setup.settings for n in (60, 240))
    assert short.learning_rate < 0.5 * long.learning_rate
    chosen = InversionData(small_case(), settings={"learning_rate": 0.006})._setup.settings
    assert chosen.learning_rate == 0.006


def test_another_network_is_told_that_it_has_no_weights(small_case):
    notes = InversionData(small_case(), "gru", settings={"pretrained": True})._setup.notes
    assert any("trainer.pretrained=true has no effect" in note for note in notes)


def test_generated_carried_logs_are_no_fainter_than_the_rock():
    """Or the network would learn to exaggerate them."""
    rng, random = np.random.default_rng(0), torch.Generator().manual_seed(0)
    surveys = [draw_rocks(12, 320, 9.0, rng, random) for _ in range(40)]
    logs, carried = (torch.cat(each)[..., 150:170] for each in zip(*surveys, strict=True))
    assert 0.75 < float((logs * carried).sum() / carried.square().sum()) < 1.05


def test_the_weights_can_be_made_anew(small_case, tmp_path, monkeypatch):
    monkeypatch.setattr(start, "WEIGHTS", tmp_path / "weights.npz")
    save_weights(start.WEIGHTS, pretrain(steps=30))
    assert untrained_errors(small_case()) < 0.85
