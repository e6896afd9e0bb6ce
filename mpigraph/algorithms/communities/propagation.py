"""Communities by label propagation, as LDBC Graphalytics defines it."""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.communities import DEFAULT_STEPS
from mpigraph.arrays import Array, i64, u64
from mpigraph.engine.pulling import gather, pull_in_steps
from mpigraph.graph.adjacency import multiplicity
from mpigraph.graph.graph import Graph
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import leading_zeros

_FIBONACCI = u64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio; the high bits of a multiple of it make a good hash
_SPARE_BITS = 2  # a table is four to eight times as large as the list, so that few labels collide


def label_propagation(graph: Graph, iterations: int) -> Array:
    """In each step all vertices at once take the commonest label among their neighbours; of equal ones, the first.

    For each step: work O((n + m)/P) at most; one round; O(ghosts) bytes. Memory O((n + m)/P).
    """
    lists = graph.either_way_counted()
    index = lists.vertex_of.dtype
    labels = _Labels(
        values=lists.vertex_of.copy(),
        latest=lists.vertex_of.copy(),
        heads=lists.neighbours,
        seen=np.empty(lists.max_degree, index),
        votes=lists.stored_weights,
        table=np.zeros(1 << (lists.max_degree.bit_length() + _SPARE_BITS), [("label", index), ("votes", index)]),
        filled=np.empty(lists.max_degree + 1, np.int64),
    )
    pull_in_steps(lists, labels, most_steps=iterations, task="communities")
    return labels.latest[lists.own].astype(np.int64)


class _Labels(NamedTuple):
    values: Array  # each slot's label before this step
    latest: Array  # and after it
    heads: Array  # of each arc
    seen: Array  # room for one vertex's neighbours' labels
    votes: Array | None  # of each arc: 2 if its ends are linked both ways, or else 1; None if all are alike
    table: Array  # for counting one vertex's neighbours' labels; an entry without votes is free
    filled: Array  # the places of those that are not

    @inline
    def update(self, slot: int, arcs: slice, step: int) -> bool:
        seen = self.seen[: arcs.stop - arcs.start]
        if len(seen) == 0:
            return False
        gather(self.values, self.heads, arcs, seen)
        label = seen[len(seen) // 2]
        if not _has_majority(seen, self.votes, arcs.start, label):
            label = _commonest(self, seen, arcs.start)
        self.latest[slot] = label
        return label != self.values[slot]

    @inline
    def show(self, slot: int) -> int:
        return self.latest[slot]


@inline
def _has_majority(seen: Array, votes: Array | None, first_arc: int, label: int) -> bool:
    """After a few steps most lists have such a label, and this loop is vectorised."""
    lead = 0
    for place in range(len(seen)):
        lead += multiplicity(votes, first_arc + place) * (1 if seen[place] == label else -1)
    return lead > 0


@inline
def _commonest(labels: _Labels, seen: Array, first_arc: int) -> int:
    """A short list uses only the front of the table, which stays in the cache."""
    table = labels.table
    shift = u64(leading_zeros(u64(len(seen))) - _SPARE_BITS)
    mask = ~u64(0) >> shift
    count = 0
    for place in range(len(seen)):
        label = seen[place]
        at = u64(label) * _FIBONACCI >> shift
        while (table[at].votes != 0) & (table[at].label != label):
            at = (at + u64(1)) & mask
        labels.filled[u64(count)] = at
        count += table[at].votes == 0
        table[at].label = label
        table[at].votes += multiplicity(labels.votes, first_arc + place)
    best = seen[0]
    most = 0
    for at in labels.filled[:count]:
        entry = table[u64(at)]
        if (entry.votes > most) | ((entry.votes == most) & (entry.label < best)):
            best, most = entry.label, i64(entry.votes)
        entry.votes = 0
    return best


def label_propagation_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb. Labels settle soon around hubs, and never on a mesh."""
    own = shape.order / ranks
    ghosts = shape.ghosts(ranks)
    arcs = (2 if shape.directed else 1) * shape.arcs / ranks
    changing = 0.33 if shape.busy else 0.9 if shape.mesh else 0.55  # the share of labels, in a mean step
    return Cost(
        steps=DEFAULT_STEPS * (1.5 * arcs + 8 * own),
        rounds=DEFAULT_STEPS + 15,
        bytes=(2 * DEFAULT_STEPS * changing + 1) * shape.index_bytes * shape.busy_ghosts(ranks),
        memory=(20 * arcs if shape.directed else 0) + 64 * own + 48 * ghosts,
    )
