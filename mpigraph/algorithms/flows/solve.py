"""The entry point `flows`, and its result."""

from typing import Any

from mpigraph.algorithms.apsp import tracing
from mpigraph.algorithms.apsp.arguments import zones_in_order
from mpigraph.algorithms.common.search import Listed
from mpigraph.algorithms.flows.demand import Demand, demand_of
from mpigraph.algorithms.flows.loading import Loading, all_or_nothing
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.edge_numbers import edge_numbers
from mpigraph.graph.graph import Graph
from mpigraph.parallel.memory import limited
from mpigraph.reports.command import command
from mpigraph.reports.result import Result, total
from mpigraph.wording import beside_titles


class Flows(Result):
    """`source`, `target` and `flow` have an item for each edge, in the order of `to_table(graph)`.

    The first two are positions. An undirected edge's flow is that of both ways together. If the graph was read with
    `attributes`, `by_row` has the flow for each row of its input, in that order. It is otherwise None.
    """

    def __init__(self, graph: Graph, demand: Demand, loading: Loading) -> None:
        super().__init__(graph, loading.method)
        self._report_zones()
        self._demand = demand
        self._loading = loading
        self._table_needs_all_ranks = graph.links is not None
        blocks, edges = edge_numbers(graph).blocks, graph.all_edges()
        self.source = DistributedArray(blocks, edges.sources.astype("int64"))
        self.target = DistributedArray(blocks, edges.targets.astype("int64"))
        self.flow = DistributedArray(blocks, loading.flow)
        self.by_row = None
        if graph.links is not None:
            self.by_row = DistributedArray(graph.links.attributes.blocks, graph.links.by_row(loading.flow))
        self.summary["total_cost"] = total(self._team, loading.flow * (1 if edges.weights is None else edges.weights))
        self.summary["unassigned"] = loading.unassigned

    def _verify(self) -> None:
        from mpigraph.algorithms.flows.verify import verify_flows

        loading = self._loading._replace(flow=self.flow.local, unassigned=self.summary["unassigned"])
        verify_flows(self.graph, self._demand, loading, self.summary["total_cost"])

    def _columns(self) -> dict[str, Any]:
        columns = {"source": self._names(self.source.local), "target": self._names(self.target.local)}
        attributes = {} if self.graph.links is None else self.graph.links.columns()
        return beside_titles(columns | {"flow": self.flow.local}, attributes, "attribute")


@command
def flows(
    graph: Graph,
    demand: Any,
    *,
    zones: Listed = None,
    trips: str | None = None,
    method: str = "auto",
    memory: int | str | None = None,
) -> Flows:
    """Put the demand between each two vertices on one shortest path, and add it up on the edges.

    Of equally short paths, one with the fewest edges is taken. A hash of the edges' ends chooses among those.

    Parameters
    ----------
    graph : Graph
        The graph.
    demand : path, table, dict or matrix
        A file with a table of origins, destinations and trips, a matrix, OpenMatrix or TNTP's trips. In memory, such a
        table, a dict by pairs, or a labelled pandas matrix, of which rank 0's counts; or an array, which every rank
        gives whole or the ranks give in shares of rows. A pair's several rows add up.
    zones : names or path, optional
        The vertices of the rows and columns of a matrix that has no labels. The default is the graph's zones, or else
        all vertices.
    trips : str, optional
        The column of a table, or the matrix of an OpenMatrix file, where it has several.
    method : {"auto", "dijkstra", "elimination"}, default "auto"
        How the paths are found.
    memory : int or str, optional
        What a rank may use, in bytes or as in "2G". The default is its share of the node.

    Returns
    -------
    Flows
        With `flow` and `by_row`. The summary has `total_cost`, and the demand that has no path as `unassigned`.

    Raises
    ------
    InputError
        If some demand is negative, not finite or at an unknown vertex; an option is bad; or memory is short.
    NegativeCycleError
        If the graph has a cycle of negative weight.

    Examples
    --------
    >>> import mpigraph as mg
    >>> roads = mg.from_edges(["a", "b", "a"], ["b", "c", "c"], [1, 1, 5])
    >>> mg.flows(roads, {("a", "c"): 10, ("b", "c"): 2}).to_table().to_pydict()
    {'source': ['a', 'a', 'b'], 'target': ['b', 'c', 'c'], 'flow': [10.0, 0.0, 12.0]}
    """
    tracing.METHODS.require_known(method)
    with limited(memory):
        with graph.team.meter.phase("load"):
            checked = demand_of(graph, demand, zones_in_order(graph, zones), trips)
        return Flows(graph, checked, all_or_nothing(graph, checked, method))
