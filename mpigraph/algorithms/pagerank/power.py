"""Power iteration: take steps of the walk from the uniform vector, until the ranks stop changing."""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.pagerank.product import WHOLE, Product, in_units
from mpigraph.algorithms.pagerank.walk import NoConvergenceError, Walk
from mpigraph.arrays import Array, u64
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.graph.hubs import Hubs
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import like

_LARGEST_TOTAL_WEIGHT = 1e280  # and its inverse is the least, so that a vertex's share stays a normal float


class _Vertices(NamedTuple):
    """An item for each own vertex."""

    pagerank: Array
    units_a_weight: Array  # what a rank of 1 would send for each unit of weight; 0 for a *dangling* vertex
    shares: Array  # what it does send


def power_iteration(graph: Graph, walk: Walk, product: Product) -> tuple[Array, int]:
    """This rank's vertices' ranks, and the number of steps."""
    team = graph.team
    count = graph.blocks.count
    has_weights = _whole_lists(graph).stored_weights is not None
    uniform = np.full(count, 1 / max(graph.vertex_count, 1))
    vertices = _Vertices(uniform, _units_a_weight(graph), np.empty(count, np.float64 if has_weights else np.int64))
    loop_rows, loop_weights = _own_loops(graph)
    progress = team.progress("pagerank", walk.iterations, "steps")

    dangling = team.sum(_share_out(vertices, has_weights))
    for step in range(1, walk.most_steps + 1):
        arrived = product(vertices.shares)
        arrived[loop_rows] += np.rint(vertices.shares[loop_rows] * loop_weights).astype(np.int64)
        jumping = 1 - walk.damping + walk.damping * (dangling / WHOLE)
        own_change = _take_step(vertices.pagerank, arrived, walk.landing, walk.damping, jumping)
        change, dangling = team.sums(own_change, _share_out(vertices, has_weights))
        progress.reach(step)
        if walk.iterations is None and change / WHOLE <= walk.tolerance:
            return vertices.pagerank, step
    if walk.iterations is None:
        remedy = "Lower --damping, raise --tolerance, or give --iterations"
        problem = f"the ranks do not converge: step {step:,} changed them by {change / WHOLE:.1g}"
        raise NoConvergenceError(f"{problem}. {remedy}")
    return vertices.pagerank, walk.most_steps


def _own_loops(graph: Graph) -> tuple[Array, Array]:
    """The rows and the weights of the self loops, which no layout holds."""
    rows = graph.loops.sources.astype(np.int64) - graph.blocks.start
    return rows, np.ones(len(rows)) if graph.loops.weights is None else graph.loops.weights


def _units_a_weight(graph: Graph) -> Array:
    outgoing = _whole_lists(graph)
    totals = outgoing.degrees().astype(np.float64)
    if outgoing.stored_weights is not None:
        _add_up_weights(outgoing.offsets, outgoing.stored_weights, totals)
    if graph.hubs is not None:
        is_own = graph.blocks.holds(graph.hubs.vertices)
        totals[graph.hubs.vertices[is_own].astype(np.int64) - graph.blocks.start] = _weights_of(graph.hubs)[is_own]
    loop_rows, loop_weights = _own_loops(graph)
    with np.errstate(over="ignore"):
        totals[loop_rows] += loop_weights
    is_extreme = (totals > _LARGEST_TOTAL_WEIGHT) | ((totals > 0) & (totals < 1 / _LARGEST_TOTAL_WEIGHT))
    if graph.team.any(is_extreme.any()):
        raise InputError("some vertex's weights add up to more than 1e280, or less than 1e-280. Scale the weights")
    return np.divide(WHOLE, totals, out=np.zeros(len(totals)), where=totals > 0)


def _whole_lists(graph: Graph) -> Adjacency:
    return graph.outgoing() if graph.hubs is None else graph.hubs.others


def _weights_of(hubs: Hubs) -> Array:
    """Each one's total. The ranks add their parts in turn, so that floats round as they would in a whole list."""
    team = hubs.blocks.team
    totals = np.zeros(len(hubs.vertices)) if team.is_root else team.receive(np.float64, team.rank - 1)
    weights = 1.0 if hubs.arcs.weights is None else hubs.arcs.weights.astype(np.float64)
    with np.errstate(over="ignore"):
        np.add.at(totals, hubs.vertices.searchsorted(hubs.arcs.sources), weights)
    if team.rank < team.size - 1:
        team.send(totals, team.rank + 1)
    return team.broadcast(totals, team.size - 1)


@kernel
def _add_up_weights(offsets: Array, weights: Array, totals: Array) -> None:
    for row in range(len(totals)):
        total = 0.0
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            total += weights[arc]
        totals[row] = total


@kernel
def _share_out(vertices: _Vertices, has_weights: bool) -> int:
    """Set the shares from the ranks. Returns the units that the dangling vertices hold."""
    pagerank, units_a_weight, shares = vertices
    for_rounding = 0.0 if has_weights else 0.5  # shares that are integers are cut off
    dangling = 0
    for row in range(len(pagerank)):
        shares[row] = like(shares, pagerank[row] * units_a_weight[row] + for_rounding)
        dangling += in_units(pagerank[row] * WHOLE) if units_a_weight[row] == 0 else 0
    return dangling


@kernel
def _take_step(pagerank: Array, arrived: Array, landing: Array, damping: float, jumping: float) -> int:
    """`jumping` is the share of all rank that jumps. Returns the sum of the changes, in units."""
    change = 0
    for row in range(len(pagerank)):
        new_rank = arrived[row] * (damping / WHOLE) + jumping * landing[row]
        change += in_units(abs(new_rank - pagerank[row]) * WHOLE)
        pagerank[row] = new_rank
    return change
