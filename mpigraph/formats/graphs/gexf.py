"""Gephi's GEXF, in any version. Times are ignored, so a dynamic graph has all the edges that it ever has."""

from xml.etree.ElementTree import Element

from mpigraph.formats.graphs.markup import Attributes, Link, Network, read_markup
from mpigraph.formats.graphs.xmltree import parse_xml, typed
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.source import Source
from mpigraph.graph.graph import Graph

_Declarations = dict[str, Element]  # of the attributes of nodes or of edges, by id


def read(source: Source, options: ReadOptions) -> Graph:
    return read_markup(source, options, _parse)


def _parse(text: str) -> list[Network]:
    return [_network(graph) for graph in parse_xml(text, "gexf").findall("graph")]


def _network(graph: Element) -> Network:
    default = graph.get("defaultedgetype", "undirected")
    network = Network(graph.get("name", ""), directed=default == "directed")
    of_nodes = _declarations(graph, "node")
    of_edges = _declarations(graph, "edge")
    for node in graph.iter("node"):
        network.nodes[node.attrib["id"]] = _attributes(node, of_nodes, "label")
    for edge in graph.iter("edge"):
        directed = edge.get("type", default) == "directed"
        attributes = _attributes(edge, of_edges, "weight")
        network.links.append(Link(edge.attrib["source"], edge.attrib["target"], attributes, directed))
    return network


def _declarations(graph: Element, owner: str) -> _Declarations:
    return {entry.attrib["id"]: entry for entry in graph.findall(f"attributes[@class='{owner}']/attribute")}


def _attributes(element: Element, declarations: _Declarations, built_in: str) -> Attributes:
    """The declared attributes, and the one that is written in the element's own tag."""
    values = {key: entry.findtext("default") for key, entry in declarations.items()}
    for value in element.findall("attvalues/attvalue"):
        values[value.get("for") or value.attrib["id"]] = value.get("value")
    attributes = {}
    for key, text in values.items():
        entry = declarations.get(key, Element("attribute"))
        if text is not None:
            attributes[entry.get("title", key)] = typed(text, entry.get("type"))
    if built_in in element.attrib:
        attributes[built_in] = element.attrib[built_in]
    return attributes
