"""The matrix of edge weights, from which Floyd's algorithm and squaring start."""

import math

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.arrays import Array
from mpigraph.graph.edges import Edges
from mpigraph.graph.tiles import Tiles, tile_side
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Grid


def weight_matrix(problem: Problem, copies: int = 1) -> Tiles:
    """On the process grid, with zeros on its diagonal. There must be memory for as many `copies` as the method uses."""
    _require_room(problem, copies)
    matrix = Tiles(Grid(problem.team), problem.order, problem.dtype, problem.rounding)
    blocks = problem.graph.blocks
    for step in blocks.steps(problem.batch_size()):
        vertices = blocks.start + np.arange(step.start, step.stop)
        matrix.put_rows(vertices, _weight_rows(problem, step, vertices))
    return matrix


def _require_room(problem: Problem, copies: int) -> None:
    order = problem.order
    side = tile_side(order)
    padded_order = math.ceil(order / side) * side
    size = copies * padded_order**2 * problem.dtype.itemsize
    if problem.graph.matrix is not None:
        size += order**2 * problem.graph.matrix.itemsize
    what = f"the {order:,} × {order:,} {problem.dtype} matrix"
    require_memory(problem.team, size, what, "use --method dijkstra, which holds only a few rows at a time")


def _weight_rows(problem: Problem, step: slice, vertices: Array) -> Array:
    """The rows of these vertices, which are the part `step` of this rank's block."""
    stored = problem.searched.matrix
    if stored is not None and not problem.is_reweighted:
        rows = problem.narrowed(stored[step])
    else:
        rows = _rows_from_lists(problem, step, vertices)
    rows[np.arange(len(vertices)), vertices] = 0
    return rows


def _rows_from_lists(problem: Problem, step: slice, vertices: Array) -> Array:
    lists = problem.searched.outgoing()
    offsets = lists.offsets[step.start : step.stop + 1]
    arcs = slice(offsets[0], offsets[-1])
    row_of_arc = np.repeat(np.arange(len(vertices)), np.diff(offsets))
    heads = lists.vertex_of[lists.neighbours[arcs]]
    weights = lists.weights[arcs]
    if problem.is_reweighted:
        weights = problem.reweighted(Edges(vertices[row_of_arc], heads, weights))
    rows = np.full((len(vertices), problem.order), problem.unreachable)
    rows[row_of_arc, heads] = problem.narrowed(weights)
    return rows
