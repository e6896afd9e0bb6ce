"""Whole runs on real graphs, from starting the program to its answer, beside the quickest of several peers."""

import math
import os
import statistics
import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import Bench, beside, heading, output_of, row, timed
from benchmarks.inputs import first_vertices, road_file

SYDNEY, CHICAGO, VOTES = "Sydney_net.tntp.gz", "ChicagoRegional_net.tntp.gz", "wiki-Vote.txt.gz"
ZONES = 3264  # Sydney's
SLOW_SECONDS = 4  # a peer that takes longer runs only once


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


def compare(bench: Bench, job: Job, path: Path) -> None:
    zones = first_vertices(bench, ZONES)
    arguments = ("apsp", path, "--sources", zones, "--targets", zones) if job.name == "zones" else (job.name, path)
    expected = bench.mpigraph(*arguments)[job.key]
    runs = [[timed(partial(bench.mpigraph, *arguments, ranks=n), 1)[0] for n in (1, bench.ranks)] for _ in range(3)]
    alone, shared = map(statistics.median, zip(*runs, strict=True))
    times = {peer: time_peer(bench, peer, job, path, expected) for peer in job.peers}
    quickest, *others = sorted(times, key=times.get)
    slower = ", ".join(f"{peer} {beside(times[peer], shared)}" for peer in others)
    row(job.title, alone, shared, quickest, beside(times[quickest], shared), slower)


def time_peer(bench: Bench, peer: str, job: Job, path: Path, expected: float) -> float:
    script = Path(__file__).with_name("whole_job.py")
    env = os.environ | {"OMP_NUM_THREADS": str(bench.ranks)}
    call = partial(output_of, sys.executable, "-P", script, peer, job.name, path, ZONES, env=env)
    seconds, printed = timed(call, 1)
    # NetworKit lets rounding split ties of decimal lengths, and PageRank's tolerances differ.
    if not math.isclose(float(printed), expected, rel_tol=1e-3 if job.name == "betweenness" else 1e-6):
        raise SystemExit(f"the answers for {job.title} differ: mpigraph has {expected}, {peer} {printed}")
    return seconds if seconds > SLOW_SECONDS else timed(call, 3)[0]
