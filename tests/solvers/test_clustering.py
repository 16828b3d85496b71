import numpy as np
import pytest
import torch
from scipy.optimize import minimize
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from seisnet.solvers.clustering import Clustering, distinct_clusters, spatial_memberships


def blobs(count):
    rng = np.random.default_rng(count)
    centres = np.stack([np.arange(count), rng.uniform(0, 2, count)], 1)
    return centres, np.repeat(centres, 80, 0) + rng.normal(0, 0.12, (80 * count, 2))


def test_k_means_agrees_with_scikit_learn():
    centres, points = blobs(4)
    peer = KMeans(4, init=centres, n_init=1).fit(points)
    clusters, objective = Clustering("kmeans").fit(torch.from_numpy(points.T), 4)
    np.testing.assert_allclose(clusters.centres, peer.cluster_centers_)
    assert objective == pytest.approx(peer.inertia_)


@pytest.mark.parametrize("q", [1.5, 2.0, 3.0])
def test_fuzzy_c_means_finds_the_minimum_that_scipy_does(q):
    centres, points = blobs(3)

    def reduced(flat):  # the objective with the best memberships put in
        squares = ((points[:, None] - flat.reshape(3, 2)) ** 2).sum(-1)
        return ((squares ** (1 / (1 - q))).sum(1) ** (1 - q)).sum()

    peer = minimize(reduced, centres.ravel())
    clusters, objective = Clustering("fcm", q).fit(torch.from_numpy(points.T), 3)
    np.testing.assert_allclose(clusters.centres.ravel(), peer.x, atol=1e-4)
    assert objective == pytest.approx(peer.fun)


def test_gustafson_kessel_separates_long_thin_clusters():
    rng = np.random.default_rng(0)
    side, along = np.repeat([0, 1], 300), rng.normal(size=600)
    points = torch.from_numpy(np.stack([side + 0.3 * along + rng.normal(0, 0.05, 600), along]))
    scores = {}
    for method in ("fcm", "gk"):
        clusters, _ = Clustering(method).fit(points, 2)
        scores[method] = adjusted_rand_score(side, clusters.distances(points).argmin(0))
    assert scores["gk"] > 0.95 > 0.5 > scores["fcm"]
    np.testing.assert_allclose(torch.linalg.det(clusters.metrics), 1)
    assert (clusters.metrics[:, 0, 1] / -clusters.metrics[:, 0, 0]).tolist() == pytest.approx(
        [0.3, 0.3], abs=0.03
    )


@pytest.mark.parametrize("count", [2, 3, 5, 7])
def test_the_elbow_counts_distinct_clusters(count):
    assert Clustering("kmeans").elbow(torch.from_numpy(blobs(count)[1].T)) == count


def test_spatial_memberships_by_hand():
    first = torch.tensor([0.9, 0.4, 0.8])
    memberships = torch.stack([first, 1 - first])[None, None]
    middle = spatial_memberships(memberships, 1, 2)[0, 0, 0, 1]
    assert middle == pytest.approx(0.4 * 2.1**2 / (0.4 * 2.1**2 + 0.6 * 0.9**2))


def test_empty_and_overlapping_clusters_are_pruned():
    memberships = torch.tensor([[0.48, 0.48, 0], [0.51, 0.51, 0], [0.01, 0, 0], [0, 0.01, 1]])
    assert distinct_clusters(memberships).tolist() == [False, True, False, True]
