"""Making the graph that a Recipe describes.

Every edge and weight is a hash of the seed and the edge's number, so each rank makes its own share, and the graph is
the same at any rank count.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, index_type, u64
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.assemble_matrix import graph_from_rows
from mpigraph.graph.edges import Edges, joined
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import require_matrix_memory, row_steps
from mpigraph.graph.names import CountedNames
from mpigraph.graph.neighbours import nearest_points
from mpigraph.graph.recipes import POINT_SPACING, Recipe
from mpigraph.kernels.hashing import draw, fractions, hashes, mix, shuffled
from mpigraph.kernels.jit import inline, kernel
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

# About so much memory is in use at the peak of building the lists.
BYTES_PER_ARC = 28
_BYTES_PER_VERTEX = 24

_BATCH_EDGES = 1 << 20  # are drawn at a time, which bounds the temporary arrays

# A recipe's seed stands for several independent streams of random numbers.
_STREAMS = 4
_WEIGHT_STREAM = 0
_EDGE_STREAM = 1  # for where the edges lie; of a random edge, for its source
_TARGET_STREAM = 2  # for a random edge's target
_ORDER_STREAM = 3  # for orders of the vertices

# Graph500 puts an edge into the quadrants of the matrix with chances of 57, 19, 19 and 5 per cent. So a number from 0
# to 99 means the top left one, unless it reaches one of these.
_TOP_RIGHT = 57
_BOTTOM_LEFT = 76
_BOTTOM_RIGHT = 95


class _NumberedEdges(NamedTuple):
    numbers: Array  # from which their weights are drawn
    sources: Array
    targets: Array


class _Batch(NamedTuple):
    sources: Array
    targets: Array
    weights: Array


def generate(team: Team, recipe: Recipe, rules: Rules) -> Graph:
    names = CountedNames(team, recipe.order)
    undirected = rules.undirected or not recipe.directed
    if recipe.kind == "dense":
        rules = replace(rules, undirected=undirected, unweighted=rules.unweighted or recipe.weights is None)
        return graph_from_rows(names, _dense_rows(names.blocks, recipe), rules)
    edges = recipe.draws * recipe.keep
    arcs = 2 * edges if undirected else edges
    peak_bytes = arcs * BYTES_PER_ARC + recipe.order * _BYTES_PER_VERTEX
    require_memory(team, peak_bytes, f"this {recipe.kind} graph", "make it smaller")
    return graph_from_edges(names, draw_edges(team, recipe), rules, directed=recipe.directed)


def draw_edges(team: Team, recipe: Recipe) -> Edges:
    """This rank's share of the edges as drawn, with any repeats."""
    index = index_type(recipe.order)
    batches = _neighbour_batches if recipe.kind == "neighbours" else _drawn_batches
    sources = []
    targets = []
    weights = []
    for batch in batches(team, recipe):
        sources.append(_final_ids(recipe, batch.sources).astype(index))
        targets.append(_final_ids(recipe, batch.targets).astype(index))
        weights.append(batch.weights)
    all_weights = None if recipe.weights is None else joined(weights, recipe.weight_type)
    return Edges(joined(sources, index), joined(targets, index), all_weights)


def _drawn_batches(team: Team, recipe: Recipe) -> Iterator[_Batch]:
    """For the kinds in which an edge follows from its number alone."""
    share = Blocks.even(team, recipe.draws)
    edges_for = {"kronecker": _kronecker, "grid": _grid, "random": _random, "dag": _dag}[recipe.kind]
    for start in range(share.start, share.stop, _BATCH_EDGES):
        stop = min(start + _BATCH_EDGES, share.stop)
        edges = edges_for(recipe, np.arange(start, stop))
        yield _Batch(edges.sources, edges.targets, _weights(recipe, edges.numbers))


def _neighbour_batches(team: Team, recipe: Recipe) -> Iterator[_Batch]:
    """Edge kv + i leads from point v to its i-th nearest."""
    if recipe.draws == 0:
        return
    share = Blocks.even(team, recipe.order)
    k = recipe.draws // recipe.order
    batch_points = _BATCH_EDGES // k
    seed = _stream_seed(recipe, _EDGE_STREAM)
    for start in range(share.start, share.stop, batch_points):
        stop = min(start + batch_points, share.stop)
        nearest, distances = nearest_points(seed, recipe.order, range(start, stop), k)
        if recipe.by_length:
            side_of_square = POINT_SPACING * math.sqrt(recipe.order)
            weights = np.ceil(distances.reshape(-1) * side_of_square).astype(np.int32)
        else:
            weights = _weights(recipe, np.arange(k * start, k * stop))
        # Points are made from left to right, but their ids are to say nothing of their places.
        sources = shuffled(seed, recipe.order, np.arange(start, stop)).repeat(k)
        targets = shuffled(seed, recipe.order, nearest.reshape(-1))
        yield _Batch(sources, targets, weights)


def _dense_rows(blocks: Blocks, recipe: Recipe) -> Array:
    """This rank's rows of a full matrix. The edge from i to j has the number i × n + j."""
    order = blocks.total
    copies = 1 if recipe.directed else 3  # ignoring direction takes the columns too, and their transpose
    require_matrix_memory(blocks, copies * recipe.weight_type.itemsize)
    rows = np.empty((blocks.count, order), recipe.weight_type)
    for step in row_steps(rows):
        i = _final_ids(recipe, blocks.mine()[step, None])
        j = _final_ids(recipe, np.arange(order))
        if recipe.directed:
            numbers = i * order + j
        else:
            numbers = np.minimum(i, j) * order + np.maximum(i, j)  # the same in both directions
        rows[step] = np.where(i == j, 0, _weights(recipe, numbers.reshape(-1)).reshape(numbers.shape))
    return rows


def _stream_seed(recipe: Recipe, stream: int) -> int:
    return _STREAMS * recipe.seed + stream


def _random_words(recipe: Recipe, stream: int, numbers: Array) -> Array:
    """64 random bits for each number."""
    return hashes(_stream_seed(recipe, stream), numbers)


def _final_ids(recipe: Recipe, vertices: Array) -> Array:
    if not recipe.shuffle:
        return vertices
    return shuffled(_stream_seed(recipe, _ORDER_STREAM), recipe.order, vertices)


def _weights(recipe: Recipe, numbers: Array) -> Array:
    """The weights of the edges with these numbers."""
    low, high = recipe.weight_bounds
    words = _random_words(recipe, _WEIGHT_STREAM, numbers)
    if isinstance(low, float):
        return low + (high - low) * fractions(words)
    weights = (words % u64(high - low + 1)).astype(np.int64) + low
    return weights.astype(recipe.weight_type)


def _random(recipe: Recipe, numbers: Array) -> _NumberedEdges:
    """Both ends are uniformly random, and self loops are dropped."""
    sources = _random_words(recipe, _EDGE_STREAM, numbers) % u64(recipe.order)
    targets = _random_words(recipe, _TARGET_STREAM, numbers) % u64(recipe.order)
    kept = sources != targets
    return _NumberedEdges(numbers[kept], sources[kept], targets[kept])


def _dag(recipe: Recipe, numbers: Array) -> _NumberedEdges:
    """Random edges, each pointing up a hidden order of the vertices."""
    numbers, u, v = _random(recipe, numbers)
    rising = _random_words(recipe, _ORDER_STREAM, u) < _random_words(recipe, _ORDER_STREAM, v)
    return _NumberedEdges(numbers, np.where(rising, u, v), np.where(rising, v, u))


def _grid(recipe: Recipe, numbers: Array) -> _NumberedEdges:
    """Edge 2v goes right from v, and edge 2v + 1 goes down. Those that would leave the square are dropped."""
    side = math.isqrt(recipe.order)
    sources = numbers >> 1
    goes_down = (numbers & 1) == 1
    inside = np.where(goes_down, sources // side, sources % side) < side - 1
    kept = inside & (fractions(_random_words(recipe, _EDGE_STREAM, numbers)) < recipe.keep)
    targets = (sources + np.where(goes_down, side, 1))[kept]
    return _NumberedEdges(numbers[kept], sources[kept], targets)


def _kronecker(recipe: Recipe, numbers: Array) -> _NumberedEdges:
    edges = _NumberedEdges(numbers, np.empty_like(numbers), np.empty_like(numbers))
    scale = recipe.order.bit_length() - 1
    _descend_quadrants(_stream_seed(recipe, _EDGE_STREAM), scale, edges)
    return edges


@kernel
def _descend_quadrants(seed: int, scale: int, edges: _NumberedEdges) -> None:
    """Fill in each edge's ends by choosing a quadrant `scale` times. Each choice gives one more bit of both."""
    numbers, sources, targets = edges
    for i in range(len(numbers)):
        word = draw(seed, numbers[i])
        source = target = 0
        for _ in range(scale):
            word = mix(word)
            percent = (i64(word >> u64(32)) * 100) >> 32  # the high 32 bits, scaled to range(100)
            # The choice is random, so it is made without branches. The side changes at each of the three thresholds.
            is_bottom = percent >= _BOTTOM_LEFT
            is_right = (percent >= _TOP_RIGHT) ^ (percent >= _BOTTOM_LEFT) ^ (percent >= _BOTTOM_RIGHT)
            source = 2 * source + is_bottom
            target = 2 * target + is_right
        sources[i] = _scramble(source, scale)
        targets[i] = _scramble(target, scale)


@inline
def _scramble(vertex: int, bits: int) -> int:
    """A permutation of range(2**bits) that scatters the hubs, leaving the largest at 0.

    Both steps can be undone: multiplying by an odd number modulo 2**bits, and folding the high bits onto the low ones.
    """
    for odd in (0x2545F4914F6CDD1D, 0x369DEA0F31A53F85, 0x5851F42D4C957F2D):
        vertex = (vertex * odd) & ((1 << bits) - 1)
        vertex ^= vertex >> (bits // 2 + 1)
    return vertex
