"""Applying a trained model to a survey, or to any block of one."""

import time
from dataclasses import replace

import numpy as np
import torch
from scipy.ndimage import maximum_filter

from seisnet.core import Array, Progress, Result, Survey, TimeAxis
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
from seisnet.training.inference.survey_match import Location
from seisnet.training.inference.trained_model import TrainedModel
from seisnet.training.inference.workers import in_parallel
from seisnet.training.scaling import is_logarithmic
from seisnet.training.spikes import SPIKE_NOTE, WithoutSpikes

_CHUNK_SAMPLES = 2**17
_WORKING_COPIES = 11
_LARGE_SURVEY = 50_000  # traces, from which speed counts for more than the last digits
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
        # The last step mends what rounding does to the seismic band.
        self._rounded = model.data_fit is not None and survey.geometry.count >= _LARGE_SURVEY

        def on_nodes(*fields: Array) -> NodeField:
            return NodeField(np.concatenate(fields, 1), model.lags, scaling.axis)

        self._carried = None if model.carried_logs is None else on_nodes(model.carried_logs)
        if anchor:
            fields = anchor.correction, anchor.background if anchor.blend else None, anchor.beyond
            self._fields = on_nodes(*(f for f in (*fields, anchor.widening) if f is not None))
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
        seismic = WithoutSpikes(survey.seismic, model.scaling.rms)
        survey = replace(survey, seismic=seismic)
        near = self._near(survey, kept)
        estimate = self._estimate(survey, near, progress)
        if anchor and anchor.low_frequency:
            terms = stripe_terms(anchor.low_frequency, axis)
            remove_stripes(estimate.values, estimate.live, survey.geometry, terms, near)
        volumes: dict[str, Array] = {}

        def finish(traces: Array) -> None:
            part = estimate.part(np.searchsorted(near, traces))
            for name, values in self._volumes(survey, traces, part, with_background).items():
                if name not in volumes:
                    volumes[name] = np.zeros((count, axis.count), np.float32)
                volumes[name][traces] = values

        kept = np.arange(count) if kept is None else kept
        size = max(_CHUNK_SAMPLES // axis.count, 1)
        finish(kept[:1])  # allocates the volumes
        list(in_parallel(finish, [kept[k : k + size] for k in range(0, len(kept), size)]))
        seconds = {**model.diagnostics.get("seconds", {}), "predict": time.perf_counter() - started}
        diagnostics = {**model.diagnostics, "seconds": seconds}
        notes = (*model.notes, *[SPIKE_NOTE] * seismic.found)
        return Result(volumes, axis, diagnostics, model.history, notes=notes)

    def _near(self, survey: Survey, kept: Array | None) -> Array:
        """The traces within the smoothing's reach of `kept`: the rest of a halo is only input."""
        if kept is None:
            return np.arange(survey.geometry.count)
        grid = survey.geometry.grid
        reached = maximum_filter(np.isin(grid, kept), 2 * self._smoothing + 1)
        return np.union1d(grid[reached & (grid >= 0)], kept)

    def _locate(self, survey: Survey, traces: Array) -> Location:
        return self._match.locate(survey, traces) if self._match else Location.nowhere(len(traces))

    def _estimate(self, survey: Survey, traces: Array, progress: Progress | None) -> Estimate:
        def carried(batch: Array) -> Array:
            assert self._carried is not None
            return self._carried.at(self._locate(survey, batch), survey.axis)

        logs, scaling = carried if self._carried else None, self.model.scaling
        estimate = run_network(self.network, scaling, survey, traces, progress, logs, self._rounded)
        whole = self._curves == list(range(estimate.values.shape[1]))
        return estimate if whole else estimate.part(slice(None), self._curves)

    def _volumes(
        self, survey: Survey, traces: Array, estimate: Estimate, with_background: bool
    ) -> dict[str, Array]:
        """The target's curves in their own units. The `estimate` at `traces` is overwritten."""
        model, scaling, axis = self.model, self.model.scaling, survey.output_axis
        values, live, anchor = estimate.values, estimate.live, model.anchor
        seismic, std, background = survey.seismic[traces], None, None
        if anchor:
            location = self._locate(survey, traces)
            fields = self._fields.at(location, axis)
            values += fields[:, : values.shape[1]]
        if anchor and anchor.blend:
            ends = values.shape[1] * np.array([1, 2, 2 + (anchor.beyond is not None)])
            _, background, beyond, widening = np.split(fields, ends, 1)
            values = anchor.blend.result(values, background, beyond, axis)
            values[~live] = background[~live]
            guessed = np.where(live, 0.25 * ~is_live(seismic), 1)
            std = self._std(anchor, axis, location, estimate.spread, guessed, widening)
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
        self,
        anchor: Anchor,
        axis: TimeAxis,
        location: Location,
        spread: Array | None,
        guessed: Array,
        widening: Array,
    ) -> Array:
        """In the network's units. `guessed`, (n,), is the share of the logs' variance left open."""
        assert anchor.blend is not None
        inside, nearer = location.inside, anchor.remoteness[location.nodes] - FARTHEST
        remoteness = FARTHEST + inside * (location.weights * nearer).sum(axis=1)
        level = np.outer(guessed, anchor.scatter**2)
        if anchor.foreign is not None:
            level += np.outer(1 - inside, anchor.foreign**2)
        unlogged = interpolate(anchor.unlogged, self.model.scaling.axis, axis).astype(np.float32)
        added = 0.0 if anchor.widening is None else widening
        variance = anchor.blend.std(spread, remoteness, axis, added) ** 2 + unlogged**2
        std = np.sqrt(variance + level[..., None].astype(np.float32))
        return np.asarray(std if anchor.widest is None else np.minimum(std, anchor.widest[:, None]))
