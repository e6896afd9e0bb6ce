"""NetworkX's components, generations and tests."""

from collections.abc import Iterator
from itertools import pairwise

import networkx as nx
import numpy as np

from mpigraph.arrays import Array, first_of_runs
from mpigraph.compat import jobs
from mpigraph.compat.for_networkx.converted import Converted, Jobs, Node
from mpigraph.compat.matrices import Sparse
from mpigraph.errors import CycleError


def _groups(G: Converted, labels: Array) -> Iterator[list[Node]]:
    """The nodes of each label, from the lowest label up."""
    by_label = np.argsort(labels, kind="stable")
    nodes = G.named(by_label)
    starts = np.flatnonzero(first_of_runs(labels[by_label])).tolist()
    return (nodes[start:stop] for start, stop in pairwise([*starts, len(nodes)]))


def _weak_labels(G: Converted) -> Array:
    return Jobs(G.lists()).run(jobs.components)


def _strong_labels(G: Converted) -> Array:
    """In NetworkX's own order, on which its `condensation` relies."""
    return Jobs(G.lists(), times=0).run(jobs.strong_components, backwards=False)


def _is_one(count: int) -> bool:
    if count == 0:
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    return count == 1


def connected_components(G: Converted) -> Iterator[set[Node]]:
    return (set(group) for group in _groups(G, _weak_labels(G)))


def number_connected_components(G: Converted) -> int:
    return int(np.count_nonzero(_weak_labels(G) == np.arange(len(G))))


def is_connected(G: Converted) -> bool:
    return _is_one(number_connected_components(G))


weakly_connected_components = connected_components
number_weakly_connected_components = number_connected_components
is_weakly_connected = is_connected


def strongly_connected_components(G: Converted) -> Iterator[set[Node]]:
    return (set(group) for group in _groups(G, _strong_labels(G)))


def number_strongly_connected_components(G: Converted) -> int:
    return int(_strong_labels(G).max(initial=-1)) + 1


def is_strongly_connected(G: Converted) -> bool:
    return _is_one(number_strongly_connected_components(G))


def topological_generations(G: Converted) -> Iterator[list[Node]]:
    """Each generation is in the graph's order of nodes. A cycle raises its error before the first."""
    return _generations(G, G.lists())  # the edges are read now, as the nodes were


def _generations(G: Converted, lists: Sparse) -> Iterator[list[Node]]:
    if not G.directed:
        raise nx.NetworkXError("Topological sort not defined on undirected graphs.")
    try:
        layers = Jobs(lists).run(jobs.layers)
    except CycleError:
        raise nx.NetworkXUnfeasible("Graph contains a cycle or graph changed during iteration") from None
    yield from _groups(G, layers)


def is_directed_acyclic_graph(G: Converted) -> bool:
    return G.directed and Jobs(G.lists()).run(jobs.is_acyclic)


def is_bipartite(G: Converted) -> bool:
    return Jobs(G.lists(), directed=G.directed).run(jobs.is_bipartite)
