"""The diameter and the radius from a few searches, after Takes and Kosters, and Dragan, Habib and Viennot."""

import numpy as np

from mpigraph.algorithms.diameter.bounds import NOBODY, Bounds
from mpigraph.algorithms.diameter.sides import FEW_VERTICES
from mpigraph.arrays import distinct
from mpigraph.graph.graph import Graph

_TRIAL_SEARCHES = 8  # after each so many, their progress is judged; after half as many if nearly all vertices are open
# All pairs give so many rows in the time of one search, after preparing for as long as so many searches take.
_ROWS_A_SEARCH = 64
_SEARCHES_TO_PREPARE = 24
_NEARLY_ALL = 0.75
_MOST_VERTICES_FOR_FLOYD = 4096  # it is done with such a matrix in the time of a few dozen searches


def bounding(graph: Graph) -> Bounds:
    """Searches from the rim raise the lower bounds, and searches from the middle lower the upper ones, until they meet.

    It costs as many searches as that takes, which is a few dozen on real graphs; and 80 bytes for each own vertex. The
    vertices whose bounds do not close are left to a method for all pairs.
    """
    bounds = Bounds(graph)
    is_small_matrix = graph.is_dense_matrix and graph.vertex_count <= _MOST_VERTICES_FOR_FLOYD
    if not graph.has_negative_weights and not is_small_matrix:
        _narrow_down(bounds)
    sources = bounds.sources.rows if bounds.open_count() else bounds.sources.rows[:0]
    sources = distinct(np.concatenate([sources, bounds.may_be_centres()]))
    if graph.team.sum(len(sources)) > _NEARLY_ALL * graph.vertex_count:
        sources = np.arange(graph.blocks.count)  # so that the method is that of `centrality`, and no slower
    bounds.search_all(bounds.sources, sources)
    return bounds


def _narrow_down(bounds: Bounds) -> None:
    """*Strays* reach no pivot, as the vertices of small pieces do not, and they keep other bounds from closing."""
    bounds.begin()
    _search_from_the_middle(bounds, _hub(bounds))
    for side in bounds.sides():
        if _TRIAL_SEARCHES < bounds.team.sum(len(side.strays())) < FEW_VERTICES * bounds.blocks.total:
            bounds.search_all(side, side.strays())
    bounds.tighten()
    _search_while_it_pays(bounds)

    strays = bounds.team.sum(len(bounds.sources.strays()))
    if bounds.open_count() and bounds.sources.count() - strays > _SEARCHES_TO_PREPARE * _ROWS_A_SEARCH:
        searches = bounds.searches
        bounds.search_all(bounds.sources, bounds.sources.strays())
        if 2 * bounds.team.sum(len(bounds.targets.strays())) < bounds.sources.count():
            bounds.search_all(bounds.targets, bounds.targets.strays())
        if bounds.searches > searches:
            bounds.tighten()
            _search_while_it_pays(bounds)


def _search_while_it_pays(bounds: Bounds) -> None:
    progress = bounds.team.progress("diameter", None, "searches")
    left = _left(bounds)
    while left:
        begun_at, left_before = bounds.searches, left
        trial = _TRIAL_SEARCHES // 2 if bounds.open_count() > _NEARLY_ALL * bounds.blocks.total else _TRIAL_SEARCHES
        while left and bounds.searches < begun_at + trial:
            _search_from_the_middle(bounds, _search_from_the_rim(bounds))
            left = _left(bounds)
            progress.reach(bounds.searches)
        closed_by_a_search = (left_before - left) / (bounds.searches - begun_at)
        if left > closed_by_a_search * (_SEARCHES_TO_PREPARE + left / _ROWS_A_SEARCH):
            return


def _left(bounds: Bounds) -> int:
    return bounds.open_count() + bounds.team.sum(len(bounds.may_be_centres()))


def _hub(bounds: Bounds) -> int:
    rows = bounds.sources.rows
    return bounds.greatest(rows, bounds.sources.graph.out_degrees()[rows])[1]


def _search_from_the_middle(bounds: Bounds, middle: int) -> None:
    """From a possible centre if there is one. If it proves to be none, the vertex farthest from it shows why."""
    rows = bounds.may_be_centres()
    _, centre = bounds.greatest(rows, -bounds.lower[rows])
    vertex = centre if centre != NOBODY and bounds.searches else middle
    if vertex == NOBODY:
        return
    farthest = bounds.pivot_on(vertex)
    if bounds.team.any(len(bounds.may_be_centres())):
        bounds.search(bounds.targets, farthest)
    bounds.tighten()


def _search_from_the_rim(bounds: Bounds) -> int:
    """From the open vertex of each side that could have the longest path. Returns a middle of such a path."""
    for side in bounds.sides():
        if not bounds.open_count():
            return NOBODY
        _, vertex = bounds.greatest(side.rows, side.estimates(bounds.opposite(side)))
        distance, eccentricity, _ = bounds.search(side, vertex)
        bounds.tighten()
    rows = np.flatnonzero((distance <= eccentricity - bounds.lower) & ~bounds.is_searched)
    return bounds.greatest(rows, -bounds.lower[rows])[1]
