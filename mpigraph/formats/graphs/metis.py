"""METIS: a line "n m [flags [count]]", then each vertex's neighbours on a line of their own. Undirected, from 1."""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, count, spans
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.outgoing import Abilities, Outgoing
from mpigraph.formats.parts import EdgeParts, require_count
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import Head, Line, TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import graph_from_edges, require_vertex_memory
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.kernels.hashing import hashes
from mpigraph.parallel.files import Draft

_HEADER = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})(?:\s+([01]{1,3})(?:\s+([0-9]{1,4}))?)?")


class _Header(NamedTuple):
    order: int
    edges: int
    skipped: int  # fields that open a line: the vertex's size and weights
    stride: int  # fields for each neighbour


def _header(line: Line) -> _Header | None:
    if (match := _HEADER.fullmatch(line.text.strip())) is None:
        return None
    sizes, vertex_weights, edge_weights = map(int, (match[3] or "").zfill(3))
    return _Header(int(match[1]), int(match[2]), sizes + vertex_weights * max(int(match[4] or 1), 1), 1 + edge_weights)


def recognises(head: Head, *, named: bool) -> bool:
    """Lines of integers could be an edge list too, but there they have one width, and do not answer each other."""
    first = next(head.content("%#"), None)
    if first is None or (header := _header(first)) is None:
        return False
    rows = [line.text.split() for line in islice(head.lines(after=first), 500) if not re.match(r"\s*[%#]", line.text)]
    lists = [set(row[header.skipped :: header.stride]) for row in rows]
    known = {str(vertex): others for vertex, others in enumerate(lists, 1)}
    answers = [vertex in known[other] for vertex, others in known.items() for other in others if other in known]
    consistent = all(answers) and all(re.fullmatch("[1-9][0-9]*", other) for others in lists for other in others)
    consistent &= not any(rows[header.order :])
    if head.is_whole_file and len(rows) < 500:
        consistent &= sum(map(len, lists)) == 2 * header.edges and len(rows) >= header.order
    like_edges = {len(row) for row in rows if row} in ({2}, {3}, {4})
    return (consistent or not like_edges) if named else (consistent and any(answers) and not like_edges)


def read(source: TextSource, options: ReadOptions) -> Graph:
    team, line = source.team, source.head.first("%#", "header")
    if (header := _header(line)) is None:
        raise source.fault(line.number, "expected 'VERTICES EDGES [FLAGS]'. Mend the line, or correct --format")
    require_vertex_memory(team, header.order, source.name)
    parts = EdgeParts(weighted=header.stride == 2)
    tally = np.zeros(3, np.int64)  # arcs, self loops, and a checksum in which each arc cancels its reverse

    def take(tokens: Tokens) -> None:
        sources, fields = _neighbour_fields(tokens, header)
        targets = tokens.positions(fields, header.order)
        sources, weights = sources.astype(targets.dtype), tokens.weights(fields + 1) if parts.weighted else None
        once = sources <= targets
        parts.add(sources[once], targets[once], None if weights is None else weights[once])
        tally[:] += len(fields), count(sources == targets), _imbalance(sources, targets, weights)

    lines = parse_chunks(source, line, Dialect(keep_blank=True), take).records
    arcs, loops, imbalance = team.allreduce(tally, "sum").tolist()
    if arcs + loops != 2 * header.edges:
        require_count(source, line.number, 2 * header.edges, arcs, "neighbours (two for each edge)")
    if header.skipped or lines < header.order - 1:  # an editor may have taken a blank last line
        require_count(source, line.number, header.order, min(lines, header.order), "lines of vertices")
    if imbalance:
        raise source.fault(line.number, "some edge is not listed alike at both its ends, as METIS demands. Mend it")
    names = CountedNames(team, header.order, 1)
    return graph_from_edges(names, parts.joined(team, header.order), options.rules, directed=False)


def _neighbour_fields(tokens: Tokens, header: _Header) -> tuple[Array, Array]:
    """For each neighbour in the chunk: whose it is, and its field."""
    vertices = tokens.first_record + np.arange(len(tokens))
    past = vertices >= header.order
    if (surplus := past & (tokens.widths > 0)).any():
        raise tokens.fault(int(np.argmax(surplus)), f"the header has only {header.order} vertices. Correct it")
    degrees, odd = np.divmod(np.where(past, 0, tokens.widths - header.skipped), header.stride)
    if (short := (degrees < 0) | (odd > 0)).any():
        raise tokens.fault(int(np.argmax(short)), "a weight that the header's flags call for is missing. Mend the line")
    return np.repeat(vertices, degrees), spans(tokens.records + header.skipped, degrees, header.stride)


def _imbalance(sources: Array, targets: Array, weights: Array | None) -> int:
    words = hashes(0, np.minimum(sources, targets)).view(np.int64) + np.maximum(sources, targets)
    if weights is not None:
        words = hashes(1, words).view(np.int64) + weights.astype(np.float64).view(np.int64)
    return int((hashes(2, words).view(np.int64) * np.sign(targets.astype(np.int64) - sources)).sum())


def abilities(suffix: str) -> Abilities:
    return Abilities(first_name=1, directed=False, loops=False, any_weight=False)


def write(graph: Outgoing, draft: Draft) -> None:
    from mpigraph.formats.results.tables import joined_cells, joined_runs, spell, write_lines

    arcs, offsets = graph.arcs()
    cells = joined_cells([spell(column) for column in graph.columns(arcs)[1:]], " ")
    opening = f"{graph.order} {graph.edge_count}{'' if arcs.weights is None else ' 1'}\n"
    write_lines(draft, opening, [joined_runs(cells, offsets, " ")], " ")
