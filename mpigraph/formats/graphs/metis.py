"""METIS: a line "n m [flags [count]]", then each vertex's neighbours on a line of their own. Undirected, from 1.

    3 2 1           3 vertices and 2 edges; the flag says that a weight follows each neighbour
    2 5             vertex 1
    1 5 3 7         vertex 2
    2 7             vertex 3

Each edge is listed at both of its ends, as two arcs. A vertex without edges has a blank line.
"""

import numpy as np

from mpigraph.arrays import Array, count, spans
from mpigraph.formats.outgoing import Outgoing
from mpigraph.formats.parts import EdgeParts, require_count
from mpigraph.formats.results.cells import joined_cells, joined_runs, spell
from mpigraph.formats.results.tables import write_lines
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import graph_from_edges, require_vertex_memory
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.kernels.hashing import hashes
from mpigraph.parallel.shared_files.drafts import Draft
from mpigraph.readings.metis import MetisHeader, metis_header
from mpigraph.readings.options import ReadOptions


def read(source: TextSource, options: ReadOptions) -> Graph:
    team = source.team
    line = source.opening.first("%#", "header")
    header = metis_header(line)
    if header is None:
        raise source.fault(line.number, "expected 'VERTICES EDGES [FLAGS]'. Mend the line, or correct --format")
    require_vertex_memory(team, header.order, source.name)
    parts = EdgeParts(weighted=options.reads_weights(source.how, present=header.weighted))
    sums = np.zeros(3, np.int64)  # of what `_parse_lists` returns; in one array, so that one reduction adds all

    def parse(tokens: Tokens) -> None:
        sums[:] += _parse_lists(header, parts, tokens)

    line_count = parse_chunks(source, line, Dialect(keep_blank=True), parse).records
    arcs, loops, imbalance = team.allreduce(sums, "sum").tolist()

    # A self loop may be listed once or twice.
    if arcs + loops != 2 * header.edges:
        require_count(source, line.number, 2 * header.edges, arcs, "neighbours (two for each edge)")
    # An editor may have taken a blank last line away. No line is blank where the vertices have fields of their own.
    if header.vertex_fields or line_count < header.order - 1:
        require_count(source, line.number, header.order, min(line_count, header.order), "lines of vertices")
    if imbalance:
        raise source.fault(line.number, "some edge is not listed alike at both its ends, as METIS demands. Mend it")
    names = CountedNames(team, header.order, 1)
    return graph_from_edges(names, parts.joined(team, header.order), options.rules, directed=False)


def _parse_lists(header: MetisHeader, parts: EdgeParts, tokens: Tokens) -> tuple[int, int, int]:
    """Add a chunk's edges to `parts`, each from its lower end. Returns the counts of arcs and loops, and a checksum."""
    sources, fields = _neighbour_fields(tokens, header)
    targets = tokens.positions(fields, header.order)
    sources = sources.astype(targets.dtype)
    weights = tokens.weights(fields + 1) if parts.weighted else None
    upward = sources <= targets
    parts.add(sources[upward], targets[upward], None if weights is None else weights[upward])
    return len(fields), count(sources == targets), _imbalance(sources, targets, weights)


def _neighbour_fields(tokens: Tokens, header: MetisHeader) -> tuple[Array, Array]:
    """For each neighbour in the chunk: the vertex whose line lists it, and the number of its field."""
    vertices = tokens.first_record + np.arange(len(tokens))
    past_last_vertex = vertices >= header.order
    surplus = past_last_vertex & (tokens.widths > 0)
    if surplus.any():
        raise tokens.fault(int(np.argmax(surplus)), f"the header has only {header.order} vertices. Correct it")
    list_widths = np.where(past_last_vertex, 0, tokens.widths - header.vertex_fields)
    degrees, left_over = np.divmod(list_widths, header.fields_per_neighbour)
    short = (degrees < 0) | (left_over > 0)
    if short.any():
        raise tokens.fault(int(np.argmax(short)), "a weight that the header's flags call for is missing. Mend the line")
    fields = spans(tokens.first_fields + header.vertex_fields, degrees, header.fields_per_neighbour)
    return np.repeat(vertices, degrees), fields


def _imbalance(sources: Array, targets: Array, weights: Array | None) -> int:
    """A checksum in which each arc cancels its reverse, so that symmetry is checked without moving any edges.

    An arc's hash depends on its lower end, its higher end and its weight. It is added if the arc leads upward, and
    subtracted if it leads downward. The sum wraps around at 64 bits.
    """
    keys = hashes(0, np.minimum(sources, targets)).view(np.int64) + np.maximum(sources, targets)
    if weights is not None:
        keys = hashes(1, keys).view(np.int64) + weights.astype(np.float64).view(np.int64)
    signs = np.sign(targets.astype(np.int64) - sources)
    return int((hashes(2, keys).view(np.int64) * signs).sum())


def write(graph: Outgoing, draft: Draft) -> None:
    arcs, offsets = graph.arcs()
    # A cell is a neighbour and any weight. The source is left out, since the line stands for it.
    cells = joined_cells([spell(column) for column in graph.columns(arcs)[1:]], " ")
    lines = joined_runs(cells, offsets, " ")
    flags = "" if arcs.weights is None else " 1"
    write_lines(draft, f"{graph.order} {graph.edge_count}{flags}\n", [lines], " ")
