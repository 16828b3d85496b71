"""Released names stay. Add to this list; never take from it."""

import importlib

import pytest

RELEASED = {
    "seisnet": (
        "Case InputError Result Survey from_arrays invert leave_one_out load load_case "
        "load_checkpoint predict prepare save save_checkpoint score train"
    ),
    "seisnet.core": (
        "Array Case DivergenceError Geometry Horizon InputError Progress Result SeisnetError "
        "Survey Target Tie TimeAxis Traces Truth Wavelet Well"
    ),
    "seisnet.physics": (
        "ElasticReference ForwardModel aki_richards convolve elastic_impedance gardner_density "
        "mudrock_vs ormsby reflectivity ricker rotate_phase zoeppritz"
    ),
    "seisnet.io": (
        "Headers SegyWriter Table atomic_path describe_las describe_segy read_horizons "
        "read_seismic read_table read_volume read_wavelet write_csv write_horizons write_las "
        "write_segy write_wavelet"
    ),
    "seisnet.wells": (
        "LogSettings Structure TieSettings build_background complete_curves prepare read_wells "
        "tie_blind wells_only write_wells"
    ),
    "seisnet.datasets": ("CASES load_case"),
    "seisnet.nets": ("FusedGRU Layout Network build_network networks register"),
    "seisnet.training": ("TrainSettings TrainedModel load_checkpoint save_checkpoint"),
    "seisnet.solvers": (
        "SOLVERS FuzzyInversion JointInversion LeastSquares Segmentation Solver TVFlow "
        "TotalVariation segment"
    ),
    "seisnet.interpretation": (
        "Exemplar HorizonSettings LabelSettings Labeller Match Retrieval extract_horizons "
        "find_similar fit_labeller label_structures read_exemplars texture_features "
        "texture_similarity"
    ),
    "seisnet.evaluation": (
        "clustering_scores coverage embed labelling_scores pcc precision_at r2 "
        "retrieval_scores rmse score ssim write_contact_sheet write_report"
    ),
}


@pytest.mark.parametrize("package", RELEASED)
def test_released_names_are_still_public(package):
    module = importlib.import_module(package)
    assert set(RELEASED[package].split()) <= set(module.__all__)
    assert all(getattr(module, name) is not None for name in module.__all__)
