"""The distances from one point to many, LANES at a time.

The many lie in *tiles*: row t × d + k holds coordinate k of the points from t × LANES on. A lane adds up its own
point's terms in order, and no step is fused with another, so the bits are the same on any CPU.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels import lanes
from mpigraph.kernels.angles import arcsine, sine
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.machine import flat
from mpigraph.kernels.minplus import aligned_empty

# How the sum of the terms becomes a distance. A term is a squared difference, but for the first two an absolute one.
MANHATTAN, ROUNDED_MANHATTAN, EUCLIDEAN, ROUNDED, CEILING, ATT, COSINE, GREAT_CIRCLE, GEO = range(9)

_BEYOND_ALL = 1e100  # as no coordinate is beyond ±1
_SLACK = 1 + 2.0**-40  # for rounding
_LEAST_SLACK = 1e-300  # for squares that vanish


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
    for tile in range(len(distances)):
        lanes.store(distances, tile, sums_to_tile(metric, point, tiles, tile))
    if metric.kind == EUCLIDEAN:  # as a constant, so that the loop is vectorised
        _finish(Metric(EUCLIDEAN, metric.scale), flat(distances))
    elif metric.kind == GREAT_CIRCLE:
        _finish(Metric(GREAT_CIRCLE, metric.scale), flat(distances))
    else:
        _finish(metric, flat(distances))


@inline
def _finish(metric: Metric, sums: Array) -> None:
    for i in range(len(sums)):
        sums[i] = distance_of(metric, sums[i])


@inline
def sums_to_tile(metric: Metric, point: Array, tiles: Array, tile: int) -> Any:
    total = lanes.repeated(tiles, 0.0)
    for k in range(len(point)):
        gap = lanes.apart(lanes.load(tiles, tile * len(point) + k), point[k])
        total = lanes.add(total, gap if metric.kind <= ROUNDED_MANHATTAN else lanes.multiply(gap, gap))
    return total


@inline
def term_of(metric: Metric, gap: float) -> float:
    return gap if metric.kind <= ROUNDED_MANHATTAN else gap * gap


@inline
def distance_of(metric: Metric, total: float) -> float:
    """From the sum of the terms; a greater sum never gives less. The whole-numbered kinds round as TSPLIB does."""
    kind, scale = metric
    if kind == EUCLIDEAN:
        return math.sqrt(total) * scale
    if kind in (MANHATTAN, COSINE):
        return total * scale
    if kind in (GREAT_CIRCLE, GEO):  # the points are on the unit sphere, so the root of the sum is a chord
        arc = 2 * arcsine(min(math.sqrt(total) / 2, 1.0)) * scale
        return arc if kind == GREAT_CIRCLE else np.floor(arc + 1)
    if kind == ROUNDED_MANHATTAN:
        return np.floor(total * scale + 0.5)
    length = math.sqrt(total / 10 if kind == ATT else total) * scale
    return np.floor(length + 0.5) if kind == ROUNDED else np.ceil(length)


@inline
def widest_sum(metric: Metric, distance: float) -> float:
    """A finite sum, and little more than the greatest whose distance is at most this."""
    kind, scale = metric
    if kind in (ROUNDED, ROUNDED_MANHATTAN):
        distance += 0.5
    length = min(distance / scale, _BEYOND_ALL)
    if kind in (GREAT_CIRCLE, GEO):
        length = 2 * sine(min(length, math.pi) / 2)
    total = length if kind <= ROUNDED_MANHATTAN or kind == COSINE else length * length
    return (10 * total if kind == ATT else total) * _SLACK + _LEAST_SLACK
