"""Direction-optimising breadth-first search on 1-D blocks, after Beamer, Asanović and Patterson."""

from mpigraph.algorithms.bfs.bottom_up import search_bottom_up
from mpigraph.algorithms.bfs.top_down import Limits, TopDown, offer_bytes, top_down_cost
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.arrays import INT64_MAX, Array
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph

# A frontier is *wide*, and goes bottom-up, if on some rank it has more than one in _WIDE_DIVISOR of a rank's arcs. In
# that total each vertex counts as _ARCS_FOR_A_VERTEX arcs more. Both are rules of thumb.
_WIDE_DIVISOR = 24
_ARCS_FOR_A_VERTEX = 4
_LEAST_WIDE = 1 << 11  # following fewer arcs takes less time than changing direction


def bfs_1d(graph: Graph, sources: Array, ceiling: int) -> tuple[Array, Array]:
    """Level by level: each rank expands its part of the frontier, and tells the owners of the ghosts that it finds.

    While the frontier is wide, unreached vertices look for a parent in a bitmap of it instead. A rank whose edges
    stay at home may run ahead through many levels. Work O((n + m)/P); about one round a level at most, of O(ghosts)
    bytes or n bits; memory O((n + m)/P) and n bits.
    """
    # Going bottom-up on a directed graph needs the reversed lists, which cost more to build than one search saves.
    may_go_bottom_up = not graph.directed or graph.was_searched
    graph.was_searched = True
    return search_lists(graph.outgoing(), sources, ceiling, graph if may_go_bottom_up else None)


def bfs_1d_cost(shape: Shape, ranks: int) -> Cost:
    """In a shallow graph most levels are wide, and those before have few of the arcs. The factors are fitted."""
    if shape.directed or shape.is_deep or not _bitmaps_pay(shape.order, shape.arcs, ranks):
        return top_down_cost(shape, ranks, offers=1.25 * shape.busy_ghosts(ranks))
    own = shape.order / ranks
    bitmap_bytes = shape.order / 8
    wide_levels = 0.8 * shape.levels
    wide_arcs = max((shape.arcs / ranks + _ARCS_FOR_A_VERTEX * own) / _WIDE_DIVISOR, _LEAST_WIDE)
    offers = min(0.4 * shape.cut(ranks) * wide_arcs, shape.busy_ghosts(ranks))  # in the narrow levels
    return Cost(
        steps=8 * own + 20 * offers + bitmap_bytes,
        filled=16 * own,
        rounds=1.6 * shape.levels + 5,
        bytes=wide_levels * bitmap_bytes + offer_bytes(shape) * offers,
        memory=25 * own + 2 * bitmap_bytes + 13 * shape.ghosts(ranks),
    )


def _bitmaps_pay(order: int, arcs: int, ranks: int) -> bool:
    """On very many ranks, a bit for every vertex outweighs a rank's own lists."""
    bitmap_bytes = order / 8
    list_bytes = 4 * arcs / ranks
    return bitmap_bytes < list_bytes


def search_lists(outgoing: Adjacency, sources: Array, ceiling: int, graph: Graph | None = None) -> tuple[Array, Array]:
    """Own vertices' levels and parents. Top-down only, unless the `graph` that these lists belong to is given."""
    wide_arcs = INT64_MAX if graph is None else _wide_arcs(graph)
    top_down = TopDown(outgoing, Limits(ceiling, wide_arcs))
    top_down.start(sources)
    while (wide_level := top_down.expand_while_narrow()) is not None:
        assert graph is not None
        frontier, level = search_bottom_up(graph.incoming(), top_down.search, wide_level, ceiling)
        top_down.resume(frontier, level)
    return top_down.outcome()


def _wide_arcs(graph: Graph) -> int:
    """The most arcs that a frontier may have on one rank, and still be expanded top-down."""
    ranks = graph.team.size
    if not _bitmaps_pay(graph.vertex_count, graph.arc_count, ranks):
        return INT64_MAX
    size = graph.arc_count + _ARCS_FOR_A_VERTEX * graph.vertex_count
    return max(size // (_WIDE_DIVISOR * ranks), _LEAST_WIDE)
