"""Colouring a graph of bounded degree by taking it apart into chains and cycles."""

import numpy as np

from mpigraph.algorithms.color.greedy import UNCOLOURED, colour_greedily
from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.parallel.partition import Blocks

MAX_DEGREE = 256  # rounds and memory grow with the degree
_TOSSES = 4  # which take 2⁶⁴ colours to 128, 14, 8 and 6
_NO_VERTEX = -1
_NO_LAYER = np.iinfo(np.int32).max


def path_decomposition(lists: Adjacency, seed: int) -> Array:
    """Peel off chains and cycles until no edge is left, and 3-colour each layer. Then put the layers back: a pair of
    colours is a colour, and the excess over Δ + 1 is recoloured class by class. Nothing is random.

    O(Δ) layers, each of O(Δ + log* n) rounds, with O((n + m)/P) work and bytes a round; memory O((Δ n + m)/P).
    """
    degree = lists.team.max(lists.degrees().max(initial=0))
    if degree > MAX_DEGREE:
        remedy = "Use --method jones-plassmann"
        raise InputError(f"path-decomposition is for degrees up to {MAX_DEGREE}, but one here is {degree:,}. {remedy}")
    layer_of_arc, layer_colours = _peel_layers(lists)
    colours = np.zeros(lists.blocks.count, np.int64)
    for layer in reversed(range(len(layer_colours))):
        # The ends of an edge differ in the colour so far or in the layer's, and so in the pair of both.
        pairs = lists.spread(3 * colours + layer_colours.pop())
        kept = np.where(pairs <= degree, pairs, UNCOLOURED)
        # Inverting the bits gives the lowest pair the highest priority.
        colours = colour_greedily(lists.subset(layer_of_arc >= layer), ~pairs.view(np.uint64), kept)
    return colours


def _peel_layers(lists: Adjacency) -> tuple[Array, list[Array]]:
    """Returns the layer of each arc, and for each layer a 3-colouring of this rank's vertices."""
    rows = lists.rows()
    targets = lists.vertex_of[lists.neighbours]
    layer_of_arc = np.full(len(rows), _NO_LAYER, np.int32)
    layer_colours: list[Array] = []
    while True:
        remaining = layer_of_arc == _NO_LAYER
        if not lists.team.any(remaining.any()):
            return layer_of_arc, layer_colours
        predecessor, successor = _link_by_proposals(lists.subset(remaining))
        layer = len(layer_colours)
        layer_of_arc[remaining & ((targets == predecessor[rows]) | (targets == successor[rows]))] = layer
        layer_colours.append(_three_colours(lists.blocks, predecessor, successor))


def _link_by_proposals(lists: Adjacency) -> tuple[Array, Array]:
    """Each own vertex's predecessor and successor, or _NO_VERTEX, in some chains and cycles along the edges.

    In round i, each vertex without a predecessor asks its i-th neighbour, which takes the first to ask, once.
    """
    blocks = lists.blocks
    degrees = lists.degrees()
    predecessor, successor = np.full((2, blocks.count), _NO_VERTEX)
    for i in range(blocks.team.max(degrees.max(initial=0))):
        asking = np.flatnonzero((predecessor == _NO_VERTEX) & (degrees > i))
        asked = lists.vertex_of[lists.neighbours[lists.offsets[asking] + i]]
        route = blocks.route(asked)

        # On the side of those who are asked. Proposals arrive in vertex order.
        rows = route.send(asked) - blocks.start
        proposers = route.send(asking + blocks.start)
        to_free_rows = np.flatnonzero(successor[rows] == _NO_VERTEX)
        taken, earliest = np.unique(rows[to_free_rows], return_index=True)
        successor[taken] = proposers[to_free_rows[earliest]]

        accepted = route.reply(successor[rows] == proposers)
        predecessor[asking[accepted]] = asked[accepted]
    return predecessor, successor


def _three_colours(blocks: Blocks, predecessor: Array, successor: Array) -> Array:
    """Colour chains and cycles by Cole and Vishkin's deterministic coin tossing.

    A vertex starts with its position as its colour. A toss replaces that by the place and the value of the lowest bit
    in which it differs from its predecessor's, so neighbours still differ. Of the six colours that this leaves, the
    upper three are removed one at a time.
    """
    colours = blocks.mine()
    for _ in range(_TOSSES):
        # The head of a chain acts as if its predecessor differed in bit 0.
        unlike: Array = colours ^ _colours_of(blocks, colours, predecessor, otherwise=colours ^ 1)
        lowest_bit = unlike & -unlike
        place = np.bitwise_count(lowest_bit - 1).astype(np.int64)
        colours = 2 * place + ((colours >> place) & 1)
    for excess in (3, 4, 5):
        before = _colours_of(blocks, colours, predecessor, otherwise=colours)
        after = _colours_of(blocks, colours, successor, otherwise=colours)
        zero_is_free = (before != 0) & (after != 0)
        one_is_free = (before != 1) & (after != 1)
        lowest_free = np.select([zero_is_free, one_is_free], [0, 1], default=2)
        colours = np.where(colours == excess, lowest_free, colours)
    return colours.astype(np.uint8)


def _colours_of(blocks: Blocks, colours: Array, neighbour: Array, otherwise: Array) -> Array:
    """For each own vertex, the colour of its `neighbour`; or where it has none, its item of `otherwise`."""
    exists = neighbour != _NO_VERTEX
    fetched = blocks.fetch(colours, np.where(exists, neighbour, blocks.mine()))
    return np.where(exists, fetched, otherwise)
