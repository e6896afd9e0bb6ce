"""Betweenness for unit weights: LANES breadth-first searches at once, after Then et al.'s MS-BFS.

A word has a bit for each search, and a vertex a lane for each. Searches that come to a vertex at the same level make
one *visit* of it. Sources that lie close together do so often, so each batch is grown as a ball in the graph.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms import apsp
from mpigraph.algorithms.betweenness.methods.from_distances import batch_counter
from mpigraph.algorithms.betweenness.methods.sharing import SHARING_BYTES_A_VERTEX, Sharing
from mpigraph.algorithms.betweenness.sums import Sums, add_flow
from mpigraph.algorithms.betweenness.task import Counter, Task
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.arrays import Array, index_type, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels import lanes
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.minplus import aligned_empty

_ALL_SEARCHES = 2**LANES - 1
_MOST_PATHS = 2.0**900  # beyond this, a batch is left to the wide numbers of from_distances.py
_LARGEST_BALL = 8 * LANES  # vertices that are looked at for one batch; a rule of thumb


class _Searches(NamedTuple):
    """Between two batches, `paths` and `offered_by` are zero, and only folded vertices have been visited."""

    lists: Lists
    stands_for: Array
    of_edges: bool
    deepest: int
    paths: Array  # [vertex, lane]: σ on the way out; and on the way back, the flow that each path there gets
    visited_by: Array  # for each vertex, a word
    offered_by: Array  # for each vertex: the searches that come to it at the next level
    visits: Array  # vertices, level by level
    visitors: Array  # for each visit, a word
    level_starts: Array  # among the visits
    source_weights: Array  # [0, lane]: how many vertices each source stands for


def bit_parallel(task: Task) -> Counter:
    """Each rank takes its own batches out to the last level and back.

    For s sources, where a batch visits a vertex k times: work O(s k (n + m)/32P), in vector instructions; no rounds,
    and O(n) bytes at the end; memory O(32n) a rank, with O(m) more for edges, and O(n + m) a node.
    """
    sharing = Sharing(task)
    count_widely = batch_counter(sharing, apsp.METHODS["bfs"](task.distances))  # which refuses other weights
    with task.team.together():
        searches = _new_searches(sharing)

    def count_batch(sources: Array) -> None:
        if len(sources) and not _count_together(searches, sources, sharing.sums):
            count_widely(sources)

    return sharing.counter(_in_balls(sharing.graph.lists, sharing.sources), count_batch)


def bit_parallel_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb."""
    batches = math.ceil(shape.sources / LANES / ranks)
    visits = min(shape.levels, 10 if shape.sources == shape.order else LANES)  # of a vertex in one batch
    return Cost(
        steps=batches * visits * (shape.reach or shape.order) * (8 + 1.5 * shape.degree) + 2 * shape.arcs,
        rounds=1,
        bytes=32 * shape.order * (1 - 1 / ranks),
        memory=(SHARING_BYTES_A_VERTEX + 40 + 8 * LANES + 8 * visits) * shape.order,
        node_memory=shape.list_bytes + 4 * shape.arcs,
    )


def _new_searches(sharing: Sharing) -> _Searches:
    """Room for the most visits that there can be costs nothing until it is written."""
    order = sharing.task.order
    paths = aligned_empty((order, LANES), np.float64)
    paths[:] = 0
    return _Searches(
        lists=sharing.graph.lists,
        stands_for=sharing.stands_for,
        of_edges=sharing.task.of_edges,
        deepest=int(min(sharing.task.farthest, order)),
        paths=paths,
        visited_by=np.where(sharing.stands_for > 0, 0, _ALL_SEARCHES).astype(np.uint32),
        offered_by=np.zeros(order, np.uint32),
        visits=np.empty(LANES * order + 1, index_type(order)),
        visitors=np.empty(LANES * order + 1, np.uint32),
        level_starts=np.zeros(order + 3, np.int64),
        source_weights=np.zeros((1, LANES)),
    )


def _in_balls(lists: Lists, sources: Array) -> Array:
    """The same sources, in an order that keeps those of a batch close together."""
    order = len(lists.offsets) - 1
    is_waiting = np.zeros(order, bool)
    is_waiting[sources] = True
    placed = np.empty_like(sources)
    _grow_balls(lists, is_waiting, np.full(order, -1), np.empty(_LARGEST_BALL, np.int64), placed)
    return placed


@kernel
def _grow_balls(lists: Lists, is_waiting: Array, centre_of: Array, ball: Array, placed: Array) -> None:
    """A ball grows from the first source that is still waiting, until the batch is full or the ball too large."""
    offsets, neighbours, _ = lists
    count = 0
    for centre in range(len(is_waiting)):
        if not is_waiting[centre]:
            continue
        batch_end = (count // LANES + 1) * LANES
        ball[0] = centre
        centre_of[centre] = centre
        scanned, size = 0, 1
        while scanned < size and count < batch_end:
            vertex = ball[scanned]
            scanned += 1
            if is_waiting[vertex]:
                is_waiting[vertex] = False
                placed[count] = vertex
                count += 1
            for neighbour in neighbours[offsets[vertex] : offsets[vertex + 1]][: len(ball) - size]:
                if centre_of[neighbour] != centre:
                    centre_of[neighbour] = centre
                    ball[size] = neighbour
                    size += 1


@kernel
def _count_together(searches: _Searches, sources: Array, sums: Sums) -> bool:
    """False, with nothing added, if there are too many paths."""
    level_starts = searches.level_starts
    for lane, source in enumerate(sources):
        searches.paths[source, lane] = 1
        searches.visited_by[source] = searches.visitors[lane] = 1 << lane
        searches.visits[lane] = source
        searches.source_weights[0, lane] = searches.stands_for[source]
    level_starts[1] = len(sources)

    level = 0
    is_countable = True
    while level < searches.deepest and level_starts[level] < level_starts[level + 1]:
        is_countable &= _advance(searches, level)
        level += 1
    level_starts[level + 2] = level_starts[level + 1]
    if is_countable:
        for way_back in range(level, -1, -1):
            _retreat(searches, way_back, sums)

    for vertex in searches.visits[: level_starts[level + 1]]:
        if searches.visited_by[vertex]:
            searches.visited_by[vertex] = 0
            lanes.store(searches.paths, vertex, 0.0)
    return is_countable


@inline
def _only(values: Any, word: int) -> Any:
    """Zero in the lanes whose bits are not set."""
    return lanes.put_where(values, ~u64(word), 0.0)


@inline
def _advance(searches: _Searches, level: int) -> bool:
    """Pass a level's counts on, and list the next level's visits. False if a count has grown too large."""
    offsets, heads, _ = searches.lists
    paths, visits, visited_by, offered_by = searches.paths, searches.visits, searches.visited_by, searches.offered_by
    first_new = listed = u64(searches.level_starts[level + 1])
    for visit in range(u64(searches.level_starts[level]), first_new):
        tail = visits[visit]
        visitors = searches.visitors[visit]
        here = lanes.load(paths, tail)
        for arc in range(u64(offsets[tail]), u64(offsets[tail + 1])):
            head = heads[arc]
            newcomers = visitors & ~visited_by[head]
            if newcomers:
                lanes.store(paths, head, lanes.add(lanes.load(paths, head), _only(here, newcomers)))
                visits[listed] = head  # always written and sometimes kept, which needs no branch
                listed += u64(offered_by[head] == 0)
                offered_by[head] |= newcomers
    searches.level_starts[level + 2] = listed

    small_enough = u64(_ALL_SEARCHES)
    for visit in range(first_new, listed):
        vertex = visits[visit]
        searches.visitors[visit] = offered_by[vertex]
        visited_by[vertex] |= offered_by[vertex]
        offered_by[vertex] = 0
        small_enough &= lanes.at_most(lanes.load(paths, vertex), _MOST_PATHS)
    return small_enough == _ALL_SEARCHES


@inline
def _retreat(searches: _Searches, level: int, sums: Sums) -> None:
    """Take the flows back from the next level. A visit's σ is then replaced by (1 + δ)/σ, the flow for each path."""
    offsets, heads, _ = searches.lists
    paths, visits, offered_by = searches.paths, searches.visits, searches.offered_by
    start, next_start, next_stop = searches.level_starts[level : level + 3]
    for visit in range(u64(next_start), u64(next_stop)):
        offered_by[visits[visit]] = searches.visitors[visit]

    for visit in range(u64(start), u64(next_start)):
        tail = visits[visit]
        visitors = searches.visitors[visit]
        here = lanes.load(paths, tail)
        onward = lanes.repeated(paths, 0.0)
        for arc in range(u64(offsets[tail]), u64(offsets[tail + 1])):
            tight_for = visitors & offered_by[heads[arc]]
            if tight_for:
                flow_a_path = _only(lanes.load(paths, heads[arc]), tight_for)
                onward = lanes.add(onward, flow_a_path)
                if searches.of_edges:
                    add_flow(sums, arc, lanes.total(lanes.multiply(here, flow_a_path)))
        if level and not searches.of_edges:
            add_flow(sums, tail, lanes.total(lanes.multiply(here, onward)))
        ending_here = lanes.multiply(lanes.load(searches.source_weights, 0), searches.stands_for[tail])
        lanes.store(paths, tail, lanes.put_where(here, visitors, lanes.add(lanes.divide(ending_here, here), onward)))

    for visit in range(u64(next_start), u64(next_stop)):
        offered_by[visits[visit]] = 0
