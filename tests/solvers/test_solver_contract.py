"""What holds for every solver."""

import gc
import json
from dataclasses import asdict, replace
from importlib.resources import files

import numpy as np
import pytest
import torch
from omegaconf import OmegaConf
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

from seisnet.core import DivergenceError, Geometry, InputError, TimeAxis
from seisnet.solvers import SOLVERS, FuzzyInversion, Segmentation, TotalVariation, TVFlow

VARIANTS = [
    *((name, {}) for name in SOLVERS),
    ("least_squares", {"laplacian_weight": 0}),
    ("bayesian", {"realisations": 1}),
    ("sparse_spike", {"bounds": (4000, 7000)}),
    ("tv", {"algorithm": "admm"}),
    ("tv", {"algorithm": "split_bregman", "isotropic": False}),
    ("fuzzy", {"clustering": "gk", "use_time": True, "update_classes": True, "window": 3}),
    ("fuzzy", {"clustering": "kmeans", "prune": True, "smoothness": "g"}),
    ("tvflow", {"coupling": "tv", "max_shift": 20}),
    ("tvflow", {"coupling": "l2"}),
]
every_solver = pytest.mark.parametrize("name", SOLVERS)
every_variant = pytest.mark.parametrize(("name", "keys"), VARIANTS)


@pytest.fixture
def set_up(layers):
    def make(name, keys=(), **shape):
        if name == "coloured":
            shape["wells"] = (0,)
        case = layers(vintages=2 if name == "tvflow" else 1, **shape)
        solver = SOLVERS[name](**dict(keys))
        return replace(solver, classes=case.classes) if hasattr(solver, "classes") else solver, case

    return make


def main_volume(result):
    return next(iter(result.volumes.values()))


def with_holes(case):
    """The traces shuffled, a few of them missing and a few dead."""
    survey = case.survey
    kept = np.random.default_rng(0).permutation(survey.geometry.count)[9:]
    seismic = survey.seismic[kept]
    seismic[:8] = 0
    holed = replace(
        survey,
        seismic=seismic,
        geometry=Geometry.cube(survey.geometry.inline[kept], survey.geometry.crossline[kept]),
        wells=(),
        background={name: model[kept] for name, model in survey.background.items()},
    )
    volumes = {name: volume[kept] for name, volume in case.truth.volumes.items()}
    return replace(case, survey=holed, truth=replace(case.truth, volumes=volumes))


@every_solver
def test_the_config_holds_exactly_the_defaults(name):
    config = OmegaConf.create((files("seisnet.conf") / "solver" / f"{name}.yaml").read_text())
    assert OmegaConf.to_container(config) == {"name": name, **asdict(SOLVERS[name]())}


@pytest.mark.parametrize("name", sorted(set(SOLVERS) - {"segment"}))
def test_cubes_with_missing_and_dead_traces_improve_on_the_background(name, set_up, gain):
    solver, case = set_up(name, rows=8, columns=12)
    case, volume = with_holes(case), "impedance_2" if name == "tvflow" else "impedance"
    result = solver.solve(case.survey)
    assert gain(result, case, volume) < (0.9 if name == "coloured" else 0.75)
    filled = gain(result, case, volume, slice(8))  # from their neighbours, if it reads those
    fills = solver.halo and name != "bayesian"  # which keeps the prior
    assert filled < 0.85 if fills else filled == pytest.approx(1, abs=1e-3)


@every_solver
def test_results_ignore_the_scale_of_the_seismic(name, set_up):
    solver, case = set_up(name)
    wavelets = tuple(wavelet.scaled(1000) for wavelet in case.survey.wavelets)
    loud = replace(case.survey, seismic=1000 * case.survey.seismic, wavelets=wavelets)
    first, second = (main_volume(solver.solve(survey)) for survey in (case.survey, loud))
    np.testing.assert_allclose(first, second, rtol=1e-3)


@every_solver
def test_results_are_complete_on_the_output_axis(name, set_up):
    solver, case = set_up(name, columns=12, upsample=2)
    calls = []
    result = solver.solve(case.survey, progress=lambda *call: calls.append(call))
    assert {volume.shape for volume in result.volumes.values()} == {(12, 128)}
    assert result.axis == case.survey.output_axis
    assert json.loads(json.dumps(result.diagnostics))["seconds"]["solve"] > 0
    assert calls[-1][0] == calls[-1][1]
    assert name in ("coloured", "bayesian") or result.history["change"]
    fixed = solver.calibrated(case.survey)
    assert fixed.calibrated(case.survey.crop(slice(None), slice(3))[0]) == fixed
    assert SOLVERS[name](**json.loads(json.dumps(asdict(fixed)))) == fixed


@every_variant
def test_a_single_trace_is_enough(name, keys, set_up):
    solver, case = set_up(name, keys, columns=1)
    assert np.ptp(main_volume(solver.solve(case.survey))) > 0


@pytest.mark.parametrize(
    ("name", "rows", "columns"), [*((name, 1, 90) for name in SOLVERS), ("tv", 44, 44)]
)
def test_tiles_with_halos_stitch_to_the_whole(name, rows, columns, set_up):
    solver, case = set_up(name, rows=rows, columns=columns)
    solver = solver.calibrated(case.survey)
    whole = main_volume(solver.solve(case.survey))
    core = (slice(rows // 2 or 1), slice(columns // 2))
    tile, traces = case.survey.crop(*(slice(side.stop + solver.halo) for side in core))
    inner = tile.geometry.grid[core].ravel()
    error = np.log(main_volume(solver.solve(tile))[inner] / whole[traces[inner]])
    assert np.sqrt(np.mean(error**2)) < 0.002


@every_solver
def test_a_tile_of_dead_traces_stays_near_its_background(name, set_up):
    solver, case = set_up(name, {"max_shift": 20} if name == "tvflow" else {}, columns=8)
    dead = replace(case.survey, seismic=0 * case.survey.seismic)
    volume = main_volume(solver.calibrated(case.survey).solve(dead))
    expected = (
        main_volume(solver.solve(dead)) if name == "segment" else dead.background["impedance"]
    )
    np.testing.assert_allclose(volume, expected, rtol=0.2 if name == "joint" else 0.03)


class OneDevice(TorchDispatchMode):
    """Fails on any operation that mixes devices, and makes up the values that meta tensors lack."""

    operations = 0

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        kwargs = kwargs or {}
        tensors = [leaf for leaf in tree_leaves((args, kwargs)) if isinstance(leaf, torch.Tensor)]
        if any(tensor.is_meta for tensor in tensors):
            self.operations += 1
            assert all(tensor.is_meta or not tensor.ndim for tensor in tensors), function
            if function is torch.ops.aten._local_scalar_dense.default:
                return 1.0
            if kwargs.get("device") == torch.device("cpu"):
                return torch.ones(args[0].shape, dtype=args[0].dtype)
        return function(*args, **kwargs)


@every_variant
def test_no_step_strays_from_its_device(name, keys, set_up):
    solver, case = set_up(name, keys, rows=4, columns=6)
    survey = with_holes(case).survey
    limits = {"iterations": 1, "segmentation_iterations": 1, "rounds": 2}
    limits = {key: value for key, value in limits.items() if hasattr(solver, key)}
    solver = replace(
        solver.calibrated(survey), **limits, **({"window": 1} if "window" in keys else {})
    )
    with OneDevice() as mode:
        solver.solve(survey, device="meta")
    assert mode.operations > 10


@pytest.mark.cuda
@every_variant
def test_cuda_agrees_with_the_cpu(name, keys, set_up):
    solver, case = set_up(name, keys, rows=4, columns=10)
    survey = with_holes(case).survey
    cpu, cuda = (main_volume(solver.solve(survey, device=device)) for device in ("cpu", "cuda"))
    assert np.mean(np.abs(np.log(cuda / cpu))) < 2e-3


def test_a_wavelet_far_too_weak_is_reported_as_divergence(layers):
    survey = layers().survey
    with pytest.raises(DivergenceError, match="wavelet's amplitude"):
        TotalVariation().solve(replace(survey, seismic=1e5 * survey.seismic))


@pytest.mark.parametrize(
    ("kind", "key", "value"),
    [
        (TotalVariation, "tv_weight", -1),
        (TotalVariation, "tv_weight", "large"),
        (TotalVariation, "tolerance", None),
        (TotalVariation, "iterations", 2.5),
        (TotalVariation, "relaxation", 2),
        (TotalVariation, "algorithm", "newton"),
        (TotalVariation, "elastic_covariance", [[1, 2, 0], [2, 1, 0], [0, 0, 1]]),
        (Segmentation, "classes", [4000, -1]),
        (Segmentation, "classes", [[1, 2], [3]]),
        (FuzzyInversion, "fuzziness", 1),
        (FuzzyInversion, "window", 4),
        (FuzzyInversion, "class_times", [100]),
        (TVFlow, "gains", [1, float("nan")]),
    ],
)
def test_bad_settings_name_their_key(kind, key, value):
    with pytest.raises(InputError, match=f"solver.{key}"):
        kind(**{key: value})


@pytest.mark.parametrize(
    ("name", "shape", "change", "message"),
    [
        ("tv", {}, {"wavelets": ()}, "no wavelet"),
        ("tv", {}, {"background": {}}, "no background"),
        ("tv", {}, {"background": {"impedance": np.zeros((40, 64))}}, "zero, negative"),
        ("tv", {}, {"target_name": "density"}, "target=density"),
        ("tv", {}, {"seismic": np.full((40, 1, 64), np.nan)}, "NaN"),
        ("tv", {}, {"seismic": np.ones((40, 1, 9000)), "axis": TimeAxis(0, 1, 9000)}, "window="),
        ("tvflow", {}, {}, "two or more vintages"),
        ("joint", {"vintages": 2}, {}, "one vintage"),
        ("bayesian", {"vintages": 2}, {}, "one vintage"),
        ("bayesian", {}, {"seismic": np.full((40, 1, 64), np.nan)}, "NaN"),
        ("coloured", {"vintages": 2}, {}, "one stack"),
        ("coloured", {}, {"seismic": np.full((40, 1, 64), np.nan)}, "NaN"),
        ("fuzzy", {"angles": (5.0, 25.0)}, {}, "one stack"),
    ],
)
def test_unsuitable_surveys_are_refused(name, shape, change, message, layers):
    with pytest.raises(InputError, match=message):
        SOLVERS[name]().solve(replace(layers(**shape).survey, **change))


@every_variant
def test_no_volume_outlives_a_solve(name, keys, set_up):
    """What only the cycle collector can free piles up over the tiles of a large survey."""
    solver, case = set_up(name, keys, columns=8)
    solver = solver.calibrated(case.survey)
    solver.solve(case.survey)  # compiling leaves cycles of its own
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        solver.solve(case.survey)
        gc.collect()
        held = {type(each) for owner in gc.garbage for each in gc.get_referents(owner)}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert not held & {torch.Tensor, np.ndarray}
