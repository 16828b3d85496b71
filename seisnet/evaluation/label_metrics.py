"""Scores of retrieval, clustering and labelling (Alfarraj 2019, appendix A).

scikit-learn is imported where it is used, since every command would otherwise wait for it.
"""

from collections.abc import Sequence

import numpy as np

from seisnet.core import Array, InputError


def precision_at(similarity: Array, labels: Array) -> Array:
    """The share of the first n items retrieved that have the query's class, over all queries.

    Args:
        similarity: (items, items), larger for items that are more alike.
        labels: (items,) the class of each.

    Returns:
        (items - 1,) P@n for n from 1.
    """
    return _precisions(_hits(similarity, labels)).mean(axis=0)


def retrieval_scores(similarity: Array, labels: Array) -> dict[str, float]:
    """Scores of retrieval, with each item as a query of all the others.

    An item that is alone in its class has nothing to retrieve, and is not used as a query.

    Args:
        similarity: (items, items), larger for items that are more alike.
        labels: (items,) the class of each.

    Returns:
        `P@1`, `RA` (retrieval accuracy), `MRR` (mean reciprocal rank), `MAP` (mean average
        precision) and `AUC`, each from 0 to 1.
    """
    from sklearn.metrics import roc_auc_score

    hits = _hits(similarity, labels)
    precisions, relevant = _precisions(hits), hits.sum(axis=1)
    others = ~np.eye(len(labels), dtype=bool)
    same = np.equal.outer(labels, labels)
    return {
        "P@1": float(hits[:, 0].mean()),
        "RA": float(precisions[np.arange(len(hits)), relevant - 1].mean()),
        "MRR": float(np.mean(1 / (1 + hits.argmax(axis=1)))),
        "MAP": float(np.mean((precisions * hits).sum(axis=1) / relevant)),
        "AUC": float(roc_auc_score(same[others], np.asarray(similarity)[others])),
    }


def embed(similarity: Array, dimensions: int = 3, seed: int = 0) -> Array:
    """Points whose distances approach 1 - `similarity`, by metric multidimensional scaling.

    Args:
        similarity: (items, items), from 0 to 1.
        dimensions: of the points.
        seed: of the random start.

    Returns:
        (items, dimensions) points.
    """
    from sklearn.manifold import smacof

    distances = 1 - np.asarray(similarity, dtype=np.float64)
    distances = np.maximum(distances + distances.T, 0) / 2 * (1 - np.eye(len(distances)))
    return smacof(distances, n_components=dimensions, n_init=2, eps=1e-5, random_state=seed)[0]


def clustering_scores(similarity: Array, labels: Array, seed: int = 0) -> dict[str, float]:
    """How well k-means on the `embed` points finds the classes, with a cluster for each.

    Args:
        similarity: (items, items), larger for items that are more alike.
        labels: (items,) the class of each.
        seed: of the embedding and of k-means.

    Returns:
        `Rand index` and `adjusted Rand index`; both are 1 for a perfect match.
    """
    from sklearn.cluster import KMeans
    from sklearn.metrics import adjusted_rand_score, rand_score

    k_means = KMeans(len(np.unique(labels)), n_init=10, random_state=seed)
    clusters = k_means.fit_predict(embed(similarity, seed=seed))
    return {
        "Rand index": float(rand_score(labels, clusters)),
        "adjusted Rand index": float(adjusted_rand_score(labels, clusters)),
    }


def labelling_scores(
    estimate: Array, truth: Array, class_names: Sequence[str] = ()
) -> dict[str, float]:
    """Scores of a labelled section, over the classes present in `truth`.

    Args:
        estimate: any shape; classes count from 1.
        truth: the same shape; samples where it is 0 or NaN are unlabelled and skipped.
        class_names: the meaning of classes 1, 2, ...; by default their numbers.

    Returns:
        `pixel accuracy`, `mean class accuracy`, `mean IoU` and `frequency-weighted IoU`, then
        `IoU NAME` and `accuracy NAME` for each class; all from 0 to 1.
    """
    from sklearn.metrics import jaccard_score, recall_score

    if np.shape(estimate) != np.shape(truth) or not (truth > 0).any():
        raise InputError(
            f"Scoring needs labels of one shape, some above 0; these have {np.shape(estimate)} and "
            f"{np.shape(truth)}."
        )
    true, found = truth[truth > 0].astype(int), estimate[truth > 0].astype(int)
    present, sizes = np.unique(true, return_counts=True)
    accuracy = recall_score(true, found, labels=present, average=None)
    overlap = jaccard_score(true, found, labels=present, average=None)
    names = [class_names[k - 1] if k <= len(class_names) else str(k) for k in present]
    return {
        "pixel accuracy": float(np.mean(true == found)),
        "mean class accuracy": float(accuracy.mean()),
        "mean IoU": float(overlap.mean()),
        "frequency-weighted IoU": float(np.average(overlap, weights=sizes)),
        **{f"IoU {name}": float(value) for name, value in zip(names, overlap, strict=True)},
        **{f"accuracy {name}": float(value) for name, value in zip(names, accuracy, strict=True)},
    }


def _hits(similarity: Array, labels: Array) -> Array:
    """(queries, items - 1): whether each retrieved item, best first, has the query's class."""
    labels = np.asarray(labels)
    count = len(labels)
    if np.shape(similarity) != (count, count) or not 1 < len(np.unique(labels)) < count:
        raise InputError(
            "Retrieval scores need a square similarity with a label for each row, two classes or "
            "more, and a class with two items."
        )
    # Ties are broken at random: in file order they would favour items listed class by class.
    shuffled = np.random.default_rng(0).permutation(count)
    order = shuffled[np.argsort(-np.asarray(similarity)[:, shuffled], axis=1, kind="stable")]
    order = order[order != np.arange(count)[:, None]].reshape(count, -1)
    hits = labels[order] == labels[:, None]
    return hits[hits.any(axis=1)]


def _precisions(hits: Array) -> Array:
    return np.cumsum(hits, axis=1) / np.arange(1, hits.shape[1] + 1)
