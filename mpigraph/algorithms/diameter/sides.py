"""One *side* of all paths: their sources, or their targets. The latter are the sources of the reversed graph.

A vertex is *open* on a side while it may still be an end of a path that is longer than any yet seen. All methods are
collective.
"""

import numpy as np

from mpigraph.algorithms import sssp
from mpigraph.algorithms.apsp.preparing import table_by_auto
from mpigraph.algorithms.apsp.rows.facts import RowFacts
from mpigraph.algorithms.apsp.scope import Scope
from mpigraph.algorithms.bfs.blocks import bfs_1d
from mpigraph.algorithms.sssp.solve import shortest_paths
from mpigraph.arrays import INT64_MAX, Array, infinity, sum_type
from mpigraph.caching import cached_property
from mpigraph.graph.graph import Graph
from mpigraph.graph.zones import open_to
from mpigraph.parallel.partition import Blocks

FEW_VERTICES = 1 / 16  # as a share of all


class Side:
    """`rows` lists this rank's open vertices. For each pivot, `away` has a row of their distances to it."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.rows = np.arange(graph.blocks.count)
        self.unreachable = infinity(sum_type(graph.weight_type))
        self.away = np.empty((0, len(self.rows)), self.unreachable.dtype)
        self.is_returned_to = np.empty(self.away.shape, bool)  # the pivot reaches all that the vertex does

    @cached_property
    def _outside_zones(self) -> Graph:
        return open_to(self.graph, self.graph.zones[:0])

    def count(self) -> int:
        return self.graph.team.sum(len(self.rows))

    def search(self, vertex: int, *, parents: bool = False) -> tuple[Array, Array | None]:
        source = np.array([vertex])
        graph = open_to(self.graph, source) if vertex in self.graph.zones else self._outside_zones
        if not graph.weighted:
            return bfs_1d(graph, source, INT64_MAX)
        return shortest_paths(graph, source, self.unreachable, sssp.auto_method(graph), parents=parents)

    def eccentricities(self, rows: Array) -> Array:
        """Of these own vertices, by the quickest method for all pairs."""
        team = self.graph.team
        sources = team.concatenate(rows + self.graph.blocks.start)
        scope = Scope(sources)
        are_strays = not team.any(not np.array_equal(rows, self.strays()))
        if are_strays and len(sources) < FEW_VERTICES * self.graph.vertex_count:
            scope = scope.only_reached()  # which is little, as they reach no vertex that reaches a pivot
        table = table_by_auto(self.graph, scope)
        facts = RowFacts(*table.facts().T)
        farthest = np.maximum(facts.farthest, 0).astype(self.unreachable.dtype)
        return table.blocks.route_to(Blocks.of_counts(team, len(rows))).send(farthest)

    def add_pivot(self, to_pivot: Array, from_pivot: Array, kept: Array) -> None:
        """Of the earlier pivots, only those `kept` stay."""
        is_zone = np.isin(self.rows + self.graph.blocks.start, self.graph.zones)
        self.away = np.vstack([self.away[kept], to_pivot[self.rows]])
        is_returned_to = (from_pivot[self.rows] != self.unreachable) & ~is_zone
        self.is_returned_to = np.vstack([self.is_returned_to[kept], is_returned_to])

    def close(self, is_closed: Array) -> None:
        """It does not communicate."""
        if not is_closed.any():
            return
        kept = np.flatnonzero(~is_closed)
        self.rows = self.rows[kept]
        self.away = self.away.take(kept, axis=1)
        self.is_returned_to = self.is_returned_to.take(kept, axis=1)

    def reaches(self) -> tuple[Array, Array]:
        """For each pivot: the greatest finite distance of an open vertex, and whether all are finite."""
        is_finite = self.away != self.unreachable
        own = np.stack([self.away.max(axis=1, where=is_finite, initial=0), ~is_finite.all(axis=1)])
        farthest, has_strays = self.graph.team.allreduce(own, "max")
        return farthest, has_strays == 0

    def close_within(self, other: "Side", longest: float) -> None:
        """Close each vertex that, by way of some pivot, has all the other side's open vertices within this length."""
        farthest, are_all_reached = other.reaches()
        is_covered = self.is_returned_to | are_all_reached[:, None]
        is_within = is_covered & (self.away <= (longest - farthest)[:, None])
        self.close(np.logical_or.reduce(is_within))

    def estimates(self, other: "Side") -> Array:
        """For each open vertex, how long a path from it could be."""
        farthest, _ = other.reaches()
        detours = np.where(self.away == self.unreachable, np.inf, self.away + farthest[:, None].astype(float))
        return detours.min(axis=0, initial=np.inf)

    def strays(self) -> Array:
        """The open rows that reach no pivot. It does not communicate."""
        return self.rows[(self.away == self.unreachable).all(axis=0)]
