"""The entry point `centrality`, and its result."""

from typing import Any

import numpy as np

from mpigraph.algorithms.apsp import METHODS
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.batches import measured_rows
from mpigraph.algorithms.apsp.rows.checkpoint_interface import CheckpointOptions
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.apsp.solve import set_up_problem
from mpigraph.algorithms.centrality.measures import AS_WORDS, Measures
from mpigraph.algorithms.common.result import Result
from mpigraph.arrays import sum_type
from mpigraph.graph.graph import Graph
from mpigraph.graph.summary import command
from mpigraph.parallel.files import PathLike
from mpigraph.parallel.memory import limited
from mpigraph.parallel.partition import Blocks


class Centrality(Result):
    """For each vertex, over the r vertices that it reaches (itself included, as `reached` counts them):

    `eccentricity`, the largest distance; `closeness`, (r - 1)/sum × (r - 1)/(n - 1), or 0 where the sum is not
    positive; and `harmonic`, the sum of 1/distance over the distances that are not 0.
    """

    def __init__(self, graph: Graph, problem: Problem, method: str, rows: Rows) -> None:
        super().__init__(graph, method)
        self._problem = problem
        self._rows = rows
        table = measured_rows(problem, rows, np.arange(problem.order), AS_WORDS)
        # The sources were shared evenly, but a result's arrays lie in the graph's own blocks.
        to_owners = Blocks.even(self._team, problem.order).route_to(graph.blocks)
        words = Measures(*to_owners.send(table).T)

        eccentricity = words.eccentricity.view(problem.exact_type)
        self.reached = graph.per_vertex(words.reached.copy())
        self.eccentricity = graph.per_vertex(eccentricity.astype(sum_type(graph.weight_type)))
        self.closeness = graph.per_vertex(words.closeness.view(np.float64).copy())
        self.harmonic = graph.per_vertex(words.harmonic.view(np.float64).copy())
        self.summary["diameter"] = self._team.max(self.eccentricity.local.max(initial=0))
        self.summary |= problem.checkpoints.summary()
        self._clear_checkpoints = problem.checkpoints.clear

    def _own_measures(self) -> Measures:
        return Measures(self.reached.local, self.eccentricity.local, self.closeness.local, self.harmonic.local)

    def _verify(self) -> None:
        from mpigraph.algorithms.centrality.verify import verify_centrality

        verify_centrality(self._problem, self._rows, self.graph.blocks, self._own_measures())

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._vertex_names()} | self._own_measures()._asdict()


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
    measured = graph.reversed() if incoming else graph
    sources = np.arange(graph.vertex_count)
    saving = CheckpointOptions(checkpoint, checkpoint_every, purpose="centrality")
    with limited(memory):
        problem, method = set_up_problem(measured, sources, method, group_size, saving)
        with problem.checkpoints:
            rows = METHODS[method](problem)
            return Centrality(graph, problem, method, rows)
