"""The five kinds of texture feature, on labelling and on retrieval."""

import time

import numpy as np
import torch
from scipy.ndimage import uniform_filter

from seisnet.datasets.f3_structures import (
    CLASS_NAMES,
    SCORED_SECTIONS,
    exemplars_file,
    f3_structures,
)
from seisnet.evaluation.label_metrics import clustering_scores, labelling_scores, retrieval_scores
from seisnet.interpretation import (
    LabelSettings,
    label_structures,
    read_exemplars,
    texture_similarity,
)
from seisnet.interpretation.patches import Patches, Section, typical_amplitude
from seisnet.interpretation.subbands import TRANSFORMS

Rows = list[dict[str, str | float]]
_PATCHES_PER_CLASS = 40
_PURITY = 0.8


def labelling_by_feature() -> Rows:
    """Scores from the 15 exemplars alone, averaged over the scored sections; seconds for one."""
    exemplars, rows = read_exemplars(exemplars_file()), Rows()
    cases = {section: f3_structures(section) for section in SCORED_SECTIONS}
    for kind in TRANSFORMS:
        scores, started = {}, time.perf_counter()
        for section, case in cases.items():
            result = label_structures(case.survey, exemplars, LabelSettings(features=kind))
            true = case.truth.volumes["classes"]
            scores[section] = labelling_scores(result.volumes["classes"][:], true, CLASS_NAMES)
        row: dict[str, str | float] = {"features": kind}
        row |= {f"mean IoU, section {n}": score["mean IoU"] for n, score in scores.items()}
        for name in dict.fromkeys(name for score in scores.values() for name in score):
            if not name.startswith("accuracy "):
                row[name] = float(np.mean([s[name] for s in scores.values() if name in s]))
        rows.append(row | {"seconds": (time.perf_counter() - started) / len(cases)})
    return rows


def retrieval_by_feature() -> Rows:
    """Retrieval and clustering of patches from the three labelled sections, 40 of each class.

    The patches lie half a patch apart or more, and the middle of each is 80% one class.
    """
    cases = [f3_structures(section) for section in (211, *SCORED_SECTIONS)]
    interval, rows = cases[0].survey.axis.interval, Rows()
    for kind in TRANSFORMS:
        patches = Patches.of(LabelSettings(features=kind), interval, torch.device("cpu"))
        width, height = (size // 2 for size in patches.shape)
        features, classes = [], []
        for case in cases:
            survey, true = case.survey, case.truth.volumes["classes"]
            section = Section.read(survey, 0, 0, len(true), typical_amplitude(survey), interval)
            for number in range(1, len(CLASS_NAMES) + 1):
                purity = uniform_filter((true == number).astype(float), (width, height))
                i, j = np.nonzero(purity[width:-width:width, height:-height:height] >= _PURITY)
                if len(i):
                    textures = patches.measure(section, (i + 1) * width, (j + 1) * height)
                    features.append(textures.features)
                    classes += [number] * len(i)
        order = np.random.default_rng(0).permutation(len(classes))
        labels = np.array(classes)[order]
        kept = np.concatenate(
            [np.flatnonzero(labels == k)[:_PATCHES_PER_CLASS] for k in set(classes)]
        )
        chosen = torch.from_numpy(np.concatenate(features)[order][kept])
        similarity = texture_similarity(chosen, chosen).numpy()
        scores = retrieval_scores(similarity, labels[kept])
        rows.append({"features": kind, **scores, **clustering_scores(similarity, labels[kept])})
    return rows
