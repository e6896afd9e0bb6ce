"""Single-linkage clustering, which merges clusters along a minimum spanning forest's edges, the lightest first."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.graph.edges import Edges
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.unionfind import find

_FIRST, _SECOND, _HEIGHT, _SIZE = range(4)  # the columns of SciPy's matrix


def linkage_matrix(order: int, edges: Edges) -> Array:
    """From all of a forest's edges, sorted by their ends. Its trees are merged last, at an infinite distance."""
    assert edges.weights is not None
    lightest_first = edges.select(np.argsort(edges.weights, kind="stable"))
    merges = np.full((max(order - 1, 0), 4), np.inf)
    merges[: len(edges), _HEIGHT] = lightest_first.weights
    # After the forest's edges come links from the first vertex to all, of which only those between trees merge.
    sources = np.concatenate([lightest_first.sources, np.zeros(order, np.int64)])
    targets = np.concatenate([lightest_first.targets, np.arange(order)])
    _merge(sources, targets, _Clusters(np.arange(order), np.arange(order), np.ones(order, np.int64)), merges)
    return merges


class _Clusters(NamedTuple):
    parent: Array  # a union-find array of the vertices
    number: Array  # for each root, its cluster's: a vertex's own, or n + i for the outcome of merge i
    size: Array  # for each root


@kernel
def _merge(sources: Array, targets: Array, clusters: _Clusters, merges: Array) -> None:
    parent, number, size = clusters
    done = 0
    for edge in range(len(sources)):
        one = find(parent, sources[edge])
        other = find(parent, targets[edge])
        if one == other:
            continue
        merges[done, _FIRST] = min(number[one], number[other])
        merges[done, _SECOND] = max(number[one], number[other])
        merges[done, _SIZE] = size[one] + size[other]
        parent[other] = one
        size[one] += size[other]
        number[one] = len(parent) + done
        done += 1
