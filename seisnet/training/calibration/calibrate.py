"""Tying a trained network to the wells: levelling, blending and calibration, done once on nodes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.ndimage import distance_transform_edt
from scipy.spatial.distance import cdist

from seisnet.core import Array, Horizon, Survey, TimeAxis
from seisnet.core.survey import along_path
from seisnet.core.time_axis import average_onto, interpolate
from seisnet.nets import Network
from seisnet.training.calibration.low_frequencies import level
from seisnet.training.calibration.weighing import (
    BANDS,
    FARTHEST,
    Blend,
    best_weights,
    error_scale,
    weight_knots,
)
from seisnet.training.inference.network_pass import remove_stripes, run_network, smooth_sideways
from seisnet.training.inference.survey_match import Nodes
from seisnet.training.scaling import Scaling, to_value
from seisnet.wells.background.build import is_from_wells
from seisnet.wells.structure.model import Structure

Fold = tuple[Array, Network]
"""The wells that were held out, and the network trained without them."""

_FOLD_NODES = 700
_REACHES = (0.5, 0.15, 0.0)  # in well spacings
# A few wells are weak evidence: the first reach stays unless another cuts its error to this share.
_CLEARLY = 0.8
_KNOT_PERIODS = 6  # of the seismic's mean frequency, between the knots of the correction
_LOG_MEMORY = 0.1  # seconds beyond the logs over which their level stops being known


@dataclass(frozen=True, eq=False)
class Anchor:
    """Fields on the footprint's nodes and the seismic axis, in the network's units.

    Attributes:
        correction, background: (nodes, curves, samples). The background is empty without `blend`.
        remoteness: (nodes,) distance to the nearest well, in well spacings.
        unlogged: (curves, samples) further standard deviation at times that no well logged.
        scatter: (curves,) standard deviation of the logs about their trend.
        low_frequency: Hz; stripes are removed below it. 0 leaves them.
    """

    correction: Array
    background: Array
    remoteness: Array
    unlogged: Array
    scatter: Array
    low_frequency: float
    blend: Blend | None


def stripe_terms(low_frequency: float, axis: TimeAxis) -> int:
    return max(round(2 * low_frequency * axis.count * axis.interval), 1)


class Anchoring:
    """The steps that make an `Anchor`, for the target's curves alone."""

    def __init__(self, survey: Survey, scaling: Scaling, horizons: Sequence[Horizon] = ()) -> None:
        self.survey, self.scaling, self.horizons = survey, scaling, horizons
        self.curves = [scaling.curves.index(curve) for curve in survey.target.curves]
        self.logs = scaling.logs(survey, survey.output_axis)[:, self.curves]
        self.coarse_logs = scaling.logs(survey, survey.axis)[:, self.curves]
        self.sites = self._places(np.array([well.trace for well in survey.wells]))
        apart = cdist(self.sites, self.sites)
        self.gaps = np.where(np.eye(len(apart)), np.inf, apart).min(axis=1)
        alone = max(survey.geometry.grid.shape) / 2
        self.spacing = max(float(np.median(self.gaps)) if len(apart) > 1 else alone, 1.0)
        spectra = np.abs(np.fft.rfft(survey.seismic[survey.sample_traces(256)]))
        power = spectra.mean(axis=(0, 1)) ** 2
        frequencies = np.fft.rfftfreq(survey.axis.count, survey.axis.interval)
        self.frequency = float(np.average(frequencies[1:], weights=power[1:] + 1e-30))

    def anchor(
        self, network: Network, nodes: Nodes, folds: Sequence[Fold], levelled: bool, blended: bool
    ) -> tuple[Anchor, dict[str, object]]:
        """The anchor of the final `network`, and what was decided on the way."""
        survey, everyone = self.survey, np.arange(len(self.logs))
        low_frequency = self.frequency / _KNOT_PERIODS if levelled else 0.0
        reach, held_out, spreads = self._try_folds(folds, _REACHES if levelled else (0.0,))
        fitted, spread = self._at_wells(network, everyone)
        values = self._on_nodes(network, nodes, low_frequency)
        correction = self._correction(values, nodes, everyone, fitted, reach)
        if nodes.stride > 1:  # a node's own noise must not be printed on its neighbours
            correction = _smoothed(correction, nodes.grid)
        report: dict[str, object] = {"levelling_reach_traces": reach * self.spacing}
        blend, background = None, np.zeros((0, *correction.shape[1:]))
        if blended:
            models, left_out = self._backgrounds(nodes)
            if folds:
                blend, shares = self._blend(held_out, spreads, spread, left_out, report)
            else:
                blend, shares = self._untested_blend(fitted, spread)
            background = blend.mix(models, survey.axis, shares)
        scatter = np.sqrt(np.nanmean(self.logs**2, axis=(0, 2)))
        beyond = [distance_transform_edt(n == 0) for n in np.isfinite(self.coarse_logs).sum(axis=0)]
        unlogged = -np.expm1(-np.array(beyond) * survey.axis.interval / _LOG_MEMORY)
        remoteness = cdist(self._places(nodes.traces), self.sites).min(axis=1) / self.spacing
        anchor = Anchor(
            correction.astype(np.float16),
            background.astype(np.float16),
            np.minimum(remoteness, FARTHEST),
            unlogged * scatter[:, None],
            scatter,
            low_frequency,
            blend,
        )
        return anchor, report

    def _places(self, traces: Array) -> Array:
        geometry = self.survey.geometry
        return np.stack(np.divmod(geometry.cells[traces], geometry.grid.shape[1]), axis=1)

    def _at_wells(self, network: Network, wells: Array) -> tuple[Array, Array]:
        """The estimate and its expected error along each of `wells`, like `self.logs`."""
        pairs = []
        for well in wells:
            path = self.survey.wells[well].traces_on(self.survey.output_axis)
            traces, path = np.unique(path, return_inverse=True)
            estimate = run_network(network, self.scaling, self.survey, traces)
            spread = 0 * estimate.values if estimate.spread is None else estimate.spread
            pairs.append([along_path(v, path)[self.curves] for v in (estimate.values, spread)])
        values, spreads = np.array(pairs).swapaxes(0, 1)
        return values, spreads

    def _on_nodes(self, network: Network, nodes: Nodes, low_frequency: float = 0.0) -> Array:
        """(nodes, curves, samples) estimate on the seismic axis."""
        survey, parts = self.survey, []
        for traces in np.array_split(nodes.traces, 1 + len(nodes.traces) // 512):
            values = run_network(network, self.scaling, survey, traces).values[:, self.curves]
            parts.append(average_onto(values, survey.output_axis, survey.axis).astype(np.float32))
        values = np.concatenate(parts)
        if low_frequency and nodes.stride == 1:
            terms = stripe_terms(low_frequency, survey.axis)
            values = remove_stripes(values, np.ones(len(values), bool), nodes.geometry, terms)
        return values

    def _nearest_nodes(self, nodes: Nodes, wells: Array) -> Array:
        return cdist(self.sites[wells], self._places(nodes.traces)).argmin(axis=1)

    def _correction(
        self, values: Array, nodes: Nodes, wells: Array, fitted: Array, reach: float
    ) -> Array:
        """Like `values`; `fitted` is the estimate along each of the `wells` that may be used."""
        if reach == 0:
            return np.zeros_like(values)
        axis = self.survey.axis
        misfits = average_onto(self.logs[wells] - fitted, self.survey.output_axis, axis)
        knots = int(axis.count * axis.interval * self.frequency / _KNOT_PERIODS) + 2
        at, span = self._nearest_nodes(nodes, wells), reach * self.spacing / nodes.stride
        pairs = zip(values.swapaxes(0, 1), misfits.swapaxes(0, 1), strict=True)
        return np.stack([level(v, nodes.grid, at, misfit, span, knots) for v, misfit in pairs], 1)

    def _try_folds(
        self, folds: Sequence[Fold], reaches: Sequence[float]
    ) -> tuple[float, Array, Array]:
        """The best of `reaches`, and each well's estimate and expected error when held out."""
        survey, everyone = self.survey, np.arange(len(self.logs))
        estimates = np.zeros((len(reaches), *self.logs.shape))
        spreads = np.zeros(self.logs.shape)
        nodes = Nodes.of(survey, _FOLD_NODES)
        for held, network in folds:
            kept = np.setdiff1d(everyone, held)
            fitted, spread = self._at_wells(network, everyone)
            estimates[:, held], spreads[held] = fitted[held], spread[held]
            values = self._on_nodes(network, nodes) if any(reaches) else None
            for estimate, reach in zip(estimates, reaches, strict=True):
                if values is not None:
                    correction = self._correction(values, nodes, kept, fitted[kept], reach)
                    nearest = correction[self._nearest_nodes(nodes, held)]
                    estimate[held] += interpolate(nearest, survey.axis, survey.output_axis)
        errors = np.nanmean((estimates - self.logs) ** 2, axis=(1, 2, 3))
        best = int(errors.argmin()) if errors.min() < _CLEARLY * errors[0] else 0
        return reaches[best], estimates[best], spreads

    def _backgrounds(self, nodes: Nodes) -> tuple[Array, Array]:
        """Two models without the network: on the nodes, and at each well without that well.

        They are the logs carried along the layers, and at constant time. A background that the
        user gave takes the place of the second. Returns (2, nodes, curves, samples) and
        (2, wells, curves, output samples).
        """
        survey, scaling, axis = self.survey, self.scaling, self.survey.axis
        structure, fields, at_wells = Structure.of(survey, self.horizons), [], []
        for follow, (k, curve) in product((1.0, 0.0), enumerate(survey.target.curves)):
            given, index = survey.background.get(curve), self.curves[k]
            if follow or given is None or is_from_wells(given):
                field = structure.spread(self.coarse_logs[:, k], axis, follow=follow)[nodes.traces]
                left_out = structure.left_out(self.coarse_logs[:, k], axis, follow=follow)
            else:
                paths = [along_path(given, well.traces_on(axis)) for well in survey.wells]
                field, left_out = (
                    (to_value(curve, model) - scaling.trend_on(axis)[index]) / scaling.spread[index]
                    for model in (given[nodes.traces], np.array(paths))
                )
            fields.append(np.nan_to_num(field).astype(np.float32))
            at_wells.append(interpolate(np.nan_to_num(left_out), axis, survey.output_axis))
        on_nodes, held = (
            np.array(part).reshape(2, -1, *part[0].shape).swapaxes(1, 2)
            for part in (fields, at_wells)
        )
        return on_nodes, held

    def _blend(
        self,
        held_out: Array,
        spreads: Array,
        final: Array,
        left_out: Array,
        report: dict[str, object],
    ) -> tuple[Blend, Array]:
        """The blend, and the shares of the two models in its background."""
        axis, frequencies = self.survey.output_axis, self.frequency * np.array(BANDS)
        errors = np.stack([held_out, *left_out, np.zeros_like(held_out)]) - self.logs
        # The folds' networks had fewer steps. Credit the final one with half of the improvement
        # that it expects of itself, since errors of the data do not shrink with training.
        gained = np.sqrt(min(final.mean() / spreads.mean(), 1)) if spreads.any() else 1.0
        # A poor tie has been fitted to noise, which flatters the network at that well.
        trust = self.survey.physics_trust
        fair = errors * np.array([gained**trust * trust**-0.25, 1, 1, 1])[:, None, None, None]
        weights = [best_weights(each, frequencies, axis) for each in np.moveaxis(fair, 2, 0)]
        network, *models, _ = np.stack(weights, axis=1)
        shares = (np.array(models) + 1e-6) / (sum(models) + 2e-6)
        blend = self._uncalibrated(np.stack([network, sum(models)]))
        background = blend.mix(left_out, axis, shares)
        estimates = {
            "network": held_out,
            "background": background,
            "blend": blend.mix(np.stack([held_out, background]), axis),
        }
        for name, estimate in estimates.items():
            size = np.sqrt(np.nanmean((estimate - self.logs) ** 2, axis=(0, 2)))
            report[f"held_out_rmse_{name}"] = (size * self.scaling.spread[self.curves]).tolist()
        errors = estimates["blend"] - self.logs
        return self._calibrated(blend, errors, spreads, self.gaps / self.spacing), shares

    def _untested_blend(self, fitted: Array, spread: Array) -> tuple[Blend, Array]:
        """With a single well, the quality of its tie is all there is to go by."""
        shape = (len(self.curves), len(BANDS), weight_knots(self.survey.output_axis).count)
        trust = np.full(shape, self.survey.physics_trust) * np.array([[0.3], [0.8], [1], [1]])
        blend = self._uncalibrated(np.stack([trust, 1 - trust]))
        blend = self._calibrated(blend, fitted - self.logs, spread, np.zeros(len(fitted)))
        return blend, np.full(blend.weights.shape, 0.5)

    def _uncalibrated(self, weights: Array) -> Blend:
        knots, curves = weight_knots(self.survey.output_axis), len(self.curves)
        scale = np.ones((curves, knots.count))
        return Blend(self.frequency * np.array(BANDS), knots, weights, scale, np.zeros(curves))

    def _calibrated(self, blend: Blend, errors: Array, spreads: Array, remoteness: Array) -> Blend:
        axis = self.survey.output_axis
        blend = replace(blend, error_floor=0.5 * np.nanmedian(np.abs(errors), axis=(0, 2)) + 1e-6)
        std = blend.std(spreads, remoteness, axis)
        pairs = zip(errors.swapaxes(0, 1), std.swapaxes(0, 1), strict=True)
        return replace(blend, error_scale=np.array([error_scale(*pair, axis) for pair in pairs]))


def _smoothed(field: Array, grid: Array) -> Array:
    present = (grid >= 0)[..., None, None].astype(np.float32)
    total, count = (smooth_sideways(f, 2) for f in (field[grid] * present, present))
    return total[grid >= 0] / count[grid >= 0]
