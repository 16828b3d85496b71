import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import average_precision_score

from seisnet.core import InputError
from seisnet.evaluation.label_metrics import (
    clustering_scores,
    embed,
    labelling_scores,
    precision_at,
    retrieval_scores,
)


def test_retrieval_by_hand():
    places = np.array([0, 0.3, 0.4, 0.9])
    similarity, labels = 1 - np.abs(places[:, None] - places), np.array([1, 1, 2, 2])
    # The partners are retrieved first, second, third and first.
    reciprocal = (1 + 1 / 2 + 1 / 3 + 1) / 4
    expected = {"P@1": 0.5, "RA": 0.5, "MRR": reciprocal, "MAP": reciprocal, "AUC": 5 / 8}
    assert retrieval_scores(similarity, labels) == pytest.approx(expected)
    np.testing.assert_allclose(precision_at(similarity, labels), [1 / 2, 3 / 8, 1 / 3])


def test_map_agrees_with_scikit_learn():
    rng = np.random.default_rng(0)
    similarity, labels = rng.random((20, 20)), np.arange(20) % 3
    each = [
        average_precision_score(np.delete(labels == labels[k], k), np.delete(similarity[k], k))
        for k in range(20)
    ]
    assert retrieval_scores(similarity, labels)["MAP"] == pytest.approx(np.mean(each))


def test_the_embedding_keeps_distances_and_finds_the_clusters():
    labels = np.repeat([0, 1, 2], 4)
    points = 0.4 * np.eye(3)[labels] + np.random.default_rng(0).normal(0, 0.03, (12, 3))
    distances = cdist(points, points)
    embedded = embed(1 - distances)
    np.testing.assert_allclose(cdist(embedded, embedded), distances, atol=0.05)
    assert set(clustering_scores(1 - distances, labels).values()) == {1.0}


def test_labelling_by_hand():
    truth, found = np.array([1, 1, 1, 1, 2, 2, 0]), np.array([1, 1, 2, 3, 2, 2, 1])
    assert labelling_scores(found, truth, ["shale", "salt"]) == pytest.approx(
        {
            "pixel accuracy": 4 / 6,
            "mean class accuracy": 3 / 4,
            "mean IoU": 7 / 12,
            "frequency-weighted IoU": 5 / 9,
            "IoU shale": 1 / 2,
            "IoU salt": 2 / 3,
            "accuracy shale": 1 / 2,
            "accuracy salt": 1,
        }
    )


def test_what_cannot_be_scored_is_refused():
    with pytest.raises(InputError, match="two classes"):
        retrieval_scores(np.ones((3, 3)), np.ones(3))
    with pytest.raises(InputError, match="one shape"):
        labelling_scores(np.ones(3), np.ones(4))
