"""DIMACS: `.gr` with directed, weighted "a" lines, and `.col` with undirected "e" lines. Ids start at 1."""

import numpy as np

from mpigraph.arrays import INT64_MAX
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.outgoing import Abilities, Outgoing
from mpigraph.formats.parts import EdgeParts, require_count
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import Line, TextSource, before
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import graph_from_edges, require_vertex_memory
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.parallel.files import Draft

COMMENTS = "cC#%"
_SKIPPED = COMMENTS + "nN"  # "n" lines describe vertices


def read(source: TextSource, options: ReadOptions) -> Graph:
    team, head = source.team, source.head
    opening = head.first(_SKIPPED, "first edge")
    problem, order, declared = _problem(source, opening)
    after = before(opening) if order is None else opening
    example = next(head.content(_SKIPPED, after=after), None)
    words = example.text.lower().split() if example else ["a" if problem == "sp" else "e"]
    directed = words[0] != "e"
    width = 4 if problem == "sp" or len(words) > 3 else 3
    shape = f"{'a' if directed else 'e'} U V{' WEIGHT' * (width == 4)}"
    parts = EdgeParts(weighted=width == 4)

    def take(tokens: Tokens) -> None:
        tags = tokens.records
        alien = (tokens.initials(tags) | 0x20 != ord(shape[0])) | (tokens.lengths(tags) != 1)
        tokens.reject(tags, alien, f"the line starts with {{}}, but an edge reads '{shape}'. Mend or remove it")
        tokens.require_widths(width, width, f"an edge reads '{shape}'")
        ends = tokens.edge_ends(tags + 1, INT64_MAX if order is None else order)
        parts.add(*ends, tokens.weights(tags + 3) if width == 4 else None)

    found = parse_chunks(source, after, Dialect(comments=_SKIPPED), take).records
    if order is None:
        order = team.max(max(int(np.max(ends, initial=0)) + 1 for ends in parts.sources + parts.targets))
        require_vertex_memory(team, order, source.name)
    elif directed or found != 2 * declared:  # some .col files count an edge once and list it both ways
        require_count(source, opening.number, declared, found, "edges")
    return graph_from_edges(CountedNames(team, order, 1), parts.joined(team, order), options.rules, directed=directed)


def _problem(source: TextSource, line: Line) -> tuple[str, int | None, int]:
    """The "p" line's kind and counts, where there is one."""
    words = line.text.lower().split()
    if words[0] != "p":
        return "", None, 0
    order, edges = source.head.counts(line, words[2:] if len(words) == 4 else ["", ""], "'p sp VERTICES EDGES'")
    require_vertex_memory(source.team, order, source.name)
    return words[1], order, edges


def abilities(suffix: str) -> Abilities:
    directed = suffix not in (".col", ".clq")
    return Abilities(first_name=1, directed=directed, undirected=not directed)


def write(graph: Outgoing, draft: Draft) -> None:
    from mpigraph.formats.results.tables import write_lines

    columns = ["a" if graph.directed else "e", *graph.columns(graph.edges)]
    columns += ["1"] if graph.directed and not graph.weighted else []
    write_lines(draft, f"p {'sp' if graph.directed else 'edge'} {graph.order} {graph.edge_count}\n", columns, " ")
