"""The runs whose checkpoints of versions 2 and 3 lie in tests/, and the program that wrote those at commit cd349e8.

It ran on two ranks, and printed the digests of that commit's undisturbed results, which stand in stored_runs.json.
"""

import hashlib
import json
from pathlib import Path

import pytest
from checkpointing import stop_at_checkpoint
from mpi4py import MPI

import mpigraph as mg

TESTS = Path(__file__).parents[1]
SIGNED = TESTS / "checkpoints-v1/floats.edges"
FLOATS = "grid:side=8,directed=true,weights=0.5..9.5"
TENTHS = "grid:side=8,weights=0.1..0.1"
LARGER = "grid:side=19,keep=0.9,weights=1..3"
SOME = range(0, 64, 3)

# For each folder: the function, the graph and the options.
RUNS = {
    "v2/floyd": (mg.apsp, SIGNED, {"method": "floyd"}),
    "v2/dijkstra": (mg.apsp, SIGNED, {"method": "dijkstra"}),
    "v2/centrality": (mg.centrality, SIGNED, {"method": "dijkstra"}),
    "v3/some-sources": (mg.apsp, "grid:side=12,weights=0.5..9.5", {"method": "elimination", "source": range(70)}),
    "v3/from-the-targets": (mg.apsp, FLOATS, {"method": "delta-stepping", "target": SOME}),
    "v3/from-the-sources": (mg.apsp, FLOATS, {"method": "delta-stepping", "target": SOME, "memory": 60_000}),
    "v3/floyd-from-the-targets": (mg.apsp, "grid:side=6,directed=true,weights=0.5..9.5", {"target": [20, 35]}),
    "v3/pairs": (mg.apsp, FLOATS, {"method": "delta-stepping", "pairs": [(i, 63 - i) for i in range(30)]}),
    "v3/whole-limit": (mg.apsp, "grid:side=8,weights=1..9", {"method": "dijkstra", "limit": 12, "long": True}),
    "v3/float-limit": (mg.apsp, TENTHS, {"method": "dijkstra", "limit": 0.3}),
    "v3/centrality-limit": (mg.centrality, FLOATS, {"method": "dijkstra", "limit": 20.0}),
    "v3/single": (mg.apsp, FLOATS, {"method": "dijkstra", "precision": "single"}),
    "v3/betweenness": (mg.betweenness, LARGER, {"method": "dijkstra"}),
    "v3/betweenness-edges": (mg.betweenness, FLOATS, {"method": "distributed", "edges": True, "limit": 20.0}),
}


def folder_of(name):
    return TESTS / f"checkpoints-{name}"


def digest_of(result):
    array = next(getattr(result, name) for name in ("distance", "harmonic", "betweenness") if hasattr(result, name))
    return hashlib.sha256(array.allgather().tobytes()).hexdigest()[:16]


if __name__ == "__main__":
    pytest.MonkeyPatch().setattr("mpigraph.algorithms.apsp.problem.BATCH_BYTES", 700)
    digests = {}
    for name, (solve, graph, options) in RUNS.items():
        stop_at_checkpoint(solve, mg.read(graph), folder_of(name), chance=1, **options)
        digests[name] = digest_of(solve(mg.read(graph), **options))
    if MPI.COMM_WORLD.rank == 0:
        print(json.dumps(digests, indent=1))
