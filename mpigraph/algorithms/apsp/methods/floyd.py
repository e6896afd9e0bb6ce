"""Floyd's algorithm on a 2-D grid of ranks, a block of pivots at a time."""

from mpigraph.algorithms.apsp.methods.panels import (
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
from mpigraph.algorithms.apsp.methods.tile_costs import panel_cost
from mpigraph.algorithms.apsp.problem import Checkpoints, Problem, Rows
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.graph.tiles import Tiles


def floyd(problem: Problem) -> Rows:
    """For each block of b pivots: finish its row and column, broadcast them, and update every other tile.

    On an r × c grid: work n³/P, or half for an undirected graph; O(n/b) rounds; n²(1/r + 1/c) entries received;
    memory n²/P entries.
    """
    matrix, symmetric = problem.tiles(), not problem.graph.directed
    wanted = maintained(matrix, symmetric=symmetric)
    progress = problem.team.progress("floyd", matrix.count, "pivot blocks")
    for k in range(problem.checkpoints.restore([matrix], matrix.count), matrix.count):
        panels = _pivot_panels(matrix, k, symmetric)
        finish(relax(matrix, panels, wanted & ~crossing(matrix, k)))
        if problem.checkpoints.due():
            problem.checkpoints.save([matrix], k + 1)
        progress.reach(k + 1)
    if symmetric:
        fill_lower_half(matrix)
    return Rows.stored(matrix, problem)


def floyd_pipelined(problem: Problem) -> Rows:
    """As `floyd`, but the next pivots' row and column are updated first, and travel while the rest is computed.

    No rank waits for all others. The costs and the result are `floyd`'s, with communication hidden behind work.
    """
    matrix = problem.tiles()
    run_pipeline(matrix, problem.checkpoints, symmetric=not problem.graph.directed)
    return Rows.stored(matrix, problem)


def run_pipeline(matrix: Tiles, checkpoints: Checkpoints, *, symmetric: bool) -> None:
    wanted = maintained(matrix, symmetric=symmetric)
    progress = matrix.grid.team.progress("floyd-pipelined", matrix.count, "pivot blocks")
    panels = None
    for k in range(checkpoints.restore([matrix], matrix.count), matrix.count):
        panels = panels or _pivot_panels(matrix, k, symmetric)
        due, urgent, saving = wanted & ~crossing(matrix, k), crossing(matrix, k + 1), checkpoints.due()
        finish(relax(matrix, panels, due & urgent))
        rest = relax(matrix, panels, due & ~urgent)
        looks_ahead = k + 1 < matrix.count and not saving  # a checkpoint holds whole steps only
        panels = _pivot_panels(matrix, k + 1, symmetric, meanwhile=rest) if looks_ahead else None
        finish(rest)
        if saving:
            checkpoints.save([matrix], k + 1)
        progress.reach(k + 1)
    if symmetric:
        fill_lower_half(matrix)


def floyd_cost(shape: Shape, ranks: int) -> Cost:
    return panel_cost(shape, ranks, pivots=True)


floyd_pipelined_cost = floyd_cost


def _pivot_panels(matrix: Tiles, k: int, symmetric: bool, meanwhile: Work | None = None) -> Panels:
    close_cross(matrix, k, symmetric=symmetric, meanwhile=meanwhile)
    return broadcast_panels(matrix, k, meanwhile)
