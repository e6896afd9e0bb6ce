"""A NetworkX graph as arrays. Nodes may be any hashable objects, so they stay here, and jobs get their numbers."""

from collections.abc import Callable, Hashable, Iterable
from itertools import chain
from typing import Any, Concatenate

import networkx as nx
import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.compat.given import Input
from mpigraph.compat.matrices import Sparse
from mpigraph.compat.running import Arguments, Runner
from mpigraph.errors import InputError
from mpigraph.workers.cores import rank_count

Node = Hashable

_EXACT_INTEGERS = 2**53  # up to which float64 holds them all
_LONGEST_PATH = 2**61  # which leaves an int64 room to add two, and to reweight them


class Converted:
    """It serves one call. Each set of arrays is made on first use."""

    def __init__(self, graph: Any) -> None:
        self.graph = graph
        self.directed: bool = graph.is_directed()
        self.nodes: list[Node] = list(graph)
        self.number_of = {node: number for number, node in enumerate(self.nodes)}
        self._lists: Sparse | None = None
        self._weights: dict[object, Array] = {}

    def __len__(self) -> int:
        return len(self.nodes)

    def numbers(self, nodes: Iterable[Node]) -> Array:
        return np.fromiter(map(self.number_of.__getitem__, nodes), np.int64)

    def named(self, numbers: Array) -> list[Node]:
        return list(map(self.nodes.__getitem__, numbers.tolist()))

    def by_node(self, values: Array) -> dict[Node, Any]:
        return dict(zip(self.nodes, values.tolist(), strict=True))

    def lists(self) -> Sparse:
        """Without weights. An undirected edge stands at both of its ends."""
        if self._lists is None:
            rows = [row if type(row) is dict else list(row) for row in self._rows()]  # a view may misstate its length
            offsets = starts_of(np.fromiter(map(len, rows), np.int64))
            self._lists = Sparse(offsets, self.numbers(chain.from_iterable(rows)), None)
        return self._lists

    def weighted(self, attribute: object, merge: Callable[[Iterable[Any]], Any] = min) -> Sparse:
        """An edge without the attribute weighs 1. `merge` makes one weight of those of parallel edges."""
        lists = self.lists()
        if attribute is None and (merge is min or not self.graph.is_multigraph()):
            return lists
        if (attribute, merge) not in self._weights:
            self._weights[attribute, merge] = self._read_weights(attribute, merge)
        weights = self._weights[attribute, merge]
        has_unit_weights = weights.dtype.kind == "i" and (weights == 1).all()
        return lists if has_unit_weights else Sparse(lists.offsets, lists.neighbours, weights)

    def _rows(self) -> list[Any]:
        adjacency = dict(self.graph.adjacency())
        return [adjacency[node] for node in self.nodes]

    def _read_weights(self, attribute: object, merge: Callable[[Iterable[Any]], Any]) -> Array:
        if not self.directed and _is_view_of_directed(self.graph):
            raise NotImplementedError("an undirected view of a directed graph may have two weights for one edge")
        entries = chain.from_iterable(row.values() for row in self._rows())
        if not self.graph.is_multigraph():
            return exact_weights([data.get(attribute, 1) for data in entries])
        try:
            return exact_weights([merge(data.get(attribute, 1) for data in keyed.values()) for keyed in entries])
        except TypeError:
            raise NotImplementedError("some weight is not a number") from None


def _is_view_of_directed(graph: Any) -> bool:
    behind = getattr(graph, "_graph", None)
    return behind is not None and (behind.is_directed() or _is_view_of_directed(behind))


def exact_weights(values: list[Any]) -> Array:
    """As int64 or float64. Declines whatever those would change, such as None, a Fraction or a huge integer."""
    if not all(issubclass(kind, int | float | np.integer) for kind in set(map(type, values))):
        raise NotImplementedError("some weight is neither an integer nor a 64-bit float")
    weights = np.array(values, None if values else np.int64)
    if weights.dtype.kind not in "biuf" or not (np.abs(weights.astype(np.float64)) < _EXACT_INTEGERS).all():
        raise NotImplementedError("some weight is nan, or beyond ±2⁵³")
    if weights.dtype.kind != "f" and np.abs(weights.astype(np.float64)).sum() >= _LONGEST_PATH:
        raise NotImplementedError("a path's length could overflow 64 bits")
    return weights.astype(np.float64 if weights.dtype.kind == "f" else np.int64)


def require_not_negative(matrix: Sparse) -> Sparse:
    """With negative weights, what NetworkX's Dijkstra gives depends on its order of visits."""
    if matrix.lightest < 0:
        raise NotImplementedError("some weight is negative")
    return matrix


def turned(matrix: Sparse) -> Sparse:
    """With each arc reversed."""
    by_head = np.argsort(matrix.neighbours, kind="stable")
    offsets = starts_of(np.bincount(matrix.neighbours, minlength=matrix.order))
    return Sparse(offsets, matrix.sources()[by_head], None if matrix.weights is None else matrix.weights[by_head])


class Jobs(Runner):
    """With the configured workers. What mpigraph refuses is declined, so that NetworkX can try its own code."""

    def __init__(self, matrix: Sparse, *, directed: bool = True, times: int = 1) -> None:
        workers = rank_count(nx.config.backends.mpigraph.workers, "nx.config.backends.mpigraph.workers")
        super().__init__(matrix, workers, directed=directed, times=times)

    def run(
        self, job: Callable[Concatenate[Input, Arguments], Any], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Any:
        try:
            return super().run(job, *args, **kwargs)
        except InputError as refusal:
            raise NotImplementedError(str(refusal)) from refusal
