"""The Graph500 benchmark counts as its specification says, and its validation rejects a breach of each rule."""

import networkx as nx
import numpy as np
import pytest
from cases import Case
from judging import rows_of
from mpi4py import MPI

import mpigraph as mg
from mpigraph.graph.edges import Edges
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team
from mpigraph.planning.graph500.edge_list import edge_tuples
from mpigraph.planning.graph500.statistics import statistics
from mpigraph.planning.graph500.validation import Tree, Validator
from mpigraph.planning.roots import edges_a_second, random_roots

# A square with a tail, a repeated edge and a self loop; an edge apart from it; and the id 7, which is in no tuple.
TUPLES = [(0, 1, 0.5), (1, 2, 0.25), (2, 3, 0.125), (3, 0, 0.75), (2, 4, 0.5), (1, 0, 0.75), (4, 4, 0.5), (5, 6, 0.5)]
PARENTS = [0, 0, 1, 0, 2, -1, -1, -1]
DISTANCES = {False: [0, 1, 2, 1, 3, 0, 0, 0], True: [0, 0.5, 0.75, 0.75, 1.25, 0, 0, 0]}


def validated(weighted, parents=(), distances=()):
    """The tree from 0, with these {id: value} changed."""
    team = Team.of()
    starts, ends, weights = np.array(TUPLES)[team.rank :: team.size].T
    blocks = Blocks.even(team, len(PARENTS))
    parent, distance = np.array(PARENTS), np.array(DISTANCES[weighted], float)
    for column, changes in ((parent, dict(parents)), (distance, dict(distances))):
        column[list(changes)] = list(changes.values())
    validator = Validator(blocks, Edges(starts.astype(np.int64), ends.astype(np.int64), weights.astype(np.float32)))
    return validator.validate(Tree(0, parent[blocks.mine()], distance[blocks.mine()]), weighted=weighted)


@pytest.mark.parametrize("weighted", [False, True])
def test_a_right_tree_counts_its_repeats_and_loops(weighted):
    assert validated(weighted) == 7


@pytest.mark.parametrize(
    ("rule", "weighted", "parents", "distances"),
    [
        (1, False, {1: 2}, {}),
        (1, False, {0: 1}, {}),
        (1, True, {4: 8}, {}),
        (1, True, {5: 6, 6: 6}, {}),
        (2, False, {}, {4: 2}),
        (2, True, {}, {4: 1.0}),
        (3, False, {3: 2}, {3: 3}),
        (3, True, {3: 2}, {3: 0.875}),
        (4, False, {4: -1}, {}),
        (5, False, {4: 1}, {4: 2}),
        (5, True, {7: 0}, {}),
    ],
)
def test_a_damaged_tree_is_rejected_by_its_rule(rule, weighted, parents, distances):
    with pytest.raises(mg.VerificationError, match=f"rule {rule}"):
        validated(weighted, parents, distances)


def test_a_faulty_search_ends_the_run(monkeypatch):
    monkeypatch.setattr("mpigraph.planning.graph500.run.INT64_MAX", 2)  # as the ceiling of its levels
    with pytest.raises(mg.VerificationError, match="rule 4"):
        mg.graph500(scale=6)


@pytest.mark.parametrize(("scale", "edgefactor"), [(3, 1), (7, 1)])
def test_each_root_counts_the_tuples_of_its_component(scale, edgefactor, any_comm):
    tuples = edge_tuples(Team.lone(), scale, edgefactor, seed=5)
    oracle = nx.MultiGraph(zip(tuples.sources.tolist(), tuples.targets.tolist(), strict=True))
    connected = {vertex for vertex in oracle if set(oracle[vertex]) - {vertex}}
    result = mg.graph500(scale, edgefactor=edgefactor, seed=5, comm=any_comm)
    rows = rows_of(result)
    roots = [row["root"] for row in rows]
    assert len(set(roots) & connected) == result.summary["NBFS"] == min(len(connected), 64)
    for row in rows:
        component = oracle.subgraph(nx.node_connected_component(oracle, row["root"]))
        assert row["bfs_nedge"] == row["sssp_nedge"] == component.number_of_edges()
    alone = mg.graph500(scale, edgefactor=edgefactor, seed=5, comm=MPI.COMM_SELF)
    assert [row["root"] for row in rows_of(alone)] == roots


def test_the_generator_has_the_specifications_initiator():
    """The expected share of self loops is (A + D) to the power of the scale, and the hub's of ends (A + B) to it."""
    tuples = edge_tuples(Team.lone(), 4, 4096, seed=0)
    assert len(tuples) == 16 * 4096
    assert (tuples.sources == tuples.targets).mean() == pytest.approx(0.62**4, rel=0.03)
    assert np.bincount(tuples.targets).max() / len(tuples) == pytest.approx(0.76**4, rel=0.03)
    assert tuples.weights.dtype == np.float32
    assert 0 <= tuples.weights.min() < 0.001 < 0.999 < tuples.weights.max() < 1


def test_rates_get_a_harmonic_mean():
    keys = statistics("bfs", np.array([1.0, 2.0, 4.0, 1.0]), np.array([8, 8, 8, 8]))
    assert (keys["bfs_harmonic_mean_TEPS"], keys["bfs_median_time"], keys["bfs_firstquartile_TEPS"]) == (4, 1.5, 3)
    assert keys["bfs_stddev_time"] == pytest.approx(2**0.5)
    assert keys["bfs_harmonic_stddev_TEPS"] == pytest.approx(16 * 6**0.5 / 8 / 3)


def test_edges_a_second_count_what_each_root_reaches():
    def taking_a_second(graph, source):
        result = mg.bfs(graph, source)
        result.summary["seconds"]["compute"] = 1.0
        return result

    graph = Case(5, [(0, 1, 1), (1, 2, 1), (3, 3, 1)]).graph()
    assert sorted(random_roots(graph, 8, seed=0)) == [0, 1]
    assert edges_a_second(graph, taking_a_second, np.array([0, 1])) == 1.5


@pytest.mark.parametrize("options", [{"scale": 0}, {"scale": 45}, {"scale": 2.5}, {"edgefactor": -1}, {"seed": "x"}])
def test_bad_sizes_are_refused(options):
    with pytest.raises(mg.InputError):
        mg.graph500(**options)
