"""Pajek: a section of vertices, numbered from 1, and any number of sections of edges.

    *Vertices 3     in a two-mode (bipartite) network, a second number says how many are on the first side
    1 "a label"
    *Arcs           directed; "*Edges" are undirected
    1 2 5
    *Arcslist       a vertex and all of its neighbours; likewise "*Edgeslist"
    2 1 3
    *Matrix         directed, with 0 for no edge

NetworkX holds the graph, but its parser is not used: that takes a second section of edges for more of the first.
"""

import re
from typing import Any, NamedTuple

from mpigraph.formats.graphs.markup import read_markup
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.source import Source
from mpigraph.graph.graph import Graph

_HEADING = re.compile(r"(?m)^\*(\w+)(.*)$")
_ID_AND_LABEL = re.compile(r'(\d+)\s+(?:"([^"]+)"|(\S+))')
# Vertices need not be listed, so a tiny file could ask for any amount of memory. The limit is a rule of thumb.
_MAX_VERTICES_PER_CHARACTER = 64

_Edge = tuple[str, str, dict[str, str]]  # as NetworkX takes it: two ends, and the attributes


class _Section(NamedTuple):
    kind: str  # the word after the star, in lower case
    arguments: list[str]  # the other words of that line
    rows: list[str]


def read(source: Source, options: ReadOptions) -> Graph:
    return read_markup(source, options, _parse)


def _parse(nx: Any, text: str) -> Any:
    sections = _sections(text)
    vertices = next(section for section in sections if section.kind == "vertices")
    order = int(vertices.arguments[0])
    first_side = int(vertices.arguments[1]) if len(vertices.arguments) > 1 else 0
    if order > _MAX_VERTICES_PER_CHARACTER * len(text):
        raise ValueError(f"it declares {order:,} vertices, far more than it mentions")
    ids = [str(number) for number in range(1, order + 1)]

    graph = nx.MultiDiGraph()
    graph.add_nodes_from(ids)
    undirected: list[_Edge] = []
    for section in sections:
        if section.kind in ("edges", "edgeslist"):
            undirected += _edges(section, first_side)
        elif section.kind in ("arcs", "arcslist", "matrix"):
            graph.add_edges_from(_edges(section, first_side))
    if graph.number_of_edges():
        # Some edges are directed, so an undirected one becomes an arc each way.
        undirected += [(target, source, data) for source, target, data in undirected if source != target]
    else:
        graph = nx.MultiGraph(graph)
    graph.add_edges_from(undirected)
    if len(graph) > order:
        raise ValueError(f"an edge names a vertex outside 1 to {order}")

    labels = _labels(vertices)
    names = {vertex: labels.get(vertex, vertex) for vertex in ids}
    all_are_distinct = len(set(names.values())) == order
    return nx.relabel_nodes(graph, names) if all_are_distinct else graph


def _sections(text: str) -> list[_Section]:
    lines = (line.strip() for line in text.splitlines())
    content = "\n".join(line for line in lines if line and not line.startswith("%"))
    # After whatever precedes the first heading, there are three pieces for each section.
    pieces = _HEADING.split(content)[1:]
    sections = []
    for start in range(0, len(pieces), 3):
        kind, arguments, body = pieces[start : start + 3]
        rows = [row for row in body.split("\n") if row]
        sections.append(_Section(kind.lower(), arguments.split(), rows))
    return sections


def _labels(vertices: _Section) -> dict[str, str]:
    """The label of each id that has one, in quotes or bare."""
    matches = (_ID_AND_LABEL.match(row) for row in vertices.rows)
    return {match[1]: match[2] or match[3] for match in matches if match}


def _edges(section: _Section, first_side: int) -> list[_Edge]:
    """The weights stay text. In a two-mode matrix, the columns are the vertices after those of the `first_side`."""
    edges: list[_Edge] = []
    for number, row in enumerate(section.rows, 1):
        words = row.split()
        if section.kind == "matrix":
            entries = enumerate(words, first_side + 1)
            edges += [(str(number), str(target), {"weight": weight}) for target, weight in entries if float(weight)]
        elif section.kind in ("arcslist", "edgeslist"):
            source, *targets = words
            edges += [(source, target, {}) for target in targets]
        else:
            source, target, *rest = words
            edges.append((source, target, {"weight": rest[0]} if rest else {}))
    return edges
