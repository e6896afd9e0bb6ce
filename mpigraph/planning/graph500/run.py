"""The entry point `graph500`, and its result."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from mpigraph.algorithms.bfs.blocks import bfs_1d
from mpigraph.algorithms.common.random_priorities import checked_seed
from mpigraph.algorithms.sssp.solve import shortest_paths
from mpigraph.arrays import INT64_MAX, Array
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.kernels.variants import Stopwatch
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team
from mpigraph.planning.graph500 import DEFAULT_SCALE, EDGEFACTOR, ROOTS
from mpigraph.planning.graph500.edge_list import constructed, edge_tuples
from mpigraph.planning.graph500.statistics import statistics
from mpigraph.planning.graph500.validation import NO_PARENT, Tree, Validator
from mpigraph.planning.roots import random_roots
from mpigraph.reports.result import Result

Value = TypeVar("Value")

# Each takes the graph and an array of one root, and returns the own vertices' distances and parents.
_SEARCHES: dict[str, Callable[[Graph, Array], tuple[Array, Any]]] = {
    "bfs": lambda graph, root: bfs_1d(graph, root, INT64_MAX),
    "sssp": lambda graph, root: shortest_paths(graph, root, np.float64(np.inf), "delta-stepping", parents=True),
}


class Graph500(Result):
    """Its summary has the specification's keys, and its table a line for each root."""

    def __init__(self, graph: Graph, validator: Validator, roots: Array) -> None:
        super().__init__(graph, None)
        self._validator = validator
        self._roots = roots
        self._table: dict[str, Array] = {}
        self.summary["command"] = "graph500"

    def _measure(self) -> dict[str, float]:
        """Time and validate all searches. Returns their keys."""
        keys: dict[str, float] = {}
        for search in _SEARCHES:
            seconds, edges = self._search_from_each(search)
            self._table |= {f"{search}_time": seconds, f"{search}_nedge": edges}
            keys |= statistics(search, seconds, edges)
        return keys

    def _search_from_each(self, search: str) -> tuple[Array, Array]:
        """The seconds and the traversed edges for each root."""
        meter = self._team.meter
        seconds, edges = np.empty(len(self._roots)), np.empty(len(self._roots), np.int64)
        progress = self._team.progress(search, len(self._roots), "roots")
        for number, root in enumerate(self._roots[:, None]):
            with meter.phase("compute"):
                (distance, parent), seconds[number] = _timed(self._team, _SEARCHES[search], self.graph, root)
            with meter.phase("write"):
                tree = self._in_ids(root, distance, parent)
                edges[number] = self._validator.validate(tree, weighted=search == "sssp")
            progress.reach(number + 1)
        return seconds, edges

    def _in_ids(self, root: Array, distance: Array, parent: Array) -> Tree:
        """From positions to the input's ids. One that is in no tuple has no parent."""
        names, mine, blocks = self.graph.names, self.graph.blocks.mine(), self._validator.blocks
        parent = np.where(mine == root, root, parent)
        has_parent = parent != NO_PARENT
        tree = Tree(int(names.take(root)[0]), np.full(blocks.count, NO_PARENT), np.zeros(blocks.count))
        ids, parent_ids = names.take(mine[has_parent]), names.take(parent[has_parent])
        rows, parent_ids, distances = blocks.deliver(ids, parent_ids, distance[has_parent])
        tree.parent[rows], tree.distance[rows] = parent_ids, distances
        return tree

    def _verify(self) -> None:
        for search in _SEARCHES:
            self._search_from_each(search)

    def _columns(self) -> dict[str, Any]:
        mine = Blocks.even(self._team, len(self._roots)).mine()
        return {"root": self._names(self._roots[mine])} | {title: column[mine] for title, column in self._table.items()}


def graph500(scale: int = DEFAULT_SCALE, *, edgefactor: int = EDGEFACTOR, seed: int = 0, comm: Any = None) -> Graph500:
    """Run the Graph500 benchmark: a breadth-first search and shortest paths from each of 64 roots, all validated.

    Parameters
    ----------
    scale : int, default 16
        The graph has 2 ** scale ids.
    edgefactor : int, default 16
        And so many edges for each.
    seed : int, default 0
        It chooses the graph and the roots.
    comm : mpi4py.MPI.Intracomm, optional
        The ranks that are to run it. The default is all of the job's.

    Returns
    -------
    Graph500
        With the specification's keys in its `summary`.

    Raises
    ------
    InputError
        If an argument is bad, or memory is short.
    VerificationError
        If a search breaks one of the specification's five rules.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.graph500(scale=8).summary["NBFS"]
    64
    """
    team = Team.of(comm)
    with team.call("graph500", scale=scale, edgefactor=edgefactor, seed=seed):
        team.meter.reset()
        with team.meter.phase("load"):
            tuples, generating = _timed(team, edge_tuples, team, scale, edgefactor, checked_seed(seed))
            graph, constructing = _timed(team, constructed, team, tuples)
            roots = random_roots(graph, ROOTS, seed)
            if len(roots) == 0:
                raise InputError("this graph has no edge between two vertices. Raise --scale or --edgefactor")
            constructing += _layout_seconds(graph, roots[:1])
            result = Graph500(graph, Validator(Blocks.even(team, 2 ** int(scale)), tuples), roots)
        del tuples
        result.summary |= {"SCALE": int(scale), "edgefactor": int(edgefactor), "NBFS": len(roots)}
        result.summary |= {"graph_generation": generating, "num_mpi_processes": team.size}
        result.summary |= {"construction_time": constructing, **result._measure(), "verified": True}
        result._account()
    return result


def _timed(team: Team, work: Callable[..., Value], *arguments: Any) -> tuple[Value, float]:
    """Its value, and the slowest rank's seconds from a common start. Loading and compiling kernels is left out."""
    team.barrier()
    began = time.perf_counter() - Stopwatch.seconds
    value = work(*arguments)
    return value, team.max(time.perf_counter() - Stopwatch.seconds - began)


def _layout_seconds(graph: Graph, root: Array) -> float:
    """A first search of each kind builds routes and buffers that stay. What it takes longer than a second is theirs."""
    seconds = 0.0
    for search in _SEARCHES.values():
        (_, first), (_, second) = (_timed(graph.team, search, graph, root) for _ in range(2))
        seconds += max(first - second, 0)
    return seconds
