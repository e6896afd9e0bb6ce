"""Floyd's algorithm on a 2-D grid of ranks, a block of pivots at a time. `panels.py` holds its steps."""

from mpigraph.algorithms.apsp.methods.panels import (
    Panels,
    Work,
    broadcast_panels,
    close_cross,
    fill_lower_half,
    relaxation,
    run_to_completion,
    tiles_in_cross,
    tiles_to_maintain,
)
from mpigraph.algorithms.apsp.methods.tile_costs import panel_cost
from mpigraph.algorithms.apsp.methods.weight_matrix import weight_matrix
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.checkpoint_interface import Checkpoints
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.graph.tiles import Tiles


def floyd(problem: Problem) -> Rows:
    """For each block of b pivots: finish its row and column, broadcast them, and update every other tile.

    On an r × c grid: work n³/P, or half for an undirected graph; O(n/b) rounds; n²(1/r + 1/c) entries received;
    memory n²/P entries.
    """
    matrix = weight_matrix(problem)
    symmetric = not problem.graph.directed
    maintained = tiles_to_maintain(matrix, symmetric=symmetric)
    progress = problem.team.progress("floyd", matrix.count, "pivot blocks")
    first_block = problem.checkpoints.restore([matrix], matrix.count)
    for k in range(first_block, matrix.count):
        panels = _pivot_panels(matrix, k, symmetric)
        outside_cross = maintained & ~tiles_in_cross(matrix, k)
        run_to_completion(relaxation(matrix, panels, outside_cross))
        if problem.checkpoints.due():
            problem.checkpoints.save([matrix], k + 1)
        progress.reach(k + 1)
    if symmetric:
        fill_lower_half(matrix)
    return Rows.stored(matrix, problem.batch_size())


def floyd_pipelined(problem: Problem) -> Rows:
    """As `floyd`, but the next pivots' row and column are updated first, and travel while the rest is computed.

    No rank waits for all others. The costs and the result are `floyd`'s, with communication hidden behind work.
    """
    matrix = weight_matrix(problem)
    run_pipeline(matrix, problem.checkpoints, symmetric=not problem.graph.directed)
    return Rows.stored(matrix, problem.batch_size())


def run_pipeline(matrix: Tiles, checkpoints: Checkpoints, *, symmetric: bool) -> None:
    """Turn a matrix of weights into one of distances, in place."""
    maintained = tiles_to_maintain(matrix, symmetric=symmetric)
    progress = matrix.grid.team.progress("floyd-pipelined", matrix.count, "pivot blocks")
    first_block = checkpoints.restore([matrix], matrix.count)
    panels = None  # those of block k, if the step before has looked ahead
    for k in range(first_block, matrix.count):
        if panels is None:
            panels = _pivot_panels(matrix, k, symmetric)
        is_saving = checkpoints.due()
        outside_cross = maintained & ~tiles_in_cross(matrix, k)
        next_cross = tiles_in_cross(matrix, k + 1)

        run_to_completion(relaxation(matrix, panels, outside_cross & next_cross))
        rest = relaxation(matrix, panels, outside_cross & ~next_cross)
        looks_ahead = k + 1 < matrix.count and not is_saving  # a checkpoint holds whole steps only
        panels = _pivot_panels(matrix, k + 1, symmetric, meanwhile=rest) if looks_ahead else None
        run_to_completion(rest)

        if is_saving:
            checkpoints.save([matrix], k + 1)
        progress.reach(k + 1)
    if symmetric:
        fill_lower_half(matrix)


def floyd_cost(shape: Shape, ranks: int) -> Cost:
    return panel_cost(shape, ranks, pivots=True)


floyd_pipelined_cost = floyd_cost


def _pivot_panels(matrix: Tiles, k: int, symmetric: bool, meanwhile: Work | None = None) -> Panels:
    """Finish cross k, and return this rank's part of it."""
    close_cross(matrix, k, symmetric=symmetric, meanwhile=meanwhile)
    return broadcast_panels(matrix, k, meanwhile)
