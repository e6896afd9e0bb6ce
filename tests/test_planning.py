import json
import time

import pytest
from cases import listed

import mpigraph as mg
from mpigraph.parallel.team import Team
from mpigraph.planning import PLANNED, parse_ranks
from mpigraph.planning.forecast import methods_of

RATES = {"minplus": 1e10, "steps": 4e8, "fill": 2e9, "latency": 2e-6, "bandwidth": 5e9}


@pytest.fixture(autouse=True)
def no_measuring(monkeypatch):
    for name in ("minplus", "step", "fill"):
        monkeypatch.setattr(f"mpigraph.planning.rates.{name}_rate", lambda: 1.0)


@pytest.mark.parametrize("command", PLANNED)
def test_every_method_is_planned_without_building_the_graph(command):
    for method in ["auto", *methods_of(command).names]:
        for graph in ("kronecker:scale=36", "grid:side=100000", "dense:n=1000000", "dense:n=0"):
            plan = mg.plan(graph, command, method=method, ranks="1,4096", memory="4G", rates=RATES)
            alone, many = plan["predictions"]
            assert plan["predicted"] and method in ("auto", plan["method"]) and many["seconds"] == plan["seconds"]
            assert alone["traffic"] == {"rounds": 0, "bytes": 0} and many["traffic"]["rounds"] > 0
            assert alone["fits"] == (graph == "dense:n=0") and many["peak_memory"] <= alone["peak_memory"] * 1.1
            json.dumps(plan, allow_nan=False)


def test_the_fewest_ranks_and_the_request():
    def plan(ranks):
        return mg.plan(
            "dense:n=100000", "apsp", method="floyd", ranks=ranks, memory="1G", ranks_per_node=8, rates=RATES
        )

    fewest = plan(1)["fewest_ranks"]
    assert [row["fits"] for row in plan([fewest - 1, fewest])["predictions"]] == [False, True]
    assert fewest * 2**30 > 10**10 * (4 + 2)
    assert plan(1)["sbatch"][:2] == [f"#SBATCH --ntasks={fewest}", f"#SBATCH --nodes={-(-fewest // 8)}"]
    half = plan(1)["half_efficiency_ranks"]
    assert [row["efficiency"] < 0.5 for row in plan([half // 2, half])["predictions"]] == [False, True]


@pytest.mark.parametrize(("suffix", "slack"), [(".gr", 0), (".mtx", 0), (".graph", 0), (".edges", 0.2), (".npy", 0)])
def test_a_large_file_is_planned_from_its_opening(suffix, slack, folder, monkeypatch):
    path = folder / f"g{suffix}"
    mg.convert(
        mg.read("dense:n=40,directed=false" if suffix == ".npy" else "random:n=300"), path, drop="names,isolated"
    )
    read = mg.plan(path, "bfs", rates=RATES)
    monkeypatch.setattr("mpigraph.planning.shapes.READABLE_BYTES", 0)
    guessed = mg.plan(path, "bfs", rates=RATES)
    assert "opening" in guessed["assumptions"][0]
    assert (guessed["vertices"], guessed["edges"]) == pytest.approx((read["vertices"], read["edges"]), rel=slack)


def test_rank_counts():
    assert [parse_ranks(ranks) for ranks in (3, "4,1", "2..12", [2, 1])] == [[3], [1, 4], [2, 4, 8, 12], [1, 2]]
    for ranks in (0, "8..2", "", []):
        with pytest.raises(mg.InputError):
            parse_ranks(ranks)


@pytest.mark.mpi(min_size=2)
def test_a_late_rank_shows_as_the_others_waiting(comm, folder):
    graph = mg.read("dense:n=100")
    plain = mg.apsp(graph)
    with mg.profile(graph, folder / "trace.json") as ranks:
        time.sleep(0.5 * (comm.rank == 0))
        profiled = mg.apsp(graph)
    assert listed(profiled.distance) == listed(plain.distance) and Team.of().meter.timeline is None
    assert len(ranks) == comm.size and min(ranks[0]["computing"], ranks[1]["waiting"]) > 0.25
    events = [event for event in json.loads((folder / "trace.json").read_text())["traceEvents"] if event["ph"] == "X"]
    for rank, totals in enumerate(ranks):
        assert sum(e["dur"] for e in events if e["tid"] == rank) / 1e6 == pytest.approx(sum(totals.values()), rel=0.01)


@pytest.mark.grid
def test_prim_votes_in_stages_on_many_ranks(monkeypatch):
    graph = mg.read("random:n=60,weights=1..3")
    flat = mg.mst(graph, method="prim").to_table()
    monkeypatch.setattr("mpigraph.parallel.exchange.DIRECT_RANKS", 1)
    assert mg.mst(graph, method="prim").to_table().equals(flat)


def test_nothing_needs_a_bitmap_of_all_vertices(monkeypatch):
    def results():
        graph = mg.read("random:n=300,degree=10")
        return [mg.mst(graph).to_table(), mg.components(graph, method="contraction").to_table()]

    with_bitmaps = results()
    monkeypatch.setattr("mpigraph.kernels.bits.SPARSE", 0)
    assert all(a.equals(b) for a, b in zip(with_bitmaps, results(), strict=True))
