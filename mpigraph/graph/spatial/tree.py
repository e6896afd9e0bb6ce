"""A k-d tree whose leaves are tiles of points. Every node of the cluster holds one copy.

A point's *place* is its number in the order of the leaves, which are all full but the last. *Cells* are numbered as in
a heap: 1 is the root, and 2c and 2c + 1 are the halves of c. Those beyond the last leaf are empty.
"""

import math
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.errors import InputError
from mpigraph.graph.points import Points
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.metrics import Metric, tiles_of
from mpigraph.kernels.sorting import select
from mpigraph.parallel.copies import concatenate_on_nodes, require_copy_memory
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

MOST_POINTS = 2**31 - 1  # so that one integer holds both ends of an edge
_SAMPLED_POINTS = 16  # show along which axis a cell is widest


class Tree(NamedTuple):
    tiles: Array
    vertices: Array  # at each place
    lows: Array  # a row for each cell, with its points' least coordinates
    highs: Array
    firsts: Array  # each cell's first vertex
    metric: Metric


def is_tree_useful(count: int, dimensions: int) -> bool:
    """With fewer than eight points for each corner of a cube, a search meets most of the leaves."""
    return count >= 8 * 2**dimensions


def own_places(team: Team, count: int) -> Blocks:
    """An even share of the leaves for each rank."""
    return Blocks(team, np.minimum(Blocks.even(team, math.ceil(count / LANES)).bounds * LANES, count))


def build_tree(team: Team, points: Points) -> Tree:
    """Each rank splits only the cells that hold its own leaves. Work O(n + (n/P) log n). Collective."""
    coordinates, metric = points
    count, dimensions = coordinates.shape
    if count > MOST_POINTS:
        raise InputError(f"{count:,} points are more than the {MOST_POINTS:,} that can be indexed. Use fewer")
    require_copy_memory(team, 2 * coordinates.nbytes, "an index of the points", "use fewer")
    places = own_places(team, count)
    leaf_count = 1 << max(math.ceil(count / LANES) - 1, 0).bit_length()
    vertices = np.arange(count, dtype=np.uint32)
    _split_all(
        coordinates, vertices, leaf_count * LANES, (places.start, places.stop), np.empty(count), np.empty_like(vertices)
    )

    vertices = vertices[places.start : places.stop]
    own_tiles = tiles_of(coordinates.take(vertices, axis=0))
    tiles = concatenate_on_nodes(team, own_tiles.reshape(-1)).reshape(-1, LANES)
    corners = (2 * leaf_count, dimensions)
    tree = Tree(
        tiles=tiles,
        vertices=concatenate_on_nodes(team, vertices),
        lows=np.full(corners, np.inf),
        highs=np.full(corners, -np.inf),
        firsts=np.full(2 * leaf_count, MOST_POINTS),
        metric=metric,
    )
    _measure_cells(tree)
    return tree


def least_in_cells(tree: Tree, values: Array, empty: float) -> Array:
    """From a value for each place, the least of each cell."""
    leaf_count = len(tree.firsts) // 2
    least = np.full(2 * leaf_count, empty, values.dtype)
    of_leaves = np.minimum.reduceat(values, np.arange(0, len(values), LANES))
    least[leaf_count : leaf_count + len(of_leaves)] = of_leaves
    for width in leaf_count >> np.arange(1, leaf_count.bit_length()):
        least[width : 2 * width] = np.minimum(least[2 * width : 4 * width : 2], least[2 * width + 1 : 4 * width : 2])
    return least


@kernel
def _split_all(coordinates: Array, vertices: Array, room: int, own: tuple[int, int], keys: Array, spare: Array) -> None:
    """`room` is the root's. Each cell is split just before its first leaf is due, while it is still in the cache."""
    for leaf_start in range(own[0], own[1], LANES):
        width = room
        while width > LANES:
            start = leaf_start - leaf_start % width
            if (start == leaf_start or leaf_start == own[0]) and start + width // 2 < len(vertices):
                _split(coordinates, vertices[start : start + width], width // 2, keys, spare)
            width //= 2


@inline
def _split(coordinates: Array, vertices: Array, half: int, keys: Array, spare: Array) -> None:
    """Move the `half` lowest along the widest axis to the front. Each side stays in vertex order."""
    axis = _widest_axis(coordinates, vertices)
    for place, vertex in enumerate(vertices):
        keys[place] = coordinates[vertex, axis]
    median = select(keys[: len(vertices)], half)
    ties_to_take = 0
    for key in keys[:half]:
        ties_to_take += key == median

    front = back = 0
    for vertex in vertices:  # each is written to both sides, which spares a branch
        key = coordinates[vertex, axis]
        is_taken_tie = (key == median) & (ties_to_take > 0)
        is_low = (key < median) | is_taken_tie
        ties_to_take -= is_taken_tie
        vertices[u64(front)] = spare[u64(back)] = vertex
        front += is_low
        back += not is_low
    for place in range(back):
        vertices[u64(front + place)] = spare[place]


@inline
def _widest_axis(coordinates: Array, vertices: Array) -> np.uint64:
    widest, greatest_extent = 0, -1.0
    for axis in range(coordinates.shape[1]):
        low = high = coordinates[vertices[-1], axis]
        for place in range(0, len(vertices), len(vertices) // _SAMPLED_POINTS):
            low = min(low, coordinates[vertices[u64(place)], axis])
            high = max(high, coordinates[vertices[u64(place)], axis])
        if high - low > greatest_extent:
            widest, greatest_extent = axis, high - low
    return u64(widest)


@kernel
def _measure_cells(tree: Tree) -> None:
    tiles, vertices, lows, highs, firsts, _ = tree
    leaf_count, dimensions = len(firsts) // 2, lows.shape[1]
    for start in range(0, len(vertices), LANES):
        leaf = start // LANES
        firsts[leaf_count + leaf] = i64(vertices[start])
        for axis in range(dimensions):
            low = high = tiles[leaf * dimensions + axis, 0]
            for value in tiles[leaf * dimensions + axis, : len(vertices) - start]:
                low, high = min(low, value), max(high, value)
            lows[leaf_count + leaf, axis], highs[leaf_count + leaf, axis] = low, high
    for cell in range(leaf_count - 1, 0, -1):
        firsts[cell] = min(firsts[2 * cell], firsts[2 * cell + 1])
        for axis in range(dimensions):
            lows[cell, axis] = min(lows[2 * cell, axis], lows[2 * cell + 1, axis])
            highs[cell, axis] = max(highs[2 * cell, axis], highs[2 * cell + 1, axis])
