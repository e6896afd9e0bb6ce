from typing import Any

import numpy as np

from mpigraph.algorithms.common.search import ShortestPaths, Sources, beyond, find_sources
from mpigraph.algorithms.sssp import METHODS, auto_method
from mpigraph.arrays import Array, infinity, sum_type
from mpigraph.errors import InputError, overflow_error
from mpigraph.graph.graph import Graph
from mpigraph.graph.summary import command


@command
def sssp(
    graph: Graph, source: Sources = None, *, method: str = "auto", limit: float | None = None, parents: bool = True
) -> ShortestPaths:
    """The lightest paths from `source` (a name or several; by default the first vertex) to every vertex.

    Vertices farther than `limit` are left unreached. Raises NegativeCycleError if a source reaches a negative cycle.

    >>> import mpigraph as mg
    >>> paths = mg.sssp(mg.from_edges(["a", "a", "b"], ["b", "c", "c"], [1, 5, 2]), source="a")
    >>> paths.distance.allgather().tolist(), paths.path("c")
    ([0, 1, 3], ['a', 'b', 'c'])
    """
    method = METHODS.choose(method, lambda: auto_method(graph))
    sources, ceiling = find_sources(graph, source), beyond(limit, sum_type(graph.weight_type))
    if graph.has_negative_weights and method != "bellman-ford":
        raise InputError(f"{method} cannot take this graph's negative weights. Use --method bellman-ford")
    if graph.has_negative_weights and ceiling != infinity(ceiling.dtype):
        raise InputError("with negative weights a path can pass a limit and come back. Leave out --limit")
    distance, parent = shortest_paths(graph, sources, ceiling, method, parents=parents)
    return ShortestPaths(graph, method, sources, distance, parent, ceiling=ceiling, hops=False)


def shortest_paths(
    graph: Graph, sources: Array, ceiling: Any, method: str, *, parents: bool
) -> tuple[Array, Array | None]:
    distance, parent = METHODS[method](graph, sources, ceiling, parents=parents)
    if ceiling == infinity(distance.dtype):
        _refuse_overflow(graph, distance)
    else:
        distance[distance == ceiling] = infinity(distance.dtype)
    if parents and parent is None:
        from mpigraph.algorithms.sssp.parents import parents_of

        parent = parents_of(graph, sources, distance)
    return distance, parent if parents else None


def _refuse_overflow(graph: Graph, distance: Array) -> None:
    """A sum that overflows comes out as "unreachable", so look for an edge from a reached vertex to such a one."""
    none, heaviest = infinity(distance.dtype), graph.weight_range.heaviest
    if heaviest * graph.vertex_count < none.item() and heaviest * graph.vertex_count < 1e300:
        return
    outgoing = graph.outgoing()
    reached = outgoing.spread(distance != none)
    if graph.team.any(any(np.any(reached[arcs.sources] & ~reached[arcs.targets]) for arcs in outgoing.batches())):
        raise overflow_error()
