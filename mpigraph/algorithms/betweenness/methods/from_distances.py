"""Brandes's two passes, on distances that a method of `apsp` has found.

The passes need the tight edges in a topological order, but not sorted by distance. So no priority queue is needed, and
the distances may come from elimination, which finds them many times as quickly as Dijkstra's algorithm.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms import apsp
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.betweenness.methods.sharing import SHARING_BYTES_A_VERTEX, Sharing
from mpigraph.algorithms.betweenness.sums import Sums, add_flow
from mpigraph.algorithms.betweenness.task import LOST_WEIGHT, Counter, Task, is_tight
from mpigraph.algorithms.betweenness.wide import WIDE, add_wide, scaled, set_wide
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.arrays import Array, index_type, u64
from mpigraph.errors import InputError
from mpigraph.graph.graph import Replica
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.lanes import LANES

_UNREACHED = -1  # so that no edge rises to it


class _Passes(NamedTuple):
    """Between two sources, all distances are _UNREACHED, and `waiting` and `paths` are zero."""

    graph: Replica
    stands_for: Array
    tie: float
    farthest: Any
    of_edges: bool
    distance: Array
    waiting: Array  # for each vertex: its tight edges in that have not been followed
    paths: Array  # σ, as wide numbers
    dependency: Array
    tight_arcs: Array  # in a list for each tail
    tight_list: Array  # for each vertex: where its list starts and stops
    ordered: Array  # the vertices, each after all that have a tight edge to it


def from_distances(distance_method: str, task: Task) -> Counter:
    """Each rank takes rows of distances from its own sources, and makes both passes over each.

    Beside the cost of the distances: work O(s (n + m)/P) for s sources, where n and m count only what lies within any
    limit; no rounds, and O(n) bytes at the end; memory O(n) a rank, or O(m) for edges or many ties.
    """
    sharing = Sharing(task)
    rows = apsp.METHODS[distance_method](task.distances)
    count_batch = batch_counter(sharing, rows)

    outcomes: list[bool] = []
    counter = sharing.counter(
        sharing.sources, lambda sources: outcomes.append(count_batch(sources)), _batch_size(task, rows)
    )

    def checked_sums() -> Array:
        """A fault is told only now, so that no rank need wait for another after each batch."""
        if task.team.any(not all(outcomes)):
            raise InputError(LOST_WEIGHT)
        return counter.own_sums()

    return counter._replace(own_sums=checked_sums)


def from_distances_cost(distance_method: str, shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb."""
    searches = math.ceil(shape.sources / ranks)
    return apsp.METHODS.cost(distance_method, shape, ranks) + Cost(
        steps=searches * (shape.reach or shape.order) * (6 + 0.5 * shape.degree),
        rounds=2,
        bytes=32 * shape.order * (1 - 1 / ranks),
        memory=(SHARING_BYTES_A_VERTEX + 64 + (0 if shape.reach else 20 * LANES)) * shape.order,
        node_memory=0 if distance_method == "dijkstra" else shape.list_bytes,
    )


by_elimination = partial(from_distances, "elimination")
by_elimination_cost = partial(from_distances_cost, "elimination")
by_dijkstra = partial(from_distances, "dijkstra")
by_dijkstra_cost = partial(from_distances_cost, "dijkstra")
by_floyd = partial(from_distances, "floyd-pipelined")
by_floyd_cost = partial(from_distances_cost, "floyd-pipelined")


def _batch_size(task: Task, rows: Rows) -> int:
    """Short searches come in larger batches, or else Python would take most of the time."""
    return LANES if rows.nearby is None else max(task.distances.sparse_batch_size(), LANES)


def batch_counter(sharing: Sharing, rows: Rows) -> Callable[[Array], bool]:
    """A function that adds a batch's flows to the sums. It returns False if a weight was lost."""
    task = sharing.task
    problem = task.distances
    order = task.order
    arc_type = index_type(len(sharing.graph.weights) + 1)
    passes = _Passes(
        graph=sharing.graph,
        stands_for=sharing.stands_for,
        tie=task.tie,
        farthest=task.farthest,
        of_edges=task.of_edges,
        distance=np.full(order, _UNREACHED, problem.exact_type),
        waiting=np.zeros(order, index_type(order)),
        paths=np.zeros(order, WIDE),
        dependency=np.zeros(order),
        tight_arcs=np.empty(len(sharing.graph.weights) + 1, arc_type),  # each list is written one place past its end
        tight_list=np.empty((order, 2), arc_type),
        ordered=np.empty(order + 1, index_type(order)),
    )

    batch_size = _batch_size(task, rows)

    def reached_from(sources: Array) -> SparseRows:
        if rows.nearby is not None:
            return rows.nearby.balls(sources)
        return SparseRows.of_dense(rows.compute(sources), problem.unreachable)

    def count_batch(batch: Array) -> bool:
        is_counted = True
        step = rows.batch_size if rows.nearby is None else batch_size
        for start in range(0, batch_size, step):  # on every rank alike, as fetching rows may be collective
            sources = batch[start : start + step]
            reached = reached_from(sources)
            reached = reached._replace(values=reached.values.astype(problem.exact_type, copy=False))
            is_counted &= _count_rows(passes, sources, reached, sharing.sums)
        return is_counted

    return count_batch


@kernel
def _count_rows(passes: _Passes, sources: Array, rows: SparseRows, sums: Sums) -> bool:
    for row, source in enumerate(sources):
        reached = rows.columns[rows.starts[row] : rows.starts[row + 1]]
        counted = _set_distances(passes, reached, rows.values[rows.starts[row] :])
        _list_tight_arcs(passes, reached)
        if _count_paths(passes, source) < counted:
            return False
        _pass_flows_back(passes, passes.ordered[:counted], sums)
    return True


@inline
def _set_distances(passes: _Passes, reached: Array, distances: Array) -> int:
    """Of the vertices in the core and within the limit. Returns how many those are."""
    counted = 0
    for i, vertex in enumerate(reached):
        counts = (passes.stands_for[vertex] > 0) & (distances[i] <= passes.farthest)
        passes.distance[vertex] = distances[i] if counts else _UNREACHED
        counted += counts
    return counted


@inline
def _list_tight_arcs(passes: _Passes, reached: Array) -> None:
    """Every arc is written past the list's end, and kept only if it is tight, which needs no branch."""
    offsets, heads, _ = passes.graph.lists
    distance = passes.distance
    listed = u64(0)
    for tail in reached:
        here = distance[tail]
        if here == _UNREACHED:
            continue
        passes.tight_list[tail, 0] = listed
        for arc in range(u64(offsets[tail]), u64(offsets[tail + 1])):
            passes.tight_arcs[listed] = arc
            listed += u64(is_tight(here, passes.graph.weights[arc], distance[heads[arc]], passes.tie))
        passes.tight_list[tail, 1] = listed
    for arc in passes.tight_arcs[:listed]:
        passes.waiting[heads[arc]] += 1


@inline
def _count_paths(passes: _Passes, source: int) -> int:
    """A vertex passes its count on once it has heard from all its tight edges. Returns how many vertices have."""
    heads = passes.graph.lists.neighbours
    paths, ordered = passes.paths, passes.ordered
    set_wide(paths[source], 1.0, 0)
    ordered[0] = source
    done, ready = u64(0), u64(1)
    while done < ready:
        tail = ordered[done]
        done += u64(1)
        for place in range(u64(passes.tight_list[tail, 0]), u64(passes.tight_list[tail, 1])):
            head = heads[passes.tight_arcs[place]]
            add_wide(paths[head], paths[tail])
            passes.waiting[head] -= 1
            ordered[ready] = head
            ready += u64(passes.waiting[head] == 0)
    return ready


@inline
def _pass_flows_back(passes: _Passes, ordered: Array, sums: Sums) -> None:
    """Then reset the vertices for the next source."""
    heads = passes.graph.lists.neighbours
    paths, dependency = passes.paths, passes.dependency
    source_stands_for = passes.stands_for[ordered[0]]
    for turn in range(len(ordered) - 1, -1, -1):
        tail = ordered[u64(turn)]
        leaving = 0.0
        for place in range(u64(passes.tight_list[tail, 0]), u64(passes.tight_list[tail, 1])):
            arc = passes.tight_arcs[place]
            head = heads[arc]
            share = scaled(paths[tail].mantissa / paths[head].mantissa, paths[tail].exponent - paths[head].exponent)
            flow = share * (passes.stands_for[head] + dependency[head])
            leaving += flow
            if passes.of_edges:
                add_flow(sums, arc, source_stands_for * flow)
        dependency[tail] = leaving
    dependency[ordered[0]] = 0  # a path's ends do not lie between
    for vertex in ordered:
        if not passes.of_edges:
            add_flow(sums, vertex, source_stands_for * dependency[vertex])
        passes.distance[vertex] = _UNREACHED
        set_wide(paths[vertex], 0.0, 0)
