"""Shortest paths from a source.

A method takes (graph, sources, ceiling), and whether `parents` are wanted. It returns this rank's distances, with
`ceiling` where unreached, and its parents, or None to have any derived from the distances.
"""

from mpigraph.algorithms import Methods

METHODS = Methods(
    __name__,
    {
        "dijkstra": "dijkstra.dijkstra",
        "delta-stepping": "delta_stepping.delta_stepping",
        "bellman-ford": "bellman_ford.bellman_ford",
    },
)
