"""Applying a trained model to a survey, or to any block of one."""

import time

import numpy as np
import torch
from scipy.ndimage import maximum_filter

from seisnet.core import Array, Progress, Result, Survey
from seisnet.core.device import resolve_device
from seisnet.core.survey import is_live
from seisnet.core.time_axis import interpolate
from seisnet.training.calibration.calibrate import Anchor, stripe_terms
from seisnet.training.calibration.weighing import FARTHEST
from seisnet.training.inference.network_pass import (
    STRIPE_RADIUS,
    Estimate,
    remove_stripes,
    run_network,
)
from seisnet.training.inference.resampling import conform
from seisnet.training.inference.trained_model import TrainedModel
from seisnet.training.scaling import is_logarithmic

_CHUNK_SAMPLES = 2**19
_WORKING_COPIES = 8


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
        self._curves = [model.scaling.curves.index(curve) for curve in model.target.curves]
        destriped = model.anchor is not None and model.anchor.low_frequency > 0
        self._smoothing = STRIPE_RADIUS * destriped
        self.halo = int(np.abs(self.network.offsets).max()) + self._smoothing

    def bytes_per_trace(self, survey: Survey) -> int:
        series = _WORKING_COPIES * self.model.layout.outputs * survey.upsample + 3 * survey.channels
        return 4 * survey.axis.count * series

    def run(
        self, survey: Survey, progress: Progress | None = None, kept: Array | None = None
    ) -> Result:
        """The result of `survey`. With `kept`, it is right only at those traces."""
        started, model, axis = time.perf_counter(), self.model, survey.output_axis
        scaling, anchor = model.scaling, model.anchor
        if kept is None:
            kept = np.arange(survey.geometry.count)
            estimate = run_network(self.network, scaling, survey, kept, progress)
        else:
            estimate = self._estimate_near(survey, kept, progress)
        values = estimate.values[:, self._curves]
        spread = None if estimate.spread is None else estimate.spread[:, self._curves]
        if anchor and anchor.low_frequency:
            terms = stripe_terms(anchor.low_frequency, axis)
            values = remove_stripes(values, estimate.live, survey.geometry, terms)
        std = np.zeros_like(values) if anchor and anchor.blend else None
        chunks = np.array_split(kept, min(1 + values.size // _CHUNK_SAMPLES, len(kept)))
        for traces in chunks if anchor else ():
            assert anchor is not None
            own = None if spread is None else spread[traces]
            values[traces], error = self._anchored(
                anchor, survey, traces, values[traces], own, estimate.live[traces]
            )
            if std is not None:
                std[traces] = error
        volumes, trend = {}, scaling.trend_on(axis).astype(np.float32)
        for k, (curve, index) in enumerate(zip(model.target.curves, self._curves, strict=True)):
            unit, logarithmic = np.float32(scaling.spread[index]), is_logarithmic(curve)
            value = trend[index] + unit * values[:, k]
            volumes[curve] = np.exp(value, out=value) if logarithmic else value
            if std is not None:
                volumes[f"{curve}_std"] = unit * std[:, k] * (value if logarithmic else 1)
        seconds = {**model.diagnostics.get("seconds", {}), "predict": time.perf_counter() - started}
        diagnostics = {**model.diagnostics, "seconds": seconds}
        return Result(volumes, axis, diagnostics, model.history, notes=model.notes)

    def _estimate_near(self, survey: Survey, kept: Array, progress: Progress | None) -> Estimate:
        """Zero beyond the smoothing's reach: the rest of a halo is only the network's input."""
        grid = survey.geometry.grid
        near = grid[maximum_filter(np.isin(grid, kept), 2 * self._smoothing + 1) & (grid >= 0)]
        part = run_network(self.network, self.model.scaling, survey, near, progress)

        def placed(field: Array) -> Array:
            whole = np.zeros((survey.geometry.count, *field.shape[1:]), field.dtype)
            whole[near] = field
            return whole

        spread = None if part.spread is None else placed(part.spread)
        return Estimate(placed(part.values), spread, placed(part.live))

    def _anchored(
        self,
        anchor: Anchor,
        survey: Survey,
        traces: Array,
        values: Array,
        spread: Array | None,
        live: Array,
    ) -> tuple[Array, Array | None]:
        """The levelled and blended `values` of `traces`, and their standard deviation."""
        axis, trained = survey.output_axis, self.model.scaling.axis
        inside, remoteness = np.zeros(len(traces)), np.full(len(traces), FARTHEST)
        background = np.zeros_like(values)
        if self._match:
            nodes, weights, inside = self._match.weights(survey, traces)
            weights = (weights * inside[:, None]).astype(np.float32)

            def carried(field: Array) -> Array:
                mean = np.einsum("nk,nkct->nct", weights, field[nodes].astype(np.float32))
                return interpolate(mean, trained, axis)

            values = values + carried(anchor.correction)
            remoteness += (weights * (anchor.remoteness[nodes] - FARTHEST)).sum(axis=1)
            if anchor.blend:
                background = carried(anchor.background)
        if anchor.blend is None:
            return values, None
        values = anchor.blend.mix(np.stack([values, background]), axis)
        values[~live] = background[~live]
        variance = anchor.blend.std(spread, remoteness, axis) ** 2
        dead = ~is_live(survey.seismic[traces])
        guessed = np.where(live, 0.25 * dead, 1)[:, None, None] * anchor.scatter[:, None] ** 2
        return values, np.sqrt(
            variance + guessed + interpolate(anchor.unlogged, trained, axis) ** 2
        )
