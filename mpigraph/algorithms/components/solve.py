"""The entry point `components`, and its result."""

from typing import Any

import numpy as np

from mpigraph.algorithms.components import METHODS, MOST_MERGING_RANKS, auto_method
from mpigraph.arrays import Array, index_type
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.memory import allowance
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class Components(Result):
    """`component` holds, for each vertex, the position in vertex order of its component's first vertex."""

    def __init__(self, graph: Graph, method: str, labels: Array, *, strong: bool = False) -> None:
        super().__init__(graph, method)
        self._strong = strong
        self.component = graph.per_vertex(labels)
        sizes = component_sizes(graph, labels)
        self.summary["components"] = graph.team.sum(np.count_nonzero(sizes))
        self.summary["largest"] = graph.team.max(int(sizes.max(initial=0)))

    def _verify(self) -> None:
        from mpigraph.algorithms.components.verify import verify_components, verify_strong

        verify = verify_strong if self._strong else verify_components
        verify(self.graph, self.component.local)

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._vertex_names(), "component": self._names(self.component.local)}


@command
def components(graph: Graph, *, method: str = "auto", strong: bool = False) -> Components:
    """The connected components.

    Parameters
    ----------
    graph : Graph
        The graph.
    method : str, default "auto"
        One of "forest-merge", "pointer-jumping", "contraction" and "label-propagation". "auto" takes a fast one.
    strong : bool, default False
        Find the groups whose vertices all reach each other. Otherwise direction is ignored.

    Returns
    -------
    Components
        With `component`.

    Raises
    ------
    InputError
        If the method is unknown, or one is named for the strong components of a directed graph.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.components(mg.from_edges([0, 2], [1, 3])).component.allgather().tolist()
    [0, 0, 2, 2]
    """
    if strong and graph.directed:
        if method != "auto":
            raise InputError(f"{method} ignores direction, so it cannot find strong components. Leave out --method")
        return Components(graph, "forward-backward", component_labels(graph, strong=True), strong=True)
    method = METHODS.choose(method, lambda: _auto_method(graph))
    return Components(graph, method, METHODS[method](graph))


def component_labels(graph: Graph, *, strong: bool = False) -> Array:
    """For other methods: each own vertex's component, by its first vertex."""
    if strong and graph.directed:
        from mpigraph.algorithms.components.strong import forward_backward

        return forward_backward(graph)
    return METHODS[_auto_method(graph)](graph)


def _auto_method(graph: Graph) -> str:
    list_bytes = graph.replica_bytes / graph.team.size
    method = auto_method(graph.vertex_count, list_bytes, allowance(graph.team), graph.team.size)
    if method != "forest-merge" and graph.team.size <= MOST_MERGING_RANKS:
        graph.team.note(f"a word for every vertex does not fit on a rank, so the method is {method}")
    return method


def component_sizes(graph: Graph, labels: Array) -> Array:
    """For each own vertex, the size of the component that it is the first of, or 0."""
    index = index_type(graph.vertex_count + 1)
    sizes = np.zeros(len(labels), index)
    run_labels, run_lengths = np.empty((2, len(labels)), index)
    runs = _count_labels(labels, graph.blocks.start, sizes, run_labels, run_lengths)
    graph.blocks.combine(sizes, run_labels[:runs], run_lengths[:runs], np.add)
    return sizes


@kernel
def _count_labels(labels: Array, start: int, sizes: Array, run_labels: Array, run_lengths: Array) -> int:
    """Count this rank's labels in `sizes`, and the others in runs, which a giant component makes few.

    Returns the number of runs.
    """
    runs = 0
    for label in labels:
        if label >= start:  # no label is above its vertex, so it cannot belong to a later rank
            sizes[label - start] += 1
        elif runs and run_labels[runs - 1] == label:
            run_lengths[runs - 1] += 1
        else:
            run_labels[runs] = label
            run_lengths[runs] = 1
            runs += 1
    return runs
