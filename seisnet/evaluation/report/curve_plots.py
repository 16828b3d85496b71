"""Line plots: ties, wavelets, spectra, logs, crossplots and convergence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, MaxNLocator, NullFormatter
from scipy.signal import welch

from seisnet.core import Array, Survey, Tie, TimeAxis, Wavelet
from seisnet.core.numerics import interval_of
from seisnet.core.target import title_of, unit_of
from seisnet.evaluation.report.figures import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    TIME_LABEL,
    Picture,
    label_of,
    panels,
    picture,
)
from seisnet.evaluation.report.lettering import shortened


@dataclass(frozen=True, eq=False)
class LogComparison:
    """One curve at one well, each series (samples,) on the result's axis.

    `role` is `training`, `set-aside`, `blind`, or `left out` if the estimate was made without it.
    """

    well: str
    role: str
    log: Array
    estimate: Array
    deviation: Array | None = None
    background: Array | None = None


def tie_panels(survey: Survey, ties: Sequence[Tie]) -> Picture:
    """Up to four wells: the impedance log, synthetic against seismic, and the shifts."""
    widths = [1.2, 2, 0.9] * max(len(ties), 3)
    figure, axes = panels(
        3 * len(ties), len(widths), 5.2, 0.45, 0.12, sharey=True, width_ratios=widths
    )
    times = 1e3 * survey.axis.times
    wells = {well.name: well for well in survey.wells}
    for number, tie in enumerate(ties):
        log, traces, shifts = axes[3 * number : 3 * number + 3]
        if tie.well in wells:
            log.plot(wells[tie.well].log("impedance", survey.axis), times, color="black", lw=0.8)
        window = np.isfinite(tie.synthetic)
        peak = 4 * np.std(tie.seismic[window] if window.any() else tie.seismic) or 1
        for offset, trace, colour in ((-0.1, tie.synthetic, RED), (1.8, tie.seismic, "black")):
            wiggle = offset + np.clip(trace / peak, -1.1, 1.1)
            traces.plot(wiggle, times, color=colour, linewidth=0.7)
            traces.fill_betweenx(
                times, offset, wiggle, wiggle > offset, interpolate=True, color=colour, lw=0
            )
        traces.set_xticks([-0.1, 1.8], ["Synthetic", "Seismic"], size=7)
        traces.set_xlim(-1.3, 3)
        change = f"correlation {tie.correlation_before:.2f} → {tie.correlation:.2f}"
        traces.set_title(f"{shortened(tie.well)}\n{change}")
        shifts.plot(1e3 * tie.shifts, times, color=BLUE)
        limit = 1.5 * max(np.nanmax(np.abs(1e3 * tie.shifts), initial=0), 4)
        shifts.set(xlabel="Shift (ms)", xlim=(-limit, limit))
        shifts.set_xticks(np.array([-1, 0, 1]) * round(0.65 * limit))
        low, high = log.get_xlim()
        digits = 1 - int(np.floor(np.log10(0.6 * (high - low))))
        log.set_xticks(np.round(low + (high - low) * np.array([0.15, 0.8]), digits))
        log.set_xlabel("Impedance")
        for track in (log, shifts):
            track.tick_params(axis="x", labelsize=6.5)
            track.xaxis.label.set_fontsize(8)
            track.grid()
    _fit_times(axes[0], times, [tie.synthetic for tie in ties])
    return picture(figure, "Each well's synthetic against the seismic along it, after the tie.")


def spectra(
    wavelets: Mapping[str, Wavelet], sections: Mapping[str, Array], interval: float
) -> Picture:
    """Wavelets with their phase, and the mean spectra of (traces, samples) `sections`.

    Sections are in decibels below the peak of the first, and each wavelet below its own.
    """
    figure, axes = panels(3 if wavelets else 1, 3 if wavelets else 1, 3.3)
    amplitude, nyquist, reference = axes[len(axes) // 2], 0.5 / interval, 0.0
    for (name, section), colour in zip(sections.items(), ("black", GREY), strict=False):
        traces = np.nan_to_num(section).astype(np.float64)
        frequencies, power = welch(traces, 1 / interval, nperseg=min(traces.shape[1], 128))
        reference = reference or power.mean(axis=0).max() or 1.0
        amplitude.plot(frequencies, _decibels(power.mean(0) / reference), color=colour, label=name)
    for name, wavelet in wavelets.items():
        (line,) = axes[0].plot(1e3 * wavelet.times, wavelet.samples, label=name)
        size = 8 * len(wavelet.samples)
        padded = np.pad(wavelet.samples, (0, size - len(wavelet.samples)))
        spectrum = np.fft.rfft(np.roll(padded, -wavelet.centre))
        frequencies = np.fft.rfftfreq(size, wavelet.interval)
        power = np.abs(spectrum / np.abs(spectrum).max()) ** 2
        amplitude.plot(frequencies, _decibels(power), color=line.get_color(), label=name)
        phase = np.where(power > 0.05, np.degrees(np.angle(spectrum)), np.nan)
        axes[2].plot(frequencies, phase, ".", color=line.get_color(), markersize=2)
    if wavelets:
        axes[0].set(xlabel="Time (ms)", ylabel="Amplitude", title="Wavelet")
        axes[2].set(xlabel="Frequency (Hz)", ylabel="Phase (°)", title="Wavelet phase")
        axes[2].set(xlim=(0, nyquist), ylim=(-190, 190), yticks=range(-180, 181, 90))
    amplitude.set(xlabel="Frequency (Hz)", ylabel="Power (dB)", title="Spectra")
    amplitude.set(xlim=(0, nyquist), ylim=(-50, 3))
    amplitude.legend(fontsize=8, loc="upper right")
    for panel in axes:
        panel.grid()
    return picture(figure, "Spectra are averaged over the section shown.")


def shaping_operator(design: Mapping[str, Any], caption: str) -> Picture:
    """A coloured inversion: its `spectra` at `frequencies_hz`, and its `operator` at `times_ms`."""
    figure, (amplitude, operator) = panels(2, 2, 3.3)
    frequencies = np.array(design["frequencies_hz"], float)
    for name, values in design["spectra"].items():
        power = np.array(values, float) ** 2
        amplitude.plot(frequencies, _decibels(power / (np.nanmax(power) or 1)), label=name)
    amplitude.set(xlabel="Frequency (Hz)", ylabel="Power (dB below its peak)", title="Spectra")
    amplitude.set(xlim=(0, frequencies.max()), ylim=(-60, 3))
    amplitude.legend(fontsize=8, loc="upper right")
    operator.plot(design["times_ms"], design["operator"], color="black")
    operator.set(xlabel="Time (ms)", ylabel="Amplitude", title="Operator")
    for panel in (amplitude, operator):
        panel.grid()
    return picture(figure, caption)


def log_panels(curve: str, wells: Sequence[LogComparison], axis: TimeAxis) -> Picture:
    """Logs against estimates, a track a well."""
    figure, axes = panels(len(wells), max(len(wells), 4), 5.6, 0.8, 0.15, sharey=True, sharex=True)
    times = 1e3 * axis.times
    for track, well in zip(axes, wells, strict=True):
        track.plot(well.log, times, color="black", linewidth=0.8, label="Log")
        if well.background is not None:
            track.plot(well.background, times, "--", color=GREY, label="Background")
        colour = _role_colour(well.role)
        track.plot(well.estimate, times, color=colour, label=f"Estimate, {well.role} well")
        if well.deviation is not None:
            low, high = interval_of(well.estimate, well.deviation, bool(unit_of(curve)))
            label = "90% interval"
            track.fill_betweenx(times, low, high, color=ORANGE, alpha=0.35, lw=0, label=label)
        track.set_title(f"{shortened(well.well, 14)}\n{well.role}", size=9)
        track.xaxis.set_major_locator(MaxNLocator(2 if len(wells) > 5 else 4))
        track.grid()
    _fit_times(axes[0], times, [well.log for well in wells])
    axes[(len(axes) - 1) // 2].set_xlabel(label_of(curve))
    keys = {str(a.get_label()): a for track in axes for a in (*track.lines, *track.collections)}
    figure.legend(keys.values(), keys.keys(), loc="upper center", ncols=len(keys))
    return picture(figure, f"{title_of(curve)} at the wells.")


def crossplots(curves: Mapping[str, Sequence[LogComparison]]) -> Picture:
    """Estimate against log for each curve, with training wells apart from the others."""
    groups = [
        (curve, role, [well for well in wells if well.role == role])
        for curve, wells in curves.items()
        for role in dict.fromkeys(well.role for well in wells)
    ]
    figure, axes = panels(len(groups), 4 if len(groups) > 3 else 3, 3.3)
    for panel, (curve, role, wells) in zip(axes, groups, strict=True):
        pairs = np.concatenate([np.column_stack([well.log, well.estimate]) for well in wells])
        pairs = pairs[np.isfinite(pairs).all(axis=1)]
        pairs = pairs[:: 1 + len(pairs) // 5000]
        panel.plot(*pairs.T, ".", color=_role_colour(role), markersize=3, alpha=0.4, mew=0)
        ends = [pairs.min(), pairs.max()] if len(pairs) else []
        panel.plot(ends, ends, color="black", linewidth=0.7)
        panel.set(xlabel=f"Well log: {label_of(curve)}", ylabel="Estimate")
        panel.set_title(f"{role.capitalize()} wells")
        panel.locator_params(nbins=4)
        panel.grid()
    return picture(figure, "Estimates against logs. Only wells not trained on test the method.")


def convergence(history: Mapping[str, Sequence[float]]) -> Picture:
    figure, axes = panels(len(history), min(max(len(history), 2), 3), 2.6)
    for panel, (name, series) in zip(axes, history.items(), strict=True):
        values = np.array(series, dtype=np.float64)
        values[~np.isfinite(values)] = np.nan
        panel.plot(np.arange(1, len(values) + 1), values, "o-" if len(values) < 20 else "-", ms=3)
        known = values[np.isfinite(values)]
        if len(known) and known.min() > 0 and known.max() > 30 * known.min():
            panel.set_yscale("log")
            # The default labels of a logarithmic axis are mathtext.
            panel.yaxis.set_major_formatter(FormatStrFormatter("%g"))
            panel.yaxis.set_minor_formatter(NullFormatter())
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        panel.set(xlabel="Iteration", title=shortened(title_of(name), 40))
        panel.grid()
    return picture(figure, "Progress of the training or the solver.")


def _fit_times(axes: Axes, times: Array, series: Sequence[Array]) -> None:
    """Show the times at which any of `series` has values, and a little more."""
    known = times[np.isfinite(series).any(axis=0)]
    known = known if len(known) else times
    margin = 0.03 * np.ptp(known) + 4
    axes.set(ylim=(known[-1] + margin, known[0] - margin), ylabel=TIME_LABEL)


def _role_colour(role: str) -> str:
    return BLUE if role == "training" else RED


def _decibels(power: Array) -> Array:
    return 10 * np.log10(np.maximum(power, 1e-12))
