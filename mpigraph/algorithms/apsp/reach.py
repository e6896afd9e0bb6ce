"""How far a limit lets a search go, which decides the method and the size of its batches."""

import math

from mpigraph.algorithms.apsp.probing import probed_distances
from mpigraph.arrays import Array, count
from mpigraph.graph.graph import Graph

_SAMPLED_SOURCES = 5
_SOURCES_FOR_A_SAMPLE = 8  # so that sampling is a small part of the whole work


def sampled_reach(graph: Graph, sources: Array, limit: float) -> float:
    """The mean number of vertices within the limit of a few evenly spaced sources. It is the same at any rank count."""
    samples = min(len(sources) // _SOURCES_FOR_A_SAMPLE, _SAMPLED_SOURCES)
    if samples == 0 or graph.is_dense_matrix:
        return graph.vertex_count
    reached = 0
    for sample in range(samples):
        middle_of_share = len(sources) * (2 * sample + 1) // (2 * samples)
        distance = probed_distances(graph, sources[middle_of_share : middle_of_share + 1], limit)
        reached += count(distance < math.inf)
    return graph.team.sum(reached) / samples
