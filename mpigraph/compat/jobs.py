"""The stand-ins' problems, solved by mpigraph's methods. Every rank runs the job, and rank 0's value counts.

Arrays are gathered on rank 0, since the caller is one process. The jobs for shortest paths are in path_jobs.py.
"""

from contextlib import suppress
from typing import Any

import mpigraph as mg
from mpigraph.arrays import Array
from mpigraph.compat import orders
from mpigraph.compat.given import Input, gathered


def distance_summary(given: Input) -> dict[str, Any]:
    return mg.apsp(given.graph(), keep=False).summary


def centralities(given: Input, *, incoming: bool) -> dict[str, Array]:
    result = mg.centrality(given.graph(), incoming=incoming)
    return {name: gathered(getattr(result, name)) for name in ("reached", "eccentricity", "closeness", "harmonic")}


def diameter_and_radius(given: Input) -> tuple[Any, Any]:
    summary = mg.diameter(given.graph()).summary
    return summary["diameter"], summary["radius"]


def flows(given: Input, sources: Array, *, of_edges: bool) -> tuple[Any, ...]:
    """Betweenness from these sorted sources, summed over ordered pairs: of each vertex; or each edge's ends and own."""
    from mpigraph.algorithms.betweenness.solve import flows_from

    result = flows_from(given.graph(), sources, of_edges=of_edges)
    columns = (result.source, result.target, result.betweenness) if of_edges else (result.betweenness,)
    return tuple(map(gathered, columns))


def pagerank(given: Input, landing: Any, damping: float, tolerance: float, most_steps: int) -> Array | None:
    """The ranks, or None if they do not converge in so many steps."""
    from mpigraph.algorithms.pagerank.solve import ranks_of
    from mpigraph.algorithms.pagerank.walk import NoConvergenceError, checked_walk

    graph = given.graph()
    with graph.team.turn(), suppress(NoConvergenceError):
        walk = checked_walk(graph, landing, damping, tolerance, None)._replace(patience=most_steps)
        return gathered(ranks_of(graph, walk, "auto").pagerank)
    return None


def components(given: Input) -> Array:
    """The first vertex of each vertex's component."""
    return gathered(mg.components(given.graph()).component)


def forest(given: Input) -> tuple[Array, Array, Array]:
    """The lower ends, the higher ends and the weights of a minimum spanning forest's edges."""
    result = mg.mst(given.graph())
    return gathered(result.source), gathered(result.target), gathered(result.weight)


def cores(given: Input) -> Array:
    return gathered(mg.cores(given.graph()).core)


def triangles(given: Input) -> tuple[Array, Array, float]:
    """Each vertex's triangles and clustering, and the transitivity."""
    result = mg.triangles(given.graph())
    return gathered(result.triangles), gathered(result.clustering), result.summary["transitivity"]


def communities(given: Input, resolution: float, seed: int) -> Array:
    return gathered(mg.communities(given.graph(), resolution=resolution, seed=seed).community)


def layers(given: Input) -> Array:
    return gathered(mg.toposort(given.graph()).layer)


def is_acyclic(given: Input) -> bool:
    return bool(mg.cycle(given.graph()).summary["acyclic"])


def is_bipartite(given: Input) -> bool:
    return bool(mg.bipartite(given.graph()).summary["bipartite"])


# These three are sequential, and are run on one rank.


def breadth_first(given: Input, source: int) -> tuple[Array, Array]:
    return orders.breadth_first_order(given.lists(), source)


def depth_first(given: Input, source: int) -> tuple[Array, Array]:
    return orders.depth_first_order(given.lists(), source)


def strong_components(given: Input, *, backwards: bool) -> Array:
    return orders.strong_components_in_order(given.lists(), backwards=backwards)
