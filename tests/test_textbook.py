import math

import networkx as nx
import numpy as np
import pytest
from cases import WEIGHTS, Case, damage, is_cycle, listed, path_graph, random_cases
from mpi4py import MPI

import mpigraph as mg
from mpigraph.algorithms import color, toposort

UNIT = {"unit": None}
KITE = Case(5, [(0, 1, 1), (0, 2, 1), (1, 3, 1), (2, 3, 1), (0, 3, 1)])
RING = Case(5, [(0, 1, 1), (1, 2, 1), (2, 0, 1), (2, 3, 1), (3, 4, 1), (4, 3, 1)])


def loop_free(cases):
    for number, case in enumerate(cases):
        case.edges = [(u, v, w) for u, v, w in case.edges if u != v or number % 6 == 0]
        yield case


def table(result):
    """The whole output of a result."""
    return [row for part in result.graph.team.collect(result.to_table().to_pylist()) for row in part]


def checked(solve, case, comm=None, **options):
    """A verified result, which is the same as one rank's."""
    result = solve(case.graph(comm), **options)
    result.verify()
    assert table(result) == table(solve(case.graph(MPI.COMM_SELF), **options))
    return result


@pytest.mark.parametrize("demand", [np.minimum, lambda value, weight: min(value, weight)], ids=["arrays", "compiled"])
def test_widest_paths_by_llp(demand, any_comm):
    for case in random_cases(6, {key: WEIGHTS[key] for key in ("ties", "floats")}, directed=False):
        tree = nx.maximum_spanning_tree(case.oracle())
        paths = nx.single_source_shortest_path(tree, 0)
        widths = [[tree[u][v]["weight"] for u, v in nx.utils.pairwise(paths[v])] if v in paths else [0] for v in tree]
        result = mg.llp(case.graph(any_comm), lambda names: np.where(names == 0, np.inf, 0), demand)
        assert listed(result.value) == [min(path, default=math.inf) for path in widths]
        result.verify()


def test_reachability(any_comm):
    for case in random_cases(10, UNIT):
        reached = nx.descendants(case.oracle(), 0) | {0}
        assert listed(checked(mg.reachable, case, any_comm).value) == [v in reached for v in range(case.order)]


def test_llp_never_stops_silently():
    def above(value, _):
        return value + 1

    result = mg.llp(KITE.graph(), 0, above, max_rounds=2)
    assert (listed(result.value), result.summary["rounds"]) == ([0, 1, 1, 2, 0], 2)
    assert listed(mg.llp(KITE.graph(), result.value, lambda value, _: value, both_ways=True).value) == [2, 2, 2, 2, 0]
    for case, limit in ((KITE, 1), (RING, None), (Case(1, [(0, 0, 1)]), 50)):
        with pytest.raises(mg.InputError, match="still forbidden"):
            mg.llp(case.graph(), 0, above, max_rounds=limit)


@pytest.mark.parametrize(
    ("initial", "demand", "message"),
    [
        (0, lambda value, weight: value + 0.5, "returns float64"),
        (0.0, lambda value, weight: value * np.nan, "nan"),
        (lambda names: names.astype(str), np.minimum, "initial must be"),
        (0, lambda value: value, "neither takes arrays"),
    ],
)
def test_bad_programs(initial, demand, message):
    with pytest.raises(mg.InputError, match=message):
        mg.llp(KITE.graph(), initial, demand)


@pytest.mark.parametrize("method", toposort.METHODS.names)
def test_toposort(method, any_comm):
    for case in [Case(0, []), *random_cases(10, UNIT, directed=True, acyclic=True)]:
        result, oracle = checked(mg.toposort, case, any_comm, method=method), case.oracle()
        layers = [sorted(layer) for layer in nx.topological_generations(oracle)]
        assert listed(result.layer) == [next(i for i, layer in enumerate(layers) if v in layer) for v in oracle]
        by_finish = list(nx.dfs_postorder_nodes(oracle, sort_neighbors=sorted))[::-1]
        assert listed(result.order) == ([v for layer in layers for v in layer] if method == "layers" else by_finish)
    for case in loop_free(random_cases(10, UNIT, directed=True, least=8)):
        if not nx.is_directed_acyclic_graph(case.oracle()):
            with pytest.raises(mg.CycleError) as raised:
                mg.toposort(case.graph(any_comm), method=method)
            assert is_cycle(case.oracle(), raised.value.cycle)


def test_cycles_and_sides(any_comm):
    outcomes = set()
    for case in [Case(0, []), *loop_free(random_cases(30, UNIT))]:
        oracle, found = case.oracle(), checked(mg.cycle, case, any_comm)
        assert found.summary["acyclic"] == (next(nx.simple_cycles(oracle), None) is None)
        assert found.summary["acyclic"] or is_cycle(oracle, found.cycle)
        plain, sides = case.oracle(directed=False), checked(mg.bipartite, case, any_comm)
        assert sides.summary["bipartite"] == nx.is_bipartite(plain)
        assert sides.summary["bipartite"] or (is_cycle(plain, sides.cycle) and len(sides.cycle) % 2)
        outcomes.add((found.summary["acyclic"], sides.summary["bipartite"]))
    assert len(outcomes) >= 3


def test_strong_components(any_comm):
    chain = Case(60, [(v, w, 1) for v in range(59) for w in (v + 1, v - v % 3)])
    for case in [Case(0, []), chain, *random_cases(24, UNIT, most=70, directed=True)]:
        first = {v: min(group) for group in nx.strongly_connected_components(case.oracle()) for v in group}
        result = checked(mg.components, case, any_comm, strong=True)
        assert listed(result.component) == [first[v] for v in range(case.order)]


def test_dfs_agrees_with_networkx(any_comm):
    for number, case in enumerate(random_cases(16, UNIT)):
        source, events, oracle = None if number % 2 else 0, [], case.oracle()
        labelled = list(nx.dfs_labeled_edges(oracle, source, sort_neighbors=sorted))
        ticks = [(kind, v) for _, v, kind in labelled if kind != "nontree"]
        result = checked(mg.dfs, case, any_comm, source=source)
        for kind, array in (("forward", result.discovered), ("reverse", result.finished)):
            assert listed(array) == [ticks.index((kind, v)) + 1 if (kind, v) in ticks else -1 for v in oracle]
        if case.directed:
            handlers = {
                "discover": lambda v, log=events: log.append(("forward", v)),
                "finish": lambda v, log=events: log.append(("reverse", v)),
                "revisit": lambda _, v, log=events: log.append(("nontree", v)),
            }
            mg.dfs(case.graph(any_comm), source, **handlers)
            assert any_comm.bcast(events) == [(kind, v) for _, v, kind in labelled]


def test_edge_classes():
    edges = [(0, 1, 1), (1, 2, 1), (2, 0, 1), (0, 2, 1), (3, 1, 1), (3, 3, 1)]
    for directed, counts in ((True, [2, 2, 1, 1]), (False, [3, 2, 0, 0])):
        summary = checked(mg.dfs, Case(4, edges, directed)).summary
        assert [summary[f"{kind}_edges"] for kind in ("tree", "back", "forward", "cross")] == counts


def test_a_sequential_search_refuses_what_does_not_fit(monkeypatch):
    graph = mg.read("grid:side=100")
    monkeypatch.setenv("MPIGRAPH_MEMORY", "1MB")
    with pytest.raises(mg.InputError, match=r"sequential.*use bfs"):
        mg.dfs(graph)


def test_priority_first_search_is_dijkstra_or_prim():
    for case in random_cases(8, {"ties": WEIGHTS["ties"]}, directed=False):
        oracle = case.oracle()
        distances = nx.single_source_dijkstra_path_length(oracle, 0)
        result = checked(mg.priority_first, case, priority=lambda reached, weights, _: reached + weights)
        assert listed(result.priority) == [distances.get(v, math.inf) for v in oracle]
        tree = checked(mg.priority_first, case, priority=lambda _, weights, __: weights)
        weight = nx.minimum_spanning_tree(oracle.subgraph(distances)).size("weight")
        assert sum(p for p in listed(tree.priority) if p < math.inf) == weight


def test_independent_sets(any_comm):
    for case in [Case(0, []), *random_cases(16, UNIT, most=60)]:
        oracle, result = case.oracle(directed=False), checked(mg.mis, case, any_comm, seed=len(case.edges))
        members = [v for v, member in enumerate(listed(result.member)) if member]
        assert all(u == v for u, v in oracle.subgraph(members).edges) and nx.is_dominating_set(oracle, members)
    graph = mg.read("grid:side=9", comm=any_comm)
    assert listed(mg.mis(graph, seed=1).member) != listed(mg.mis(graph, seed=2).member)


@pytest.mark.parametrize("method", color.METHODS.names)
def test_colourings(method, any_comm, notes):
    for case in [Case(0, []), Case(1, [(0, 0, 1)]), *random_cases(8, UNIT, most=40)]:
        oracle, result = case.oracle(directed=False), checked(mg.color, case, any_comm, method=method)
        oracle.remove_edges_from(list(nx.selfloop_edges(oracle)))
        colours, degree = listed(result.color), max((d for _, d in oracle.degree), default=0)
        assert all(colours[u] != colours[v] for u, v in oracle.edges)
        assert len(set(colours)) == result.summary["colors"] <= degree + 1 == result.summary["max_degree"] + 1
        if method == "jones-plassmann":  # a colour is passed over only for a neighbour of no lower degree
            for v in oracle:
                assert set(range(colours[v])) <= {colours[u] for u in oracle[v] if oracle.degree[u] >= oracle.degree[v]}
    assert "self loops" in notes()


def test_the_textbook_with_wide_indices_and_small_messages(wide, small_pieces):
    for solve in (mg.toposort, mg.dfs, mg.cycle, mg.bipartite, mg.mis, mg.color):
        assert checked(solve, KITE).summary["verified"]
    assert checked(mg.components, RING, strong=True).summary["components"] == 2


@pytest.mark.parametrize(
    ("solve", "case", "array", "changes"),
    [
        (mg.toposort, KITE, "layer", {3: 1}),
        (mg.toposort, KITE, "layer", {4: 1}),
        (mg.toposort, KITE, "order", {0: 3, 4: 0}),
        (mg.toposort, KITE, "order", {1: 0}),
        (mg.dfs, KITE, "finished", {1: 3}),
        (mg.dfs, KITE, "discovered", {1: 3, 3: 2}),
        (mg.dfs, KITE, "parent", {3: 0}),
        (mg.dfs, KITE, "parent", {2: -1}),
        (mg.bipartite, Case(3, [(0, 1, 1)]), "side", {1: 0}),
        (mg.mis, KITE, "member", {0: True, 1: True}),
        (mg.mis, KITE, "member", {4: False}),
        (mg.color, KITE, "color", {0: 1, 1: 1}),
        (mg.color, KITE, "color", {4: 4}),
        (mg.reachable, KITE, "value", {3: False}),
        (mg.reachable, KITE, "value", {4: True}),
        (lambda graph: mg.components(graph, strong=True), RING, "component", {3: 0, 4: 0}),
        (lambda graph: mg.components(graph, strong=True), RING, "component", {4: 4}),
        (lambda graph: mg.priority_first(graph, lambda p, w, _: p + w), KITE, "priority", {3: 2}),
        (lambda graph: mg.priority_first(graph, lambda p, w, _: p + w), KITE, "parent", {3: 1}),
    ],
)
def test_verifiers_reject_damage(solve, case, array, changes):
    result = solve(case.graph())
    result.verify()
    for index, value in changes.items():
        damage(getattr(result, array), index, value)
    with pytest.raises(mg.VerificationError):
        result.verify()


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("cycle", [[], [0, 1], [0, 1, 2, 3], [0, 1, 2, 0, 1, 2], [1]])
@pytest.mark.parametrize("solve", [mg.cycle, mg.bipartite])
def test_verifiers_reject_a_false_cycle(solve, cycle, directed):
    result = solve(Case(5, RING.edges, directed).graph())
    result.cycle = cycle
    with pytest.raises(mg.VerificationError):
        result.verify()


def test_depth_is_no_limit():
    path = path_graph(200_000, directed=True)
    results = mg.dfs(path), mg.toposort(path), mg.toposort(path, method="dfs"), mg.cycle(path)
    for result, key, value in zip(
        results, ("tree_edges", "layers", "layers", "acyclic"), (199_999, 200_000, 200_000, True), strict=True
    ):
        assert result.summary[key] == value
        result.verify()
    strong = mg.components(path, strong=True)
    assert strong.summary["components"] == 200_000
    strong.verify()


@pytest.mark.mpi(min_size=2)
def test_rounds_on_a_shuffled_path():
    def rounds(method, order):
        return mg.components(path_graph(order, shuffle=True), method=method).summary["traffic"]["rounds"]

    assert rounds("label-propagation", 2**10) > 10 * rounds("label-propagation", 2**6) > 10 * 2**5
    for method in ("pointer-jumping", "contraction"):
        short, long = rounds(method, 2**6), rounds(method, 2**16)
        assert long < short * (16 / 6) ** 2 and long < 2 * 16**2
