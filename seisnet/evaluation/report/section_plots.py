"""Sections, with wells, horizons and layers on them, beside their time slices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.ndimage import maximum_position

from seisnet.core import Array, Horizon, TimeAxis, Well
from seisnet.evaluation.report.cuts import Cut, View
from seisnet.evaluation.report.figures import (
    ORANGE,
    PALETTE,
    RED,
    TIME_LABEL,
    WIDTH,
    Picture,
    Scale,
    draw_image,
    draw_key,
    picture,
)
from seisnet.evaluation.report.lettering import ABOVE, OUTLINE, place_labels, shortened
from seisnet.evaluation.report.map_plots import NAMED_WELLS, MapPlotter

_LAYER_LINES = 28


@dataclass(frozen=True, eq=False)
class SectionPlotter:
    """Draws cuts of one view. `blind` wells are marked apart from the `training` ones."""

    view: View
    training: Sequence[Well]
    blind: Sequence[Well]

    @property
    def maps(self) -> MapPlotter:
        return MapPlotter(self.view, self.training, self.blind)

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
        layers: Cut | None = None,
    ) -> Picture:
        """One section, beside its time slice if it has one.

        Args:
            curve: the log to colour the wells with, in the same scale.
            over: seismic to show through the colours.
            arrows: motion across and down, in traces and samples.
            layers: geological time, to draw as lines.
        """
        figure = Figure((WIDTH, 4.0))
        right = 0.87 if scale.names else 0.9
        width = right - 0.065 if cut.time_slice is None else 0.5
        axes = figure.add_axes((0.065, 0.12, width, 0.78))
        extent = section_extent(self.view.along, cut.axis)
        images = [(cut, scale, 1.0)]
        if over is not None:
            images = [(over, Scale.centred([over.section], "", "gray_r"), 1.0), (cut, scale, 0.45)]
        for image, colours, alpha in images:
            draw_image(axes, image.section.T, colours, extent, alpha)
        if layers is not None:
            self._draw_layers(axes, layers)
        if arrows is not None:
            self._draw_arrows(axes, *arrows)
        axes.set(xlim=extent[:2], ylim=extent[2:], xlabel=self.view.label, ylabel=TIME_LABEL)
        self._draw_horizons(axes, horizons, cut.axis)
        self._draw_wells(axes, curve, cut.axis, scale)
        if cut.time_slice is not None:
            axes.axhline(1e3 * self.view.time, color="black", linewidth=0.6, linestyle=":")
            above = figure.add_axes((0.645, 0.12, right - 0.645, 0.78))
            slices = [(c.time_slice, s, a) for c, s, a in images if c.time_slice is not None]
            self.maps.draw(above, slices)
            above.set_title(f"Time slice at {1e3 * self.view.time:g} ms")
        draw_key(figure.add_axes((right + 0.012, 0.12, 0.014, 0.78)), scale)
        return picture(figure, caption, photographic=over is not None or not scale.names)

    def gallery(self, cuts: Mapping[str, Cut], scale: Scale, caption: str) -> Picture:
        """Small sections in one colour scale."""
        sections = {name: (self.view.along, cut.section, cut.axis) for name, cut in cuts.items()}
        return gallery(sections, scale, self.view.label, caption)

    def _draw_wells(self, axes: Axes, curve: str, axis: TimeAxis, scale: Scale) -> None:
        times, heads, names = 1e3 * axis.times, [], []
        edges = np.append(times, times[-1] + 1e3 * axis.interval) - 500 * axis.interval
        half, colours = (
            0.006 * (np.ptp(self.view.along) + 1),
            scale.colours.with_extremes(bad="none"),
        )
        for well, x in zip(self.view.wells, self.view.courses_on(axis), strict=True):
            blind, log = well in self.blind, well.log(curve, axis)
            logged, style = np.isfinite(log), "--" if blind else "-"
            hole = np.where(logged | (axis.times > well.axis.end), np.nan, x)
            axes.plot(hole, times, style, color="black", lw=0.6, alpha=0.7)
            if logged.any():
                sides = np.append(x, x[-1])[:, None] + [-half, half]
                corners = np.column_stack([edges, edges])
                axes.pcolormesh(sides, corners, log[:, None], cmap=colours, norm=scale.norm)
                outline = np.where(logged[:, None], sides[:-1], np.nan)
                axes.plot(outline, times, style, color="black", linewidth=0.6)
            heads.append((x[0], edges[0]))
            names.append((shortened(well.name, 14) + " (blind)" * blind, RED if blind else "black"))
        if 0 < len(names) <= NAMED_WELLS:
            place_labels(axes, np.array(heads), names, ABOVE)

    def _draw_horizons(self, axes: Axes, horizons: Sequence[Horizon], axis: TimeAxis) -> None:
        traces, along, points, names = self.view.traces, self.view.along, [], []
        for number, horizon in enumerate(horizons):
            times = np.where(traces >= 0, 1e3 * horizon.times[traces], np.nan)
            colour = PALETTE[number % len(PALETTE)]
            axes.plot(along, times, color=colour, linewidth=1.4, path_effects=OUTLINE)
            if len(seen := np.flatnonzero((times >= 1e3 * axis.start) & (times <= 1e3 * axis.end))):
                at = seen[len(seen) * (1 + 2 * (number % 4)) // 8]
                points.append((along[at], times[at]))
                names.append((shortened(horizon.name), "black"))
        if names:
            place_labels(axes, np.array(points), names, ABOVE)

    def _draw_layers(self, axes: Axes, layers: Cut) -> None:
        known = layers.section[np.isfinite(layers.section)]
        if min(layers.section.shape) > 1 and len(known) and np.ptp(known):
            levels = np.unique(np.quantile(known, (np.arange(_LAYER_LINES) + 0.5) / _LAYER_LINES))
            grid = self.view.along, 1e3 * layers.axis.times, layers.section.T
            axes.contour(*grid, levels, colors=(ORANGE, "#00b8e6"), linewidths=0.8, linestyles="-")
        for well, x in zip(self.view.wells, self.view.courses_on(layers.axis), strict=True):
            tops = np.array(list(well.tops.values()))
            places = np.interp(tops, layers.axis.times, x)
            axes.plot(places, 1e3 * tops, "D", color="white", mec="black", ms=4, zorder=3)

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
