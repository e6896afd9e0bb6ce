"""GraphML, through NetworkX's parser."""

from typing import Any

from mpigraph.errors import InputError
from mpigraph.formats.graphs.markup import read_markup
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.source import Source
from mpigraph.graph.graph import Graph

_OPENING_CHARACTERS = 4096  # among which the root element is expected


def read(source: Source, options: ReadOptions) -> Graph:
    return read_markup(source, options, _parse)


def _parse(nx: Any, text: str) -> Any:
    if "graphml" not in text[:_OPENING_CHARACTERS]:
        raise InputError("this XML is not GraphML. Export the graph as GraphML, GML or an edge list")
    graph = nx.parse_graphml(text.lstrip(), force_multigraph=True)
    # NetworkX keeps the attributes' defaults aside, and does not give them to the edges that lack a value.
    defaults = graph.graph.get("edge_default", {})
    for *_, data in graph.edges(data=True):
        data.update(defaults | data)
    return graph
