"""Clusters are scikit-learn's where no edges tie, and else those of the definition, whatever the points' order."""

import networkx as nx
import numpy as np
import pytest
from judging import assert_damage_is_rejected, rows_of
from scipy.spatial.distance import pdist, squareform
from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_rand_score

import mpigraph as mg


def blobs(seed, count=40):
    rng = np.random.default_rng(seed)
    groups = [rng.normal(rng.uniform(0, 20, 2), rng.uniform(0.2, 1.2), (count, 2)) for _ in range(4)]
    return rng.permutation(np.concatenate([*groups, rng.uniform(-5, 25, (count // 2, 2))]))


def by_first_vertex(numbers):
    return [-1 if number < 0 else list(numbers).index(number) for number in numbers]


def labels_of(result):
    result.verify()
    return result.cluster.allgather().tolist()


def by_definition(distances, min_size, min_samples):
    cores = np.sort(distances)[:, min_samples - 1]
    reach = np.maximum(distances, np.maximum.outer(cores, cores))

    def best(members, birth):
        """The stability of the best choice within a cluster, and that choice."""
        body, stability, last = members, 0.0, birth
        for height in np.unique(reach[np.ix_(members, members)])[::-1]:
            density = 1 / height if height else np.inf
            stability += len(body) * (density - last)
            last = density
            below = nx.from_numpy_array(reach[np.ix_(body, body)] < height)
            parts = [body[sorted(part)] for part in nx.connected_components(below) if len(part) >= min_size]
            if len(parts) != 1:
                break
            (body,) = parts
        within = [best(part, last) for part in parts]
        if birth and stability >= sum(value for value, _ in within):
            return stability, [members]
        return sum(value for value, _ in within), [cluster for _, choice in within for cluster in choice]

    labels = np.full(len(distances), -1)
    for cluster in best(np.arange(len(distances)), 0)[1]:
        labels[cluster] = cluster[0]
    return labels.tolist()


@pytest.mark.parametrize("seed", range(4))
def test_single_linkage_gives_scikit_learns_clusters(seed):
    points = blobs(seed)
    expected = by_first_vertex(HDBSCAN(6, min_samples=1, copy=True).fit(points).labels_)
    result = mg.clusters(mg.from_points(points), min_size=6, min_samples=1)
    assert labels_of(result) == expected
    assert (result.summary["noise"], result.summary["clusters"]) == (expected.count(-1), len(set(expected) - {-1}))


def test_ties_change_little():
    points = blobs(9, count=200)
    theirs = HDBSCAN(15, copy=True).fit(points).labels_
    assert adjusted_rand_score(labels_of(mg.clusters(mg.from_points(points), min_size=15)), theirs) > 0.99


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("decimals", [0, 9])
def test_points_and_their_distances_follow_the_definition(seed, decimals):
    points = blobs(seed, count=10).round(decimals)
    expected = by_definition(squareform(pdist(points)), 4, 3)
    for graph in (mg.from_points(points), mg.from_numpy(pdist(points))):
        assert labels_of(mg.clusters(graph, min_size=4, min_samples=3)) == expected


@pytest.mark.parametrize("nearness", [{}, {"radius": 0.7}])
def test_a_cut_is_scikit_learns(nearness):
    points = blobs(5)
    expected = by_first_vertex(HDBSCAN(5, copy=True).fit(points).dbscan_clustering(0.7, 5))
    assert labels_of(mg.clusters(mg.from_points(points, **nearness), cut=0.7)) == expected


def test_separate_trees_are_clusters_and_noise_has_no_name():
    graph = mg.from_edges(["a", "b", "x"], ["b", "c", "y"], vertices=["z"])
    assert [row["cluster"] for row in rows_of(mg.clusters(graph, min_size=2))] == [*"aaaxx", None]


@pytest.mark.parametrize("count", [0, 1, 3])
@pytest.mark.parametrize("cut", [None, 1])
def test_few_points_are_noise(count, cut):
    assert labels_of(mg.clusters(mg.from_points(np.zeros((count, 2))), cut=cut)) == [-1] * count


@pytest.mark.parametrize("changes", [{2: -1}, {2: 3}, {5: 3, 4: 0}, {0: 1}, {3: 0, 4: 0, 5: 0, 1: -1}, {5: 5}])
def test_damage_is_rejected(changes):
    line = mg.from_points([[0], [1], [2], [20], [21], [90]])
    assert_damage_is_rejected(mg.clusters(line, min_size=2), "cluster", changes)


@pytest.mark.parametrize(
    ("weight", "options", "message"),
    [(1, {"min_size": 1}, "--min-size"), (1, {"cut": np.nan}, "--cut"), (-1, {}, "negative")],
)
def test_bad_input_is_refused(weight, options, message):
    with pytest.raises(mg.InputError, match=message):
        mg.clusters(mg.from_edges([0], [1], [weight]), **options)
