"""Depth-first search visits the vertices in NetworkX's order, and classes the edges."""

import networkx as nx
import pytest
from cases import KITE, UNIT, Case, path_graph, random_cases
from judging import assert_damage_is_rejected, checked, listed

import mpigraph as mg

EVENT_OF_LABEL = {"forward": "discover", "reverse": "finish", "nontree": "revisit"}


def walks():
    """Cases, each with a source (None for the whole graph) and with the (event, vertex) of NetworkX's search."""
    for number, case in enumerate(random_cases(16, UNIT)):
        source = None if number % 2 else 0
        labelled = nx.dfs_labeled_edges(case.oracle(), source, sort_neighbors=sorted)
        yield case, source, [(EVENT_OF_LABEL[label], v) for _, v, label in labelled]


def events_of(graph, source):
    events = []
    mg.dfs(
        graph,
        source,
        discover=lambda v: events.append(("discover", v)),
        finish=lambda v: events.append(("finish", v)),
        revisit=lambda _, v: events.append(("revisit", v)),
    )
    return events


def test_times_agree_with_networkx(any_comm):
    for case, source, events in walks():
        ticks = [(event, v) for event, v in events if event != "revisit"]
        time_of = {tick: time for time, tick in enumerate(ticks, start=1)}
        result = checked(mg.dfs, case, any_comm, source=source)
        assert listed(result.discovered) == [time_of.get(("discover", v), -1) for v in range(case.order)]
        assert listed(result.finished) == [time_of.get(("finish", v), -1) for v in range(case.order)]


def test_handlers_are_called_on_rank_0_in_networkxs_order(any_comm):
    for case, source, expected in walks():
        if case.directed:
            events = events_of(case.graph(any_comm), source)
            assert any_comm.bcast(events) == expected


@pytest.mark.parametrize(("directed", "counts"), [(True, [2, 2, 1, 1]), (False, [3, 2, 0, 0])])
def test_tree_back_forward_and_cross_edges_are_counted(directed, counts):
    edges = [(0, 1, 1), (1, 2, 1), (2, 0, 1), (0, 2, 1), (3, 1, 1), (3, 3, 1)]
    summary = checked(mg.dfs, Case(4, edges, directed)).summary
    assert [summary[f"{kind}_edges"] for kind in ("tree", "back", "forward", "cross")] == counts


def test_a_sequential_search_refuses_what_does_not_fit(monkeypatch):
    graph = mg.read("grid:side=100")
    monkeypatch.setenv("MPIGRAPH_MEMORY", "1MB")
    with pytest.raises(mg.InputError, match=r"sequential.*use bfs"):
        mg.dfs(graph)


@pytest.mark.long  # every kernel is compiled a second time
def test_wide_indices_and_small_messages_change_no_answer(wide, small_pieces):
    assert checked(mg.dfs, KITE).summary["verified"]


def test_depth_is_no_limit():
    result = mg.dfs(path_graph(200_000, directed=True))
    assert result.summary["tree_edges"] == 199_999
    result.verify()


@pytest.mark.parametrize(
    ("array", "changes"), [("finished", {1: 3}), ("discovered", {1: 3, 3: 2}), ("parent", {3: 0}), ("parent", {2: -1})]
)
def test_the_verifier_rejects_a_wrong_time_or_parent(array, changes):
    assert_damage_is_rejected(mg.dfs(KITE.graph()), array, changes)
