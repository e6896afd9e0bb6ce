"""Every method labels each connected component by its first vertex."""

import networkx as nx
import pytest
from cases import EMPTY, SQUARE, TIES, UNIT, Case, path_graph, random_cases, star_graph
from judging import damage, listed

import mpigraph as mg
from mpigraph.algorithms.components import METHODS


def check_components(case, graph, method):
    groups = list(nx.connected_components(case.oracle(directed=False)))
    first = {v: min(group) for group in groups for v in group}
    result = mg.components(graph, method=method)
    assert listed(result.component) == [first[v] for v in range(case.order)]
    assert result.summary["components"] == len(groups)
    assert result.summary["largest"] == max(map(len, groups), default=0)
    result.verify()


@pytest.mark.grid
@pytest.mark.parametrize("method", METHODS.names)
def test_agrees_with_networkx(method, any_comm):
    for case in [EMPTY, *random_cases(30, UNIT, most=80)]:
        check_components(case, case.graph(any_comm), method)


@pytest.mark.long  # every kernel is compiled a second time
def test_agrees_with_networkx_with_wide_indices_and_small_messages(wide, small_pieces):
    for case in random_cases(4, TIES, seed=2, least=20):
        for method in METHODS.names:
            check_components(case, case.graph(), method)


def test_a_long_path_and_a_star_are_one_component_each():
    for graph in (path_graph(200_000, shuffle=True), star_graph(200_000)):
        for method in ("forest-merge", "pointer-jumping"):
            assert mg.components(graph, method=method).summary["largest"] == 200_000


def test_looking_ahead_for_far_neighbours_changes_nothing(monkeypatch):
    monkeypatch.setattr("mpigraph.algorithms.components.local._CACHED_ROWS", 0)
    for case in [EMPTY, *random_cases(10, UNIT, seed=3, most=80)]:
        check_components(case, case.graph(), "forest-merge")


def test_auto_jumps_pointers_where_memory_is_short(monkeypatch, notes):
    graph = mg.read("grid:side=100,keep=0.5")
    roomy = mg.components(graph)
    monkeypatch.setenv("MPIGRAPH_MEMORY", "300kB")
    tight = mg.components(graph)
    assert roomy.summary["method"] == "forest-merge"
    assert tight.summary["method"] == "pointer-jumping"
    assert listed(tight.component) == listed(roomy.component)
    assert "pointer-jumping" in notes()


def test_sampling_misses_no_bridge():
    # Four cliques, dense enough to be sampled, and bridges that come last in their lists.
    cliques = [(u, v, 1) for u in range(60) for v in range(u) if u % 4 == v % 4]
    case = Case(61, [*cliques, (56, 57, 1), (58, 59, 1)], directed=False)
    check_components(case, case.graph(), "forest-merge")


def test_contraction_needs_no_bitmap_of_all_vertices(monkeypatch):
    def labels():
        return mg.components(mg.read("random:n=300,degree=10"), method="contraction").to_table()

    with_bitmaps = labels()
    monkeypatch.setattr("mpigraph.kernels.bits.SPARSE", 0)
    assert labels().equals(with_bitmaps)


def rounds_on_a_shuffled_path(method, order):
    result = mg.components(path_graph(order, shuffle=True), method=method)
    return result.summary["traffic"]["rounds"]


@pytest.mark.mpi(min_size=2)
def test_the_rounds_of_label_propagation_grow_with_the_length_of_a_path():
    short = rounds_on_a_shuffled_path("label-propagation", 2**6)
    long = rounds_on_a_shuffled_path("label-propagation", 2**10)
    assert short > 2**5
    assert long > 10 * short


@pytest.mark.mpi(min_size=2)
@pytest.mark.parametrize("method", ["pointer-jumping", "contraction"])
def test_rounds_grow_no_faster_than_the_squared_logarithm_of_a_paths_length(method):
    short = rounds_on_a_shuffled_path(method, 2**6)
    long = rounds_on_a_shuffled_path(method, 2**16)
    assert long < short * (16 / 6) ** 2
    assert long < 2 * 16**2


@pytest.mark.parametrize("labels", [[0, 0, 0, 3, 4, 4], [0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 5, 5], [0, 0, 0, 0, 1, 1]])
def test_the_verifier_rejects_wrong_labels(labels):
    result = mg.components(SQUARE.graph())
    for vertex, label in enumerate(labels):
        damage(result.component, vertex, label)
    with pytest.raises(mg.VerificationError):
        result.verify()
