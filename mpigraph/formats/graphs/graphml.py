"""GraphML. Graphs that are nested in nodes become part of the whole, and each edge may have its own direction.

NetworkX's parser is not used: it drops nested graphs, merges edges that share an id, and refuses mixed directions.
"""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from mpigraph.errors import InputError
from mpigraph.formats.graphs.markup import Attributes, Link, Network, markup_reader
from mpigraph.formats.graphs.xmltree import parse_xml, typed


class _Key(NamedTuple):
    """The declaration of an attribute."""

    name: str
    kind: str | None
    owner: str  # "node", "edge" or "all"
    default: str | None


@markup_reader
def read(text: str) -> list[Network]:
    root = parse_xml(text, "graphml")
    if root.find(".//hyperedge") is not None:
        raise InputError("it has hyperedges, which join more than two nodes. Replace each by plain edges")
    keys = {key.attrib["id"]: _key(key) for key in root.findall("key")}
    return [_network(graph, keys) for graph in root.findall("graph")]


def _key(key: Element) -> _Key:
    name = key.get("attr.name", key.attrib["id"])
    return _Key(name, key.get("attr.type"), key.get("for", "all"), key.findtext("default"))


def _network(outermost: Element, keys: dict[str, _Key]) -> Network:
    default = outermost.get("edgedefault")
    network = Network(outermost.get("id", ""), directed=default == "directed")
    node_defaults = _defaults(keys, "node")
    edge_defaults = _defaults(keys, "edge")
    for graph in outermost.iter("graph"):
        is_directed = graph.get("edgedefault", default) == "directed"
        for node in graph.findall("node"):
            network.nodes[node.attrib["id"]] = node_defaults | _attributes(node, keys)
        for edge in graph.findall("edge"):
            directed = typed(edge.get("directed", str(is_directed)), "boolean")
            attributes = edge_defaults | _attributes(edge, keys)
            network.links.append(Link(edge.attrib["source"], edge.attrib["target"], attributes, directed))
    return network


def _defaults(keys: dict[str, _Key], owner: str) -> Attributes:
    owned = [key for key in keys.values() if key.owner in (owner, "all")]
    return {key.name: typed(key.default, key.kind) for key in owned if key.default}


def _attributes(element: Element, keys: dict[str, _Key]) -> Attributes:
    attributes = {}
    for data in element.findall("data"):
        name = data.attrib["key"]
        key = keys.get(name, _Key(name, None, "all", None))
        drawn_label = data.findtext(".//NodeLabel") or data.findtext(".//EdgeLabel")  # as yEd keeps it
        if drawn_label and drawn_label.strip():
            attributes["label"] = drawn_label.strip()
        elif data.text and data.text.strip():
            attributes[key.name] = typed(data.text, key.kind)
    return attributes
