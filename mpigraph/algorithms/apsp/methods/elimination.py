"""All pairs of a sparse graph by vertex elimination, after Urakov and Timeryaev, with sweeps as in PHAST."""

from dataclasses import replace

import numpy as np

from mpigraph.algorithms.apsp.methods.floyd import floyd_pipelined_cost, run_pipeline
from mpigraph.algorithms.apsp.methods.shortcuts import IN, OUT, Neighbours, Reduction
from mpigraph.algorithms.apsp.problem import Problem, Rows
from mpigraph.algorithms.common.costs import Cost, Shape, as_float64_updates
from mpigraph.arrays import Array, u64
from mpigraph.graph.matrix import transposed
from mpigraph.graph.tiles import Tiles
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.minplus import aligned_empty, lower_row
from mpigraph.parallel.copies import Copy, ranks_to_a_copy, require_copy_memory
from mpigraph.parallel.partition import Blocks, Grid

_LANES = 32  # sources that are swept together


def elimination(problem: Problem) -> Rows:
    """Remove vertices of low degree, solve the remaining core by Floyd, and sweep the removed vertices back.

    A path climbs from its source through later and later removed vertices, may cross the core, and descends again.
    Every node removes the same vertices; Floyd is distributed, and the sources are shared out. For s sources, a core
    of c vertices and f edges and shortcuts outside it: work O((c³ + s (f + c · entries))/P), all in vector
    instructions; Floyd's rounds and c² entries received; memory O(n) a rank and O(f + c²) a node.
    """
    reduction, rounding = problem.reduction, problem.rounding
    core = _solve_core(problem, reduction)
    table, across = aligned_empty((problem.order, _LANES), problem.dtype), np.empty((_LANES, len(core)), problem.dtype)

    def compute(sources: Array) -> Array:
        table[:] = across[:] = problem.none
        table[sources, np.arange(len(sources))] = 0
        touched = np.zeros(problem.order, bool)
        touched[sources] = True
        rounding(_climb)(reduction.lists, reduction.removed, touched, table)
        rounding(_cross)(core, reduction.core, touched, table, across, problem.is_signed)
        table[reduction.core] = transposed(across)
        rounding(_descend)(reduction.lists, reduction.removed, table)
        return transposed(table)[: len(sources)]

    shared = core.nbytes + 2 * reduction.lists.weights.nbytes
    return Rows(compute, _LANES, 2 * table.nbytes + shared // ranks_to_a_copy(problem.team, shared))


def elimination_cost(shape: Shape, ranks: int) -> Cost:
    rows, width = max(-(-shape.sources // ranks), _LANES), shape.fill / max(shape.order - shape.core, 1)
    core = floyd_pipelined_cost(replace(shape, order=shape.core, sources=0), ranks)
    sweeps = as_float64_updates(5 * rows * (shape.fill + shape.core * min(4 * width, shape.core)), shape.entry_bytes)
    copy = shape.core**2 * shape.entry_bytes
    tables = 3 * _LANES * shape.order * shape.entry_bytes
    shared = 4 * shape.list_bytes + 32 * shape.fill + copy
    steps = 0.3 * rows * shape.order + 8 * shape.fill * width + 20 * shape.arcs
    return core + Cost(sweeps, steps, copy, 0, copy * (1 - 1 / ranks), tables, shared)


def _solve_core(problem: Problem, reduction: Reduction) -> Array:
    """The core's distances, for every rank to read."""
    team, order = problem.team, len(reduction.core)
    what = f"the core of {order:,} vertices that elimination leaves"
    size = order**2 * problem.dtype.itemsize
    tiles = size * ranks_to_a_copy(team, size) // team.size  # of the ranks that share one copy
    require_copy_memory(team, size + tiles, what, "use dijkstra")
    matrix, blocks = Tiles(Grid(team), order, problem.dtype, problem.rounding), Blocks.even(team, order)
    place = np.full(problem.order, -1)
    place[reduction.core] = np.arange(order)
    for step in blocks.steps(problem.batch()):
        positions = blocks.mine()[step]
        rows = np.full((len(positions), order), problem.none)
        _spread_lists(reduction.lists, reduction.core[positions], place, rows)
        matrix.put_rows(positions, rows)
    run_pipeline(matrix, problem.checkpoints, symmetric=not problem.graph.directed)
    core = Copy(team, (order, order), problem.dtype)
    mine, batch = core.rows().mine(), max(problem.batch() // team.size, matrix.side)
    for start in range(0, team.max(len(mine)), batch):
        core.values[mine[start : start + batch]] = matrix.get_rows(mine[start : start + batch])
    return core.seal()


@kernel
def _spread_lists(lists: Neighbours, vertices: Array, place: Array, rows: Array) -> None:
    for i, vertex in enumerate(vertices):
        rows[i, place[vertex]] = 0
        for at in range(lists.starts[vertex], lists.starts[vertex] + lists.sizes[vertex]):
            rows[i, place[lists.others[at]]] = lists.weights[at, OUT]


@kernel
def _climb(lists: Neighbours, removed: Array, touched: Array, table: Array) -> None:
    for vertex in removed:
        if touched[vertex]:
            for at in range(lists.starts[vertex], lists.starts[vertex] + lists.sizes[vertex]):
                touched[lists.others[at]] = True
                lower_row(table[lists.others[at]], lists.weights[at, OUT], table[vertex])


@kernel
def _cross(core: Array, vertices: Array, touched: Array, table: Array, across: Array, is_signed: bool) -> None:
    """A way into the core is skipped if an earlier one leads there as cheaply; but not where sums can cancel, as the
    earlier path might round worse.
    """
    for place, vertex in enumerate(vertices):
        if touched[vertex]:
            for lane in range(_LANES):
                if table[vertex, lane] < across[lane, place] or (is_signed and table[vertex, lane] < np.inf):
                    lower_row(across[lane], table[vertex, lane], core[place])


@kernel
def _descend(lists: Neighbours, removed: Array, table: Array) -> None:
    for vertex in removed[::-1]:
        for at in range(u64(lists.starts[vertex]), u64(lists.starts[vertex] + lists.sizes[vertex])):
            lower_row(table[vertex], lists.weights[at, IN], table[lists.others[at]])
