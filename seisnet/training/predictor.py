"""Applying a trained model to a survey, or to any block of one."""

import time

import numpy as np
import torch

from seisnet.core import Array, Progress, Result, Survey
from seisnet.core.device import resolve_device
from seisnet.core.survey import is_live
from seisnet.core.time_axis import interpolate
from seisnet.training.anchoring import Anchor, stripe_terms
from seisnet.training.blending import FARTHEST
from seisnet.training.conforming import conform
from seisnet.training.inference import STRIPE_RADIUS, remove_stripes, run_network
from seisnet.training.model import TrainedModel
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
        self.halo = int(np.abs(self.network.offsets).max()) + STRIPE_RADIUS * destriped

    def bytes_per_trace(self, survey: Survey) -> int:
        series = _WORKING_COPIES * self.model.layout.outputs * survey.upsample + 3 * survey.channels
        return 4 * survey.axis.count * series

    def run(self, survey: Survey, progress: Progress | None = None) -> Result:
        started, model, axis = time.perf_counter(), self.model, survey.output_axis
        scaling, anchor, everything = model.scaling, model.anchor, np.arange(survey.geometry.count)
        estimate = run_network(self.network, scaling, survey, everything, progress)
        values = estimate.values[:, self._curves]
        spread = None if estimate.spread is None else estimate.spread[:, self._curves]
        if anchor and anchor.low_frequency:
            terms = stripe_terms(anchor.low_frequency, axis)
            values = remove_stripes(values, estimate.live, survey.geometry, terms)
        std = np.empty_like(values) if anchor and anchor.blend else None
        chunks = np.array_split(everything, min(1 + values.size // _CHUNK_SAMPLES, len(values)))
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
