"""`write=`: the volumes that follow from any method's result, block by block."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import torch
from scipy.fft import dct, idct

from seisnet.core import Array, InputError, Note, Progress, Result, Survey, Traces
from seisnet.core.job import Job
from seisnet.core.numerics import interval_of, sinc_resampling
from seisnet.core.survey import is_live
from seisnet.core.time_axis import interpolate
from seisnet.physics import ForwardModel
from seisnet.wells import with_geological_time

FURTHER_VOLUMES = (
    "background",
    "residual",
    "synthetic",
    "relative",
    "p10",
    "p90",
    "geological_time",
)
_PERCENTILES = ("p10", "p90")
_Z_80 = 1.2816  # standard deviations from the median to either of them
_MODELLED = ("synthetic", "residual")
_LOW_CUTS = (4.0, 10.0)  # Hz
_SINC_LOBES = 8
_CHUNK_SAMPLES = 2**19
_NO_UNCERTAINTY = (
    "this method gives no uncertainty. Use solver=bayesian, or a network that is trained with "
    "trainer.holdout_folds, as model=default is"
)
_NO_BACKGROUND = (
    "this network is not blended with a background. Train it with trainer.holdout_folds, as "
    "model=default is, or take the background from `seisnet invert`"
)


def checked_names(write: Iterable[str] | str | None) -> tuple[str, ...]:
    """The names in `write`, each once."""
    given = [write] if isinstance(write, str) or not isinstance(write, Iterable | None) else write
    names = [str(name).lower() for name in given or ()]
    if unknown := [name for name in names if name not in FURTHER_VOLUMES]:
        raise InputError(
            f"write=[{unknown[0]}] is unknown. Choose from {', '.join(FURTHER_VOLUMES)}."
        )
    return tuple(dict.fromkeys(names))


def check_training(names: Iterable[str], survey: Survey, blended: bool) -> None:
    """Refuse what a network that is yet to be trained on `survey` will not give."""
    for name in names:
        if name in _MODELLED:
            _check_reflects(name, survey)
        elif name in (*_PERCENTILES, "background") and not blended:
            raise _refusal(name, _NO_BACKGROUND if name == "background" else _NO_UNCERTAINTY)


def with_further_volumes(job: Job, names: tuple[str, ...], gain: Array | float = 1.0) -> Job:
    """`job`, whose results also hold the `names`; refused now if they cannot.

    `gain` is what brought each stack of the input to the amplitudes of `job.survey`.
    """
    if not names:
        return job
    survey = job.survey
    if "geological_time" in names and not _has_geological_time(survey):
        survey = with_geological_time(survey)
    maker = _Maker(names, _low_cut(survey), np.reshape(gain, (-1, 1)).astype(np.float32))
    # What a method gives, a user's too, is learned by running it on two traces.
    row, column = divmod(
        int(survey.geometry.cells[survey.sample_traces(8)[0]]), survey.geometry.grid.shape[1]
    )
    probe, _ = survey.crop(slice(row, row + 1), slice(column, column + 2))
    found = job.run(probe, None, column, None)
    recipes = maker.recipes(probe, found)
    notes = maker.notes()

    def run(block: Survey, progress: Progress | None, first: int, kept: Array | None) -> Result:
        result = job.run(block, progress, first, kept)
        made = _computed(maker.recipes(block, result), block, kept)
        return replace(result, volumes={**result.volumes, **made}, notes=(*result.notes, *notes))

    extra = 4 * survey.output_axis.count * len(recipes)
    return replace(job, survey=survey, run=run, bytes_per_trace=job.bytes_per_trace + extra)


Recipe = Callable[[Array], Array]
"""From (n,) trace indices to (n, output samples)."""


@dataclass(frozen=True, eq=False)
class _Maker:
    names: tuple[str, ...]
    low_cut: float
    gain: Array

    def recipes(self, survey: Survey, result: Result) -> dict[str, Recipe]:
        """How to make each volume that is wanted, and that the method does not give itself."""
        recipes: dict[str, Recipe] = {}
        for name in self.names:
            if {name, f"{name}_1", f"{name}_{survey.target.curves[0]}"} & set(result.volumes):
                continue
            if name == "geological_time":
                parts = {"": _geological_time(survey)}
            elif name == "background":
                parts = _backgrounds(survey)
            elif name in _MODELLED:
                parts = self._modelled(name, survey, result)
            else:
                parts = {
                    suffix: self._from_property(name, survey, result, curve)
                    for suffix, curve in _properties(name, survey, result).items()
                }
            single = len(parts) == 1
            recipes |= {name if single else f"{name}_{key}": part for key, part in parts.items()}
        return recipes

    def notes(self) -> list[Note]:
        if "relative" not in self.names:
            return []
        text = f"relative.sgy is the estimate less its frequencies below {self.low_cut:.3g} Hz."
        return [Note(text, "info", "background")]

    def _from_property(self, name: str, survey: Survey, result: Result, curve: str) -> Recipe:
        volume, logarithmic = result.volumes[curve], survey.target.logarithmic
        if name == "relative":
            cut = self.low_cut * result.axis.interval
            return lambda traces: _relative(volume[traces], cut, logarithmic)
        if f"{curve}_std" not in result.volumes:
            raise _refusal(name, _NO_UNCERTAINTY)
        std, side = result.volumes[f"{curve}_std"], _PERCENTILES.index(name)
        return lambda traces: interval_of(volume[traces], std[traces], logarithmic, _Z_80)[side]

    def _modelled(self, name: str, survey: Survey, result: Result) -> dict[str, Recipe]:
        _check_reflects(name, survey)
        volumes = [result.volumes[curve] for curve in _properties(name, survey, result).values()]
        if not survey.wavelets:
            raise _refusal(name, "this method has no wavelet")
        physics = ForwardModel.for_survey(survey)
        physics.upsample = 1  # every volume of a result is on its output axis
        finer = (
            sinc_resampling(survey.axis, result.axis, _SINC_LOBES) if survey.upsample > 1 else None
        )

        def stack(channel: int, traces: Array) -> Array:
            logs = torch.from_numpy(np.stack([each[traces] for each in volumes], 1)).float().log()
            values = physics(logs).numpy()
            if name == "residual":
                recorded = survey.seismic[traces]
                live = is_live(recorded)[:, None, None]
                values = live * ((recorded if finer is None else recorded @ finer) - values)
            return (values / self.gain)[:, channel]

        return {str(k + 1): partial(stack, k) for k in range(survey.channels)}


def _computed(recipes: Mapping[str, Recipe], block: Survey, kept: Array | None) -> dict[str, Array]:
    """A few traces at a time, so that only the volumes themselves take memory."""
    count, samples = block.geometry.count, block.output_axis.count
    wanted, step = np.arange(count) if kept is None else kept, max(_CHUNK_SAMPLES // samples, 1)
    volumes = {name: np.zeros((count, samples), np.float32) for name in recipes}
    for start in range(0, len(wanted), step):
        traces = wanted[start : start + step]
        for name, recipe in recipes.items():
            volumes[name][traces] = recipe(traces)
    return volumes


def _properties(name: str, survey: Survey, result: Result) -> dict[str, str]:
    """The estimates among the result's volumes, by what tells each from the others."""
    curves = survey.target.curves
    if set(curves) <= set(result.volumes):
        return {curve: curve for curve in curves}
    vintages = {str(k + 1): f"{curves[0]}_{k + 1}" for k in range(survey.channels)}
    if set(vintages.values()) <= set(result.volumes):
        return vintages
    raise _refusal(name, f"this method gives no {survey.target.name}")


def _backgrounds(survey: Survey) -> dict[str, Recipe]:
    curves = survey.target.curves
    if not set(curves) <= set(survey.background):
        raise _refusal("background", _NO_BACKGROUND)
    return {curve: partial(_on_output_axis, survey.background[curve], survey) for curve in curves}


def _has_geological_time(survey: Survey) -> bool:
    """A survey that was resampled for a network has one on another axis."""
    ages = survey.geological_time
    return ages is not None and ages.shape[1] == survey.axis.count


def _geological_time(survey: Survey) -> Recipe:
    ages = survey.geological_time
    assert ages is not None
    return lambda traces: 1e3 * _on_output_axis(ages, survey, traces)


def _on_output_axis(volume: Traces, survey: Survey, traces: Array) -> Array:
    return interpolate(volume[traces], survey.axis, survey.output_axis)


def _relative(values: Array, cut: float, logarithmic: bool) -> Array:
    """(n, samples) less their zero-phase low-pass; `cut` is in cycles a sample."""
    series, count = np.log(values) if logarithmic else values, values.shape[1]
    # The filter mirrors the ends, which would fold a trend into a kink.
    line = np.polynomial.polynomial.polyfit(np.arange(count), series.T, 1)
    trend = line[0][:, None] + line[1][:, None] * np.arange(count)
    response = 1 / (1 + (np.arange(count) / (2 * count * cut)) ** 6)
    low = trend + idct(dct(series - trend) * response)
    return values - (np.exp(low) if logarithmic else low)


def _low_cut(survey: Survey) -> float:
    """Where the wavelet first reaches a quarter of its peak amplitude, in Hz."""
    if not survey.wavelets:
        return float(np.mean(_LOW_CUTS))
    wavelet = survey.wavelets[0]
    size = max(len(wavelet.samples), round(4 / wavelet.interval))
    amplitudes = np.abs(np.fft.rfft(wavelet.samples, size))
    first = np.argmax(amplitudes >= amplitudes.max() / 4)
    return float(np.clip(first / (size * wavelet.interval), *_LOW_CUTS))


def _check_reflects(name: str, survey: Survey) -> None:
    if not survey.target.reflects:
        raise _refusal(name, f"seismic cannot be modelled from {survey.target.name} alone")


def _refusal(name: str, reason: str) -> InputError:
    return InputError(f"write=[{name}] cannot be given: {reason}.")
