"""Whole runs on real graphs, from file to file, beside the quickest of several peers."""

import math
import os
import statistics
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import Bench, agree, beside, heading, output_of, row, timed
from benchmarks.inputs import first_vertices, road_file
from mpigraph.wording import format_seconds

SYDNEY, CHICAGO, VOTES = "Sydney_net.tntp.gz", "ChicagoRegional_net.tntp.gz", "wiki-Vote.txt.gz"
ZONES = 3264  # Sydney's
PEER_SCRIPT = Path(__file__).with_name("whole_job.py")
MOST_TURNS = 7
PATIENCE_SECONDS = 6  # a call that has taken so long in all gets no further turn


class Job(NamedTuple):
    title: str
    network: str
    name: str
    key: str  # of our summary, to compare with a peer's checksum
    peers: tuple[str, ...]


JOBS = [
    Job("Paths from one source, Sydney", SYDNEY, "sssp", "sum_distance", ("SciPy", "igraph")),
    Job("Spanning tree, Sydney", SYDNEY, "mst", "weight", ("SciPy", "igraph")),
    Job("Components, wiki-Vote", VOTES, "components", "components", ("SciPy", "igraph")),
    Job("PageRank, wiki-Vote", VOTES, "pagerank", "max_pagerank", ("igraph",)),
    Job("Betweenness, wiki-Vote", VOTES, "betweenness", "max_betweenness", ("igraph", "NetworKit")),
    Job("Betweenness, Chicago", CHICAGO, "betweenness", "max_betweenness", ("igraph", "NetworKit")),
    Job("Zone matrix, Sydney", SYDNEY, "zones", "sum_distance", ("SciPy", "igraph", "NetworKit")),
    Job("All pairs, Chicago", CHICAGO, "apsp", "sum_distance", ("SciPy", "NetworKit")),
]


def run(bench: Bench) -> None:
    if bench.graphs is None:
        return
    heading("Whole runs", "Job", "1 rank", f"{bench.ranks} ranks", "Quickest peer", "Its time", "Others")
    for job in JOBS:
        network = bench.graphs / job.network
        compare(bench, job, network if job.network == VOTES else road_file(bench, network))
    one_call(bench, road_file(bench, bench.graphs / SYDNEY))


def in_turns(calls: dict[object, Callable[[], object]]) -> dict[object, float]:
    """The median time of each call. They take turns, so that a slow spell of the host meets all alike."""
    times = {name: [] for name in calls}
    for _ in range(MOST_TURNS):
        for name, call in calls.items():
            if sum(times[name]) < PATIENCE_SECONDS:
                times[name].append(timed(call, 1)[0])
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def compare(bench: Bench, job: Job, path: Path) -> None:
    zones = first_vertices(bench, ZONES)
    arguments = ("apsp", path, "--sources", zones, "--targets", zones) if job.name == "zones" else (job.name, path)
    ours = {
        ranks: partial(bench.mpigraph, *arguments, "-o", output_for(bench, job.name), ranks=ranks)
        for ranks in (1, bench.ranks)
    }
    expected, _ = (call()[job.key] for call in ours.values())  # which also fills the kernel cache
    times = in_turns(ours | {peer: partial(run_peer, bench, peer, job, path, expected) for peer in job.peers})

    output_for(bench, job.name).unlink()

    def cell(peer: str) -> str:
        ratios = " / ".join(f"{times[peer] / times[ranks]:.1f}×" for ranks in ours)
        return f"{format_seconds(times[peer])} ({ratios})"

    quickest, *others = sorted(job.peers, key=times.get)
    slower = ", ".join(f"{peer} {cell(peer)}" for peer in others)
    row(job.title, times[1], times[bench.ranks], quickest, cell(quickest), slower)


def output_for(bench: Bench, job: str) -> Path:
    return bench.data / f"answer-{job}.{'npy' if job in ('zones', 'apsp') else 'csv'}"


def run_peer(bench: Bench, peer: str, job: Job, path: Path, expected: float) -> None:
    env = os.environ | {"OMP_NUM_THREADS": str(bench.ranks)}
    printed = output_of(
        sys.executable, "-P", PEER_SCRIPT, peer, job.name, path, ZONES, output_for(bench, job.name), env=env
    )
    # NetworKit lets rounding split ties of decimal lengths, and PageRank's tolerances differ.
    if not math.isclose(float(printed), expected, rel_tol=1e-3 if job.name == "betweenness" else 1e-6):
        raise SystemExit(f"the answers for {job.title} differ: mpigraph has {expected}, {peer} {printed}")


def one_call(bench: Bench, path: Path) -> None:
    heading("A script that calls `dijkstra` once", "Graph", "With `mpigraph.csgraph`", "With SciPy's")
    script = partial(output_of, sys.executable, "-P", PEER_SCRIPT)
    calls = {
        library: partial(script, library, "sssp", path, ZONES, output_for(bench, "sssp"))
        for library in ("csgraph", "SciPy")
    }
    agree("one call", *(float(call()) for call in calls.values()))
    ours, theirs = in_turns(calls).values()
    row("Sydney", ours, beside(theirs, ours))
