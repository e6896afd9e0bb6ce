"""Label propagation takes LDBC's steps, and its modularity is NetworkX's."""

from collections import Counter

import networkx as nx
import pytest
from cases import EMPTY, KITE, SQUARE, Case, path_graph, random_cases
from judging import assert_damage_is_rejected, checked, listed, rows_of, scanned_arcs

import mpigraph as mg

PROPAGATION = {"method": "label-propagation"}


def propagated(oracle, steps):
    def label_of(vertex):
        votes = Counter(labels[other] for other in nx.all_neighbors(oracle, vertex) if other != vertex)
        return min(votes, key=lambda label: (-votes[label], label), default=labels[vertex])

    labels = list(oracle)
    for _ in range(steps):
        labels = list(map(label_of, oracle))
    return labels


@pytest.mark.parametrize("steps", [0, 1, 10])
def test_labels_follow_the_definition(steps, any_comm):
    for case in [EMPTY, *random_cases(18, most=50)]:
        oracle = case.oracle()
        result = checked(mg.communities, case, any_comm, iterations=steps, **PROPAGATION)
        labels = propagated(oracle, steps)
        assert listed(result.community) == labels
        sizes = Counter(labels)
        assert (result.summary["communities"], result.summary["largest"]) == (len(sizes), max([0, *sizes.values()]))
        either_way = nx.MultiGraph(list(oracle.edges(data=True)))
        either_way.add_nodes_from(oracle)
        groups = nx.utils.groups(dict(enumerate(labels))).values()
        expected = pytest.approx(nx.community.modularity(either_way, groups)) if oracle.size("weight") else None
        assert result.summary["modularity"] == expected


def test_a_community_is_written_as_a_name():
    graph = mg.from_edges(["b", "c", "d"], ["c", "d", "b"], vertices=["a"])
    assert [row["community"] for row in rows_of(mg.communities(graph, **PROPAGATION))] == ["a", "b", "b", "b"]


def test_negative_weights_have_no_modularity():
    assert mg.communities(Case(2, [(0, 1, -1)]).graph(), **PROPAGATION).summary["modularity"] is None


def test_steps_cost_nothing_once_the_labels_are_at_rest():
    graph = Case(3, [(0, 1, 1), (1, 2, 1), (2, 0, 1)]).graph()
    assert listed(mg.communities(graph, iterations=10**9, **PROPAGATION).community) == [0, 0, 0]
    assert scanned_arcs(graph) < 50


@pytest.mark.long  # every kernel is compiled a second time
def test_wide_indices_and_small_messages_change_no_answer(wide, small_pieces):
    assert listed(checked(mg.communities, SQUARE, **PROPAGATION).community) == propagated(SQUARE.oracle(), 10)


@pytest.mark.parametrize("options", [{"method": "louvain"}, PROPAGATION | {"iterations": -1}])
def test_bad_options_are_refused(options):
    with pytest.raises(mg.InputError, match=r"label-propagation|count"):
        mg.communities(path_graph(3), **options)


def test_the_verifier_rejects_a_wrong_label():
    assert_damage_is_rejected(mg.communities(KITE.graph(), **PROPAGATION), "community", {4: 0})
