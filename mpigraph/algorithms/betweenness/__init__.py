"""Betweenness by Brandes's algorithm.

From a source s, let σ(v) count the shortest paths to v. An edge u → v on one of them is *tight*. Its *flow* is its
share of the shortest paths from s to all targets, and a vertex's *dependency* δ is the flow that leaves it:

    flow(u → v) = σ(u)/σ(v) × (1 + δ(v))

So a pass along the tight edges counts the paths, and a pass back finds the flows. Betweenness is their sum over all
sources. A method takes a `Task` and returns a `Counter` (task.py), which adds up these sums for any of the sources.
"""

from mpigraph.algorithms import Methods

METHODS = Methods(
    f"{__name__}.methods",
    {
        "bfs": "bit_parallel.bit_parallel",
        "elimination": "from_distances.by_elimination",
        "dijkstra": "from_distances.by_dijkstra",
        "floyd-pipelined": "from_distances.by_floyd",
        "distributed": "distributed.distributed",
    },
)
