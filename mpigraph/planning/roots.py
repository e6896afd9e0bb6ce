"""Searches from random roots, as benchmarks take them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mpigraph.arrays import Array, infinity
from mpigraph.graph.graph import Graph
from mpigraph.kernels.hashing import shuffled


def random_roots(graph: Graph, count: int, seed: int) -> Array:
    """The positions of so many distinct vertices that an edge leaves, or of all those. The same at any rank count."""
    order = graph.vertex_count
    has_edges = graph.out_degrees() > 0
    tried = count
    while True:
        candidates = shuffled(seed, order, np.arange(min(tried, order)))
        roots = candidates[graph.blocks.fetch(has_edges, candidates)]
        if len(roots) >= count or tried >= order:
            return roots[:count]
        tried *= 4


def edges_a_second(graph: Graph, search: Callable[..., Any], roots: Array) -> float:
    """The edges that leave what the searches reach, over their time. A root in a small piece thus counts for little."""
    degrees = graph.out_degrees()
    arcs, seconds = 0, 0.0
    for name in graph.names.spell(roots):
        result = search(graph, source=[name])
        distance = result.distance.local
        arcs += graph.team.sum(degrees[distance != infinity(distance.dtype)].sum())
        seconds += result.summary["seconds"]["compute"]
    return (arcs if graph.directed else arcs / 2) / seconds if arcs else 0.0
