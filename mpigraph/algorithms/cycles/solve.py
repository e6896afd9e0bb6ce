"""The entry points `cycle` and `bipartite`, and their results."""

from typing import Any

import numpy as np

from mpigraph.algorithms.cycles.forest import SearchForest
from mpigraph.algorithms.toposort.layers import directed_cycle, peel
from mpigraph.arrays import Array
from mpigraph.formats.results.cells import unless_negative
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class Cycle(Result):
    """`cycle` names a cycle's vertices in order, each once; it is [] if there is none."""

    _table_needs_all_ranks = True

    def __init__(self, graph: Graph, cycle: list[int], witness: Array) -> None:
        super().__init__(graph, None)
        self.cycle = graph.names.spell(cycle)
        self._witness = witness  # that there is no cycle: layers if the graph is directed, or else components
        self.summary |= {"acyclic": not cycle, "cycle": self.cycle}

    def _verify(self) -> None:
        from mpigraph.algorithms.cycles.verify import verify_acyclic, verify_cycle

        if self.cycle:
            verify_cycle(self.graph, self.cycle, directed=self.graph.directed)
        else:
            verify_acyclic(self.graph, self._witness)

    def _columns(self) -> dict[str, Any]:
        positions = self.graph.names.find(self.cycle, "vertex")
        if not self._team.is_root:  # every rank knows the cycle, but only one may list it
            positions = positions[:0]
        return {"vertex": self._names(positions)}


class Sides(Result):
    """`side` is 0 or 1, with each component's first vertex on side 0; or it is None, and `cycle` is an odd one."""

    def __init__(self, graph: Graph, side: Array, cycle: list[int]) -> None:
        super().__init__(graph, None)
        self.cycle = graph.names.spell(cycle)
        self.side = None if cycle else graph.per_vertex(side)
        self.summary |= {"bipartite": not cycle, "cycle": self.cycle}

    def _verify(self) -> None:
        from mpigraph.algorithms.cycles.verify import verify_cycle, verify_sides

        if self.side is None:
            verify_cycle(self.graph, self.cycle, directed=False, odd=True)
        else:
            verify_sides(self.graph, self.side.local)

    def _columns(self) -> dict[str, Any]:
        sides = np.full(self.graph.blocks.count, -1) if self.side is None else self.side.local
        return {"vertex": self._vertex_names(), "side": unless_negative(sides)}


@command
def cycle(graph: Graph) -> Cycle:
    """Some cycle, if there is one.

    A self loop is one; an undirected edge, walked to and fro, is not. In a directed graph it is found among the
    vertices that layering cannot fix. In an undirected one it is closed by the first edge outside a breadth-first
    forest. Beside those costs, it takes a round each time the cycle changes ranks.

    Parameters
    ----------
    graph : Graph
        The graph.

    Returns
    -------
    Cycle
        With `cycle`.

    Raises
    ------
    InputError
        If `graph` is not a Graph.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.cycle(mg.from_edges(["a", "b", "c"], ["b", "c", "a"])).cycle
    ['a', 'b', 'c']
    """
    if graph.directed:
        layer = peel(graph.outgoing())
        return Cycle(graph, directed_cycle(graph, layer), layer)
    forest = SearchForest(graph)
    parent = forest.lists.spread(forest.parent)
    vertex_of = forest.lists.vertex_of

    def is_outside_forest(arcs: Edges) -> Array:
        leads_up = parent[arcs.sources] == vertex_of[arcs.targets]
        leads_down = parent[arcs.targets] == vertex_of[arcs.sources]
        return ~(leads_up | leads_down)

    found = graph.first_loop() or forest.first_cycle(is_outside_forest)
    return Cycle(graph, found, forest.component)


@command
def bipartite(graph: Graph) -> Sides:
    """Two sides with every edge between them, or else an odd cycle.

    The sides are the even and odd levels of a breadth-first forest, and the costs are that forest's.

    Parameters
    ----------
    graph : Graph
        Its direction is ignored.

    Returns
    -------
    Sides
        With `side` and `cycle`.

    Raises
    ------
    InputError
        If `graph` is not a Graph.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.bipartite(mg.read("grid:side=2")).side.allgather().tolist()
    [0, 1, 1, 0]
    """
    forest = SearchForest(graph)
    level = forest.lists.spread(forest.level)

    def stays_on_a_level(arcs: Edges) -> Array:
        return level[arcs.sources] == level[arcs.targets]

    found = graph.first_loop() or forest.first_cycle(stays_on_a_level)
    return Sides(graph, forest.level % 2, found)
