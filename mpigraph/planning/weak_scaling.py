"""Growing a generator's graph with the ranks, so that the work for each stays the same."""

import math
import re

from mpigraph.errors import InputError

# A generator's description, up to the end of the parameter that sets its size.
_UP_TO_SIZE = (
    r"(?P<kind>kronecker|grid|random|neighbours|dag|dense):"
    r"(?:.*,)?"  # any parameters before it
    r"(?:scale|side|n)=(?P<size>[0-9]+)"
    r"(?![^,])"  # a comma or the end must follow
)


def grown(description: str, command: str, work_factor: float) -> str:
    """The generator's description for so many times the work."""
    match = re.match(_UP_TO_SIZE, description)
    if match is None:
        raise InputError(
            f"weak scaling grows the graph, which {description} cannot. Give a generator, such as grid:side=500"
        )
    vertex_factor = work_factor ** (1 / _work_exponent(match["kind"], command))
    size = _grown_size(match["kind"], int(match["size"]), vertex_factor)
    start, stop = match.span("size")
    return f"{description[:start]}{size}{description[stop:]}"


def _work_exponent(kind: str, command: str) -> int:
    """The work on n vertices is taken to grow as n to this power."""
    edge_exponent = 2 if kind == "dense" else 1
    return edge_exponent + 1 if command == "apsp" else edge_exponent


def _grown_size(kind: str, size: int, vertex_factor: float) -> int:
    """The value of the size parameter that gives so many times the vertices."""
    if kind == "grid":
        return round(size * math.sqrt(vertex_factor))
    if kind == "kronecker":
        scale = size + math.log2(vertex_factor)
        if abs(scale - round(scale)) > 1e-9:
            raise InputError("a Kronecker graph can only double. Give rank counts that double (for apsp, quadruple)")
        return round(scale)
    return round(size * vertex_factor)
