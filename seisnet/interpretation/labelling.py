"""Labelling structures from a few exemplars, by their texture (Alfarraj 2019, chapter 2)."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter
from scipy.special import softmax
from skimage.segmentation import slic

from seisnet.core import Array, InputError, Note, Progress, Result, Survey
from seisnet.core.device import resolve_device
from seisnet.interpretation.exemplars import Exemplar
from seisnet.interpretation.patches import (
    PIECE,
    Patches,
    Section,
    pieces_of,
    section_grid,
    typical_amplitude,
)
from seisnet.interpretation.settings import LabelSettings
from seisnet.interpretation.training_set import CONTEXT, describe, grow

if TYPE_CHECKING:
    from sklearn.linear_model import LogisticRegression
    from sklearn.preprocessing import StandardScaler

_DEFAULTS = LabelSettings()
_REGULARISATION = 0.1
_PRIOR_POWER = 0.5  # at 1, the estimated share of a rare class spirals down to nothing
_BLOCK = 16  # lattice steps across the blocks in which superpixels are found
_STRETCH = (0.5, 1.0)  # lets superpixels run along the layers


@dataclass(frozen=True, eq=False)
class Labeller:
    """A fitted classifier of texture, made by `fit_labeller`.

    Attributes:
        class_names: class K is `class_names[K - 1]`.
        settings: those that it was fitted with.
    """

    class_names: tuple[str, ...]
    settings: LabelSettings
    _patches: Patches
    _amplitude: float
    _scaler: StandardScaler
    _classifier: LogisticRegression
    _priors: Array
    _counts: tuple[int, ...]

    @property
    def halo(self) -> int:
        """How many traces along a section can affect a label. Inlines are independent."""
        return int(_BLOCK + 6 * CONTEXT[0] + 1) * self._patches.steps[0] + self._patches.shape[0]

    def bytes_per_trace(self, survey: Survey) -> int:
        """An upper estimate of the memory that `label` needs for each trace of `survey`."""
        return 4 * survey.axis.count * (survey.channels + 16 + 8 * len(self.class_names))

    def label(
        self, survey: Survey, progress: Progress | None = None, *, first_column: int = 0
    ) -> Result:
        """Label the fitted survey, or a crop of it.

        A crop of whole inlines gives exactly the labels of the whole. So does a piece of a line,
        inside its `halo`, when `first_column` says where it starts; without that, boundaries may
        differ by a superpixel.

        Args:
            survey: at the sample interval that was fitted. Only its first stack is used.
            progress: called after each section.
            first_column: the column of the whole grid at which a crop starts.

        Returns:
            `classes` (0 on dead traces) and `membership_K` (0 to 1), each (traces, samples).
        """
        if not np.isclose(survey.axis.interval, self._patches.interval):
            raise InputError(
                f"The labeller was fitted at {1e3 * self._patches.interval:g} ms and this survey "
                f"is sampled at {1e3 * survey.axis.interval:g} ms. Fit one on this survey."
            )
        started, grid = time.perf_counter(), section_grid(survey.geometry)
        shape = (len(self.class_names), survey.geometry.count, survey.axis.count)
        memberships = np.zeros(shape, np.float32)
        pieces = pieces_of(grid, range(len(grid)))
        for done, (row, start) in enumerate(pieces, 1):
            span = start - self.halo, start + PIECE + self.halo
            section = Section.read(survey, row, *span, self._amplitude, survey.axis.interval)
            columns = section.first + np.arange(len(section.live))
            kept = section.live & (columns >= start) & (columns < start + PIECE)
            if kept.any():
                shares = self._memberships(replace(section, first=section.first + first_column))
                memberships[:, section.traces[kept]] = shares[:, kept]
            if progress:
                progress(done, len(pieces), {})
        originals = grid.ravel()[survey.geometry.cells]
        duplicates = np.flatnonzero(originals != np.arange(len(originals)))
        memberships[:, duplicates] = memberships[:, originals[duplicates]]
        classes = (memberships.argmax(axis=0) + 1) * memberships.any(axis=0)
        volumes = {f"membership_{k}": volume for k, volume in enumerate(memberships, 1)}
        diagnostics = {
            "classes": list(self.class_names),
            "training_patches": dict(zip(self.class_names, self._counts, strict=True)),
            "seconds": {"label": time.perf_counter() - started},
        }
        return Result(
            {"classes": classes.astype(np.float32), **volumes},
            survey.axis,
            diagnostics,
            notes=self._notes(survey),
            class_names=self.class_names,
        )

    def _memberships(self, section: Section) -> Array:
        """(classes, traces, samples), constant within each superpixel."""
        _, descriptors = describe(self._patches, section, self.settings.use_amplitude)
        flat = descriptors.reshape(-1, descriptors.shape[2])
        shares = _weighted(_log_odds(self._scaler, self._classifier, flat), self._priors)
        shares = shares.T.reshape(-1, *descriptors.shape[:2])
        shares = gaussian_filter(shares, (0, *CONTEXT), mode="nearest", truncate=3)
        for axis, points in enumerate(self._patches.lattice(section), 1):
            line = make_interp_spline(points, shares, k=min(1, len(points) - 1), axis=axis)
            shares = line(np.clip(np.arange(section.values.shape[axis - 1]), points[0], points[-1]))
        superpixels = _superpixels(section, self._patches.steps)
        sizes = np.maximum(np.bincount(superpixels.ravel()), 1)
        means = [np.bincount(superpixels.ravel(), share.ravel()) / sizes for share in shares]
        return np.array(means, np.float32)[:, superpixels]

    def _notes(self, survey: Survey) -> tuple[Note, ...]:
        width, height = self._patches.shape
        numbered = ", ".join(f"{k} {name}" for k, name in enumerate(self.class_names, 1))
        text = (
            f"The classes ({numbered}) are model-labelled, from {self.settings.features} texture "
            f"in patches of {width} traces by {1e3 * height * survey.axis.interval:g} ms. Every "
            "live sample gets one of them, however unlike the exemplars it is."
        )
        notes = [Note(text)]
        if survey.channels > 1:
            notes.append(Note("Only the first stack was used for labelling.", topic="seismic"))
        return tuple(notes)


def fit_labeller(
    survey: Survey,
    exemplars: Sequence[Exemplar],
    settings: LabelSettings = _DEFAULTS,
    *,
    device: str = "auto",
) -> Labeller:
    """Learn the exemplars' classes from them and from a bounded sample of the survey.

    Args:
        survey: the seismic to be labelled.
        exemplars: points of two or more classes, which are numbered as they first appear.
        settings: how texture is measured and learned.
        device: `auto`, `cpu` or a PyTorch device's name.

    Returns:
        A labeller for the survey and its crops.
    """
    names = tuple(dict.fromkeys(exemplar.name for exemplar in exemplars))
    if len(names) < 2:
        raise InputError(
            f"The exemplars name {len(names)} class; labelling needs two or more. Add examples of "
            "ordinary layers, as a class such as 'other'."
        )
    classes = np.array([names.index(exemplar.name) for exemplar in exemplars])
    patches = Patches.of(settings, survey.axis.interval, resolve_device(device))
    grown = grow(survey, exemplars, classes, patches, settings)
    labelled = grown.labels >= 0
    from sklearn.linear_model import LogisticRegression  # slow, and only this command needs it
    from sklearn.preprocessing import StandardScaler

    scaler = StandardScaler().fit(grown.descriptors.astype(np.float64))
    classifier = LogisticRegression(C=_REGULARISATION, class_weight="balanced", max_iter=1000)
    classifier.fit(_standardised(scaler, grown.descriptors[labelled]), grown.labels[labelled])

    # Exemplars say nothing of how common each class is, so that is estimated from the survey.
    sample = grown.descriptors[grown.in_survey] if grown.in_survey.any() else grown.descriptors
    odds, priors = _log_odds(scaler, classifier, sample), np.ones(len(names))
    for _ in range(20):
        priors = _weighted(odds, priors).mean(axis=0)
    counts = tuple(np.bincount(grown.labels[labelled]).tolist())
    amplitude = typical_amplitude(survey)
    return Labeller(names, settings, patches, amplitude, scaler, classifier, priors, counts)


def label_structures(
    survey: Survey,
    exemplars: Sequence[Exemplar],
    settings: LabelSettings = _DEFAULTS,
    progress: Progress | None = None,
    *,
    device: str = "auto",
) -> Result:
    """Fit a labeller and label the whole survey, in memory.

    Args:
        survey: the seismic to be labelled.
        exemplars: points of two or more classes, which are numbered as they first appear.
        settings: how texture is measured and learned.
        progress: called after each section.
        device: `auto`, `cpu` or a PyTorch device's name.

    Returns:
        `classes` (0 on dead traces) and `membership_K` (0 to 1), each (traces, samples).

    Example:
        ```python
        survey = seisnet.io.read_seismic("section.sgy")
        result = label_structures(survey, read_exemplars("exemplars.csv", survey))
        ```
    """
    return fit_labeller(survey, exemplars, settings, device=device).label(survey, progress)


def _standardised(scaler: StandardScaler, descriptors: Array) -> Array:
    return np.clip(scaler.transform(descriptors.astype(np.float64)), -6, 6)


def _log_odds(scaler: StandardScaler, classifier: LogisticRegression, descriptors: Array) -> Array:
    """(n, classes); scikit-learn gives a single column for two classes."""
    odds = classifier.decision_function(_standardised(scaler, descriptors))
    return np.column_stack([-odds / 2, odds / 2]) if odds.ndim == 1 else odds


def _weighted(log_odds: Array, priors: Array) -> Array:
    return softmax(log_odds + _PRIOR_POWER * np.log(priors + 1e-6), axis=1)


def _superpixels(section: Section, steps: tuple[int, int]) -> Array:
    """(traces, samples) SLIC labels, found in fixed blocks so that cutting a line changes none."""
    image = np.tanh(gaussian_filter(section.values, (1, 0.5)) / 2)
    labels, width, count = np.empty(image.shape, np.int64), _BLOCK * steps[0], 0
    for start in range(-(section.first % width), len(image), width):
        block = slice(max(start, 0), start + width)
        wanted = 1 + 3 * image[block].size // (2 * steps[0] * steps[1])
        found = slic(image[block], wanted, 0.3, max_num_iter=5, spacing=_STRETCH, channel_axis=None)
        labels[block] = count + found
        count += found.max()
    return labels
