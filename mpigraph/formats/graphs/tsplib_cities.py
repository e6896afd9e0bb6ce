"""TSPLIB's cities, from whose coordinates the distances follow by its own rules of rounding. Rank 0 reads them.

NODE_COORD_SECTION
1 565.0 575.0               a city's number, and its coordinates
2 25.0 185.0
"""

import math

import numpy as np

from mpigraph.arrays import Array, distinct
from mpigraph.formats.parts import require_count
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.graph.point_graph import graph_from_points
from mpigraph.graph.points import Points, finite_coordinates, in_space, on_unit_sphere
from mpigraph.kernels.metrics import ATT, CEILING, GEO, ROUNDED, ROUNDED_MANHATTAN, Metric
from mpigraph.readings.opening import Line
from mpigraph.readings.options import ReadOptions

# For each EDGE_WEIGHT_TYPE: the kind of metric, and the number of coordinates.
COORDINATE_TYPES = {
    "EUC_2D": (ROUNDED, 2),
    "EUC_3D": (ROUNDED, 3),
    "CEIL_2D": (CEILING, 2),
    "ATT": (ATT, 2),
    "GEO": (GEO, 2),
    "MAN_2D": (ROUNDED_MANHATTAN, 2),
    "MAN_3D": (ROUNDED_MANHATTAN, 3),
}
SOME_EDGES = "TSPLIB's EDGE_DATA_SECTION, which keeps only some edges, is not read. Save those as an edge list"

# As TSPLIB defines them for GEO.
_PI = 3.141592
_EARTH_RADIUS = 6378.388


def read_cities(source: TextSource, options: ReadOptions, weight_type: str, order: int, after: Line) -> Graph:
    team = source.team
    kind, dimensions = COORDINATE_TYPES[weight_type]
    source.how.roles = f"{weight_type} distances"
    points = None
    alone = source.for_this_rank()

    def describe(city: int) -> str:
        return f"{source.name}: city {city + 1}"

    with team.together():
        if team.is_root:
            coordinates = finite_coordinates(_coordinates(alone, after, order, dimensions), describe)
            if kind == GEO:
                points = Points(on_unit_sphere(_in_degrees(coordinates)), Metric(GEO, _EARTH_RADIUS))
            else:
                points = in_space(coordinates, kind, describe)
    return graph_from_points(team, points, CountedNames(team, order, 1), options.rules, options.nearness)


def _coordinates(source: TextSource, after: Line, order: int, dimensions: int) -> Array:
    """In the order of the cities' numbers. A keyword ends the section."""
    cities = []
    coordinates = []

    def parse(tokens: Tokens) -> None:
        reject_edge_data(tokens)
        records = np.arange(len(tokens))
        is_number = tokens.first_bytes(tokens.first_fields) < ord("A")  # digits and signs precede the letters in ASCII
        is_city = tokens.first_record + records < order
        is_surplus = is_number & (tokens.first_record + records == order)
        tokens.reject(tokens.first_fields, is_surplus, f"{{}} follows the {order} cities. Correct DIMENSION")
        is_faulty = is_city & (tokens.widths != 1 + dimensions)
        message = f"expected one of {order} cities, with {dimensions} coordinates, at {{}}. Mend the line or DIMENSION"
        tokens.reject(tokens.first_fields, is_faulty, message)
        lines = tokens.first_fields[is_city]
        cities.append(tokens.positions(lines, order))
        fields = (lines[:, None] + np.arange(1, 1 + dimensions)).reshape(-1)
        coordinates.append(tokens.weights(fields, what="coordinate").reshape(-1, dimensions))

    found = parse_chunks(source, after, Dialect(), parse).records
    require_count(source, after.number, order, min(found, order), "cities")
    numbers = np.concatenate(cities)
    if len(distinct(numbers)) < order:
        raise source.fault(after.number, "two cities have the same number. Give each its own")
    return np.concatenate(coordinates)[np.argsort(numbers)]


def reject_edge_data(tokens: Tokens) -> None:
    tokens.reject(tokens.first_fields, tokens.spelled(tokens.first_fields, "EDGE_DATA_SECTION"), SOME_EDGES)


def _in_degrees(coordinates: Array) -> Array:
    """GEO writes 12° 30' as 12.30, and turns that into radians by its own short value of π."""
    whole = np.trunc(coordinates)
    return (whole + 5 * (coordinates - whole) / 3) * (_PI / math.pi)
