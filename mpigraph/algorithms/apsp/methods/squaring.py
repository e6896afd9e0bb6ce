"""All pairs by repeated squaring of the weight matrix, in the (min, +) algebra."""

import math

import numpy as np

from mpigraph.algorithms.apsp.methods.panels import broadcast_panels, finish, relax
from mpigraph.algorithms.apsp.methods.tile_costs import panel_cost
from mpigraph.algorithms.apsp.problem import Problem, Rows
from mpigraph.algorithms.common.costs import Cost, Shape, log2


def squaring(problem: Problem) -> Rows:
    """D ← D ⊗ D doubles the number of edges that a path may have. Stops as soon as nothing changes.

    Each product is SUMMA on the r × c grid. For s <= log n products: work s n³/P; O(s n/b) rounds; s n²(1/r + 1/c)
    entries received; memory 2 n²/P entries.
    """
    team, square = problem.team, problem.tiles(copies=2)
    factor, everywhere = square.copy(), np.ones(square.local.shape[:2], bool)
    steps = max(problem.order - 2, 0).bit_length() * square.count
    progress = team.progress("squaring", steps, "panels (at most)")
    for step in range(problem.checkpoints.restore([factor, square], steps), steps):
        finish(relax(square, broadcast_panels(factor, step % square.count), everywhere))
        if (step + 1) % square.count == 0:
            if not team.any(not np.array_equal(factor.local, square.local)):
                break
            factor.local[:] = square.local
        if problem.checkpoints.due():
            problem.checkpoints.save([factor, square], step + 1)
        progress.reach(step + 1)
    return Rows.stored(square, problem)


def squaring_cost(shape: Shape, ranks: int) -> Cost:
    """With random weights a shortest path has up to 3.6 ln n edges, or 2 ln n where small integers tie. One more
    product finds no change."""
    edges = (
        shape.levels
        if shape.mesh or shape.weight_bytes == 0
        else (3.6 if shape.entry_bytes == 8 else 2) * math.log(shape.order + 1)
    )
    products = min(math.ceil(log2(edges)) + 1, math.ceil(log2(shape.order - 1)))
    return panel_cost(shape, ranks, products=products, copies=2)
