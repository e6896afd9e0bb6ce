"""The sizes of communities, and their modularity. It is added up in integers, and so is the same at any rank count."""

import math
import sys

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.partition import Blocks
from mpigraph.reports.result import total

_TOTAL_BITS = 61  # all weights together take so many bits at most, so that twice their sum fits an int64


def sums_by_label(blocks: Blocks, labels: Array, values: Array) -> Array:
    """For each own position, the sum of all ranks' values that have it as their label. Collective."""
    sums = np.zeros(blocks.count, np.int64)
    blocks.combine(sums, labels, values, np.add)
    return sums


def modularity(graph: Graph, own_labels: Array) -> float | None:
    """Each directed edge counts as an undirected one. None if a weight is negative, or all are 0. Collective."""
    team = graph.team
    lists = graph.outgoing()
    loop_weights = np.ones(len(graph.loops)) if graph.loops.weights is None else graph.loops.weights
    heaviest = max(graph.weight_range.heaviest if graph.arc_count else 0, team.max(loop_weights.max(initial=0)))
    if graph.has_negative_weights or heaviest < sys.float_info.min:
        return None
    # A weight is rounded to whole units, of which the heaviest has as many as there is room for.
    weight_bits = _TOTAL_BITS - (graph.arc_count + graph.loop_count).bit_length()
    unit = math.ldexp(1, max(math.frexp(heaviest)[1] - weight_bits, -1022))
    labels = lists.spread(own_labels.astype(lists.vertex_of.dtype))
    strengths = np.zeros(lists.slots, np.int64)
    inside = _weigh(lists.lists, lists.stored_weights, 1 / unit, labels, graph.directed, strengths)
    loop_strengths = 2 * np.rint(loop_weights / unit).astype(np.int64)
    strengths[lists.own_slots(graph.loops.sources.astype(np.int64))] += loop_strengths
    inside, whole = team.sums(inside + int(loop_strengths.sum()), strengths.sum())
    shares = sums_by_label(graph.blocks, labels, strengths) / whole
    return inside / whole - total(team, shares**2)


@kernel
def _weigh(lists: Lists, weights: Array | None, scale: float, labels: Array, directed: bool, strengths: Array) -> int:
    """Add each edge's units to the strength of both its ends. Returns how much of that stays within a community."""
    offsets, heads, first = lists
    inside = 0
    for row in range(len(offsets) - 1):
        label = labels[first + row]
        strength = 0
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            units = i64(scale) if weights is None else i64(weights[arc] * scale + 0.5)
            strength += units
            inside += units * (labels[heads[arc]] == label)
            if directed:  # or else the opposite arc does it
                strengths[heads[arc]] += units
        strengths[first + row] += strength
    return 2 * inside if directed else inside
