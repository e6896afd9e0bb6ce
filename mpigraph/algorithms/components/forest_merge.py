"""Components by merging the ranks' spanning forests."""

import math

import numpy as np

from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.common.pointers import commonest
from mpigraph.algorithms.components.local import is_scattered, local_forest, sampled_forest
from mpigraph.arrays import Array, spans, u64
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.kernels.grouping import picked
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.unionfind import flatten, keep_forest
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team

_SAMPLING_DEGREE = 8  # below this mean degree, skipping the giant saves less than a second merge costs
_SCATTERED_SAMPLING_DEGREE = 5  # the same where many edges leave their rank, which makes each dearer


def forest_merge(graph: Graph) -> Array:
    """Each rank finds a spanning forest of its own edges, and the forests are merged in pairs up a binary tree.

    A rank learns its ghosts' trees, and then only links between trees travel. On a dense enough undirected graph, a
    first merge of two edges a vertex finds the giant component, whose other edges are then skipped (Sutton et al.'s
    Afforest).

    Work O((m/P + n log P) α); O(log P) rounds of at most n links; memory O((n + m)/P), and n words for merging.
    """
    team = graph.team
    lists = graph.any_way()
    least_degree = _SCATTERED_SAMPLING_DEGREE if is_scattered(lists) else _SAMPLING_DEGREE
    is_sampled = graph.lists_both_ends and graph.arc_count >= least_degree * graph.vertex_count
    local = sampled_forest(lists) if is_sampled else local_forest(graph)
    if team.size == 1 and not is_sampled:
        return local.roots.astype(np.int64)  # there is nothing to merge
    trees = _Trees(lists, local.roots)
    trees.merge(local.cut)
    labels = trees.labels()
    if is_sampled:
        # An edge that the sample has missed matters only if an end is outside the giant, and that end lists it.
        outside_giant = np.flatnonzero(labels != commonest(team, labels))
        if trees.merge(_edges_of(lists, outside_giant)):
            labels = trees.labels()
    return labels


class _Trees:
    """All ranks' own trees, numbered by their first vertices. Being few, they stay in the cache. All is collective."""

    def __init__(self, lists: Adjacency, roots: Array) -> None:
        """Takes over the roots."""
        first_rows = np.empty(len(roots) + 1, roots.dtype)
        self._blocks = Blocks.of_counts(lists.team, _number_trees(roots, first_rows))
        self._first_vertices = np.add(first_rows[: self._blocks.count], lists.blocks.start, dtype=np.int64)
        self._of_rows = roots
        self._of_slots = lists.spread(roots + roots.dtype.type(self._blocks.start))
        self._merged = np.arange(self._blocks.total, dtype=roots.dtype)  # a union-find array

    def merge(self, edges: Array) -> bool:
        """Unite the trees at the ends of all ranks' edges, which are pairs of slots. Returns whether any were apart."""
        ends = edges.reshape(-1)
        links = picked(self._of_slots, ends, room=ends).reshape(-1, 2)
        return _merge_in_pairs(self._blocks.team, self._merged, links)

    def labels(self) -> Array:
        flatten(self._merged)
        own_roots = self._merged[self._blocks.start : self._blocks.stop]
        return picked(self._blocks.fetch(self._first_vertices, own_roots), self._of_rows)


def forest_merge_cost(shape: Shape, ranks: int) -> Cost:
    """A merge passes on a link for each edge so far, until most trees are joined. The factors are fitted to counts."""
    own = shape.order / ranks
    ghosts = shape.ghosts(ranks)
    merges = (ranks - 1).bit_length()
    is_sampled = not shape.directed and shape.degree >= (
        _SAMPLING_DEGREE if shape.is_local else _SCATTERED_SAMPLING_DEGREE
    )
    edges, cut = _edges_taken(shape, ranks, is_sampled=is_sampled)
    trees = _trees_on_cut(shape, ranks, edges, cut)

    # The forest of a merge stands for the cut edges of 2^merge ranks. It grows with them, but levels off at `trees`.
    own_cut_edges = cut * edges / ranks
    links = sum(trees * -math.expm1(-own_cut_edges * 2**merge / trees) for merge in range(merges))

    steps_an_edge = 3 if shape.is_local or is_sampled else 6
    rounds = 8 + 3 * merges
    if is_sampled:
        rounds += 3 + merges  # to find the giant, and to merge again
    indices_held = 2 * trees + 3 * own + 4 * own_cut_edges + 4 * trees + ghosts
    return Cost(
        steps=steps_an_edge * edges / ranks + 2 * own + 5 * links + 0.3 * shape.order,
        filled=16 * own,
        rounds=rounds,
        bytes=shape.index_bytes * (ghosts + 2 * links),
        memory=shape.index_bytes * indices_held + 24 * own,
    )


def _edges_taken(shape: Shape, ranks: int, *, is_sampled: bool) -> tuple[float, float]:
    """An estimate of how many edges all ranks take for their forests, and of the share of those that leave a rank."""
    cut = shape.cut(ranks)
    if is_sampled:
        # The more neighbours a vertex has on its own rank, the likelier its two sampled edges are to stay there.
        return 2 * shape.order, cut * math.exp(-0.65 * shape.degree * (1 - cut))
    if shape.directed and not shape.mesh:
        return shape.arcs, cut
    return shape.arcs / 2, cut  # in a directed mesh too, as most roads run both ways


def _trees_on_cut(shape: Shape, ranks: int, edges: float, cut: float) -> float:
    """An estimate, of at least 1, of how many of the ranks' own trees touch an edge between ranks."""
    all_trees = shape.order * math.exp(-1.1 * edges * (1 - cut) / max(shape.order, 1))
    # Where few edges leave, most trees touch none.
    most_touched = 16 * cut**4 * edges + 0.008 * shape.ghosts(ranks) * ranks
    return min(all_trees, most_touched) + 1


def _edges_of(lists: Adjacency, rows: Array) -> Array:
    """All arcs from these rows, each as a pair of slots."""
    degrees = lists.offsets[rows + 1] - lists.offsets[rows]
    edges = np.empty((degrees.sum(), 2), lists.vertex_of.dtype)
    edges[:, 0] = np.repeat(rows + lists.first, degrees)
    edges[:, 1] = lists.neighbours[spans(lists.offsets[rows], degrees)]
    return edges


def _merge_in_pairs(team: Team, merged: Array, links: Array) -> bool:
    """Unite all ranks' links.

    After step k, a rank has a forest of the edges of the 2^k ranks up to itself. So each rank is the root of a binary
    tree of merges, and none has to wait for a broadcast.
    """
    parts = [_unite(merged, links)]  # of the forest, which is put together only if it has to be sent on
    distance = 1
    while distance < team.size:
        forest = np.concatenate(parts) if len(parts) > 1 else parts[0]
        receiver = (team.rank + distance) % team.size
        counts = np.zeros(team.size, np.int64)
        counts[receiver] = len(forest)
        links = Route(team, counts).send(forest)
        parts = [forest, _unite(merged, links)]
        distance *= 2
    return any(len(part) > 0 for part in parts)


def _unite(merged: Array, links: Array) -> Array:
    """Unite the trees that the links join. Returns the links that were needed, which overwrite the first ones."""
    needed = keep_forest(merged, links)
    return links[:needed]


@kernel
def _number_trees(roots: Array, first_rows: Array) -> int:
    """Replace each row's root, which comes no later, by its number among the roots. Lists those, and counts them."""
    count = 0
    for row in range(len(roots)):
        root = roots[row]
        roots[row] = count  # so that a root finds its own number in the next line, without a branch
        roots[row] = roots[root]
        first_rows[u64(count)] = row
        count += root == row
    return count
