"""Pajek: a section of vertices, numbered from 1, and any number of sections of edges.

    *Vertices 3     in a two-mode (bipartite) network, a second number says how many are on the first side
    1 "a label"
    *Arcs           directed; "*Edges" are undirected
    1 2 5
    *Arcslist       a vertex and all of its neighbours; likewise "*Edgeslist"
    2 1 3
    *Matrix         directed, with 0 for no edge

A project file holds several networks, each after "*Network", and partitions and vectors, which are skipped.
NetworkX's parser is not used: it takes a second section of edges for more of the first.
"""

import re
from typing import NamedTuple

from mpigraph.errors import InputError
from mpigraph.formats.graphs.markup import Link, Network, markup_reader, require_plausible_order

_HEADING = re.compile(r"(?m)^\*(\w+)(.*)$")
_ID_AND_LABEL = re.compile(r'(\d+)\s+(?:"([^"]+)"|(\S+))')
_DIRECTED = {"arcs": True, "arcslist": True, "matrix": True, "edges": False, "edgeslist": False}  # by kind of section
_NO_NETWORKS = ("partition", "vector", "permutation", "cluster", "hierarchy")  # these have "*Vertices" too


class _Section(NamedTuple):
    kind: str  # the word after the star, in lower case
    arguments: list[str]  # the other words of that line
    rows: list[str]


@markup_reader
def read(text: str) -> list[Network]:
    groups: list[list[_Section]] = []  # the sections of each network, or of each thing that is none
    for section in _sections(text):
        has_vertices = bool(groups) and any(earlier.kind == "vertices" for earlier in groups[-1])
        if not groups or section.kind in ("network", *_NO_NETWORKS) or (section.kind == "vertices" and has_vertices):
            groups.append([])
        groups[-1].append(section)
    return [_network(sections, text) for sections in groups if sections[0].kind not in _NO_NETWORKS]


def _network(sections: list[_Section], text: str) -> Network:
    """Without a section of vertices, they are those that the edges name."""
    title = " ".join(sections[0].arguments) if sections[0].kind == "network" else ""
    vertices = next((section for section in sections if section.kind == "vertices"), None)
    first_side = int(vertices.arguments[1]) if vertices and len(vertices.arguments) > 1 else 0
    links = [link for section in sections if section.kind in _DIRECTED for link in _links(section, first_side)]
    if vertices is None:
        return Network(title, links=links)

    order = require_plausible_order(int(vertices.arguments[0]), text)
    labels = _labels(vertices)
    nodes = {vertex: {"label": labels.get(vertex, vertex)} for vertex in map(str, range(1, order + 1))}
    if any(end not in nodes for link in links for end in link[:2]):
        raise InputError(f"an edge names a vertex outside 1 to {order}. Mend it, or the line *Vertices")
    return Network(title, nodes, links, label="label")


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


def _links(section: _Section, first_side: int) -> list[Link]:
    """The weights stay text. In a two-mode matrix, the columns are the vertices after those of the `first_side`."""
    directed = _DIRECTED[section.kind]
    links: list[Link] = []
    for number, row in enumerate(section.rows, 1):
        words = row.split()
        if section.kind == "matrix":
            entries = [(target, weight) for target, weight in enumerate(words, first_side + 1) if float(weight)]
            links += [Link(str(number), str(target), {"weight": weight}, directed) for target, weight in entries]
        elif section.kind in ("arcslist", "edgeslist"):
            source, *targets = words
            links += [Link(source, target, {}, directed) for target in targets]
        else:
            source, target, *rest = words
            links.append(Link(source, target, {"weight": rest[0]} if rest else {}, directed))
    return links
