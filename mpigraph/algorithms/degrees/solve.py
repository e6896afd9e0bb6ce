"""The entry point `degrees`, and its result."""

from typing import Any

import numpy as np

from mpigraph.arrays import INT64_MAX, Array
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.kernels.grouping import group_sizes
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class Degrees(Result):
    """Beside `degree`, a directed graph has `in_degree` and `out_degree`, and a weighted one `strength`."""

    def __init__(self, graph: Graph, columns: dict[str, Array]) -> None:
        super().__init__(graph, None)
        self._own_columns = columns
        arrays = {title: graph.per_vertex(column) for title, column in columns.items()}
        self.degree = arrays["degree"]
        self.in_degree = arrays.get("in_degree")
        self.out_degree = arrays.get("out_degree")
        self.strength = arrays.get("strength")
        self.summary["max_degree"] = graph.team.max(int(self.degree.local.max(initial=0)))
        self.summary["mean_degree"] = 2 * graph.edge_count / max(graph.vertex_count, 1)

    def _verify(self) -> None:
        from mpigraph.algorithms.degrees.verify import verify_degrees

        verify_degrees(self.graph, self._own_columns)

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._vertex_names()} | self._own_columns


@command
def degrees(graph: Graph) -> Degrees:
    """How many edges each vertex has, and their total weight, which is its strength.

    Parameters
    ----------
    graph : Graph
        If it is directed, a degree and a strength count the edges of both directions. Self loops are ignored.

    Returns
    -------
    Degrees
        With `degree`, `in_degree`, `out_degree` and `strength`.

    Raises
    ------
    InputError
        If a strength overflows.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.degrees(mg.from_edges(["a", "a"], ["b", "c"], [2, 3], directed=False)).to_table().to_pydict()
    {'vertex': ['a', 'b', 'c'], 'degree': [2, 1, 1], 'strength': [5, 2, 3]}
    """
    if graph.loop_count:
        graph.team.note(f"the degrees leave out self loops, of which this graph has {graph.loop_count:,}")
    outward = graph.out_degrees()
    columns = {"degree": outward}
    if graph.directed:
        inward = _in_degrees(graph)
        columns = {"degree": inward + outward, "in_degree": inward, "out_degree": outward}
    if graph.weighted:
        columns["strength"] = _strengths(graph)
    return Degrees(graph, columns)


def _in_degrees(graph: Graph) -> Array:
    """Work O((n + m)/P), and a count for each ghost."""
    lists = graph.outgoing()
    return graph.blocks.sums(lists.vertex_of, group_sizes(lists.neighbours, lists.slots))


def _strengths(graph: Graph) -> Array:
    """Each is added up by its owner in vertex order, so floats round alike at any rank count."""
    sides = [graph.outgoing(), graph.incoming()] if graph.directed else [graph.outgoing()]
    lightest, heaviest = graph.weight_range.lightest, graph.weight_range.heaviest
    limit = np.finfo(float).max if graph.weight_type.kind == "f" else INT64_MAX
    if max(heaviest, -lightest) * graph.arc_count >= limit:
        with np.errstate(over="ignore"):
            bounds = sum(lists.with_weights(np.abs(lists.weights, dtype=float)).sums() for lists in sides)
        if graph.team.any(np.any(bounds >= limit)):
            raise InputError("a vertex's strength overflows 64 bits. Scale the weights down, or add --unweighted")
    return np.add.reduce([lists.sums() for lists in sides])
