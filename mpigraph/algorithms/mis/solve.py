"""The entry point `mis`, and its result."""

from typing import Any

from mpigraph.algorithms.common.random_priorities import checked_seed, simple_lists
from mpigraph.algorithms.mis import METHODS
from mpigraph.arrays import Array, count
from mpigraph.graph.graph import Graph
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class IndependentSet(Result):
    """`member` says of each vertex whether it is in the set."""

    def __init__(self, graph: Graph, method: str, member: Array) -> None:
        super().__init__(graph, method)
        self.member = graph.per_vertex(member)
        self.summary["size"] = graph.team.sum(count(member))

    def _verify(self) -> None:
        from mpigraph.algorithms.mis.verify import verify_set

        verify_set(self.graph, self.member.local)

    def _columns(self) -> dict[str, Any]:
        members = self.graph.blocks.mine()[self.member.local]
        return {"vertex": self._names(members)}


@command
def mis(graph: Graph, *, method: str = "auto", seed: int = 0) -> IndependentSet:
    """A maximal independent set: vertices with no edge among them, to which no other could be added.

    Parameters
    ----------
    graph : Graph
        Its direction and self loops are ignored.
    method : str, default "auto"
        So far only "luby".
    seed : int, default 0
        It decides the vertices' random priorities.

    Returns
    -------
    IndependentSet
        With `member`.

    Raises
    ------
    InputError
        If the method or the seed is bad.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.mis(mg.read("dense:n=5")).summary["size"]
    1
    """
    method = METHODS.choose(method, lambda: "luby")
    member = METHODS[method](simple_lists(graph), checked_seed(seed))
    return IndependentSet(graph, method, member)
