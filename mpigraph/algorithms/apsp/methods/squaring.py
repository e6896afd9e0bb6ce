"""All pairs by repeated squaring of the weight matrix, in the (min, +) algebra."""

import math

import numpy as np

from mpigraph.algorithms.apsp.methods.panels import broadcast_panels, relaxation, run_to_completion
from mpigraph.algorithms.apsp.methods.tile_costs import panel_cost
from mpigraph.algorithms.apsp.methods.weight_matrix import weight_matrix
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.common.costs import Cost, Shape, log2


def squaring(problem: Problem) -> Rows:
    """D ← D ⊗ D doubles the number of edges that a path may have. Stops as soon as nothing changes.

    Each product is SUMMA on the r × c grid. For s <= log n products: work s n³/P; O(s n/b) rounds; s n²(1/r + 1/c)
    entries received; memory 2 n²/P entries.
    """
    team = problem.team
    square = weight_matrix(problem, copies=2)
    factor = square.copy()
    all_tiles = np.ones(square.local.shape[:2], bool)
    most_products = max(problem.order - 2, 0).bit_length()  # ⌈log₂(n - 1)⌉, as a path has at most n - 1 edges

    # A step is one pair of panels. They are counted across all products, so that a checkpoint can fall within one.
    steps = most_products * square.count
    progress = team.progress("squaring", steps, "panels (at most)")
    first_step = problem.checkpoints.restore([factor, square], steps)
    for step in range(first_step, steps):
        k = step % square.count
        run_to_completion(relaxation(square, broadcast_panels(factor, k), all_tiles))
        is_end_of_product = k == square.count - 1
        if is_end_of_product:
            has_changed = not np.array_equal(factor.local, square.local)
            if not team.any(has_changed):
                break
            factor.local[:] = square.local
        if problem.checkpoints.due():
            problem.checkpoints.save([factor, square], step + 1)
        progress.reach(step + 1)
    return Rows.stored(square, problem.batch_size())


def squaring_cost(shape: Shape, ranks: int) -> Cost:
    until_no_change = math.ceil(log2(_edges_on_longest_path(shape))) + 1  # the last one finds that nothing changes
    most_products = math.ceil(log2(shape.order - 1))
    return panel_cost(shape, ranks, products=min(until_no_change, most_products), copies=2)


def _edges_on_longest_path(shape: Shape) -> float:
    """With random weights a shortest path has up to 3.6 ln n edges, or 2 ln n where small integers tie."""
    is_unweighted = shape.weight_bytes == 0
    if shape.mesh or is_unweighted:
        return shape.levels
    has_small_integers = shape.entry_bytes != 8
    factor = 2 if has_small_integers else 3.6
    return factor * math.log(shape.order + 1)
