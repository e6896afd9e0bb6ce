"""HDBSCAN's mutual reachability, for a graph whose edges are stored. The methods for points work it out as they go."""

import numpy as np

from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.sorting import select


def mutual_reachability(graph: Graph, min_samples: int) -> Graph:
    """Each edge is raised to its ends' *core distances*, within which they have so many vertices, themselves counted.

    A vertex with too few edges for that loses them all. Work and memory O((n + m)/P); two rounds of O(ghosts) bytes.
    """
    if min_samples == 1:
        return graph
    lists = graph.either_way()
    degrees = lists.degrees()
    cores = np.zeros(len(degrees), lists.weights.dtype)
    _select_in_lists(lists.offsets, np.array(lists.weights), min_samples - 2, cores)
    raised = np.maximum(lists.weights, np.maximum(np.repeat(cores, degrees), lists.spread(cores)[lists.neighbours]))

    has_core = degrees + 1 >= min_samples
    is_kept = np.repeat(has_core, degrees) & lists.spread(has_core)[lists.neighbours]
    if lacking := graph.team.sum(np.count_nonzero(~has_core)):
        graph.team.note(f"vertices with too few edges for --min-samples {min_samples} stay alone ({lacking:,} found)")
    kept = lists.with_weights(raised).subset(is_kept, weighted=True)
    return Graph(graph.names, kept, graph.loops, directed=False, weighted=True)


@kernel
def _select_in_lists(offsets: Array, weights: Array, rank: int, selected: Array) -> None:
    """From each list that is long enough, the weight that has so many before it. The weights are reordered."""
    for row in range(len(selected)):
        if offsets[row + 1] - offsets[row] > rank:
            selected[row] = select(weights[offsets[row] : offsets[row + 1]], rank)
