"""The report of a run, and the page that compares methods: each one self-contained HTML file."""

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np

from seisnet.core import Array, Note, Result, Survey, TimeAxis, Traces, Truth, Well
from seisnet.core.survey import along_path
from seisnet.core.time_axis import interpolate
from seisnet.evaluation.report import curve_plots
from seisnet.evaluation.report.curve_plots import LogComparison
from seisnet.evaluation.report.cuts import View
from seisnet.evaluation.report.figures import Scale, figure_style
from seisnet.evaluation.report.page import Chapter, Tables, write_page
from seisnet.evaluation.report.section_plots import SectionPlotter, gallery
from seisnet.evaluation.report.volume_chapters import VolumeChapters, channel_names

_MAX_TIES, _MAX_LOGS = 12, 24  # wells drawn; the tables hold them all
_NO_TRUTH = Truth()


def write_report(
    path: str | PathLike[str],
    survey: Survey,
    result: Result | None,
    *,
    title: str,
    truth: Truth = _NO_TRUTH,
    tables: Tables = (),
    settings: str = "",
    blind_logs: Mapping[str, Mapping[str, Array]] | None = None,
) -> None:
    """Show a survey and whatever `result` holds. Only a bounded number of traces is read.

    Args:
        path: the HTML file to write; it needs no other file.
        survey: the input, with its ties and wavelets if it was prepared.
        result: None for a report of the ties alone.
        title: the page's heading.
        truth: blind wells and true volumes, to show beside the result.
        tables: headings with their rows, each row mapping column names to text or numbers.
        settings: the run's configuration, shown as it is.
        blind_logs: well name to curve to its (samples,) estimate on `survey.output_axis`, made
            with that well left out.

    Example:
        >>> case = seisnet.load_case("synthetic")
        >>> write_report("report.html", case.survey, None, title="The survey", truth=case.truth)
    """
    result = result or Result({}, survey.output_axis)
    view = View.through(survey, (*truth.wells, *survey.wells))
    plotter = SectionPlotter(view, survey.wells, truth.wells)
    volumes = VolumeChapters(plotter, survey, result, truth)
    mapped = survey.geometry.is_cube or survey.geometry.x is not None
    with figure_style():
        chapters = [
            Chapter("Survey", [plotter.base_map()] if mapped else [], facts=_facts(survey, truth)),
            Chapter("Scores", tables=tables),
            Chapter("Assumptions", notes=_notes(survey, result, truth)),
            _ties(survey),
            _spectra(survey, volumes),
            volumes.seismic(),
            volumes.properties(),
            volumes.uncertainty(),
            _logs(survey, result, truth, blind_logs or {}),
            volumes.interpretation(),
            volumes.time_lapse(),
            volumes.data_fit(),
            _run(result, settings),
        ]
    write_page(path, title, chapters)


def write_comparison(
    path: str | PathLike[str],
    *,
    title: str,
    tables: Tables,
    sections: Mapping[str, Mapping[str, tuple[Traces, TimeAxis]]],
) -> None:
    """Tables, and for each case its labelled (traces, samples) sections.

    The sections of a case share the colour scale of the first.
    """
    chapters = [Chapter("Scores", tables=tables)]
    with figure_style():
        for case, volumes in sections.items():
            shown = {}
            for label, (volume, axis) in volumes.items():
                traces = np.arange(0, volume.shape[0], -(-volume.shape[0] // 700))
                shown[label] = (traces + 1, volume[traces], axis)
            if shown:
                scale = Scale.spanning([next(iter(shown.values()))[1]], "")
                chapters.append(Chapter(case, [gallery(shown, scale, "Trace", f"{case}.")]))
    write_page(path, title, chapters)


def _facts(survey: Survey, truth: Truth) -> dict[str, str]:
    axis, (rows, columns) = survey.axis, survey.geometry.grid.shape
    layout = f"{rows} inlines by {columns} crosslines" if rows > 1 else "a 2-D line"
    facts = {
        "Traces": f"{survey.geometry.count:,}, on {layout}",
        "Time": f"{1e3 * axis.start:g} to {1e3 * axis.end:g} ms, every {1e3 * axis.interval:g} ms",
        "Angles": ", ".join(f"{angle:g}°" for angle in survey.angles),
        "Vintages": str(survey.channels) if survey.channels > 1 and not survey.angles else "",
        "Training wells": ", ".join(well.name for well in survey.wells),
        "Blind wells": ", ".join(well.name for well in truth.wells),
        "Level": "Relative: no well or model fixes it" if survey.relative else "",
    }
    return {name: value for name, value in facts.items() if value}


def _notes(survey: Survey, result: Result, truth: Truth) -> list[Note]:
    wells = (*survey.wells, *truth.wells)
    of_wells = [Note.of(note).about(well.name) for well in wells for note in well.notes]
    notes = dict.fromkeys(map(Note.of, [*survey.notes, *result.notes, *of_wells]))
    return sorted(notes, key=lambda note: note.level != "warning")


def _ties(survey: Survey) -> Chapter:
    rows = [
        {
            "Well": tie.well,
            "Correlation before": tie.correlation_before,
            "Correlation after": tie.correlation,
            "Bulk shift (ms)": f"{1e3 * tie.shift:+.1f}",
            "Largest velocity change": f"{tie.max_stretch:.1%}",
        }
        for tie in survey.ties
    ]
    ties, notes = survey.ties, []
    if len(ties) > _MAX_TIES:
        ties = tuple(sorted(ties, key=lambda tie: tie.correlation)[:_MAX_TIES])
        notes = [f"The {_MAX_TIES} poorest ties are drawn."]
    pictures = [curve_plots.tie_panels(survey, ties[k : k + 3]) for k in range(0, len(ties), 3)]
    return Chapter("Well ties", pictures, [("", rows)], notes=notes)


def _spectra(survey: Survey, volumes: VolumeChapters) -> Chapter:
    wavelets = dict(zip(channel_names(survey, "Wavelet"), survey.wavelets, strict=False))
    sections = {"Seismic": volumes.stacks[0].section}
    if volumes.residuals:
        sections["Residual"] = volumes.residuals[0].section
    picture = curve_plots.spectra(wavelets, sections, survey.axis.interval)
    return Chapter("Wavelet and spectra" if wavelets else "Spectrum", [picture])


def _logs(
    survey: Survey, result: Result, truth: Truth, blind_logs: Mapping[str, Mapping[str, Array]]
) -> Chapter:
    axis = result.axis

    def compare(well: Well, role: str, curve: str, name: str) -> LogComparison:
        log, path = well.log(curve, axis), well.traces_on(axis)
        if role == "left out":
            estimate = interpolate(blind_logs[well.name][curve], survey.output_axis, axis)
            return LogComparison(well.name, role, log, estimate)
        deviation = background = None
        if f"{name}_std" in result.volumes:
            deviation = along_path(result.volumes[f"{name}_std"], path)
        if curve in survey.background:
            background = along_path(survey.background[curve], well.traces_on(survey.axis))
            background = interpolate(background, survey.axis, axis)
        estimate = along_path(result.volumes[name], path)
        return LogComparison(well.name, role, log, estimate, deviation, background)

    curves: dict[str, list[LogComparison]] = {}
    for name in result.volumes:
        curve = "impedance" if name == "impedance_1" else name  # logs go with the first vintage
        roles = [(well, "blind") for well in truth.wells]
        roles += [(w, "left out") for w in survey.wells if curve in blind_logs.get(w.name, {})]
        roles += [(well, "training") for well in survey.wells]
        if logged := [(well, role) for well, role in roles if well.valid(curve, axis).any()]:
            curves[curve] = [compare(well, role, curve, name) for well, role in logged]
    pictures = [
        curve_plots.log_panels(curve, part, axis)
        for curve, wells in curves.items()
        for part in _pages(wells[:_MAX_LOGS], 8)
    ]
    if curves:
        pictures.append(curve_plots.crossplots(curves))
    cut_short = any(len(wells) > _MAX_LOGS for wells in curves.values())
    notes = [f"The first {_MAX_LOGS} logs are drawn; the crossplots hold all."] * cut_short
    return Chapter("At the wells", pictures, notes=notes)


def _pages(wells: Sequence[LogComparison], most: int) -> list[Sequence[LogComparison]]:
    size = -(-len(wells) // -(-len(wells) // most))
    return [wells[start : start + size] for start in range(0, len(wells), size)]


def _run(result: Result, settings: str) -> Chapter:
    history = {name: values for name, values in result.history.items() if len(values)}
    pictures = [curve_plots.convergence(history)] if history else []
    return Chapter("The run", pictures, facts=dict(_flat(result.diagnostics)), verbatim=settings)


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value
