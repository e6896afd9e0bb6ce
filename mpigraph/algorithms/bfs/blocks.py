"""Direction-optimising breadth-first search on 1-D blocks, after Beamer, Asanović and Patterson."""

from mpigraph.algorithms.bfs.bottom_up import search_bottom_up
from mpigraph.algorithms.bfs.top_down import Limits, TopDown, top_down_cost
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.arrays import INT64_MAX, Array
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph

_ARCS_FOR_ONE = 24  # a frontier that has one in so many of a rank's arcs goes bottom-up,
_LEAST_WIDE = 1 << 11  # unless it has so few that following them takes less time than changing direction


def bfs_1d(graph: Graph, sources: Array, ceiling: int) -> tuple[Array, Array]:
    """Level by level: each rank expands its part of the frontier, and tells the owners of the ghosts that it finds.

    While the frontier is wide, unreached vertices look for a parent in a bitmap of it instead. A rank whose edges
    stay at home may run ahead through many levels. Work O((n + m)/P); about one round a level at most, of O(ghosts)
    bytes or n bits; memory O((n + m)/P) and n bits.
    """
    # Going bottom-up on a directed graph needs the reversed lists, which cost more to build than one search saves.
    reversible = not graph.directed or graph.searched
    graph.searched = True
    return search_lists(graph.outgoing(), sources, ceiling, graph if reversible else None)


def bfs_1d_cost(shape: Shape, ranks: int) -> Cost:
    """A ghost gets 1.25 offers. In a shallow graph most levels are wide, and those before have few of the arcs."""
    if shape.directed or shape.is_deep or not _bitmaps_pay(shape.order, shape.arcs, ranks):
        return top_down_cost(shape, ranks, 1.25 * shape.busy_ghosts(ranks))
    own, bitmap, wide_levels = shape.order / ranks, shape.order / 8, 0.8 * shape.levels
    wide = max((shape.arcs / ranks + 4 * own) / _ARCS_FOR_ONE, _LEAST_WIDE)
    offers = min(0.4 * shape.cut(ranks) * wide, shape.busy_ghosts(ranks))
    return Cost(
        steps=8 * own + 20 * offers + bitmap,
        filled=16 * own,
        rounds=1.6 * shape.levels + 5,
        bytes=wide_levels * bitmap + (8 + shape.index_bytes) * offers,
        memory=25 * own + 2 * bitmap + 13 * shape.ghosts(ranks),
    )


def _bitmaps_pay(order: int, arcs: int, ranks: int) -> bool:
    """On very many ranks, a bit for every vertex outweighs a rank's own lists."""
    return order / 8 < 4 * arcs / ranks


def search_lists(outgoing: Adjacency, sources: Array, ceiling: int, graph: Graph | None = None) -> tuple[Array, Array]:
    """Top-down only, unless the `graph` that these lists belong to is given."""
    team, wide = outgoing.team, INT64_MAX
    if graph is not None and _bitmaps_pay(graph.vertex_count, graph.arc_count, team.size):
        wide = max((graph.arc_count + 4 * graph.vertex_count) // (_ARCS_FOR_ONE * team.size), _LEAST_WIDE)
    top_down = TopDown(outgoing, Limits(ceiling, wide))
    top_down.start(sources)
    while (level := top_down.expand_while_narrow()) is not None:
        assert graph is not None
        top_down.resume(*search_bottom_up(graph.incoming(), top_down.search, level, ceiling))
    return top_down.outcome()
