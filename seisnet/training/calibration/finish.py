"""From a fitted network to the model that is stored."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from seisnet.core import Array, Note, Survey
from seisnet.nets import Network
from seisnet.training.calibration.calibrate import Calibration
from seisnet.training.calibration.held_out import NO_WELLS, Trial
from seisnet.training.calibration.seismic_fit import design_data_fit
from seisnet.training.inference.anchor import Blend
from seisnet.training.inference.data_fit import DataFit, DataFitter
from seisnet.training.inference.survey_match import Footprint, Nodes
from seisnet.training.inference.trained_model import TrainedModel
from seisnet.training.setup import Setup
from seisnet.wells.background.build import is_from_wells
from seisnet.wells.background.origin import derives_from_wells
from seisnet.wells.structure.geological_time import structure_of

_NODES, _NODE_VALUES = 8192, 2**22
_SCALED_DOWN = 0.6  # of the seismic's amplitude; less is worth a warning


def calibrated_model(
    setup: Setup,
    network: Network,
    folds: Sequence[Trial],
    steps: int,
    history: dict[str, list[float]],
) -> TrainedModel:
    """`network` with what the wells, and the held-out `folds`, say of it."""
    survey, settings, scaling = setup.survey, setup.settings, setup.scaling
    values = survey.axis.count * len(scaling.curves)
    nodes = Nodes.of(survey, min(_NODES, max(_NODE_VALUES // values, 64)))
    diagnostics: dict[str, Any] = {"model": setup.name, "forward": setup.forward, "steps": steps}
    diagnostics["trainer"] = asdict(settings)
    anchor, carried, lags, notes = None, None, None, list(setup.notes)
    if settings.background_input or settings.holdout_folds:
        carried = np.concatenate([setup.carried(NO_WELLS)(part) for part in _parts(nodes)])
        lags = _lags(survey, nodes)
    notes += _background_notes(survey, bool(settings.holdout_folds))
    if fit := design_data_fit(setup):
        diagnostics["least_amplitude_share"] = fit.least_gain
        notes += _fit_notes(fit)
    if settings.level or settings.holdout_folds:
        fitter = (
            DataFitter(fit, scaling, setup.forward, survey.angles, survey.axis) if fit else None
        )
        calibration = Calibration(Trial(setup, network, NO_WELLS), folds, fitter)
        anchor, step_share = calibration.anchor(nodes, carried if settings.holdout_folds else None)
        diagnostics |= calibration.report
        if fit:
            fit = replace(fit, filters=fit.filters * np.float32(step_share))
            diagnostics["last_step_share"] = step_share
        if anchor.blend:
            targets = [scaling.curves.index(curve) for curve in survey.target.curves]
            diagnostics |= _blend_record(anchor.blend, targets)
            notes += _blend_notes(diagnostics["network_weights"], bool(folds), survey)
    read = carried is not None and settings.background_input
    return TrainedModel(
        name=setup.name,
        options=setup.options,
        layout=network.layout,
        weights={name: weight.cpu().numpy() for name, weight in network.state_dict().items()},
        target_name=survey.target.name,
        angles=survey.angles,
        forward=setup.forward,
        wavelets=setup.wavelets,
        scaling=scaling,
        footprint=Footprint.of(survey, nodes),
        anchor=anchor,
        diagnostics=diagnostics,
        history=history,
        notes=tuple(notes),
        carried_logs=np.asarray(carried, np.float16) if read else None,
        lags=lags,
        data_fit=fit,
    )


def _parts(nodes: Nodes) -> list[Array]:
    return np.array_split(nodes.traces, 1 + len(nodes.traces) // 1024)


def _lags(survey: Survey, nodes: Nodes) -> Array:
    """(nodes, samples) geological time less two-way time, in samples."""
    ages = structure_of(survey).geological_time(survey.axis)[nodes.traces]
    return np.asarray((ages - survey.axis.times) / survey.axis.interval, np.float32)


def _blend_record(blend: Blend, curves: list[int]) -> dict[str, Any]:
    network, background = blend.weights[..., 0][:, curves].tolist()
    weights = {"network_weights": network, "background_weights": background}
    return {"blend_frequencies_hz": blend.frequencies.tolist(), **weights}


def _background_notes(survey: Survey, weighed: bool) -> list[Note]:
    given = [curve for curve, model in survey.background.items() if not is_from_wells(model)]
    if given and not weighed:
        why = "only trainer.holdout_folds can weigh it"
    elif any(derives_from_wells(survey, curve) for curve in given):
        why = "it was made from these wells, so they cannot weigh it. Their own logs are used"
    else:
        return []
    return [Note(f"The background given is not used: {why}.", "warning", "background")]


def _fit_notes(fit: DataFit) -> list[Note]:
    if fit.least_gain >= _SCALED_DOWN:
        return []
    text = (
        "The ties are weak, so the result follows the seismic's waveforms with its contrasts "
        f"scaled down, to as little as {fit.least_gain:.0%}. Check the ties."
    )
    return [Note(text, "warning", "tie")]


def _blend_notes(weights: list[list[float]], tested: bool, survey: Survey) -> list[Note]:
    if not tested:
        text = "Nothing could be held out, so the standard deviation is not calibrated."
        return [Note(text, "warning", "uncertainty")]
    notes = []
    if len(survey.wells) == 1:
        text = (
            "With one well, the standard deviation is calibrated on held-out stretches of its "
            "log. How the rock changes away from that well is not tested."
        )
        notes.append(Note(text, "warning", "uncertainty"))
    for curve, bands in zip(survey.target.curves, weights, strict=True):
        if (share := float(np.mean(bands[1:3]))) < 0.3:
            text = (
                f"Held-out wells give little support to the network for {curve}, so the result "
                f"falls back toward the background: the network has {share:.0%} of the weight. "
                "Check the ties, or add wells."
            )
            notes.append(Note(text, "warning", "training"))
    return notes
