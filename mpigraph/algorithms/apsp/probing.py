"""The few single searches by which an all-pairs run sizes up its graph. No weight may be negative."""

import math

import numpy as np

from mpigraph.algorithms.common.direct_search import DirectSearch
from mpigraph.algorithms.common.search import ceiling_for
from mpigraph.arrays import Array, starts_of, sum_type
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph, Replica

# Each rank searches a smaller graph by itself, in a few milliseconds. Delta-stepping would take seconds to compile.
_LEAST_ARCS_TO_SHARE = 1 << 17


def probed_distances(graph: Graph, sources: Array, limit: float = math.inf) -> Array:
    """This rank's distances from the nearest source, as floats, with inf beyond the limit. Collective.

    Each rank must give at least those of the sources that it owns.
    """
    team = graph.team
    if graph.arc_count + graph.vertex_count >= _LEAST_ARCS_TO_SHARE:
        from mpigraph.algorithms.sssp.delta_stepping import delta_stepping

        ceiling = ceiling_for(limit, sum_type(graph.weight_type))
        distance, _ = delta_stepping(graph, sources, ceiling)
        return np.where(distance < ceiling, distance, np.inf)
    mine = graph.outgoing()
    lists = Lists(starts_of(team.concatenate(mine.degrees())), team.concatenate(mine.vertex_of[mine.neighbours]), 0)
    search = DirectSearch(Replica(lists, team.concatenate(mine.weights.astype(np.float64))), float(limit))
    distance = np.empty(graph.vertex_count)
    search.fill(team.concatenate(sources[graph.blocks.holds(sources)]), distance)
    return distance[graph.blocks.start : graph.blocks.stop]
