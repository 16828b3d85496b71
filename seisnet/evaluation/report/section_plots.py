"""Sections and time slices, with wells and horizons on them, and the base map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from scipy.ndimage import maximum_position

from seisnet.core import Array, Horizon, TimeAxis, Well
from seisnet.evaluation.report.cuts import Cut, View, cells_of
from seisnet.evaluation.report.figures import (
    BLUE,
    PALETTE,
    RED,
    TIME_LABEL,
    WIDTH,
    Picture,
    Scale,
    panels,
    picture,
    shortened,
)

_NAMED_WELLS = 30  # beyond this many, names would cover each other
_OUTLINE = [withStroke(linewidth=2.4, foreground="white")]


@dataclass(frozen=True, eq=False)
class SectionPlotter:
    """Draws cuts of one view. `blind` wells are marked apart from the `training` ones."""

    view: View
    training: Sequence[Well]
    blind: Sequence[Well]

    def section(
        self,
        cut: Cut,
        scale: Scale,
        caption: str,
        *,
        curve: str = "",
        over: Cut | None = None,
        horizons: Sequence[Horizon] = (),
        arrows: tuple[Cut, Cut] | None = None,
    ) -> Picture:
        """One section, beside its time slice if it has one.

        Args:
            curve: the log to colour the wells with, in the same scale.
            over: seismic to show through the colours.
            arrows: motion across and down, in traces and samples.
        """
        figure = Figure((WIDTH, 4.0))
        right = 0.87 if scale.names else 0.9
        width = right - 0.065 if cut.time_slice is None else 0.5
        axes = figure.add_axes((0.065, 0.12, width, 0.8))
        extent = section_extent(self.view.along, cut.axis)
        layers = [(cut, scale, 1.0)]
        if over is not None:
            layers = [(over, Scale.centred([over.section], "", "gray_r"), 1.0), (cut, scale, 0.45)]
        for layer, colours, alpha in layers:
            draw_image(axes, layer.section.T, colours, extent, alpha)
        for number, horizon in enumerate(horizons):
            self._draw_horizon(axes, horizon, PALETTE[number % len(PALETTE)])
        if arrows is not None:
            self._draw_arrows(axes, *arrows)
        for well in self.view.wells:
            self._draw_well(axes, well, curve, cut.axis, scale)
        axes.set(xlim=extent[:2], ylim=extent[2:], xlabel=self.view.label, ylabel=TIME_LABEL)
        if cut.time_slice is not None:
            axes.axhline(1e3 * self.view.time, color="black", linewidth=0.6, linestyle=":")
            self._draw_slice(figure.add_axes((0.63, 0.12, right - 0.63, 0.8)), layers)
        draw_key(figure.add_axes((right + 0.012, 0.12, 0.014, 0.8)), scale)
        return picture(figure, caption, photographic=over is not None or not scale.names)

    def gallery(self, cuts: Mapping[str, Cut], scale: Scale, caption: str) -> Picture:
        """Small sections in one colour scale."""
        sections = {name: (self.view.along, cut.section, cut.axis) for name, cut in cuts.items()}
        return gallery(sections, scale, self.view.label, caption)

    def base_map(self) -> Picture:
        geometry = self.view.geometry
        figure, (axes,) = panels(1, 1, 4.4)
        rows, columns = geometry.grid.shape
        outline = geometry.grid[:: -(-rows // 150), :: -(-columns // 150)]
        if self.view.slice_traces is not None:
            axes.plot(*geometry.positions(outline[outline >= 0]).T, ".", color="#cfcfcf", ms=3)
        traces = self.view.traces[self.view.traces >= 0]
        axes.plot(*geometry.positions(traces).T, color="black", label="Section shown")
        groups = ((self.training, "o", BLUE, "Training well"), (self.blind, "^", RED, "Blind well"))
        for wells, marker, colour, label in groups:
            places = geometry.positions(np.array([well.trace for well in wells], int))
            if wells:
                axes.plot(*places.T, marker, color=colour, mec="white", ms=8, label=label)
            for well, place in zip(wells, places, strict=True):
                if well.path is not None:
                    axes.plot(*geometry.positions(well.path).T, color=colour)
                if len(self.training) + len(self.blind) <= _NAMED_WELLS:
                    name = shortened(well.name)
                    axes.annotate(name, place, (6, -11), textcoords="offset points", color=colour)
        located = geometry.x is not None and geometry.y is not None
        axes.set_xlabel("X (m)" if located else "Grid column")
        axes.set_ylabel("Y (m)" if located else "Grid row")
        axes.set_aspect("equal", "datalim")
        axes.margins(0.08)
        axes.grid()
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0)
        return picture(figure, "Base map.")

    def _draw_well(self, axes: Axes, well: Well, curve: str, axis: TimeAxis, scale: Scale) -> None:
        blind = well in self.blind
        x, times = self.view.locate(well.traces_on(axis)), 1e3 * axis.times
        log, style = well.log(curve, axis), "--" if blind else "-"
        logged = np.isfinite(log)
        axes.plot(np.where(logged, np.nan, x), times, style, color="black", lw=0.6, alpha=0.7)
        if logged.any():
            half = 0.006 * (np.ptp(self.view.along) + 1)
            edges = np.append(times, times[-1] + 1e3 * axis.interval) - 500 * axis.interval
            sides = np.append(x, x[-1])[:, None] + [-half, half]
            corners = np.column_stack([edges, edges])
            colours = scale.colours.with_extremes(bad="none")
            axes.pcolormesh(sides, corners, log[:, None], cmap=colours, norm=scale.norm)
            outline = np.where(logged[:, None], sides[:-1], np.nan)
            axes.plot(outline, times, style, color="black", linewidth=0.6)
        if len(self.view.wells) <= _NAMED_WELLS:
            name = shortened(well.name, 14) + (" (blind)" if blind else "")
            place = axes.get_xaxis_transform()
            colour = RED if blind else "black"
            axes.text(x[0], 1.015, name, transform=place, ha="center", size=8, color=colour)

    def _draw_horizon(self, axes: Axes, horizon: Horizon, colour: str) -> None:
        traces = self.view.traces
        times = np.where(traces >= 0, 1e3 * horizon.times[traces], np.nan)
        axes.plot(self.view.along, times, color=colour, linewidth=1.4, path_effects=_OUTLINE)
        present = np.flatnonzero(np.isfinite(times))
        if len(present):
            at, name = present[len(present) // 8], shortened(horizon.name)
            axes.text(
                self.view.along[at], times[at], name, va="bottom", size=8, path_effects=_OUTLINE
            )

    def _draw_arrows(self, axes: Axes, across: Cut, down: Cut) -> None:
        """An arrow at the fastest point of each block: motion shows only at thin edges."""
        u, v = np.nan_to_num([across.section, down.section])
        speed = np.hypot(u, v)
        i, j = np.indices(speed.shape)
        blocks = 12 * (32 * i // speed.shape[0]) + 12 * j // speed.shape[1]
        i, j = np.transpose(maximum_position(speed, blocks, np.unique(blocks)))
        fast = speed[i, j] > 0.2 * speed.max()
        if fast.any():
            i, j, along = i[fast], j[fast], self.view.along
            stretch = max(min(np.ptp(along) / 24, down.axis.count / 12), 1) / speed.max()
            steps = stretch * u[i, j], stretch * v[i, j] * 1e3 * down.axis.interval
            places = along[i], 1e3 * down.axis.times[j]
            axes.quiver(*places, *steps, angles="xy", scale_units="xy", scale=1, width=0.002)

    def _draw_slice(self, axes: Axes, layers: Sequence[tuple[Cut, Scale, float]]) -> None:
        view = self.view
        low, high = view.numbered(np.array([(0, 0), view.geometry.grid.shape]) - 0.5)
        extent = (low[1], high[1], high[0], low[0])
        for cut, scale, alpha in layers:
            if cut.time_slice is not None:
                draw_image(axes, cut.time_slice, scale, extent, alpha)
        axes.plot(*view.numbered(view.cells).T[::-1], ":", color="black", linewidth=0.8)
        for wells, marker in ((self.training, "o"), (self.blind, "^")):
            cells = cells_of(view.geometry, np.array([well.trace for well in wells], int))
            axes.plot(*view.numbered(cells).T[::-1], marker, color="white", mec="black", ms=5)
        axes.set(xlim=extent[:2], ylim=extent[:1:-1], xlabel="Crossline", ylabel="Inline")
        axes.set_title(f"Time slice at {1e3 * view.time:g} ms")


def gallery(
    sections: Mapping[str, tuple[Array, Array, TimeAxis]], scale: Scale, label: str, caption: str
) -> Picture:
    """Titled sections side by side, each given as (n,) positions, (n, samples) and its axis."""
    count = len(sections)
    across = 2 if count == 4 else min(count, 3)
    rows = -(-count // across)
    height = 2.7 * rows + 0.4
    figure = Figure((WIDTH, height))
    margins = {"left": 0.065, "right": 0.9, "bottom": 0.5 / height, "top": 1 - 0.3 / height}
    grid = figure.add_gridspec(rows, across, wspace=0.05, hspace=0.24, **margins)
    for number, (title, (along, values, axis)) in enumerate(sections.items()):
        axes = figure.add_subplot(grid[divmod(number, across)])
        draw_image(axes, values.T, scale, section_extent(along, axis))
        axes.set_title(shortened(title, 44))
        axes.set_xlabel(label if number >= count - across else "")
        axes.set_ylabel("" if number % across else TIME_LABEL)
        axes.tick_params(labelleft=number % across == 0)
    draw_key(figure.add_axes((0.912, 1 - 2.6 / height, 0.014, 2.3 / height)), scale)
    return picture(figure, caption, photographic=not scale.names)


def section_extent(along: Array, axis: TimeAxis) -> tuple[float, float, float, float]:
    """Left, right, bottom and top edges of a section, with time in milliseconds."""
    half = (np.ptp(along) / max(len(along) - 1, 1) or 1) / 2
    top, bottom = 1e3 * (axis.start - axis.interval / 2), 1e3 * (axis.end + axis.interval / 2)
    return along[0] - half, along[-1] + half, bottom, top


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


def draw_key(axes: Axes, scale: Scale) -> None:
    key = axes.figure.colorbar(ScalarMappable(scale.norm, scale.colours), axes, label=scale.label)
    if scale.names:
        names = [shortened(name, 15) for name in scale.names]
        key.set_ticks(list(range(1, len(names) + 1)), labels=names)
        axes.invert_yaxis()
