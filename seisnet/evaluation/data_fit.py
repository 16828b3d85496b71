"""How well a result explains the seismic, measured on a bounded sample of traces."""

from collections.abc import Iterator

import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import resample_poly

from seisnet.core import Array, Result, Survey
from seisnet.core.time_axis import interpolate
from seisnet.physics import ForwardModel, reflectivity, zoeppritz

_TAPS = 41  # of the wavelet that the seismic match is free to choose
_MATCHED_SAMPLES, _CHUNK_SAMPLES = 2**19, 2**15


def reflecting_volumes(result: Result, survey: Survey) -> tuple[str, ...]:
    """The volumes that the seismic is modelled from; none if the result lacks them."""
    vintages = tuple(f"impedance_{k + 1}" for k in range(survey.channels))
    for names in (survey.target.curves, vintages) if survey.target.reflects else ():
        if set(names) <= set(result.volumes):
            return names
    return ()


def data_misfit(result: Result, survey: Survey) -> float | None:
    """RMS of modelled minus recorded seismic, over the RMS of the recorded.

    It uses the survey's own wavelets; None if there are none, or the result cannot be modelled.
    """
    names = reflecting_volumes(result, survey)
    if not (survey.wavelets and names):
        return None
    traces = survey.sample_traces(500)
    logs = interpolate(_logarithms(result, names, traces), result.axis, survey.output_axis)
    whole = np.isfinite(logs).all(axis=(1, 2))
    if not whole.any():
        return None
    modelled = ForwardModel.for_survey(survey)(torch.tensor(logs[whole]).float()).numpy()
    recorded = survey.seismic[traces[whole]].astype(np.float64)
    return float(np.linalg.norm(modelled - recorded) / np.linalg.norm(recorded))


def seismic_match(
    result: Result, survey: Survey, window: tuple[float, float] | None = None
) -> list[float]:
    """For each stack, its correlation with the result's reflectivity under the best wavelet.

    That is the one wavelet of 41 samples that fits by least squares, so the score needs no well
    and does not depend on the survey's wavelet. Dead traces and mutes are left out.

    Args:
        result: with impedance, elastic impedance, or Vp, Vs and density.
        survey: whose traces it lies on. About half a million samples of each stack are read.
        window: start and end in seconds; by default all.

    Returns:
        A value from 0 to 1 for each stack or vintage; none if the result has no reflectivity, or
        there are too few samples to fit the wavelet.
    """
    names, times = reflecting_volumes(result, survey), survey.axis.times
    if not names:
        return []
    start, end = window or (-np.inf, np.inf)
    inside = (times > start - 1e-6) & (times < end + 1e-6)
    # Sums of products of the lagged reflectivities, a constant and the seismic.
    moments = np.zeros((survey.channels, _TAPS + 2, _TAPS + 2))
    for seismic, series in _reflectivities(result, survey, names):
        for channel, (stack, one) in enumerate(zip(seismic, series, strict=True)):
            used = inside & _unmuted(stack) & np.isfinite(one).all(axis=-1, keepdims=True)
            lagged = sliding_window_view(np.pad(one, ((0, 0), (_TAPS // 2,) * 2)), _TAPS, axis=-1)
            columns = np.column_stack([lagged[used], np.ones(used.sum()), stack[used]])
            moments[channel] += columns.T @ columns
    if moments[:, _TAPS, _TAPS].min() < 4 * _TAPS:
        return []
    return [_best_correlation(each) for each in moments]


def _reflectivities(
    result: Result, survey: Survey, names: tuple[str, ...]
) -> Iterator[tuple[Array, Array]]:
    """Chunks of seismic and reflectivity, both (channels, traces, samples) on the seismic axis."""
    count = survey.axis.count
    traces = survey.sample_traces(max(_MATCHED_SAMPLES // count, 16))
    step = max(round(survey.axis.interval / result.axis.interval), 1)
    for part in np.array_split(traces, min(1 + len(traces) * count // _CHUNK_SAMPLES, len(traces))):
        logs = _logarithms(result, names, part)
        fine = torch.tensor(interpolate(logs, result.axis, survey.axis.upsampled(step)))
        if survey.target.name == "elastic":
            vp, vs, density = fine.exp().unbind(1)
            series = zoeppritz(vp, vs, density, survey.angles).numpy()
        else:
            series = reflectivity(fine).numpy()
        series = resample_poly(series, 1, step, axis=-1, window=("kaiser", 3.0))
        seismic = survey.seismic[part]
        yield seismic.swapaxes(0, 1), np.broadcast_to(series, seismic.shape).swapaxes(0, 1)


def _logarithms(result: Result, names: tuple[str, ...], traces: Array) -> Array:
    """(traces, names, samples); NaN for the zeros that mark where there is no estimate."""
    values = np.stack([result.volumes[name][traces] for name in names], axis=1).astype(np.float64)
    # Water has no shear velocity, and that is an estimate.
    fluid = np.array([name == "vs" for name in names])[:, None] & (values == 0)
    return np.log(np.where(values > 0, values, np.where(fluid, 1e-6, np.nan)))


def _unmuted(stack: Array) -> Array:
    """(traces, samples): between the first and the last sample that is not zero."""
    heard = stack != 0
    from_below = np.logical_or.accumulate(heard[:, ::-1], axis=1)[:, ::-1]
    return np.logical_or.accumulate(heard, axis=1) & from_below


def _best_correlation(moments: Array) -> float:
    gram, sums, cross = moments[:_TAPS, :_TAPS], moments[_TAPS], moments[:_TAPS, -1]
    wavelet, count = np.linalg.lstsq(gram, cross, rcond=1e-12)[0], sums[_TAPS]
    modelled, recorded = wavelet @ sums[:_TAPS], sums[-1]
    covariance = wavelet @ cross - modelled * recorded / count
    variances = (
        wavelet @ gram @ wavelet - modelled**2 / count,
        moments[-1, -1] - recorded**2 / count,
    )
    return float(covariance / np.sqrt(np.prod(variances))) if min(variances) > 0 else 0.0
