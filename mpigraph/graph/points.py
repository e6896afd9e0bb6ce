"""Points, as they are checked and made ready for their metric."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.kernels.angles import sine_and_cosine
from mpigraph.kernels.metrics import COSINE, EUCLIDEAN, GREAT_CIRCLE, MANHATTAN, Metric

METRICS = ("euclidean", "manhattan", "cosine", "haversine")
EARTH_RADIUS = 6371.0088  # the mean one, in kilometres
_LARGEST_COORDINATE = 1e290  # so that a distance, or a path, does not overflow
_LARGEST_WHOLE_COORDINATE = 1e15  # so that a float holds every rounded distance


class Points(NamedTuple):
    coordinates: Array  # a row for each point, as its metric's kernel wants them
    metric: Metric


class Nearness(NamedTuple):
    """Which points are joined. Without either, all are."""

    neighbours: int | None = None
    radius: float | None = None


DescribeRow = Callable[[int], str]  # for a message, from a point's index


def prepared(coordinates: Array, metric: str, describe: DescribeRow) -> Points:
    """For one of METRICS. Refuses the first point that it cannot take."""
    coordinates = finite_coordinates(coordinates, describe)
    if metric == "cosine":
        _refuse_first(~coordinates.any(axis=1), describe, "is all zeros, and so has no direction. Remove it")
        return Points(_unit_vectors(coordinates), Metric(COSINE, 0.5))  # 1 - cos is half of the squared chord
    if metric == "haversine":
        remedy = "Give both in degrees, and name the latitude first in --columns"
        _refuse_first(np.abs(coordinates[:, 0]) > 90, describe, f"has a latitude beyond ±90. {remedy}")
        _refuse_first(np.abs(coordinates[:, 1]) > 360, describe, f"has a longitude beyond ±360. {remedy}")
        return Points(on_unit_sphere(coordinates), Metric(GREAT_CIRCLE, EARTH_RADIUS))
    return in_space(coordinates, EUCLIDEAN if metric == "euclidean" else MANHATTAN, describe)


def finite_coordinates(coordinates: Array, describe: DescribeRow) -> Array:
    with np.errstate(over="ignore"):
        coordinates = np.ascontiguousarray(coordinates, np.float64)
    _refuse_first(
        ~np.isfinite(coordinates), describe, "has a coordinate that is missing or not finite. Mend or remove it"
    )
    return coordinates


def in_space(coordinates: Array, kind: int, describe: DescribeRow) -> Points:
    """The coordinates are divided by a power of two, which is exact, so that no square overflows or vanishes."""
    magnitudes = np.abs(coordinates)
    largest = _LARGEST_WHOLE_COORDINATE if Metric(kind, 1).is_whole else _LARGEST_COORDINATE
    _refuse_first(magnitudes > largest, describe, f"has a coordinate beyond ±{largest:g}. Scale the points down")
    _, exponent = math.frexp(magnitudes.max(initial=0))
    return Points(np.ldexp(coordinates, -exponent), Metric(kind, math.ldexp(1, exponent)))


def on_unit_sphere(degrees: Array) -> Array:
    """From latitudes and longitudes."""
    up, outward = sine_and_cosine(degrees[:, 0])
    east, forward = sine_and_cosine(degrees[:, 1])
    return np.column_stack([outward * forward, outward * east, up])


def _unit_vectors(coordinates: Array) -> Array:
    _, exponents = np.frexp(np.abs(coordinates).max(axis=1, keepdims=True, initial=0))
    scaled = np.ldexp(coordinates, -exponents)
    squared_lengths = np.cumsum(scaled * scaled, axis=1)[:, -1:]  # unlike a sum, it adds in order on any CPU
    return scaled / np.sqrt(squared_lengths)


def _refuse_first(is_faulty: Any, describe: DescribeRow, fault: str) -> None:
    """`is_faulty` has an item or a row for each point."""
    if is_faulty.any():
        raise InputError(f"{describe(int(np.argwhere(is_faulty)[0, 0]))} {fault}")
