"""The distances from one point to many, LANES at a time.

The many lie in *tiles*: row t × d + k holds coordinate k of the points from t × LANES on. A lane adds up its own
point's terms in order, and no step is fused with another, so the bits are the same on any CPU.
"""

import math
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels import lanes
from mpigraph.kernels.angles import arcsine
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.machine import flat
from mpigraph.kernels.minplus import aligned_empty

# How the sum of the terms becomes a distance. A term is a squared difference, but for the first two an absolute one.
MANHATTAN, ROUNDED_MANHATTAN, EUCLIDEAN, ROUNDED, CEILING, ATT, COSINE, GREAT_CIRCLE, GEO = range(9)


class Metric(NamedTuple):
    kind: int
    scale: float  # a power of two by which the coordinates were divided, a sphere's radius, or a half for COSINE

    @property
    def is_whole(self) -> bool:
        return self.kind in (ROUNDED_MANHATTAN, ROUNDED, CEILING, ATT, GEO)


def tiles_of(points: Array) -> Array:
    """The last tile is padded with zeros."""
    count, dimensions = points.shape
    tile_count = math.ceil(count / LANES)
    padded = np.zeros((tile_count * LANES, dimensions))
    padded[:count] = points
    tiles = aligned_empty((tile_count, dimensions, LANES), np.float64)
    tiles[:] = padded.reshape(tile_count, LANES, dimensions).transpose(0, 2, 1)
    return tiles.reshape(-1, LANES)


@kernel
def measure(metric: Metric, point: Array, tiles: Array, distances: Array) -> None:
    """Fill in a row of `distances` for each tile."""
    dimensions = len(point)
    for tile in range(len(distances)):
        total = lanes.repeated(tiles, 0.0)
        for k in range(dimensions):
            gap = lanes.apart(lanes.load(tiles, tile * dimensions + k), point[k])
            total = lanes.add(total, gap if metric.kind <= ROUNDED_MANHATTAN else lanes.multiply(gap, gap))
        lanes.store(distances, tile, total)
    _finish(metric, flat(distances))


@inline
def _finish(metric: Metric, sums: Array) -> None:
    """Each kind has a loop of its own, so that it is vectorised. The whole-numbered ones round as TSPLIB does."""
    kind, scale = metric
    if kind in (GREAT_CIRCLE, GEO):  # the points are on the unit sphere, so the root of the sum is a chord
        for i in range(len(sums)):
            sums[i] = 2 * arcsine(min(math.sqrt(sums[i]) / 2, 1.0))
    elif kind == ATT:
        for i in range(len(sums)):
            sums[i] = math.sqrt(sums[i] / 10)
    elif kind in (EUCLIDEAN, ROUNDED, CEILING):
        for i in range(len(sums)):
            sums[i] = math.sqrt(sums[i])
    for i in range(len(sums)):
        sums[i] *= scale
    if kind in (CEILING, ATT):
        for i in range(len(sums)):
            sums[i] = np.ceil(sums[i])
    elif kind in (ROUNDED_MANHATTAN, ROUNDED, GEO):
        added = 1.0 if kind == GEO else 0.5
        for i in range(len(sums)):
            sums[i] = np.floor(sums[i] + added)
