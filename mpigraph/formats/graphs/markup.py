"""What the formats share that cannot be entered in the middle, such as GraphML. Rank 0 reads them whole."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from mpigraph.errors import InputError
from mpigraph.formats.source import Source, cause_of
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.graph import Graph
from mpigraph.interop.listings import UNSTATED, Listing, graph_from_listing
from mpigraph.readings.attributes import weight_attribute
from mpigraph.readings.labels import is_plain_integer
from mpigraph.readings.members import only_member
from mpigraph.readings.options import ReadOptions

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


def markup_reader(parse: Callable[[str], list[Network]]) -> Callable[[TextSource, ReadOptions], Graph]:
    """A format's `read`, from a function of the file's text. That may raise anything."""
    return partial(_read, parse=parse)


def _read(source: TextSource, options: ReadOptions, parse: Callable[[str], list[Network]]) -> Graph:
    listing = None
    with source.reading():
        if source.team.is_root:
            network = _choose_network(source, _parsed(source, parse), options.member)
            weight = weight_attribute(source.how, options, (link.attributes for link in network.links))
            listing = _listing(source, network, _names(source, network, options.names), weight)
            if options.attributes is not None:
                listing.data = [_numbers_of(source, link, options.attributes) for link in network.links]
    source.how = source.team.share(source.how)
    return graph_from_listing(source.team, listing, options, source.name)


def _parsed(source: TextSource, parse: Callable[[str], list[Network]]) -> list[Network]:
    data = b"".join(source.blocks())
    declared = _XML_ENCODING.match(data)
    source.encoding = source.given_encoding or (declared[1].decode() if declared else source.encoding_of(data))
    try:
        with warnings.catch_warnings(action="ignore"):
            return parse(data.decode(source.encoding).lstrip("\ufeff"))
    except (MemoryError, UnicodeError):
        raise
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    except Exception as error:
        remedy = "Fetch it again if it is cut short, or else export it as an edge list"
        raise InputError(f"{source.name} cannot be read as {source.how.kind} ({cause_of(error)}). {remedy}") from None


def _choose_network(source: Source, networks: list[Network], wanted: str | None) -> Network:
    """The one that --member names, by its title or by its number from 1; or else the only one."""
    titles = [network.title for network in networks]
    members = [title if title and titles.count(title) == 1 else str(number) for number, title in enumerate(titles, 1)]
    likely = [member for number, member in enumerate(members, 1) if wanted in (None, str(number))]
    return networks[members.index(only_member(source.how, members, likely, wanted))]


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
    if all(map(is_plain_integer, names.values())):
        return {node: int(name) for node, name in names.items()}
    return names


def _listing(source: Source, network: Network, names: dict[str, Any], weight: str | None) -> Listing:
    """Where some links are directed, an undirected one becomes an arc each way."""
    directed = any(link.directed for link in network.links) if network.links else network.directed
    edges = []
    both_ways = []
    for row, link in enumerate(network.links):
        value = _as_number(source, link.attributes.get(weight or "", UNSTATED))
        edges.append((names[link.source], names[link.target], value))
        if directed and not link.directed and link.source != link.target:
            both_ways.append(row)
    back = [(edges[row][1], edges[row][0], edges[row][2]) for row in both_ways]
    return Listing(list(names.values()), edges + back, directed, rows=[*range(len(edges)), *both_ways])


def _numbers_of(source: Source, link: Link, titles: Sequence[str]) -> Attributes:
    return {title: _as_number(source, link.attributes.get(title), f"{title} value") for title in titles}


def _as_number(source: Source, value: Any, what: str = "weight") -> Any:
    """Some tools store numbers as text."""
    if isinstance(value, list):
        remedy = "Export one moment or a summary, or add --unweighted"
        raise InputError(f"{source.name}: an edge's {what} is dynamic, or has several values, {value}. {remedy}")
    if not isinstance(value, str):
        return value
    try:
        return int(value) if value.strip().lstrip("+-").isdigit() else float(value)
    except ValueError:
        remedy = "Mend it, or pick another attribute with --columns source,target,NAME"
        raise InputError(f"{source.name}: the {what} {value!r} is not a number. {remedy}") from None


def require_plausible_order(order: int, text: str) -> int:
    """For a format whose vertices need not be listed, so that a tiny file could ask for any amount of memory."""
    if order > _MAX_VERTICES_PER_CHARACTER * len(text):
        raise InputError(f"it declares {order:,} vertices, far more than it mentions. Correct that number")
    return order
