"""The entry point `dfs`, and its result."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mpigraph.algorithms.common.search import Sources, find_sources
from mpigraph.algorithms.dfs.gathering import gathered, scattered
from mpigraph.algorithms.dfs.walk import EDGE_CLASSES, REVISIT, Walk
from mpigraph.arrays import Array
from mpigraph.formats.results.cells import unless_negative
from mpigraph.graph.graph import Graph
from mpigraph.graph.zones import open_to
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class DepthFirstForest(Result):
    """`discovered` and `finished` are ticks from 1, and `parent` holds positions; all are -1 where there is none."""

    def __init__(self, graph: Graph, sources: Array | None, walk: Walk) -> None:
        super().__init__(graph, None)
        if sources is not None:
            self._report_zones()
        self._sources = sources
        self.discovered = graph.per_vertex(scattered(graph, walk.discovered))
        self.finished = graph.per_vertex(scattered(graph, walk.finished))
        self.parent = graph.per_vertex(scattered(graph, walk.parent))
        counts = graph.team.broadcast(walk.counts).tolist()
        self.summary |= dict(zip(EDGE_CLASSES, counts, strict=True))

    def _verify(self) -> None:
        from mpigraph.algorithms.dfs.verify import TimedForest, verify_walk

        forest = TimedForest(self.discovered.local, self.finished.local, self.parent.local)
        counts = [self.summary[key] for key in EDGE_CLASSES]
        verify_walk(_searched(self.graph, self._sources), self._sources, forest, counts)

    def _columns(self) -> dict[str, Any]:
        return {
            "vertex": self._vertex_names(),
            "discovered": unless_negative(self.discovered.local),
            "finished": unless_negative(self.finished.local),
            "parent": self._names_or_gaps(self.parent.local),
        }


@command
def dfs(
    graph: Graph,
    source: Sources = None,
    *,
    discover: Callable[[Any], object] | None = None,
    finish: Callable[[Any], object] | None = None,
    revisit: Callable[[Any, Any], object] | None = None,
) -> DepthFirstForest:
    """Depth-first search, which takes sources and neighbours in vertex order.

    It is sequential: work, bytes and memory O(n + m) on rank 0.

    Parameters
    ----------
    graph : Graph
        The graph.
    source : name or names, optional
        Where to start. The default is every vertex in turn.
    discover, finish : callable, optional
        Rank 0 calls these with each vertex's name, as the search enters and leaves it.
    revisit : callable, optional
        Rank 0 calls it with the ends of each edge outside the tree.

    Returns
    -------
    DepthFirstForest
        With `discovered`, `finished` and `parent`.

    Raises
    ------
    InputError
        If a source is no vertex, or the graph does not fit on rank 0.

    Examples
    --------
    >>> import mpigraph as mg
    >>> finished = []
    >>> mg.dfs(mg.from_edges(["a", "a", "b"], ["b", "c", "c"]), finish=finished.append).summary["forward_edges"]
    1
    >>> finished
    ['c', 'b', 'a']
    """
    sources = None if source is None else find_sources(graph, source)
    searched = _searched(graph, sources)
    lists = gathered(searched).lists
    if sources is not None and graph.team.is_root:
        roots = sources
    else:
        roots = np.arange(len(lists.offsets) - 1)  # every vertex on rank 0, and none on the others
    handlers = (discover, finish, revisit)
    walk = Walk(lists, roots, directed=searched.directed, recorded=any(handlers))
    if any(handlers):
        _replay(graph, walk, handlers)
    return DepthFirstForest(graph, sources, walk)


def _searched(graph: Graph, sources: Array | None) -> Graph:
    """The whole forest describes the graph's structure and not paths from a source, so zones do not bind it."""
    return graph if sources is None else open_to(graph, sources)


def _replay(graph: Graph, walk: Walk, handlers: Sequence[Callable[..., object] | None]) -> None:
    """Call the user's handlers, one for each kind of event, with the walk's events. Only rank 0 has any."""
    names = graph.names.spell(np.arange(len(walk.parent)))
    with graph.team.together():
        for kind, vertex, other in walk.events:
            handler = handlers[kind]
            if handler is None:
                continue
            if kind == REVISIT:
                handler(names[vertex], names[other])
            else:
                handler(names[vertex])
