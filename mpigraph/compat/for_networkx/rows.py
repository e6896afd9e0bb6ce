"""Distances and parents as arrays, and as the dictionaries that NetworkX makes of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from mpigraph.arrays import Array, infinity
from mpigraph.compat import path_jobs
from mpigraph.compat.for_networkx.converted import Converted, Jobs, Node, turned
from mpigraph.compat.for_networkx.rounding import require_clear_cycles
from mpigraph.compat.matrices import Sparse
from mpigraph.errors import NegativeCycleError

_BATCH_ENTRIES = 2**24  # of the rows that are computed at a time


class Row(NamedTuple):
    """The outcome of one search of a graph."""

    graph: Converted
    distance: Array
    parent: Any  # an array, or None

    def is_reached(self, places: Any = slice(None)) -> Any:
        return self.distance[places] != infinity(self.distance.dtype)

    def nearest_first(self) -> Array:
        reached = np.flatnonzero(self.is_reached())
        return reached[np.argsort(self.distance[reached], kind="stable")]

    def lengths(self) -> dict[Node, Any]:
        reached = self.nearest_first()
        return dict(zip(self.graph.named(reached), self.distance[reached].tolist(), strict=True))

    def paths(self) -> dict[Node, list[Node]]:
        """Each path is its parent's and one node more. Only across an edge that adds nothing can that come later."""
        nodes = self.graph.nodes
        parent = self.parent.tolist()
        reached = self.nearest_first().tolist()
        path_to: list[Any] = [None] * len(nodes) + [[]]  # the last is that of the parent -1
        for vertex in reached:
            before = path_to[parent[vertex]]
            path_to[vertex] = self.path(vertex) if before is None else [*before, nodes[vertex]]
        return {nodes[vertex]: path_to[vertex] for vertex in reached}

    def path(self, vertex: int) -> list[Node]:
        backwards = []
        while vertex >= 0:
            backwards.append(self.graph.nodes[vertex])
            vertex = self.parent[vertex]
        return backwards[::-1]


def search(graph: Converted, matrix: Sparse, sources: Array, **options: Any) -> Row:
    """From the nearest of the sources. `options` are those of `sssp`."""
    if matrix.lightest < 0:
        require_clear_cycles(turned(matrix) if options.get("incoming") else matrix, sources)
    with _networkx_errors():
        distance, parent, _ = Jobs(matrix).run(path_jobs.search, sources, **options)
    return Row(graph, distance, parent)


def rows_from(
    graph: Converted, matrix: Sparse, sources: Array, *, parents: bool = False, limit: float | None = None
) -> Iterator[Row]:
    """A row for each of the sources, which are distinct and sorted.

    Floats are added from the source on, as NetworkX adds them, so that a distance has the same last bit.
    """
    has_floats = matrix.weights is not None and matrix.weights.dtype.kind == "f"
    method = "dijkstra" if has_floats else "auto"
    batch_size = max(_BATCH_ENTRIES // max(len(graph), 1), 1)
    for start in range(0, len(sources), batch_size):
        batch = sources[start : start + batch_size]
        runner = Jobs(matrix, times=len(batch))
        distance = runner.room((len(batch), len(graph)), np.float64 if has_floats else np.int64)
        parent = runner.room((len(batch), len(graph)), np.int32) if parents else None
        with _networkx_errors():
            runner.run(path_jobs.fill_table, batch, distance, parent, limit=limit, method=method)
        parent_rows = runner.filled(parent) if parents else [None] * len(batch)
        for distance_row, parent_row in zip(runner.filled(distance), parent_rows, strict=True):
            yield Row(graph, distance_row, parent_row)


def hop_limit(cutoff: float | None) -> float | None:
    """NetworkX takes another level while the cutoff is above the last one."""
    return None if cutoff is None else float(np.ceil(cutoff))


@contextmanager
def _networkx_errors() -> Iterator[None]:
    try:
        yield
    except NegativeCycleError:
        raise nx.NetworkXUnbounded("Negative cycle detected.") from None
