"""The cost of passing panels over a matrix of tiles, which is what Floyd and squaring both do."""

import math

from mpigraph.algorithms.apsp.problem import rows_in_batch
from mpigraph.algorithms.common.costs import Cost, Shape, as_float64_updates
from mpigraph.graph.tiles import tile_side
from mpigraph.parallel.partition import grid_shape


def panel_cost(shape: Shape, ranks: int, *, products: int = 1, copies: int = 1, pivots: bool = False) -> Cost:
    """Of dealing out the matrix, passing every pair of panels over it `products` times, and fetching its rows."""
    (height, width), side = grid_shape(ranks), tile_side(shape.order)
    count, tile = -(-shape.order // side), side * side * shape.entry_bytes
    halved, foreign = pivots and not shape.directed, 1 - 1 / ranks

    def tiles_received(i: int, j: int) -> float:
        """By the rank in grid row i and column j."""
        rows, columns = len(range(i, count, height)), len(range(j, count, width))
        tiles = products * (rows * (count - columns) + columns * (count - rows)) + rows * columns * foreign
        if pivots:
            own_pivots = 0 if (i - j) % math.gcd(height, width) else count / math.lcm(height, width)
            tiles += rows + columns - 2 * own_pivots
        if halved:  # a tile below the diagonal is mirrored for its row, for its column, and at the end
            below = rows * (rows + (1 if i > j else -1)) * (i != j) if height == width else rows * columns * foreign
            tiles += 1.5 * below
        return tiles

    rows, columns = -(-count // height), -(-count // width)
    busiest = max(tiles_received(i % height, j % width) for i in (0, 1, -1) for j in (0, 1, -1))
    fetched = -(-shape.sources // ranks) * count * side * shape.entry_bytes * foreign
    batch = ranks * rows_in_batch(shape.order, shape.entry_bytes)
    rounds: float = products * count * ((height > 1) + (width > 1)) + 3 * sum(
        -(-n // batch) for n in (shape.order, shape.sources)
    )
    rounds += rows * (width > 1) + columns * (height > 1) if pivots else products
    rounds += halved * (2 * count - 1) * min(1 / height + 1 / width, 1)
    updated = rows * columns * (min(0.5 + (height + width) / max(count, 1), 1) if halved else 1)
    held = (copies * rows * columns + 4 * (rows + columns)) * tile
    return Cost(
        updates=as_float64_updates(1.05 * products * count * updated * side**3, shape.entry_bytes),
        steps=products * count * (6e4 + 2e3 * rows) + 0.4 * rows * columns * side**2,
        filled=held,
        rounds=rounds,
        bytes=busiest * tile + fetched + 8 * (shape.order + shape.sources) * foreign,
        memory=held,
    )
