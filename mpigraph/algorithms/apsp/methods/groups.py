"""All pairs by distributed searches: each group of ranks holds the graph once, and takes its share of the sources."""

import math
from functools import partial
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.common.search import ceiling_for
from mpigraph.algorithms.sssp import METHODS as SEARCHES
from mpigraph.algorithms.sssp.ordering import relax_edges
from mpigraph.arrays import Array, infinity, sum_type
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.build import send_arcs
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.parallel.route import Route

_LARGEST_BATCH = 4  # rows; each takes a whole distributed search, and a checkpoint must wait for a batch to end
_STEPS_AROUND_A_SEARCH = 2e5  # Python's time, counted in irregular steps; a rule of thumb


def dijkstra_parallel(problem: Problem) -> Rows:
    """The ranks form groups of g, and each group runs the distributed Dijkstra's algorithm from its own sources.

    For s sources: work O(s (g n + m log n)/P); s n g/P rounds within a group, of O(log g) bytes; memory O(n + m/g).
    """
    group_size = _group_size(problem.source_count, problem.team.size, problem.group_size)
    return _rows_by_searching(problem, _copy_for_groups(problem.searched, group_size), "dijkstra")


def delta_stepping(problem: Problem) -> Rows:
    """All ranks search from one source after another: for a few rows of a graph too large to copy.

    Costs s times `sssp`'s delta-stepping, and n entries to gather each row; memory O(n + m/P).
    """
    return _rows_by_searching(problem, problem.searched, "delta-stepping")


def dijkstra_parallel_cost(shape: Shape, ranks: int) -> Cost:
    group_size = _group_size(shape.sources, ranks)
    searches_a_group = math.ceil(shape.sources / ranks) * group_size
    copying = Cost(memory=3 * shape.list_bytes / group_size)  # the 3 is a rule of thumb
    return _searching_cost(shape, "dijkstra", group_size, searches_a_group) + copying


def delta_stepping_cost(shape: Shape, ranks: int) -> Cost:
    return _searching_cost(shape, "delta-stepping", ranks, shape.sources)


def _group_size(sources: int, ranks: int, asked_for: int | None = None) -> int:
    """By default pairs, or larger groups where there are so few sources that each can have its own."""
    ranks_a_source = ranks // max(sources, 1)
    wanted = asked_for or max(ranks_a_source, 2)
    return min(wanted, ranks)


def _searching_cost(shape: Shape, method: str, group_size: int, searches: int) -> Cost:
    one = SEARCHES.cost(method, shape, group_size)
    # A rank gathers one row in g, and has one part in g of that already.
    gathered_bytes = shape.width * shape.entry_bytes * (group_size - 1) / group_size**2
    return Cost(
        steps=searches * (one.steps + _STEPS_AROUND_A_SEARCH),
        filled=searches * one.filled,
        rounds=searches * one.rounds,
        bytes=searches * (one.bytes + gathered_bytes),
        memory=one.memory,
    )


def _copy_for_groups(graph: Graph, group_size: int) -> Graph:
    """The whole graph, spread over this rank's group. Groups are runs of ranks, and the last may be smaller."""
    team = graph.team
    if group_size == team.size:
        return graph
    for first_member in range(0, team.size, group_size):
        # Every rank sends all its arcs to one member of this group.
        members = range(first_member, min(first_member + group_size, team.size))
        receiver = members[team.rank % len(members)]
        arcs = graph.outgoing().edges()
        counts = np.zeros(team.size, np.int64)
        counts[receiver] = len(arcs)
        send_arcs(Route(team, counts), arcs)  # which replaces them by those that arrive
        if team.rank in members:
            received = arcs
    names = CountedNames(team.split(group_size), graph.vertex_count)
    return graph_from_edges(names, received, Rules(), directed=True)


def _rows_by_searching(problem: Problem, graph: Graph, method: str) -> Rows:
    """The group that holds `graph` searches from each member's sources in turn, and gathers each row on that member."""
    group = graph.team
    reweighted = problem.without_negative_weights(graph)
    unreached = infinity(sum_type(reweighted.weight_type))

    def search_each(sources: Array, ceiling: Any, columns: Array | None) -> Array:
        """Only the entries in these columns are gathered."""
        rows = np.empty((len(sources), problem.order if columns is None else len(columns)), problem.dtype)
        own_columns = slice(None) if columns is None else columns[graph.blocks.holds(columns)] - graph.blocks.start
        for member, their_sources in enumerate(group.collect(sources)):
            for row, source in enumerate(their_sources):
                distance, _ = SEARCHES[method](reweighted, np.array([source]), ceiling)
                if problem.is_signed:
                    distance = _corrected(graph, problem.heights, source, distance)
                wanted = distance[own_columns]
                wanted[wanted == ceiling] = unreached
                gathered = group.gather(problem.narrowed(wanted), member)
                if gathered is not None:
                    rows[row] = gathered
        return rows

    def at_targets(sources: Array) -> Array:
        limit = problem.scope.limit
        if limit is not None and problem.dtype == np.float32:
            limit *= 1 + 2.0**-22  # a distance a little beyond it may yet be rounded down to it
        return search_each(sources, ceiling_for(limit, unreached.dtype), problem.scope.targets)

    compute = partial(search_each, ceiling=unreached, columns=None)
    return Rows(compute, min(problem.batch_size(), _LARGEST_BATCH), at_targets=at_targets)


def _corrected(graph: Graph, heights: Array, source: int, reweighted: Array) -> Array:
    """True distances from those on the reweighted graph, whose floats have lost digits to the heights.

    With their largest possible error added, they are bounds that keep a sweep over the true weights to the few edges
    that can be on shortest paths.
    """
    own_heights = heights[graph.blocks.start : graph.blocks.stop]
    relative_error = (graph.vertex_count + 4) * 2.0**-50  # a few roundings for each edge of a path, with a margin
    with np.errstate(over="ignore"):
        # No number that is rounded on the way exceeds the reweighted distance by more than two heights.
        error = relative_error * (reweighted - 2 * heights.min())
        bounds = reweighted - heights[source] + own_heights + error
    return relax_edges(graph.outgoing(), np.array([source]), np.float64(np.inf), bounds=bounds).distance
