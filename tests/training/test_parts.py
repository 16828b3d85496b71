from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy.ndimage import gaussian_filter1d

from seisnet.core import TimeAxis
from seisnet.core.numerics import line_through
from seisnet.kernels.layer_interpolation import along_layers
from seisnet.nets import networks
from seisnet.nets.network import square_offsets
from seisnet.physics import ForwardModel, ricker
from seisnet.training import TrainSettings
from seisnet.training.batches import share
from seisnet.training.calibration.low_frequencies import level
from seisnet.training.calibration.weighing import best_weights, retied
from seisnet.training.data import InversionData
from seisnet.training.module import InversionModule
from seisnet.training.optimizers import orthogonalise
from seisnet.training.patches import gather_patches, symmetries
from seisnet.training.scaling import _trend
from seisnet.training.simulation.noise_model import NoiseModel, _smear
from seisnet.training.simulation.pseudo_wells import _completed
from seisnet.training.simulation.wavelet_refinement import _best_fit, refine_wavelets
from seisnet.training.well_sites import WellSites
from seisnet.wells import prepare


def set_up(survey, model="gru_cnn", kind="convolution", **settings):
    settings = TrainSettings(**({"wells": 4, "unlabelled": 5, "pseudo_wells": 0} | settings))
    data = InversionData(survey, model, kind, settings)
    return InversionModule(data), data._batches


@pytest.fixture(scope="module")
def survey(small_case):
    return small_case(wavelet_given=True).survey


def test_the_property_loss_is_the_mean_over_measured_samples(survey):
    module, batches = set_up(survey, property_weight=2.0, seismic_weight=3.0)
    wells, batch = batches.wells, batches.batch(0)
    assert not wells.known.all()
    estimate = module.network(wells.patches, batch["context"][:4])
    losses = module.losses(batch)
    torch.testing.assert_close(
        losses["property"], (estimate - wells.logs)[wells.known].square().mean()
    )
    torch.testing.assert_close(losses["total"], 2 * losses["property"] + 3 * losses["seismic"])


def test_the_seismic_loss_is_the_physical_misfit_of_live_traces(survey):
    seismic = survey.seismic * (np.arange(60) % 2)[:, None, None].astype("f4")
    module, batches = set_up(replace(survey, seismic=seismic), unlabelled=12)
    batch, scaling = batches.batch(0), batches.scaling
    traces = batch["seismic"][4:]
    live = traces.flatten(1).any(1)
    assert 0 < live.sum() < 12
    estimate = module.network(traces, batch["context"][4:]).detach().numpy()
    log_impedance = torch.tensor(scaling.trend + scaling.spread * estimate).float()
    residual = ForwardModel.for_survey(survey)(log_impedance) / scaling.rms[0] - traces[:, :, 0]
    assert module.losses(batch)["seismic"] == pytest.approx(
        float(residual[live].square().mean()), 1e-4
    )


def test_shares_of_a_batch_add_up_to_its_gradient(survey):
    module, batches = set_up(survey, kind="learned")
    batch, weights = batches.batch(0), list(module.parameters())
    whole = torch.autograd.grad(module.losses(batch)["total"], weights)
    shared = sum(module.losses(share(batch, rank, 2))["total"] for rank in (0, 1)) / 2
    torch.testing.assert_close(torch.autograd.grad(shared, weights), whole, atol=1e-5, rtol=1e-3)


@pytest.mark.parametrize(
    ("model", "kind"),
    [(name, "convolution") for name in sorted(networks())]
    + [("gru_cnn", kind) for kind in ("zoeppritz", "aki_richards", "learned")],
)
def test_a_step_leaves_no_tensor_on_the_cpu(small_case, model, kind):
    case = small_case(
        samples=16, wavelet_given=True, angles=() if kind == "convolution" else (5, 30)
    )
    module, batches = set_up(case.survey, model, kind)
    batch = {name: values.to("meta") for name, values in batches.batch(0).items()}
    optimizer = module.to("meta").configure_optimizers()["optimizer"]
    module.losses(batch)["total"].backward()
    assert {weight.grad.device.type for weight in module.parameters()} == {"meta"}
    optimizer.step()


def test_dead_and_missing_neighbours_take_the_nearest_live_trace(survey):
    seismic = np.broadcast_to(np.arange(1, 61, dtype="f4")[:, None, None], (60, 1, 96)).copy()
    seismic[[1, 10]] = 0
    patches, live = gather_patches(
        replace(survey, seismic=seismic), np.array([0, 10]), square_offsets(3, False)
    )
    assert patches[:, 0, :, 0].tolist() == [[1, 1, 1], [10, 10, 12]]
    assert live.tolist() == [[True, True, False], [True, False, True]]


def test_a_square_has_eight_symmetries_and_a_row_two():
    assert len(symmetries(square_offsets(7, cube=True))) == 8
    assert symmetries(square_offsets(3, cube=False)).tolist() == [[0, 1, 2], [2, 1, 0]]


def test_orthogonalised_updates_point_along_the_polar_factor():
    matrices = torch.randn(3, 20, 8, generator=torch.Generator().manual_seed(0))
    left, _, right = torch.linalg.svd(matrices, full_matrices=False)
    rotated = left.mT @ orthogonalise(matrices) @ right.mT
    torch.testing.assert_close(rotated, torch.eye(8).expand(3, 8, 8), atol=0.35, rtol=0)


@pytest.mark.parametrize("width", [0, 2])
def test_simulated_noise_matches_the_surveys(small_case, width):
    survey = small_case(traces=200, samples=256, wells=10, snr_db=200, wavelet_given=True).survey
    noise = np.random.default_rng(0).standard_normal(survey.seismic.shape)
    noise = gaussian_filter1d(noise, width, axis=0) if width else noise
    noise *= 0.5 * survey.seismic.std() / noise.std()
    survey = replace(survey, seismic=(survey.seismic + noise).astype("f4"))
    module, batches = set_up(survey, "default")
    wells, offsets = batches.wells, np.array([(0, 0), (0, 1)])
    noise_model = NoiseModel.of(
        survey, batches.scaling, wells, module.modelling(wells.logs), offsets, 30.0, 0.0
    )
    noise_model = replace(noise_model, dips=0 * noise_model.dips)
    drawn = noise_model.record(torch.zeros(300, 1, 256), torch.Generator().manual_seed(0))[:, 0]
    assert drawn.std(2).median() == pytest.approx(noise.std() / batches.scaling.rms[0], rel=0.1)
    correlation = torch.corrcoef(drawn.transpose(0, 1).flatten(1))[0, 1]
    assert correlation == pytest.approx(np.exp(-1 / (4 * width**2)) if width else 0, abs=0.1)


@pytest.mark.parametrize("width", [0, 1.5, 3])
def test_lateral_smoothing_is_measured(small_case, width):
    survey = small_case(traces=200, snr_db=5).survey
    smoothed = gaussian_filter1d(survey.seismic, width, axis=0) if width else survey.seismic
    assert _smear(replace(survey, seismic=smoothed)) == pytest.approx(width, rel=0.25)


def test_the_wavelet_is_refined_only_when_it_varies(small_case):
    case = small_case(samples=256, wells=6, wavelet_given=True, snr_db=30)
    module, batches = set_up(case.survey)
    assert refine_wavelets(module.modelling, batches.wells) == 1

    log_impedance = torch.tensor(case.truth.volumes["impedance"]).log()[:, None]
    top, base = (
        ForwardModel(torch.tensor(ricker(f, 0.004).samples)[None])(log_impedance) for f in (28, 18)
    )
    fading = torch.lerp(top, base, torch.linspace(0, 1, 256).double()).float().numpy()
    module, batches = set_up(replace(case.survey, seismic=fading))
    assert refine_wavelets(module.modelling, batches.wells) < 0.1
    assert len(module.modelling.envelopes) > 1


@pytest.mark.parametrize(("drift", "terms"), [(0.0, 0), (0.3, 2)])
def test_drift_is_found_though_the_wavelet_was_fitted_to_the_same_wells(drift, terms):
    rng = np.random.default_rng(0)
    design = rng.standard_normal((2, 40, 600))
    residual = rng.standard_normal(600) + drift * design[1].sum(0) / np.sqrt(40)
    residual -= np.linalg.lstsq(design[0].T, residual)[0] @ design[0]
    weights, left = _best_fit(torch.from_numpy(design), torch.from_numpy(residual))
    assert len(weights) == terms
    assert (left < 1) == bool(terms)


def test_levelling_removes_stripes_and_keeps_a_fault():
    rng = np.random.default_rng(0)
    layers = np.repeat(rng.standard_normal(30), 5)
    truth = np.array([layers[10 * (trace > 60) :][:120] for trace in range(120)], "f4")
    striped = truth + 0.5 + gaussian_filter1d(rng.standard_normal((120, 1)), 3, axis=0).astype("f4")
    paths = np.repeat([[10], [50], [110]], 120, axis=1)
    misfits = (truth - striped)[paths[:, 0]]
    corrected = striped + level(striped, np.arange(120)[None], 0 * truth, paths, misfits, 60, 4)
    assert np.abs(corrected - truth).mean() < 0.3 * np.abs(striped - truth).mean()


def test_levelling_follows_a_deviated_well_and_stops_where_the_layers_are_lost():
    values = np.random.default_rng(0).normal(0, 0.05, (100, 80)).astype("f4")
    grid, misfit, followed = np.arange(100)[None], np.ones((1, 80), "f4"), 0 * values
    path = np.repeat([[10, 90]], 40, axis=1)
    correction = level(values, grid, followed, path, misfit, 5, 5)
    np.testing.assert_allclose(correction[[10, 90]][:, [0, -1]], np.eye(2), atol=0.15)
    free, cut = (
        level(values, grid, lost, 0 * path + 10, misfit, 30, 2)[35].mean()
        for lost in (followed, followed + (grid.T // 10 == 2))
    )
    assert free > 0.2 > 5 * cut


@pytest.mark.parametrize("rows", [1, 2, 31])
def test_levelling_moves_the_traces_around_a_well_with_it(rows):
    grid = np.arange(rows * 41).reshape(rows, 41)
    values = np.random.default_rng(0).normal(0, 0.01, (grid.size, 40)).astype("f4")
    path, misfit = np.full((1, 40), grid[rows // 2, 20]), np.full((1, 40), 0.3, "f4")
    across = level(values, grid, 0 * values, path, misfit, 8, 2).mean(axis=1)[grid[rows // 2]]
    assert across[20] > 0.15
    assert across[21] > 0.8 * across[20] > 2 * across[40]


def test_twins_share_a_fold_and_do_not_set_the_spacing(survey):
    def sites(*traces):
        wells = tuple(replace(survey.wells[0], name=f"W{trace}", trace=trace) for trace in traces)
        return WellSites.of(replace(survey, wells=wells))

    pairs = sites(50, 5, 6, 27, 51, 28)
    assert [fold.tolist() for fold in pairs.folds(3)] == [[1, 2], [3, 5], [0, 4]]
    assert pairs.spacing == 21
    assert [fold.tolist() for fold in sites(5, 6).folds(3)] == [[0], [1]]
    assert (sites(5, 6).count, sites(5, 6).spacing, sites(5).folds(3)) == (1, 30, [])


@pytest.mark.parametrize(
    ("samples", "trust", "given", "used"),
    [(400, 1.0, None, 2), (400, 0.5, None, 0), (96, 1.0, None, 0), (400, 1.0, 0, 0)],
)
def test_real_wells_train_only_if_long_and_well_tied(small_case, samples, trust, given, used):
    survey = replace(prepare(small_case(samples=samples, wells=6).survey), physics_trust=trust)
    settings = {"wells": given, "refine_wavelet": False, "background_input": False}
    assert InversionData(survey, settings=settings)._setup.settings.wells == used


def test_a_well_without_one_curve_still_gives_pseudo_wells():
    first = np.random.default_rng(0).standard_normal((3, 50))
    logs = np.stack([first, -2 * first], axis=1)
    lacking = logs.copy()
    lacking[1, 1] = lacking[2, 0] = np.nan
    np.testing.assert_allclose(_completed(lacking), logs)


def test_independent_errors_are_weighed_by_inverse_variance():
    errors = np.random.default_rng(0).standard_normal((3, 40, 500)) * [[[1]], [[2]], [[50]]]
    weights = best_weights(errors, np.array([10.0, 60.0]), TimeAxis(0, 0.004, 500))
    np.testing.assert_allclose(weights.T, [[0.8, 0.2, 0]] * 2, atol=0.03)


def test_doubt_evens_the_lowest_band_but_not_for_a_hopeless_estimate():
    sizes = np.reshape([1, 2, 20, 50], (4, 1, 1))
    errors = np.random.default_rng(0).standard_normal((4, 40, 500)) * sizes
    weights = best_weights(errors, np.array([10.0, 60.0]), TimeAxis(0, 0.004, 500), doubt=1.0)
    np.testing.assert_allclose(weights.T, [[0.65, 0.35, 0, 0], [0.8, 0.2, 0, 0]], atol=0.03)


def test_a_mistied_sharp_estimate_is_moved_back_before_it_is_judged():
    logs = np.random.default_rng(0).standard_normal((2, 1, 200))
    late = np.stack([np.roll(logs[0], 2, -1), np.roll(logs[1], -1, -1)])
    np.testing.assert_array_equal(retied(late, logs, 2)[..., 3:-3], logs[..., 3:-3])
    assert not np.allclose(retied(late, logs, 1)[0, :, 3:-3], logs[0, :, 3:-3])


def test_a_window_of_a_long_trace_has_the_misfit_of_the_whole(small_case):
    case = small_case(samples=600, traces=30, wavelet_given=True, snr_db=200)
    module, batches = set_up(case.survey, wells=2, unlabelled=0)
    step = module._step(batches.batch(0))
    assert step.logs.shape[-1] == 320
    inside = step.batch["synthesis_weights"][..., 30:-30] > 0
    assert step.residual(step.logs, step.real)[..., 30:-30][inside].abs().max() < 0.05


def test_nodes_are_interpolated_along_the_layers():
    samples = np.arange(60, dtype="f4")
    fields = np.stack([samples >= 20, samples >= 30]).astype("f4")[:, None]
    lags = np.array([[5.0], [-5.0]], "f4") * np.ones(60, "f4")  # both steps are at the age of 25
    halfway = along_layers(fields, lags, np.array([[0, 1]]), np.array([[0.5, 0.5]], "f4"))
    np.testing.assert_array_equal(halfway[0, 0], samples >= 25)


def test_a_slope_of_chance_is_not_extended():
    rng = np.random.default_rng(0)
    bump, ramp = np.exp(-(((np.arange(100) - 60) / 15) ** 2)), np.linspace(0, 1, 100)
    assert np.ptp(line_through(bump[None], memory=25)) < 0.3 * np.ptp(line_through(bump[None]))
    noisy = ramp + 0.02 * rng.standard_normal((1, 100))
    np.testing.assert_allclose(line_through(noisy, memory=25), ramp, atol=0.02)


def test_a_hard_bed_leaves_little_in_the_trend():
    axis, random = TimeAxis(0.0, 0.004, 500), np.random.default_rng(0)
    logs = 8 + 0.05 * random.standard_normal((2, 500))
    bedded = logs + np.outer([1, 0], np.abs(np.arange(500) - 250) < 25)
    # Half the wells, times the share of a Gaussian that lies within half a σ.
    assert _trend(bedded, axis, carried=False).max() - 8 == pytest.approx(0.19, abs=0.01)
    assert np.abs(_trend(bedded, axis, carried=True) - 8).max() < 0.06


def test_real_wells_take_the_place_of_pseudo_wells_that_are_turned_off():
    assert TrainSettings.for_model("default").wells == 0
    assert TrainSettings.for_model("default", pseudo_wells=0).wells == 2
