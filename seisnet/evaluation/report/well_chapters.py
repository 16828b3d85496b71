"""The chapters that show the wells: their ties, and their logs against the result."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from seisnet.core import Array, Result, Survey, Truth, Well
from seisnet.core.survey import along_path
from seisnet.core.time_axis import interpolate
from seisnet.evaluation.report import curve_plots
from seisnet.evaluation.report.curve_plots import LogComparison
from seisnet.evaluation.report.page import Chapter
from seisnet.wells.ties.strays import names_set_aside

_MAX_TIES, _MAX_LOGS = 12, 24  # wells drawn; the tables hold them all
_Well = TypeVar("_Well")


def ties(survey: Survey) -> Chapter:
    rows = [
        {
            "Well": tie.well + " (set aside)" * tie.set_aside,
            "Correlation before": tie.correlation_before,
            "Correlation after": tie.correlation,
            "Bulk shift (ms)": f"{1e3 * tie.shift:+.1f}",
            "Largest velocity change": f"{tie.max_stretch:.1%}",
        }
        for tie in survey.ties
    ]
    drawn, notes = survey.ties, []
    if len(drawn) > _MAX_TIES:
        drawn = tuple(sorted(drawn, key=lambda tie: tie.correlation)[:_MAX_TIES])
        notes = [f"The {_MAX_TIES} poorest ties are drawn."]
    pictures = [curve_plots.tie_panels(survey, part) for part in _pages(drawn, 4)]
    return Chapter("Well ties", pictures, [("", rows)], notes=notes)


def logs(
    survey: Survey, result: Result, truth: Truth, blind_logs: Mapping[str, Mapping[str, Array]]
) -> Chapter:
    axis, aside = result.axis, names_set_aside(survey)

    def compare(well: Well, role: str, curve: str, name: str) -> LogComparison:
        log, path = well.log(curve, axis), well.traces_on(axis)
        if role == "left out":
            own = blind_logs[well.name]
            own = {
                key: interpolate(values, survey.output_axis, axis) for key, values in own.items()
            }
            return LogComparison(well.name, role, log, own[curve], own.get(f"{curve}_std"))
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
        roles += [(w, "set-aside" if w.name in aside else "training") for w in survey.wells]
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
    if any(blind_logs.values()):
        notes.append("A left-out well is drawn as it was tied, but scored at its table's times.")
    return Chapter("At the wells", pictures, notes=notes)


def _pages(wells: Sequence[_Well], most: int) -> list[Sequence[_Well]]:
    """As few pages as `most` on each allows, about equally full."""
    size = -(-len(wells) // -(-len(wells) // most)) if wells else 1
    return [wells[start : start + size] for start in range(0, len(wells), size)]
