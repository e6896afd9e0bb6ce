"""Shortest paths from a source.

A method takes (graph, sources, ceiling), and whether `parents` are wanted. The ceiling is the least distance that is
not recorded. A method returns this rank's distances, with `ceiling` where unreached, and its parents, or None to have
any derived from the distances.
"""

from mpigraph.algorithms import Methods
from mpigraph.algorithms.common.costs import Traits

METHODS = Methods(
    __name__,
    {
        "dijkstra": "dijkstra.dijkstra",
        "delta-stepping": "delta_stepping.delta_stepping",
        "bellman-ford": "bellman_ford.bellman_ford",
    },
)


def auto_method(graph: Traits) -> str:
    if graph.has_negative_weights:
        return "bellman-ford"
    return "dijkstra" if graph.is_dense_matrix else "delta-stepping"
