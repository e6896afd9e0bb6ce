"""Floyd's algorithm on a 2-D grid of ranks, a block of pivots at a time."""

from mpigraph.algorithms.apsp.panels import (
    Panels,
    Work,
    broadcast_panels,
    close_cross,
    crossing,
    fill_lower_half,
    finish,
    maintained,
    relax,
)
from mpigraph.algorithms.apsp.problem import Problem, Rows
from mpigraph.graph.tiles import Tiles


def floyd(problem: Problem) -> Rows:
    """For each block of b pivots: finish its row and column, broadcast them, and update every other tile.

    On an r × c grid: work n³/P, or half for an undirected graph; O(n/b) rounds; n²(1/r + 1/c) entries received;
    memory n²/P entries.
    """
    matrix, symmetric = problem.tiles(), not problem.graph.directed
    wanted = maintained(matrix, symmetric=symmetric)
    progress = problem.team.progress("floyd", matrix.count, "pivot blocks")
    for k in range(matrix.count):
        panels = _pivot_panels(matrix, k, symmetric)
        finish(relax(matrix, panels, wanted & ~crossing(matrix, k)))
        progress.reach(k + 1)
    return _rows(problem, matrix, symmetric)


def floyd_pipelined(problem: Problem) -> Rows:
    """As `floyd`, but the next pivots' row and column are updated first, and travel while the rest is computed.

    No rank waits for all others. The costs and the result are `floyd`'s, with communication hidden behind work.
    """
    matrix, symmetric = problem.tiles(), not problem.graph.directed
    run_pipeline(matrix, symmetric=symmetric)
    return _rows(problem, matrix, symmetric)


def run_pipeline(matrix: Tiles, *, symmetric: bool) -> None:
    wanted = maintained(matrix, symmetric=symmetric)
    progress = matrix.grid.team.progress("floyd-pipelined", matrix.count, "pivot blocks")
    panels = None
    for k in range(matrix.count):
        panels = panels or _pivot_panels(matrix, k, symmetric)
        due, urgent = wanted & ~crossing(matrix, k), crossing(matrix, k + 1)
        finish(relax(matrix, panels, due & urgent))
        rest = relax(matrix, panels, due & ~urgent)
        panels = _pivot_panels(matrix, k + 1, symmetric, meanwhile=rest) if k + 1 < matrix.count else None
        finish(rest)
        progress.reach(k + 1)


def _pivot_panels(matrix: Tiles, k: int, symmetric: bool, meanwhile: Work | None = None) -> Panels:
    close_cross(matrix, k, symmetric=symmetric, meanwhile=meanwhile)
    return broadcast_panels(matrix, k, meanwhile)


def _rows(problem: Problem, matrix: Tiles, symmetric: bool) -> Rows:
    if symmetric:
        fill_lower_half(matrix)
    return Rows(matrix.get_rows, problem.batch(), matrix.order**2 * matrix.local.itemsize // problem.team.size)
