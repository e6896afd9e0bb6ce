"""Direction-optimising breadth-first search on 1-D blocks, after Beamer, Asanović and Patterson."""

from mpigraph.algorithms.bfs.bottom_up import search_bottom_up
from mpigraph.algorithms.bfs.top_down import Limits, TopDown, offer_bytes, top_down_cost
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.arrays import INT64_MAX, Array
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.graph.shared_lists import SharedLists, searched_lists

# A frontier is *wide*, and goes bottom-up, if on some rank it has more than one in _WIDE_DIVISOR of a rank's arcs. In
# that total each vertex counts as _ARCS_FOR_A_VERTEX arcs more. Both are rules of thumb.
_WIDE_DIVISOR = 24
_ARCS_FOR_A_VERTEX = 4
_LEAST_WIDE = 1 << 11  # following fewer arcs takes less time than changing direction


def bfs_1d(graph: Graph, sources: Array, ceiling: int) -> tuple[Array, Array]:
    """Level by level: each rank expands its part of the frontier, and tells the owners of the ghosts that it finds.

    While the frontier is wide, unreached vertices look for a parent in a bitmap of it instead. A rank whose edges
    stay at home may run ahead through many levels. Work O((n + m)/P); about one round a level at most, of O(ghosts)
    bytes or bits; memory O((n + m)/P).
    """
    # Going bottom-up on a directed graph needs the reversed lists, which cost more to build than one search saves.
    may_go_bottom_up = not graph.directed or graph.was_searched
    graph.was_searched = True
    return search_lists(searched_lists(graph), sources, ceiling, graph if may_go_bottom_up else None)


def bfs_1d_cost(shape: Shape, ranks: int) -> Cost:
    """In a shallow graph most levels are wide, and those before have few of the arcs. The factors are fitted."""
    if shape.directed or shape.is_deep:
        return top_down_cost(shape, ranks, offers=1.25 * shape.busy_ghosts(ranks))
    own = shape.order / ranks
    bitmap_bytes = (own + shape.busy_ghosts(ranks)) / 8
    wide_levels = 0.8 * shape.levels
    wide_arcs = wide_arcs_of(shape.order, shape.arcs, ranks)
    offers = min(0.4 * shape.cut(ranks) * wide_arcs, shape.busy_ghosts(ranks))  # in the narrow levels
    if shape.busy:
        offers *= shape.busy / shape.order  # a hub widens the frontier at a stroke
    return Cost(
        steps=8 * own + 20 * offers + bitmap_bytes,
        filled=16 * own,
        rounds=2.4 * shape.levels + 5,
        bytes=wide_levels * bitmap_bytes + offer_bytes(shape) * offers,
        memory=25 * own + 2 * bitmap_bytes + 13 * shape.ghosts(ranks),
    )


def search_lists(
    outgoing: Adjacency | SharedLists, sources: Array, ceiling: int, graph: Graph | None = None
) -> tuple[Array, Array]:
    """Own vertices' levels and parents. Top-down only, unless the `graph` that these lists belong to is given."""
    wide_arcs = INT64_MAX if graph is None else wide_arcs_of(graph.vertex_count, graph.arc_count, graph.team.size)
    top_down = TopDown(outgoing, Limits(ceiling, wide_arcs))
    top_down.start(sources)
    while (wide_level := top_down.expand_while_narrow()) is not None:
        assert graph is not None
        incoming = outgoing if isinstance(outgoing, SharedLists) else graph.incoming()
        frontier, level = search_bottom_up(incoming, top_down.search, wide_level, ceiling)
        top_down.resume(frontier, level)
    return top_down.outcome()


def wide_arcs_of(order: int, arcs: int, ranks: int) -> int:
    """The most arcs that a frontier may have on one rank, and still be expanded top-down."""
    return max((arcs + _ARCS_FOR_A_VERTEX * order) // (_WIDE_DIVISOR * ranks), _LEAST_WIDE)
