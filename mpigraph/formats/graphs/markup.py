"""What GraphML, GML and Pajek share. They cannot be entered in the middle, so rank 0 reads them whole, for NetworkX."""

import re
import warnings
from collections.abc import Callable
from typing import Any

from mpigraph.errors import optional
from mpigraph.formats.guess.attributes import weight_attribute
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.source import Source
from mpigraph.graph.graph import Graph
from mpigraph.interop.listings import UNSTATED, Listing, graph_from_listing

_PLAIN_INTEGER = re.compile("0|-?[1-9][0-9]{0,17}")  # with no padding, and short enough for 64 bits
_XML_ENCODING = re.compile(rb"<\?xml[^>]*encoding=.([\w-]+)")


def read_markup(source: Source, options: ReadOptions, parse: Callable[[Any, str], Any]) -> Graph:
    """`parse` takes the module `networkx` and the file's text, and returns a NetworkX graph."""
    listing = None
    with source.reading(damage=(Exception,)), warnings.catch_warnings(action="ignore"):  # NetworkX raises anything
        if source.team.is_root:
            nx = optional("networkx", f"reading {source.name}")
            graph = parse(nx, _whole_text(source))
            if all(_PLAIN_INTEGER.fullmatch(str(node)) for node in graph):
                graph = nx.relabel_nodes(graph, int)
            attributes = {name for *_, data in graph.edges(data=True) for name in data}
            weight = weight_attribute(source, options, attributes)
            _convert_text_weights(graph, weight)
            listing = Listing(list(graph), list(graph.edges(data=weight or "", default=UNSTATED)), graph.is_directed())
    return graph_from_listing(source.team, listing, options.rules, source.name)


def _whole_text(source: Source) -> str:
    """Unless the source knows its encoding, that is the one which an XML declaration names, or UTF-8, or cp1252."""
    data = b"".join(source.text_blocks())
    declared = None if source.encoding else _XML_ENCODING.match(data)
    try:
        return data.decode(declared[1].decode() if declared else "utf-8-sig")
    except UnicodeDecodeError:
        source.team.note(f"{source.name} is not UTF-8, and is read as cp1252; --encoding overrides")
        return data.decode("cp1252")


def _convert_text_weights(graph: Any, weight: str | None) -> None:
    """Some tools store numbers as text."""
    for *_, data in graph.edges(data=True):
        value = data.get(weight)
        if isinstance(value, str):
            is_integer = value.strip().lstrip("+-").isdigit()
            data[weight] = int(value) if is_integer else float(value)
