"""The report of a run, and the page that compares methods: each one self-contained HTML file."""

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np

from seisnet.core import Array, Note, Result, Survey, TimeAxis, Traces, Truth
from seisnet.evaluation.report import curve_plots, volume_chapters, well_chapters
from seisnet.evaluation.report.cuts import View
from seisnet.evaluation.report.figures import Scale, figure_style
from seisnet.evaluation.report.layers_chapter import along_horizons, layers
from seisnet.evaluation.report.page import Chapter, Tables, write_page
from seisnet.evaluation.report.section_plots import SectionPlotter, gallery
from seisnet.evaluation.report.time_lapse_chapter import time_lapse
from seisnet.evaluation.report.volumes import Volumes, channel_names
from seisnet.wells.ties.strays import names_set_aside, wells_in_use

_NO_TRUTH = Truth()
_SHAPING = "coloured"  # the diagnostics that hold a coloured inversion's spectra and operator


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
    verdict: Sequence[Mapping[str, str]] = (),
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
        verdict: the lines that `judge` gave, to open the page with.

    Example:
        >>> case = seisnet.load_case("synthetic")
        >>> write_report("report.html", case.survey, None, title="The survey", truth=case.truth)
    """
    result = result or Result({}, survey.output_axis)
    view = View.through(survey, (*truth.wells, *survey.wells))
    plotter = SectionPlotter(view, survey.wells, truth.wells)
    volumes, notes = Volumes(plotter, survey, result, truth), _notes(survey, result, truth)
    mapped = survey.geometry.is_cube or survey.geometry.x is not None
    with figure_style():
        base_map = [plotter.maps.base_map()] if mapped else []
        chapters = [
            Chapter("Verdict", verdict=verdict),
            Chapter("Warnings", notes=[note for note in notes if note.level == "warning"]),
            Chapter("Notes", folds=_folded([note for note in notes if note.level != "warning"])),
            Chapter("Scores", tables=tables),
            Chapter("Survey", base_map, facts=_facts(survey, truth)),
            well_chapters.ties(survey),
            _spectra(volumes),
            volume_chapters.seismic(volumes),
            layers(volumes),
            volume_chapters.properties(volumes),
            along_horizons(volumes),
            volume_chapters.uncertainty(volumes),
            well_chapters.logs(survey, result, truth, blind_logs or {}),
            volume_chapters.interpretation(volumes),
            time_lapse(volumes),
            volume_chapters.data_fit(volumes),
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
                scale = Scale.of_property([next(iter(shown.values()))[1]], "")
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
        "Training wells": ", ".join(well.name for well in wells_in_use(survey).wells),
        "Wells set aside": ", ".join(sorted(names_set_aside(survey))),
        "Blind wells": ", ".join(well.name for well in truth.wells),
        "Level": "Relative: no well or model fixes it" if survey.relative else "",
    }
    return {name: value for name, value in facts.items() if value}


def _notes(survey: Survey, result: Result, truth: Truth) -> list[Note]:
    wells = (*survey.wells, *truth.wells)
    of_wells = [Note.of(note).about(well.name) for well in wells for note in well.notes]
    return list(dict.fromkeys(map(Note.of, [*survey.notes, *result.notes, *of_wells])))


def _folded(notes: Sequence[Note]) -> dict[str, dict[str, list[Note]]]:
    """By well and then topic; those about no well come first, a fold for each topic."""
    folds: dict[str, dict[str, list[Note]]] = {}
    for note in sorted(notes, key=lambda note: note.well is not None):
        topic = note.topic.capitalize()
        fold, group = (topic, "") if note.well is None else (f"Well {note.well}", topic)
        folds.setdefault(fold, {}).setdefault(group, []).append(note)
    return folds


def _spectra(volumes: Volumes) -> Chapter:
    survey = volumes.survey
    wavelets = dict(zip(channel_names(survey, "Wavelet"), survey.wavelets, strict=False))
    sections = {"Seismic": volumes.stacks[0].section}
    if volumes.residuals:
        sections["Residual"] = volumes.residuals[0].section
    pictures = [curve_plots.spectra(wavelets, sections, survey.axis.interval)]
    designs = volumes.result.diagnostics.get(_SHAPING, [])
    designs = [designs] if isinstance(designs, Mapping) else designs
    for name, design in zip(channel_names(survey, "Coloured inversion"), designs, strict=False):
        caption = f"{name}: the operator shapes the seismic's spectrum to that of the wells' logs."
        pictures.append(curve_plots.shaping_operator(design, caption))
    return Chapter("Wavelet and spectra" if wavelets else "Spectrum", pictures)


def _run(result: Result, settings: str) -> Chapter:
    history = {name: values for name, values in result.history.items() if len(values)}
    pictures = [curve_plots.convergence(history)] if history else []
    facts = {name: value for name, value in result.diagnostics.items() if name != _SHAPING}
    return Chapter("The run", pictures, facts=dict(_flat(facts)), verbatim=settings)


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value
