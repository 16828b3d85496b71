"""The chapters of a report that show volumes: the seismic, and whatever a result holds."""

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np
import torch
from matplotlib.colors import Normalize
from scipy.ndimage import uniform_filter1d

from seisnet.core import Array, Result, Survey, Truth
from seisnet.core.survey import is_live
from seisnet.core.target import unit_of
from seisnet.core.time_axis import interpolate
from seisnet.evaluation.report.cuts import Cut
from seisnet.evaluation.report.figures import Picture, Scale, label_of, title_of
from seisnet.evaluation.report.page import Chapter
from seisnet.evaluation.report.section_plots import SectionPlotter
from seisnet.physics import ForwardModel

# A volume is shown as the first kind whose pattern its name matches, else as a property.
_KINDS = {
    "uncertainty": r".*_std",
    "modelled": r"(synthetic|denoised)(_\d+)?",
    "classes": r"classes",
    "membership": r"(membership|probability)_\d+",
    "change": r"(.*_)?change(_.*)?",
    "motion": r"motion_.*",
    "shift": r"(time_)?shift(_\d+)?",
    "reflectivity": r"reflectivity(_\d+)?",
}
_NRMS_WINDOW = 0.08  # seconds


class VolumeChapters:
    """Draws the sections of one report."""

    def __init__(
        self, plotter: SectionPlotter, survey: Survey, result: Result, truth: Truth
    ) -> None:
        self._plotter, self._view = plotter, plotter.view
        self._survey, self._result, self._truth = survey, result, truth

    @cached_property
    def stacks(self) -> list[Cut]:
        """The seismic of each channel; dead traces are NaN."""

        def channel(k: int) -> Callable[[Array], Array]:
            def read(traces: Array) -> Array:
                seismic = self._survey.seismic[traces]
                return np.where(is_live(seismic)[:, None], seismic[:, k], np.nan)

            return read

        return [self._view.cut(channel(k), self._survey.axis) for k in range(self._survey.channels)]

    @cached_property
    def residuals(self) -> list[Cut]:
        """Seismic minus modelled seismic for the leading channels, if it can be had."""
        survey, result = self._survey, self._result
        names = self._named("modelled")
        names = [name for name in names if name.startswith("synthetic")] or names
        if names:
            sections = [
                interpolate(self._cut(name, sliced=False).section, result.axis, survey.axis)
                for name in names
            ]
        else:
            sections = self._forward_modelled()
        return [
            Cut(stack.section - section, None, survey.axis)
            for stack, section in zip(self.stacks, sections, strict=False)
        ]

    def seismic(self) -> Chapter:
        pictures = [
            self._plotter.section(stack, self._amplitudes, f"{name}.")
            for name, stack in zip(channel_names(self._survey, "Seismic"), self.stacks, strict=True)
        ]
        return Chapter("Seismic", pictures)

    def properties(self) -> Chapter:
        names, pictures = self._named("property"), []
        if not self._result.volumes:
            names = list(self._survey.background)
        # Angles and vintages of one property share a colour scale.
        for family in dict.fromkeys(map(_family, names)):
            members = [name for name in names if _family(name) == family]
            cuts = [cut for name in members for cut in self._versions(name, family)]
            label = ("Relative " + family) if self._survey.relative else label_of(family)
            scale = Scale.spanning([cut.section for cut, _, _ in cuts], label)
            pictures += [
                self._plotter.section(cut, scale, caption, curve=curve)
                for cut, curve, caption in cuts
            ]
        for name in self._named("reflectivity"):
            cut = self._cut(name)
            scale = Scale.centred([cut.section], "Reflection coefficient", clip=99.5)
            pictures.append(self._plotter.section(cut, scale, f"{title_of(name)}."))
        return Chapter("Result" if self._result.volumes else "Background", pictures)

    def uncertainty(self) -> Chapter:
        pictures = []
        for name in self._named("uncertainty"):
            cut = self._cut(name)
            scale = Scale.spanning([cut.section], label_of(name), "magma")
            pictures.append(self._plotter.section(cut, scale, f"{title_of(name)}."))
        return Chapter("Uncertainty", pictures)

    def data_fit(self) -> Chapter:
        pictures = [
            self._plotter.section(self._cut(name), self._amplitudes, f"{title_of(name)} seismic.")
            for name in self._named("modelled")
        ]
        names = channel_names(self._survey, "Residual")
        for name, stack, residual in zip(names, self.stacks, self.residuals, strict=False):
            misfit, power = (np.nansum(c.section.astype(float) ** 2) for c in (residual, stack))
            caption = (
                f"{name}: seismic minus modelled seismic, in the colour scale of the seismic. Its "
                f"RMS is {np.sqrt(misfit / (power or 1)):.0%} of the seismic's on this section."
            )
            pictures.append(self._plotter.section(residual, self._amplitudes, caption))
        shifted = bool(pictures and self._named("shift"))
        notes = ["Residuals are against the vintages as given, time shifts included."] * shifted
        return Chapter("Data fit", pictures, notes=notes)

    def interpretation(self) -> Chapter:
        result, plotter, pictures = self._result, self._plotter, list[Picture]()
        if "classes" in result.volumes:
            cuts = {"Classes": self._cut("classes")}
            if (true := self._true("classes")) is not None:
                cuts["True classes"] = true
            largest = max(np.nanmax(cut.section, initial=1) for cut in cuts.values())
            scale = Scale.classes(max(int(largest), len(result.class_names)), result.class_names)
            # Without a property to look at, classes only make sense on their seismic.
            over = None if self._named("property") else self.stacks[0]
            pictures += [plotter.section(c, scale, f"{n}.", over=over) for n, c in cuts.items()]
        if names := self._named("membership"):
            meanings = dict(enumerate(result.class_names, 1))
            numbers = [int(name.rpartition("_")[2]) for name in names]
            titles = [f"Class {k}: {meanings.get(k, '')}".rstrip(": ") for k in numbers]
            cuts = {t: self._cut(n, sliced=False) for t, n in zip(titles, names, strict=True)}
            scale = Scale(Scale.spanning([np.arange(2)], "", "magma").colours, Normalize(0, 1), "")
            pictures.append(plotter.gallery(cuts, scale, "Membership of each class, from 0 to 1."))
        if result.horizons:
            grey = Scale.centred([self.stacks[0].section], "Amplitude", "gray_r")
            pictures.append(
                plotter.section(self.stacks[0], grey, "Horizons.", horizons=result.horizons)
            )
        return Chapter("Interpretation", pictures)

    def time_lapse(self) -> Chapter:
        pictures, plotter = [], self._plotter
        for kind, label in (("change", "Change (%)"), ("shift", "Time shift (ms)")):
            cuts = {title_of(name): self._cut(name) for name in self._named(kind)}
            for name in self._named(kind):
                if (true := self._true(name)) is not None:
                    cuts[f"{title_of(name)}, true"] = true
            if cuts:
                scale = Scale.centred([cut.section for cut in cuts.values()], label, clip=99.8)
                pictures += [plotter.section(cut, scale, f"{t}.") for t, cut in cuts.items()]
        pictures += self._motion()
        vintages = [] if self._survey.angles else self.stacks[1:]
        for number, monitor in enumerate(vintages, 2):
            window = max(1, round(_NRMS_WINDOW / monitor.axis.interval))
            section = _nrms(self.stacks[0].section, monitor.section, window)
            caption = (
                f"NRMS of vintage {number} against the first, as given, in {1e3 * _NRMS_WINDOW:g} "
                f"ms windows. Its median on this section is {np.median(section):.0f}%."
            )
            scale = Scale.spanning([section], "NRMS (%)", "magma")
            pictures.append(plotter.section(Cut(section, None, monitor.axis), scale, caption))
        return Chapter("Time-lapse", pictures)

    def _motion(self) -> list[Picture]:
        """Components named motion_DIRECTION or motion_DIRECTION_K, as speed with arrows."""
        names, pictures = self._named("motion"), []
        for step in dict.fromkeys(name.removeprefix(_family(name)) for name in names):
            parts = {_family(n): self._cut(n) for n in names if n == _family(n) + step}
            first, *others = parts.values()
            speed = first.mapped(lambda *values: np.linalg.norm(values, axis=0), *others)
            down = parts.pop("motion_time", None)
            planar = len(parts) == 1 and self._view.slice_traces is None
            arrows = (parts.popitem()[1], down) if down and planar else None
            scale = Scale.spanning([speed.section], "Motion (cells a vintage)", "YlOrBr")
            caption = (
                f"{title_of('motion' + step)}: its size" + " and direction" * bool(arrows) + "."
            )
            pictures.append(self._plotter.section(speed, scale, caption, arrows=arrows))
        return pictures

    def _versions(self, name: str, family: str) -> list[tuple[Cut, str, str]]:
        """The result, truth and background of one property, each with its log and caption."""
        logged = {curve for well in self._view.wells for curve in well.curves}
        curve = next((c for c in (name, family) if c in logged), "")
        title, versions = title_of(name), []
        if name in self._result.volumes:
            caption = f"{title}." + " Wells show their logs in the same colours." * bool(curve)
            versions.append((self._cut(name), curve, caption))
            if (true := self._true(name)) is not None:
                versions.append((true, curve, f"{title}: the true model, which no method sees."))
        if name in self._survey.background:
            cut = self._view.cut(self._survey.background[name].__getitem__, self._survey.axis)
            versions.append((cut, curve, f"{title}: the background model."))
        return versions

    def _forward_modelled(self) -> list[Array]:
        survey, result = self._survey, self._result
        names = survey.target.curves
        if not set(names) <= set(result.volumes):
            names = tuple(f"impedance_{k + 1}" for k in range(survey.channels))
        physical = survey.wavelets and survey.target.reflects and set(names) <= set(result.volumes)
        if not physical or not result.axis.matches(survey.output_axis):
            return []
        properties = np.stack([self._cut(name, sliced=False).section for name in names], axis=1)
        forward = ForwardModel.for_survey(survey)
        parts = [forward(part.log()) for part in torch.from_numpy(properties).split(128)]
        return list(torch.cat(parts).numpy().swapaxes(0, 1))

    @cached_property
    def _amplitudes(self) -> Scale:
        return Scale.centred([stack.section for stack in self.stacks], "Amplitude")

    def _named(self, kind: str) -> list[str]:
        def kind_of(name: str) -> str:
            return next((k for k, rule in _KINDS.items() if re.fullmatch(rule, name)), "property")

        return [name for name in self._result.volumes if kind_of(name) == kind]

    def _cut(self, name: str, sliced: bool = True) -> Cut:
        cut = self._view.cut(self._result.volumes[name].__getitem__, self._result.axis, sliced)
        # Files hold zeros where there is no estimate, and no rock has a property of zero.
        positive = unit_of(name) and not name.endswith("_std") and not self._survey.relative
        return cut.mapped(lambda values: np.where(values == 0, np.nan, values)) if positive else cut

    def _true(self, name: str) -> Cut | None:
        if name not in self._truth.volumes:
            return None
        axis = self._truth.axis or self._result.axis
        return self._view.cut(self._truth.volumes[name].__getitem__, axis)


def channel_names(survey: Survey, noun: str) -> list[str]:
    """`noun`, with each channel's angle or vintage if there are several."""
    if survey.angles:
        return [f"{noun}, {angle:g}°" for angle in survey.angles]
    count = survey.channels
    return [f"{noun}, vintage {k + 1}" for k in range(count)] if count > 1 else [noun]


def _family(name: str) -> str:
    return re.sub(r"_\d+$", "", name)


def _nrms(first: Array, second: Array, window: int) -> Array:
    """200 RMS(a - b) / (RMS(a) + RMS(b)) in a running window of samples; 0 where both are dead."""
    a, b = np.nan_to_num([first, second]).astype(np.float64)
    rms = np.sqrt(np.maximum(uniform_filter1d(np.stack([a - b, a, b]) ** 2, window), 0))
    return 200 * rms[0] / np.maximum(rms[1] + rms[2], 1e-6 * rms.max() or 1)
