"""A page of retrieved patches."""

from os import PathLike
from pathlib import Path

from matplotlib.figure import Figure

from seisnet.core import Geometry
from seisnet.evaluation.report.figures import RED, WIDTH, Scale, draw_image, figure_style
from seisnet.interpretation import Match, Retrieval
from seisnet.io import atomic_path

_ACROSS, _MOST = 6, 120


def write_contact_sheet(
    path: str | PathLike[str], retrieval: Retrieval, geometry: Geometry
) -> None:
    """Draw a query and its best 119 matches, each in its own contrast.

    Args:
        path: the PNG to write.
        retrieval: the query and its matches, best first.
        geometry: of the survey that was searched, to say where each match lies.
    """
    shown = (retrieval.query, *retrieval.matches)[:_MOST]
    rows = -(-len(shown) // _ACROSS)
    with figure_style():
        figure = Figure((WIDTH, 1.6 * rows))
        margins = {"left": 0.01, "right": 0.99, "bottom": 0.05 / rows, "top": 1 - 0.25 / rows}
        grid = figure.add_gridspec(rows, _ACROSS, wspace=0.06, hspace=0.42, **margins)
        for rank, match in enumerate(shown):
            axes = figure.add_subplot(grid[divmod(rank, _ACROSS)], xticks=[], yticks=[])
            patch = match.patch.T - match.patch.mean()
            draw_image(axes, patch, Scale.centred([patch], "", "gray_r"), (0, 1, 1, 0))
            if rank:
                title = f"{rank}: similarity {match.similarity:.3f}\n{_position(match, geometry)}"
                axes.set_title(title, size=8)
            else:
                axes.set_title(f"Query\n{1e3 * match.time:g} ms", size=8, color=RED)
        with atomic_path(Path(path)) as temporary:
            figure.savefig(temporary, format="png")


def _position(match: Match, geometry: Geometry) -> str:
    place = f"trace {match.trace + 1}"
    if geometry.is_cube and geometry.inline is not None and geometry.crossline is not None:
        place = f"IL {geometry.inline[match.trace]}, XL {geometry.crossline[match.trace]}"
    return f"{place}, {1e3 * match.time:g} ms"
