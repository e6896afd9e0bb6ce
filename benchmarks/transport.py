"""Skims and all-or-nothing loading on road networks with their zones, beside AequilibraE."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.routing import Network
from aequilibrae.traffic.assignment_context import AssignmentInputs

from benchmarks.harness import Bench, agree, beside, heading, output_of, row, timed
from benchmarks.inputs import ROADS, road_links
from mpigraph.wording import format_bytes

QUICKEST = {"compact": True, "remove_dead_ends": True}  # of its ways to prepare a graph


def run(bench: Bench) -> None:
    if bench.graphs is None:
        return
    heading(
        "Skims and flows", "Network", "Work", "1 rank", f"{bench.ranks} ranks", "Peak memory of a rank", "AequilibraE"
    )
    for city, (name, zones) in ROADS.items():
        compare(bench, city, bench.graphs / name, zones)


def compare(bench: Bench, city: str, network: Path, zones: int) -> None:
    demand = np.random.default_rng(0).random((zones, zones))
    demand_file = bench.file(f"demand-{zones}.npy", lambda path: np.save(path, demand))

    def report(title: str, work: str, theirs: float | None) -> dict:
        job = sys.executable, "-m", "benchmarks.transport_job", network, demand_file, work
        alone, ours = (json.loads(output_of("mpiexec", "-n", ranks, *job)) for ranks in (1, bench.ranks))
        times = alone["whole_call"], ours["whole_call"]
        row(city, title, *times, format_bytes(ours["peak_memory"]), beside(theirs, ours["whole_call"]))
        return ours

    links = peers_links(network)
    peer = Network(links, centroids=np.arange(1, zones + 1))
    graph = peer.build_graph("c", "time", skimming=["time", "length"], **QUICKEST)
    theirs, skimming = timed(lambda: graph.compute_skims(bench.ranks))
    times = skimming.results.skims["time"]
    agree("the times", report("Time and length", "skims", theirs)["sum_distance"], times.sum(where=np.isfinite(times)))

    matrix = AequilibraeMatrix(np.arange(1, zones + 1))
    matrix["trips"] = demand
    graph = peer.build_graph("c", "time", **QUICKEST)
    inputs = AssignmentInputs(graph, matrix, None, {}, bench.ranks, field_values=peer.field_values)
    inputs.update_costs(None, peer.field_values("time"))
    theirs, loaded = timed(lambda: inputs.driver.run(inputs.driver.make_outputs()))
    agree("the cost", report("`flows`", "flows", theirs)["total_cost"], loaded.loading.link_loads[:, 0] @ inputs.costs)
    report("20 iterations of successive averages", "averages", None)


def peers_links(network: Path) -> pd.DataFrame:
    starts, ends, _, lengths, times = np.array([link[:5] for link in road_links(network)], float).T
    ids = {"link_id": np.arange(1, len(starts) + 1), "a_node": starts.astype(int), "b_node": ends.astype(int)}
    return pd.DataFrame(ids | {"direction": 1, "time": times, "length": lengths})
