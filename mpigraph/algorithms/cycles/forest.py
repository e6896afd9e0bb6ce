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
    """From the first vertex of each component, direction ignored. Costs `pointer-jumping` and a search."""

    def __init__(self, graph: Graph) -> None:
        self.lists, mine = graph.either_way(), graph.blocks.mine()
        self.component = pointer_jumping(graph)
        self.level, self.parent = search_lists(self.lists, mine[self.component == mine], INT64_MAX)

    def close_first(self, closes: Callable[[Edges], Array]) -> list[int]:
        """The cycle through the first edge that `closes` marks, among arcs by slot; or []."""
        lists, first = self.lists, []
        for arcs in lists.batches():
            if len(found := np.flatnonzero(closes(arcs))):
                first = lists.vertex_of[[arcs.sources[found[0]], arcs.targets[found[0]]]].tolist()
                break
        if not (ends := next(filter(None, lists.team.collect(first)), None)):
            return []
        down, up = (follow(lists.blocks, self.parent, end)[::-1] for end in ends)
        shared = sum(a == b for a, b in zip(down, up, strict=False))
        return down[shared - 1 :] + up[: shared - 1 : -1]
