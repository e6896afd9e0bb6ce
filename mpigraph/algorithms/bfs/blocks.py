"""Direction-optimising breadth-first search on 1-D blocks, after Beamer, Asanović and Patterson."""

import numpy as np

from mpigraph.algorithms.bfs.bottom_up import search_bottom_up
from mpigraph.algorithms.bfs.wave import Wave
from mpigraph.arrays import Array
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph

_WIDE = 24  # a frontier with this fraction of the arcs goes bottom-up


def bfs_1d(graph: Graph, sources: Array, ceiling: int) -> tuple[Array, Array]:
    """Level by level: each rank expands its part of the frontier, and tells the owners of the ghosts that it finds.

    While the frontier is wide, unreached vertices look for a parent in a bitmap of it instead. While it is narrow, a
    rank runs ahead through many levels of its own. Work O((n + m)/P); at most one exchange a level, of O(ghosts)
    bytes or n bits; memory O((n + m)/P) and n bits.
    """
    # Going bottom-up on a directed graph needs the reversed lists, which cost more to build than one search saves.
    reversible = not graph.directed or graph.searched
    graph.searched = True
    return search_lists(graph.outgoing(), sources, ceiling, graph if reversible else None)


def search_lists(outgoing: Adjacency, sources: Array, ceiling: int, graph: Graph | None = None) -> tuple[Array, Array]:
    """Top-down only, unless the `graph` that these lists belong to is given."""
    wave = Wave(outgoing.lists, outgoing.vertex_of, outgoing.blocks.total, ceiling, quiet=outgoing.own)
    wave.start(outgoing.own_slots(sources))
    while True:
        fronts = outgoing.team.allgather(np.array(wave.lowest()))
        level = int(fronts[:, 0].min())
        if wave.is_over(level):
            return wave.outcome(outgoing.own)
        if (
            graph is not None
            and _WIDE * fronts[fronts[:, 0] == level, 1].sum() > graph.arc_count + 4 * graph.vertex_count
        ):
            search_bottom_up(graph.incoming(), wave, outgoing.own, level)
        else:
            wave.offer(*outgoing.push(wave.advance(level), wave.labels))
