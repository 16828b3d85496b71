import json
from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy.linalg import toeplitz

import seisnet
from seisnet.core import Geometry, InputError
from seisnet.physics import ForwardModel
from seisnet.physics.reflectivity import aki_richards_weights
from seisnet.solvers import BayesianInversion
from seisnet.solvers.bayesian.coupling import Coupling
from seisnet.solvers.bayesian.covariance import Stationary, measured
from seisnet.solvers.bayesian.error_scale import ErrorScale
from seisnet.solvers.bayesian.evidence import WellData
from seisnet.solvers.bayesian.layered_noise import LayeredNoise
from seisnet.solvers.bayesian.posterior import Posterior

ANGLES = (5.0, 18.0, 30.0)
ROCKS = np.array([[1.0, 1.1, 0.2], [1.1, 2.5, 0.1], [0.2, 0.1, 0.3]])
GIVEN = {"prior_std": 0.1, "correlation_time": 24.0, "noise": 0.01}


def dense_posterior(survey, stacks):
    """Mean and covariance from the precision matrix, with G built by convolving unit steps."""
    count, curves = survey.axis.count, survey.target.curves
    steps = np.diff(np.eye(count), append=np.eye(count)[:, -1:]) / 2
    weights, rocks = np.ones((1, 1)), np.ones((1, 1))
    if survey.angles:
        weights = aki_richards_weights(torch.tensor(np.radians(survey.angles)), 0.25).numpy()
        rocks = ROCKS
    rows, data = [], []
    for k in stacks:
        wavelet = survey.wavelets[k].samples
        peak, half = np.abs(wavelet).max(), len(wavelet) // 2
        convolved = np.array([np.convolve(step, wavelet)[half : half + count] for step in steps])
        rows.append(np.kron(weights[k], convolved.T / peak))
        data.append(survey.seismic[:, k] / peak)
    g, data = np.vstack(rows), np.hstack(data)
    prior = 0.1**2 * np.kron(rocks, toeplitz(np.exp(-4 * np.arange(count) / 24)))
    covariance = np.linalg.inv(np.linalg.inv(prior) + g.T @ g / 0.01**2)
    start = np.log(np.hstack([survey.background[curve] for curve in curves]))
    return start + (data - start @ g.T) @ g @ covariance / 0.01**2, covariance


def logarithms(result, curves):
    values = np.hstack([result.volumes[curve] for curve in curves])
    return np.log(values), np.hstack([result.volumes[f"{c}_std"] for c in curves]) / values


def with_dips(survey):
    """With the geological time of the `layers` fixture."""
    row, column = np.divmod(survey.geometry.cells[:, None], survey.geometry.grid.shape[1])
    return replace(survey, geological_time=survey.axis.times - 0.004 * (0.1 * column + 0.2 * row))


@pytest.mark.parametrize(("angles", "live"), [((), [0]), (ANGLES, [0, 1, 2]), (ANGLES, [0, 2])])
def test_mean_and_variance_are_the_closed_form(layers, angles, live):
    survey = layers(columns=3, angles=angles).survey
    survey.seismic[:, [k for k in range(survey.channels) if k not in live]] = 0
    solver = BayesianInversion(**GIVEN, vs_vp=0.5, elastic_covariance=ROCKS.tolist())
    mean, deviation = logarithms(solver.solve(survey), survey.target.curves)
    expected, covariance = dense_posterior(survey, live)
    np.testing.assert_allclose(mean, expected, atol=1e-4)
    np.testing.assert_allclose(deviation[0] ** 2, np.diag(covariance), rtol=1e-3)


def test_draws_have_the_closed_form_covariance(layers):
    survey = with_dips(layers(columns=60).survey)
    volumes = BayesianInversion(**GIVEN, reach=0.1, realisations=40).solve(survey).volumes
    mean, covariance = dense_posterior(survey, [0])
    errors = np.vstack([np.log(volumes[f"realisation_{k + 1}"]) - mean for k in range(40)])
    whitened = np.linalg.solve(np.linalg.cholesky(covariance), errors.T)
    np.testing.assert_allclose(whitened @ whitened.T / len(errors), np.eye(64), atol=0.15)


def test_a_dead_trace_keeps_the_prior(layers):
    survey = layers(columns=4).survey
    survey.seismic[2] = 0
    mean, deviation = logarithms(BayesianInversion(**GIVEN).solve(survey), ["impedance"])
    np.testing.assert_allclose(mean[2], np.log(survey.background["impedance"][2]), atol=1e-5)
    np.testing.assert_allclose(deviation[2], 0.1, rtol=1e-4)


@pytest.mark.parametrize(
    "shape", [{"upsample": 2}, {"angles": ANGLES}, {"rows": 4, "columns": 10}], ids=str
)
def test_draws_honour_the_wells_and_fit_the_seismic(layers, shape):
    case = layers(wells=(5, 33), **shape)
    survey, curves = with_dips(case.survey), case.survey.target.curves
    volumes = BayesianInversion(realisations=1).solve(survey).volumes
    names = [f"realisation_1_{curve}" for curve in curves] if survey.angles else ["realisation_1"]
    for curve, name in zip(curves, names, strict=True):
        for volume in (volumes[curve], volumes[name]):
            np.testing.assert_allclose(volume[[5, 33]], case.truth.volumes[curve][[5, 33]], 1e-3)
        assert np.log(volumes[name] / volumes[curve]).std() > 0.002
    model = torch.tensor(np.log(np.stack([volumes[name] for name in names], 1)))
    synthetic = ForwardModel.for_survey(survey)(model).numpy()
    assert np.corrcoef(synthetic.ravel(), survey.seismic.ravel())[0, 1] > 0.9


def test_the_variance_falls_towards_a_well_as_kriging_says(layers):
    survey = layers(wells=(10,)).survey
    solver = BayesianInversion(**GIVEN, reach=8, realisations=60)
    held = solver.solve(survey)
    free = replace(solver, condition_on_wells=False, realisations=0).solve(survey)
    (mean, deviation), (_, far) = (logarithms(one, ["impedance"]) for one in (held, free))
    left = 1 - np.exp(-2 * np.abs(np.arange(40) - 10) / 8)
    np.testing.assert_allclose((deviation / far)[:, 30] ** 2, left, atol=1e-3)
    draws = np.log([held.volumes[f"realisation_{k + 1}"] for k in range(60)])
    spread = np.sqrt(np.mean((draws - mean) ** 2, (0, 2)) / np.mean(deviation**2, 1))
    np.testing.assert_allclose(spread[[2, 14, 20, 39]], 1, atol=0.15)


def test_a_deviated_well_with_a_gap_is_honoured_along_its_path(layers):
    case = layers(wells=(5, 30))
    path, samples = 5 + np.arange(64) // 5, np.arange(64)
    log = case.truth.volumes["impedance"][path, samples].astype(float)
    log[:8] = log[30:36] = np.nan
    well = replace(case.survey.wells[0], curves={"impedance": log}, path=path)
    survey = with_dips(replace(case.survey, wells=(well, case.survey.wells[1])))
    volumes, known = BayesianInversion(realisations=1).solve(survey).volumes, np.isfinite(log)
    np.testing.assert_allclose(volumes["realisation_1"][path, samples][known], log[known], 1e-3)
    deviation = volumes["impedance_std"][path, samples]
    assert deviation[~known].min() > 10 * deviation[known].max()


@pytest.mark.parametrize("rows", [1, 6])
def test_draws_repeat_by_seed_and_have_no_seams(layers, rows):
    survey = with_dips(layers(rows=rows, columns=20, wells=(3, 15)).survey)
    survey = replace(survey, geometry=Geometry.line(20)) if rows == 1 else survey
    solver = BayesianInversion(realisations=2, seed=4).calibrated(survey)
    whole = solver.solve(survey).volumes
    tile, traces = survey.crop(slice(rows // 6, None), slice(5, None))
    row, column = np.divmod(traces, 20)
    kept = (column >= 5 + solver.halo) & ((row > solver.halo) | (rows == 1))
    assert solver.halo and kept.any()
    for name, volume in solver.solve(tile).volumes.items():
        np.testing.assert_allclose(volume[kept], whole[name][traces[kept]], 1e-4, err_msg=name)
    same, other = (BayesianInversion(realisations=1, seed=s).solve(survey).volumes for s in (4, 5))
    np.testing.assert_array_equal(same["realisation_1"], whole["realisation_1"])
    for different in (other["realisation_1"], whole["realisation_2"]):
        assert np.log(different / whole["realisation_1"]).std() > 0.01


def test_files_written_in_tiles_equal_the_whole(tmp_path):
    case = seisnet.load_case("synthetic", traces=200, samples=64)
    solver = BayesianInversion(realisations=1)
    tiled = seisnet.invert_to_files(case, solver, tmp_path, memory="8MB", report=False)
    assert tiled.diagnostics["tiles"] > 1
    for name, volume in seisnet.invert(case, solver).volumes.items():
        np.testing.assert_allclose(tiled.volumes[name][:], volume, rtol=1e-3, err_msg=name)
    assert len(json.dumps(tiled.diagnostics["solver"])) < 500


def test_a_calibrated_solver_forgets_a_well_that_is_left_out(layers):
    survey = layers(wells=(5, 30)).survey
    solver = BayesianInversion().calibrated(survey)
    deviation = solver.solve(replace(survey, wells=survey.wells[1:])).volumes["impedance_std"]
    assert deviation[5].min() > 10 * deviation[30].max()


def test_noise_is_white_down_stretched_traces_and_follows_the_layers():
    ages = np.arange(4000.0) * np.array([[1], [1], [0.6], [1.4]]) + np.array([[0], [7], [0], [0]])
    white = LayeredNoise((0, 1), 1e4, 1.0).white(np.zeros((4, 2)), ages, [0], 4000)[:, 0]
    np.testing.assert_allclose(white.std(1), 1, atol=0.05)
    np.testing.assert_allclose(np.mean(white[:, 1:] * white[:, :-1], 1), 0, atol=0.06)
    np.testing.assert_allclose(white[0, 7:], white[1, :-7], atol=1e-3)


def test_a_known_covariance_is_measured_through_gaps():
    true = Stationary(np.outer([1, 4], 0.7 ** np.arange(400)), np.array([[1, 0.6], [0.6, 1]]))
    series = true.coloured(np.random.default_rng(0).standard_normal((60, 2, true.size)))
    series[:, :, 100:150] = np.nan
    found = measured(series, Stationary(np.eye(1, 400).repeat(2, 0), np.eye(2)), 10, 100)
    np.testing.assert_allclose(found.autocovariance[:, :3], true.autocovariance[:, :3], rtol=0.1)
    assert found.correlation[0, 1] == pytest.approx(0.6, abs=0.03)


@pytest.mark.parametrize(("wells", "words"), [((), "No well"), ((5,), "One well")])
def test_assumptions_are_stated(layers, wells, words):
    note = BayesianInversion().solve(layers(wells=wells).survey).notes[-1]
    assert words in note and note.level == "warning"


@pytest.mark.parametrize(
    ("key", "value"), [("realisations", -1), ("seed", 0.5), ("reach", 0), ("noise_from_ties", "x")]
)
def test_bad_settings_name_their_key(key, value):
    with pytest.raises(InputError, match=f"solver.{key}"):
        BayesianInversion(**{key: value})


def test_neighbours_take_noise_from_a_dipping_bed_but_leave_a_fault_and_a_dead_trace(layers):
    survey, column = layers(columns=60).survey, np.arange(60)[:, None]
    ages = survey.axis.times - 0.004 * 0.3 * column
    clean = np.sin(2 * np.pi * 30 * ages + np.pi * (column >= 40))[:, None]
    noisy = clean + 0.1 * np.random.default_rng(0).standard_normal(clean.shape)
    noisy[10] = 0
    survey = replace(survey, seismic=noisy.astype("f4"), geological_time=ages)
    found = Coupling.of(survey, 3.0, 1.0, 1.0).seismic(survey, np.arange(60))
    errors = (found - clean).std((1, 2))
    assert errors[11:30].mean() < 0.04 and errors[39:41].max() < 0.13
    assert not found[10].any()


def test_deviations_follow_the_errors_of_left_out_wells_layer_by_layer(layers):
    survey = layers(wells=(3, 12, 21, 30, 39)).survey
    wells = WellData.of(survey, Coupling(0.0, 1.0, np.zeros(1)))
    sizes = np.repeat([0.5, 2.0], 32)
    errors = sizes * np.random.default_rng(0).standard_normal(wells.logs.shape)
    # With no gain and a prior of unit variance, the errors are the logs less the background.
    white = Stationary(np.eye(1, 64), np.eye(1))
    blind = Posterior(np.zeros((64, 64), "f4"), white, white)
    scale = ErrorScale.of(replace(wells, logs=wells.unseen + errors), blind, 0.02, 1.0)
    batch = replace(wells.batch, places=np.array([[0, 48], [0, 39], [0, 84], [0, 0], [0, 0]]))
    factors = scale.at(batch)[:, 0]
    np.testing.assert_allclose([factors[0, :24].mean(), factors[0, 40:].mean()], [0.5, 2], 0.25)
    np.testing.assert_allclose((factors[1:3, 9] / factors[0, 9]) ** 2, [0.75, 2], 1e-5)


def test_draws_spread_as_the_scaled_deviation_says(layers):
    survey = layers(wells=(2, 20, 38)).survey
    solver = BayesianInversion(prior_std=0.4, reach=1, std_from_wells=True, realisations=12)
    result = solver.solve(survey)
    mean, deviation = logarithms(result, ["impedance"])
    plain = replace(solver, std_from_wells=False, realisations=0).solve(survey)
    assert deviation.mean() < 0.5 * logarithms(plain, ["impedance"])[1].mean()
    draws = np.log([result.volumes[f"realisation_{k + 1}"] for k in range(12)])
    assert np.std(((draws - mean) / deviation)[:, 6:16]) == pytest.approx(1, abs=0.15)
