"""Gephi's GEXF, in any version. Times are ignored, so a dynamic graph has every edge that it ever has."""

from xml.etree.ElementTree import Element

from mpigraph.formats.graphs.markup import Attributes, Link, Network, markup_reader
from mpigraph.formats.graphs.xmltree import parse_xml, typed

_Declarations = dict[str, Element]  # of the attributes of nodes or of edges, by id
_UNDECLARED = Element("attribute")


@markup_reader
def read(text: str) -> list[Network]:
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
    """The declared attributes, and the one in the element's own tag. One that changes over time becomes a list."""
    stated: dict[str, list[str]] = {}
    for value in element.findall("attvalues/attvalue"):
        stated.setdefault(value.get("for") or value.attrib["id"], []).append(value.get("value", ""))
    defaults = {key: [default] for key, entry in declarations.items() if (default := entry.findtext("default"))}
    attributes: Attributes = {}
    for key, texts in (defaults | stated).items():
        entry = declarations.get(key, _UNDECLARED)
        values = list(dict.fromkeys(typed(text, entry.get("type")) for text in texts))
        title = entry.get("title", key)
        attributes[built_in if title.lower() == built_in else title] = values[0] if len(values) == 1 else values
    is_stated = any(declarations.get(key, _UNDECLARED).get("title", key).lower() == built_in for key in stated)
    if built_in in element.attrib and not is_stated:
        attributes[built_in] = element.attrib[built_in]
    return attributes
