"""`mpigraph.csgraph` and the NetworkX backend beside the originals: warm calls, with conversions and results counted.

The calls are made in a process of their own, as one that has started MPI cannot launch the other suites' jobs.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph as theirs

from benchmarks.harness import Bench, agree, beside, heading, output_of, row, timed
from benchmarks.inputs import swiss_roll
from mpigraph import csgraph as ours

ON_ROADS = {
    "`dijkstra`, one source": ("dijkstra", {"indices": 5000}),
    "`dijkstra`, one source, undirected, predecessors": (
        "dijkstra",
        {"indices": 5000, "directed": False, "return_predecessors": True},
    ),
    "`dijkstra`, 10 sources, a limit of 3, predecessors": (
        "dijkstra",
        {"indices": range(0, 3000, 300), "limit": 3, "return_predecessors": True},
    ),
    "`dijkstra`, the nearest of 100": ("dijkstra", {"indices": range(100), "min_only": True}),
    "`shortest_path`, 100 sources": ("shortest_path", {"indices": range(100)}),
    "`bellman_ford`, one source": ("bellman_ford", {"indices": 5000}),
    "`johnson`, one source": ("johnson", {"indices": 5000}),
    "`connected_components`": ("connected_components", {}),
    "`connected_components`, strong": ("connected_components", {"connection": "strong"}),
    "`minimum_spanning_tree`": ("minimum_spanning_tree", {}),
    "`breadth_first_order`": ("breadth_first_order", {"i_start": 5000}),
    "`breadth_first_tree`": ("breadth_first_tree", {"i_start": 5000}),
    "`depth_first_order`": ("depth_first_order", {"i_start": 5000}),
    "`depth_first_order`, undirected": ("depth_first_order", {"i_start": 5000, "directed": False}),
    "`depth_first_tree`": ("depth_first_tree", {"i_start": 5000}),
}


def run(bench: Bench) -> None:
    networks = [bench.graphs / name for name in ("Sydney_net.tntp.gz", "power.graph")] if bench.graphs else []
    matrices = [bench.as_npz(network) for network in networks]
    print(output_of(sys.executable, "-m", __name__, bench.ranks, *matrices), end="")


def total(answer: Any) -> float:
    """A checksum that reads all of an answer, so that no page of it is left untouched."""
    if isinstance(answer, tuple):
        answer = answer[0]
    values = list(answer.values()) if isinstance(answer, dict) else answer.data if sparse.issparse(answer) else answer
    return float(np.sum(values, where=np.isfinite(values)))


def compare_workers(title: str, call: Callable[[int], Any], original: Callable[[], Any], workers: int) -> None:
    """The two counts take turns, after a call of each that is not timed."""
    times: dict[int, list[float]] = {1: [], workers: []}
    for _ in range(6):
        for count, seconds in times.items():
            answer = None
            began = time.perf_counter()
            answer = call(count)
            seconds.append(time.perf_counter() - began)
    alone, shared = (float(np.median(seconds[1:])) for seconds in times.values())
    found = total(answer)
    slow, expected = timed(original, 1)
    agree(title, found, total(expected))
    row(title, alone, shared, f"{alone / shared:.2f}", beside(slow, shared))


def by_backend(function: Callable[..., Any], graph: nx.Graph, workers: int) -> Any:
    nx.config.backends.mpigraph.workers = workers
    return function(graph, backend="mpigraph")


def main(workers: int, roads: Path | None = None, power: Path | None = None) -> None:
    heading("Large calls", "Call", "1 worker", f"{workers} workers", "Speed-up", "The original")
    dense = np.random.default_rng(0).uniform(1, 1000, (3072, 3072))
    floyd = partial(ours.floyd_warshall, dense)
    compare_workers(
        "`floyd_warshall`, n = 3072", lambda n: floyd(workers=n), partial(theirs.floyd_warshall, dense), workers
    )
    roll = swiss_roll(8000)
    isomap = partial(ours.shortest_path, roll, directed=False)
    original = partial(theirs.shortest_path, roll, directed=False)
    compare_workers("Isomap's `shortest_path`, 8,000 points", lambda n: isomap(workers=n), original, workers)
    if roads is None:
        return
    grid = nx.from_scipy_sparse_array(sparse.load_npz(power))
    call = partial(by_backend, nx.betweenness_centrality, grid)
    compare_workers("NetworkX's betweenness, `power.graph`", call, partial(nx.betweenness_centrality, grid), workers)

    heading("Sydney's roads", "Call on Sydney's roads", "mpigraph", "SciPy")
    matrix = sparse.load_npz(roads)
    for title, (name, options) in ON_ROADS.items():
        our_call, their_call = (partial(getattr(module, name), matrix, **options) for module in (ours, theirs))
        our_call()
        our_seconds, answer = timed(our_call, 15)
        their_seconds, expected = timed(their_call, 1 if name in ("bellman_ford", "johnson") else 15)
        agree(title, total(answer), total(expected))
        row(title, our_seconds, beside(their_seconds, our_seconds))


if __name__ == "__main__":
    main(int(sys.argv[1]), *map(Path, sys.argv[2:]))
