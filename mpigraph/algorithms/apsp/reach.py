"""How far a limit lets a search go, which decides the method and the size of its batches."""

from mpigraph.algorithms.common.search import ceiling_for
from mpigraph.arrays import Array, count, sum_type
from mpigraph.graph.graph import Graph

_SAMPLED_SOURCES = 5
_SOURCES_FOR_A_SAMPLE = 8  # so that sampling is a small part of the whole work


def sampled_reach(graph: Graph, sources: Array, limit: float) -> float:
    """The mean number of vertices within the limit of a few evenly spaced sources. It is the same at any rank count."""
    from mpigraph.algorithms.sssp.delta_stepping import delta_stepping

    samples = min(len(sources) // _SOURCES_FOR_A_SAMPLE, _SAMPLED_SOURCES)
    if samples == 0 or graph.is_dense_matrix:
        return graph.vertex_count
    ceiling = ceiling_for(limit, sum_type(graph.weight_type))
    reached = 0
    for sample in range(samples):
        middle_of_share = len(sources) * (2 * sample + 1) // (2 * samples)
        distance, _ = delta_stepping(graph, sources[middle_of_share : middle_of_share + 1], ceiling)
        reached += count(distance < ceiling)
    return graph.team.sum(reached) / samples
