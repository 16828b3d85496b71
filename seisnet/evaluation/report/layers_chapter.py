"""The chapters on structure: the layers over the seismic, and maps along the horizons."""

from collections.abc import Callable, Sequence

import numpy as np

from seisnet.core import Array, Horizon, Note, TimeAxis
from seisnet.core.target import title_of
from seisnet.evaluation.report.figures import Scale, label_of
from seisnet.evaluation.report.map_plots import horizon_maps
from seisnet.evaluation.report.page import Chapter
from seisnet.evaluation.report.volumes import Volumes
from seisnet.interpretation.maps import window_mean

_MOST_HORIZONS = 12
_BELOW = 0.02  # s under a horizon, over which a property is averaged


def layers(volumes: Volumes) -> Chapter:
    """Lines of equal geological time, if the run used it, and the horizons that it was given."""
    survey, cut = volumes.survey, None
    if volumes.named("layers"):
        cut = volumes.cut("geological_time", sliced=False)
    elif survey.geological_time is not None and _has_used_layers(volumes):
        cut = volumes.view.cut(survey.geological_time.__getitem__, survey.axis, sliced=False)
    if cut is None and not survey.horizons:
        return Chapter("Layers")
    stack = volumes.stacks[0]
    caption = (
        "Thin lines are the layers of the structural model; they should follow the reflectors."
    )
    picture = volumes.plotter.section(
        stack.without_slice(),
        Scale.centred([stack.section], "Amplitude", "gray_r"),
        caption + " Diamonds mark the wells' tops." * any(w.tops for w in volumes.view.wells)
        if cut
        else "The horizons that were given.",
        horizons=survey.horizons,
        layers=cut,
    )
    # A method that was given no background makes its own, and says how.
    notes = map(Note.of, (*survey.notes, *(() if survey.background else volumes.result.notes)))
    about = [note for note in notes if note.topic in ("structure", "background") and not note.well]
    return Chapter("Layers", [picture], notes=about)


def along_horizons(volumes: Volumes) -> Chapter:
    """For a cube: each horizon's time, the seismic on it, and the result just under it."""
    view, survey, result = volumes.view, volumes.survey, volumes.result
    horizons = (*survey.horizons, *result.horizons)
    if view.slice_traces is None or not horizons:
        return Chapter("Maps")
    shown, lattice = horizons[:_MOST_HORIZONS], view.slice_traces
    maps = {"Seismic": _mapped(volumes.stack(0), survey.axis, lattice, shown, 0.0)}
    for name in volumes.named("property")[:3]:
        maps[name] = _mapped(volumes.reader(name), result.axis, lattice, shown, _BELOW)
    pictures = []
    for number, horizon in enumerate(shown):
        times = np.where(lattice >= 0, 1e3 * horizon.times[lattice], np.nan)
        panels = {"Time": (times, Scale.spanning([times], "Two-way time (ms)", "cividis_r"))}
        for name, values in maps.items():
            one = values[number]
            panels[title_of(name)] = (
                (one, Scale.centred([one], "Amplitude"))
                if name == "Seismic"
                else (one, Scale.spanning([one], label_of(name)))
            )
        caption = f"Along {horizon.name}."
        caption += f" Properties are means of the {1e3 * _BELOW:g} ms under it." * (len(maps) > 1)
        pictures.append(horizon_maps(volumes.plotter.maps, panels, caption))
    notes = [f"The first {_MOST_HORIZONS} horizons are drawn."] * (len(horizons) > _MOST_HORIZONS)
    return Chapter("Maps", pictures, notes=notes)


def _has_used_layers(volumes: Volumes) -> bool:
    """Wells were spread over the survey; otherwise the model would be built just for a picture."""
    survey = volumes.survey
    return bool(survey.wells and (volumes.result.volumes or survey.background or survey.horizons))


def _mapped(
    read: Callable[[Array], Array],
    axis: TimeAxis,
    lattice: Array,
    horizons: Sequence[Horizon],
    below: float,
) -> Array:
    """(horizons, rows, columns) means from each horizon to `below` seconds under it."""
    traces = lattice.ravel()
    means = np.full((len(horizons), len(traces)), np.nan, np.float32)
    present = np.flatnonzero(traces >= 0)
    for part in np.array_split(present, len(present) // 1024 + 1):
        values = read(traces[part])
        for mean, horizon in zip(means, horizons, strict=True):
            times = horizon.times[traces[part]]
            mean[part] = window_mean(values, axis, times, times + below)
    return means.reshape(len(horizons), *lattice.shape)
