"""The jobs for shortest paths; see jobs.py.

A table is too large to gather, so each rank writes its rows into room that the caller has made. Its sources are
distinct and sorted, or None for all vertices.

SciPy and NetworkX add a path's floats from its source on, and compare that sum with a limit exactly. So do these jobs,
though mpigraph's own commands take in what ties with the limit.
"""

import math
from typing import Any

import numpy as np

import mpigraph as mg
from mpigraph.algorithms.common.direct_search import DirectSearch
from mpigraph.arrays import FLOAT_TIE, Array
from mpigraph.compat.given import Input, gathered
from mpigraph.compat.matrices import as_floats
from mpigraph.graph.graph import Graph, Replica

# Searches are short if these many, from evenly spread sources, reach no more than this share of the vertices.
_TRIAL_ROWS = 4
_SHORT_SHARE = 1 / 16


def search(given: Input, /, sources: Array, **options: Any) -> tuple[Any, ...]:
    """From the nearest of the sources: the distance, parent and nearest source of each vertex, as `sssp` has them."""
    graph = given.graph()
    paths = (mg.sssp if graph.weighted else mg.bfs)(graph, sources, **options)
    if _has_rounded_limit(graph, options):
        is_beyond = paths.distance.local > options["limit"]
        for column, nothing in ((paths.distance, np.inf), (paths.parent, -1), (paths.nearest, -1)):
            if column is not None:
                column.local[is_beyond] = nothing
    return gathered(paths.distance), gathered(paths.parent), gathered(paths.nearest)


def _has_rounded_limit(graph: Graph, options: dict[str, Any]) -> bool:
    return options.get("limit") not in (None, math.inf) and not graph.adds_exactly


def search_within(given: Input, sources: Array, limit: float) -> tuple[Array, Array, Array]:
    """As `search`, on one rank, which need not look at the edges beyond the limit. The graph is directed."""
    distance = np.empty(given.matrix.order)
    parent, nearest = np.empty((2, given.matrix.order), np.int32)
    _direct_search(given, limit).fill(sources, distance, parent, nearest)
    return distance, parent, nearest


def fill_table(
    given: Input, /, sources: Array | None, distance: Array, predecessor: Array | None, **options: Any
) -> None:
    """`options` go to `apsp`."""
    from mpigraph.algorithms.apsp.rows.uses import Room

    room = Room(distance, predecessor)
    graph = given.graph()
    table = mg.apsp(graph, sources, keep=room, dtype=distance.dtype, predecessors=predecessor is not None, **options)
    if _has_rounded_limit(graph, options) and not graph.has_negative_weights:
        with graph.team.turn():
            _settle_ties(table, options["limit"])


def _settle_ties(table: Any, limit: float) -> None:
    """Search again from each source that has a distance so near the limit that the order of adding decides."""
    rows = table.distance.local
    least_tie = limit * (1 - FLOAT_TIE)
    tied = [row for row, distances in enumerate(rows) if ((distances >= least_tie) & (distances < np.inf)).any()]
    if not table.graph.team.any(tied):
        return
    searches = DirectSearch(table.graph.replica(), limit)
    for row in tied:
        predecessors = None if table.predecessor is None else table.predecessor.local[row]
        searches.fill(table.sources.local[row : row + 1], rows[row], predecessors)


def are_searches_short(given: Input, sources: Array, limit: float) -> bool:
    """To judge by a few trials. The graph is directed, and has no negative weights."""
    searches = _direct_search(given, limit)
    order = given.matrix.order
    trials = sources[:: math.ceil(len(sources) / _TRIAL_ROWS)]
    reached = [searches.fill(trials[i : i + 1], np.empty(order)) for i in range(len(trials))]
    return bool(np.mean(reached) <= _SHORT_SHARE * order)


def fill_table_directly(
    given: Input, sources: Array | None, distance: Array, predecessor: Array | None, limit: float
) -> None:
    """By a search of the lists as they stand for each row. The graph is directed, and has no negative weights."""
    searches = _direct_search(given, limit)
    sources = np.arange(given.matrix.order) if sources is None else sources
    for row in _own_rows(given, len(sources)):
        searches.fill(sources[row : row + 1], distance[row], None if predecessor is None else predecessor[row])


def fill_table_by_bellman_ford(given: Input, sources: Array | None, distance: Array, predecessor: Array | None) -> None:
    """By a search for each row, which a rank makes on a graph of its own."""
    from mpigraph.algorithms.bfs.parents import parents_of

    team = given.team
    with team.turn(), team.together():
        graph = given.graph(team.alone)
        for row in _own_rows(given, len(distance)):
            source = np.array([row if sources is None else sources[row]])
            paths = mg.sssp(graph, source, method="bellman-ford", parents=graph.has_signed_floats)
            distance[row] = as_floats(paths.distance.local)
            if predecessor is None:
                continue
            if paths.parent is None:  # ties then go to the path with the fewest edges, as they do in `apsp`
                predecessor[row] = parents_of(graph, source, paths.distance.local, fewest=True)
            else:
                predecessor[row] = paths.parent.local


def _own_rows(given: Input, count: int) -> range:
    """The ranks take rows in turn."""
    return range(given.team.rank, count, given.team.size)


def _direct_search(given: Input, limit: float) -> DirectSearch:
    matrix = given.matrix.sparse()
    weights = np.ones(matrix.size) if matrix.weights is None else matrix.weights
    return DirectSearch(Replica(given.lists(), weights), limit)
