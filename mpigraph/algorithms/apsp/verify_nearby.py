"""Verifying sparse rows, by the rule of verify.py, in time that follows their entries and not the graph's size.

An edge that leaves a row's vertices must lead past its radius.
"""

import math
from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.scope import farthest_within
from mpigraph.algorithms.apsp.verify import SHORTER, TIGHT, compare, relative_slack
from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array, infinity, u64
from mpigraph.graph.graph import Replica
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import like

_OUTSIDE, _UNSEEN, _FOUND = range(3)  # the states of a vertex while one row is checked


class _Scratch(NamedTuple):
    distance: Array  # of the row's vertices
    states: Array
    stack: Array


def verify_nearby(problem: Problem, sources: Array, rows: SparseRows, radii: Array) -> None:
    """`rows` must have all vertices within their radii, by their positions. No weight may be negative. Collective."""
    team = problem.team
    order = problem.order
    limit = math.inf if problem.scope.limit is None else problem.scope.limit
    exact_limit = farthest_within(limit, infinity(problem.exact_type))  # which the problem's own type may not hold
    is_unbounded = radii == problem.farthest
    radii = np.where(is_unbounded, 0, radii).astype(problem.exact_type)
    radii[is_unbounded] = exact_limit
    slack = relative_slack(problem, rows.values.dtype)
    rows = rows._replace(values=rows.values.astype(problem.exact_type))
    require(team, (rows.values < 0) | (rows.values * (1 - slack) > radii[rows.rows()]), "a distance is out of range")
    scratch = _Scratch(np.empty(order, problem.exact_type), np.zeros(order, np.uint8), np.empty(order + 1, np.int64))
    improving_edges, unfounded = _explore(problem.graph.replica(), sources, rows, radii, slack, scratch)
    require(team, improving_edges, "an edge leads to a shorter distance")
    require(team, unfounded, "a distance is not that of any path")


@kernel
def _explore(
    graph: Replica, sources: Array, rows: SparseRows, radii: Array, slack: float, scratch: _Scratch
) -> tuple[int, int]:
    """Follow each row's tight edges. Returns how many edges improve on a row, and how many entries are not found."""
    offsets, neighbours, _ = graph.lists
    distance, states, stack = scratch
    improving_edges = unfounded = 0
    for row, source in enumerate(sources):
        start, stop = rows.starts[row], rows.starts[row + 1]
        for entry in range(start, stop):
            distance[rows.columns[entry]] = rows.values[entry]
            states[rows.columns[entry]] = _UNSEEN
        stack[0] = source
        height = 1
        if states[source] == _OUTSIDE or distance[source] != 0:
            unfounded += 1
            height = 0
        states[source] = _FOUND
        while height:
            height -= 1
            vertex = stack[height]
            for arc in range(u64(offsets[vertex]), u64(offsets[vertex + 1])):
                neighbour = neighbours[arc]
                weight = like(distance, graph.weights[arc])
                if states[neighbour] == _OUTSIDE:
                    verdict = compare(distance[vertex], weight, radii[row], slack)
                    improving_edges += verdict == SHORTER or (verdict == TIGHT and slack == 0)
                    continue
                verdict = compare(distance[vertex], weight, distance[neighbour], slack)
                improving_edges += verdict == SHORTER
                if verdict == TIGHT and states[neighbour] == _UNSEEN:
                    states[neighbour] = _FOUND
                    stack[height] = neighbour
                    height += 1
        for vertex in rows.columns[start:stop]:
            unfounded += states[vertex] != _FOUND
            states[vertex] = _OUTSIDE
        states[source] = _OUTSIDE
    return improving_edges, unfounded
