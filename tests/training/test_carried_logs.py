"""What the default method makes of the logs carried along the layers, and of where they end."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest
import torch

import seisnet
from seisnet.core import TimeAxis, Well
from seisnet.training.calibration.calibrate import Calibration
from seisnet.training.calibration.held_out import NO_WELLS, Trial
from seisnet.training.data import InversionData
from seisnet.training.inference.anchor import Blend
from seisnet.training.simulation.backgrounds import Backgrounds, nearness
from seisnet.training.simulation.noise_model import smooth_noise


def drawn(errors=0.0, covered=1.0, astray=0.0):
    """Smooth logs of 200 samples, and their backgrounds."""
    random = torch.Generator().manual_seed(0)
    logs = smooth_noise(2000, 200, 25, random)[:, None]
    errors, covered = (torch.as_tensor(each).expand(1, 200) for each in (errors, covered))
    return logs, Backgrounds(0.85, errors[None], covered, astray).draw(logs, random)


def test_followed_layers_keep_their_contrasts():
    def share_kept(logs, backgrounds):
        given = backgrounds.any(2)
        return float((logs * backgrounds)[given].sum() / logs[given].square().sum())

    assert share_kept(*drawn()) == pytest.approx(1, abs=0.03)
    assert share_kept(*drawn(astray=1.0)) < 0.8


def test_backgrounds_err_in_proportion_to_the_wells_and_either_way():
    plain, small, large = (drawn(errors=size)[1] for size in (0.0, 0.5, 1.0))
    torch.testing.assert_close(large - plain, 2 * (small - plain))
    assert 0.9 < (large - plain).std() < 1.4 and abs((large - plain).mean()) < 0.05


def test_most_backgrounds_end_where_the_logs_do():
    backgrounds = drawn(covered=(torch.arange(200) < 120).float())[1][:, 0]
    given = backgrounds[backgrounds[:, :120].any(1)]
    assert float(given[:, 120:].any(1).float().mean()) == pytest.approx(0.2, abs=0.03)


def test_backgrounds_are_drawn_when_no_well_has_every_curve_on_the_seismic_axis(small_case):
    survey = replace(small_case(angles=(5, 15, 30)).survey, target_name="elastic")
    setup = InversionData(survey)._setup
    survey, carried = setup.survey, setup.carried(NO_WELLS)
    wells = tuple(
        replace(well, curves=well.curves | {lacked: np.nan * well.curves[lacked]})
        for well, lacked in zip(survey.wells, cycle(("vp", "vs")))
    )
    assert Backgrounds.of(survey, carried).errors.any()
    errors = Backgrounds.of(replace(survey, wells=wells), carried).errors
    assert len(errors) and not errors.any()


def test_a_students_logs_are_withheld_or_whole(small_case):
    batches = InversionData(small_case(), settings={"unlabelled": 400})._batches
    batch = batches.batch(0)
    shown = batch["context"][-400:, -1].numpy()
    whole = batches.carried(batches.taught[batch["nodes"][-400:, 0, 0]])[:, 0]
    given = shown.any(axis=1)
    assert given.mean() == pytest.approx(0.7, abs=0.06)
    np.testing.assert_allclose(shown[given], whole[given], atol=1e-5)


@pytest.mark.parametrize(("trace", "expected"), [(1, 0.55), (41, 0.8), (59, 1.0)])
def test_carried_logs_err_with_the_root_of_the_distance(small_case, trace, expected):
    survey = small_case().survey
    wells = tuple(replace(w, trace=at) for w, at in zip(survey.wells, (0, 25), strict=False))
    assert nearness(replace(survey, wells=wells), np.array([trace])) == pytest.approx(expected)


@pytest.fixture(scope="module")
def shallow(small_case):
    """A survey whose logs stop half way down."""
    survey = small_case(wavelet_given=True).survey
    base = survey.axis.times[48]

    def cut(well):
        kept = well.axis.times < base
        return replace(well, curves={n: np.where(kept, c, np.nan) for n, c in well.curves.items()})

    return seisnet.prepare(replace(survey, wells=tuple(map(cut, survey.wells))))


def test_layers_below_every_log_are_not_covered(shallow):
    covered = InversionData(shallow)._setup.carried(NO_WELLS).covered(np.arange(60))
    assert covered[..., 22:32].min() > 0.95 and covered[..., 75:].max() < 0.05


def test_the_network_alone_counts_below_the_logs_unless_a_background_is_given(shallow):
    own = seisnet.train(shallow, max_steps=15).anchor.beyond
    assert own[..., 22:32].max() < 0.05 and own[..., 75:].min() > 0.95 * shallow.physics_trust > 0.5
    given = seisnet.prepare(shallow, background=6000)
    assert not seisnet.train(given, max_steps=15).anchor.beyond.any()


@pytest.mark.parametrize(("beyond", "expected"), [([], 2.5), ([0], 2.5), ([0.5], 5), ([1], 7.5)])
def test_the_network_takes_the_backgrounds_weight_and_not_the_trends(beyond, expected):
    weights = np.broadcast_to(np.reshape([0.25, 0.5], (2, 1, 1, 1)), (2, 1, 2, 2))
    blend = Blend(np.array([5.0, 30]), TimeAxis(0, 1, 2), weights, np.ones((1, 2)), np.zeros(1))
    network = np.full((1, 1, 16), 10.0)
    result = blend.result(network, 0 * network, np.array(beyond), TimeAxis(0, 0.004, 16))
    np.testing.assert_allclose(result, expected, rtol=1e-5)


@pytest.mark.parametrize(("wells", "laid_flat"), [(1, False), (2, True)])
def test_a_lone_wells_beds_are_not_laid_flat_across_the_layers(small_case, wells, laid_flat):
    survey = small_case(wavelet_given=True).survey
    setup = InversionData(replace(survey, wells=survey.wells[:wells]))._setup
    traces, logs = np.arange(60), setup.carried(NO_WELLS)
    carried, final = logs(traces), Trial(setup, setup.network, NO_WELLS)
    level = Calibration(final, [], None).rivals.models(final, carried, traces)[-1]
    flat = logs.at_constant_time(traces) - carried
    assert flat.std() > 0.1
    assert (np.sum((level - carried) * flat) / np.sum(flat**2) > 0.05) == laid_flat


def test_the_end_of_a_log_is_no_flat_bed_but_a_real_one_stays_sharp(small_case):
    survey = small_case(wavelet_given=True).survey
    first, samples = survey.wells[0], np.arange(survey.axis.count)
    logs = np.where(samples < 20, 5000.0, 6000), np.where(samples < 60, 7200, np.nan)
    wells = tuple(
        Well(f"W{trace}", survey.axis, {"impedance": log}, trace)
        for trace, log in zip((first.trace, 59), logs, strict=True)
    )
    setup = InversionData(replace(survey, wells=wells))._setup
    scaling, flat = setup.scaling, setup.carried(NO_WELLS).at_constant_time
    values = flat(np.array([first.trace, 59]))[:, 0] * scaling.spread + scaling.trend_on(
        survey.axis
    )
    steps = np.diff(values) / np.log(1.2)
    assert steps[0, 19] == pytest.approx(1, abs=0.01)
    assert steps[1].sum() == pytest.approx(-1, abs=0.02)
    assert steps[1].min() > -0.15


def test_a_well_that_reads_high_leaves_no_pillar_in_the_mean_of_the_wells(small_case):
    survey = small_case(wavelet_given=True).survey
    log = survey.wells[0].curves["impedance"]
    wells = tuple(
        replace(survey.wells[0], name=f"W{trace}", trace=trace, curves={"impedance": gain * log})
        for trace, gain in ((0, 1.0), (29, 1.2), (58, 1.0))
    )
    flat = np.repeat(survey.seismic[:][[survey.wells[0].trace]], 60, axis=0)
    setup = InversionData(replace(survey, seismic=flat, wells=wells))._setup
    traces, final = np.arange(60), Trial(setup, setup.network, NO_WELLS)
    models = Calibration(final, [], None).rivals.models(final, final.carried(traces), traces)
    carried, mean, _ = models[:, :, 0, 30:-30].mean(axis=2, dtype=float)
    assert mean[29] == pytest.approx(carried[29], abs=1e-5)
    assert (mean[29] - mean[0]) * setup.scaling.spread[0] == pytest.approx(np.log(1.2), rel=0.1)
    assert mean[29] - mean[30] < 1.2 * (carried[29] - carried[30])
    assert mean[44] == pytest.approx((mean[29] + 2 * mean[0]) / 3, abs=0.05 * (mean[29] - mean[0]))
