"""A well's reflectivity beside its seismic trace: what ties and wavelet estimates work on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import torch
from scipy.ndimage import binary_erosion, binary_opening, uniform_filter1d
from scipy.signal import fftconvolve, resample_poly

from seisnet.core import Array, Survey, TimeAxis, Wavelet, Well
from seisnet.core.target import ELASTIC_CURVES
from seisnet.physics import reflectivity, zoeppritz
from seisnet.physics.forward import stack_wavelets
from seisnet.physics.mutes import is_lacking, is_muted
from seisnet.wells.lazy_volume import bridge_gaps
from seisnet.wells.logs.curves import DEPTH_CURVE, complete_curves, has_curves, with_elastic

_MARGIN = 0.2  # s of log beyond the seismic whose reflections still reach into it
_EDGE = 0.012  # s left out at a log's ends, where unlogged reflectors interfere
_SHORT_GAP = 0.012  # s
_LOUDNESS_WINDOW = 0.15  # s
_OVERSAMPLING = 5
MIN_SAMPLES = 16


@dataclass(frozen=True, eq=False)
class WellTrace:
    """One well against the seismic. Vintages count as one channel, the first.

    Attributes:
        reflectivity: (channels, output samples), with `margin` seismic samples more at each end.
        seismic: (channels, samples) along the well.
        used: (samples,) the tie window: logged, and not muted.
        converted: the well came from depth, so its times are an estimate from the start.
    """

    survey: Survey
    reflectivity: Array
    seismic: Array
    used: Array
    margin: int
    converted: bool

    @classmethod
    def of(
        cls, well: Well, survey: Survey, window: Sequence[float] | None = None
    ) -> "WellTrace | None":
        """None if the well has too little log on live seismic; `window` is in seconds."""
        axis, step = survey.axis, survey.upsample
        margin = min(int(np.ceil(_MARGIN / axis.interval)), axis.count)
        wide = TimeAxis(axis.start - margin * axis.interval, axis.interval, axis.count + 2 * margin)
        completed, names = _reflecting(well, survey)
        logs = np.stack([completed.log(name, wide.upsampled(step)) for name in names])
        known = np.asarray((logs >= 0 if names == ELASTIC_CURVES else logs > 0).all(axis=0))
        seismic = survey.seismic_at(well)[: max(len(survey.angles), 1)].astype(np.float64)

        # Gardner's density is a poor guide to reflections, so it ties only for want of better.
        measured = known & well.valid("density", wide.upsampled(step))
        inside = slice(margin * step, -margin * step)
        logged = (measured if measured[inside].sum() > known[inside].sum() / 2 else known)[::step]
        gaps = binary_opening(~logged, _span(_SHORT_GAP, axis), border_value=1)
        used = binary_erosion(~gaps, _span(2 * _EDGE, axis))[margin:-margin]
        used &= ~is_muted(np.abs(seismic).max(axis=0))
        if window is not None:
            used &= (axis.times >= window[0] - 1e-9) & (axis.times <= window[1] + 1e-9)
        if used.sum() < MIN_SAMPLES:
            return None
        bridged = torch.tensor(
            np.array([_without_aliasing(completed, name, wide.upsampled(step)) for name in names])
        )
        if names == ELASTIC_CURVES:
            series = zoeppritz(bridged[0], bridged[1], bridged[2], survey.angles).numpy()
        else:
            series = reflectivity(bridged.log()).numpy().repeat(len(seismic) // len(names), axis=0)
        if np.abs(series[:, margin * step : -margin * step]).max() < 1e-9:
            return None
        return cls(survey, series, seismic, used, margin, DEPTH_CURVE in well.curves)

    @cached_property
    def heard(self) -> Array:
        """(channels, samples) False where a stack is dead or muted, though another is not."""
        return ~is_lacking(self.seismic)

    @property
    def live_channels(self) -> Array:
        """(channels,) which stacks have data in the tie window."""
        return np.asarray(self.heard[:, self.used].any(axis=1))

    def convolved(self, wavelets: Array, channel: int | slice = slice(None)) -> Array:
        """(n, samples) synthetics for (n, odd length) wavelets at the output interval."""
        step, half = self.survey.upsample, wavelets.shape[-1] // 2
        full = fftconvolve(np.atleast_2d(self.reflectivity[channel]), wavelets, axes=-1)
        return full[:, half + self.margin * step :: step][:, : self.survey.axis.count]

    def synthetic(self, wavelets: Sequence[Wavelet]) -> Array:
        """(channels, samples), as the survey's forward model gives it, with each stack's mute."""
        interval = self.survey.output_axis.interval
        return self.convolved(stack_wavelets(wavelets[: len(self.seismic)], interval)) * self.heard

    def correlation(self, wavelets: Sequence[Wavelet]) -> float:
        """Pearson's correlation in the tie window, averaged over the live channels."""
        pair = (self.synthetic(wavelets)[:, self.used], self.seismic[:, self.used])
        a, b = (unit_rows(x - x.mean(axis=1, keepdims=True)) for x in pair)
        return float((a * b).sum(axis=1)[self.live_channels].mean())

    def weights(self, synthetic: Array) -> Array:
        """(samples,) weights that keep a loud stretch of bad log from ruling the fit."""
        length = len(_span(_LOUDNESS_WINDOW, self.survey.axis))
        power = (unit_rows(synthetic * self.used) ** 2).mean(axis=0) * self.used.sum()
        heard = (unit_rows(self.seismic * self.used) ** 2).mean(axis=0) * self.used.sum()
        power, heard = (uniform_filter1d(x, length) for x in (power, heard))
        return self.used / np.maximum(power / (heard + 0.5), 1)


def heard_in(traces: Iterable[WellTrace], channel: int) -> list[WellTrace]:
    """`traces` with their windows cut to where one stack has data; without those left too short."""
    cut = (replace(trace, used=trace.used & trace.heard[channel]) for trace in traces)
    return [trace for trace in cut if trace.used.sum() >= MIN_SAMPLES]


def unit_rows(rows: Array) -> Array:
    """Each row with a norm of 1; a row of zeros stays."""
    norms = np.linalg.norm(rows, axis=-1, keepdims=True)
    return rows / np.where(norms > 0, norms, 1)


def independent_share(series: Array) -> float:
    """The share of the samples of (..., samples) band-limited series that are independent."""
    power = np.abs(np.fft.rfft(np.atleast_2d(series), axis=-1)) ** 2
    smooth = uniform_filter1d(power.mean(axis=0), max(power.shape[1] // 10, 3))
    return float(smooth.mean() ** 2 / np.mean(smooth**2)) if smooth.any() else 1.0


def _reflecting(well: Well, survey: Survey) -> tuple[Well, tuple[str, ...]]:
    """The completed well, and its curves that the seismic is modelled from."""
    well, target = complete_curves(well, survey), survey.target
    if target.reflects and target.name != "elastic":
        return well, target.curves
    if target.name == "elastic" or (survey.angles and has_curves(well, ("vp",))):
        return with_elastic(well), ELASTIC_CURVES
    return well, ("impedance",)


def _without_aliasing(well: Well, curve: str, axis: TimeAxis) -> Array:
    """A log on `axis` with its gaps bridged, less the thin beds that averaging folds into band."""
    factor = _OVERSAMPLING if well.axis.interval < 0.6 * axis.interval else 1
    log = well.log(curve, axis.upsampled(factor))
    log = bridge_gaps(np.where(log >= 0 if curve == "vs" else log > 0, log, np.nan))
    if factor == 1:
        return log
    averaged = uniform_filter1d(np.log(np.maximum(log, 1e-6)), factor, mode="nearest")
    return np.exp(
        resample_poly(averaged - averaged.mean(), 1, factor, padtype="edge") + averaged.mean()
    )


def _span(seconds: float, axis: TimeAxis) -> Array:
    return np.ones(2 * round(seconds / axis.interval / 2) + 1, bool)
