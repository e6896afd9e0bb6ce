"""What the formats share that cannot be entered in the middle, such as GraphML. Rank 0 reads them whole."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mpigraph.errors import InputError
from mpigraph.formats import FORMATS
from mpigraph.formats.guess.attributes import weight_attribute
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.source import Source, cause_of
from mpigraph.graph.graph import Graph
from mpigraph.interop.listings import UNSTATED, Listing, graph_from_listing

_PLAIN_INTEGER = re.compile("0|-?[1-9][0-9]{0,17}")  # with no padding, and short enough for 64 bits
_XML_ENCODING = re.compile(rb"<\?xml[^>]*encoding=.([\w-]+)")
_MAX_VERTICES_PER_CHARACTER = 64  # a rule of thumb

Attributes = dict[str, Any]


class Link(NamedTuple):
    source: str
    target: str
    attributes: Attributes
    directed: bool


@dataclass
class Network:
    """One graph of a file. A link may name a node that is not listed."""

    title: str = ""
    nodes: dict[str, Attributes] = field(default_factory=dict)  # by id
    links: list[Link] = field(default_factory=list)
    directed: bool = False  # counts only if there are no links to say
    label: str | None = None  # the attribute that names the nodes in place of their ids, if all have distinct ones


def read_markup(source: Source, options: ReadOptions, parse: Callable[[str], list[Network]]) -> Graph:
    """`parse` takes the file's text. It may raise anything."""
    listing = None
    weight = None
    with source.reading():
        if source.team.is_root:
            networks = _parsed(source, FORMATS[str(options.format)].title, parse)
            network = _choose_network(source, networks, options.member)
            weight = weight_attribute(source, options, {name for link in network.links for name in link.attributes})
            listing = _listing(source, network, _names(source, network, options.names), weight)
    weight = source.team.share(weight)
    if weight is not None and not options.rules.unweighted:
        source.how.roles = f"weight {weight}"
    return graph_from_listing(source.team, listing, options.rules, source.name)


def _parsed(source: Source, title: str, parse: Callable[[str], list[Network]]) -> list[Network]:
    data = b"".join(source.text_blocks())
    try:
        with warnings.catch_warnings(action="ignore"):
            return parse(_decoded(source, data))
    except MemoryError:
        raise
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    except Exception as error:
        remedy = "Fetch it again if it is cut short, or else export it as an edge list"
        raise InputError(f"{source.name} cannot be read as {title} ({cause_of(error)}). {remedy}") from None


def _decoded(source: Source, data: bytes) -> str:
    """Unless the source knows its encoding, that is the one which an XML declaration names, or UTF-8, or cp1252."""
    declared = None if source.encoding else _XML_ENCODING.match(data)
    try:
        return data.decode(declared[1].decode() if declared else "utf-8-sig")
    except UnicodeDecodeError:
        source.team.note(f"{source.name} is not UTF-8, and is read as cp1252; --encoding overrides")
        return data.decode("cp1252")


def _choose_network(source: Source, networks: list[Network], wanted: str | None) -> Network:
    """The one that --member names, by its title or by its number from 1; or else the first."""
    if not networks:
        raise InputError(f"{source.name} holds no graph. Check that it is the file you meant")
    if wanted is None:
        if len(networks) > 1:
            source.team.note(f"{source.name}: of its {len(networks)} networks, the first is read; --member picks one")
        return networks[0]
    by_number = {str(number): network for number, network in enumerate(networks, 1)}
    by_title = {network.title: network for network in reversed(networks)}
    choices = by_number | by_title
    if wanted not in choices:
        titles = [network.title or number for number, network in by_number.items()]
        raise InputError(f"{source.name} has no network {wanted!r}. It has {titles}; correct --member")
    return choices[wanted]


def _names(source: Source, network: Network, wanted: str | None) -> dict[str, Any]:
    """The name of each id. They are integers if all are written as such."""
    nodes: dict[str, Attributes] = {end: {} for link in network.links for end in link[:2]}
    nodes |= network.nodes
    names = {node: node for node in nodes}
    attribute = wanted or network.label
    if attribute is not None and wanted != "id":
        labels = {node: str(data[attribute]) for node, data in nodes.items() if data.get(attribute) is not None}
        if len(set(labels.values())) == len(nodes):
            names = labels
        elif wanted is not None:
            known = sorted({name for data in nodes.values() for name in data})
            fault = f"not every node of {source.name} has a {wanted!r} of its own"
            raise InputError(f"{fault}. Their attributes are {known}; correct --names")
    if all(map(_PLAIN_INTEGER.fullmatch, names.values())):
        return {node: int(name) for node, name in names.items()}
    return names


def _listing(source: Source, network: Network, names: dict[str, Any], weight: str | None) -> Listing:
    """Where some links are directed, an undirected one becomes an arc each way."""
    directed = any(link.directed for link in network.links) if network.links else network.directed
    edges = []
    for link in network.links:
        value = _as_number(source, link.attributes.get(weight or "", UNSTATED))
        edges.append((names[link.source], names[link.target], value))
        if directed and not link.directed and link.source != link.target:
            edges.append((names[link.target], names[link.source], value))
    return Listing(list(names.values()), edges, directed)


def _as_number(source: Source, value: Any) -> Any:
    """Some tools store numbers as text."""
    if not isinstance(value, str):
        return value
    try:
        return int(value) if value.strip().lstrip("+-").isdigit() else float(value)
    except ValueError:
        remedy = "Mend it, or pick another attribute with --columns source,target,NAME"
        raise InputError(f"{source.name}: the weight {value!r} is not a number. {remedy}") from None


def require_plausible_order(order: int, text: str) -> int:
    """For a format whose vertices need not be listed, so that a tiny file could ask for any amount of memory."""
    if order > _MAX_VERTICES_PER_CHARACTER * len(text):
        raise InputError(f"it declares {order:,} vertices, far more than it mentions. Correct that number")
    return order
