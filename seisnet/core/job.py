"""A method that is ready to run on any block of one survey, and how to cut the blocks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from seisnet.core.arrays import Array
from seisnet.core.result import Progress, Result
from seisnet.core.survey import Survey

_TILE_SAMPLES = 2**23  # larger tiles are no faster, and would tie memory to the survey's size


@dataclass(frozen=True)
class Tile:
    """Grid rows and columns: those that are read, and within them those that are kept."""

    read: tuple[slice, slice]
    kept: tuple[slice, slice]


@dataclass(frozen=True, eq=False)
class Job:
    """Every choice that depends on the whole survey has been made already.

    Attributes:
        run: takes `survey` or a crop of it, a progress callback, the crop's first column, and
            those of its traces that are kept (None for all). It need only be right at those.
        halo: rows and columns around a block that affect its result.
        bytes_per_trace, fixed_bytes: the memory for each cell of a block, and besides them.
    """

    survey: Survey
    run: Callable[[Survey, Progress | None, int, Array | None], Result]
    halo: tuple[int, int]
    bytes_per_trace: int
    fixed_bytes: int = 0

    def tiles(self, memory: int) -> list[Tile]:
        """Blocks that need at most `memory` bytes each, with as little halo as possible.

        A block is never narrower than its halo, however little memory there is. Its traces have a
        quarter of `memory` at least, since each block repeats the work behind `fixed_bytes`.
        """
        memory = max(memory - self.fixed_bytes, memory // 4)
        shape, survey = self.survey.geometry.grid.shape, self.survey
        smallest = math.prod(min(n, 3 * halo + 1) for n, halo in zip(shape, self.halo, strict=True))
        roomy = max(_TILE_SAMPLES // survey.output_axis.count, 4 * smallest)
        cells = max(min(memory // self.bytes_per_trace, roomy), smallest)
        plans = []
        for height in range(min(max(self.halo[0], 1), shape[0]), shape[0] + 1):
            down = math.ceil(shape[0] / height)
            room = cells // min(height + 2 * self.halo[0], shape[0])
            width = shape[1] if room >= shape[1] else room - 2 * self.halo[1]
            if width >= min(max(self.halo[1], 1), shape[1]):
                across = math.ceil(shape[1] / width)
                rows, columns = (
                    n + 2 * halo * (parts - 1)
                    for n, halo, parts in zip(shape, self.halo, (down, across), strict=True)
                )
                plans.append((rows * columns, across, down))  # whole rows are faster to read
        _, across, down = min(plans)
        row_edges, column_edges = (
            np.linspace(0, n, parts + 1).round().astype(int).tolist()
            for n, parts in zip(shape, (down, across), strict=True)
        )
        return [
            self._tile(slice(*rows), slice(*columns))
            for rows in pairwise(row_edges)
            for columns in pairwise(column_edges)
        ]

    def tile_around(self, traces: Array) -> Tile:
        """The smallest block that holds `traces`."""
        geometry = self.survey.geometry
        rows, columns = np.divmod(geometry.cells[traces], geometry.grid.shape[1])
        return self._tile(*(slice(int(k.min()), int(k.max()) + 1) for k in (rows, columns)))

    def run_tile(self, tile: Tile, progress: Progress | None = None) -> tuple[Result, Array, Array]:
        """The result of the block read, which of its traces to keep, and their survey indices."""
        block, traces = self.survey.crop(*tile.read)
        inner = (
            slice(kept.start - read.start, kept.stop - read.start)
            for kept, read in zip(tile.kept, tile.read, strict=True)
        )
        local = block.geometry.grid[tuple(inner)]
        local = local[local >= 0]
        return self.run(block, progress, tile.read[1].start, local), local, traces[local]

    def _tile(self, rows: slice, columns: slice) -> Tile:
        padded = [
            slice(max(kept.start - halo, 0), kept.stop + halo)
            for kept, halo in zip((rows, columns), self.halo, strict=True)
        ]
        return Tile((padded[0], padded[1]), (rows, columns))
