"""The strong components that lie wholly on one rank, which finds them alone by Tarjan's search."""

import numpy as np

from mpigraph.algorithms.components.tarjan import Search, tarjan
from mpigraph.arrays import Array
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.kernels.jit import kernel


def first_members(lists: Adjacency) -> Array:
    """For each own vertex, the first that the rank's own arcs put in one component with it. Work O((n + m)/P)."""
    return _labels(lists, _searched(lists))


def own_components(forward: Adjacency, backward: Adjacency) -> tuple[Array, Array]:
    """As `first_members`; and whether each is final, as it is unless a cycle could leave the rank and come back."""
    search = _searched(forward)
    own_labels = search.label[forward.own]
    leads_away = np.ones(forward.slots, bool)  # by label, as is the next
    leads_away[forward.own] = False
    is_entered = np.zeros(forward.slots, bool)
    is_entered[own_labels[_lists_a_ghost(backward)]] = True
    _pass_on_marks(forward.compact_lists, search, leads_away, is_entered)
    return _labels(forward, search), ~(leads_away & is_entered)[own_labels]


def _searched(lists: Adjacency) -> Search:
    lists.team.meter.current.scanned += len(lists.neighbours)
    return tarjan(lists.compact_lists, lists.slots)


def _labels(lists: Adjacency, search: Search) -> Array:
    return np.add(search.label[lists.own], lists.blocks.start - lists.first, dtype=np.int64)


def _lists_a_ghost(lists: Adjacency) -> Array:
    """The rows that do. Lists are sorted, so it is enough to look at their ends."""
    rows = np.flatnonzero(lists.degrees())
    lowest, highest = lists.neighbours[lists.offsets[rows]], lists.neighbours[lists.offsets[rows + 1] - 1]
    return rows[(lowest < lists.own.start) | (highest >= lists.own.stop)]


@kernel
def _pass_on_marks(lists: Lists, search: Search, leads_away: Array, is_entered: Array) -> None:
    """From component to component: the first mark goes against the arcs, and the second along them."""
    offsets, heads, first = lists
    label = search.label
    for slot in search.ordered:
        for head in heads[offsets[slot - first] : offsets[slot - first + 1]]:
            leads_away[label[slot]] |= leads_away[label[head]]
    for slot in search.ordered[::-1]:
        for head in heads[offsets[slot - first] : offsets[slot - first + 1]]:
            is_entered[label[head]] |= is_entered[label[slot]]
