"""From a fitted network to the model that is stored."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from seisnet.core import Horizon, Note, Survey
from seisnet.nets import Network
from seisnet.training.calibration.calibrate import Anchor, Anchoring, Fold
from seisnet.training.inference.survey_match import Footprint, Nodes
from seisnet.training.inference.trained_model import TrainedModel
from seisnet.training.setup import Setup
from seisnet.wells.background.build import is_from_wells

_NODES, _NODE_VALUES = 8192, 2**22


def calibrated_model(
    setup: Setup,
    network: Network,
    folds: Sequence[Fold],
    horizons: Sequence[Horizon],
    steps: int,
    history: dict[str, list[float]],
) -> TrainedModel:
    """`network` with what the wells, and the held-out `folds`, say of it."""
    survey, settings = setup.survey, setup.settings
    values = survey.axis.count * len(survey.target.curves)
    nodes = Nodes.of(survey, min(_NODES, max(_NODE_VALUES // values, 64)))
    diagnostics: dict[str, Any] = {"model": setup.name, "forward": setup.forward, "steps": steps}
    diagnostics["trainer"] = asdict(settings)
    anchor, notes = None, list(setup.notes)
    if not settings.holdout_folds and not all(map(is_from_wells, survey.background.values())):
        text = "The background given is not used: only trainer.holdout_folds can weigh it."
        notes.append(Note(text, "warning", "background"))
    if settings.level or settings.holdout_folds:
        anchoring, blended = Anchoring(survey, setup.scaling, horizons), settings.holdout_folds > 0
        anchor, report = anchoring.anchor(network, nodes, folds, settings.level, blended)
        diagnostics |= report
        texts = _anchor_notes(anchor, folds, survey, diagnostics)
        notes += [Note(text, "warning", "training") for text in texts]
    return TrainedModel(
        name=setup.name,
        options=setup.options,
        layout=network.layout,
        weights={name: weight.cpu().numpy() for name, weight in network.state_dict().items()},
        target_name=survey.target.name,
        angles=survey.angles,
        forward=setup.forward,
        wavelets=setup.wavelets,
        scaling=setup.scaling,
        footprint=Footprint.of(survey, nodes),
        anchor=anchor,
        diagnostics=diagnostics,
        history=history,
        notes=tuple(notes),
    )


def _anchor_notes(
    anchor: Anchor, folds: Sequence[Fold], survey: Survey, diagnostics: dict[str, Any]
) -> list[str]:
    if anchor.blend is None:
        return []
    blend, weights, notes = anchor.blend, anchor.blend.weights.mean(axis=-1), []
    diagnostics["blend_frequencies_hz"] = blend.frequencies.tolist()
    diagnostics["network_weights"] = weights[0].tolist()
    diagnostics["background_weights"] = weights[1].tolist()
    if not folds:
        notes.append(
            "No well could be held out, so the result falls back toward the background by the "
            "quality of the tie alone, and its standard deviation is not calibrated."
        )
    for curve, bands in zip(survey.target.curves, weights[0], strict=True):
        share = float(bands[1:3].mean())
        if folds and share < 0.5:
            notes.append(
                f"Held-out wells give little support to the network for {curve}, so the result "
                f"falls back toward the background: the network has {share:.0%} of the weight in "
                "the seismic band. Check the ties, or add wells."
            )
    return notes
