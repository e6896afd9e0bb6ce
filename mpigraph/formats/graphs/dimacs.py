"""DIMACS: `.gr` with directed, weighted "a" lines, and `.col` with undirected "e" lines.

Ids start at 1. Only a file without a "p" line may start them at 0. The files of the PACE challenges are the same
without the "e". For example:

    c a comment
    p sp 3 2        the problem, and the numbers of vertices and edges; some files lack this line
    a 1 2 5
    a 2 3 7
"""

from functools import partial
from typing import NamedTuple

from mpigraph.formats.outgoing import Outgoing
from mpigraph.formats.parts import EdgeParts, require_count
from mpigraph.formats.results.tables import write_lines
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import graph_from_edges, require_vertex_memory
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.parallel.shared_files.drafts import Draft
from mpigraph.readings.dimacs import COMMENTS, EdgeShape, edge_shape
from mpigraph.readings.opening import Line, before
from mpigraph.readings.options import ReadOptions

SKIPPED = COMMENTS + "nN"  # "n" lines describe vertices


class _Problem(NamedTuple):
    """The "p" line."""

    kind: str  # such as "sp" for shortest paths, or "edge"
    order: int
    edges: int


def read(source: TextSource, options: ReadOptions) -> Graph:
    team = source.team
    opening = source.opening.first(SKIPPED, "first edge")
    problem = read_problem(source, opening)
    require_vertex_memory(team, problem.order if problem else 0, source.name)
    after = opening if problem else before(opening)
    first_edge = next(source.opening.content(SKIPPED, after=after), None)
    shape = edge_shape(first_edge, problem.kind if problem else "")

    parts = EdgeParts(weighted=options.reads_weights(source.how, present=shape.weighted))
    dialect = Dialect(comments=SKIPPED)
    # Without a "p" line the ids are read as they stand, and are moved once the lowest is known.
    order, first_id = (problem.order, 1) if problem else (2**32 - 1, 0)
    found = parse_chunks(source, after, dialect, partial(_parse_edges, shape, order, first_id, parts)).records
    if problem is not None:
        _require_edge_count(source, opening, problem, shape, found)
        edges = parts.joined(team, order)
    else:
        ids = parts.id_range(team)
        assert ids is not None
        order, first_id = ids.highest - ids.first + 1, ids.first
        require_vertex_memory(team, order, source.name)
        source.how.remarks.append(f"ids from {first_id}")
        edges = parts.joined(team, order + 1)
        edges.sources -= first_id
        edges.targets -= first_id
    return graph_from_edges(CountedNames(team, order, first_id), edges, options.rules, directed=shape.directed)


def _require_edge_count(source: TextSource, line: Line, problem: _Problem, shape: EdgeShape, found: int) -> None:
    """Some `.col` files list each edge from both ends, and some count it from both."""
    if not shape.directed and found == 2 * problem.edges:
        return
    if not shape.directed and found and 2 * found == problem.edges:
        source.how.remarks.append("each edge counted from both its ends")
        return
    require_count(source, line.number, problem.edges, found, "edges")


def read_problem(source: TextSource, line: Line) -> _Problem | None:
    """None if this is no "p" line."""
    words = line.text.lower().split()
    if words[0] != "p":
        return None
    counts = words[2:] if len(words) == 4 else [""]  # an empty word is refused as no count
    order, edges = source.opening.counts(line, counts, "'p sp VERTICES EDGES'")
    return _Problem(words[1], order, edges)


def _parse_edges(shape: EdgeShape, order: int, first_id: int, parts: EdgeParts, tokens: Tokens) -> None:
    """Add a chunk's edges to `parts`, or refuse a line that has another shape."""
    pattern = (f"{shape.letter} U V WEIGHT" if shape.weighted else f"{shape.letter} U V").strip()
    width = len(pattern.split())
    fields = tokens.first_fields
    if shape.letter:
        wrong = ~tokens.spelled(fields, shape.letter, any_case=True)
        tokens.reject(fields, wrong, f"the line starts with {{}}, but an edge reads '{pattern}'. Mend or remove it")
    tokens.require_widths(width, width, f"an edge reads '{pattern}'")
    column = len(shape.letter)
    sources, targets = tokens.edge_ends((column, column + 1), order, first_id)
    parts.add(sources, targets, tokens.weights(fields + column + 2) if parts.weighted else None)


def write(graph: Outgoing, draft: Draft) -> None:
    problem = "sp" if graph.directed else "edge"
    letter = "a" if graph.directed else "e"
    columns = [letter, *graph.columns(graph.edges)]
    if graph.directed and not graph.weighted:
        columns.append("1")  # an arc of a shortest-path problem must have a weight
    write_lines(draft, f"p {problem} {graph.order} {graph.edge_count}\n", columns, " ")
