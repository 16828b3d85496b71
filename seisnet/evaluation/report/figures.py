"""The look of every figure, and its place in a page."""

import base64
import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array
from seisnet.core.target import title_of, unit_of
from seisnet.evaluation.report.lettering import lettering, shortened, spell_out

WIDTH = 11.0  # inches
TIME_LABEL = "Two-way time (ms)"
# The Okabe-Ito colours, which colour-blind readers can tell apart.
BLUE, RED, GREEN, ORANGE, GREY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#8a8a8a"
PALETTE = (BLUE, ORANGE, GREEN, RED, "#56b4e9", "#cc79a7", "#f0e442", "#555555")
_MISSING = "#e4e4e4"
_STYLE = {
    "text.parse_math": False,  # a $ in a well's name is a $
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 8),
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "grid.alpha": 0.3,
    "figure.dpi": 110,
}


@dataclass(frozen=True)
class Picture:
    """A rendered figure: `uri` holds the image itself."""

    uri: str
    caption: str


@dataclass(frozen=True)
class Scale:
    """How values become colours. With `names`, the values are classes counted from 1."""

    colours: Colormap
    norm: Normalize
    label: str
    names: tuple[str, ...] = ()

    @classmethod
    def spanning(cls, values: Sequence[Array], label: str, colours: str = "viridis") -> "Scale":
        low, high = _percentiles(values, (1, 98.5))
        margin = 0 if high > low else 0.01 * abs(low) or 1
        return cls(_colours(colours), Normalize(low - margin, high + margin), label)

    @classmethod
    def of_property(cls, values: Sequence[Array], label: str) -> "Scale":
        """Colours crowd where the values do, so that one hard layer does not wash out the rest."""
        plain = cls.spanning(values, label)
        pooled = np.concatenate([np.ravel(part)[:: 1 + part.size // 50_000] for part in values])
        shares = np.asarray(plain.norm(pooled[np.isfinite(pooled)]))
        counts = gaussian_filter1d(np.histogram(shares, 256, (0, 1))[0].astype(float), 12)
        steps = np.cumsum(counts + 0.5 * counts.mean() + 1e-9)
        colours = ListedColormap(plain.colours((steps - steps[0]) / np.ptp(steps)))
        return cls(colours.with_extremes(bad=_MISSING), plain.norm, label)

    @classmethod
    def centred(
        cls, values: Sequence[Array], label: str, colours: str = "RdBu", clip: float = 99.0
    ) -> "Scale":
        usual, largest = _percentiles([np.abs(part) for part in values], (clip, 100))
        limit = usual or largest or 1
        return cls(_colours(colours), Normalize(-limit, limit), label)

    @classmethod
    def classes(cls, count: int, names: Sequence[str] = ()) -> "Scale":
        many = colormaps["tab20" if count <= 20 else "turbo"].resampled(max(count, 20))
        colours = PALETTE[:count] if count <= len(PALETTE) else many(np.arange(count))
        names = (*names, *map(str, range(len(names) + 1, count + 1)))
        listed = ListedColormap(colours).with_extremes(under="white")
        return cls(listed, Normalize(0.5, count + 0.5), "", names)


@contextmanager
def figure_style() -> Iterator[None]:
    """Draw within this, whatever the user's own Matplotlib settings are."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings(), lettering():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def panels(
    count: int, across: int, height: float, top: float = 0.3, gap: float = 0.8, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure of `count` axes, `across` to a row.

    `height` of a row, `top` margin and `gap` between columns are in inches. Fixed margins draw
    twice as fast as an automatic layout.
    """
    rows = -(-count // across)
    figure = Figure((WIDTH, height * rows))
    width = (WIDTH - 1.1 - gap * (across - 1)) / across
    figure.subplots_adjust(
        left=0.85 / WIDTH,
        right=1 - 0.25 / WIDTH,
        bottom=0.5 / (height * rows),
        top=1 - top / (height * rows),
        wspace=gap / width,
        hspace=(top + 0.5) / (height - top - 0.5),
    )
    axes = list(figure.subplots(rows, across, squeeze=False, **shared).ravel())
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def picture(figure: Figure, caption: str, photographic: bool = False) -> Picture:
    """Render a figure; noisy sections are far smaller as JPEG."""
    kind = "jpeg" if photographic else "png"
    options = {"quality": 90, "subsampling": 0} if photographic else {"compress_level": 4}
    image, caption = io.BytesIO(), caption + spell_out(figure)
    figure.savefig(image, format=kind, pil_kwargs=options, metadata=None)
    figure.clear()  # figures hold their data in reference cycles
    return Picture(
        f"data:image/{kind};base64,{base64.b64encode(image.getvalue()).decode()}", caption
    )


def draw_image(
    axes: Axes,
    image: Array,
    scale: Scale,
    extent: tuple[float, float, float, float],
    alpha: float = 1.0,
) -> None:
    axes.imshow(
        image,
        scale.colours,
        scale.norm,
        aspect="auto",
        extent=extent,
        alpha=alpha,
        interpolation="nearest" if scale.names else "antialiased",
        interpolation_stage="data",
    )


def draw_key(axes: Axes, scale: Scale, orientation: str = "vertical") -> None:
    colours = ScalarMappable(scale.norm, scale.colours)
    key = axes.figure.colorbar(colours, axes, label=scale.label, orientation=orientation)
    if scale.names:
        names = [shortened(name, 15) for name in scale.names]
        key.set_ticks(list(range(1, len(names) + 1)), labels=names)
        axes.invert_yaxis()


def label_of(volume: str) -> str:
    """A volume's title with its unit."""
    unit = unit_of(volume)
    return f"{title_of(volume)} [{unit}]" if unit else title_of(volume)


def _colours(name: str) -> Colormap:
    return colormaps[name].with_extremes(bad=_MISSING)


def _percentiles(values: Sequence[Array], levels: tuple[float, float]) -> tuple[float, float]:
    pooled = np.concatenate([np.ravel(part) for part in values])
    pooled = pooled[np.isfinite(pooled)]
    low, high = np.percentile(pooled, levels) if len(pooled) else (0, 0)
    return float(low), float(high)
