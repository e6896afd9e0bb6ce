"""Users' programs follow the manual's rules at any rank count, and their mistakes get a message on every rank."""

import math
import runpy
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from cases import EMPTY, KITE, UNIT, Case, path_graph, random_cases, simple_oracle, weight_kinds
from judging import listed, rows_of, scanned_arcs
from mpi4py import MPI

import mpigraph as mg

EXAMPLES = Path(__file__).parents[2] / "examples"
TABLE = np.arange(3)


def example(name):
    return runpy.run_path(EXAMPLES / f"own_{name}.py")[name]


def at_any_rank_count(solve, case, comm=None):
    result, alone = solve(case.graph(comm)), solve(case.graph(MPI.COMM_SELF))
    assert (rows_of(result), result.summary["steps"]) == (rows_of(alone), alone.summary["steps"])
    return result


@pytest.mark.parametrize("name", ["bfs", "cores", "pagerank"])
def test_an_example_has_at_most_thirty_lines(name):
    assert len((EXAMPLES / f"own_{name}.py").read_text().splitlines()) <= 30


def test_the_examples_agree_with_networkx(any_comm):
    bfs, cores, pagerank = map(example, ["bfs", "cores", "pagerank"])
    for case in random_cases(12, UNIT, most=70):
        levels = nx.single_source_shortest_path_length(case.oracle(), 0)
        found = at_any_rank_count(lambda graph: bfs(graph, 0), case, any_comm).level
        assert listed(found) == [levels.get(vertex, math.inf) for vertex in range(case.order)]
        assert dict(enumerate(listed(at_any_rank_count(cores, case, any_comm).core))) == nx.core_number(
            simple_oracle(case)
        )
        ranks = nx.pagerank(case.oracle(), tol=1e-13, max_iter=999)
        assert listed(at_any_rank_count(pagerank, case, any_comm).rank) == pytest.approx(list(ranks.values()))
    assert listed(cores(EMPTY.graph(any_comm)).core) == []


def dijkstra(graph, **options):
    def send(v, weight):
        v.sent_in = v.bucket
        v.arcs += 1
        return v.distance + weight

    def receive(v, offer):
        if offer < v.distance:
            v.distance = offer
            return True

    fields = {"distance": lambda names: np.where(names == 0, 0, np.inf), "sent_in": 0, "arcs": 0}
    steps = {"start": lambda v: v.distance == 0, "send": send, "receive": receive, "priority": lambda v: v.distance}
    return mg.push(graph, fields, combine="min", **steps, **options)


@pytest.mark.parametrize("direction", ["forward", "backward", "both"])
def test_by_priority_each_vertex_sends_once_in_the_bucket_of_its_distance(direction):
    for case in random_cases(8, weight_kinds("wide", "zeros"), most=60, directed=True):
        oracle = {"forward": case.oracle(), "backward": case.oracle().reverse(), "both": case.oracle(False)}[direction]
        lengths = nx.single_source_dijkstra_path_length(oracle, 0)
        result = at_any_rank_count(lambda graph: dijkstra(graph, direction=direction), case)
        for row in rows_of(result):
            vertex = row["vertex"]
            assert row["distance"] == lengths.get(vertex, math.inf)
            assert row["arcs"] == len(oracle[vertex]) * (vertex in lengths)
            assert row["sent_in"] == (lengths[vertex] if row["arcs"] else 0)


def test_pushing_stops_after_the_steps_that_are_asked_for():
    result = dijkstra(path_graph(9, weight=2**40), steps=3)
    assert listed(result.distance)[2:5] == [2 * 2**40, 3 * 2**40, math.inf]
    assert (result.summary["steps"], result.total("arcs")) == (3, 5)


def count_down(v, values, weights):
    """It records each update, so that any needless or missing one shows."""
    v.updates += 1
    v.seen = (v.seen * 31 + (values * weights).sum()) % 1009
    if v.step < 40 and (v.seen + v.position) % 5 < 2:
        v.shown = v.seen
        return True
    return False


def counted_down(oracle):
    updates, seen, shown = ([0] * len(oracle) for _ in range(3))
    due, step = set(oracle), 0
    while due:
        step += 1
        for v in due:
            updates[v] += 1
            seen[v] = (seen[v] * 31 + sum(shown[u] * weight for u, _, weight in oracle.in_edges(v, "weight"))) % 1009
        changed = {v for v in due if step < 40 and (seen[v] + v) % 5 < 2}
        for v in changed:
            shown[v] = seen[v]
        due = changed.union(*(oracle[v] for v in changed))
    return updates, shown


def test_exactly_the_vertices_that_see_a_change_are_updated(any_comm):
    for case in random_cases(16, weight_kinds("ties"), most=300, directed=True):
        result = mg.pull(
            case.graph(any_comm), dict.fromkeys(["updates", "seen", "shown"], 0), show="shown", update=count_down
        )
        assert (listed(result.updates), listed(result.shown)) == counted_down(case.oracle())


def test_the_work_of_thin_steps_follows_the_frontier():
    graph = path_graph(5000, shuffle=True)
    fields = {"level": lambda names: np.where(names == np.random.default_rng(0).permutation(5000)[0], 0, np.inf)}
    for _ in range(2):  # the second run finds the lists that lead backwards
        assert mg.pull(graph, fields, show="level", combine="min", update=level).total("level") == sum(range(5000))
        assert scanned_arcs(graph) < 20 * 5000


def test_a_changed_global_is_compiled_in_anew():
    def update(v, values, weights):
        v.x = factor * len(sorted(set(values)))
        return False

    for factor in (2, 3):
        assert listed(mg.pull(KITE.graph(), {"x": 1}, show="x", update=update).x) == [0, factor, factor, factor, 0]


def level(v, nearest):
    """Its name is that of a field, and so is no call to itself."""
    if nearest + 1 < v.level:
        v.level = nearest + 1
        return True


def test_an_array_gives_first_values_and_a_vertex_that_sees_none_has_no_minimum():
    result = mg.pull(KITE.graph(), {"level": [0, 99, 99, 99, 98]}, show="level", combine="min", update=level)
    assert listed(result.level) == [0, 1, 1, 1, 98]


@pytest.mark.parametrize(
    "function",
    [
        lambda names: np.ones(len(names)) / max(len(names), 1),
        lambda names: np.arange(len(names)),
        lambda names: np.random.default_rng(0).random(len(names)),
        lambda names: names == names[:1].sum(),
        lambda names: 0 if names == 3 else 1,
    ],
)
def test_a_first_value_may_depend_only_on_its_own_name(function):
    with pytest.raises(mg.InputError, match="the function of the field 'x'"):
        mg.push(path_graph(21), {"x": function}, **PUSHING)


def misspelt(v, message):
    v.levl = message
    return False


def truncating(v, message):
    v.x = message / 2
    return False


def forgetful(v, message):
    if message > v.x:
        v.x = message


def recursive(v, message):
    return recursive(v, message)


PUSHING = {"start": lambda v: True, "send": lambda v, weight: 1, "combine": "min", "receive": lambda v, message: False}
MISTAKES = {
    "no field 'levl'": {"receive": misspelt},
    r"test_programs.py, line \d+: a float is stored in 'x'": {"receive": truncating},
    "returns nothing, so no change would spread": {"receive": forgetful},
    "return True or False": {"receive": lambda v, message: min(v.x, message) + 7},
    "random numbers": {"start": lambda v: np.random.default_rng().random() < 0.5},
    "uses 'networkx'": {"start": lambda v: nx.__version__ == ""},
    "calls itself": {"receive": recursive},
    "IndexError at the vertex 3": {"receive": lambda v, message: TABLE[v.position] > 9},
    "ZeroDivisionError at the vertex 4": {"start": lambda v: 1 // (v.position - 4) > 0},
    "not ended after 10,005 steps": {"receive": lambda v, message: True, "direction": "both"},
    "send must return one number": {"send": lambda v, weight: None},
    "depend on the order": {"send": lambda v, weight: 0.5, "combine": "sum"},
    r"cannot be called as send\(v, weight\)": {"send": lambda v: 1},
    "print does not work": {"start": lambda v: print(v)},
    "combine cannot be": {"combine": "mean"},
    "direction cannot be": {"direction": "up"},
    "steps cannot be": {"steps": -1},
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_explained_on_every_rank_and_the_next_call_works(message):
    graph = KITE.graph()
    with pytest.raises(mg.InputError, match=message):
        mg.push(graph, {"x": 0}, **(PUSHING | MISTAKES[message]))
    assert mg.cores(graph).summary["max_core"] == 2


@pytest.mark.parametrize("fields", [{}, {"degree": 0}, {"save": 0}, {"a b": 0}, {"x": [1, 2, 3]}, {"x": math.nan}])
def test_bad_fields_are_refused(fields):
    with pytest.raises(mg.InputError, match="field"):
        mg.push(Case(2, []).graph(), fields, **PUSHING)
