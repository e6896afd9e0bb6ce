"""Node-link JSON, as NetworkX and D3 write it. Undirected, unless it says otherwise.

    {"directed": true, "nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b", "weight": 5}]}

The links may be called "edges". Nodes that have no ids go by their names, or else by their places from 0.
"""

import json
from typing import Any

from mpigraph.errors import InputError
from mpigraph.formats.graphs.markup import Link, Network, markup_reader

_END_KEYS = ("source", "target")


@markup_reader
def read(text: str) -> list[Network]:
    document = json.loads(text)
    links = document.get("links", document.get("edges")) if isinstance(document, dict) else None
    if not isinstance(links, list) or not all(isinstance(link, dict) and link.keys() >= {*_END_KEYS} for link in links):
        shape = 'its "links" or "edges" should each have a "source" and a "target"'
        raise InputError(f"this JSON is not in node-link form: {shape}. Export the graph so, or as an edge list")
    directed = bool(document.get("directed"))
    network = Network(directed=directed)
    for link in links:
        source, target = (_as_id(link.pop(key)) for key in _END_KEYS)
        link.pop("key", None)  # which only tells parallel edges apart
        network.links.append(Link(source, target, link, directed))
    nodes = [node if isinstance(node, dict) else {"id": node} for node in document.get("nodes", [])]
    ends = {end for link in network.links for end in link[:2]}
    network.nodes = _by_id(nodes, ends)
    return [network]


def _as_id(value: Any) -> str:
    """After a layout, D3 has put the nodes themselves in their links."""
    return str(value.get("id", value.get("index")) if isinstance(value, dict) else value)


def _by_id(nodes: list[dict[str, Any]], ends: set[str]) -> dict[str, Any]:
    """By whatever the links call them. Older files give places in the links, even where the nodes have ids."""
    if not nodes:
        return {}
    for key in ("id", "name"):
        named = {str(node[key]): node for node in nodes if key in node}
        if len(named) == len(nodes) and ends <= named.keys():
            return named
    placed = {str(place): node for place, node in enumerate(nodes)}
    if not ends <= placed.keys():
        raise InputError("its links name nodes that it does not list once each. Give every node an id of its own")
    return placed
