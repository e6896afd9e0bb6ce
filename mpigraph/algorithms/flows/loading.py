"""All-or-nothing loading, from the demand to the flow on each edge."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.apsp import tracing
from mpigraph.algorithms.apsp.choice import is_worth_turning
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.tracing.choice import auto_tracer
from mpigraph.algorithms.apsp.tracing.loads import amounts_of, units_for
from mpigraph.algorithms.apsp.tracing.network import NO_EDGE
from mpigraph.algorithms.common.along import Along
from mpigraph.algorithms.flows.demand import Demand
from mpigraph.arrays import Array
from mpigraph.graph.edge_numbers import edge_numbers
from mpigraph.graph.graph import Graph, structural
from mpigraph.kernels.hashing import hashes
from mpigraph.parallel.partition import Blocks

_EXACT_BITS = 52  # of a float's whole numbers, which are left for the sum of two paths


class Loading(NamedTuple):
    method: str
    flow: Array  # for each of this rank's edges
    backward: Array  # the part of that which runs from an undirected edge's target to its source
    unassigned: float


def all_or_nothing(graph: Graph, demand: Demand, method: str) -> Loading:
    """Each rank traces the paths of its own sources, and the ranks add up their loads.

    Costs what its tracer does, and one reduction of 16 bytes for each arc.
    """
    team = graph.team
    source_count, trip_count = team.sums(len(demand.sources), len(demand.rows.values))
    is_turned = is_worth_turning(source_count, len(demand.targets), has_pairs=True)
    if is_turned:
        demand = demand.turned(graph.vertex_count)
    scope = replace(demand.scope(), along=Along(edge_numbers(graph), {"ties": _tie_breakers(graph)}, graph.structure))
    problem = Problem(graph.reversed() if is_turned else graph, scope)
    method = tracing.METHODS.choose(method, lambda: auto_tracer(problem))
    tracer = tracing.METHODS[method](problem)

    units = units_for(team.max(demand.rows.values.max(initial=0)), trip_count)
    on_arcs, lost = tracer.load(problem.split.departures(demand.sources), demand.rows, units)
    loads = team.allreduce(np.append(on_arcs, lost).view(np.float64), "sum").view(complex)

    arcs = problem.graph.outgoing().edges()
    own_loads = loads[Blocks.of_counts(team, len(arcs)).mine()]
    runs_backward = ((arcs.sources > arcs.targets) != is_turned) & (not graph.directed)
    flow = _on_edges(graph, tracer.own_edges, own_loads)
    backward = _on_edges(graph, tracer.own_edges[runs_backward], own_loads[runs_backward])
    return Loading(method, flow, backward, float(amounts_of(loads[-1:])[0]))


def _on_edges(graph: Graph, edges: Array, loads: Array) -> Array:
    blocks = edge_numbers(graph).blocks
    is_edge = edges != NO_EDGE
    coarse = blocks.sums(edges[is_edge], loads.real[is_edge])
    fine = blocks.sums(edges[is_edge], loads.imag[is_edge])
    return coarse + fine


@structural
def _tie_breakers(graph: Graph) -> Array:
    """A number for each edge, whose sum over a path counts its edges first, and then adds a hash of their ends.

    So tied paths are taken as if at random, and not all by the first streets; but alike by both methods.
    """
    edges = graph.all_edges()
    path_bits = graph.vertex_count.bit_length()
    hash_bits = max(_EXACT_BITS - 2 * path_bits - 1, 0)
    words = hashes(1, hashes(0, edges.sources).view(np.int64) + edges.targets).view(np.int64)
    return (words & ((1 << hash_bits) - 1)) + (1 << (hash_bits + path_bits))
