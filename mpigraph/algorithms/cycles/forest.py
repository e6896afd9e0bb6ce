"""A breadth-first forest, in which any other edge closes a cycle."""

from collections.abc import Callable

import numpy as np

from mpigraph.algorithms.bfs.blocks import search_lists
from mpigraph.algorithms.common.pointers import follow
from mpigraph.algorithms.components.pointer_jumping import pointer_jumping
from mpigraph.arrays import INT64_MAX, Array
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph


class SearchForest:
    """From the first vertex of each component, direction ignored. Costs `pointer-jumping` and a search.

    `component`, `level` and `parent` are those of this rank's vertices.
    """

    def __init__(self, graph: Graph) -> None:
        self.lists = graph.either_way()
        self.component = pointer_jumping(graph)
        vertices = graph.blocks.mine()
        roots = vertices[self.component == vertices]
        self.level, self.parent = search_lists(self.lists, roots, INT64_MAX)

    def first_cycle(self, closes: Callable[[Edges], Array]) -> list[int]:
        """The cycle through the first edge that `closes` marks, among arcs by slot; or []."""
        edges = self.lists.team.collect(self._first_own_edge(closes))
        for ends in edges:
            if ends:
                return self._cycle_through(*ends)
        return []

    def _first_own_edge(self, closes: Callable[[Edges], Array]) -> list[int]:
        """The two ends of the first marked arc on this rank, or []."""
        for arcs in self.lists.batches():
            marked = np.flatnonzero(closes(arcs))
            if len(marked):
                slots = [arcs.sources[marked[0]], arcs.targets[marked[0]]]
                return self.lists.vertex_of[slots].tolist()
        return []

    def _cycle_through(self, source: int, target: int) -> list[int]:
        """From the ends' lowest common ancestor down to `source`, along the edge, and from `target` up again."""
        to_source = self._path_from_root(source)
        to_target = self._path_from_root(target)
        shared = sum(1 for one, other in zip(to_source, to_target, strict=False) if one == other)
        down = to_source[shared - 1 :]
        up = to_target[shared:][::-1]
        return down + up

    def _path_from_root(self, vertex: int) -> list[int]:
        return follow(self.lists.blocks, self.parent, vertex)[::-1]
