"""The sizes of communities, and their modularity. It is added up in integers, and so is the same at any rank count."""

import math
import sys

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.jit import kernel
from mpigraph.reports.result import total

_TOTAL_BITS = 61  # all weights together take so many bits at most, so that twice their sum fits an int64


def _loop_weights(graph: Graph) -> Array:
    return np.ones(len(graph.loops)) if graph.loops.weights is None else graph.loops.weights


def weight_unit(graph: Graph) -> float | None:
    """Weights are rounded to whole units, of which the heaviest has as many as there is room for. Collective.

    None if a weight is negative, or all are 0.
    """
    heaviest_loop = graph.team.max(_loop_weights(graph).max(initial=0))
    heaviest = max(graph.weight_range.heaviest if graph.arc_count else 0, heaviest_loop)
    if graph.has_negative_weights or heaviest < sys.float_info.min:
        return None
    weight_bits = _TOTAL_BITS - (graph.arc_count + graph.loop_count).bit_length()
    return math.ldexp(1, max(math.frexp(heaviest)[1] - weight_bits, -1022))


def in_units(weights: Array, unit: float) -> Array:
    units = np.empty(len(weights), np.int64)
    _round_all(weights, 1 / unit, units)
    return units


def loop_strengths(graph: Graph, unit: float) -> Array:
    """A self loop counts at both its ends."""
    return 2 * in_units(_loop_weights(graph), unit)


def modularity(graph: Graph, own_labels: Array, resolution: float) -> float | None:
    """Each directed edge counts as an undirected one. None where there is no `weight_unit`. Collective."""
    team = graph.team
    lists = graph.outgoing()
    unit = weight_unit(graph)
    if unit is None:
        return None
    labels = lists.spread(own_labels.astype(lists.vertex_of.dtype))
    strengths = np.zeros(lists.slots, np.int64)
    inside = _weigh(lists.lists, lists.stored_weights, 1 / unit, labels, graph.directed, strengths)
    of_loops = loop_strengths(graph, unit)
    strengths[lists.own_slots(graph.loops.sources.astype(np.int64))] += of_loops
    inside, whole = team.sums(inside + int(of_loops.sum()), strengths.sum())
    shares = graph.blocks.sums(labels, strengths) / whole
    return inside / whole - resolution * total(team, shares**2)


@kernel
def _round_all(weights: Array, scale: float, units: Array) -> None:
    for arc in range(len(weights)):
        units[arc] = i64(weights[arc] * scale + 0.5)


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
