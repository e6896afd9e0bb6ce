"""All pairs by distributed searches: each group of ranks holds the graph once, and takes its share of the sources."""

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem, Rows
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.sssp import METHODS as SEARCHES
from mpigraph.algorithms.sssp.ordering import relax_edges
from mpigraph.arrays import Array, infinity, sum_type
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.build import send_arcs
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.parallel.route import Route


def dijkstra_parallel(problem: Problem) -> Rows:
    """The ranks form groups of g, and each group runs the distributed Dijkstra's algorithm from its own sources.

    For s sources: work O(s (g n + m log n)/P); s n g/P rounds within a group, of O(log g) bytes; memory O(n + m/g).
    """
    size = min(problem.group_size or _default_group(problem.rows, problem.team.size), problem.team.size)
    return _searches(problem, _copy_for_groups(problem.searched, size), "dijkstra")


def delta_stepping(problem: Problem) -> Rows:
    """All ranks search from one source after another: for a few rows of a graph too large to copy.

    Costs s times `sssp`'s delta-stepping, and n entries to gather each row; memory O(n + m/P).
    """
    return _searches(problem, problem.searched, "delta-stepping")


def dijkstra_parallel_cost(shape: Shape, ranks: int) -> Cost:
    size = min(_default_group(shape.sources, ranks), ranks)
    return _searches_cost(shape, "dijkstra", size, -(-shape.sources // ranks) * size) + Cost(
        memory=3 * shape.list_bytes / size
    )


def delta_stepping_cost(shape: Shape, ranks: int) -> Cost:
    return _searches_cost(shape, "delta-stepping", ranks, shape.sources)


def _default_group(sources: int, ranks: int) -> int:
    return max(ranks // max(sources, 1), 2)


def _searches_cost(shape: Shape, method: str, size: int, count: int) -> Cost:
    one = SEARCHES.cost(method, shape, size)
    gathered = shape.order * shape.entry_bytes * (size - 1) / size**2
    steps = one.steps + 2e5  # the Python around one search
    return Cost(0, count * steps, count * one.filled, count * one.rounds, count * (one.bytes + gathered), one.memory)


def _copy_for_groups(graph: Graph, size: int) -> Graph:
    team = graph.team
    if size == team.size:
        return graph
    for first in range(0, team.size, size):
        arcs, counts = graph.outgoing().edges(), np.zeros(team.size, np.int64)
        counts[first + team.rank % min(size, team.size - first)] = len(arcs)
        send_arcs(Route(team, counts), arcs)
        if first <= team.rank < first + size:
            share = arcs
    return graph_from_edges(CountedNames(team.split(size), graph.vertex_count), share, Rules(), directed=True)


def _searches(problem: Problem, graph: Graph, method: str) -> Rows:
    group, reweighted = graph.team, problem.reweighted(graph)
    unreached = infinity(sum_type(reweighted.weight_type))

    def compute(sources: Array) -> Array:
        rows = np.empty((len(sources), problem.order), problem.dtype)
        for member, theirs in enumerate(group.collect(sources)):
            for row, source in enumerate(theirs):
                distance, _ = SEARCHES[method](reweighted, np.array([source]), unreached)
                if problem.is_signed:
                    distance = _corrected(graph, problem.heights, source, distance)
                if (whole := group.gather(problem.clamped(distance), member)) is not None:
                    rows[row] = whole
        return rows

    return Rows(compute, min(problem.batch(), 4))


def _corrected(graph: Graph, heights: Array, source: int, reweighted: Array) -> Array:
    """True distances from those on the reweighted graph, whose floats have lost digits to the heights.

    With their largest possible error added, they are bounds that keep a sweep over the true weights to the few edges
    that can be on shortest paths.
    """
    with np.errstate(over="ignore"):
        error = (graph.vertex_count + 4) * 2.0**-50 * (reweighted - 2 * heights.min())
        bounds = reweighted - heights[source] + heights[graph.blocks.start : graph.blocks.stop] + error
    return relax_edges(graph.outgoing(), np.array([source]), np.float64(np.inf), bounds=bounds).distance
