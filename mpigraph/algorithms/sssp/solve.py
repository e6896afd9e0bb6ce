"""The entry point of shortest paths from a source: checking the arguments, running a method, and finishing its work."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mpigraph.algorithms.common.along import along_of
from mpigraph.algorithms.common.search import (
    SearchRequest,
    ShortestPaths,
    Sources,
    ceiling_for,
    checked_limit,
    find_sources,
    limit_with_ties,
)
from mpigraph.algorithms.sssp import METHODS, auto_method
from mpigraph.arrays import Array, infinity, sum_type
from mpigraph.errors import InputError, overflow_error
from mpigraph.graph.graph import Graph
from mpigraph.reports.command import command

_SAFE_FLOAT = 1e300  # far enough below the largest float that rounding cannot carry a sum past it


@command
def sssp(
    graph: Graph,
    source: Sources = None,
    *,
    method: str = "auto",
    limit: float | None = None,
    parents: bool = True,
    incoming: bool = False,
    nearest: bool = False,
    along: str | Sequence[str] | None = None,
) -> ShortestPaths:
    """The lightest paths from a source, or from the nearest of several, to every vertex.

    Parameters
    ----------
    graph : Graph
        The graph.
    source : name or names, optional
        Where to start: a vertex's name, any array of names, or a boolean mask in vertex order. The default is the first
        vertex.
    method : str, default "auto"
        One of "dijkstra", "delta-stepping" and "bellman-ford". "auto" takes a fast one.
    limit : float, optional
        Vertices that are farther are left unreached. It does not go with negative weights.
    parents : bool, default True
        Whether to find a tree of shortest paths too. Distances alone are quicker.
    incoming : bool, default False
        Measure the paths to the sources. A parent is then the next vertex on the way.
    nearest : bool, default False
        Also find the source at which each vertex's path starts.
    along : str or sequence, optional
        Also sum these attributes of the edges along each vertex's path, which is the one that its parents give.

    Returns
    -------
    ShortestPaths
        With `distance`, `parent`, `nearest`, `along` and `path`.

    Raises
    ------
    NegativeCycleError
        If a source reaches a cycle of negative weight.
    InputError
        If a source is no vertex, the method cannot take negative weights, or a distance overflows.

    Examples
    --------
    >>> import mpigraph as mg
    >>> paths = mg.sssp(mg.from_edges(["a", "a", "b"], ["b", "c", "c"], [1, 5, 2]), source="a")
    >>> paths.distance.allgather().tolist(), paths.path("c")
    ([0, 1, 3], ['a', 'b', 'c'])
    """
    method = METHODS.choose(method, lambda: auto_method(graph))
    sources = find_sources(graph, source)
    ceiling = ceiling_for(limit_with_ties(graph, checked_limit(limit)), sum_type(graph.weight_type))
    if graph.has_negative_weights and method != "bellman-ford":
        raise InputError(f"{method} cannot take this graph's negative weights. Use --method bellman-ford")
    if graph.has_negative_weights and ceiling != infinity(ceiling.dtype):
        raise InputError("with negative weights a path can pass a limit and come back. Leave out --limit")
    if graph.has_negative_weights and len(sources) > 1 and np.isin(sources, graph.zones).any():
        problem = "with negative weights a path may end at another source, and so make a zone both a start and an end"
        raise InputError(f"{problem}. Search from one source at a time, or use apsp")
    request = SearchRequest(
        sources,
        ceiling,
        witness=_parents_by_weight,
        parents=parents,
        incoming=incoming,
        nearest=nearest,
        along=along_of(graph, along),
    )
    distance, parent = shortest_paths(request.searched(graph), sources, ceiling, method, parents=request.needs_tree)
    return ShortestPaths(graph, method, request, distance, parent)


def shortest_paths(
    graph: Graph, sources: Array, ceiling: Any, method: str, *, parents: bool
) -> tuple[Array, Array | None]:
    """This rank's distances, with infinity where unreached, and its parents if they are wanted."""
    distance, parent = METHODS[method](graph, sources, ceiling, parents=parents)
    unreachable = infinity(distance.dtype)
    if ceiling == unreachable:
        _refuse_overflow(graph, distance)
    else:
        distance[distance == ceiling] = unreachable
    if not parents:
        return distance, None
    if parent is None:
        from mpigraph.algorithms.bfs.parents import parents_of  # most runs need none of its kernels

        parent = parents_of(graph, sources, distance)
    return distance, parent


def _parents_by_weight(graph: Graph, sources: Array, distance: Array) -> Array:
    """A witness for the verifier, where the result has no parents."""
    from mpigraph.algorithms.bfs.parents import parents_of
    from mpigraph.algorithms.sssp.bellman_ford import bellman_ford

    if graph.has_signed_floats:  # only the method knows whether it has raised the weights
        _, parent_if_raised = bellman_ford(graph, sources, infinity(distance.dtype), parents=True)
        if parent_if_raised is not None:
            return parent_if_raised
    return parents_of(graph, sources, distance)


def _refuse_overflow(graph: Graph, distance: Array) -> None:
    """A sum that overflows comes out as "unreachable", so look for an edge from a reached vertex to such a one."""
    unreachable = infinity(distance.dtype)
    longest_path = graph.weight_range.heaviest * graph.vertex_count
    if longest_path < min(unreachable.item(), _SAFE_FLOAT):
        return
    outgoing = graph.outgoing()
    reached = outgoing.spread(distance != unreachable)
    has_overflowed = any(np.any(reached[arcs.sources] & ~reached[arcs.targets]) for arcs in outgoing.batches())
    if graph.team.any(has_overflowed):
        raise overflow_error()
