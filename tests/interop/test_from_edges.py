"""Graphs from columns of edges: parallel edges are merged, and bad columns are refused on every rank."""

import numpy as np
import pytest
from judging import edges_of

import mpigraph as mg


def on_last_rank(comm, *columns):
    return columns if comm.rank == comm.size - 1 else [[] for _ in columns]


@pytest.mark.parametrize("names", [[5, 6, 7], [-4, 0, 900], [-(2**63), 7, 2**63 - 1], ["B", "a", "é"]])
def test_names_sort_and_come_back(names, any_comm):
    a, b, c = names
    graph = mg.from_edges(*on_last_rank(any_comm, [c, b], [b, a]), comm=any_comm)
    assert graph.vertices.allgather().tolist() == names
    assert mg.bfs(graph, c).path(a) == [c, b, a]


@pytest.mark.parametrize(("rule", "weight", "loop"), [("min", 1, 2), ("max", 5, 4), ("sum", 9, 6)])
def test_parallel_edges_are_merged_by_the_rule_given(rule, weight, loop, comm):
    columns = on_last_rank(comm, [0, 0, 1, 1, 1], [1, 1, 0, 1, 1], [3, 5, 1, 2, 4])
    graph = mg.from_edges(*columns, directed=False, duplicates=rule)
    assert edges_of(graph) == [(0, 1, weight), (1, 1, loop)]
    assert graph.edge_count == 1


def test_float_sums_do_not_depend_on_order(comm):
    for weights in ([0.1, 0.2, 0.3], [0.3, 0.2, 0.1]):
        graph = mg.from_edges(*on_last_rank(comm, [0] * 3, [1] * 3, weights), duplicates="sum")
        assert edges_of(graph) == [(0, 1, 0.1 + 0.2 + 0.3)]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        (([0], [1, 2]), {}, "different lengths"),
        (([0], [1], [np.nan]), {}, "nan at index 0"),
        (([0], [1], ["heavy"]), {}, "not real numbers"),
        (([0, 0], [1, 2], [2**63, -1]), {}, "64 bits"),
        (([0], [1], [2**63 - 1]), {}, "Scale the weights"),
        (([0.5], [1]), {}, "no vertex names"),
        (([None], ["a"]), {}, "missing"),
        (([[0]], [[1]]), {}, "flat"),
        (([0], [5]), {"vertices": 3}, "declares 0 to 2"),
        (([0, 0], [1, 1], [2**62, 2**62]), {"duplicates": "sum"}, "overflows"),
        (([0], [1]), {"duplicates": "mean"}, "'min', 'max', 'sum'"),
    ],
)
def test_bad_edges_on_one_rank_are_refused_on_all(columns, options, message, comm):
    with pytest.raises(mg.InputError, match=message):
        mg.from_edges(*on_last_rank(comm, *columns), **options)
