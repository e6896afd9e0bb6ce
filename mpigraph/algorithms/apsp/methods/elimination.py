"""All pairs of a sparse graph by vertex elimination, after Urakov and Timeryaev, with sweeps as in PHAST.

1. Vertices of low degree are removed one by one, and shortcuts keep the distances among the rest (`shortcuts.py`).
2. Floyd's algorithm finds all distances within the *core*, the vertices that are left.
3. Three sweeps find the distances from a batch of sources to all vertices.

Picture the removed vertices as a ladder, with the first at the bottom and the core on top. If a path dips to a vertex
below both of its neighbours on the path, then removing that vertex has joined those two by an edge at least as short.
So any vertex that a source reaches has a shortest path without dips, in three parts, of which any may be empty:

                     core ── cross ──> core
                    ↗                      ↘
              climb                          descend
            ↗                                        ↘
      source                                           target

Each part has its sweep. None needs a priority queue, as the ladder gives the order in which to take the vertices. That
order is the same for all sources, so a batch of them goes side by side, one in each *lane* of the vector instructions.

`descent.py` lays out the last sweep. Where only some targets are wanted, it visits only the vertices that lead to one.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.methods.descent import Descent, steps_to
from mpigraph.algorithms.apsp.methods.floyd import floyd_pipelined_cost, run_pipeline
from mpigraph.algorithms.apsp.methods.growing_lists import OUT, GrowingLists
from mpigraph.algorithms.apsp.methods.shortcuts import Reduction, removal_steps
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.common.costs import Cost, Shape, as_float64_updates
from mpigraph.arrays import Array, u64
from mpigraph.graph.matrix import transposed
from mpigraph.graph.tiles import Tiles
from mpigraph.kernels import lanes
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.minplus import aligned_empty, lower_row
from mpigraph.kernels.turning import lanes_to_rows
from mpigraph.parallel.copies import Copy, ranks_to_a_copy, require_copy_memory
from mpigraph.parallel.partition import Blocks, Grid

_STEPS_AHEAD = 8  # of the descent, at which a vertex's lanes are fetched into the cache


class _Sweep(NamedTuple):
    """The shortest paths found so far from one batch of sources."""

    distance: Array  # [vertex, lane], so that one edge is relaxed for all sources at once; stale until a vertex is set
    to_core: Array  # [lane, place in the core], so that one source takes in a whole row of the core's matrix at once
    climbed_to: Array  # for each vertex: whether the climb of any source has come to it, and so has set it
    unreachable: Any


def elimination(problem: Problem) -> Rows:
    """Remove vertices of low degree, solve the remaining core by Floyd, and sweep the removed vertices back.

    Every node removes the same vertices; Floyd is distributed, and the sources are shared out. Take s sources, a core
    of c vertices that a source enters at e of them, and f edges and shortcuts outside it. Work O((c³ + s (f + c e))/P),
    all in vector instructions; Floyd's rounds, and c² distances received; memory O(n) a rank and O(f + c²) a node.
    """
    reduction = problem.reduction()  # removes the vertices on first use; see shortcuts.py
    assert reduction is not None
    core_matrix = _solve_core(problem, reduction)
    distance = aligned_empty((problem.order, LANES), problem.dtype)
    to_core = np.empty((LANES, len(reduction.core)), problem.dtype)
    climb = problem.rounding(_climb)
    cross = problem.rounding(_cross)
    descend = problem.rounding(_descend)

    def sweep_to(targets: Array, steps: Array, sources: Array) -> Array:
        sweep = _Sweep(distance, to_core, np.zeros(problem.order, bool), problem.unreachable)
        sweep.climbed_to[sources] = True
        distance[sources] = problem.unreachable
        distance[sources, np.arange(len(sources))] = 0
        to_core[:] = problem.unreachable
        climb(reduction, sweep)
        cross(reduction.core, core_matrix, sweep, problem.is_signed)
        distance[reduction.core] = transposed(to_core)
        descend(reduction.descent, steps, sweep)
        rows = np.empty((len(sources), len(targets)), problem.dtype)
        lanes_to_rows(distance, targets, rows)
        return rows

    compute = partial(sweep_to, np.arange(problem.order), np.arange(len(reduction.removed)))
    targets = problem.scope.targets
    at_targets = None
    if targets is not None:
        at_targets = partial(sweep_to, targets, steps_to(reduction.descent, targets, problem.order))
    own_bytes = 2 * distance.nbytes  # with the rows that it is turned into
    shared_bytes = core_matrix.nbytes + 2 * reduction.lists.weights.nbytes
    held_bytes = own_bytes + shared_bytes // ranks_to_a_copy(problem.team, shared_bytes)
    return Rows(compute, LANES, held_bytes, at_targets=at_targets)


def elimination_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb."""
    rows = max(math.ceil(shape.sources / ranks), LANES)
    mean_degree = shape.fill / max(shape.order - shape.core, 1)  # of a vertex when it is removed
    ways_into_core = min(4 * mean_degree, shape.core)
    share_descended = math.sqrt(shape.width / max(shape.order, 1))  # the ways down to several targets overlap
    updates_a_row = share_descended * shape.fill + shape.core * ways_into_core

    transposing_steps = 0.3 * rows * shape.width

    core_bytes = shape.core**2 * shape.entry_bytes
    growing_list_bytes = 4 * shape.list_bytes + 32 * shape.fill

    floyd_on_core = floyd_pipelined_cost(replace(shape, order=shape.core, sources=0), ranks)
    return floyd_on_core + Cost(
        updates=as_float64_updates(5 * rows * updates_a_row, shape.entry_bytes),
        steps=transposing_steps + removal_steps(shape),
        filled=core_bytes,
        bytes=core_bytes * (1 - 1 / ranks),
        memory=3 * LANES * shape.order * shape.entry_bytes,
        node_memory=growing_list_bytes + core_bytes,
    )


def _solve_core(problem: Problem, reduction: Reduction) -> Array:
    """The distances within the core, for every rank to read. Rows and columns go by place in `reduction.core`."""
    _require_core_memory(problem, len(reduction.core))
    matrix = _core_weights(problem, reduction)
    run_pipeline(matrix, problem.checkpoints, symmetric=not problem.graph.directed)
    return _copy_to_nodes(problem, matrix)


def _require_core_memory(problem: Problem, core_order: int) -> None:
    team = problem.team
    copy_bytes = core_order**2 * problem.dtype.itemsize
    tile_bytes = copy_bytes * ranks_to_a_copy(team, copy_bytes) // team.size  # of the ranks that share one copy
    what = f"the core of {core_order:,} vertices that elimination leaves"
    require_copy_memory(team, copy_bytes + tile_bytes, what, "use dijkstra")


def _core_weights(problem: Problem, reduction: Reduction) -> Tiles:
    """The core's edges and shortcuts as a matrix on the process grid. Each rank makes an even share of the rows."""
    core_order = len(reduction.core)
    matrix = Tiles(Grid(problem.team), core_order, problem.dtype, problem.rounding)
    place_in_core = np.full(problem.order, -1)
    place_in_core[reduction.core] = np.arange(core_order)
    blocks = Blocks.even(problem.team, core_order)
    for step in blocks.steps(problem.batch_size()):
        places = blocks.mine()[step]
        rows = np.full((len(places), core_order), problem.unreachable)
        _lists_to_rows(reduction.lists, reduction.core[places], place_in_core, rows)
        matrix.put_rows(places, rows)
    return matrix


def _copy_to_nodes(problem: Problem, matrix: Tiles) -> Array:
    """The whole matrix. The ranks that share a copy of it each fetch some of the rows."""
    team = problem.team
    copy = Copy(team, (matrix.order, matrix.order), problem.dtype)
    mine = copy.rows().mine()
    batch_size = max(problem.batch_size() // team.size, matrix.side)
    for start in range(0, team.max(len(mine)), batch_size):  # fetching is collective, so all ranks take as many steps
        places = mine[start : start + batch_size]
        copy.values[places] = matrix.get_rows(places)
    return copy.seal()


@kernel
def _lists_to_rows(lists: GrowingLists, vertices: Array, place_in_core: Array, rows: Array) -> None:
    starts, degrees, _, neighbours, weights = lists
    for row, vertex in enumerate(vertices):
        rows[row, place_in_core[vertex]] = 0
        for entry in range(starts[vertex], starts[vertex] + degrees[vertex]):
            rows[row, place_in_core[neighbours[entry]]] = weights[entry, OUT]


@kernel
def _climb(reduction: Reduction, sweep: _Sweep) -> None:
    """From the bottom of the ladder up, each vertex that a source has come to offers its distances to those it lists.

    They all stand higher, so a vertex has had all its offers before its own turn.
    """
    starts, degrees, _, neighbours, weights = reduction.lists
    distance = sweep.distance
    for vertex in reduction.removed:
        if sweep.climbed_to[vertex]:
            here = lanes.load(distance, vertex)
            for entry in range(starts[vertex], starts[vertex] + degrees[vertex]):
                higher = neighbours[entry]
                offered = lanes.add(here, weights[entry, OUT])
                lanes.store(distance, higher, lanes.least(_by_climbing(sweep, higher), offered))
                sweep.climbed_to[higher] = True


@inline
def _by_climbing(sweep: _Sweep, vertex: int) -> Any:
    """A vertex's lanes, as far as the climb has set them."""
    if sweep.climbed_to[vertex]:
        return lanes.load(sweep.distance, vertex)
    return lanes.repeated(sweep.distance, sweep.unreachable)


@kernel
def _cross(core: Array, core_matrix: Array, sweep: _Sweep, is_signed: bool) -> None:
    """Fill `to_core`: extend each climb that has come to the core by the distances onward from its entrance.

    An entrance is skipped if an earlier one leads to it as cheaply, for then that one serves all the core as well. This
    does not hold where sums can cancel, as the earlier path might round worse.
    """
    distance, to_core, climbed_to, _ = sweep
    for place, entrance in enumerate(core):
        if climbed_to[entrance]:
            for lane in range(LANES):
                by_climbing = distance[entrance, lane]
                if by_climbing < to_core[lane, place] or (is_signed and by_climbing < np.inf):
                    lower_row(to_core[lane], by_climbing, core_matrix[place])


@kernel
def _descend(descent: Descent, steps: Array, sweep: _Sweep) -> None:
    """From the top of the ladder down, each vertex takes the best way in from those above it, which are final."""
    vertices, offsets, tails, weights = descent
    distance = sweep.distance
    for place, step in enumerate(steps):
        lanes.prefetch(distance, vertices[steps[min(place + _STEPS_AHEAD, len(steps) - 1)]])
        best = _by_climbing(sweep, vertices[step])
        for edge in range(u64(offsets[step]), u64(offsets[step + 1])):
            best = lanes.least(best, lanes.add(lanes.load(distance, tails[edge]), weights[edge]))
        lanes.store(distance, vertices[step], best)
