"""Colouring a graph of bounded degree by taking it apart into chains and cycles."""

import numpy as np

from mpigraph.algorithms.color.greedy import UNCOLOURED, colour_greedily
from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.parallel.partition import Blocks

MAX_DEGREE = 256
_TOSSES = 4  # which take 2⁶⁴ colours to 128, 14, 8 and 6


def path_decomposition(lists: Adjacency, seed: int) -> Array:
    """Peel off chains and cycles until no edge is left, and 3-colour each layer. Then put the layers back: a pair of
    colours is a colour, and the excess over Δ + 1 is recoloured class by class. Nothing is random.

    O(Δ) layers, each of O(Δ + log* n) rounds, with O((n + m)/P) work and bytes a round; memory O((Δ n + m)/P).
    """
    team = lists.team
    if (degree := team.max(lists.degrees().max(initial=0))) > MAX_DEGREE:
        remedy = "Use --method jones-plassmann"
        raise InputError(f"path-decomposition is for degrees up to {MAX_DEGREE}, but one here is {degree:,}. {remedy}")
    rows, others = lists.rows(), lists.vertex_of[lists.neighbours]
    layer_of = np.full(len(rows), np.iinfo(np.int32).max, np.int32)  # of each arc
    layers: list[Array] = []
    while team.any((remaining := layer_of > len(layers)).any()):
        predecessor, successor = _link_by_proposals(lists.subset(remaining))
        layer_of[remaining & ((others == predecessor[rows]) | (others == successor[rows]))] = len(layers)
        layers.append(_three_colours(lists.blocks, predecessor, successor))
    colours = np.zeros(lists.blocks.count, np.int64)
    while layers:
        pairs = lists.spread(3 * colours + layers.pop())
        kept = np.where(pairs <= degree, pairs, UNCOLOURED)
        colours = colour_greedily(lists.subset(layer_of >= len(layers)), ~pairs.view(np.uint64), kept)
    return colours


def _link_by_proposals(lists: Adjacency) -> tuple[Array, Array]:
    """In round i, each vertex without a predecessor asks its i-th neighbour, which takes the first to ask, once."""
    blocks, degrees = lists.blocks, lists.degrees()
    predecessor, successor = np.full((2, blocks.count), -1)
    for i in range(blocks.team.max(degrees.max(initial=0))):
        asking = np.flatnonzero((predecessor < 0) & (degrees > i))
        asked = lists.vertex_of[lists.neighbours[lists.offsets[asking] + i]]
        route = blocks.route(asked)
        rows, proposers = route.send(asked) - blocks.start, route.send(asking + blocks.start)
        free = np.flatnonzero(successor[rows] < 0)
        taken, first = np.unique(rows[free], return_index=True)  # proposals arrive in vertex order
        successor[taken] = proposers[free[first]]
        accepted = route.reply(successor[rows] == proposers)
        predecessor[asking[accepted]] = asked[accepted]
    return predecessor, successor


def _three_colours(blocks: Blocks, predecessor: Array, successor: Array) -> Array:
    """Cole and Vishkin's deterministic coin tossing: the place and value of the first bit unlike the predecessor's."""

    def colours_of(vertices: Array, otherwise: Array) -> Array:
        return np.where(
            vertices >= 0, blocks.fetch(colours, np.where(vertices >= 0, vertices, blocks.mine())), otherwise
        )

    colours = blocks.mine()
    for _ in range(_TOSSES):
        unlike: Array = colours ^ colours_of(predecessor, colours ^ 1)
        place = np.bitwise_count((unlike & -unlike) - 1).astype(np.int64)
        colours = 2 * place + (colours >> place & 1)
    for excess in (3, 4, 5):
        before, after = colours_of(predecessor, colours), colours_of(successor, colours)
        free = np.where((before != 0) & (after != 0), 0, np.where((before != 1) & (after != 1), 1, 2))
        colours = np.where(colours == excess, free, colours)
    return colours.astype(np.uint8)
