import math

import networkx as nx
import numpy as np
import pytest
from checkpointing import stop_at_checkpoint
from mpi4py import MPI
from road_cases import TITLES, random_roads

import mpigraph as mg

METHODS = ["dijkstra", "elimination"]
NO_PATH = [math.inf] * 3


def layers_of(result):
    return np.stack([array.allgather() for array in (result.distance, *result.along.values())], axis=-1)


def expected_table(roads, sources, targets, criteria=TITLES):
    rows = [roads.lengths(source, criteria) for source in sources]
    return np.array([[row.get(target, NO_PATH) for target in targets] for row in rows])


def mesh(comm=None):
    edges = mg.to_table(mg.read("grid:side=9,weights=0.5..2.0", comm=MPI.COMM_SELF)).to_pydict()
    km = np.arange(len(edges["weight"])) % 7
    return mg.from_edges(*edges.values(), attributes={"km": km, "toll": km / 3}, directed=False, comm=comm)


@pytest.mark.parametrize("method", METHODS)
def test_sums_are_those_of_the_path_that_the_tie_rule_names(method, any_comm):
    for roads in [*random_roads(30), *random_roads(6, negative=True)]:
        everyone = range(roads.order)
        result = mg.apsp(roads.graph(any_comm), along=TITLES, method=method, verify=True)
        expected = expected_table(roads, everyone, everyone)
        assert layers_of(result) == pytest.approx(expected)
        assert result.summary["sum_along_km"] == expected[..., 1].sum(where=np.isfinite(expected[..., 1]))


@pytest.mark.parametrize("method", METHODS)
def test_with_negative_values_the_fewest_edges_decide_first(method):
    for roads in random_roads(12, seed=1, least_toll=-5):
        if any(toll < 0 for *_, toll in roads.oracle().edges(data="toll")):
            result = mg.apsp(roads.graph(), along=TITLES, method=method, verify=True)
            everyone = range(roads.order)
            assert layers_of(result) == pytest.approx(expected_table(roads, everyone, everyone, ["edges", *TITLES]))


@pytest.mark.parametrize("method", METHODS)
def test_targets_limits_pairs_and_zones(method, small_batches):
    for roads in [*random_roads(12, seed=2), *random_roads(3, seed=2, negative=True)]:
        graph, everyone = roads.graph(), list(range(roads.order))
        whole = expected_table(roads, everyone, everyone)
        options = {"along": TITLES, "method": method, "verify": True}
        assert layers_of(mg.apsp(graph, target=1, **options)) == pytest.approx(whole[:, [1]])  # from the target's side

        zones = [2, 0, 1]
        assert layers_of(mg.apsp(graph, zones=zones, **options)) == pytest.approx(whole[np.ix_(zones, zones)])

        pairs = [(2, 0), (1, 1), (0, 2), (2, 0)]
        assert layers_of(mg.apsp(graph, pairs=pairs, **options)) == pytest.approx(
            whole[tuple(zip(*pairs, strict=True))]
        )

        is_line = (whole[..., 0] <= 1.05) & ~np.eye(roads.order, dtype=bool)
        assert layers_of(mg.apsp(graph, limit=1.05, long=True, **options)) == pytest.approx(whole[is_line])


def test_a_large_mesh_has_the_same_sums_by_both_methods():
    """Its last vertices are removed by rows of bits, after the others."""
    edges = mg.to_table(mg.read("grid:side=50,weights=1..3,directed=true", comm=MPI.COMM_SELF)).to_pydict()
    u, v, w = (np.array(column) for column in edges.values())
    back = np.arange(len(u)) % 5 > 0
    u, v, w = np.r_[u, v[back]], np.r_[v, u[back]], np.r_[w, w[back]]
    graph = mg.from_edges(u, v, w, attributes={"km": (u + 3 * v) % 11})
    zones = range(0, 2500, 37)
    results = [mg.apsp(graph, zones=zones, along="km", method=method, verify=True) for method in ("auto", "dijkstra")]
    assert results[0].summary["method"] == "elimination"
    assert np.array_equal(*map(layers_of, results))


def test_near_pairs_cost_what_they_reach():
    order = 20_000
    graph = mg.from_edges(np.arange(order - 1), np.arange(1, order), attributes={"km": np.ones(order - 1)})
    result = mg.apsp(graph, limit=2, long=True, along="km")
    assert result.summary["sum_along_km"] == (order - 1) + 2 * (order - 2)
    assert graph.team.sum(graph.team.meter.phases["compute"].scanned) < 10 * order


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("name", "options"), [("t.npy", {}), ("t.csv", {}), ("t.omx", {}), ("t.csv", {"long": True})])
def test_files_have_the_same_bytes_on_one_rank_and_after_a_stop(method, name, options, folder, comm, small_batches):
    options = {"along": TITLES, "method": method, "zones": range(80, 0, -1), **options}
    places = folder / "all", folder / f"alone{comm.rank}"
    for place in places:
        place.mkdir(exist_ok=True)
    stop_at_checkpoint(mg.apsp, mesh(), folder / "saved", chance=1, output=places[0] / name, **options)
    assert mg.apsp(mesh(), checkpoint=folder / "saved", output=places[0] / name, **options).summary["resumed"] > 0
    mg.apsp(mesh(MPI.COMM_SELF), **options).save(places[1] / name)
    together, alone = ({file.name: file.read_bytes() for file in place.iterdir()} for place in places)
    assert together == alone
    assert ("t.km.npy" in alone) == (name == "t.npy")


def test_a_checkpoint_of_other_values_is_refused(folder, small_batches):
    stop_at_checkpoint(mg.apsp, mesh(), folder, chance=1, along="km")
    with pytest.raises(mg.InputError, match="holds a checkpoint for"):
        mg.apsp(mesh(), along="toll", checkpoint=folder)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("title", TITLES)
def test_the_verifier_rejects_a_wrong_sum(method, title, comm):
    result = mg.apsp(mesh(), along=TITLES, method=method)
    result.verify()
    if comm.rank == 0:
        result.along[title].local[0, 40] += 1
    with pytest.raises(mg.VerificationError, match="a sum is not"):
        result.verify()


def test_a_title_that_is_taken_gets_a_prefix_and_stays_text(folder):
    graph = mg.from_edges(["a"], ["b"], [2], attributes={"distance": [5], "=x;y": [0.5]})
    mg.apsp(graph, along=["distance", "=x;y"], long=True, output=folder / "t.csv")
    assert (folder / "t.csv").read_text() == 'source,target,distance,along_distance,"\'=x;y"\na,b,2,5,0.5\n'


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"along": "speed"}, "no attribute 'speed', only"),
        ({"along": "km", "method": "floyd"}, "finds only distances"),
        ({"along": "km", "predecessors": True}, "Leave out one"),
        ({"along": "km", "precision": "single"}, "double precision"),
        ({"zones": [1, 2, 1]}, "listed twice"),
        ({"zones": [1], "source": 2}, "both the sources and the targets"),
        ({"closest": 0}, "--closest cannot be"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(mg.InputError, match=message):
        mg.apsp(mesh(), **options)


@pytest.mark.parametrize("incoming", [False, True])
def test_one_search_sums_along_its_parents(incoming, any_comm):
    for roads in random_roads(15, seed=3, least_toll=-5):
        result = mg.sssp(roads.graph(any_comm), 0, along=TITLES, incoming=incoming)
        result.verify()
        oracle = roads.oracle()
        for title in TITLES:
            paths = [result.path(vertex) for vertex in range(roads.order)]
            expected = [nx.path_weight(oracle, path, title) if path else np.iinfo(np.int64).max for path in paths]
            assert result.along[title].allgather().tolist() == expected


def test_the_verifier_of_one_search_rejects_a_wrong_sum(comm):
    result = mg.sssp(mesh(), along="toll")
    if comm.rank == 0:
        result.along["toll"].local[1] += 1e-6
    with pytest.raises(mg.VerificationError, match="a sum of toll"):
        result.verify()
