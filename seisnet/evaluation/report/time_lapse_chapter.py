"""The chapter on what changed between vintages."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from seisnet.core import Array
from seisnet.core.target import title_of
from seisnet.evaluation.report.cuts import Cut
from seisnet.evaluation.report.figures import Picture, Scale
from seisnet.evaluation.report.page import Chapter
from seisnet.evaluation.report.volumes import Volumes, family_of

_NRMS_WINDOW = 0.08  # seconds


def time_lapse(volumes: Volumes) -> Chapter:
    pictures, plotter = [], volumes.plotter
    for kind, label in (("change", "Change (%)"), ("shift", "Time shift (ms)")):
        cuts = {title_of(name): volumes.cut(name) for name in volumes.named(kind)}
        for name in volumes.named(kind):
            if (true := volumes.true(name)) is not None:
                cuts[f"{title_of(name)}, true"] = true
        if cuts:
            scale = Scale.centred([cut.section for cut in cuts.values()], label, clip=99.8)
            pictures += [plotter.section(cut, scale, f"{t}.") for t, cut in cuts.items()]
    pictures += _motion(volumes)
    vintages = [] if volumes.survey.angles else volumes.stacks[1:]
    for number, monitor in enumerate(vintages, 2):
        window = max(1, round(_NRMS_WINDOW / monitor.axis.interval))
        section = _nrms(volumes.stacks[0].section, monitor.section, window)
        caption = (
            f"NRMS of vintage {number} against the first, as given, in {1e3 * _NRMS_WINDOW:g} "
            f"ms windows. Its median on this section is {np.median(section):.0f}%."
        )
        scale = Scale.spanning([section], "NRMS (%)", "magma")
        pictures.append(plotter.section(Cut(section, None, monitor.axis), scale, caption))
    return Chapter("Time-lapse", pictures)


def _motion(volumes: Volumes) -> list[Picture]:
    """Components named motion_DIRECTION or motion_DIRECTION_K, as speed with arrows."""
    names, pictures = volumes.named("motion"), []
    for step in dict.fromkeys(name.removeprefix(family_of(name)) for name in names):
        parts = {family_of(n): volumes.cut(n) for n in names if n == family_of(n) + step}
        first, *others = parts.values()
        speed = first.mapped(lambda *values: np.linalg.norm(values, axis=0), *others)
        down = parts.pop("motion_time", None)
        planar = len(parts) == 1 and volumes.view.slice_traces is None
        arrows = (parts.popitem()[1], down) if down and planar else None
        scale = Scale.spanning([speed.section], "Motion (cells a vintage)", "YlOrBr")
        caption = f"{title_of('motion' + step)}: its size" + " and direction" * bool(arrows) + "."
        pictures.append(volumes.plotter.section(speed, scale, caption, arrows=arrows))
    return pictures


def _nrms(first: Array, second: Array, window: int) -> Array:
    """200 RMS(a - b) / (RMS(a) + RMS(b)) in a running window of samples; 0 where both are dead."""
    a, b = np.nan_to_num([first, second]).astype(np.float64)
    rms = np.sqrt(np.maximum(uniform_filter1d(np.stack([a - b, a, b]) ** 2, window), 0))
    return 200 * rms[0] / np.maximum(rms[1] + rms[2], 1e-6 * rms.max() or 1)
