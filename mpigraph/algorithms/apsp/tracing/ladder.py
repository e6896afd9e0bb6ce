"""The ladder of `elimination` for tracing: all vertices are removed, so that no core is left.

Which shortcuts there are does not depend on the weights. So the ladder is built once, and its lengths are filled in for
each set of weights, as in Dibbelt, Strasser and Wagner's customisable contraction hierarchies.

A vertex's *rung* is its number in the order of removal. Each *entry* of its list joins it to a higher rung, by an edge
that leads up and one that leads down. Those have the numbers 2 × entry + UP and 2 × entry + DOWN.
"""

import math
from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.methods.descent import descent_of
from mpigraph.algorithms.apsp.methods.growing_lists import GrowingLists
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.tracing.network import Network, is_better, join
from mpigraph.algorithms.apsp.tracing.removal import HAS_IN, HAS_OUT, removal_of
from mpigraph.arrays import Array, i64, starts_of, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.build import sort_arcs
from mpigraph.graph.edges import Edges
from mpigraph.kernels.grouping import bisect, group_sizes, grouped
from mpigraph.kernels.jit import inline, kernel

UP, DOWN = range(2)
_AN_ARC = -1  # in place of a shortcut's first half


class Ladder(NamedTuple):
    rung_of: Array  # each vertex's
    higher: Lists  # by rung, and sorted
    lower: Lists  # for each rung, the entries that list it
    rung_of_entry: Array  # whose list it is in
    exists: Array  # for each edge, as a directed graph may have only one of the two
    descent: Array  # the rungs in an order that suits the cache, each after all that have an edge down to it


class Shortcuts(NamedTuple):
    """For each edge of the ladder."""

    lengths: Array  # [edge, criterion], with inf where it does not exist
    halves: Array  # the edges down to a lower rung and up from there, that it stands for; or _AN_ARC and that arc


def ladder_of(problem: Problem, most_steps: float = math.inf) -> Ladder | None:
    """None if building it looks to take more than so many steps. Every rank builds its own. Collective."""
    key = Ladder, problem.graph.is_reversed
    assert problem.scope.along is not None
    structure = problem.scope.along.structure
    if key not in structure:
        lists = problem.graph.replica().lists
        with problem.team.together():
            ladder = _built(lists, float(most_steps), directed=problem.graph.directed)
        if ladder is None:
            return None
        structure[key] = ladder
    return structure[key]


def _built(lists: Lists, most_steps: float, *, directed: bool) -> Ladder | None:
    removal = removal_of(lists, most_steps, directed=directed)
    if removal is None:
        return None
    removed, entries = removal
    order = len(removed)
    rung_of = np.empty(order, lists.neighbours.dtype)
    rung_of[removed] = np.arange(order)
    by_rung = Edges(rung_of[entries.sources], rung_of[entries.targets], entries.weights)
    offsets, higher, ways = sort_arcs(by_rung, 0, order, order)
    assert ways is not None
    exists = np.column_stack([ways & HAS_OUT, ways & HAS_IN]) != 0

    degrees = np.diff(offsets)
    starts = starts_of(group_sizes(higher, order))
    # The order of the descent needs to know only which edges are missing, which get a weight of 1.
    as_grown = GrowingLists(offsets[:-1], degrees, degrees, higher, (~exists).view(np.uint8))
    return Ladder(
        rung_of=rung_of,
        higher=Lists(offsets, higher, 0),
        lower=Lists(starts, grouped(np.arange(len(higher)), higher, starts), 0),
        rung_of_entry=np.repeat(np.arange(order), degrees),
        exists=exists.reshape(-1),
        descent=descent_of(as_grown, np.arange(order), np.uint8(1)).vertices,
    )


def shortcuts_of(ladder: Ladder, network: Network) -> Shortcuts:
    edges = len(ladder.exists)
    shortcuts = Shortcuts(np.full((edges, len(network.ties)), np.inf), np.full((edges, 2), _AN_ARC))
    _enter_arcs(ladder, network, shortcuts)
    _join_halves(ladder, network.ties, shortcuts, np.zeros(len(ladder.rung_of), np.int64))
    return shortcuts


def loads_on_arcs(shortcuts: Shortcuts, on_edges: Array, arc_count: int) -> Array:
    """Takes over the loads on the ladder's edges."""
    on_arcs = np.zeros(arc_count, complex)
    _unpack(shortcuts.halves, on_edges, on_arcs)
    return on_arcs


@kernel
def _enter_arcs(ladder: Ladder, network: Network, shortcuts: Shortcuts) -> None:
    offsets, higher, _ = ladder.higher
    for tail in range(len(ladder.rung_of)):
        for arc in range(network.lists.offsets[tail], network.lists.offsets[tail + 1]):
            start, end = ladder.rung_of[tail], ladder.rung_of[network.lists.neighbours[arc]]
            low = min(start, end)
            entry = offsets[low] + bisect(higher[offsets[low] : offsets[low + 1]], max(start, end))
            edge = 2 * entry + (UP if start < end else DOWN)
            shortcuts.halves[edge, 1] = arc
            for criterion in range(len(network.ties)):
                shortcuts.lengths[edge, criterion] = network.lengths[arc, criterion]


@kernel
def _join_halves(ladder: Ladder, ties: Array, shortcuts: Shortcuts, entry_for: Array) -> None:
    """From the bottom up, the edges between a rung `near` and a higher one try each way by a rung below both."""
    offsets, higher, _ = ladder.higher
    distances, lowered = shortcuts.lengths[:, 0], 1 - ties[0]
    for near in range(len(ladder.rung_of)):
        for entry in range(offsets[near], offsets[near + 1]):
            entry_for[higher[entry]] = entry
        for to_near in ladder.lower.neighbours[ladder.lower.offsets[near] : ladder.lower.offsets[near + 1]]:
            stop = offsets[ladder.rung_of_entry[to_near] + 1]
            from_near, back_to_near = distances[u64(2 * to_near + DOWN)], distances[u64(2 * to_near + UP)]
            for to_far in range(u64(to_near + 1), u64(stop)):
                # Where neither way by the lower rung exists, this is some other entry. No way of inf changes that.
                onward, edge = 2 * i64(to_far), 2 * entry_for[higher[to_far]]
                if (from_near + distances[u64(onward + UP)]) * lowered <= distances[u64(edge + UP)]:
                    _try_halves(shortcuts, ties, 2 * to_near + DOWN, onward + UP, edge + UP)
                if (distances[u64(onward + DOWN)] + back_to_near) * lowered <= distances[u64(edge + DOWN)]:
                    _try_halves(shortcuts, ties, onward + DOWN, 2 * to_near + UP, edge + DOWN)


@inline
def _try_halves(shortcuts: Shortcuts, ties: Array, down: int, up: int, edge: int) -> None:
    lengths = shortcuts.lengths
    if is_better(lengths[down], lengths[up], lengths[edge], ties):
        join(lengths[down], lengths[up], lengths[edge])
        shortcuts.halves[edge, 0] = down
        shortcuts.halves[edge, 1] = up
    lengths[edge, 0] = min(lengths[edge, 0], lengths[down, 0] + lengths[up, 0])


@kernel
def _unpack(halves: Array, on_edges: Array, on_arcs: Array) -> None:
    """From the top down, a shortcut passes its load to its halves, which belong to a lower rung."""
    for edge in range(len(on_edges) - 1, -1, -1):
        load = on_edges[edge]
        if load != 0 and halves[edge, 0] == _AN_ARC:
            on_arcs[halves[edge, 1]] += load
        elif load != 0:
            on_edges[halves[edge, 0]] += load
            on_edges[halves[edge, 1]] += load
