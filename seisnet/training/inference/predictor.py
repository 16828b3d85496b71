"""Applying a trained model to a survey, or to any block of one."""

import time
from functools import partial

import numpy as np
import torch
from scipy.ndimage import maximum_filter

from seisnet.core import Array, Progress, Result, Survey
from seisnet.core.device import resolve_device
from seisnet.core.survey import is_live
from seisnet.core.time_axis import interpolate
from seisnet.training.inference.anchor import FARTHEST, Anchor
from seisnet.training.inference.data_fit import DataFitter
from seisnet.training.inference.network_pass import (
    STRIPE_RADIUS,
    Estimate,
    remove_stripes,
    run_network,
    stripe_terms,
)
from seisnet.training.inference.node_fields import NodeField
from seisnet.training.inference.resampling import conform
from seisnet.training.inference.trained_model import TrainedModel
from seisnet.training.inference.workers import in_parallel
from seisnet.training.scaling import is_logarithmic

_CHUNK_SAMPLES = 2**17
_WORKING_COPIES = 8
_BACKGROUND_BANDS = 2  # the blend's lowest


class Predictor:
    """A model set up for one survey. `run` takes `self.survey`, or any crop of it."""

    def __init__(
        self,
        model: TrainedModel,
        survey: Survey,
        amplitude_scale: float | None = None,
        device: str | torch.device = "auto",
    ) -> None:
        self.model, self.network = model, model.network().to(resolve_device(device))
        self.survey, self._match = conform(survey, model, amplitude_scale)
        scaling, anchor = model.scaling, model.anchor
        self._curves = list(range(len(scaling.curves)))
        if anchor is None or anchor.correction.shape[1] < len(scaling.curves):
            self._curves = [scaling.curves.index(curve) for curve in model.target.curves]
        self._smoothing = STRIPE_RADIUS * (anchor is not None and anchor.low_frequency > 0)
        self.halo = int(np.abs(self.network.offsets).max()) + self._smoothing

        def on_nodes(*fields: Array) -> NodeField:
            return NodeField(np.concatenate(fields, 1), model.lags, scaling.axis, self._match)

        self._carried = None if model.carried_logs is None else on_nodes(model.carried_logs)
        if anchor:
            self._fields = on_nodes(anchor.correction, *[anchor.background] * bool(anchor.blend))
        self._fitter = model.data_fit and DataFitter(
            model.data_fit, scaling, model.forward, model.angles, self.survey.axis
        )

    def bytes_per_trace(self, survey: Survey) -> int:
        series = _WORKING_COPIES * self.model.layout.outputs * survey.upsample + 3 * survey.channels
        return 4 * survey.axis.count * series

    def run(
        self,
        survey: Survey,
        progress: Progress | None = None,
        kept: Array | None = None,
        with_background: bool = False,
    ) -> Result:
        """The result of `survey`. With `kept`, it is right only at those traces."""
        started, model, axis = time.perf_counter(), self.model, survey.output_axis
        anchor, count = model.anchor, survey.geometry.count
        estimate = self._estimate(survey, kept, progress)
        if anchor and anchor.low_frequency:
            terms = stripe_terms(anchor.low_frequency, axis)
            remove_stripes(estimate.values, estimate.live, survey.geometry, terms)
        volumes: dict[str, Array] = {}

        def finish(traces: Array) -> None:
            for name, values in self._volumes(survey, traces, estimate, with_background).items():
                if name not in volumes:
                    volumes[name] = np.zeros((count, axis.count), np.float32)
                volumes[name][traces] = values

        kept = np.arange(count) if kept is None else kept
        size = max(_CHUNK_SAMPLES // axis.count, 1)
        finish(kept[:size])  # allocates the volumes
        list(in_parallel(finish, [kept[k : k + size] for k in range(size, len(kept), size)]))
        seconds = {**model.diagnostics.get("seconds", {}), "predict": time.perf_counter() - started}
        diagnostics = {**model.diagnostics, "seconds": seconds}
        return Result(volumes, axis, diagnostics, model.history, notes=model.notes)

    def _estimate(self, survey: Survey, kept: Array | None, progress: Progress | None) -> Estimate:
        """Zero beyond the smoothing's reach of `kept`: the rest of a halo is only input."""
        count, grid = survey.geometry.count, survey.geometry.grid
        near = np.arange(count)
        if kept is not None:
            near = grid[maximum_filter(np.isin(grid, kept), 2 * self._smoothing + 1) & (grid >= 0)]
        carried = partial(self._carried.at, survey, axis=survey.axis) if self._carried else None
        part = run_network(self.network, self.model.scaling, survey, near, progress, carried)

        def placed(field: Array) -> Array:
            if field.ndim > 1 and self._curves != list(range(field.shape[1])):
                field = field[:, self._curves]
            if kept is None:
                return field
            whole = np.zeros((count, *field.shape[1:]), field.dtype)
            whole[near] = field
            return whole

        spread = None if part.spread is None else placed(part.spread)
        return Estimate(placed(part.values), spread, placed(part.live))

    def _volumes(
        self, survey: Survey, traces: Array, estimate: Estimate, with_background: bool
    ) -> dict[str, Array]:
        """The target's curves at `traces`, in their own units."""
        model, scaling, axis = self.model, self.model.scaling, survey.output_axis
        values, live, anchor = estimate.values[traces], estimate.live[traces], model.anchor
        seismic, std, background = survey.seismic[traces], None, None
        if anchor:
            fields = self._fields.at(survey, traces, axis)
            values += fields[:, : values.shape[1]]
        if anchor and anchor.blend:
            background = fields[:, values.shape[1] :]
            values = anchor.blend.mix(np.stack([values, background]), axis)
            values[~live] = background[~live]
            spread = None if estimate.spread is None else estimate.spread[traces]
            guessed = np.where(live, 0.25 * ~is_live(seismic), 1)
            std = self._std(anchor, survey, traces, spread, guessed)
            if with_background:
                low = np.zeros_like(anchor.blend.weights[:1])
                low[:, :, :_BACKGROUND_BANDS] = 1
                background = anchor.blend.mix(background[None], axis, low)
        if self._fitter:
            values += self._fitter.step(values, seismic / scaling.rms[:, None].astype(np.float32))

        volumes, trend = {}, scaling.trend_on(axis).astype(np.float32)
        for curve in model.target.curves:
            index, logarithmic = scaling.curves.index(curve), is_logarithmic(curve)
            k, unit = self._curves.index(index), np.float32(scaling.spread[index])
            physical = np.exp if logarithmic else np.asarray
            volumes[curve] = physical(trend[index] + unit * values[:, k])
            if std is not None:
                volumes[f"{curve}_std"] = unit * std[:, k] * (volumes[curve] if logarithmic else 1)
            if with_background and background is not None:
                name = "background" + f"_{curve}" * (len(model.target.curves) > 1)
                volumes[name] = physical(trend[index] + unit * background[:, k])
        return volumes

    def _std(
        self, anchor: Anchor, survey: Survey, traces: Array, spread: Array | None, guessed: Array
    ) -> Array:
        """In the network's units. `guessed`, (n,), is the share of the logs' variance left open."""
        assert anchor.blend is not None
        axis = survey.output_axis
        inside, remoteness = np.zeros(len(traces)), np.full(len(traces), FARTHEST)
        if self._match:
            nodes, weights, inside = self._match.weights(survey, traces)
            remoteness += inside * (weights * (anchor.remoteness[nodes] - FARTHEST)).sum(axis=1)
        level = np.outer(guessed, anchor.scatter**2)
        if anchor.foreign is not None:
            level += np.outer(1 - inside, anchor.foreign**2)
        unlogged = interpolate(anchor.unlogged, self.model.scaling.axis, axis).astype(np.float32)
        variance = anchor.blend.std(spread, remoteness, axis) ** 2 + unlogged**2
        return np.asarray(np.sqrt(variance + level[..., None].astype(np.float32)))
