"""The volumes of a run, sorted by kind and cut to what a report shows."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import torch

from seisnet.core import Array, Result, Survey, Truth
from seisnet.core.survey import is_live
from seisnet.core.target import unit_of
from seisnet.core.time_axis import interpolate
from seisnet.evaluation.data_fit import reflecting_volumes
from seisnet.evaluation.report.cuts import Cut, View
from seisnet.evaluation.report.figures import Scale
from seisnet.evaluation.report.section_plots import SectionPlotter
from seisnet.physics import ForwardModel

# A volume is of the first kind whose pattern its name matches, else a property.
_KINDS = {
    "uncertainty": r".*_std",
    "modelled": r"(synthetic|denoised)(_\d+)?",
    "residual": r"residual(_\d+)?",
    "layers": r"geological_time",
    "classes": r"classes",
    "membership": r"(membership|probability)_\d+",
    "change": r"(.*_)?change(_.*)?",
    "motion": r"motion_.*",
    "shift": r"(time_)?shift(_\d+)?",
    "reflectivity": r"reflectivity(_\d+)?",
    "relative": r"(.*_)?relative(_.*)?",
    "background": r"(.*_)?background(_.*)?",
    "bound": r"(.*_)?p[19]0(_.*)?",
    "realisation": r"(.*_)?realisation_\d+(_.*)?",
}
_QUALIFIER = r"relative|background|p[19]0|realisation_\d+"


@dataclass(frozen=True, eq=False)
class Volumes:
    """What the chapters draw from. Every cut reads a bounded number of traces."""

    plotter: SectionPlotter
    survey: Survey
    result: Result
    truth: Truth

    @property
    def view(self) -> View:
        return self.plotter.view

    @cached_property
    def stacks(self) -> list[Cut]:
        """The seismic of each channel; dead traces are NaN."""
        return [self.view.cut(self.stack(k), self.survey.axis) for k in range(self.survey.channels)]

    @cached_property
    def amplitudes(self) -> Scale:
        return Scale.centred([stack.section for stack in self.stacks], "Amplitude")

    @cached_property
    def residuals(self) -> list[Cut]:
        """Seismic minus modelled seismic for the leading channels, if it can be had."""
        names = self.named("modelled")
        if names := [name for name in names if name.startswith("synthetic")] or names:
            modelled = [self._on_seismic_axis(name) for name in names]
        else:
            modelled = self._forward_modelled()
        pairs = zip(self.stacks, modelled, strict=False)
        sections = [stack.section - section for stack, section in pairs]
        sections = sections or [self._on_seismic_axis(name) for name in self.named("residual")]
        return [Cut(section, None, self.survey.axis) for section in sections]

    def stack(self, channel: int) -> Callable[[Array], Array]:
        """Reads (n,) traces of one channel as (n, samples), with NaN for dead ones."""

        def read(traces: Array) -> Array:
            seismic = self.survey.seismic[traces]
            return np.where(is_live(seismic)[:, None], seismic[:, channel], np.nan)

        return read

    def reader(self, name: str) -> Callable[[Array], Array]:
        """The same for a volume of the result."""
        volume, kind = self.result.volumes[name], self._kind_of(name)
        # Files hold zeros where there is no estimate, and no rock has a property of zero.
        rock = kind not in ("uncertainty", "relative") and not self.survey.relative
        rock = rock and bool(unit_of(self.property_of(name)))

        def read(traces: Array) -> Array:
            values = volume[traces]
            return np.where(values == 0, np.nan, values) if rock else values

        return read

    def named(self, kind: str) -> list[str]:
        return [name for name in self.result.volumes if self._kind_of(name) == kind]

    def property_of(self, name: str) -> str:
        """The property that a background, realisation or the like is of; any other name itself."""
        if self._kind_of(name) not in ("relative", "background", "bound", "realisation"):
            return name
        rest = re.sub(_QUALIFIER, "", name).replace("__", "_").strip("_")
        if not rest or rest.isdigit():
            properties = self.named("property") or list(self.survey.target.curves)
            return properties[min(int(rest or 1), len(properties)) - 1]
        return rest

    def cut(self, name: str, sliced: bool = True) -> Cut:
        return self.view.cut(self.reader(name), self.result.axis, sliced)

    def true(self, name: str) -> Cut | None:
        if name not in self.truth.volumes:
            return None
        axis = self.truth.axis or self.result.axis
        return self.view.cut(self.truth.volumes[name].__getitem__, axis)

    def _kind_of(self, name: str) -> str:
        kinds = (kind for kind, rule in _KINDS.items() if re.fullmatch(rule, name))
        return "property" if name in self.survey.target.curves else next(kinds, "property")

    def _on_seismic_axis(self, name: str) -> Array:
        return interpolate(self.cut(name, sliced=False).section, self.result.axis, self.survey.axis)

    def _forward_modelled(self) -> list[Array]:
        survey, names = self.survey, reflecting_volumes(self.result, self.survey)
        if not (survey.wavelets and names and self.result.axis.matches(survey.output_axis)):
            return []
        properties = np.stack([self.cut(name, sliced=False).section for name in names], axis=1)
        forward = ForwardModel.for_survey(survey)
        parts = [forward(part.log()) for part in torch.from_numpy(properties).split(128)]
        return list(torch.cat(parts).numpy().swapaxes(0, 1))


def channel_names(survey: Survey, noun: str) -> list[str]:
    """`noun`, with each channel's angle or vintage if there are several."""
    if survey.angles:
        return [f"{noun}, {angle:g}°" for angle in survey.angles]
    count = survey.channels
    return [f"{noun}, vintage {k + 1}" for k in range(count)] if count > 1 else [noun]


def family_of(name: str) -> str:
    """A volume's name without the number of its angle or vintage."""
    return re.sub(r"_\d+$", "", name)
