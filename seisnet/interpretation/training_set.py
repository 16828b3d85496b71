"""Growing a labelled set of patches from a few exemplars, by retrieval."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from scipy.ndimage import gaussian_filter

from seisnet.core import Array, InputError, Survey
from seisnet.interpretation.exemplars import Exemplar
from seisnet.interpretation.patches import (
    Patches,
    Section,
    Textures,
    place_of,
    section_grid,
    typical_amplitude,
)
from seisnet.interpretation.settings import LabelSettings
from seisnet.interpretation.texture import texture_similarity

CONTEXT = (2.0, 1.0)  # σ in lattice steps: structures reach further sideways than downward
_NEARBY = (3.0, 1.5)  # lattice steps about an exemplar that are taken to share its class
_EXEMPLAR_TRACES = 3000  # read on either side of the exemplars, all together
_SURVEY_PATCHES, _PIECE_PATCHES = 8000, 5  # in the sample of a survey, and across a piece of it
_QUIET = 0.01  # of the typical amplitude: muted


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """(n, d) `descriptors` of patches, their `labels` from 0 or -1, and which are `in_survey`."""

    descriptors: Array
    labels: Array
    in_survey: Array


def describe(patches: Patches, section: Section, use_amplitude: bool) -> tuple[Textures, Array]:
    """The textures on a section's lattice, and what the classifier sees: (columns, samples, d).

    That is the logarithm of each sub-band's energy and rank, averaged over a neighbourhood.
    """
    columns, samples = patches.lattice(section)
    textures = patches.measure(section, columns[:, None], samples)
    gain = np.maximum(textures.brightness, _QUIET)[:, None] if use_amplitude else 1
    logs = np.log(np.hstack([(textures.energies + 1e-4) * gain, textures.ranks]))
    logs = logs.reshape(len(columns), len(samples), -1)
    return textures, gaussian_filter(logs, (*CONTEXT, 0), mode="nearest", truncate=3)


def grow(
    survey: Survey,
    exemplars: Sequence[Exemplar],
    classes: Array,
    patches: Patches,
    settings: LabelSettings,
) -> TrainingSet:
    """Label the patches beside each exemplar and those most like it; `classes` is (exemplars,).

    Patches come from the exemplars' own sections and from a bounded sample of `survey`.
    """
    pieces = [*_around(exemplars, patches), *_sampled(survey, patches, settings.seed)]
    descriptors, keys, owners, usable, in_survey = [], [], [], [], []
    queries = {}
    for section, members in pieces:
        textures, described = describe(patches, section, settings.use_amplitude)
        columns, samples = patches.lattice(section)
        closeness, owner = np.ones(described.shape[:2]), np.full(described.shape[:2], -1)
        for number in members:
            exemplar = exemplars[number]
            column = place_of(exemplar.survey.geometry, exemplar.trace)[1] - section.first
            sample = section.sample_at(exemplar.time)
            own = patches.measure(section, np.array([column]), np.array([sample]))
            queries[number] = _keys(own, settings.use_amplitude)[0]
            radii = np.multiply(_NEARBY, patches.steps)
            distance = np.hypot(
                (columns[:, None] - column) / radii[0], (samples - sample) / radii[1]
            )
            owner[distance < closeness] = classes[number]
            closeness = np.minimum(closeness, distance)
        descriptors.append(described.reshape(owner.size, -1))
        keys.append(_keys(textures, settings.use_amplitude))
        owners.append(owner.ravel())
        usable.append(
            np.repeat(section.live[columns], len(samples)) & (textures.brightness > _QUIET)
        )
        in_survey.append(np.full(owner.size, not members))

    nearby = np.concatenate(owners)
    kept = np.concatenate(usable) | (nearby >= 0)
    ordered = np.stack([queries[number] for number in range(len(exemplars))])
    similarity = texture_similarity(
        *(torch.from_numpy(k).to(patches.device) for k in (ordered, np.concatenate(keys)[kept]))
    )
    labels = _retrieved(similarity.cpu().numpy(), classes, settings.retrieved)
    labels = np.where(nearby[kept] >= 0, nearby[kept], labels)
    for exemplar, number in zip(exemplars, classes, strict=True):
        if number not in labels:
            raise InputError(
                f"The exemplars of '{exemplar.name}' coincide with those of another class. Move "
                "them apart, or lower patch_traces and patch_time."
            )
    return TrainingSet(np.concatenate(descriptors)[kept], labels, np.concatenate(in_survey)[kept])


def _keys(textures: Textures, use_amplitude: bool) -> Array:
    """What retrieval compares. The root keeps one strong reflector from deciding everything."""
    return np.sqrt(textures.features * (textures.brightness[:, None] if use_amplitude else 1))


def _retrieved(similarity: Array, classes: Array, count: int) -> Array:
    """Each exemplar takes its `count` best patches, of those that no other class is more like."""
    best_class = classes[similarity.argmax(axis=0)]
    labels = np.full(similarity.shape[1], -1)
    for row, number in zip(similarity, classes, strict=True):
        ranked = np.argsort(-row, kind="stable")
        labels[ranked[best_class[ranked] == number][:count]] = number
    return labels


def _around(exemplars: Sequence[Exemplar], patches: Patches) -> Iterator[tuple[Section, list[int]]]:
    """Pieces of section that hold the exemplars, each with the numbers of those in it."""
    reach = max(_EXEMPLAR_TRACES // len(exemplars), 2 * patches.shape[0])
    for source in dict.fromkeys(exemplar.survey for exemplar in exemplars):
        amplitude = typical_amplitude(source)
        places = sorted(
            (*place_of(source.geometry, exemplar.trace), number)
            for number, exemplar in enumerate(exemplars)
            if exemplar.survey is source
        )
        rows, columns, numbers = np.array(places).T
        breaks = 1 + np.flatnonzero((np.diff(rows) > 0) | (np.diff(columns) > 2 * reach))
        for run in np.split(np.arange(len(places)), breaks):
            span = columns[run[0]] - reach, columns[run[-1]] + reach
            section = Section.read(source, rows[run[0]], *span, amplitude, patches.interval)
            yield section, numbers[run].tolist()


def _sampled(survey: Survey, patches: Patches, seed: int) -> Iterator[tuple[Section, list[int]]]:
    """The whole survey if it is small, else random pieces of it."""
    rows, columns = section_grid(survey.geometry).shape
    affordable = _SURVEY_PATCHES * patches.steps[0] * patches.steps[1] // survey.axis.count
    if rows * columns <= affordable:
        spans = [(row, 0, columns) for row in range(rows)]
    else:
        width, live = min(_PIECE_PATCHES * patches.shape[0], columns), survey.sample_traces()
        chosen = np.random.default_rng(seed).permutation(live)[: max(affordable // width, 4)]
        places = [place_of(survey.geometry, trace) for trace in chosen]
        starts = [(r, int(np.clip(c - width // 2, 0, columns - width))) for r, c in places]
        spans = [(row, start, start + width) for row, start in sorted(set(starts))]
    amplitude = typical_amplitude(survey)
    for span in spans:
        yield Section.read(survey, *span, amplitude, patches.interval), []
