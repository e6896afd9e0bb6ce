"""Breadth-first search on 1-D blocks."""

from mpigraph.algorithms.bfs.wave import Wave
from mpigraph.arrays import Array
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph


def bfs_1d(graph: Graph, sources: Array, ceiling: int) -> tuple[Array, Array]:
    """Level by level: each rank expands its part of the frontier, and tells the owners of the ghosts it finds.

    Work O((n + m)/P); at most one exchange a level; O(ghosts) bytes; memory O((n + m)/P).
    """
    return search_lists(graph.outgoing(), sources, ceiling)


def search_lists(outgoing: Adjacency, sources: Array, ceiling: int) -> tuple[Array, Array]:
    wave = Wave(outgoing.lists, outgoing.vertex_of, outgoing.blocks.total, ceiling, quiet=outgoing.own)
    wave.start(outgoing.own_slots(sources))
    while (level := outgoing.team.min(wave.lowest()[0])) + 1 < wave.ceiling:
        ghosts = wave.advance(level)
        wave.offer(*outgoing.push(ghosts, wave.labels.level[ghosts], wave.labels.parent[ghosts]))
    return wave.outcome(outgoing.own)
