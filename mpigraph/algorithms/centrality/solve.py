from typing import Any

import numpy as np

from mpigraph.algorithms.apsp import METHODS
from mpigraph.algorithms.apsp.problem import Problem, Rows
from mpigraph.algorithms.apsp.rows.batches import Batch, measured_rows
from mpigraph.algorithms.apsp.solve import set_up_problem
from mpigraph.algorithms.common.result import Result
from mpigraph.arrays import Array, sum_type
from mpigraph.graph.graph import Graph
from mpigraph.graph.summary import command
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.files import PathLike
from mpigraph.parallel.memory import limited
from mpigraph.parallel.partition import Blocks

_LANES = 64  # partial sums: a fixed number, so that vector instructions leave the order of additions alone


class Centrality(Result):
    """For each vertex, over the r vertices that it reaches (itself included, as `reached` counts them):

    `eccentricity`, the largest distance; `closeness`, (r - 1)/sum × (r - 1)/(n - 1), or 0 where the sum is not
    positive; and `harmonic`, the sum of 1/distance over the distances that are not 0.
    """

    def __init__(self, graph: Graph, problem: Problem, method: str, rows: Rows) -> None:
        super().__init__(graph, method)
        self._problem, self._rows = problem, rows
        table = measured_rows(problem, rows, np.arange(problem.order), _measure, 4, np.dtype(np.int64))
        reached, farthest, closeness, harmonic = (
            Blocks.even(self._team, problem.order).route_to(graph.blocks).send(table).T
        )
        self.reached = graph.per_vertex(reached.copy())
        self.eccentricity = graph.per_vertex(farthest.view(problem.exact_type).astype(sum_type(graph.weight_type)))
        self.closeness = graph.per_vertex(closeness.view(np.float64).copy())
        self.harmonic = graph.per_vertex(harmonic.view(np.float64).copy())
        self.summary["diameter"] = self._team.max(self.eccentricity.local.max(initial=0))
        self.summary |= problem.checkpoints.summary()
        self._clear_checkpoints = problem.checkpoints.clear

    def _verify(self) -> None:
        from mpigraph.algorithms.centrality.verify import verify_centrality

        measures = self.reached, self.eccentricity, self.closeness, self.harmonic
        verify_centrality(self._problem, self._rows, self.graph.blocks, *(measure.local for measure in measures))

    def _columns(self) -> dict[str, Any]:
        names = "reached", "eccentricity", "closeness", "harmonic"
        return {"vertex": self._vertex_names()} | {name: getattr(self, name).local for name in names}


@command
def centrality(
    graph: Graph,
    *,
    method: str = "auto",
    incoming: bool = False,
    memory: int | str | None = None,
    group_size: int | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_every: float = 600,
) -> Centrality:
    """Eccentricity, closeness and harmonic centrality, and the diameter. The other options are those of `apsp`.

    Distances run from each vertex. With `incoming` they run to it, as in NetworkX's closeness and harmonic centrality.

    >>> import mpigraph as mg
    >>> result = mg.centrality(mg.from_edges([0, 1], [1, 2], directed=False))
    >>> result.harmonic.allgather().tolist(), result.summary["diameter"]
    ([1.5, 2.0, 1.5], 2)
    """
    measured, sources = graph.reversed() if incoming else graph, np.arange(graph.vertex_count)
    with limited(memory):
        problem, method = set_up_problem(
            measured, sources, method, group_size, "centrality", checkpoint, checkpoint_every
        )
        with problem.checkpoints:
            return Centrality(graph, problem, method, METHODS[method](problem))


def _measure(batch: Batch) -> Array:
    """Four numbers for each row, as 64-bit words."""
    others, _, farthest, high, low = batch.table().T
    total, harmonic = high * 2.0**32 + low, np.empty(len(others))
    share = np.divide(others, total, out=np.zeros(len(others)), where=total > 0)
    _add_reciprocals(batch.values, batch.none, np.empty(_LANES), harmonic)
    columns = others.astype(np.int64) + 1, np.maximum(farthest, 0), share * (others / max(batch.values.shape[1] - 1, 1))
    return np.column_stack([column.view(np.int64) for column in (*columns, harmonic)])


@kernel
def _add_reciprocals(rows: Array, none: Any, partial: Array, sums: Array) -> None:
    for i in range(len(rows)):
        partial[:] = 0
        for start in range(0, rows.shape[1], _LANES):
            run = rows[i, start : start + _LANES]
            for lane in range(len(run)):
                partial[lane] += 1.0 / run[lane] if (run[lane] != 0) & (run[lane] != none) else 0.0
        sums[i] = 0
        for value in partial:
            sums[i] += value
