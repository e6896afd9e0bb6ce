"""Tarjan's search for strong components, in one process, with Pearce's single number for each vertex."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, index_type, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.jit import inline, kernel

_UNSEEN = 0


class Search(NamedTuple):
    low: Array  # for each slot: the earliest visit that it is known to lead back to; _UNSEEN; or else `finished`
    finished: int  # for a ghost, and for a vertex whose component is complete
    path: Array  # a row for each depth: the slot, the number of its visit, and its next arc
    pending: Array  # a stack of the slots that have been left, but whose component is not complete
    label: Array  # for each slot: the first of its component
    ordered: Array  # the slots as their components are completed, and so after all others that they lead to


def tarjan(lists: Lists, slots: int, *, backwards: bool = False) -> Search:
    """Arcs to ghosts are not followed. With `backwards`, each list is taken from its end. Work and memory O(n + m)."""
    rows = len(lists.offsets) - 1
    index = index_type(max(slots, len(lists.neighbours)) + 2)
    low = np.full(slots, rows + 1, index)
    low[lists.first : lists.first + rows] = _UNSEEN
    pending, ordered = np.empty((2, rows), index)
    search = Search(low, rows + 1, np.empty((rows, 3), index), pending, np.arange(slots, dtype=index), ordered)
    _search_all(lists, backwards, search)
    return search


@kernel
def _search_all(lists: Lists, backwards: bool, search: Search) -> None:
    offsets, heads, first = lists
    low, _, path, pending, _, _ = search
    visits = waiting = completed = 0
    for root in range(first, first + len(offsets) - 1):
        if low[root] != _UNSEEN:
            continue
        depth = 0
        visits += 1
        slot, visit, arc = root, visits, i64(offsets[root - first])
        low[root] = visit
        while True:
            stop = i64(offsets[u64(slot - first + 1)])
            if arc < stop:
                head = heads[u64(i64(offsets[u64(slot - first)]) + stop - 1 - arc if backwards else arc)]
                if low[head] != _UNSEEN:
                    low[u64(slot)] = min(low[u64(slot)], low[head])
                    arc += 1
                    continue
                # Go down. The same arc is looked at again on the way back.
                path[u64(depth), 0], path[u64(depth), 1], path[u64(depth), 2] = slot, visit, arc
                depth += 1
                visits += 1
                slot, visit, arc = i64(head), visits, i64(offsets[u64(head - first)])
                low[head] = visit
                continue
            pending[u64(waiting)] = slot
            waiting += 1
            if low[u64(slot)] == visit:
                size = _complete(search, pending[:waiting], visit, completed)
                waiting -= size
                completed += size
            if depth == 0:
                break
            depth -= 1
            slot, visit, arc = i64(path[u64(depth), 0]), i64(path[u64(depth), 1]), i64(path[u64(depth), 2])


@inline
def _complete(search: Search, pending: Array, root_visit: int, completed: int) -> int:
    """The component is the pending slots that lead back no further than its root. Returns how many those are."""
    start = len(pending) - 1
    first_member = pending[u64(start)]
    while start and search.low[pending[u64(start - 1)]] >= root_visit:
        start -= 1
        first_member = min(first_member, pending[u64(start)])
    for place in range(start, len(pending)):
        member = pending[u64(place)]
        search.low[member] = search.finished
        search.label[member] = first_member
        search.ordered[u64(completed + place - start)] = member
    return len(pending) - start
