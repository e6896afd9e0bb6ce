"""The entry point `centrality`, and its result."""

from typing import Any

import numpy as np

from mpigraph.algorithms.apsp import METHODS
from mpigraph.algorithms.apsp.arguments import scope_of
from mpigraph.algorithms.apsp.preparing import Approach, check_method, prepare
from mpigraph.algorithms.apsp.rows.checkpoint_interface import CheckpointOptions
from mpigraph.algorithms.apsp.rows.table import DistanceTable, ForwardTable
from mpigraph.algorithms.centrality.measures import Measures, as_words
from mpigraph.algorithms.centrality.values import Values, values_of
from mpigraph.algorithms.common.leaders import leaders
from mpigraph.arrays import sum_type
from mpigraph.graph.graph import Graph
from mpigraph.parallel.memory import limited
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.reports.command import command
from mpigraph.reports.result import Result, total
from mpigraph.wording import beside_titles


class Centrality(Result):
    """For each vertex, over the r vertices that it reaches (itself included, as `reached` counts them):

    `eccentricity`, the largest distance; `closeness`, (r - 1)/sum × (r - 1)/(n - 1), or 0 where the sum is not
    positive; and `harmonic`, the sum of 1/distance over the distances that are not 0. With `values`, `within_reach` is
    their sum over those vertices.
    """

    def __init__(self, graph: Graph, method: str, table: DistanceTable, values: Values | None) -> None:
        super().__init__(graph, method)
        self._report_zones()
        self._table = table
        problem = table.problem
        # The sources were shared evenly, but a result's arrays lie in the graph's own blocks.
        to_owners = table.blocks.route_to(graph.blocks)
        columns = to_owners.send(table.measured(as_words(values))).T
        words = Measures(*columns[: len(Measures._fields)])
        self._values = values
        self.within_reach = None if values is None else graph.per_vertex(columns[-1].view(np.float64).copy())

        eccentricity = words.eccentricity.view(problem.exact_type)
        self.reached = graph.per_vertex(words.reached.copy())
        self.eccentricity = graph.per_vertex(eccentricity.astype(sum_type(graph.weight_type)))
        self.closeness = graph.per_vertex(words.closeness.view(np.float64).copy())
        self.harmonic = graph.per_vertex(words.harmonic.view(np.float64).copy())
        self.summary["diameter"] = self._team.max(self.eccentricity.local.max(initial=0))
        self.summary["mean_distance"] = self._mean_distance()
        _, self.summary["top"] = leaders(graph, self.closeness.local, graph.blocks.mine())
        self.summary |= problem.checkpoints.summary()
        self._clear_checkpoints = problem.checkpoints.clear

    def _mean_distance(self) -> float | None:
        """Over the pairs with a path. A checkpoint holds only the measures, so a row's sum comes from its closeness."""
        others, closeness = self.reached.local - 1, self.closeness.local
        pairs = self._team.sum(others.sum())
        if pairs == 0 or self.graph.has_negative_weights:
            return None
        squares = others.astype(np.float64) ** 2 / (self.graph.vertex_count - 1)
        sums = np.divide(squares, closeness, out=np.zeros(len(others)), where=closeness > 0)
        return total(self._team, np.rint(sums) if self.graph.adds_exactly else sums) / pairs

    def _own_measures(self) -> Measures:
        return Measures(self.reached.local, self.eccentricity.local, self.closeness.local, self.harmonic.local)

    def _verify(self) -> None:
        from mpigraph.algorithms.centrality.verify import verify_centrality

        to_rows = self.graph.blocks.route_to(self._table.blocks)
        sums = None
        if self._values is not None and self.within_reach is not None:
            sums = self._values.numbers, to_rows.send(self.within_reach.local)
        verify_centrality(self._table, Measures(*map(to_rows.send, self._own_measures())), sums)

    def _columns(self) -> dict[str, Any]:
        columns = {"vertex": self._vertex_names()} | self._own_measures()._asdict()
        if self._values is None or self.within_reach is None:
            return columns
        return beside_titles(columns, {self._values.title: self.within_reach.local}, "sum")


@command
def centrality(
    graph: Graph,
    *,
    method: str = "auto",
    incoming: bool = False,
    limit: float | None = None,
    values: Any = None,
    memory: int | str | None = None,
    group_size: int | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_every: float = 600,
) -> Centrality:
    """Eccentricity, closeness and harmonic centrality, and the diameter.

    Parameters
    ----------
    graph : Graph
        The graph.
    method : str, default "auto"
        One of "floyd", "floyd-pipelined", "squaring", "dijkstra", "dijkstra-parallel", "delta-stepping", "elimination"
        and "bfs". "auto" takes a fast one.
    incoming : bool, default False
        Measure distances to each vertex, as NetworkX's closeness and harmonic centrality do, and not from it.
    limit : float, optional
        Anything farther counts as unreachable.
    values : path, dict, pandas series or array, optional
        A number for some vertices, or an array in vertex order. Adds the sum of those that each vertex reaches.
    memory : int or str, optional
        What a rank may use, in bytes or as in "2G". The default is its share of the node.
    group_size : int, optional
        The ranks that share each search of "dijkstra-parallel".
    checkpoint : path, optional
        A folder to save progress in. The same call resumes from it.
    checkpoint_every : float, default 600
        The seconds between checkpoints.

    Returns
    -------
    Centrality
        With `reached`, `eccentricity`, `closeness`, `harmonic` and `within_reach`. The summary has the `diameter`, the
        `mean_distance`, and the ten vertices of highest closeness as `top`.

    Raises
    ------
    NegativeCycleError
        If the graph has a cycle of negative weight.
    InputError
        If an option is bad, or memory is short.
    StoppedError
        If SIGUSR1 has stopped the run at a checkpoint.

    Examples
    --------
    >>> import mpigraph as mg
    >>> result = mg.centrality(mg.from_edges([0, 1], [1, 2], directed=False))
    >>> result.harmonic.allgather().tolist(), result.summary["diameter"]
    ([1.5, 2.0, 1.5], 2)
    """
    measured = graph.reversed() if incoming else graph
    check_method(method, group_size)
    scope = scope_of(graph, limit=limit)
    summed = None if values is None else values_of(graph, values)
    purpose = "centrality" if summed is None else f"centrality of {summed.digest()}"
    saving = CheckpointOptions(checkpoint, checkpoint_every, purpose)
    with limited(memory):
        problem, method, _ = prepare(measured, scope, Approach(method, group_size, saving, may_turn=False))
        with problem.checkpoints:
            rows = METHODS[method](problem)
            return Centrality(graph, method, ForwardTable(problem, rows), summed)
