"""The forms in which people give the weights of jumps, and edges that count more than once."""

import networkx as nx
import numpy as np
import pandas as pd
import polars
import pytest
from judging import edges_of, listed

import mpigraph as mg
from mpigraph.formats.graphs.vertexlist import listed_names, listed_weights
from mpigraph.formats.text.head import TextSource
from mpigraph.parallel.team import Team

EDGES = [(0, 1), (1, 2), (2, 0), (2, 3), (4, 0)]


def graph_of(edges, **options):
    return mg.from_edges(*zip(*edges, strict=True), **options)


def by_networkx(oracle, **options):
    ranks = nx.pagerank(oracle, tol=1e-14, max_iter=1000, **options)
    return pytest.approx([ranks[vertex] for vertex in sorted(ranks)], abs=1e-9)


@pytest.mark.parametrize(
    "weights",
    [
        pd.Series({4: 1.0, 2: 3.0}),
        pd.Series({2: 30, 4: 10}),
        pd.Series([2, 4, 2, 2], name="vertex").value_counts(),
        pd.Series([0, 0, 3.0, 0, 1]),
        polars.Series([0.0, 0.0, 3.0, 0.0, 1.0]),
        np.array([0, 0, 0.75, 0, 0.25], np.float32),
        [0, 0, 3.0, 0, 1],
        [0, 0, 30, 0, 10],
    ],
    ids=repr,
)
def test_weights_of_jumps(weights):
    expected = by_networkx(nx.DiGraph(EDGES), personalization={2: 3, 4: 1})
    assert listed(mg.pagerank(graph_of(EDGES), weights).pagerank) == expected


@pytest.mark.parametrize(
    "names", [pd.Series([4, 2]), pd.Series({"x": 2, "y": 4}), pd.Series({2: 2, 4: 4}), np.array([2.0, 4.0])], ids=repr
)
def test_names_stay_names(names):
    expected = by_networkx(nx.DiGraph(EDGES), personalization={2: 1, 4: 1})
    assert listed(mg.pagerank(graph_of(EDGES), names).pagerank) == expected


@pytest.mark.parametrize("source", [pd.Series({2: 3, 4: 1}), np.array([0, 0, 3, 0, 1])], ids=repr)
def test_integers_that_could_be_either_are_refused(source):
    with pytest.raises(mg.InputError, match="names or their weights"):
        mg.pagerank(graph_of(EDGES), source)


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("vertex,weight\n2,3\n4,0.5\n", [3, 0.5]),
        ("2 3\n4 0.5\n", [3, 0.5]),
        ("weight;year;id\n3;1999;2\n0,5;2001;4\n", [3, 0.5]),
        (",node,pagerank\n0,2,3\n1,4,0.5\n", [3, 0.5]),
        ("vertex,town\n2,Ulm\n4,Bonn\n", None),
        ("2\n4\n", None),
    ],
)
def test_a_list_of_sources_may_have_weights(text, weights, write):
    source = TextSource(Team.of(), write("seeds.csv", text))
    assert (listed_names(source), listed_weights(source)) == ([2, 4], weights)


@pytest.mark.parametrize("directed", [True, False])
def test_repeated_edges_without_weights_count_once_each_when_summed(directed):
    edges = [*EDGES, (2, 3), (2, 3), (1, 0), (3, 3), (3, 3)]
    result = mg.pagerank(graph_of(edges, duplicates="sum", directed=directed))
    assert listed(result.pagerank) == by_networkx((nx.MultiDiGraph if directed else nx.MultiGraph)(edges))
    assert result.summary["merged_edges"] == (3 if directed else 4)
    assert mg.info(graph_of(edges, directed=directed)).summary["merged_edges"] == result.summary["merged_edges"]


def test_summing_leaves_a_graph_without_repeats_unweighted():
    assert not graph_of(EDGES, duplicates="sum").weighted


def test_opposite_entries_of_an_unweighted_matrix_are_summed_as_edges_are(write):
    path = write("m.txt", "0 7 7 0\n7 0 0 0\n0 0 0 7\n0 0 0 0\n")
    graph = mg.read(path, unweighted=True, undirected=True, duplicates="sum")
    assert edges_of(graph) == [(0, 1, 2), (0, 2, 1), (2, 3, 1)]
