"""The entry points `llp` and `reachable`, and their result."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mpigraph.algorithms.common.initial import initial_values
from mpigraph.algorithms.common.search import Sources, find_sources
from mpigraph.algorithms.llp.advance import Demand, advance
from mpigraph.algorithms.llp.program import Program, vectorised
from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.graph import Graph
from mpigraph.graph.zones import open_to
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class Fixpoint(Result):
    """`value` holds each vertex's final value."""

    def __init__(self, graph: Graph, program: Program, max_rounds: int) -> None:
        super().__init__(graph, None)
        self._program = program
        values, rounds = advance(
            program.lists, program.initial, program.demand, up=program.up, max_rounds=max_rounds, loops=graph.loops
        )
        self.value = graph.per_vertex(values)
        self.summary["rounds"] = rounds

    def _verify(self) -> None:
        from mpigraph.algorithms.llp.verify import verify_fixpoint

        verify_fixpoint(self.graph, self._program, self.value.local)

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._vertex_names(), "value": self.value.local}


@command
def llp(
    graph: Graph,
    initial: Callable[[Array], Any] | DistributedArray | float,
    demand: Demand,
    *,
    direction: str = "up",
    both_ways: bool = False,
    max_rounds: int | None = None,
) -> Fixpoint:
    """A lattice-linear program: advance every vertex's value until it meets what each edge into it demands.

    Parameters
    ----------
    graph : Graph
        The graph.
    initial : number, array or callable
        The first values: one for all, an array in vertex order, or a function from an array of names to them. That
        must give a name the same value whichever names stand beside it.
    demand : callable
        `demand(value, weight)` takes the value at an edge's source. It is called on arrays, or compiled by Numba if it
        takes only numbers.
    direction : {"up", "down"}, default "up"
        The way in which values advance.
    both_ways : bool, default False
        Ignore the edges' direction.
    max_rounds : int, optional
        The most rounds to take. The default is the number of vertices.

    Returns
    -------
    Fixpoint
        With `value`.

    Raises
    ------
    InputError
        If an argument is bad, or values still advance after `max_rounds`.

    Examples
    --------
    >>> import mpigraph as mg, numpy as np
    >>> pipes = mg.from_edges(["a", "a", "b"], ["b", "c", "c"], [9, 2, 5])
    >>> mg.llp(pipes, lambda names: np.where(names == "a", np.inf, 0), np.minimum).value.allgather().tolist()
    [inf, 9.0, 5.0]
    """
    if direction not in ("up", "down"):
        raise InputError(f"direction cannot be {direction!r}. Choose up or down")
    if max_rounds is None:
        max_rounds = graph.vertex_count
    elif not isinstance(max_rounds, int) or max_rounds < 0:
        raise InputError(f"max_rounds cannot be {max_rounds!r}. Give a count")
    values = initial_values(graph, initial)
    with graph.team.together():
        demand = vectorised(demand, values.dtype, graph.weight_type)
    lists = graph.either_way() if both_ways else graph.outgoing()
    return Fixpoint(graph, Program(lists, values, demand, up=direction == "up"), max_rounds)


@command
def reachable(graph: Graph, source: Sources = None) -> Fixpoint:
    """Whether a path leads to each vertex from a source.

    Parameters
    ----------
    graph : Graph
        The graph.
    source : name or names, optional
        Where to start: a vertex's name, any array of names, or a boolean mask in vertex order. The default is the first
        vertex.

    Returns
    -------
    Fixpoint
        Its `value` holds booleans.

    Raises
    ------
    InputError
        If a source is no vertex.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.reachable(mg.from_edges([0, 1], [1, 2]), source=1).value.allgather().tolist()
    [False, True, True]
    """
    sources = find_sources(graph, source)
    is_source = np.isin(graph.blocks.mine(), sources)
    program = Program(open_to(graph, sources).outgoing(), initial=is_source, demand=lambda reached, _: reached, up=True)
    return Fixpoint(graph, program, graph.vertex_count)
