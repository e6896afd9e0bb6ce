from typing import Any

import numpy as np

from mpigraph.algorithms.mst import METHODS
from mpigraph.algorithms.result import Result, command, total
from mpigraph.arrays import Array, starts_of, sum_type, u64
from mpigraph.graph.build import send_arcs
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.kernels.grouping import group_sizes
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.sorting import sort_pairs
from mpigraph.parallel.partition import Blocks


class Forest(Result):
    """A minimum spanning forest: `source`, `target` and `weight`, sorted, with each source before its target.

    The ends are positions in vertex order.
    """

    def __init__(self, graph: Graph, method: str, edges: Edges) -> None:
        super().__init__(graph, method)
        edges = _sorted(graph.blocks, edges)
        assert edges.weights is not None
        blocks = Blocks.of_counts(graph.team, len(edges))
        self.source, self.target = DistributedArray(blocks, edges.sources), DistributedArray(blocks, edges.targets)
        self.weight = DistributedArray(blocks, edges.weights)
        self.summary["weight"] = total(graph.team, self.weight.local)
        self.summary |= {"tree_edges": blocks.total, "trees": graph.vertex_count - blocks.total}

    def _verify(self) -> None:
        from mpigraph.algorithms.mst.verify import verify_forest

        verify_forest(self.graph, Edges(self.source.local, self.target.local, self.weight.local))

    def _columns(self) -> dict[str, Any]:
        take = self.graph.names.take
        return {"source": take(self.source.local), "target": take(self.target.local), "weight": self.weight.local}


@command
def mst(graph: Graph, *, method: str = "auto") -> Forest:
    """The lightest forest that joins every component. Direction is ignored.

    >>> import mpigraph as mg
    >>> mg.mst(mg.from_edges([1, 1, 2], [2, 3, 3], [4, 9, 2])).summary["weight"]
    6
    """
    method = METHODS.choose(method, lambda: "prim" if graph.is_dense_matrix else "boruvka")
    return Forest(graph, method, METHODS[method](graph))


def _sorted(blocks: Blocks, edges: Edges) -> Edges:
    edges = Edges(np.minimum(edges.sources, edges.targets), np.maximum(edges.sources, edges.targets), edges.weights)
    send_arcs(blocks.route(edges.sources), edges)
    assert edges.weights is not None
    rows = edges.sources - edges.sources.dtype.type(blocks.start)
    starts = starts_of(group_sizes(rows, blocks.count))
    firsts, seconds = np.empty((2, len(edges)), np.int64)
    weights = np.empty(len(edges), sum_type(edges.weights.dtype))
    _sort_edges(rows, edges.targets, edges.weights, blocks.start, starts, firsts, seconds, weights)
    return Edges(firsts, seconds, weights)


@kernel
def _sort_edges(
    rows: Array, targets: Array, weights: Array, base: int, cursor: Array, firsts: Array, seconds: Array, moved: Array
) -> None:
    for i in range(len(rows)):
        at = u64(cursor[rows[i]])
        cursor[rows[i]] += 1
        firsts[at], seconds[at], moved[at] = base + rows[i], targets[i], weights[i]
    start = 0
    for stop in cursor:
        if stop > start + 1:
            sort_pairs(seconds[start:stop], moved[start:stop])
        start = stop
