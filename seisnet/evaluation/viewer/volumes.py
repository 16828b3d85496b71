"""What each volume is, and so how it is named and coloured."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seisnet.core import Array
from seisnet.core.target import unit_of
from seisnet.evaluation.viewer.layers import Layer

# Matplotlib's names. Peaks are dark in `grey`, and blue in `red-blue` as in the report.
_COLOUR_MAPS = {
    "viridis": "viridis", "turbo": "turbo", "spectral": "Spectral_r", "magma": "magma",
    "cividis": "cividis", "grey": "gray_r", "red-blue": "RdBu", "blue-red": "RdBu_r",
    "purple-orange": "PuOr_r", "classes": "tab20",
}  # fmt: skip
_MOST_CLASSES = 200
_SAME_AS_CURVE = r"background|p10|p90|realisation_\d+"
_SAME_AS_SEISMIC = r"(synthetic|residual)(_\d+)?"
_SIGNED = r"(.*_)?(relative|change|difference|reflectivity|time_shift)(_.*)?"


@dataclass(frozen=True, eq=False)
class Volume:
    """A layer and its meaning.

    Attributes:
        quantity: volumes of one quantity share a colour scale, and wells show the log of that name.
        classes: the names of classes 1, 2, ..., if that is what it holds.
    """

    name: str
    title: str
    quantity: str
    layer: Layer
    is_input: bool = False
    classes: tuple[str, ...] | None = None

    def style(self, sample: Array, difference: bool, relative: bool) -> dict[str, Any]:
        """The usual colours and range of it or its difference, from a `sample` of those values."""
        quantity, known = self.quantity, sample[np.isfinite(sample) & (sample != 0)]
        known = known if len(known) else np.zeros(1)
        signed = quantity == "seismic" or bool(re.fullmatch(_SIGNED, quantity))
        centred = difference or signed
        low, high = np.percentile(np.abs(known) if centred else known, (1, 99))
        if centred:
            low, high = -(high or 1), high or 1
        elif quantity.startswith("membership"):
            low, high = 0, 1
        elif not high > low:
            low, high = low - (0.01 * abs(low) or 1), high + (0.01 * abs(low) or 1)
        colours = "magma" if quantity.endswith("_std") else "viridis"
        if centred:
            colours = "red-blue" if quantity == "seismic" and not difference else "blue-red"
        classes = None if difference or self.classes is None else _named(self.classes, known)
        return {
            "key": f"{quantity}{' difference' * difference}{' relative' * relative}{classes or ''}",
            "colours": "classes" if classes else colours,
            "low": _rounded(low, high - low),
            "high": _rounded(high, high - low),
            "centred": centred,
            "unit": ""
            if relative
            else "ms"
            if "time" in quantity.split("_")
            else unit_of(quantity),
            "classes": classes,
            "curve": None if difference or relative else quantity,
        }


def quantity_of(volume: str, curves: Sequence[str]) -> str:
    """What a volume measures; `curves` are those that its run estimated."""
    if re.fullmatch(_SAME_AS_SEISMIC, volume):
        return "seismic"
    if re.fullmatch(_SAME_AS_CURVE, volume) and curves:
        return curves[0]
    stem = re.sub(rf"^({_SAME_AS_CURVE})_|_({_SAME_AS_CURVE})$", "", volume)
    # Vintages are numbered, and the logs describe them all.
    return "impedance" if re.fullmatch(r"impedance_\d+", stem) else stem


def colour_tables() -> dict[str, list[int]]:
    """Each colour map as a flat list of RGB triples."""
    from matplotlib import colormaps

    tables = {}
    for name, source in _COLOUR_MAPS.items():
        steps = np.r_[0:20:2, 1:20:2] if name == "classes" else np.linspace(0, 1, 256)
        tables[name] = colormaps[source](steps, bytes=True)[:, :3].ravel().tolist()
    return tables


def _named(names: Sequence[str], sample: Array) -> list[str]:
    unnamed = range(len(names) + 1, min(int(sample.max()), _MOST_CLASSES) + 1)
    return [*(f"{k}: {name}" for k, name in enumerate(names, 1)), *map(str, unnamed)]


def _rounded(value: float, span: float) -> float:
    return round(float(value), 2 - int(np.floor(np.log10(span))))
