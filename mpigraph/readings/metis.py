"""What a METIS header says of the lines below it, and whether a file of integers is in that format at all."""

import re
from itertools import islice
from typing import NamedTuple

from mpigraph.readings.opening import Line, Opening

# The numbers of vertices and edges; then perhaps the flags; then perhaps the number of weights of each vertex.
_HEADER = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})(?:\s+([01]{1,3})(?:\s+([0-9]{1,4}))?)?")
_SAMPLE_LINES = 500


class MetisHeader(NamedTuple):
    """A METIS file's first line."""

    order: int
    edges: int
    vertex_fields: int  # on each line before its neighbours: the vertex's own size and weights
    weighted: bool  # each neighbour is followed by the edge's weight

    @property
    def fields_per_neighbour(self) -> int:
        return 2 if self.weighted else 1


def metis_header(line: Line) -> MetisHeader | None:
    """None if the line is no header. The flags are three binary digits, of which leading zeros may be left out."""
    match = _HEADER.fullmatch(line.text.strip())
    if match is None:
        return None
    order, edges, flags, weights_per_vertex = match.groups(default="0")
    has_sizes, has_vertex_weights, has_edge_weights = (digit == "1" for digit in flags.zfill(3))
    vertex_fields = 1 if has_sizes else 0
    if has_vertex_weights:
        vertex_fields += max(int(weights_per_vertex), 1)
    return MetisHeader(int(order), int(edges), vertex_fields, has_edge_weights)


def looks_like_metis(opening: Opening, *, has_suffix: bool) -> bool:
    """Lines of integers could be an edge list too. But those have one width, and do not list each other.

    `has_suffix` says that the file is named like a METIS file, so that either of the two signs will do.
    """
    first = next(opening.content("%#"), None)
    header = None if first is None else metis_header(first)
    if header is None:
        return False
    lines = (line for line in opening.lines(after=first) if not re.match(r"\s*[%#]", line.text))
    rows = [line.text.split() for line in islice(lines, _SAMPLE_LINES)]
    neighbours = {
        str(vertex): set(row[header.vertex_fields :: header.fields_per_neighbour]) for vertex, row in enumerate(rows, 1)
    }
    sampled_arcs = [(vertex, other) for vertex, others in neighbours.items() for other in others if other in neighbours]

    is_symmetric = all(vertex in neighbours[other] for vertex, other in sampled_arcs)
    are_ids = all(re.fullmatch("[1-9][0-9]*", other) for others in neighbours.values() for other in others)
    is_valid = is_symmetric and are_ids and _fits_header(opening, header, rows, neighbours)
    is_unlike_edges = {len(row) for row in rows if row} not in ({2}, {3}, {4})
    if has_suffix:
        return is_valid or is_unlike_edges
    return is_valid and is_unlike_edges and bool(sampled_arcs)


def _fits_header(opening: Opening, header: MetisHeader, rows: list[list[str]], neighbours: dict[str, set[str]]) -> bool:
    """No row follows the last vertex's. If the sample is the whole file, no vertex or edge is missing either."""
    if any(rows[header.order :]):
        return False
    is_whole = opening.is_whole_file and len(rows) < _SAMPLE_LINES
    if not is_whole:
        return True
    arc_count = sum(map(len, neighbours.values()))
    return arc_count == 2 * header.edges and len(rows) >= header.order
