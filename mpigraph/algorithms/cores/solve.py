"""The entry point `cores`, and its result."""

from typing import Any

from mpigraph.algorithms.cores import METHODS, auto_method
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class Cores(Result):
    """`core` holds each vertex's core number."""

    def __init__(self, graph: Graph, method: str, core: Array, wave: Array) -> None:
        super().__init__(graph, method)
        self._wave = wave
        self.core = graph.per_vertex(core)
        self.summary["max_core"] = graph.team.max(int(core.max(initial=0)))

    def _verify(self) -> None:
        from mpigraph.algorithms.cores.verify import verify_cores

        verify_cores(self.graph, self.core.local, self._wave)

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._vertex_names(), "core": self.core.local}


@command
def cores(graph: Graph, *, method: str = "auto") -> Cores:
    """Core numbers: for each vertex, the greatest k such that it lies in a subgraph whose degrees are all at least k.

    Parameters
    ----------
    graph : Graph
        Its direction, weights and self loops are ignored.
    method : str, default "auto"
        So far only "peeling".

    Returns
    -------
    Cores
        With `core`.

    Raises
    ------
    InputError
        If the method is unknown.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.cores(mg.from_edges([0, 1, 2, 2], [1, 2, 0, 3])).core.allgather().tolist()
    [2, 2, 2, 1]
    """
    method = METHODS.choose(method, lambda: auto_method(graph))
    return Cores(graph, method, *METHODS[method](graph.either_way()))
