"""Plans predict time, memory and traffic without building the graph, and say how many ranks to ask for."""

import json
import math

import pytest

import mpigraph as mg
from mpigraph.planning import PLANNED, parse_ranks
from mpigraph.planning.forecast import methods_of

RATES = {"minplus": 1e10, "steps": 4e8, "fill": 2e9, "latency": 2e-6, "bandwidth": 5e9}
EMPTY_GRAPH = "dense:n=0"
HUGE_GRAPHS = ["kronecker:scale=36", "grid:side=100000", "dense:n=1000000"]


@pytest.fixture
def no_measuring(monkeypatch):
    for name in ("minplus", "step", "fill"):
        monkeypatch.setattr(f"mpigraph.planning.rates.{name}_rate", lambda: 1.0)


@pytest.mark.parametrize("command", PLANNED)
def test_every_method_is_planned_without_building_the_graph(command, no_measuring):
    for method in ["auto", *methods_of(command).names]:
        for graph in [*HUGE_GRAPHS, EMPTY_GRAPH]:
            plan = mg.plan(graph, command, method=method, ranks="1,4096", memory="4G", rates=RATES)
            alone, many = plan["predictions"]
            assert plan["predicted"]
            assert method in ("auto", plan["method"])
            assert plan["seconds"] == many["seconds"]
            assert alone["traffic"] == {"rounds": 0, "bytes": 0, "load_bytes": 0}
            assert many["traffic"]["rounds"] > 0
            assert alone["fits"] == (graph == EMPTY_GRAPH)
            assert many["peak_memory"] <= alone["peak_memory"] * 1.1
            json.dumps(plan, allow_nan=False)


def plan_table(graph="grid:side=1000,weights=1.0..9.0", **table):
    return mg.plan(graph, "apsp", ranks=4, memory="4G", rates=RATES, **table)


@pytest.mark.parametrize(
    "table", [{"source": range(50)}, {"target": range(50)}, {"pairs": [(1, 2), (3, 4)]}, {"limit": 30, "long": True}]
)
def test_a_part_of_the_matrix_is_planned_as_far_less_work(table, no_measuring):
    assert plan_table(**table)["seconds"]["compute"] < plan_table()["seconds"]["compute"] / 20


def test_single_precision_is_planned_as_less_memory(no_measuring):
    graph = "dense:n=20000,weights=1.0..9.0"
    assert plan_table(graph, precision="single")["peak_memory"] < plan_table(graph)["peak_memory"]


def test_a_plan_for_a_graph_that_is_read_takes_the_method_that_the_run_does(no_measuring):
    graph = mg.read("grid:side=60")
    for table in ({"limit": 900}, {"source": range(0, 3600, 4), "target": range(0, 3600, 3)}):
        assert plan_table(graph, **table)["method"] == mg.apsp(graph, **table).summary["method"]


def test_betweenness_is_planned_by_its_samples_and_its_memory(no_measuring):
    def plan(graph, **options):
        return mg.plan(graph, "betweenness", ranks=64, ranks_per_node=8, memory="2G", rates=RATES, **options)

    graph = "kronecker:scale=18,weights=none"
    assert plan(graph, samples=2048)["seconds"]["compute"] < plan(graph)["seconds"]["compute"] / 20
    assert plan(graph)["method"] == "bfs"
    assert plan("kronecker:scale=26", samples=10)["method"] == "distributed"
    assert plan(mg.read("grid:side=60"), samples=500)["method"] == "elimination"


def test_an_option_of_another_command_is_refused():
    with pytest.raises(mg.InputError, match="--limit only for apsp and betweenness"):
        mg.plan("grid:side=9", "mst", limit=3, rates=RATES)


def plan_floyd(ranks):
    return mg.plan("dense:n=100000", "apsp", method="floyd", ranks=ranks, memory="1G", ranks_per_node=8, rates=RATES)


def test_one_rank_less_than_the_fewest_does_not_fit(no_measuring):
    fewest = plan_floyd(1)["fewest_ranks"]
    too_few, enough = plan_floyd([fewest - 1, fewest])["predictions"]
    assert not too_few["fits"]
    assert enough["fits"]
    assert fewest * 2**30 > 10**10 * (4 + 2)


def test_the_sbatch_lines_ask_for_the_fewest_ranks(no_measuring):
    plan = plan_floyd(1)
    fewest = plan["fewest_ranks"]
    assert plan["sbatch"][:2] == [f"#SBATCH --ntasks={fewest}", f"#SBATCH --nodes={math.ceil(fewest / 8)}"]


def test_efficiency_falls_below_half_where_the_plan_says(no_measuring):
    ranks = plan_floyd(1)["half_efficiency_ranks"]
    before, after = plan_floyd([ranks // 2, ranks])["predictions"]
    assert after["efficiency"] < 0.5 <= before["efficiency"]


def test_a_plan_counts_one_copy_of_the_graph_a_node():
    def peak_memory(per_node):
        plan = mg.plan("random:n=1000000,degree=2000", "apsp", method="dijkstra", ranks=4096, ranks_per_node=per_node)
        return plan["peak_memory"]

    assert peak_memory(128) < peak_memory(1) / 4


@pytest.mark.parametrize(("suffix", "slack"), [(".gr", 0), (".mtx", 0), (".graph", 0), (".edges", 0.2), (".npy", 0)])
def test_a_large_file_is_planned_from_its_opening(suffix, slack, folder, monkeypatch, no_measuring):
    path = folder / f"g{suffix}"
    recipe = "dense:n=40,directed=false" if suffix == ".npy" else "random:n=300"
    mg.convert(mg.read(recipe), path, drop="names,isolated")
    read = mg.plan(path, "bfs", rates=RATES)
    monkeypatch.setattr("mpigraph.planning.shapes.READABLE_BYTES", 0)
    guessed = mg.plan(path, "bfs", rates=RATES)
    assert "opening" in guessed["assumptions"][0]
    assert guessed["vertices"] == pytest.approx(read["vertices"], rel=slack)
    assert guessed["edges"] == pytest.approx(read["edges"], rel=slack)


@pytest.mark.parametrize(("ranks", "counts"), [(3, [3]), ("4,1", [1, 4]), ("2..12", [2, 4, 8, 12]), ([2, 1], [1, 2])])
def test_rank_counts_are_sorted_and_a_range_doubles(ranks, counts):
    assert parse_ranks(ranks) == counts


@pytest.mark.parametrize("ranks", [0, "8..2", "", []])
def test_bad_rank_counts_are_refused(ranks):
    with pytest.raises(mg.InputError):
        parse_ranks(ranks)


def test_the_weights_of_a_large_csv_file_are_counted(write, monkeypatch):
    monkeypatch.setattr("mpigraph.planning.shapes.READABLE_BYTES", 0)
    lines = "".join(f"{vertex} {vertex + 1} 7\n" for vertex in range(2000))
    spaced, commas = write("g.txt", lines), write("g.csv", lines.replace(" ", ","))
    traffic = [mg.plan(path, "sssp", ranks=4)["traffic"] for path in (spaced, commas)]
    assert traffic[0] == traffic[1]


@pytest.mark.parametrize("is_read", [False, True])
def test_zones_are_planned_as_sources_and_targets(is_read):
    graph = mg.read("grid:side=40") if is_read else "grid:side=40"
    zones = list(range(0, 1600, 16))

    def seconds(**table):
        return mg.plan(graph, "apsp", method="dijkstra", rates=RATES, **table)["seconds"]["compute"]

    assert seconds(zones=zones) == seconds(sources=zones, targets=zones) < seconds() / 5
    assert seconds(zones=zones, closest=3) < seconds() / 5
