"""Tying a trained network to the wells: levelling, weighing and uncertainty, done once on nodes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from seisnet.core import Array, Survey
from seisnet.core.survey import along_path
from seisnet.core.time_axis import average_onto, interpolate
from seisnet.training.calibration.held_out import Trial
from seisnet.training.calibration.low_frequencies import KNOT_PERIODS, REACH
from seisnet.training.calibration.rivals import Rivals
from seisnet.training.calibration.seismic_fit import can_stop_short, needed_share
from seisnet.training.calibration.uncertainty import (
    added_variance,
    calibrated,
    scale_knots,
    unlogged_share,
    widest_std,
)
from seisnet.training.calibration.weighing import BANDS, best_weights, retied
from seisnet.training.inference.anchor import FARTHEST, Anchor, Blend
from seisnet.training.inference.data_fit import DataFitter
from seisnet.training.inference.network_pass import smooth_sideways
from seisnet.training.inference.survey_match import Nodes
from seisnet.wells.lazy_volume import bridge_gaps

_FOLD_NODES, _STEP_NODES = 500, 256
_MISTIE_PERIODS = 0.2  # of the seismic's mean frequency: how wrong a tie may still be
_DOUBT = 6.0  # poorly tied wells that it takes for their errors' correlations to count half
_MEMORISED = (0.35, 0.7)  # scarcities at which learning by heart begins, and is all that is gained
_FOREIGN_LEVEL = 0.5  # how far another survey's trend may lie from ours, in the logs' spreads


class _HeldOut(NamedTuple):
    """Along each well, from the fold that did not have it: (wells, curves, output samples).

    Attributes:
        logs: two of those, as tied and at their tables' times. A tie has been fitted to the
            seismic, which flatters the network; a table errs too, which flatters a blur.
        estimates, spreads: the network's answer, and the error that it expects.
        backgrounds: one for each of the `Rivals.models`.
        widening: (wells, 1, output samples), and `remoteness`, (wells,), as for `Blend.std`.
    """

    logs: tuple[Array, Array]
    estimates: Array
    spreads: Array
    backgrounds: Array
    widening: Array
    remoteness: Array


class Calibration:
    """The steps that make the `Anchor` of a `final` network.

    Attributes:
        report: what was decided on the way, for metrics.json.
    """

    def __init__(self, final: Trial, folds: Sequence[Trial], fitter: DataFitter | None) -> None:
        self.final, self.folds, self.fitter = final, folds, fitter
        self.setup, self.survey, self.scaling = final.setup, final.setup.survey, final.setup.scaling
        self.logs = self.scaling.logs(self.survey, self.survey.axis)
        self.scatter = np.sqrt(np.nanmean(self.logs**2, axis=(0, 2))) + 1e-6
        self.reach = REACH * self.setup.sites.spacing * self.setup.settings.level
        self.rivals = Rivals.of(self.setup, self.scatter)
        self.report: dict[str, Any] = {"levelling_reach_traces": self.reach}

    def anchor(self, nodes: Nodes, carried: Array | None) -> tuple[Anchor, float]:
        """The anchor, and the share of the last step that the result then needs.

        `carried` is the logs on the `nodes`, if the network is to be weighed against them.
        """
        survey, setup = self.survey, self.setup
        low_frequency = setup.frequency / KNOT_PERIODS * setup.settings.level
        fitted, spread = self.final.at_wells()
        values = self.final.on_nodes(nodes, low_frequency)
        correction = self.final.correction(values, nodes, fitted, self.reach)
        if nodes.stride > 1:  # a node's own noise must not be printed on its neighbours
            correction = _smoothed(correction, nodes.grid)
        blend, background = None, np.zeros((0, *correction.shape[1:]))
        widening = beyond = None
        remoteness = setup.sites.remoteness(survey, nodes.traces)
        if carried is not None:
            models = self.rivals.models(self.final, carried, nodes.traces)
            beyond, widening = self._unknown(self.final, nodes.traces, remoteness)
            beyond, widening = beyond.astype(np.float16), widening.astype(np.float16)
            blend, shares = self._weighed(spread) if self.folds else self._untested(len(models))
            background = blend.mix(models, survey.axis, shares)
        step_share = 1.0
        if self.fitter and can_stop_short(survey):
            some = slice(None, None, -(-len(values) // _STEP_NODES))
            result = values[some] + correction[some]
            if blend and beyond is not None:
                result = blend.result(result, background[some], beyond[some], survey.axis)
            result = interpolate(result, survey.axis, survey.output_axis)
            seismic = survey.seismic[nodes.traces[some]] / self.scaling.rms[:, None]
            step_share = needed_share(self.fitter, result, seismic, survey.ties)
        if blend and self.folds:
            blend = self._calibrated(blend, shares, step_share)
        scatter = self.scatter
        anchor = Anchor(
            correction.astype(np.float16),
            background.astype(np.float16),
            np.minimum(remoteness, FARTHEST),
            unlogged_share(self.logs, survey.axis) * scatter[:, None],
            scatter,
            low_frequency,
            blend,
            np.hypot(scatter, _FOREIGN_LEVEL),
            widening,
            beyond,
            widest_std(self.scaling),
        )
        return anchor, step_share

    def _unknown(self, trial: Trial, traces: Array, remoteness: Array) -> tuple[Array, Array]:
        """The `Anchor.beyond` and `Anchor.widening` of `traces`.

        In layers that no well logged, the rivals hold only a trend and would dim what the seismic
        shows, so the network replaces them.
        """
        unlogged = self.rivals.unlogged(trial, traces)
        beyond = np.asarray(self.survey.physics_trust * unlogged, np.float32)
        return beyond, added_variance(trial.carried.lost[traces], unlogged, remoteness)

    @cached_property
    def _held_out(self) -> _HeldOut:
        survey = self.folds[0].setup.survey
        shape = (len(survey.wells), len(self.scaling.curves), survey.output_axis.count)
        (estimates, spreads), models = np.zeros((2, *shape), np.float32), {}
        widening = np.zeros((len(survey.wells), 1, survey.axis.count), np.float32)
        nodes, remoteness = Nodes.of(survey, _FOLD_NODES), self._remoteness(survey)
        for fold in self.folds:
            fitted, spread = fold.at_wells()
            estimates[fold.held], spreads[fold.held] = fitted[fold.held], spread[fold.held]
            if self.reach:
                correction = fold.correction(fold.on_nodes(nodes), nodes, fitted, self.reach)
                estimates[fold.held] += fold.along_wells(correction, nodes)[fold.held]
            for k in fold.held:
                traces, path = np.unique(
                    survey.wells[k].traces_on(survey.axis), return_inverse=True
                )
                near = self.rivals.models(fold, fold.carried(traces), traces)
                models[k] = along_path(near.swapaxes(0, 1), path)
                network = average_onto(estimates[k], survey.output_axis, survey.axis)
                beyond, added = self._unknown(fold, traces, remoteness[[k]])
                models[k] += along_path(beyond, path) * (network - models[k])
                widening[k] = along_path(added, path)
        backgrounds = np.stack([models[k] for k in range(shape[0])], axis=1)
        fine = partial(interpolate, source=survey.axis, target=survey.output_axis)
        logs = self.scaling.logs(survey, survey.output_axis)
        versions = logs, self._as_read(survey, logs)
        return _HeldOut(versions, estimates, spreads, fine(backgrounds), fine(widening), remoteness)

    def _weighed(self, final_spread: Array) -> tuple[Blend, Array]:
        """The blend, and the shares of the models in its background."""
        survey, frequency = self.survey, self.setup.frequency
        axis, frequencies = survey.output_axis, frequency * np.array(BANDS)
        versions, estimates, spreads, backgrounds, *_ = self._held_out
        reach = round(_MISTIE_PERIODS / (frequency * axis.interval))
        errors = np.concatenate(
            [
                np.stack(
                    [retied(each, log, reach) for each in (estimates, *backgrounds, 0 * estimates)]
                )
                - log
                for log in versions
            ],
            axis=1,
        )
        # The folds' networks had fewer steps. The final one is credited with what it expects to
        # have gained, as far as the physics holds and the logs are too long to learn by heart.
        gained = min(final_spread.mean() / spreads.mean(), 1) if spreads.any() else 1.0
        # A lone well's network has no rival but the trend, and doubting it would only dim it.
        witnesses = self.setup.sites.count
        earned = float(np.interp(self.setup.scarcity, _MEMORISED, (1, 0))) if witnesses > 1 else 1
        errors[0] *= gained ** (earned * survey.physics_trust)
        doubt = _DOUBT * (1 - survey.physics_trust**2) / witnesses + self.setup.scarcity**2
        weights = [
            best_weights(each, frequencies, axis, doubt) for each in np.moveaxis(errors, 2, 0)
        ]
        network, *models, _ = np.stack(weights, axis=1)
        blend = self._uncalibrated(np.stack([network, sum(models)]))
        shares = ((np.array(models) + 1e-6) / (sum(models) + 1e-6 * len(models)))[..., None]
        return blend, shares

    def _calibrated(self, blend: Blend, shares: Array, step_share: float) -> Blend:
        """`blend` with the size of its errors, after that share of the last step."""
        survey, held = self.folds[0].setup.survey, self._held_out
        axis, estimates = survey.output_axis, held.estimates
        background = blend.mix(held.backgrounds, axis, shares)
        result = blend.mix(np.stack([estimates, background]), axis)
        if self.fitter:
            seismic = np.stack([survey.seismic_at(well) for well in survey.wells])
            result += step_share * self.fitter.step(result, seismic / self.scaling.rms[:, None])
        targets = [self.scaling.curves.index(curve) for curve in survey.target.curves]
        for name, each in {"network": estimates, "background": background, "blend": result}.items():
            size = np.sqrt(np.nanmean((each - held.logs[0]) ** 2, axis=(0, 2)))
            self.report[f"held_out_rmse_{name}"] = (size * self.scaling.spread)[targets].tolist()
        errors = np.concatenate([result - log for log in held.logs])
        parts = held.spreads, held.remoteness, held.widening
        spreads, remoteness, widening = (np.concatenate([each, each]) for each in parts)
        return calibrated(
            blend,
            errors,
            spreads,
            remoteness,
            widening,
            axis,
            witnesses=self.setup.sites.count,
            pretrained=self.setup.settings.pretrained,
        )

    def _as_read(self, survey: Survey, logs: Array) -> Array:
        """(wells, curves, output samples) `logs` at the times that they had before their ties."""
        axis, moved = survey.output_axis, logs.copy()
        ties = {tie.well: tie for tie in survey.ties}
        for well, log in zip(survey.wells, moved, strict=True):
            if well.name in ties and np.isfinite(ties[well.name].shifts).any():
                shifts = interpolate(bridge_gaps(ties[well.name].shifts), survey.axis, axis)
                log[:] = [np.interp(axis.times + shifts, axis.times, curve) for curve in log]
        return moved

    def _remoteness(self, survey: Survey) -> Array:
        """(wells,) from the nearest well that each one's fold had, in well spacings."""
        sites, heads = self.setup.sites, np.array([well.trace for well in survey.wells])
        if sites.count == 1:
            return np.ones(len(heads))
        gaps = np.zeros(len(heads))
        for fold in self.folds:
            gaps[fold.held] = sites.remoteness(survey, heads[fold.held], fold.kept)
        return gaps

    def _untested(self, models: int) -> tuple[Blend, Array]:
        """With nothing held out, the quality of the ties is all there is to go by."""
        shape = (len(self.scaling.curves), len(BANDS))
        trust = np.full(shape, self.survey.physics_trust) * np.array([0.3, 0.8, 1, 1])
        blend = self._uncalibrated(np.stack([trust, 1 - trust]))
        blend = replace(blend, error_floor=np.full(shape[0], 0.1))
        return blend, np.full((models, *shape, 1), 1 / models)

    def _uncalibrated(self, weights: Array) -> Blend:
        knots, curves = scale_knots(self.survey.output_axis), len(self.scaling.curves)
        steady, scale = (
            np.repeat(weights[..., None], knots.count, -1),
            np.ones((curves, knots.count)),
        )
        return Blend(self.setup.frequency * np.array(BANDS), knots, steady, scale, np.zeros(curves))


def _smoothed(field: Array, grid: Array) -> Array:
    present = (grid >= 0)[..., None, None].astype(np.float32)
    total, count = (smooth_sideways(f, 2) for f in (field[grid] * present, present))
    return total[grid >= 0] / count[grid >= 0]
