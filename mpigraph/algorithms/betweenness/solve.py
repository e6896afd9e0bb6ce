"""The entry point `betweenness`, and its result."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from mpigraph.algorithms.betweenness import METHODS
from mpigraph.algorithms.betweenness.choice import auto_method
from mpigraph.algorithms.betweenness.scores import SumsKeeper, scale_of, scored_edges, summed_flows
from mpigraph.algorithms.betweenness.task import Task, chosen_sources
from mpigraph.algorithms.common.leaders import leaders
from mpigraph.arrays import Array
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.graph import Graph
from mpigraph.parallel.memory import limited
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.reports.command import command
from mpigraph.reports.result import Result, total


class Betweenness(Result):
    """`betweenness` has a score for each vertex; or for each edge, whose ends are `source` and `target`."""

    def __init__(self, task: Task, method: str, flows: Array, scale: Array | float, saved: SumsKeeper) -> None:
        graph = task.given
        super().__init__(graph, method)
        self._report_zones()
        flows = task.of_given_items(flows)
        self._request = task.chosen, task.given_limit, task.of_edges
        self._scale = scale
        if task.of_edges:
            edges = scored_edges(graph, flows)
            assert edges.weights is not None
            blocks = Blocks.of_counts(self._team, len(edges))
            self._ends = {"source": edges.sources.astype("int64"), "target": edges.targets.astype("int64")}
            self.source = DistributedArray(blocks, self._ends["source"])
            self.target = DistributedArray(blocks, self._ends["target"])
            self.betweenness = DistributedArray(blocks, edges.weights * scale)
        else:
            self._ends = {"vertex": graph.blocks.mine()}
            self.betweenness = graph.per_vertex(flows * scale)
        scores = self.betweenness.local
        highest, top = leaders(graph, scores, *self._ends.values())
        self.summary |= {"max_betweenness": highest, "sum_betweenness": total(self._team, scores), "top": top}
        self.summary["estimate"] = task.is_estimate
        if task.is_estimate:
            self.summary["samples"] = len(task.sources)
        self.summary |= saved.summary()
        self._clear_checkpoints = saved.clear

    def _verify(self) -> None:
        from mpigraph.algorithms.betweenness.verify import verify_betweenness

        sources, limit, of_edges = self._request
        task = Task(self.graph, sources, limit, of_edges=of_edges)
        verify_betweenness(task, self.summary["method"], self.betweenness.local / self._scale)

    def _columns(self) -> dict[str, Any]:
        names = {title: self._names(end) for title, end in self._ends.items()}
        return names | {"betweenness": self.betweenness.local}


@command
def betweenness(
    graph: Graph,
    *,
    method: str = "auto",
    edges: bool = False,
    normalized: bool = False,
    limit: float | None = None,
    samples: int | None = None,
    seed: int = 0,
    memory: int | str | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_every: float = 600,
) -> Betweenness:
    """For each vertex, its share of the shortest paths between two others, summed over all pairs.

    An undirected pair counts once.

    Parameters
    ----------
    graph : Graph
        Its weights are lengths, and must be positive.
    method : str, default "auto"
        One of "bfs", "elimination", "dijkstra", "floyd-pipelined" and "distributed". "auto" takes a fast one.
    edges : bool, default False
        Score the edges, and not the vertices.
    normalized : bool, default False
        Divide by the number of pairs, as NetworkX does.
    limit : float, optional
        Longer paths do not count.
    samples : int, optional
        Estimate the scores from so many random sources.
    seed : int, default 0
        It chooses those sources.
    memory : int or str, optional
        What a rank may use, in bytes or as in "2G". The default is its share of the node.
    checkpoint : path, optional
        A folder to save progress in. The same call resumes from it.
    checkpoint_every : float, default 600
        The seconds between checkpoints.

    Returns
    -------
    Betweenness
        With `betweenness`; for edges, also `source` and `target`.

    Raises
    ------
    InputError
        If a weight is not positive, an option is bad, or memory is short.
    StoppedError
        If SIGUSR1 has stopped the run at a checkpoint.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.betweenness(mg.from_edges([0, 0, 1, 2], [1, 2, 3, 3])).betweenness.allgather().tolist()
    [0.0, 0.5, 0.5, 0.0]
    """
    METHODS.require_known(method)
    with limited(memory):
        task = Task(graph, chosen_sources(graph, samples, seed), limit, of_edges=bool(edges))
        scale = scale_of(task, normalized=normalized)
        with _saved_sums(task, checkpoint, checkpoint_every) as saved:
            method = METHODS.choose(method, lambda: saved.method or auto_method(task))
            saved.commit_to(method)
            flows = summed_flows(task, METHODS[method](task), saved)
        return Betweenness(task, method, flows, scale, saved)


def _saved_sums(task: Task, folder: PathLike | None, every: float) -> AbstractContextManager[SumsKeeper]:
    if folder is None:
        return nullcontext(SumsKeeper())
    from mpigraph.algorithms.betweenness.checkpoints import SavedSums  # which most runs need not load

    return SavedSums(task, folder, every)


def flows_from(graph: Graph, sources: Array, *, of_edges: bool) -> Betweenness:
    """The scores from these sorted sources alone, with no scaling, and with NetworkX's ties of floats."""
    with graph.team.turn():
        task = Task(graph, sources, None, of_edges=of_edges, as_rounded=True)
        method = "dijkstra" if task.rounding_counts else auto_method(task)  # no other adds from the source on
        nothing_saved = SumsKeeper()
        return Betweenness(task, method, summed_flows(task, METHODS[method](task), nothing_saved), 1, nothing_saved)
