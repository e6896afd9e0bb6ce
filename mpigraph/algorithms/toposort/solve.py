"""The entry point `toposort`, and its result."""

from typing import Any

import numpy as np

from mpigraph.algorithms.toposort import METHODS
from mpigraph.algorithms.toposort.by_key import positions_by_key
from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.graph import Graph
from mpigraph.parallel.partition import Blocks
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class Order(Result):
    """`order` holds all positions, with every edge pointing forward. `layer` is the longest path to each vertex."""

    _table_needs_all_ranks = True

    def __init__(self, graph: Graph, method: str, layer: Array, keys: Array) -> None:
        super().__init__(graph, method)
        order = positions_by_key(graph.blocks, keys)
        self.order = DistributedArray(Blocks.of_counts(graph.team, len(order)), order)
        self.layer = graph.per_vertex(layer)
        self.summary["layers"] = graph.team.max(layer.max(initial=-1)) + 1

    def _verify(self) -> None:
        from mpigraph.algorithms.toposort.verify import verify_order

        places = np.arange(self.order.start, self.order.stop)
        verify_order(self.graph, self.order.local, places, self.layer.local)

    def _columns(self) -> dict[str, Any]:
        order = self.order.local
        return {"vertex": self._names(order), "layer": self.graph.blocks.fetch(self.layer.local, order)}


@command
def toposort(graph: Graph, *, method: str = "auto") -> Order:
    """An order in which every edge points forward.

    Parameters
    ----------
    graph : Graph
        It must be directed.
    method : str, default "auto"
        One of "layers" and "dfs". "auto" takes "layers", which orders by layer, and then in vertex order.

    Returns
    -------
    Order
        With `order` and `layer`.

    Raises
    ------
    CycleError
        If the graph has a cycle, and so no such order.
    InputError
        If the graph is undirected, or the method is unknown.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.toposort(mg.from_edges([2, 1], [1, 0])).order.allgather().tolist()
    [2, 1, 0]
    """
    method = METHODS.choose(method, lambda: "layers")
    if not graph.directed:
        raise InputError("an undirected graph has no topological order. Give a directed one, without --undirected")
    layer, keys = METHODS[method](graph)
    return Order(graph, method, layer, keys)
