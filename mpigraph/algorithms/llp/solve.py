import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from mpigraph.algorithms.common.result import Result
from mpigraph.algorithms.common.search import Sources, find_sources
from mpigraph.algorithms.common.verifying import require
from mpigraph.algorithms.llp.advance import Demand, advance, as_values
from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.summary import command


class Fixpoint(Result):
    """`value` holds each vertex's final value."""

    def __init__(self, graph: Graph, initial: Array, demand: Demand, limit: int, *, up: bool, both_ways: bool) -> None:
        super().__init__(graph, None)
        self._lists = graph.either_way() if both_ways else graph.outgoing()
        self._initial, self._demand, self._up = initial, demand, up
        values, self.summary["rounds"] = advance(
            self._lists, initial, demand, up=up, max_rounds=limit, loops=graph.loops
        )
        self.value = graph.per_vertex(values)

    def _verify(self) -> None:
        """Each value is the most advanced of its initial value and its edges' demands. A less advanced solution could
        still exist, if values on a cycle support only each other."""
        lists, loops, meet = self._lists, self.graph.loops, np.maximum if self._up else np.minimum
        known, needed = lists.spread(self.value.local), lists.spread(self._initial)
        looped = lists.own_slots(loops.sources.astype(np.int64))
        with self._team.together():
            for arcs in (*lists.batches(), Edges(looped, looped, loops.weights)):
                weights = np.ones(len(arcs), np.int64) if arcs.weights is None else arcs.weights
                demands = self._demand(known[arcs.sources], weights.astype(np.result_type(weights, np.int64)))
                meet.at(needed, arcs.targets, as_values(demands, known.dtype, len(arcs)))
        meet.at(needed, *lists.push(np.arange(lists.slots), needed))
        require(self._team, needed[lists.own] != self.value.local, "a vertex is forbidden, or has advanced too far")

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
    """Advance every vertex's value, "up" or "down", until it meets what each edge into it demands.

    `initial` is a number, an earlier result's array, or a function from an array of names to their values.
    `demand(value, weight)` takes the value at an edge's source; it is called on arrays, or compiled by Numba if it
    only takes numbers. `both_ways` ignores direction. Past `max_rounds` (by default n) it raises InputError.

    >>> import mpigraph as mg, numpy as np
    >>> pipes = mg.from_edges(["a", "a", "b"], ["b", "c", "c"], [9, 2, 5])
    >>> mg.llp(pipes, lambda names: np.where(names == "a", np.inf, 0), np.minimum).value.allgather().tolist()
    [inf, 9.0, 5.0]
    """
    if direction not in ("up", "down"):
        raise InputError(f"direction cannot be {direction!r}. Choose up or down")
    if max_rounds is not None and (not isinstance(max_rounds, int) or max_rounds < 0):
        raise InputError(f"max_rounds cannot be {max_rounds!r}. Give a count")
    values, limit = _initial_values(graph, initial), graph.vertex_count if max_rounds is None else max_rounds
    with graph.team.together():
        rule = _vectorised(demand, values.dtype, graph.weight_type)
    return Fixpoint(graph, values, rule, limit, up=direction == "up", both_ways=both_ways)


@command
def reachable(graph: Graph, source: Sources = None) -> Fixpoint:
    """Whether a path leads to each vertex from `source` (a name or several; by default the first vertex).

    >>> import mpigraph as mg
    >>> mg.reachable(mg.from_edges([0, 1], [1, 2]), source=1).value.allgather().tolist()
    [False, True, True]
    """
    is_source = np.isin(graph.blocks.mine(), find_sources(graph, source))
    return Fixpoint(graph, is_source, lambda reached, _: reached, graph.vertex_count, up=True, both_ways=False)


def _initial_values(graph: Graph, initial: Any) -> Array:
    team, names = graph.team, graph.vertices.local if callable(initial) else None
    with team.together():
        given = np.asarray(initial(names) if callable(initial) else getattr(initial, "local", initial))
        is_list = given.ndim > 0 and not (callable(initial) or isinstance(initial, DistributedArray))
        if given.dtype.kind not in "biuf" or given.shape not in ((), (graph.blocks.count,)) or is_list:
            raise InputError("initial must be a number, a result's array, or a function giving a number for each name")
        if given.dtype.kind == "f" and np.isnan(given).any():
            raise InputError("an initial value is nan, which is neither above nor below a demand. Use inf or -inf")
    # An empty share says nothing about the type.
    dtypes = [dtype for dtype in team.collect(given.dtype if given.size else None) if dtype is not None]
    return np.broadcast_to(given, graph.blocks.count).astype(np.result_type(*dtypes or [given.dtype]))


def _vectorised(demand: Any, values: np.dtype[Any], weights: np.dtype[Any]) -> Demand:
    """The rule itself if it takes arrays; or else, as where it uses `min` or `if`, compiled."""
    import numba

    probe = np.ones(2, values), np.ones(2, np.result_type(weights, np.int64))
    try:
        with np.errstate(all="ignore"):
            demand(*probe)
    except (TypeError, ValueError) as refusal:
        try:
            inspect.signature(demand).bind(*probe)  # or else a ufunc would take the weights for its output
            demand = numba.vectorize(demand)
            demand(*probe)
        except Exception:
            remedy = "Write it with NumPy's functions, such as np.minimum and np.where"
            raise InputError(f"demand(value, weight) neither takes arrays ({refusal}) nor compiles. {remedy}") from None
    return demand
