"""Single-linkage clustering, which merges clusters along a minimum spanning forest's edges, the lightest first."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.graph.edges import Edges
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.unionfind import find

_FIRST, _SECOND, _HEIGHT, _SIZE = range(4)  # the columns of SciPy's matrix


def linkage_matrix(order: int, edges: Edges, apart: float) -> Array:
    """From all of a forest's edges, sorted by their ends. Its trees are merged last, at the height `apart`."""
    assert edges.weights is not None
    lightest_first = edges.select(np.argsort(edges.weights, kind="stable"))
    merges = np.full((max(order - 1, 0), 4), float(apart))
    merges[: len(edges), _HEIGHT] = lightest_first.weights
    clusters = _Clusters(np.arange(order), np.arange(order), np.ones(order, np.int64))
    _merge(lightest_first.sources, lightest_first.targets, clusters, merges, 0)

    # The trees merge in pairs, since `dendrogram` would recurse too deeply into a long chain of merges.
    roots = np.flatnonzero(clusters.parent == np.arange(order))
    while len(roots) > 1:
        _merge(roots[:-1:2].copy(), roots[1::2].copy(), clusters, merges, order - len(roots))
        roots = roots[::2]
    return merges


class _Clusters(NamedTuple):
    parent: Array  # a union-find array of the vertices
    number: Array  # for each root, its cluster's: a vertex's own, or n + i for the outcome of merge i
    size: Array  # for each root


@kernel
def _merge(sources: Array, targets: Array, clusters: _Clusters, merges: Array, done: int) -> None:
    """The edges must close no cycle. So many merges are `done` already."""
    parent, number, size = clusters
    for edge in range(len(sources)):
        one = find(parent, sources[edge])
        other = find(parent, targets[edge])
        merges[done, _FIRST] = min(number[one], number[other])
        merges[done, _SECOND] = max(number[one], number[other])
        merges[done, _SIZE] = size[one] + size[other]
        parent[other] = one
        size[one] += size[other]
        number[one] = len(parent) + done
        done += 1
