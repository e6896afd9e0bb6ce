"""How delta-stepping stores each slot's *label*, its distance and its parent, so as to cause few cache misses."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, infinity
from mpigraph.graph.graph import Graph
from mpigraph.graph.halo import Halo
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import like

THIN_DEGREE = 8  # a graph of a lower mean degree is *thin*, as a road network or a mesh is


class Labels(NamedTuple):
    distance: Array
    parent: Array  # empty if parents are not wanted; undefined where a slot is unreached
    unreached: Any  # the distance that every slot begins with; only lesser ones are recorded
    interleaved: bool  # each parent lies beside its distance, as in a thin graph whose parents are wanted


def new_labels(graph: Graph, halo: Halo, ceiling: Any, *, parents: bool) -> Labels:
    """Labels for all slots of the halo, with none reached.

    In a thin graph most offers change both a distance and a parent, so they lie side by side, and one cache miss brings
    both. In a denser one most offers only read the distance, and more distances fit in the cache by themselves.
    """
    slots, index = len(halo.vertex_of), halo.vertex_of.dtype
    unreached = _narrowed(graph, ceiling)
    is_thin = graph.arc_count < THIN_DEGREE * graph.vertex_count
    if parents and is_thin:
        pairs = np.empty(slots, np.dtype([("distance", unreached.dtype), ("parent", index)], align=True))
        pairs["distance"] = unreached
        return Labels(pairs["distance"], pairs["parent"], unreached, interleaved=True)
    distance = np.full(slots, unreached)
    parent = np.empty(slots if parents else 0, index)
    return Labels(distance, parent, unreached, interleaved=False)


def _narrowed(graph: Graph, ceiling: Any) -> Any:
    """The ceiling in 32 bits where no distance can need more, as half the memory means fewer cache misses."""
    longest_path = graph.weight_range.heaviest * graph.vertex_count
    if graph.weight_type == np.int32 and longest_path < infinity(np.uint32):
        return np.uint32(min(ceiling, infinity(np.uint32)))
    return ceiling


def widened(labels: Labels, own: slice, ceiling: Any, *, parents: bool) -> tuple[Array, Array]:
    """The own slots' distances and any parents, in the types of a result, with `ceiling` and -1 where unreached."""
    rows = own.stop - own.start
    distance = np.empty(rows, ceiling.dtype)
    parent = np.empty(rows if parents else 0, np.int64)
    _widen(labels, own.start, ceiling, distance, parent)
    return distance, parent


@kernel
def _widen(labels: Labels, first: int, ceiling: Any, distance: Array, parent: Array) -> None:
    unreached = labels.unreached
    found, found_parent = labels.distance[first:], labels.parent[first:]
    for row in range(len(distance)):
        distance[row] = ceiling if found[row] == unreached else like(distance, found[row])
    for row in range(len(parent)):
        parent[row] = -1 if found[row] == unreached else like(parent, found_parent[row])
