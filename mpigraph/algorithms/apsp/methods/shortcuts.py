"""The first stage of `elimination`: removing vertices, with shortcuts that keep the distances among the rest.

To remove v, each path a → v → b between two of its neighbours becomes a *shortcut*: an edge a → b of the same length,
unless a lighter one is there already. No shortest path between other vertices then needs v.

A vertex of degree d can add d² shortcuts, so the vertex of least degree goes first, and of several the first in vertex
order. Degrees grow as the graph shrinks, until a removal costs more than it saves (see `_is_worth_removing`). The
vertices that are left are the *core*.

The order of removal and the stopping rule fix the order of float additions, and the core that a checkpoint holds. They
must not change.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.methods.descent import Descent, descent_of
from mpigraph.algorithms.apsp.methods.growing_lists import IN, OUT, GrowingLists, growing_lists, with_larger_pool
from mpigraph.algorithms.common.costs import Shape, log2
from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.graph import Graph, Replica
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.kernels.machine import plus
from mpigraph.kernels.rounding import Rounding
from mpigraph.kernels.tournament import WITHDRAWN, replay, tournament, winner
from mpigraph.parallel.copies import copy_from_leaders, is_shared, read_only

# The factors of the stopping rule, in min-plus updates. All are rules of thumb.
_SHORTCUT_COST = 200.0  # of one shortcut, which is scattered work that vector instructions cannot do
_SHORTCUT_COST_FOR_SOME_ROWS = 15.0  # fitted to road networks
_CORE_PAIR_COST = 0.5  # of one more pivot in Floyd's algorithm, for each pair of vertices in the core

# To foresee the removal's steps. All are fitted to roads, grids and graphs of neighbours.
_STEPS_A_SHORTCUT = 4
_GROWTH = 5  # degrees rise, so on average a later removal costs so many times as much as the present one
_VERTICES_FOR_AN_EDGE_AT_LAST = 20  # but near the end, as much as if its degree were the remaining vertices over this
_TRIAL_SHARE = 1 / 16  # of the allowed steps, which are spent before any forecast is trusted

_UNMARKED = -1
_GIVEN_UP = -1


class Reduction(NamedTuple):
    """What is left when the removals have ended."""

    lists: GrowingLists
    removed: Array  # in the order of removal
    core: Array  # the rest, in vertex order
    descent: Descent

    @property
    def fill(self) -> int:
        """How many edges and shortcuts the removed vertices list."""
        return int(self.lists.degrees[self.removed].sum())


class StoppingRule(NamedTuple):
    """What an edge outside the core costs, in min-plus updates."""

    sweeps: int  # how often it is swept
    shortcut_cost: float  # for each other edge of its vertex
    most_steps: float = math.inf  # the removal is given up altogether if it looks to need more than so many more


def stopping_rule(order: int, source_count: int) -> StoppingRule:
    """For some sources only, edges are swept less often, and so a smaller core pays."""
    if source_count == order:
        return StoppingRule(order, _SHORTCUT_COST)
    return StoppingRule(source_count, _SHORTCUT_COST_FOR_SOME_ROWS)


def removal_steps(shape: Shape) -> float:
    """For a shape with its core and its fill. The plain numbers are rules of thumb."""
    mean_degree = shape.fill / max(shape.order - shape.core, 1)  # of a vertex when it is removed
    listing_steps = 10 * shape.arcs + 20 * shape.order * log2(shape.order)  # with finding the least degree
    return listing_steps + 8 * shape.fill * mean_degree


class _Removal(NamedTuple):
    """The removals so far. Python holds this state, as the kernel must return to it whenever the pool is full."""

    turns: Array  # a tournament of the remaining vertices, each as degree * order + vertex
    removed: Array  # in the order of removal
    marks: Array  # for each neighbour of the vertex being removed: its entry in that vertex's list; or else _UNMARKED
    unreachable: Any
    rule: StoppingRule
    tally: Any  # how many vertices are `removed`, the `steps` spent, and the `pool_end` from which entries are free


class _Link(NamedTuple):
    """The edges between the vertex being removed and its neighbour `near`, whose list is to bypass it."""

    vertex: int
    near: int
    to_vertex: Any  # the weight of near → vertex
    from_vertex: Any  # the weight of vertex → near


def reduce_on_nodes(
    graph: Graph, replica: Replica, unreachable: Any, rounding: Rounding, rule: StoppingRule
) -> Reduction | None:
    """Where a node shares one copy of the graph, its first rank reduces it for all. Otherwise every rank does.

    None if the removal is given up.
    """
    team = graph.team
    if is_shared(team, graph.replica_bytes):
        is_leader = team.node.is_root
        with team.together():
            private = _reduce(replica, unreachable, rounding, rule, directed=graph.directed) if is_leader else []
        arrays = []
        for _ in range(team.share(len(private))):
            # Popping frees each private array as soon as it is copied.
            arrays.append(copy_from_leaders(team, private.pop(0) if is_leader else None))
    else:
        private = _reduce(replica, unreachable, rounding, rule, directed=graph.directed)
        arrays = [read_only(array) for array in private]
    if not arrays:
        return None
    removed, core, *rest = arrays
    split = len(GrowingLists._fields)
    return Reduction(GrowingLists(*rest[:split]), removed, core, Descent(*rest[split:]))


def _reduce(graph: Replica, unreachable: Any, rounding: Rounding, rule: StoppingRule, *, directed: bool) -> list[Array]:
    """The arrays of a Reduction in one flat list, to be copied; or none."""
    removal = remove_vertices(graph, unreachable, rounding, rule, directed=directed)
    if removal is None:
        return []
    lists, removed = removal
    core = np.delete(np.arange(len(lists.degrees)), removed)
    return [removed, core, *lists, *descent_of(lists, removed, unreachable)]


def remove_vertices(
    graph: Replica, unreachable: Any, rounding: Rounding, rule: StoppingRule, *, directed: bool
) -> tuple[GrowingLists, Array] | None:
    """For as long as it pays. Returns the lists and the removed vertices; or None, if it is given up."""
    lists = growing_lists(graph, unreachable, directed=directed)
    order = len(lists.degrees)
    tally = record(removed=0, steps=0, pool_end=int(lists.degrees.sum()))
    turns = tournament(lists.degrees * order + np.arange(order))
    removal = _Removal(turns, np.empty(order, np.int64), np.full(order, _UNMARKED), unreachable, rule, tally)

    while entries_needed := rounding(_remove_vertices)(lists, removal):
        if entries_needed == _GIVEN_UP:
            return None
        extra = max(entries_needed, tally.pool_end)  # about doubling the pool, so that it is seldom copied
        lists = with_larger_pool(lists, tally.pool_end, extra)

    in_use = slice(tally.pool_end)
    lists = lists._replace(neighbours=lists.neighbours[in_use], weights=lists.weights[in_use])
    return lists, removal.removed[: tally.removed]


@kernel
def _remove_vertices(lists: GrowingLists, removal: _Removal) -> int:
    """Remove the vertex of least degree, again and again, until that stops paying. Returns 0 or _GIVEN_UP.

    A kernel cannot allocate. So if the pool may be too small for the next removal, it returns how many free entries
    that needs, and goes on from there when it is called with a larger pool.
    """
    tally = removal.tally
    order = len(lists.degrees)
    while tally.removed < order:
        degree, vertex = divmod(winner(removal.turns), order)
        if not _is_worth_removing(removal.rule, degree, order - tally.removed):
            break
        if _is_hopeless(removal, degree, order - tally.removed):
            return _GIVEN_UP
        entries_needed = _most_entries_needed(lists, vertex)
        if tally.pool_end + entries_needed > len(lists.neighbours):
            return entries_needed
        replay(removal.turns, vertex, WITHDRAWN)
        removal.removed[tally.removed] = vertex
        tally.removed += 1
        tally.steps += entries_needed // 2  # it passes over those lists
        _join_neighbours(lists, removal, vertex)
    return 0


@inline
def _is_worth_removing(rule: StoppingRule, degree: int, remaining: int) -> bool:
    """The stopping rule: whether a vertex costs less outside the core than in it.

    Outside, each of its edges is swept once for each source, and forms a shortcut with each of its other edges.
    Inside, it is one more pivot for Floyd's algorithm, which passes over all pairs of the remaining vertices.

    The rule is asked about the vertex of least degree. If that one is not worth removing, no other is.
    """
    cost_of_an_edge = rule.sweeps + rule.shortcut_cost * degree
    cost_outside = degree * cost_of_an_edge
    cost_inside = _CORE_PAIR_COST * remaining * remaining
    return cost_outside <= cost_inside


@inline
def _is_hopeless(removal: _Removal, degree: int, remaining: int) -> bool:
    """Whether the remaining vertices look to need too many steps, by their degree or by the mean so far.

    The mean shows what the degree does not: that each removal scans the list of a hub.
    """
    tally, most_steps = removal.tally, removal.rule.most_steps
    if tally.steps <= _TRIAL_SHARE * most_steps:
        return False
    by_degree = _STEPS_A_SHORTCUT * degree * min(_GROWTH * degree, remaining / _VERTICES_FOR_AN_EDGE_AT_LAST)
    return remaining * max(by_degree, tally.steps / tally.removed) > most_steps


@inline
def _most_entries_needed(lists: GrowingLists, vertex: int) -> int:
    """How many free entries removing the vertex takes if the lists of all its neighbours have to move."""
    start = lists.starts[vertex]
    degree = lists.degrees[vertex]
    needed = 0
    for neighbour in lists.neighbours[start : start + degree]:
        needed += _capacity_for(lists.degrees[neighbour] + degree)
    return needed


@inline
def _capacity_for(degree: int) -> int:
    """A list that moves gets as much room again, so that it seldom has to."""
    return 2 * degree


@inline
def _join_neighbours(lists: GrowingLists, removal: _Removal, vertex: int) -> None:
    """Make every neighbour of a removed vertex bypass it."""
    marks = removal.marks
    start = lists.starts[vertex]
    stop = start + lists.degrees[vertex]
    for entry in range(start, stop):
        marks[lists.neighbours[entry]] = entry
    for entry in range(start, stop):
        _bypass(lists, removal, vertex, entry)
        neighbour = lists.neighbours[entry]
        replay(removal.turns, neighbour, lists.degrees[neighbour] * len(marks) + neighbour)
    for neighbour in lists.neighbours[start:stop]:
        marks[neighbour] = _UNMARKED


@inline
def _bypass(lists: GrowingLists, removal: _Removal, vertex: int, entry: int) -> None:
    """In the list of the neighbour at `entry`, called `near`, replace `vertex` by shortcuts to its other neighbours.

        before:   near ─ vertex ─ far          after:   near ─ far

    Only `near`'s list changes: `far` gets its entry for `near` in its own turn. Neither list is sorted, yet the
    marks merge them in one pass over each. The first pass unmarks each far vertex that `near` lists already, so
    that the second knows the rest to be new.
    """
    near = i64(lists.neighbours[entry])
    link = _Link(vertex, near, lists.weights[entry, IN], lists.weights[entry, OUT])
    _make_room(lists, removal, near, lists.degrees[vertex])
    entry_of_vertex = _lower_existing_edges(lists, removal, link)
    _append_new_shortcuts(lists, removal, link)
    _delete_entry(lists, near, entry_of_vertex)


@inline
def _make_room(lists: GrowingLists, removal: _Removal, near: int, extra: int) -> None:
    """Move a list to the pool's end, unless its place can take `extra` more entries. The old place is not reused."""
    degree = lists.degrees[near]
    if degree + extra > lists.capacities[near]:
        old_start = lists.starts[near]
        new_start = removal.tally.pool_end
        for i in range(degree):
            _copy_entry(lists, old_start + i, new_start + i)
        lists.starts[near] = new_start
        lists.capacities[near] = _capacity_for(degree + extra)
        removal.tally.pool_end += lists.capacities[near]


@inline
def _lower_existing_edges(lists: GrowingLists, removal: _Removal, link: _Link) -> int:
    """Lower `near`'s edges to marked vertices, where the way through the removed vertex is shorter, and unmark them.

    Returns `near`'s entry for the removed vertex, which this pass comes across anyway.
    """
    starts, degrees, _, neighbours, weights = lists
    vertex, near, to_vertex, from_vertex = link
    marks = removal.marks
    entry_of_vertex = 0
    for entry in range(u64(starts[near]), u64(starts[near] + degrees[near])):
        far = neighbours[entry]
        entry_of_vertex = i64(entry) if far == vertex else entry_of_vertex  # without a branch, for speed
        onward = marks[far]  # the removed vertex's entry for `far`
        if onward >= 0:
            weights[entry, OUT] = min(weights[entry, OUT], plus(to_vertex, weights[onward, OUT]))
            weights[entry, IN] = min(weights[entry, IN], plus(from_vertex, weights[onward, IN]))
            marks[far] = _UNMARKED
    return entry_of_vertex


@inline
def _append_new_shortcuts(lists: GrowingLists, removal: _Removal, link: _Link) -> None:
    """Give `near` an entry for each vertex that is still marked, and put all marks back for the next neighbour."""
    starts, degrees, _, neighbours, weights = lists
    vertex, near, to_vertex, from_vertex = link
    marks = removal.marks
    unreachable = removal.unreachable
    free = starts[near] + degrees[near]
    for onward in range(starts[vertex], starts[vertex] + degrees[vertex]):
        far = neighbours[onward]
        there = plus(to_vertex, weights[onward, OUT])  # near → vertex → far
        back = plus(from_vertex, weights[onward, IN])  # far → vertex → near
        is_new = marks[far] >= 0 and far != near
        if is_new and min(there, back) < unreachable:  # in a directed graph there may be no path either way
            neighbours[free] = far
            # An integer sum can exceed `unreachable`. Stored like that, it could make a later sum wrap round.
            weights[free, OUT] = min(there, unreachable)
            weights[free, IN] = min(back, unreachable)
            free += 1
        marks[far] = onward
    degrees[near] = free - starts[near]


@inline
def _delete_entry(lists: GrowingLists, near: int, entry: int) -> None:
    """The list's last entry fills the gap."""
    last = lists.starts[near] + lists.degrees[near] - 1
    _copy_entry(lists, last, entry)
    lists.degrees[near] -= 1


@inline
def _copy_entry(lists: GrowingLists, source: int, target: int) -> None:
    lists.neighbours[target] = lists.neighbours[source]
    lists.weights[target, OUT] = lists.weights[source, OUT]
    lists.weights[target, IN] = lists.weights[source, IN]
