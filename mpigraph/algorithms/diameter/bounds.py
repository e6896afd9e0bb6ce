"""What the searches so far say of the eccentricities. All methods are collective."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.diameter.sides import Side
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph

NOBODY = -1
_MOST_PIVOTS = 8  # each takes 9 bytes for every open vertex; the least central gives way


class Witness(NamedTuple):
    eccentricity: Any
    vertex: int
    side: Side  # in whose graph


class Bounds:
    """The diameter is at least `longest`, and the radius at most `shortest`. `lower` bounds each own eccentricity."""

    def __init__(self, graph: Graph) -> None:
        self.team, self.blocks = graph.team, graph.blocks
        self.sources = self.targets = Side(graph)
        self.searches = 0
        self.lower = np.zeros(self.blocks.count, self.sources.unreachable.dtype)
        self.is_searched = np.zeros(self.blocks.count, bool)
        self.longest = Witness(self.lower.dtype.type(0).item(), 0, self.sources)
        self.shortest = Witness(self.sources.unreachable.item(), 0, self.sources)
        self._pivot_eccentricities: list[Any] = []

    def begin(self) -> None:
        """Before any single search: see what each vertex's own edges say. No weight may be negative."""
        graph = self.sources.graph
        if graph.directed:
            self.targets = Side(graph.reversed())
        for side in self.sides():
            sinks = np.flatnonzero(side.graph.out_degrees() == 0)
            self._note(side, sinks, self.lower[sinks])
        lists = graph.outgoing()
        self.lower[self.sources.rows] = np.minimum.reduceat(lists.weights, lists.offsets[self.sources.rows])

    def sides(self) -> list[Side]:
        """In an undirected graph they are one."""
        return list(dict.fromkeys([self.targets, self.sources]))

    def opposite(self, side: Side) -> Side:
        return self.targets if side is self.sources else self.sources

    def may_be_centres(self) -> Array:
        """The own rows whose eccentricity may be less than any yet seen. It does not communicate."""
        return np.flatnonzero((self.lower < self.shortest.eccentricity) & ~self.is_searched)

    def open_count(self) -> int:
        """The diameter is known once either side has no open vertex."""
        return min(self.sources.count(), self.targets.count())

    def greatest(self, rows: Array, keys: Array) -> tuple[Any, int]:
        """Of all ranks' rows, the greatest key and the first vertex that has it; or else NOBODY."""
        own = [(keys.max().item(), -int(rows[keys.argmax()]) - self.blocks.start)] if len(rows) else []
        key, negated = max((pair for pairs in self.team.collect(own) for pair in pairs), default=(0, -NOBODY))
        return key, -negated

    def farthest(self, distance: Array) -> tuple[Any, int]:
        """The greatest finite distance, and the first vertex that has it."""
        rows = np.flatnonzero(distance != self.sources.unreachable)
        return self.greatest(rows, distance[rows])

    def search(self, side: Side, vertex: int) -> tuple[Array, Any, int]:
        """Returns the distances from the vertex in that side's graph, and then their `farthest`."""
        self.searches += 1
        distance, _ = side.search(vertex)
        eccentricity, farthest = self.farthest(distance)
        rows = np.array([vertex - self.blocks.start] if self.blocks.start <= vertex < self.blocks.stop else [], int)
        self._note(side, rows, np.full(len(rows), eccentricity))
        if side is self.targets:
            np.maximum(self.lower, distance, out=self.lower, where=distance != side.unreachable)
        return distance, eccentricity, farthest

    def pivot_on(self, vertex: int) -> int:
        """Search both ways, since no path is longer than the detour by way of this vertex. Returns the farthest one."""
        outward, eccentricity, farthest = self.search(self.sources, vertex)
        if vertex in self.sources.graph.zones:
            return farthest
        kept = np.argsort(self._pivot_eccentricities, kind="stable")[: _MOST_PIVOTS - 1]
        self._pivot_eccentricities = [*(self._pivot_eccentricities[place] for place in kept), eccentricity]
        inward = outward
        if self.targets is not self.sources:
            inward, _, _ = self.search(self.targets, vertex)
            self.targets.add_pivot(outward, inward, kept)
        self.sources.add_pivot(inward, outward, kept)
        return farthest

    def tighten(self) -> None:
        """Closing a vertex on one side shortens the detours of the other, so go on while that closes many."""
        while True:
            before = self.open_count()
            for side in self.sides():
                side.close_within(self.opposite(side), self.longest.eccentricity)
            if self.open_count() >= 0.9 * before:
                return

    def search_all(self, side: Side, rows: Array) -> None:
        """From these own rows, which must be in order."""
        count = self.team.sum(len(rows))
        if count:
            self.searches += count
            self._note(side, rows, side.eccentricities(rows))

    def _note(self, side: Side, rows: Array, eccentricities: Array) -> None:
        """These own rows' exact ones."""
        longest = Witness(*self.greatest(rows, eccentricities), side)
        if longest.vertex == NOBODY:
            return
        is_known = np.zeros(self.blocks.count, bool)
        is_known[rows] = True
        side.close(is_known[side.rows])
        if longest.eccentricity > self.longest.eccentricity:
            self.longest = longest
        if side is self.sources:
            self.is_searched[rows] = True
            negated, vertex = self.greatest(rows, -eccentricities)
            if -negated < self.shortest.eccentricity:
                self.shortest = Witness(0 - negated, vertex, side)
