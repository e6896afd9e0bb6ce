"""To and from NetworkX's graphs, which live whole on rank 0."""

from collections.abc import Sequence
from typing import Any

from mpigraph.errors import InputError, optional
from mpigraph.graph.graph import Graph, collective, loading
from mpigraph.graph.names import as_list
from mpigraph.graph.zones import with_no_through
from mpigraph.interop.gathering import gathered_edges
from mpigraph.interop.listings import UNSTATED, Listing, graph_from_listing
from mpigraph.parallel.team import Team
from mpigraph.readings.attributes import attribute_columns
from mpigraph.readings.columns import possible_weights
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Candidate, Reading

_ZONES = "no_through"  # an attribute of the whole graph


@loading
def from_networkx(
    graph: Any,
    *,
    weight: str | None = "weight",
    attributes: str | Sequence[str] | None = None,
    duplicates: str = "min",
    no_through: Any = None,
    comm: Any = None,
) -> Graph:
    """A graph from a NetworkX graph that is given on rank 0.

    Parameters
    ----------
    graph : networkx.Graph
        Its nodes must be all integers or all text.
    weight : str or None, default "weight"
        The edges' attribute. If any edge has it, those without it count as 1. An edge whose weight is None is left out,
        as NetworkX's searches leave it out.
    attributes : str or sequence, optional
        Further numbers for the edges to keep. Their rows are in the order of `graph.edges`.
    duplicates : {"min", "max", "sum"}, default "min"
        The weight that parallel edges become.
    no_through : name or names, optional
        Zones: vertices at which a path may start or end, but which it may not pass through. The default is the
        graph's attribute of that name, which `to_networkx` sets.
    comm : mpi4py.MPI.Intracomm, optional
        The ranks that are to hold the graph. The default is all of the job's.

    Returns
    -------
    Graph
        The graph, spread over the ranks.

    Raises
    ------
    InputError
        If the nodes or the weights cannot be used, or no edge has the attribute though they have other numbers.

    Examples
    --------
    >>> import mpigraph as mg, networkx as nx
    >>> mg.from_networkx(nx.petersen_graph())
    Graph(10 vertices, 15 edges, undirected, unweighted)
    """
    team = Team.of(comm)
    team.require_same("from_networkx", weight=weight, attributes=attributes, duplicates=duplicates)
    options = ReadOptions(duplicates=duplicates, attributes=attributes)
    listing = None
    with team.together():
        if team.is_root:
            listing = _listing_of(graph, weight)
            if weight is not None and not listing.is_weighted:
                _rule_out_other_weights(graph)
            if attributes is not None:
                listing.data = [data for *_, data in graph.edges(data=True)]
    if no_through is None:
        no_through = team.share(_own_zones(graph) if team.is_root else None)
    return with_no_through(graph_from_listing(team, listing, options, "the graph"), no_through)


def _own_zones(graph: Any) -> list[Any]:
    """A subgraph inherits the attribute, but perhaps not all of the nodes."""
    return [zone for zone in as_list(graph.graph.get(_ZONES, [])) if zone in graph]


def _listing_of(graph: Any, key: str | None) -> Listing:
    if not hasattr(graph, "is_directed"):
        raise InputError(f"from_networkx takes a NetworkX graph on rank 0, not {type(graph).__name__}")
    # Without a key, ask for an attribute that no edge should have.
    listing = Listing(list(graph), list(graph.edges(data=key or "", default=UNSTATED)), graph.is_directed())
    if listing.edges and not listing.is_weighted and key not in (None, "weight"):
        raise InputError(f"no edge of the graph has the attribute {key!r}. Correct it, or give weight=None")
    return listing


def _rule_out_other_weights(graph: Any) -> None:
    """For a graph whose weights go by another name, as OSMnx's lengths do."""
    weights = possible_weights(attribute_columns(data for *_, data in graph.edges(data=True)))
    if weights:
        candidates = [Candidate({"weight": weight.title}, "weigh edges by that") for weight in weights]
        none = Candidate({"weight": None}, "count each edge as 1")
        how = Reading("the graph", is_file=False)
        raise how.ask("no edge has a 'weight', but they have numbers", *candidates, none)


@collective
def to_networkx(graph: Graph) -> Any:
    """The graph as NetworkX's, on rank 0.

    Parameters
    ----------
    graph : Graph
        The graph.

    Returns
    -------
    networkx.Graph, networkx.DiGraph or None
        Its nodes are the vertices' names. Other ranks get None.

    Raises
    ------
    InputError
        If NetworkX is missing, or the graph does not fit on rank 0.

    Examples
    --------
    >>> import mpigraph as mg
    >>> list(mg.to_networkx(mg.from_edges(["a"], ["b"], [7])).edges(data=True))
    [('a', 'b', {'weight': 7})]
    """
    nx = optional("networkx", "to_networkx")
    names = graph.vertices.gather()
    edges = gathered_edges(graph, graph.all_edges())
    if edges is None or names is None:
        return None
    result = nx.DiGraph() if graph.directed else nx.Graph()
    result.add_nodes_from(names.tolist())
    if len(graph.zones):
        result.graph[_ZONES] = names[graph.zones].tolist()
    sources = names[edges.sources].tolist()
    targets = names[edges.targets].tolist()
    if edges.weights is None:
        result.add_edges_from(zip(sources, targets, strict=True))
    else:
        result.add_weighted_edges_from(zip(sources, targets, edges.weights.tolist(), strict=True))
    return result
