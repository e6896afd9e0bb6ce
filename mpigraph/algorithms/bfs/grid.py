"""Breadth-first search on a 2-D grid of ranks, after Yoo et al."""

import math

import numpy as np

from mpigraph.algorithms.bfs.wave import Wave, wave_cost
from mpigraph.algorithms.costs import Cost, Shape
from mpigraph.arrays import Array
from mpigraph.graph.checkerboard import checkerboard
from mpigraph.graph.graph import Graph
from mpigraph.parallel.partition import grid_shape


def bfs_2d(graph: Graph, sources: Array, ceiling: int) -> tuple[Array, Array]:
    """Expand the frontier along the grid's columns, follow the arcs at hand, and fold the finds along its rows.

    A rank talks to r + c - 2 others, not P - 1, and runs ahead through its own vertices as in `1d`. Work
    O(m/P + n/c); at most two exchanges a level; O(n/r + n/c) bytes in all; memory O((n + m)/P).
    """
    board, blocks = checkerboard(graph), graph.blocks
    wave = Wave(board.lists, board.vertex_of, blocks.total, ceiling, quiet=slice(0, 0))
    frontier = board.slots_of(sources[blocks.holds(sources)])
    wave.start(frontier)
    while True:
        wave.offer(*board.expand(frontier, wave.labels[frontier]))
        due = graph.team.min(wave.lowest()[0])
        if wave.is_over(due):
            return wave.outcome(board.own)
        found = wave.advance(due)
        is_own = (found >= board.own.start) & (found < board.own.stop)
        foreign = found[~is_own]
        frontier = np.concatenate([found[is_own], wave.offer(*board.fold(foreign, wave.labels[foreign]))])


def bfs_2d_cost(shape: Shape, ranks: int) -> Cost:
    """A rank hears of every vertex in its grid column, and finds some of those in its grid row."""
    (height, width), own = grid_shape(ranks), shape.order / ranks
    found = shape.ghosts(width) if shape.mesh else own * (width - 1) * -math.expm1(-shape.degree / width)
    search = wave_cost(shape, ranks, found + own * (height - 1), height + width)
    return search + Cost(steps=30 * own * height, rounds=search.rounds, memory=2.5 * shape.list_bytes / ranks)
