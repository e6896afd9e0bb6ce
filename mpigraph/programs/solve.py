"""The entry points `push` and `pull`, and their result."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from mpigraph.arrays import INT64_MAX, Array
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.graph import Graph
from mpigraph.programs.mistakes import explaining_mistakes
from mpigraph.programs.pulled import run_pulling
from mpigraph.programs.pushed import run_pushing
from mpigraph.programs.starting import COMBINING, vertices_of
from mpigraph.programs.vertices import BUILT_IN, checked, new_records
from mpigraph.reports.command import command
from mpigraph.reports.result import Result, total

Function = Callable[..., Any]

_OPPOSITE = {"forward": "backward", "backward": "forward", "both": "both"}
_SPARE_STEPS = 10_000  # beyond one for each vertex; an iteration on a small graph may need that many to converge


class Fields(Result):
    """Each of the program's fields is an attribute, which holds its final values."""

    def __init__(self, graph: Graph, records: Array, names: list[str], steps: int) -> None:
        super().__init__(graph, None)
        self._fields = {name: graph.per_vertex(records[name].copy()) for name in names}
        self.summary["fields"] = names
        self.summary["steps"] = steps

    def __getattr__(self, name: str) -> DistributedArray:
        fields = vars(self).get("_fields", {})
        if name not in fields:
            raise AttributeError(f"this result has no {name!r}. Its fields are {', '.join(fields)}")
        return fields[name]

    def total(self, field: str) -> int | float:
        """The sum of a field over all vertices. It is exact before its one rounding, and leaves out inf.

        Parameters
        ----------
        field : str
            Its name.

        Returns
        -------
        int or float
            The same on every rank.

        Raises
        ------
        InputError
            If there is no such field.

        Examples
        --------
        >>> import mpigraph as mg
        >>> graph = mg.read("grid:side=3")
        >>> mg.pull(graph, {"one": 1}, show="one", update=lambda v, values, weights: False).total("one")
        9
        """
        with self._team.call("total", field=field):
            _require_one_of("field", field, self._fields)
            values = self._fields[field].local
            return total(self._team, values if values.dtype.kind == "f" else values.astype(np.int64))

    def _verify(self) -> None:
        raise InputError("a program of your own has no verifier. Compare its fields with a known answer")

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._vertex_names()} | {name: field.local for name, field in self._fields.items()}


@command
def push(
    graph: Graph,
    fields: Mapping[str, Any],
    *,
    start: Function,
    send: Function,
    combine: str,
    receive: Function,
    priority: Function | None = None,
    direction: str = "forward",
    loops: bool = True,
    steps: int | None = None,
) -> Fields:
    """Your own algorithm, in which the vertices of a frontier send messages along their edges, step by step.

    The functions are compiled. Their `v` has the fields, and also `position`, `degree`, `step` and `bucket`.

    Parameters
    ----------
    graph : Graph
        The graph.
    fields : dict
        What each vertex holds. Each name has its first value: a number; an array in vertex order, which may be an
        earlier result's; or a function from an array of some vertices' names to a number for each.
    start : callable
        `start(v)` is called once for each vertex, and returns True if it is on the first frontier.
    send : callable
        `send(v, weight)` returns the number that a vertex sends along one edge, as it leaves the frontier.
    combine : {"min", "max", "sum"}
        How the messages that reach a vertex in one step become one. Only integers can be summed.
    receive : callable
        `receive(v, message)` takes that one, and returns True if the vertex joins the frontier.
    priority : callable, optional
        `priority(v)` returns the bucket of a vertex that joins. In a step, only those in the lowest bucket send.
    direction : {"forward", "backward", "both"}, default "forward"
        The way in which messages go along the edges.
    loops : bool, default True
        If False, self loops are left out.
    steps : int, optional
        Stop after so many. By default the run ends when the frontier is empty.

    Returns
    -------
    Fields
        With an attribute for each field.

    Raises
    ------
    InputError
        If an argument is bad, a function cannot be compiled or raises an exception, or the run does not end.

    Examples
    --------
    >>> import mpigraph as mg
    >>> def receive(v, count):
    ...     v.cited = count
    ...     return False
    >>> papers = mg.from_edges(["a", "a", "b"], ["b", "c", "c"])
    >>> counting = {"start": lambda v: True, "send": lambda v, weight: 1, "combine": "sum", "receive": receive}
    >>> mg.push(papers, {"cited": 0}, **counting).cited.allgather().tolist()
    [0, 1, 2]
    """
    _require_one_of("combine", combine, COMBINING)
    names, most_steps = _field_names(fields), _most_steps(graph, steps)
    with graph.team.together():
        functions = {
            "start": checked("start(v)", start),
            "send": checked("send(v, weight)", send),
            "receive": checked("receive(v, message)", receive),
        }
        if priority is not None:
            functions["priority"] = checked("priority(v)", priority)
    lists = _lists(graph, direction, loops)
    records = new_records(graph, fields, functions, lambda: lists)
    with explaining_mistakes(graph, names):
        taken = run_pushing(lists, vertices_of(lists, records, functions, combine), combine, most_steps)
    return Fields(graph, records, names, _steps_taken(taken, steps, most_steps))


@command
def pull(
    graph: Graph,
    fields: Mapping[str, Any],
    *,
    show: str,
    update: Function,
    combine: str | None = None,
    start: Function | None = None,
    direction: str = "forward",
    loops: bool = True,
    steps: int | None = None,
) -> Fields:
    """Your own algorithm, in which vertices look at the values of the neighbours that lead to them, step by step.

    The functions are compiled. Their `v` has the fields, and also `position`, `degree` and `step`.

    Parameters
    ----------
    graph : Graph
        The graph.
    fields : dict
        As for `push`.
    show : str
        The field that a vertex shows along its edges.
    update : callable
        `update(v, values, weights)` gets two arrays with an item for each edge into the vertex, in vertex order. It
        returns True if the vertex has changed. Only then is its new value shown, from the next step on, and only then
        are it and those who see it updated again.
    combine : {"min", "max", "sum"}, optional
        Call `update(v, value)` with the values combined instead, which is about three times as quick. For a minimum
        or a maximum, it is not called where there are no values.
    start : callable, optional
        `start(v)` is called once for each vertex, before the first step.
    direction : {"forward", "backward", "both"}, default "forward"
        The way in which values go along the edges.
    loops : bool, default True
        If False, self loops are left out.
    steps : int, optional
        Stop after so many. By default the run ends when no vertex changes.

    Returns
    -------
    Fields
        With an attribute for each field.

    Raises
    ------
    InputError
        If an argument is bad, a function cannot be compiled or raises an exception, or the run does not end.

    Examples
    --------
    >>> import mpigraph as mg
    >>> def update(v, values, weights):
    ...     v.inflow = (values * weights).sum()
    ...     return False
    >>> pipes = mg.from_edges(["a", "a", "b"], ["b", "c", "c"], [9, 2, 5])
    >>> mg.pull(pipes, {"open": 1, "inflow": 0}, show="open", update=update).inflow.allgather().tolist()
    [0, 9, 7]
    """
    names, most_steps = _field_names(fields), _most_steps(graph, steps)
    _require_one_of("show", show, names)
    if combine is not None:
        _require_one_of("combine", combine, COMBINING)
    with graph.team.together():
        functions = {"update": checked("update(v, values, weights)" if combine is None else "update(v, value)", update)}
        if start is not None:
            functions["start"] = checked("start(v)", start)
    lists = _lists(graph, _OPPOSITE.get(str(direction), direction), loops)
    records = new_records(graph, fields, functions, partial(_lists, graph, direction, loops))
    with explaining_mistakes(graph, names):
        taken = run_pulling(lists, vertices_of(lists, records, functions, combine), show, combine, most_steps)
    return Fields(graph, records, names, _steps_taken(taken, steps, most_steps))


def _field_names(fields: Any) -> list[str]:
    if not isinstance(fields, Mapping) or not fields:
        raise InputError("fields must be a dictionary of each field's name and first value, such as {'level': 0}")
    for name in fields:
        is_taken = name in (*BUILT_IN, "vertex", "graph", "summary") or hasattr(Fields, str(name))
        if not isinstance(name, str) or not name.isidentifier() or name.startswith("_") or is_taken:
            raise InputError(f"a field cannot be called {name!r}, which is taken or is no plain word. Rename it")
    return list(fields)


def _require_one_of(parameter: str, value: Any, choices: Iterable[str]) -> None:
    if value not in list(choices):
        raise InputError(f"{parameter} cannot be {value!r}. Choose from {', '.join(choices)}")


def _lists(graph: Graph, direction: str, loops: bool) -> Adjacency:
    """Each vertex's list of those that it sends to."""
    _require_one_of("direction", direction, _OPPOSITE)
    lists = {"forward": graph.outgoing, "backward": graph.incoming, "both": graph.either_way}[direction]()
    return lists.with_loops(graph.loops) if loops else lists


def _most_steps(graph: Graph, steps: Any) -> int:
    if steps is None:
        return graph.vertex_count + _SPARE_STEPS
    if not isinstance(steps, int | np.integer) or not 0 <= steps < INT64_MAX:
        raise InputError(f"steps cannot be {steps!r}. Give a count")
    return int(steps)


def _steps_taken(taken: int | None, wanted: int | None, most_steps: int) -> int:
    if taken is None and wanted is None:
        remedy = "Return True only from a vertex that has changed; or if it needs longer, give steps"
        raise InputError(f"the program has not ended after {most_steps:,} steps. {remedy}")
    return most_steps if taken is None else taken
