"""Choosing clusters by their stability, after Campello, Moulavi and Sander.

A forest's edges are taken out from the heaviest down, equal ones all at once. A cluster lives on while just one of its
parts is large enough, and is split when several are. Its *stability* is its size, integrated over 1 / height.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels.jit import kernel

NOISE = -1
_LEAST_HEIGHT = 1e-200  # stands in for 0, so that no stability overflows


class _Dendrogram(NamedTuple):
    """Its *branches* are numbered as SciPy's clusters are: first the vertices, and then the merges."""

    children: Array  # the two of each merge
    heights: Array  # of each branch; -1 for a vertex
    sizes: Array


class _Clusters(NamedTuple):
    """Cluster 0 is all vertices, and a parent comes before its parts."""

    parents: Array
    stabilities: Array


def most_stable(merges: Array, min_size: int) -> Array:
    """From a linkage matrix, each vertex's cluster by its first vertex, or NOISE. Work and memory O(n)."""
    order = len(merges) + 1
    dendrogram = _Dendrogram(
        children=merges[:, :2].astype(np.int64),
        heights=np.concatenate([np.full(order, -1.0), merges[:, 2]]),
        sizes=np.concatenate([np.ones(order), merges[:, 3]]),
    )
    large_parts, homes = np.zeros((2, len(dendrogram.sizes)), np.int64)
    _count_large_parts(dendrogram, min_size, large_parts)
    room = _Clusters(np.zeros(order, np.int64), np.zeros(order))
    count = _condense(dendrogram, min_size, large_parts, homes, room)
    chosen = np.full(count, NOISE)
    _choose(room, np.zeros(count), chosen)

    numbers = chosen[homes[:order]]
    firsts = np.full(count, order)
    np.minimum.at(firsts, numbers[numbers != NOISE], np.flatnonzero(numbers != NOISE))
    return np.where(numbers == NOISE, NOISE, firsts[numbers])


@kernel
def _count_large_parts(dendrogram: _Dendrogram, min_size: int, large_parts: Array) -> None:
    """For each merge: how many it falls into, when it and those of its height below it are undone."""
    children, heights, sizes = dendrogram
    for row in range(len(children)):
        merge = len(children) + 1 + row
        for child in children[row]:
            if heights[child] == heights[merge]:
                large_parts[merge] += large_parts[child]
            elif sizes[child] >= min_size:
                large_parts[merge] += 1


@kernel
def _condense(dendrogram: _Dendrogram, min_size: int, large_parts: Array, homes: Array, clusters: _Clusters) -> int:
    """Give each branch as its home the last cluster that it is in. Returns the number of clusters."""
    children, heights, sizes = dendrogram
    count = 1
    for row in range(len(children) - 1, -1, -1):
        merge = len(children) + 1 + row
        for child in children[row]:
            homes[child] = homes[merge]
            if heights[child] == heights[merge]:  # they are undone together
                large_parts[child] = large_parts[merge]
            elif sizes[child] >= min_size:
                if large_parts[merge] > 1:
                    clusters.parents[count] = homes[merge]
                    homes[child] = count
                    count += 1
                lifetime = 1 / max(heights[child], _LEAST_HEIGHT) - 1 / max(heights[merge], _LEAST_HEIGHT)
                clusters.stabilities[homes[child]] += sizes[child] * lifetime
    return count


@kernel
def _choose(clusters: _Clusters, best_within: Array, chosen: Array) -> None:
    """A cluster is chosen if no choice within it is more stable. Each gets the outermost chosen one that holds it."""
    parents, stabilities = clusters
    for cluster in range(len(chosen) - 1, 0, -1):
        if stabilities[cluster] >= best_within[cluster]:
            chosen[cluster] = cluster
        best_within[parents[cluster]] += max(stabilities[cluster], best_within[cluster])
    for cluster in range(1, len(chosen)):
        if chosen[parents[cluster]] != NOISE:
            chosen[cluster] = chosen[parents[cluster]]
