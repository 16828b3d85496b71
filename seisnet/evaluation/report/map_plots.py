"""Views from above: the base map, time slices and maps along horizons."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array, Well
from seisnet.evaluation.report.cuts import View, cells_of
from seisnet.evaluation.report.figures import (
    BLUE,
    RED,
    WIDTH,
    Picture,
    Scale,
    draw_image,
    draw_key,
    panels,
    picture,
)
from seisnet.evaluation.report.lettering import AROUND, place_labels, shortened

NAMED_WELLS = 30  # beyond this many, names would cover the picture


@dataclass(frozen=True, eq=False)
class MapPlotter:
    """Draws maps of one view. `blind` wells are marked apart from the `training` ones."""

    view: View
    training: Sequence[Well]
    blind: Sequence[Well]

    def base_map(self) -> Picture:
        geometry = self.view.geometry
        figure, (axes,) = panels(1, 1, 4.4)
        rows, columns = geometry.grid.shape
        outline = geometry.grid[:: -(-rows // 150), :: -(-columns // 150)]
        if self.view.slice_traces is not None:
            axes.plot(*geometry.positions(outline[outline >= 0]).T, ".", color="#cfcfcf", ms=3)
        traces = self.view.traces[self.view.traces >= 0]
        axes.plot(*_smooth(geometry.positions(traces)), color="black", label="Section shown")
        groups = ((self.training, "o", BLUE, "Training well"), (self.blind, "^", RED, "Blind well"))
        for wells, marker, colour, label in groups:
            if wells:
                places = geometry.positions(np.array([well.trace for well in wells]))
                axes.plot(*places.T, marker, color=colour, mec="white", ms=8, label=label, zorder=3)
            for path in (well.path for well in wells if well.path is not None):
                axes.plot(
                    *_smooth(geometry.positions(path[np.diff(path, prepend=-1) != 0])), color=colour
                )
        located = geometry.x is not None and geometry.y is not None
        axes.set_xlabel("X (m)" if located else "Grid column")
        axes.set_ylabel("Y (m)" if located else "Grid row")
        axes.set_aspect("equal", "datalim")
        axes.margins(0.08)
        axes.autoscale_view()
        axes.grid()
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0)
        named = [(well, colour) for wells, _, colour, _ in groups for well in wells]
        if 0 < len(named) <= NAMED_WELLS:
            places = geometry.positions(np.array([well.trace for well, _ in named]))
            place_labels(axes, places, [(shortened(w.name), c) for w, c in named], AROUND)
        return picture(figure, "Base map.")

    def draw(self, axes: Axes, images: Sequence[tuple[Array, Scale, float]]) -> None:
        """(rows, columns) images of the view's lattice, each with its opacity, under the wells."""
        view = self.view
        low, high = view.numbered(np.array([(0, 0), view.geometry.grid.shape]) - 0.5)
        extent = (low[1], high[1], high[0], low[0])
        for image, scale, alpha in images:
            draw_image(axes, image, scale, extent, alpha)
        axes.plot(*_smooth(view.numbered(view.cells))[::-1], ":", color="black", linewidth=0.8)
        for wells, marker in ((self.training, "o"), (self.blind, "^")):
            cells = cells_of(view.geometry, np.array([well.trace for well in wells], int))
            axes.plot(*view.numbered(cells).T[::-1], marker, color="white", mec="black", ms=5)
        axes.set(xlim=extent[:2], ylim=extent[:1:-1], xlabel="Crossline", ylabel="Inline")
        for side in (axes.xaxis, axes.yaxis):
            side.set_major_locator(MaxNLocator(4, integer=True))


def horizon_maps(
    plotter: MapPlotter, maps: Mapping[str, tuple[Array, Scale]], caption: str
) -> Picture:
    """Titled (rows, columns) maps side by side, each with its own colour scale."""
    across = min(len(maps), 3)
    rows = -(-len(maps) // across)
    figure, width = Figure((WIDTH, 3.8 * rows)), 0.94 / across
    for number, (title, (image, scale)) in enumerate(maps.items()):
        row, column = divmod(number, across)
        left, bottom = 0.065 + column * width, (rows - 1 - row) / rows
        axes = figure.add_axes((left, bottom + 0.31 / rows, width - 0.025, 0.61 / rows))
        plotter.draw(axes, [(image, scale, 1.0)])
        axes.set_title(title)
        if column:
            axes.set(ylabel="", yticklabels=[])
        key = figure.add_axes((left + 0.02, bottom + 0.13 / rows, width - 0.065, 0.035 / rows))
        draw_key(key, scale, "horizontal")
        key.locator_params(nbins=4)
    return picture(figure, caption, photographic=True)


def _smooth(points: Array) -> Array:
    """(n, 2) traces of a path as a (2, n) line, without the steps from one to the next."""
    return gaussian_filter1d(points.T, 1.5, mode="nearest")
