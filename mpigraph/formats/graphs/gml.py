"""GML, through NetworkX's parser. The nodes' labels name the vertices if all have distinct ones; or else their ids."""

import re

from mpigraph.errors import optional
from mpigraph.formats.graphs.markup import Link, Network, markup_reader

# Quoted text is matched too, so that nothing inside it is taken for a number.
_QUOTED_OR_FLOAT_WITHOUT_POINT = re.compile(r'"[^"]*"|(\s[-+]?\d+)([eE][-+]?\d+)\b')


@markup_reader
def read(text: str) -> list[Network]:
    nx = optional("networkx", "reading GML")
    text = _QUOTED_OR_FLOAT_WITHOUT_POINT.sub(_with_point, text)
    # Many published files repeat an edge without declaring themselves multigraphs, so every file is made one.
    text = re.sub(r"(?m)^\s*multigraph\s+\d\s*$", "", text)
    text = re.sub(r"(?m)^\s*graph\s*\[", "graph [ multigraph 1 ", text, count=1)
    graph = nx.parse_gml(text, label=None)
    directed = graph.is_directed()
    nodes = {str(node): data for node, data in graph.nodes(data=True)}
    links = [Link(str(source), str(target), data, directed) for source, target, data in graph.edges(data=True)]
    return [Network(nodes=nodes, links=links, directed=directed, label="label")]


def _with_point(match: re.Match[str]) -> str:
    """1e-05 becomes 1.0e-05, since NetworkX would read it as 1, followed by a key."""
    digits, exponent = match.groups()
    return f"{digits}.0{exponent}" if digits else match[0]
