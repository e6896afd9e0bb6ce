"""DIMACS: `.gr` with directed, weighted "a" lines, and `.col` with undirected "e" lines. Ids start at 1.

For example:

    c a comment
    p sp 3 2        the problem, and the numbers of vertices and edges; some files lack this line
    a 1 2 5
    a 2 3 7
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX
from mpigraph.formats.guess.dimacslayout import COMMENTS, EdgeShape, edge_shape
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.outgoing import Abilities, Outgoing
from mpigraph.formats.parts import EdgeParts, require_count
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import Line, TextSource, before
from mpigraph.formats.text.numbers import LOWER_CASE_BIT
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import graph_from_edges, require_vertex_memory
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.parallel.files import Draft

_SKIPPED = COMMENTS + "nN"  # "n" lines describe vertices


class _Problem(NamedTuple):
    """The "p" line."""

    kind: str  # such as "sp" for shortest paths, or "edge"
    order: int
    edges: int


def read(source: TextSource, options: ReadOptions) -> Graph:
    team = source.team
    opening = source.head.first(_SKIPPED, "first edge")
    problem = _problem(source, opening)
    after = opening if problem else before(opening)
    first_edge = next(source.head.content(_SKIPPED, after=after), None)
    shape = edge_shape(first_edge, problem.kind if problem else "")

    parts = EdgeParts(weighted=shape.weighted)
    highest_id = problem.order if problem else INT64_MAX
    parse = partial(_parse_edges, shape, highest_id, parts)
    found = parse_chunks(source, after, Dialect(comments=_SKIPPED), parse).records

    if problem is None:
        highest_position = max(int(np.max(ends, initial=0)) for ends in parts.sources + parts.targets)
        order = team.max(highest_position + 1)
        require_vertex_memory(team, order, source.name)
    else:
        order = problem.order
        listed_both_ways = not shape.directed and found == 2 * problem.edges  # as in some .col files
        if not listed_both_ways:
            require_count(source, opening.number, problem.edges, found, "edges")
    names = CountedNames(team, order, 1)
    return graph_from_edges(names, parts.joined(team, order), options.rules, directed=shape.directed)


def _problem(source: TextSource, line: Line) -> _Problem | None:
    """None if this is no "p" line."""
    words = line.text.lower().split()
    if words[0] != "p":
        return None
    counts = words[2:] if len(words) == 4 else [""]  # an empty word is refused as no count
    order, edges = source.head.counts(line, counts, "'p sp VERTICES EDGES'")
    require_vertex_memory(source.team, order, source.name)
    return _Problem(words[1], order, edges)


def _parse_edges(shape: EdgeShape, highest_id: int, parts: EdgeParts, tokens: Tokens) -> None:
    """Add a chunk's edges to `parts`, or refuse a line that has another shape."""
    pattern = f"{shape.letter} U V WEIGHT" if shape.weighted else f"{shape.letter} U V"
    width = len(pattern.split())
    letters = tokens.first_fields  # each line's first field
    wrong = ((tokens.first_bytes(letters) | LOWER_CASE_BIT) != ord(shape.letter)) | (tokens.lengths(letters) != 1)
    tokens.reject(letters, wrong, f"the line starts with {{}}, but an edge reads '{pattern}'. Mend or remove it")
    tokens.require_widths(width, width, f"an edge reads '{pattern}'")
    sources, targets = tokens.edge_ends(letters + 1, highest_id)
    weights = tokens.weights(letters + 3) if shape.weighted else None
    parts.add(sources, targets, weights)


def abilities(suffix: str) -> Abilities:
    directed = suffix not in (".col", ".clq")
    return Abilities(first_name=1, directed=directed, undirected=not directed)


def write(graph: Outgoing, draft: Draft) -> None:
    from mpigraph.formats.results.tables import write_lines  # loads pyarrow

    problem = "sp" if graph.directed else "edge"
    letter = "a" if graph.directed else "e"
    columns = [letter, *graph.columns(graph.edges)]
    if graph.directed and not graph.weighted:
        columns.append("1")  # an arc of a shortest-path problem must have a weight
    write_lines(draft, f"p {problem} {graph.order} {graph.edge_count}\n", columns, " ")
