"""A graph from compressed sparse rows that every rank can read, as those of one machine can in shared memory."""

import numpy as np

from mpigraph.arrays import Array, index_type, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.edges import Edges, weight_type
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.team import Team


def graph_from_lists(team: Team, lists: Lists, weights: Array | None, rules: Rules) -> Graph:
    """The lists may be in any order, and are left as they are. The weights must be finite. Collective.

    Lists that are sorted and simple are what a lone rank would build, so it takes those as they come. That makes a
    search of a town's roads twice as fast.
    """
    names = CountedNames(team, len(lists.offsets) - 1)
    if team.size == 1 and _are_sorted_and_simple(lists):
        return _graph_as_listed(names, lists, weights, directed=not rules.undirected)
    blocks = names.blocks
    offsets = lists.offsets[blocks.start : blocks.stop + 1]
    own = slice(offsets[0], offsets[-1])
    index = index_type(len(names))
    sources = np.repeat(blocks.mine().astype(index), np.diff(offsets))
    edges = Edges(sources, lists.neighbours[own].astype(index), None if weights is None else weights[own].copy())
    return graph_from_edges(names, edges, rules, directed=True)


def _graph_as_listed(names: CountedNames, lists: Lists, weights: Array | None, *, directed: bool) -> Graph:
    index = index_type(len(names))
    if weights is not None:
        # Adding zero makes a copy, and turns -0.0 into 0.0.
        weights = np.add(weights, 0, dtype=weight_type(names.blocks.team, [weights]), casting="unsafe")
    lists = Lists(lists.offsets.astype(np.int64), lists.neighbours.astype(index), 0)
    adjacency = Adjacency(names.blocks, lists, weights, np.arange(len(names), dtype=index))
    if not directed:
        adjacency = _either_way(adjacency)
    no_loops = Edges(np.empty(0, index), np.empty(0, index), None if weights is None else weights[:0])
    return Graph(names, adjacency, no_loops, directed=directed, weighted=weights is not None)


def _either_way(outgoing: Adjacency) -> Adjacency:
    """A lone rank's lists, merged with their transpose. Of two opposite edges, the lighter stays."""
    incoming, incoming_weights = outgoing.by_slot
    most = 2 * len(outgoing.neighbours)
    merged = Lists(np.zeros_like(outgoing.offsets), np.empty(most, outgoing.neighbours.dtype), 0)
    weights = np.empty(most, outgoing.weights.dtype)
    _merge((outgoing.lists, outgoing.weights), (incoming, incoming_weights), merged, weights)
    kept = merged.offsets[-1]
    merged = merged._replace(neighbours=merged.neighbours[:kept])
    stored_weights = None if outgoing.stored_weights is None else weights[:kept]
    return Adjacency(outgoing.blocks, merged, stored_weights, outgoing.vertex_of)


@kernel
def _are_sorted_and_simple(lists: Lists) -> bool:
    """Whether each list rises strictly, and lacks its own vertex."""
    offsets, neighbours, _ = lists
    is_plain = True
    for row in range(len(offsets) - 1):
        before = -1
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            is_plain &= (neighbours[arc] > before) & (neighbours[arc] != row)
            before = neighbours[arc]
    return is_plain


@kernel
def _merge(one: tuple[Lists, Array], other: tuple[Lists, Array], merged: Lists, weights: Array) -> None:
    """Each row's two sorted lists, with their weights, as one without repeats."""
    left, left_weights = one
    right, right_weights = other
    beyond = len(left.offsets)  # above any neighbour, so a list that has ended never comes first
    size = i = j = u64(0)
    for row in range(1, len(left.offsets)):
        left_end = u64(left.offsets[row])
        right_end = u64(right.offsets[row])
        while i < left_end or j < right_end:
            from_left = left.neighbours[i] if i < left_end else beyond
            from_right = right.neighbours[j] if j < right_end else beyond
            if from_left == from_right:
                weights[size] = min(left_weights[i], right_weights[j])
            else:
                weights[size] = left_weights[i] if from_left < from_right else right_weights[j]
            merged.neighbours[size] = min(from_left, from_right)
            size += u64(1)
            i += u64(from_left <= from_right)
            j += u64(from_right <= from_left)
        merged.offsets[row] = size
