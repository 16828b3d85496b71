"""Finding the patches of a survey that are most like a given one."""

from dataclasses import dataclass, field

import numpy as np
import torch

from seisnet.core import Array, InputError, Progress, Survey
from seisnet.core.device import resolve_device
from seisnet.interpretation.exemplars import Exemplar
from seisnet.interpretation.patches import (
    PIECE,
    Patches,
    Section,
    pieces_of,
    place_of,
    section_grid,
    typical_amplitude,
)
from seisnet.interpretation.settings import LabelSettings
from seisnet.interpretation.texture import texture_similarity

_DEFAULTS = LabelSettings()
_CANDIDATES = 256  # kept for each match: more than one match can overlap


@dataclass(frozen=True, eq=False)
class Match:
    """A patch of seismic, and how like the query it is.

    Attributes:
        trace: index of its central trace.
        time: of its centre, in seconds.
        similarity: from 0 to 1.
        patch: (traces, samples) in units of its survey's typical amplitude.
    """

    trace: int
    time: float
    similarity: float
    patch: Array = field(repr=False)


@dataclass(frozen=True, eq=False)
class Retrieval:
    """What `find_similar` found.

    Attributes:
        query: the patch that was asked about.
        matches: the best first.
    """

    query: Match
    matches: tuple[Match, ...]


def find_similar(
    survey: Survey,
    query: Exemplar,
    count: int = 23,
    settings: LabelSettings = _DEFAULTS,
    progress: Progress | None = None,
    *,
    device: str = "auto",
) -> Retrieval:
    """The patches of a survey that are most like a given one, by `texture_similarity`.

    Args:
        survey: the seismic to search. A cube is searched on inlines as far apart as the patches
            along them.
        query: the centre of the patch, which may lie in another survey.
        count: the most matches to give. They stay half a patch from each other and the query.
        settings: the patches' size and features.
        progress: called after each section.
        device: `auto`, `cpu` or a PyTorch device's name.

    Returns:
        The query's patch and its matches, best first.
    """
    if not isinstance(count, int | np.integer) or count < 1:
        raise InputError(f"count={count}: ask for a whole number of patches, at least 1.")
    patches = Patches.of(settings, survey.axis.interval, resolve_device(device))
    width, height = patches.shape

    def cut(source: Survey, amplitude: float, trace: int, time: float) -> tuple[Match, Array]:
        row, column = place_of(source.geometry, trace)
        span = column - width, column + width
        section = Section.read(source, row, *span, amplitude, patches.interval)
        at = column - section.first, section.sample_at(time)
        features = patches.measure(section, np.array(at[:1]), np.array(at[1:])).features
        return Match(trace, time, 1.0, patches.windows(section)[at].copy()), features

    asked, wanted = cut(query.survey, typical_amplitude(query.survey), query.trace, query.time)
    amplitude, grid = typical_amplitude(survey), section_grid(survey.geometry)
    rows = range(min(patches.steps[0], len(grid)) // 2, len(grid), patches.steps[0])
    pieces = pieces_of(grid, rows)
    found = np.empty((0, 4))  # similarity, row, column, sample
    for done, (row, start) in enumerate(pieces, 1):
        span = start - width, start + PIECE + width
        section = Section.read(survey, row, *span, amplitude, patches.interval)
        columns, samples = patches.lattice(section)
        columns = _inner(columns, len(section.live), width)
        samples = _inner(samples, survey.axis.count, height)
        own = (columns + section.first - start) // PIECE == 0
        columns = columns[section.live[columns] & own]
        if len(columns):
            features = patches.measure(section, columns[:, None], samples).features
            similarity = texture_similarity(torch.from_numpy(wanted), torch.from_numpy(features))
            places = np.meshgrid([row], columns + section.first, samples, indexing="ij")
            new = np.column_stack([similarity[0].numpy(), *(index.ravel() for index in places)])
            found = np.vstack([found, new])
            found = found[np.argsort(-found[:, 0], kind="stable")[: _CANDIDATES * (count + 1)]]
        if progress:
            progress(done, len(pieces), {})

    def apart(place: Array) -> Array:
        return (np.abs(found[:, 1:] - place) >= np.array([width, width, height]) / 2).any(axis=1)

    if query.survey is survey:
        sample = (query.time - survey.axis.start) / survey.axis.interval
        found = found[apart(np.array([*place_of(survey.geometry, query.trace), sample]))]
    matches: list[Match] = []
    while len(found) and len(matches) < count:
        row, column, sample = found[0, 1:].astype(int)
        trace, time = int(grid[row, column]), float(survey.axis.times[sample])
        patch = cut(survey, amplitude, trace, time)[0].patch
        matches.append(Match(trace, time, float(found[0, 0]), patch))
        found = found[apart(found[0, 1:])]
    return Retrieval(asked, tuple(matches))


def _inner(points: Array, length: int, size: int) -> Array:
    """The points whose patches are not largely mirrored padding, or all if there are none."""
    inner = points[(points >= size // 4) & (points < length - size // 4)]
    return inner if len(inner) else points
